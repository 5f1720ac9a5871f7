//! Asking what limits the accuracy here, and trying the cure.

use std::time::Instant;

use super::{App, Overlay};
use crate::debugger::background::Answer;
use crate::study::diagnosis::Diagnosis;

impl App {
    pub(in crate::tui) fn diagnosis(&self) -> Option<&Diagnosis> {
        self.why.known()?.as_ref()
    }

    pub(super) fn ask_why(&mut self) {
        self.playing = None;
        if matches!(self.why, Answer::NotAsked) {
            self.why = Answer::Awaited(self.session.diagnose());
        }
        self.open_overlay(Overlay::Why);
    }

    pub(super) fn forget_why(&mut self) {
        self.why = Answer::NotAsked;
        self.overlay.take_if(|overlay| matches!(overlay, Overlay::Why));
    }

    /// Takes in the answer if it is there by `deadline`, and says whether it was.
    pub(super) fn await_why(&mut self, deadline: Instant) -> bool {
        let has_come = self.why.wait(deadline);
        if has_come
            && !matches!(self.overlay, Some(Overlay::Why))
            && let Some(diagnosis) = self.diagnosis()
        {
            self.say(format!("y has the answer: {}", diagnosis.headline));
        }
        has_come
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
