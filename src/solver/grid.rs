//! The nodes of a problem that is solved in its own variables.

use std::sync::Arc;

use super::error::SolveError;
use super::model::{Defaults, Model};
use super::settings::{Fit, Settings, positive};
use super::space::is_beyond;
use super::system::ENDS;
use super::{natural, peaks, timelines};
use crate::numerics::band::MIN_PIECE;
use crate::numerics::nodes;
use crate::numerics::spacing::Spacing;
use crate::numerics::vector::largest;
use crate::problem::layout::{Grid, Stretch};
use crate::problem::stage::Stage;
use crate::problem::{Contact, EndCondition, Problem, Side};

/// Breaks nearer together than this part of their size, or of the domain, count as one.
const SAME_BREAK: f64 = 1e-9;

/// A spacing function is at most the core's length over this, so that no part of the core is left bare.
const LEAST_CELLS: f64 = 3.0;

/// What a graded end leaves out makes an error that falls at this order. Over as many e-folds of its fading,
/// the logarithm of the cells' ratio grows by one e-fold too, since errors out there matter less and less.
const GRADED_ORDER: f64 = 5.0;

/// Rates of fading are taken to lie between these; a very fast one may set in only far from the core.
const FADING: (f64, f64) = (0.25, 2.5);

/// The logarithm of the largest ratio of neighbouring cells. Grids of all sizes share the error of such cells, which
/// hides it from the estimate, so it must be small.
const LARGEST_GROWTH: f64 = 0.3;

/// The part of the intervals that one graded end may spend on cells of that ratio.
const TAIL_SHARE: f64 = 0.15;

/// The obstacle clips the ripples beside a kink in the initial data, at an error of the square of the cell
/// there. Grading as for this power keeps that below the error of the first steps in time.
const KINK_FADING: f64 = 4.0;

/// More kinks than this are those of tabulated data, and get no grading.
const MAX_GRADED_KINKS: usize = 6;

/// A contact that covers this part of the core beside a singular end leaves `V` nothing singular there.
const DEEP_CONTACT: f64 = 0.1;

/// No grading spans more e-folds than this, which keeps the stencils' weights in range.
const MAX_FOLDS: f64 = 80.0;

/// Points of the spacing function in each e-fold of a graded end.
const POINTS_PER_FOLD: f64 = 8.0;

/// A place towards which the cells form a nearly geometric sequence, and the rate at which errors fade there.
#[derive(Clone, Copy)]
pub(super) struct Grading {
    at: f64,
    fading: f64,
}

/// Where a problem needs nodes, whatever their number.
#[derive(Clone)]
pub(super) struct Layout {
    pub problem: Arc<dyn Problem>,
    pub breaks: Vec<f64>,
    /// With an infinite end, where the data are largest.
    pub peaks: Vec<f64>,
    /// The domain; with an infinite end, the part that holds its finite end, its breaks, peaks and boundaries.
    pub core: (f64, f64),
    /// What a rough solution asked for.
    pub refinement: Option<Spacing>,
    /// The singular ends and the initial kinks.
    pub gradings: Vec<Grading>,
    pub has_natural_end: bool,
    pub has_initial_kink: bool,
    /// The times within the run at which it restarts, sorted.
    pub restarts: Vec<f64>,
}

impl Layout {
    pub fn new(problem: Arc<dyn Problem>) -> Result<Self, SolveError> {
        let (from, to) = problem.domain();
        if !(from < to && ((to - from).is_finite() || from.is_infinite() || to.is_infinite())) {
            return Err(SolveError::setting(
                "domain",
                format!("must run upwards, not from {from:?} to {to:?}"),
            ));
        }
        let mut breaks = problem.breaks();
        if let Some(bad) = breaks.iter().find(|x| x.is_nan()) {
            return Err(SolveError::setting("breaks", format!("must be numbers, not {bad}")));
        }
        let length = Some(to - from).filter(|length| length.is_finite()).unwrap_or(0.0);
        let is_same = |a: f64, b: f64| (a - b).abs() <= SAME_BREAK * length.max(a.abs());
        breaks.retain(|&x| from < x && x < to && !is_same(x, from) && !is_same(x, to));
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|a, b| is_same(*a, *b));

