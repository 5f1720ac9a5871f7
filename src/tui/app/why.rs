//! Asking what limits the accuracy here, and trying the cure.

use std::time::Instant;

use super::{App, Overlay};
use crate::debugger::background::Background;
use crate::study::diagnosis::Diagnosis;

/// The diagnosis of the present position.
pub(super) enum Why {
    NotAsked,
    Asked(Background<Option<Diagnosis>>),
    Answered(Diagnosis),
}

impl App {
    pub(in crate::tui) fn diagnosis(&self) -> Option<&Diagnosis> {
        if let Why::Answered(diagnosis) = &self.why { Some(diagnosis) } else { None }
    }

    pub(super) fn is_diagnosing(&self) -> bool {
        matches!(self.why, Why::Asked(_))
    }

    pub(super) fn ask_why(&mut self) {
        self.playing = None;
        if matches!(self.why, Why::NotAsked) {
            self.why = Why::Asked(self.session.diagnose());
        }
        self.open_overlay(Overlay::Why);
    }

    pub(super) fn forget_why(&mut self) {
        self.why = Why::NotAsked;
        self.overlay.take_if(|overlay| matches!(overlay, Overlay::Why));
    }

    /// Takes in the answer if it is there by `deadline`, and says whether it was.
    pub(super) fn await_why(&mut self, deadline: Instant) -> bool {
        let Why::Asked(question) = &self.why else { return false };
        match question.wait(deadline) {
            None => return false,
            Some(None) => self.forget_why(),
            Some(Some(diagnosis)) => {
                if !matches!(self.overlay, Some(Overlay::Why)) {
                    self.say(format!("y has the answer: {}", diagnosis.headline));
                }
                self.why = Why::Answered(diagnosis);
            }
        }
        true
    }

    pub(super) fn try_proposal(&mut self) -> Result<(), String> {
        let diagnosis =
            self.diagnosis().ok_or("there is no proposal for this position yet; y asks for one")?;
        if diagnosis.proposal.is_empty() {
            return Err("there is nothing to try here; y says why".to_owned());
        }
        let mut source = self.session.source().clone();
        diagnosis.proposal.iter().for_each(|change| source.set(change));
        self.compare_with(source, format!("set {} beside the pinned run", diagnosis.proposal.join(", ")));
        Ok(())
    }
}
