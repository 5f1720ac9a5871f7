//! The colour, dashes and marker of each series and rule.

use super::canvas::{Canvas, Pixel};
use crate::report::chart::data::{Mark, RuleKind, Series};

/// From the palette of Okabe and Ito, which readers with colour blindness can tell apart.
const PHASE_COLOURS: [&str; 4] = ["#cc79a7", "#0072b2", "#e69f00", "#009e73"];
const OTHER_COLOURS: [&str; 5] = ["#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7"];
/// The pinned run is a broad grey line, behind the others.
const PINNED_COLOUR: &str = "#aaaaaa";
/// From light to dark, so that areas differ in grey too.
const AREA_COLOURS: [&str; 4] = ["#e8e8e8", "#a9cbe3", "#e3b04b", "#b23c00"];
/// The length of a sample in the legend.
pub(super) const SAMPLE: f64 = 22.0;
/// Pixels across the page between two markers on a line without points.
const TAG_SPACING: f64 = 72.0;

/// How a series or a rule is drawn.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub(super) mark: Mark,
    pub(super) colour: &'static str,
    shape: usize,
    width: f64,
    dashes: &'static str,
    /// Whether a line without points carries a marker now and then, so that it can be named in print.
    is_tagged: bool,
}

impl Pen {
    fn new(mark: Mark, colour: &'static str, shape: usize) -> Self {
        let dashes = if matches!(mark, Mark::Dashed | Mark::DashedAndPoints) { "6 4" } else { "none" };
        Self { mark, colour, shape, width: 1.6, dashes, is_tagged: false }
    }

    pub(super) fn of_rule(kind: RuleKind) -> Self {
        let (colour, dashes) = match kind {
            RuleKind::Boundary => ("#444444", "2 3"),
            RuleKind::Fixed => ("#999999", "8 3 2 3"),
            RuleKind::Cursor => ("#999999", "none"),
        };
        Self { width: 1.0, dashes, ..Self::new(Mark::Line, colour, 0) }
    }

    pub(super) fn of_region(index: usize) -> Self {
        Self::new(Mark::Area, ["url(#hatch0)", "url(#hatch1)"][index % 2], 0)
    }

    /// A phase has one colour everywhere, and so have series of one name.
    pub(super) fn of_series(series: &[Series]) -> Vec<Self> {
        let (mut lines, mut areas) = (Vec::new(), Vec::new());
        let mut pens = Vec::new();
        for one @ Series { name, mark, phase, .. } in series {
            if one.is_pinned() {
                pens.push(Self { width: 3.0, ..Self::new(*mark, PINNED_COLOUR, 0) });
                continue;
            }
            let (names, colours) = match mark {
                Mark::Area => (&mut areas, &AREA_COLOURS[..]),
                _ => (&mut lines, &OTHER_COLOURS[..]),
            };
            names.extend((phase.is_none() && !names.contains(&name)).then_some(name));
            let (index, colours) = match names.iter().position(|known| *known == name) {
                Some(index) => (index, colours),
                None => (phase.unwrap_or(1) - 1, &PHASE_COLOURS[..]),
            };
            let is_tagged = *mark == Mark::Line && (phase.is_some() || index > 0);
            pens.push(Self { is_tagged, ..Self::new(*mark, colours[index % colours.len()], index) });
        }
        pens
    }

    pub(super) fn marker(self, canvas: &mut Canvas, at: Pixel) {
        let fill = if self.mark == Mark::DashedAndPoints || self.is_tagged { "white" } else { self.colour };
        canvas.marker(at, self.shape, self.colour, fill);
    }

    /// Draws the pieces of one curve. Each shape starts a quarter of the spacing later, so that all show.
    pub(super) fn stroke(self, canvas: &mut Canvas, lines: &[Vec<Pixel>]) {
        lines.iter().for_each(|line| canvas.line(line, self.colour, self.width, self.dashes));
        let mut ahead = TAG_SPACING * (0.5 + (self.shape % 4) as f64) / 4.0;
        for (from, to) in lines.iter().filter(|_| self.is_tagged).flat_map(|line| line.iter().zip(&line[1..]))
        {
            let across = (to.0 - from.0).abs();
            while ahead < across {
                let along = ahead / across;
                self.marker(canvas, (from.0 + along * (to.0 - from.0), from.1 + along * (to.1 - from.1)));
                ahead += TAG_SPACING;
            }
            ahead -= across;
        }
    }

    pub(super) fn sample(self, canvas: &mut Canvas, (x, y): Pixel) {
        if self.mark == Mark::Area {
            canvas.rectangles([((x, y - 5.0), (x + SAMPLE, y + 5.0))], self.colour);
        }
        if self.mark.has_line() {
            canvas.line(&[(x, y), (x + SAMPLE, y)], self.colour, self.width, self.dashes);
        }
        if self.mark.has_points() || self.is_tagged {
            self.marker(canvas, (x + 0.5 * SAMPLE, y));
        }
    }
}