        let mut layout = Self {
            peaks: peaks::of(&*problem),
            restarts: timelines::restarts(&*problem)?,
            problem,
            breaks,
            core: (from, to),
            refinement: None,
            gradings: Vec::new(),
            has_natural_end: false,
            has_initial_kink: false,
        };
        layout.enclose(&[]);
        let (problem, length) = (&*layout.problem, layout.core.1 - layout.core.0);
        let kinks = layout.breaks.iter().filter(|&&at| starts_on_kink(problem, at, length));
        layout.gradings = kinks.map(|&at| Grading { at, fading: KINK_FADING }).collect();
        layout.has_initial_kink = !layout.gradings.is_empty();
        if layout.gradings.len() > MAX_GRADED_KINKS {
            layout.gradings.clear();
        }
        for (end, at) in ENDS.into_iter().zip([from, to]) {
            if problem.end_condition(end, problem.end_time().unwrap_or(0.0)) == EndCondition::Natural {
                let exponent = natural::exponent(problem, end, at, length)?;
                let is_singular = (0.01..GRADED_ORDER).contains(&exponent);
                layout.gradings.extend(is_singular.then_some(Grading { at, fading: exponent.max(FADING.0) }));
                layout.has_natural_end = true;
            }
        }
        Ok(layout)
    }

    pub fn is_unbounded(&self) -> bool {
        let (from, to) = self.problem.domain();
        from.is_infinite() || to.is_infinite()
    }

    /// Whether evenly spaced nodes give full order.
    pub fn is_regular(&self) -> bool {
        self.breaks.is_empty() && !self.has_natural_end && !self.is_unbounded()
    }

    /// Makes the core the least interval that holds the finite ends, the breaks, the peaks and these places.
    pub fn enclose(&mut self, places: &[f64]) {
        let (from, to) = self.problem.domain();
        let all = [from, to]
            .into_iter()
            .filter(|x| x.is_finite())
            .chain(self.breaks.iter().chain(&self.peaks).chain(places).copied());
        let (low, high) =
            all.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 0.0));
        // A single place gives no scale but its own size.
        let margin =
            if high - low > 1e-3 * high.abs() || !self.is_unbounded() { 0.0 } else { high.abs().max(1.0) };
        self.core = ((low - margin).max(from), (high + margin).min(to));
    }

    /// For a rough solution, which must not miss a peak however narrow.
    pub fn graded_at_peaks(&self) -> Self {
        let peaks = self.peaks.iter().map(|&at| Grading { at, fading: KINK_FADING });
        Self { gradings: self.gradings.iter().copied().chain(peaks).collect(), ..self.clone() }
    }

    /// Gives up the grading of a singular end that lies deep in a contact, well outside the `free` interval.
    pub fn drop_gradings_outside(&mut self, free: (f64, f64)) {
        let ((from, to), depth) = (self.problem.domain(), DEEP_CONTACT * (self.core.1 - self.core.0));
        let is_covered = |at: f64| (at == from && free.0 > at + depth) || (at == to && free.1 < at - depth);
        self.gradings.retain(|grading| !is_covered(grading.at));
    }

    fn spacing(&self, intervals: usize) -> Spacing {
        let ((from, to), n, length) = (self.problem.domain(), intervals as f64, self.core.1 - self.core.0);
        let unit = length / LEAST_CELLS;
        let tails =
            [(Side::Left, from, self.core.0), (Side::Right, to, self.core.1)].map(|(end, limit, at)| {
                let fading = || natural::fading(&*self.problem, end, at, length).clamp(FADING.0, FADING.1);
                limit.is_infinite().then(|| (end, Grading { at, fading: fading() }))
            });
        let graded = tails.iter().flatten().map(|(_, tail)| tail).chain(&self.gradings);
        let cells = self.refinement.as_ref().map_or(LEAST_CELLS, Spacing::total)
            + graded.map(|grading| GRADED_ORDER / grading.fading).sum::<f64>();
        // How much larger than in the core the logarithm of the cells' ratio may become.
        let headroom = (LARGEST_GROWTH * n / cells).max(1.0);
        let easing =
            |grading: &Grading, folds: f64| (folds * grading.fading / GRADED_ORDER).exp().min(headroom);
        let reach = |grading: &Grading| {
            let eased = GRADED_ORDER / grading.fading;
            (eased * headroom.ln() + LARGEST_GROWTH * TAIL_SHARE * n).min(eased * n.ln()).min(MAX_FOLDS)
        };
        let steps = |folds: f64| {
            let count = (folds * POINTS_PER_FOLD).ceil().max(1.0);
            (1..=count as usize).map(move |k| folds * k as f64 / count)
        };

        let mut points = vec![self.core.0, self.core.1];
        for (end, tail) in tails.iter().flatten() {
            let far = steps(reach(tail) + LEAST_CELLS.ln()).map(|z| tail.at + end.sign() * unit * z.exp_m1());
            points.extend(far.take_while(|&x| self.has_data_at(x)));
        }
        let (low, high) = points.iter().fold(self.core, |(low, high), &x| (low.min(x), high.max(x)));
        // Away from zero, the cells must still be many roundings long.
        let least = (1e-5 / (n * n)).max(2.0 * f64::EPSILON * n);
        let finest =
            |grading: &Grading| (unit * (-reach(grading)).exp()).max(least * grading.at.abs()).min(unit);
        for grading in &self.gradings {
            let offsets = steps((unit / finest(grading)).ln() + 1.0).map(|z| unit * (-z).exp());
            points
                .extend(offsets.flat_map(|offset| [-offset, 0.0, offset].map(|offset| grading.at + offset)));
        }
        points.extend(self.refinement.iter().flat_map(Spacing::points));
        points.retain(|x| (low..=high).contains(x));
        points.sort_by(f64::total_cmp);
        points.dedup();

        let size = |&x: &f64| {
            let mut size = self.refinement.as_ref().map_or(f64::INFINITY, |wanted| wanted.at(x));
            let beyond = |&&(end, tail): &&(Side, Grading)| end.sign() * (x - tail.at) > 0.0;
            size = tails.iter().flatten().find(beyond).map_or(size.min(unit), |(_, tail)| {
                let distance = unit + (x - tail.at).abs();
                size.min(distance) * easing(tail, (distance / length).ln().max(0.0))
            });
            for grading in self.gradings.iter().filter(|grading| (x - grading.at).abs() < unit) {
                let distance = (x - grading.at).abs() + finest(grading);
                size = size.min(distance * easing(grading, (unit / distance).ln().max(0.0)));
            }
            size
        };
        let sizes = points.iter().map(size).collect();
        Spacing::new(points, sizes, f64::INFINITY)
    }

    /// Whether the data are still in range at a place far towards an infinite end.
    fn has_data_at(&self, x: f64) -> bool {
        let (problem, t) = (&*self.problem, self.problem.end_time().unwrap_or(0.0));
        let terms = problem.terms(t, x);
        let lower = problem.has_lower_obstacle().then(|| problem.bound(Contact::Lower, t, x.into()));
        let obstacles = lower.into_iter().chain(problem.upper_obstacle(t, x.into())).map(|jet| jet.value());
        let initial = problem.end_time().map(|_| problem.initial(x));
        let data = [terms.diffusion.recip(), terms.diffusion, terms.drift, terms.reaction, terms.source];
        let is_near = (self.core.0 - x).max(x - self.core.1) <= self.core.1 - self.core.0;
        is_near || data.into_iter().chain(obstacles).chain(initial).all(|value| value.abs() < 1e100)
    }

    /// The nodes, and the joints among them: one on each break, or none if there is no room for all.
    fn nodes(&self, settings: &Settings) -> Result<(Vec<f64>, Vec<usize>), SolveError> {
        let ((from, to), nx) = (self.core, settings.nx);
        let has_room = nx >= MIN_PIECE * (self.breaks.len() + 1);
        let breaks = if has_room { &self.breaks[..] } else { &[] };
        let spacing = match settings.grid.unwrap_or(Grid::Adaptive) {
            Grid::Following => return Err(SolveError::setting("kind", "`following` is for options only")),
            Grid::Stretched(_) if self.is_unbounded() => {
                return Err(SolveError::setting("kind", "`stretched` needs finite ends; use `adaptive`"));
            }
            _ if self.is_unbounded() => self.spacing(nx),
            Grid::Adaptive => self.spacing(nx),
            grid => {
                let nodes = fixed_nodes(grid, self.core, (from.midpoint(to), (to - from) / 8.0, 0.25), nx)?;
                if breaks.is_empty() {
                    return Ok((nodes, Vec::new()));
                }
                let sizes = (0..=nx).map(|j| nodes[j.max(1)] - nodes[j.max(1) - 1]).collect();
                Spacing::new(nodes, sizes, f64::INFINITY)
            }
        };
        let (nodes, joints) = spacing.nodes(breaks, nx);
        Ok((usable(nodes)?, joints))
    }
}

