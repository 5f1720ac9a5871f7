//! The top of the screen: where the run is, what the last phase did, and what the cursor reads.

use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::lens::nearest_node;
use super::panel::fit;
use super::theme::Ink;
use super::views::{Subject, plane, plural, story};
use crate::debugger::explorable::Explorable;
use crate::debugger::plane::Plane;
use crate::debugger::session::Session;
use crate::debugger::{PHASES, is_same_time};
use crate::problem::Contact;
use crate::report::number::{scientific, short, significant};
use crate::report::text::{sanitize, wrap};
use crate::solver::accuracy::Status;

/// The most rows that a notice takes.
const MOST_ROWS: usize = 4;

/// What the explorer has to say, in place of what the last phase did.
pub(crate) struct Notice {
    pub(crate) text: String,
    pub(crate) ink: Ink,
    /// A reason or a message is worth more rows. Anything else must not make the view jump.
    pub(crate) may_wrap: bool,
}

impl Notice {
    fn plain(text: String) -> Self {
        Self { text, ink: Ink::Plain, may_wrap: false }
    }
}

impl Subject<'_, Session<Plane>> {
    /// As in one dimension.
    pub(crate) fn header(
        &self,
        notice: Option<Notice>,
        background: Option<String>,
        width: usize,
    ) -> Vec<Line<'static>> {
        let notice = notice.unwrap_or_else(|| Notice::plain(plane::story(self.session)));
        lines(self, notice, background, plane::reading(self), "", width)
    }
}

impl Subject<'_> {
    /// `background` names work that goes on behind the view.
    pub(crate) fn header(
        &self,
        notice: Option<Notice>,
        background: Option<String>,
        width: usize,
    ) -> Vec<Line<'static>> {
        let notice = notice.unwrap_or_else(|| Notice::plain(story::of_line(self.session, width)));
        // An option's charts show only a part of its grid.
        let scope = if self.session.setup.problem().is_none() { " over the whole grid" } else { "" };
        lines(self, notice, background, self.reading(), scope, width)
    }

    fn reading(&self) -> Option<String> {
        let (at, view) = (self.lens.cursor?, self.session.debugger.newest());
        let (x, labels) = (view.x(), self.session.setup.labels());
        let node = nearest_node(&x, at);
        let mut parts = vec![
            format!("node {node}"),
            format!("{} {}", labels.x, short(x[node], 6)),
            format!("V {}", significant(view.values()[node], 9)),
            match view.contacts()[node] {
                Some(Contact::Lower) => "in penalty".to_owned(),
                Some(Contact::Upper) => "in upper penalty".to_owned(),
                None => format!("gap {}", short(view.gap()[node], 3)),
            },
        ];
        if let Some(reading) = view.read(x[node]) {
            parts.push(format!("{} {}", labels.slope, short(reading.slope, 4)));
            parts.push(format!("{} {}", labels.curvature, short(reading.curvature, 4)));
        }
        Some(parts.join("  "))
    }
}

/// The name, the place and the changes in one row, the notice under them, and then what else there is to say.
fn lines<S: Explorable>(
    &Subject { session, pinned, .. }: &Subject<Session<S>>,
    notice: Notice,
    background: Option<String>,
    reading: Option<String>,
    scope: &str,
    width: usize,
) -> Vec<Line<'static>> {
    let place = place(session);
    let (name, room) = (&session.source.name, width.saturating_sub(place.len() + 2).max(4));
    let file_name = name.rsplit(std::path::is_separator).next().filter(|_| name.width() > room);
    let name = fit(&sanitize(file_name.unwrap_or(name)), room);
    let changes = session.source.overrides.join(" ").replace("solver.", "").replace("grid.", "");
    let rest = sanitize(format!("  {place}   {changes}").trim_end());
    let rest = fit(&rest, width.saturating_sub(name.width()));
    let first = Line::from(vec![Span::styled(name, Ink::Strong), Span::raw(rest)]);

    let text = background.map_or(notice.text.clone(), |work| format!("({work}) {}", notice.text));
    let mut rows = wrap(&sanitize(&text), width, 0);
    let last = rows.split_off(if notice.may_wrap { MOST_ROWS.min(rows.len()) - 1 } else { 0 }).join(" ");
    let extras = [
        session.debugger.stepper().is_finished().then(|| verdict(session, scope, width)),
        pinned.map(|pinned| (pinned_line(pinned, session), Ink::Plain)),
        reading.map(|reading| (reading, Ink::Plain)),
    ];
    let rows =
        rows.into_iter().chain([last]).map(|row| (row, notice.ink)).chain(extras.into_iter().flatten());
    [first]
        .into_iter()
        .chain(rows.map(|(text, ink)| Span::styled(fit(&sanitize(&text), width), ink).into()))
        .collect()
}

/// `step 12/120  t = 0.0025  phase 3/4  1 iteration`: always the last completed phase.
pub(super) fn place<S: Explorable>(session: &Session<S>) -> String {
    let run = session.debugger.stepper();
    let position = run.position();
    let mut parts = Vec::new();
    if !run.is_stationary() {
        parts.push(format!("step {}/{}", position.step, run.steps()));
        parts.push(format!("t = {}", short(run.time_at(position.step), 4)));
    }
    parts.push(format!("phase {}/{PHASES}", position.phase));
    if position.iteration > 0 {
        parts.push(format!("+{}", plural(position.iteration, "iteration")));
    } else if position.phase > 0 {
        parts.push(plural(run.iterations(position.phase), "iteration"));
    }
    parts.join("  ")
}

/// How far a finished run can be trusted. The estimate's `scope` is named if `width` allows.
fn verdict<S: Explorable>(session: &Session<S>, scope: &str, width: usize) -> (String, Ink) {
    const END: &str = "stopped: end of the run";
    let Some(accuracy) = session.accuracy() else {
        return (END.to_owned(), Ink::Strong);
    };
    let estimate =
        if accuracy.value.is_finite() { scientific(accuracy.value, 1) } else { "unknown".to_owned() };
    if accuracy.status != Status::Ok {
        return (format!("{END}; status imprecise, error estimate {estimate}; see :why"), Ink::Alert);
    }
    let warnings = session.debugger.stepper().warnings();
    let more = match (warnings.iter().filter(|warning| !warning.is_planned).count(), accuracy.boundary) {
        (0, None) => String::new(),
        (0, Some(boundary)) => format!(", boundary {}", scientific(boundary, 1)),
        (count, _) => format!("; {} in :info", plural(count, "warning")),
    };
    let line = |scope: &str| format!("{END}; status ok, error estimate {estimate}{scope}{more}");
    (line(if line(scope).len() <= width { scope } else { "" }), Ink::Strong)
}

fn pinned_line<S: Explorable>(pinned: &Session<S>, current: &Session<S>) -> String {
    let [theirs, ours] = [pinned, current]
        .map(|session| session.debugger.stepper())
        .map(|run| run.time_at(run.position().step));
    let when =
        if is_same_time(theirs, ours) { String::new() } else { format!(", at t = {}", short(theirs, 4)) };
    let start = format!("P = pinned {}, {}{when}", pinned.source.name, pinned.grid_name(1));
    pinned.source.changes().fold(start, |line, change| format!("{line}, {change}"))
}
