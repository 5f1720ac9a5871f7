//! The local fit nearest the cursor: its nodes, the point that it found, and its jump.

use ratatui::layout::Rect;

use super::scene::{AXES, Scene, curves};
use crate::plane::{FitView, PhaseView};
use crate::problem::Contact;
use crate::report::chart::{Axis, Mark, Series};
use crate::report::scale::Scale;
use crate::report::table::Cell;
use crate::solver::PHASES;
use crate::study::outcome::error_cell;
use crate::tui::chart::Plot;
use crate::tui::lens::nearest_node;
use crate::tui::panel::{Listing, Panel};
use crate::tui::theme::{Ink, contact_glyph};
use crate::tui::views::jumps::{self, Jump};
use crate::tui::views::layout::{TABLE_HEAD, columns, rows};
use crate::tui::views::wording::NOT_YET;

/// The nodes to show along each axis, where there is room: those of the widest fit, and a border.
const SHOWN: usize = 19;
/// From this many rows to a node on, as in an export, one more or less does not show.
const SMOOTH_PITCH: usize = 4;

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let Some(view) = scene.phases.last() else { return vec![Panel::prose(area, "boundary", NOT_YET)] };
    let (x, y) = scene.place(scene.cursor);
    let Some(fit) = view.fit_near(x, y) else {
        return vec![Panel::prose(area, "boundary", "There is no free boundary.")];
    };
    let [left, right] = columns(area, [0, 0]);
    let table_height = TABLE_HEAD + PHASES as u16;
    let [verdict_area, points_area, jumps_area] = rows(right, [3, table_height, 0]);
    let [foot_x, foot_y] = fit.foot;
    let fits: Vec<_> = scene
        .phases
        .iter()
        .filter_map(|view| Some((view.number(), view.fit_near(foot_x, foot_y)?)))
        .collect();
    let jumps: Vec<_> = fits
        .iter()
        .map(|(phase, fit)| Jump { phase: *phase, fitted: fit.fitted_jump, forced: fit.forced_jump })
        .collect();
    let mut panels = vec![Panel::plot(left, nodes(scene, view, &fit, left)), verdict(&fit, verdict_area)];
    panels.push(points(scene, &fits, points_area));
    panels.extend(jumps::panels(&jumps, jumps_area));
    panels
}

fn verdict(fit: &FitView, area: Rect) -> Panel {
    let title = fit.degree.map_or("no fit".to_owned(), |degree| format!("a fit of degree {degree}"));
    let (values, equations) = (fit.value_nodes.len(), fit.equation_nodes.len());
    let counts =
        || format!("It matches V at {values} nodes (*), and the equation at {equations} (*, +, some held).");
    Panel::prose(area, title, fit.failure.map_or_else(counts, |failure| format!("Trouble: {failure}.")))
}

fn points(scene: &Scene, fits: &[(usize, FitView)], area: Rect) -> Panel {
    let mut listing = Listing::new(["phase", "x", "y", "error"]);
    for (phase, FitView { foot: [x, y], .. }) in fits {
        let error = error_cell(scene.session.setup.reference.distance(*x, *y).map(f64::abs));
        listing.push(
            Ink::Phase(*phase),
            vec![Cell::Count(*phase), Cell::Fixed(*x, 6), Cell::Fixed(*y, 6), error],
        );
    }
    Panel::table(area, "each phase's point nearest X", listing.without_empty("error"))
}

fn nodes(scene: &Scene, view: &PhaseView, fit: &FitView, area: Rect) -> Plot {
    let middle = [0, 1].map(|axis| nearest_node(&scene.nodes[axis], fit.foot[axis]));
    let axis = |k: usize, count: f64| {
        let spacing = scene.nodes[k][1] - scene.nodes[k][0];
        // A quarter of a cell keeps the nodes off the borders between columns.
        let low = scene.nodes[k][middle[k]] - ((0.5 * count).floor() + 0.25) * spacing;
        Axis::linear(AXES[k]).within(low, low + count * spacing)
    };
    let near = if scene.lens.cursor.is_some() { "cursor" } else { "probe" };
    let title = format!("the fit nearest the {near}, phase {}", view.number());
    let mut plot = Plot::new(title, axis(0, SHOWN as f64), axis(1, SHOWN as f64))
        .captioned("One local fit: the nodes at which it matches V and the equation, those at which it matches the equation alone, and the boundary point that it located.");
    plot.is_over_space = true;
    plot.is_map = true;
    // Whole rows to a node, and twice as many columns, keep the lattice even. The labels of y change the width.
    for _ in 0..2 {
        let field = plot.frame(area).map(|frame| frame.field);
        let Some(field) = field.filter(|field| usize::from(field.height) < SMOOTH_PITCH * SHOWN) else {
            break;
        };
        let pitch = f64::from((field.height.min(field.width / 2) / SHOWN as u16).max(1));
        let [across, up] = [0.5 * f64::from(field.width), field.height.into()].map(|cells| cells / pitch);
        (plot.chart.x, plot.chart.y) = (axis(0, across), axis(1, up));
    }

    let (x, y) = plot.chart.scales();
    let within = |k: usize, scale: Scale| {
        (0..scene.nodes[k].len()).filter(move |&index| scale.holds(scene.nodes[k][index]))
    };
    let near: Vec<[usize; 2]> = within(1, y).flat_map(|j| within(0, x).map(move |i| [i, j])).collect();
    let contacts = view.contacts();
    let role = |node: &[usize; 2]| match contacts[[node[1], node[0]]] {
        Some(contact) => contact_glyph(contact),
        None if fit.value_nodes.contains(node) => '*',
        None if fit.equation_nodes.contains(node) => '+',
        None => '·',
    };
    plot.add(Series::new("boundary", Mark::Line, curves(view)), '~', Ink::Phase(view.number()));
    for (name, glyph, ink) in [
        ("contact", contact_glyph(Contact::Lower), Ink::Given),
        ("upper contact", contact_glyph(Contact::Upper), Ink::Given),
        ("V", '*', Ink::Strong),
        ("equation", '+', Ink::Plain),
        ("other", '·', Ink::Plain),
    ] {
        let nodes = near.iter().filter(|node| role(node) == glyph).map(|&node| scene.place(node));
        plot.add(Series::new(name, Mark::Points, nodes), glyph, ink);
    }
    plot.add(Series::new("boundary point", Mark::Points, [fit.foot.into()]), 'X', Ink::Selected);
    plot
}
