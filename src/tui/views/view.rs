//! The names of the views, and their tabs.

use ratatui::text::{Line, Span};

use crate::tui::theme::Ink;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    Overview,
    Error,
    Boundary,
    Penalty,
    Map,
    Derivatives,
    Analysis,
    Convergence,
}

impl View {
    pub(crate) const ALL: [Self; 8] = [
        Self::Overview,
        Self::Error,
        Self::Boundary,
        Self::Penalty,
        Self::Map,
        Self::Derivatives,
        Self::Analysis,
        Self::Convergence,
    ];

    /// Those that a problem in two dimensions has.
    pub(crate) const PLANE: [Self; 6] =
        [Self::Overview, Self::Error, Self::Boundary, Self::Penalty, Self::Map, Self::Convergence];

    fn entry(self) -> (&'static str, &'static str) {
        match self {
            Self::Overview => ("overview", "V, the penalty region, and each phase's error and boundary"),
            Self::Error => ("error", "each phase's error over x and over time"),
            Self::Boundary => ("boundary", "the fit, the jumps and the corrected rows, node by node"),
            Self::Penalty => ("penalty", "each penalty iteration of the step"),
            Self::Map => ("map", "the penalty region in space and time, with grid crossings"),
            Self::Derivatives => ("derivatives", "slope, curvature and grid spacing"),
            Self::Analysis => ("analysis", "Green's functions and truncation errors"),
            Self::Convergence => ("convergence", "errors and orders over several grids"),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.entry().0
    }

    /// What it shows, in one line.
    pub(crate) fn help(self) -> &'static str {
        self.entry().1
    }
}

/// One span for each of `views`. In a narrow window, all but the `current` one are cut to three letters.
pub(crate) fn tabs(views: &[View], current: View, width: usize) -> Line<'static> {
    let is_roomy = width >= views.iter().map(|view| view.name().len() + 2).sum();
    let tab = |&view: &View| match view == current {
        true => Span::styled(format!("[{}]", view.name()), Ink::Selected),
        false => Span::raw(format!(" {} ", if is_roomy { view.name() } else { &view.name()[..3] })),
    };
    views.iter().map(tab).collect()
}

/// The view whose tab covers `column`.
pub(crate) fn tab_at(views: &[View], current: View, width: usize, column: u16) -> Option<View> {
    let mut end = 0;
    let index = tabs(views, current, width).iter().position(|tab| {
        end += tab.width();
        usize::from(column) < end
    });
    index.map(|index| views[index])
}
