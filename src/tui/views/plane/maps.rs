//! The maps of the solution and of its error.

use ndarray::ArrayView2;
use ratatui::layout::Rect;

use super::scene::{AXES, Scene, curves};
use crate::debugger::comparison::Yardstick;
use crate::problem::Contact;
use crate::report::chart::{Axis, Chart, HeatMap, Mark, Series};
use crate::tui::chart::Plot;
use crate::tui::panel::Panel;
use crate::tui::theme::Ink;

/// Light enough for the contact and the curves to stand out.
const SOLUTION_SHADES: [(char, Ink); 4] =
    [(' ', Ink::Plain), ('·', Ink::Plain), ('░', Ink::Plain), ('▒', Ink::Plain)];
const ERROR_SHADES: [(char, Ink); 7] = [
    (' ', Ink::Plain),
    ('·', Ink::Heat(0)),
    (':', Ink::Heat(0)),
    ('░', Ink::Heat(1)),
    ('▒', Ink::Heat(1)),
    ('▓', Ink::Heat(2)),
    ('█', Ink::Heat(3)),
];
/// The factor between two shades of error. The shades then span what three corrections gain on a good grid.
const SHADE_FACTOR: f64 = 10.0;

fn heat_map(scene: &Scene, field: ArrayView2<f64>, axis: Axis) -> HeatMap {
    HeatMap::new(scene.nodes[0].to_vec(), scene.nodes[1].to_vec(), field.iter().copied().collect(), axis)
}

fn plot(scene: &Scene, title: String, map: HeatMap, shades: &'static [(char, Ink)]) -> Plot {
    let mut chart = Chart::of_heat_map(title, AXES, map);
    [chart.x.range, chart.y.range] = scene.window.map(Some);
    Plot::shaded(chart, shades)
}

fn with_cursor(scene: &Scene, mut plot: Plot) -> Plot {
    let cursor = scene.lens.cursor.map(|_| scene.place(scene.cursor));
    plot.add(Series::new("cursor", Mark::Points, cursor), 'X', Ink::Selected);
    plot
}

pub(super) fn solution(scene: &Scene) -> Plot {
    let on = |contact| scene.now.contacts().iter().map(|&on| on == Some(contact)).collect();
    let has_two = scene.now.obstacle().is_some() && scene.now.upper_obstacle().is_some();
    let [lower, upper] = if has_two { ["lower", "upper"] } else { ["contact"; 2] };
    let map = heat_map(scene, scene.now.values(), Axis::linear("V"));
    let map = map.with_region(lower, on(Contact::Lower)).with_region(upper, on(Contact::Upper));
    let mut plot = plot(scene, "V".to_owned(), map, &SOLUTION_SHADES)
        .captioned("The solution, its contact region, and the free boundary as each phase located it.");
    scene
        .pinned
        .into_iter()
        .for_each(|pinned| plot.add_pinned(Mark::Line, curves(&pinned.debugger.newest())));
    scene.phases.iter().for_each(|view| plot.add_phase(view.number(), Mark::Line, curves(view)));
    with_cursor(scene, plot)
}

/// The last phase on show, on the scale of the first.
pub(super) fn error(scene: &Scene, area: Rect) -> Panel {
    let Some(phase) = scene.phases.last().map(|view| view.number()) else {
        let moves =
            "Space solves one of the four phases, and i does one penalty iteration. Capitals go back.";
        return Panel::prose(area, "start", format!("{moves}\n\n{}", scene.session.setup.description));
    };
    let errors = &scene.errors;
    let (measure, against) = (errors.yardstick.measure(), scene.session.name_of(errors.yardstick));
    let Some((sizes, peak)) = errors.sizes(phase).zip(errors.first_peak()) else {
        let why = match errors.yardstick {
            Yardstick::PhaseBefore => {
                "The true solution is not known. The map will show how far each correction moves V."
            }
            _ => "There is no error.",
        };
        return Panel::prose(area, measure, why);
    };
    // The shades begin at whole powers of ten, which is what their key says.
    let peak = SHADE_FACTOR.powf(peak.log(SHADE_FACTOR).round());
    let floor = peak / SHADE_FACTOR.powi(ERROR_SHADES.len() as i32);
    let axis = Axis::log(measure).within(floor, peak);
    let is_blank = sizes.iter().all(|&size| size < SHADE_FACTOR * floor);
    let title = format!("{measure} of phase {phase}{}", if is_blank { ": below all shades" } else { "" });
    let plot = plot(scene, title, heat_map(scene, sizes.view(), axis), &ERROR_SHADES)
        .captioned(format!("The size of phase {phase}'s {measure} at the nodes, against {against}."));
    Panel::plot(area, with_cursor(scene, plot))
}