impl Model for Layout {
    fn is_stationary(&self) -> bool {
        self.problem.end_time().is_none()
    }

    fn stages(&self, settings: &Settings) -> Result<(Vec<Stage>, Defaults), SolveError> {
        let (nodes, joints) = self.nodes(settings)?;
        let missed_break = self.breaks.first().copied().filter(|_| joints.is_empty());
        let inside = nodes[nodes.len() / 2].midpoint(nodes[nodes.len() / 2 + 1]);
        let timelines = timelines::of(&*self.problem, &self.restarts, inside, settings)?;
        // The solution near the core is still shaped by the problem, not by the place where the grid stops.
        let margin = self.core.1 - self.core.0;
        let core = ((self.core.0 - margin).max(nodes[0]), (self.core.1 + margin).min(nodes[nodes.len() - 1]));
        let stage = |timeline| Stage {
            joints: joints.clone(),
            missed_break,
            core,
            is_adapted: self.refinement.is_some(),
            ..Stage::new(self.problem.clone(), nodes.clone(), timeline)
        };
        let crossing_repair = settings.fit != Some(Fit::Paper);
        Ok((
            timelines.into_iter().map(stage).collect(),
            Defaults { fit: Fit::Constrained, skip_steps: 0, crossing_repair },
        ))
    }
}

