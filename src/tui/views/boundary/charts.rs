//! The gap beside a boundary, and where each phase put it.

use crate::problem::{Contact, Side};
use crate::report::chart::{Axis, Mark, Series};
use crate::solver::PHASES;
use crate::solver::view::Boundary;
use crate::study::outcome::nearest;
use crate::tui::chart::Plot;
use crate::tui::theme::{Ink, contact_glyph};
use crate::tui::views::jumps::phase_axis;
use crate::tui::views::scene::Scene;

/// Points along the fitted polynomial.
const SAMPLES: u32 = 60;
/// Where there is no fit, this many nodes show on each side of the boundary.
const WITHOUT_FIT: usize = 4;

/// What a node beside a boundary is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::tui::views) enum Role {
    Held(Contact),
    Fitted,
    Free,
}

impl Role {
    pub(in crate::tui::views) fn of(
        contact: Option<Contact>,
        boundary: Option<&Boundary>,
        node: usize,
    ) -> Self {
        let is_fitted =
            boundary.is_some_and(|boundary| !boundary.at_kink && boundary.fit_nodes.contains(&node));
        contact.map_or(if is_fitted { Self::Fitted } else { Self::Free }, Self::Held)
    }

    pub(super) fn name(self, scene: &Scene) -> &'static str {
        match self {
            Self::Held(contact) => scene.contact_name(contact),
            Self::Fitted => "fit",
            Self::Free => "PDE",
        }
    }

    pub(in crate::tui::views) fn look(self) -> (char, Ink) {
        match self {
            Self::Held(contact) => (contact_glyph(contact), Ink::Given),
            Self::Fitted => ('*', Ink::Strong),
            Self::Free => ('o', Ink::Plain),
        }
    }
}

/// Turns a distance from the boundary's obstacle into `G`, which is `V` less that obstacle.
pub(super) fn gap_sign(boundary: &Boundary) -> f64 {
    if boundary.contact == Contact::Upper { -1.0 } else { 1.0 }
}

/// Where each phase put the chosen boundary of a stationary problem.
pub(in crate::tui::views) fn by_phase(scene: &Scene) -> Plot {
    let title = match scene.last_boundary().filter(|(view, ..)| view.boundaries().len() > 1) {
        Some((_, index, _)) => format!("boundary #{} by phase", index + 1),
        None => "free boundary by phase".to_owned(),
    };
    let mut plot = Plot::new(title, phase_axis(), Axis::linear(scene.labels.x))
        .captioned("The free boundary as each phase located it.")
        .or_say("There is no free boundary so far.");
    let places: Vec<_> = scene
        .phases
        .iter()
        .filter_map(|view| Some((view.number(), scene.lens.boundary(view)?.1.x)))
        .collect();
    let known = scene.session.true_boundaries(0.0).zip(places.last());
    if let Some((x, yardstick)) =
        known.and_then(|((truths, yardstick), last)| Some((nearest(&truths, last.1)?, yardstick)))
    {
        plot.add(
            Series::new(yardstick.brief(), Mark::Dashed, (0..=PHASES + 1).map(|at| (at as f64, x))),
            '.',
            Ink::Given,
        );
    }
    places.into_iter().for_each(|(phase, x)| plot.add_phase(phase, Mark::Points, [(phase as f64, x)]));
    plot
}

/// The gap at the nodes beside the boundary, and the polynomial through some of them.
pub(in crate::tui::views) fn gap_plot(scene: &Scene) -> Plot {
    let Some((view, index, boundary)) = scene.last_boundary() else {
        return scene.plot("gap", Axis::linear("G")).or_say("There is no free boundary.");
    };
    let near = || boundary.fit_nodes.iter().copied().chain([boundary.edge_node]);
    let (before, after) = match boundary.penalty_side {
        _ if boundary.fit_nodes.is_empty() => (WITHOUT_FIT, WITHOUT_FIT),
        Side::Left => (2, 1),
        Side::Right => (1, 2),
    };
    let first = near().min().unwrap_or(0).saturating_sub(before);
    let last = (near().max().unwrap_or(0) + after).min(scene.x.len() - 1);
    let (low, high) = (scene.x[first], scene.x[last]);
    let obstacle = if boundary.contact == Contact::Upper { "upper" } else { scene.labels.obstacle };
    let title = match view.boundaries().len() {
        1 => format!("G = V - {obstacle}"),
        count => format!("G, boundary #{} of {count}", index + 1),
    };
    let caption = format!(
        "Phase {}'s gap G at the nodes beside the boundary, and the polynomial fitted there.",
        view.number()
    );
    let mut plot = scene.plot_within((low, high), title, Axis::linear("G")).captioned(caption);
    let along = (0..=SAMPLES).map(|k| low + (high - low) * f64::from(k) / f64::from(SAMPLES));
    let sign = gap_sign(&boundary);
    let fitted = along.filter(|_| !boundary.at_kink).filter_map(|x| Some((x, sign * view.fitted(index, x)?)));
    plot.add(Series::new("", Mark::Line, fitted), '.', Ink::Phase(view.number()));
    let (gap, contacts) = (sign * view.gap(), view.contacts());
    for role in [Role::Held(Contact::Lower), Role::Held(Contact::Upper), Role::Fitted, Role::Free] {
        let nodes = (first..=last).filter(|&node| Role::of(contacts[node], Some(&boundary), node) == role);
        let (glyph, ink) = role.look();
        plot.add(
            Series::new(role.name(scene), Mark::Points, nodes.map(|node| (scene.x[node], gap[node]))),
            glyph,
            ink,
        );
    }
    plot
}
