//! One chart of a figure: its legend, axes, heat map and series.

use super::canvas::{Anchor, Canvas, GLYPH_WIDTH, LINE_HEIGHT, Pixel};
use super::pen::{Pen, SAMPLE};
use crate::report::chart::data::{Chart, Mark, Series};
use crate::report::chart::heat_map::HeatMap;
use crate::report::number;
use crate::report::scale::{Place, Scale, clip};
use crate::report::text::wrap;

/// A heat map runs through these, from light to dark, and stays light enough for curves to show on it.
const HEAT_COLOURS: [[f64; 3]; 4] =
    [[255.0, 255.0, 240.0], [250.0, 220.0, 140.0], [235.0, 130.0, 80.0], [140.0, 40.0, 70.0]];
const HEAT_BANDS: usize = 16;
/// Pixels in a side of the squares on which a heat map is sampled.
const HEAT_PITCH: f64 = 1.5;
/// Room for the ticks and names of the axes: left, right and below.
const MARGINS: (f64, f64, f64) = (76.0, 20.0, 46.0);
/// Room for the key of a heat map.
const COLOUR_BAR: f64 = 76.0;
const MOST_TICKS: usize = 7;

/// The rectangle inside the axes.
#[derive(Clone, Copy)]
struct Field {
    left: f64,
    top: f64,
    width: f64,
    height: f64,
}

impl Field {
    fn pixel(self, (x, y): Place) -> Pixel {
        (self.left + x * self.width, self.top + (1.0 - y) * self.height)
    }

    fn outline(self, canvas: &mut Canvas) {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        canvas.line(&corners.map(|corner| self.pixel(corner)), "black", 0.8, "none");
    }
}

