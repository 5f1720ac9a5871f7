//! Draws charts as one SVG figure, with lettered panels and a caption.

mod canvas;
mod panel;
mod pen;

use super::chart::data::Chart;
use super::text::{sanitize, wrap};
use canvas::{Anchor, Canvas, GLYPH_WIDTH, LINE_HEIGHT};

/// The size of a panel. Two side by side, scaled to a page's width, have letters of about 7 points.
const PANEL: (f64, f64) = (480.0, 360.0);
const CAPTION_MARGIN: f64 = 16.0;

pub(super) fn draw(charts: &[Chart]) -> String {
    let columns = charts.len().clamp(1, 2);
    let (width, panels_height) = (PANEL.0 * columns as f64, PANEL.1 * charts.len().div_ceil(columns) as f64);
    let letter = |index: usize| match charts.len() {
        1 => String::new(),
        _ => format!("({}) ", char::from(b'a' + (index % 26) as u8)),
    };
    let mut canvas = Canvas::default();
    let mut caption: Vec<String> = charts.iter().map(|chart| chart.source.clone()).collect();
    caption.dedup();
    for (index, chart) in charts.iter().enumerate() {
        let corner = (PANEL.0 * (index % columns) as f64, PANEL.1 * (index / columns) as f64);
        // The last panel takes the rest of its row, unless it is a map, whose proportions matter.
        let is_wide = index + 1 == charts.len() && chart.heat_map.is_none();
        let size = if is_wide { (width - corner.0, PANEL.1) } else { PANEL };
        panel::draw(&mut canvas, chart, &letter(index), corner, size);
        caption.extend((!chart.caption.is_empty()).then(|| letter(index) + &chart.caption));
    }
    let caption = sanitize(caption.join(" ").trim());
    let lines = wrap(&caption, ((width - 2.0 * CAPTION_MARGIN) / GLYPH_WIDTH) as usize, 0);
    for (line, row) in lines.iter().zip(1..) {
        canvas.text((CAPTION_MARGIN, panels_height + LINE_HEIGHT * f64::from(row)), Anchor::Start, "", line);
    }
    canvas.finish((width, panels_height + LINE_HEIGHT * (lines.len() + 1) as f64), &caption)
}
