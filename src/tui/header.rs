//! The top of the screen: where the run is, what the last phase did, and what the cursor reads.

use ratatui::text::{Line, Span};

use super::lens::nearest_node;
use super::panel::fit;
use super::theme::Ink;
use super::views::{Subject, plural, story};
use crate::config::Source;
use crate::debugger::session::Session;
use crate::debugger::{PHASES, is_same_time};
use crate::report::number::{short, significant};
use crate::report::text::{sanitize, wrap};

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

impl Subject<'_> {
    /// `background` names work that goes on behind the view.
    pub(crate) fn header(
        &self,
        notice: Option<Notice>,
        background: Option<String>,
        width: usize,
    ) -> Vec<Line<'static>> {
        let session = self.session;
        let notice = notice.unwrap_or_else(|| Notice::plain(story::of_line(session)));
        let mut lines = opening(&session.source, place(session), notice, background, width);
        let extras = [
            session.solver().is_finished().then(|| verdict(session)),
            self.pinned.map(|pinned| (pinned_line(pinned, session), Ink::Plain)),
            self.reading().map(|reading| (reading, Ink::Plain)),
        ];
        lines.extend(extras.into_iter().flatten().map(|(text, ink)| line(&text, ink, width)));
        lines
    }

    fn reading(&self) -> Option<String> {
        let (at, view) = (self.lens.cursor?, self.session.debugger.newest());
        let (x, labels) = (view.x(), self.session.setup.labels());
        let node = nearest_node(&x, at);
        let mut parts = vec![
            format!("node {node}"),
            format!("{} {}", labels.x, short(x[node], 6)),
            format!("V {}", significant(view.values()[node], 9)),
            match view.penalty_set()[node] {
                true => "in penalty".to_owned(),
                false => format!("gap {}", short(view.gap()[node], 3)),
            },
        ];
        if let Some(reading) = view.read(x[node]) {
            parts.push(format!("{} {}", labels.slope, short(reading.slope, 4)));
            parts.push(format!("{} {}", labels.curvature, short(reading.curvature, 4)));
        }
        Some(parts.join("  "))
    }
}

fn line(text: &str, ink: Ink, width: usize) -> Line<'static> {
    Span::styled(fit(&sanitize(text), width), ink).into()
}

/// The name, the place and the changes in one row, and the notice under them.
fn opening(
    source: &Source,
    place: String,
    notice: Notice,
    background: Option<String>,
    width: usize,
) -> Vec<Line<'static>> {
    let name = fit(&sanitize(&source.name), width.saturating_sub(place.len() + 2).max(4));
    let changes = source.overrides.join(" ").replace("solver.", "").replace("grid.", "");
    let rest = sanitize(format!("  {place}   {changes}").trim_end());
    let rest = fit(&rest, width.saturating_sub(Span::raw(&name).width()));
    let mut lines = vec![Line::from(vec![Span::styled(name, Ink::Strong), Span::raw(rest)])];

    let text = background.map_or(notice.text.clone(), |work| format!("({work}) {}", notice.text));
    let mut rows = wrap(&sanitize(&text), width, 0);
    let rest = rows.split_off(if notice.may_wrap { MOST_ROWS.min(rows.len()) - 1 } else { 0 }).join(" ");
    lines.extend(rows.iter().chain([&rest]).map(|row| line(row, notice.ink, width)));
    lines
}

/// `step 12/120  t = 0.0025  phase 3/4  1 iteration`: always the last completed phase.
pub(super) fn place(session: &Session) -> String {
    let solver = session.solver();
    let position = solver.position();
    let mut parts = Vec::new();
    if !solver.is_stationary() {
        parts.push(format!("step {}/{}", position.step, solver.steps()));
        parts.push(format!("t = {}", short(solver.time_at(position.step), 4)));
    }
    parts.push(format!("phase {}/{PHASES}", position.phase));
    if position.iteration > 0 {
        parts.push(format!("+{}", plural(position.iteration, "iteration")));
    } else if position.phase > 0 {
        parts.push(plural(session.debugger.newest().iterations(), "iteration"));
    }
    parts.join("  ")
}

/// How far a finished run can be trusted.
fn verdict(session: &Session) -> (String, Ink) {
    match session.solver().warnings().iter().filter(|warning| !warning.is_planned).count() {
        0 => ("stopped: end of the run".to_owned(), Ink::Strong),
        count => {
            (format!("stopped: end of the run; :info shows its {}", plural(count, "warning")), Ink::Strong)
        }
    }
}

fn pinned_line(pinned: &Session, current: &Session) -> String {
    let time = pinned.debugger.newest().time();
    let is_elsewhere = !is_same_time(time, current.debugger.newest().time());
    let when = if is_elsewhere { format!(", at t = {}", short(time, 4)) } else { String::new() };
    pinned_words(&pinned.source, &(pinned.grid_name(1) + &when))
}

fn pinned_words(source: &Source, grid: &str) -> String {
    let is_size =
        |change: &&String| ["grid.nx", "grid.ny", "grid.nt"].iter().any(|key| change.starts_with(key));
    let changes = source.overrides.iter().filter(|change| !is_size(change));
    changes.fold(format!("P = pinned {}, {grid}", source.name), |line, change| format!("{line}, {change}"))
}