pub(super) fn draw(canvas: &mut Canvas, chart: &Chart, letter: &str, corner: Pixel, size: Pixel) {
    let (x, y) = chart.scales();
    let pens = Pen::of_series(&chart.series);
    let (left, width) = (corner.0 + MARGINS.0, size.0 - MARGINS.0 - MARGINS.1);
    let mut top = corner.1 + 8.0;
    for line in
        wrap(&format!("{letter}{}", capitalised(&chart.title)), (0.9 * width / GLYPH_WIDTH) as usize, 0)
            .iter()
            .take(3)
    {
        top += LINE_HEIGHT;
        canvas.text((left, top), Anchor::Start, r#" font-weight="bold""#, line);
    }
    let top = legend(canvas, chart, &pens, (left, top), width) + 10.0;
    let mut field = Field { left, top, width, height: corner.1 + size.1 - MARGINS.2 - top };
    if let Some(map) = &chart.heat_map {
        field.width = HeatMap::width_for((x, y), field.height, width - COLOUR_BAR);
        heat_map(canvas, map, (x, y), field);
    }

    let place = |&(a, b): &(f64, f64)| (x.fraction(a), y.fraction(b));
    let places = |series: &Series| series.points.iter().map(place).collect::<Vec<_>>();
    for (series, pen) in chart.series.iter().zip(&pens).filter(|(_, pen)| pen.mark == Mark::Area) {
        let inside = |(x, y): Place| field.pixel((x.clamp(0.0, 1.0), y.clamp(0.0, 1.0)));
        canvas.rectangles(
            places(series).as_chunks().0.iter().map(|&[a, b]| (inside(a), inside(b))),
            pen.colour,
        );
    }
    axes(canvas, chart, (x, y), field);
    for rule in chart.rules.iter().filter(|rule| x.holds(rule.x)) {
        let at = x.fraction(rule.x);
        curve(canvas, &[(at, 0.0), (at, 1.0)], Pen::of_rule(rule.kind), field);
    }
    chart.series.iter().zip(pens).for_each(|(series, pen)| curve(canvas, &places(series), pen, field));
}

/// With a capital, unless it starts with a symbol.
fn capitalised(title: &str) -> String {
    match title.split_at_checked(1) {
        Some((first, rest)) if rest.starts_with(char::is_alphabetic) => first.to_uppercase() + rest,
        _ => title.to_owned(),
    }
}

/// Runs the entries on in as many rows as they need, below `top`, and returns where those end.
fn legend(canvas: &mut Canvas, chart: &Chart, pens: &[Pen], (left, top): Pixel, width: f64) -> f64 {
    let series = chart.series.iter().zip(pens).filter(|(series, _)| !series.is_empty());
    let regions = chart.heat_map.iter().flat_map(|map| map.regions.iter().enumerate());
    let x = chart.scales().0;
    let rules = chart.rules.iter().filter(|rule| x.holds(rule.x));
    let entries = (series.map(|(series, pen)| (&*series.name, *pen)))
        .chain(
            regions.filter(|(_, r)| r.is_inside.contains(&true)).map(|(k, r)| (&*r.name, Pen::of_region(k))),
        )
        .chain(rules.map(|rule| (rule.name, Pen::of_rule(rule.kind))));
    let (mut named, mut at) = (vec![""], (f64::INFINITY, top));
    for (name, pen) in entries {
        if named.contains(&name) {
            continue;
        }
        named.push(name);
        let length = SAMPLE + 4.0 + GLYPH_WIDTH * name.chars().count() as f64;
        if at.0 + length > left + width {
            at = (left, at.1 + LINE_HEIGHT);
        }
        pen.sample(canvas, (at.0, at.1 - 4.0));
        canvas.text((at.0 + SAMPLE + 4.0, at.1), Anchor::Start, "", name);
        at.0 += length + 10.0;
    }
    at.1
}

fn axes(canvas: &mut Canvas, chart: &Chart, (x, y): (Scale, Scale), field: Field) {
    let has_grid = chart.heat_map.is_none() && chart.series.iter().all(|series| series.mark != Mark::Area);
    let tick = |canvas: &mut Canvas, from: Place, across: Place, (dx, dy): Pixel| {
        let from = field.pixel(from);
        if has_grid {
            canvas.line(&[from, field.pixel(across)], "#e6e6e6", 0.6, "none");
        }
        canvas.line(&[from, (from.0 + dx, from.1 + dy)], "black", 0.8, "none");
        from
    };
    let longest = x.ticks(MOST_TICKS).iter().map(|&value| number::short(value, 12).len()).max().unwrap_or(0);
    let room = field.width / (GLYPH_WIDTH * (longest + 2) as f64);
    for value in x.ticks(chart.x.most_ticks(x, MOST_TICKS.min(room as usize + 1))) {
        let at = tick(canvas, (x.fraction(value), 0.0), (x.fraction(value), 1.0), (0.0, 4.0));
        tick_label(canvas, (at.0, at.1 + 19.0), Anchor::Middle, value, x);
    }
    for value in y.ticks(chart.y.most_ticks(y, MOST_TICKS + 2)) {
        let at = tick(canvas, (0.0, y.fraction(value)), (1.0, y.fraction(value)), (-4.0, 0.0));
        tick_label(canvas, (at.0 - 7.0, at.1 + 4.5), Anchor::End, value, y);
    }
    field.outline(canvas);
    let (below, beside) = (field.pixel((0.5, 0.0)), field.pixel((0.0, 0.5)));
    canvas.text((below.0, below.1 + 37.0), Anchor::Middle, "", &chart.x.label);
    canvas.upright_text((beside.0 - MARGINS.0 + 16.0, beside.1), &chart.y.label);
}

/// A logarithmic axis of many decades has powers of ten all along, not `0.0001` beside `1e-6`.
fn tick_label(canvas: &mut Canvas, at: Pixel, anchor: Anchor, value: f64, scale: Scale) {
    let power = value.log10().round();
    let is_plain = !scale.is_log || (scale.low >= 0.01 && scale.high < 1e4);
    if is_plain {
        canvas.text(at, anchor, "", &number::short(value, 12).replace('-', "\u{2212}"));
    } else if (value.log10() - power).abs() < 1e-9 {
        canvas.power_of_ten(at, anchor, power as i32);
    } else if scale.high < 100.0 * scale.low {
        canvas.text(at, anchor, "", &number::short(value, 12));
    }
}

fn curve(canvas: &mut Canvas, places: &[Place], pen: Pen, field: Field) {
    /// Points closer than this many pixels are drawn as one.
    const NEAR: f64 = 0.3;
    let is_near = |a: Pixel, b: Pixel| (a.0 - b.0).hypot(a.1 - b.1) < NEAR;
    let mut lines: Vec<Vec<Pixel>> = Vec::new();
    for (from, to) in places.windows(2).filter(|_| pen.mark.has_line()).filter_map(|p| clip((p[0], p[1]))) {
        let (from, to) = (field.pixel(from), field.pixel(to));
        match lines.last_mut().filter(|line| is_near(line[line.len() - 1], from)) {
            Some(line) => line.extend((!is_near(line[line.len() - 1], to)).then_some(to)),
            None => lines.push(vec![from, to]),
        }
    }
    pen.stroke(canvas, &lines);
    let shown = places.iter().filter(|&&place| pen.mark.has_points() && clip((place, place)).is_some());
    shown.for_each(|&place| pen.marker(canvas, field.pixel(place)));
}

fn heat_map(canvas: &mut Canvas, map: &HeatMap, (x, y): (Scale, Scale), field: Field) {
    let scale = map.scale();
    let (columns, rows) = ((field.width / HEAT_PITCH) as usize, (field.height / HEAT_PITCH) as usize);
    // Each class of squares, as the runs that it has in each row.
    let mut fill =
        |classes: usize, class: &dyn Fn(f64, f64) -> Option<usize>, colour: &dyn Fn(usize) -> String| {
            let place = |i: f64, j: f64| (i / columns as f64, j / rows as f64);
            let mut runs = vec![Vec::new(); classes];
            for j in (0..rows).map(|j| j as f64) {
                let middles = (0..columns).map(|i| place(i as f64 + 0.5, j + 0.5));
                let row: Vec<_> = middles.map(|(a, b)| class(x.at(a), y.at(b))).collect();
                let mut i = 0.0;
                for run in row.chunk_by(|a, b| a == b) {
                    let end = i + run.len() as f64;
                    let corners = (field.pixel(place(i, j)), field.pixel(place(end, j + 1.0)));
                    run[0].into_iter().for_each(|class| runs[class].push(corners));
                    i = end;
                }
            }
            runs.into_iter().enumerate().for_each(|(class, runs)| canvas.rectangles(runs, &colour(class)));
        };
    fill(HEAT_BANDS, &|x, y| scale.band(map.at(x, y)?, HEAT_BANDS), &heat_colour);
    fill(map.regions.len(), &|x, y| map.region_at(x, y), &|index| Pen::of_region(index).colour.to_owned());

    let bar = Field { left: field.left + field.width + 12.0, width: 12.0, ..field };
    for band in 0..HEAT_BANDS {
        let [low, high] = [band, band + 1].map(|edge| edge as f64 / HEAT_BANDS as f64);
        canvas.rectangles([(bar.pixel((0.0, low)), bar.pixel((1.0, high)))], &heat_colour(band));
    }
    bar.outline(canvas);
    for value in scale.ticks(MOST_TICKS) {
        let at = bar.pixel((1.0, scale.fraction(value)));
        tick_label(canvas, (at.0 + 4.0, at.1 + 4.5), Anchor::Start, value, scale);
    }
    canvas.upright_text((bar.left + COLOUR_BAR - 4.0, bar.pixel((0.0, 0.5)).1), &map.axis.label);
}

fn heat_colour(band: usize) -> String {
    let along = (HEAT_COLOURS.len() - 1) as f64 * band as f64 / (HEAT_BANDS - 1) as f64;
    let below = (along as usize).min(HEAT_COLOURS.len() - 2);
    let [low, high] = [HEAT_COLOURS[below], HEAT_COLOURS[below + 1]];
    let [red, green, blue] = [0, 1, 2].map(|k| (low[k] + (along - below as f64) * (high[k] - low[k])) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