/// Whether the initial data have a kink or a jump at `x`, and touch an obstacle beside it.
fn starts_on_kink(problem: &(dyn Problem + 'static), x: f64, length: f64) -> bool {
    if problem.end_time().is_none() {
        return false;
    }
    let points = [-3.0, -1.0, 1.0, 3.0].map(|steps| x + steps * 1e-7 * length);
    let [a, b, c, d] = points.map(|x| problem.initial(x));
    let touches = |x: f64, contact: Contact| {
        !is_beyond(contact, problem.bound(contact, 0.0, x.into()).value(), problem.initial(x))
    };
    let rises = [b - a, c - b, d - c];
    (rises[0] - rises[1]).abs().max((rises[2] - rises[1]).abs()) > 0.01 * largest(rises) + 1e-13 * b.abs()
        && points.into_iter().any(|x| touches(x, Contact::Lower) || touches(x, Contact::Upper))
}

/// `shape` holds the centre, the width and the ratio of a stretching that does not name its own.
pub(crate) fn fixed_nodes(
    grid: Grid,
    domain: (f64, f64),
    shape: (f64, f64, f64),
    nx: usize,
) -> Result<Vec<f64>, SolveError> {
    let Grid::Stretched(Stretch { center, width, ratio }) = grid else {
        return usable(nodes::uniform(domain, nx));
    };
    let (center, ratio) = (center.unwrap_or(shape.0), ratio.unwrap_or(shape.2));
    if !(domain.0..=domain.1).contains(&center) {
        let reason =
            format!("must lie in the domain, from {:?} to {:?}, not at {center:?}", domain.0, domain.1);
        return Err(SolveError::setting("center", reason));
    }
    if !(1e-6..=1.0).contains(&ratio) {
        return Err(SolveError::setting("ratio", format!("must be from 1e-6 to 1, not {ratio:?}")));
    }
    usable(nodes::erfc(domain, center, positive("width", width.unwrap_or(shape.1))?, ratio, nx))
}

fn usable(nodes: Vec<f64>) -> Result<Vec<f64>, SolveError> {
    if nodes.windows(2).all(|pair| (1e-50..1e50).contains(&(pair[1] - pair[0]))) {
        return Ok(nodes);
    }
    Err(SolveError::setting("grid", "has nodes that coincide, or a spacing outside 1e-50 to 1e50"))
}
