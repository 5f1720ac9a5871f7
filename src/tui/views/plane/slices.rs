//! The solution and its errors along the row or the column of nodes through the cursor.

use ndarray::ArrayView2;
use ratatui::layout::Rect;

use super::scene::{AXES, Scene};
use crate::report::chart::{Axis, Mark, RuleKind, Series};
use crate::report::number::short;
use crate::tui::chart::Plot;
use crate::tui::panel::Panel;
use crate::tui::theme::Ink;
use crate::tui::views::layout::rows;
use crate::tui::views::obstacles::{Obstacles, add_obstacles};
use crate::tui::views::wording::NOT_YET;

/// With fewer rows, only the slice along `x` is shown.
const LEAST_FOR_TWO: u16 = 16;

/// The slice along `x`, and under it that along `y`.
pub(super) fn pair(area: Rect, plot: impl Fn(usize) -> Plot) -> Vec<Panel> {
    let areas = if area.height < LEAST_FOR_TWO { vec![area] } else { rows(area, [0, 0]).into() };
    areas.into_iter().enumerate().map(|(axis, area)| Panel::plot(area, plot(axis))).collect()
}

/// The entries of `field` along `axis`. Its first index is that of `y`.
fn line<T: Copy>(scene: &Scene, axis: usize, field: ArrayView2<T>) -> Vec<(f64, T)> {
    let entries = field.index_axis(ndarray::Axis(axis), scene.cursor[1 - axis]);
    scene.nodes[axis].iter().copied().zip(entries.iter().copied()).collect()
}

fn plot(scene: &Scene, axis: usize, y: Axis) -> Plot {
    let (other, (low, high)) = (1 - axis, scene.window[axis]);
    let title =
        format!("{} along {} = {}", y.label, AXES[other], short(scene.nodes[other][scene.cursor[other]], 4));
    let mut plot = Plot::new(title, Axis::linear(AXES[axis]).within(low, high), y);
    plot.is_over_space = axis == 0;
    let contacts = line(scene, axis, scene.now.contacts());
    let edges =
        contacts.windows(2).filter(|pair| pair[0].1 != pair[1].1).map(|pair| pair[0].0.midpoint(pair[1].0));
    plot.chart.add_rules("edge of contact", RuleKind::Boundary, edges);
    plot.chart.add_rules(
        "cursor",
        RuleKind::Cursor,
        scene.lens.cursor.map(|_| scene.nodes[axis][scene.cursor[axis]]),
    );
    plot
}

pub(super) fn solution(scene: &Scene, axis: usize) -> Plot {
    let mut plot = plot(scene, axis, Axis::linear("V")).captioned("The solution along one line of nodes.");
    let values = line(scene, axis, scene.now.values());
    let [lower, upper] =
        [scene.now.obstacle(), scene.now.upper_obstacle()].map(|field| Some(line(scene, axis, field?)));
    add_obstacles(&mut plot, &values, Obstacles { name: "obstacle", lower, upper });
    plot.add(Series::new("V", Mark::Line, values), '*', Ink::Phase(scene.now.number()));
    plot
}

pub(super) fn errors(scene: &Scene, axis: usize) -> Plot {
    let errors = &scene.errors;
    let measure = errors.yardstick.measure();
    let mut plot = plot(scene, axis, Axis::log(measure))
        .captioned(format!("Each phase's {measure} along one line of nodes."))
        .or_say(if scene.phases.is_empty() { NOT_YET } else { "There is nothing to compare with yet." });
    for phase in scene.phases.iter().map(|view| view.number()) {
        let Some([values, truth]) =
            errors.fields(phase).map(|pair| pair.map(|field| line(scene, axis, field)))
        else {
            continue;
        };
        plot.add_phase(
            phase,
            Mark::Line,
            values.iter().zip(truth).map(|((at, a), (_, b))| (*at, (a - b).abs())),
        );
    }
    plot
}
