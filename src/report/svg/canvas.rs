//! The few SVG elements that a figure needs. Every text is escaped here.

use crate::report::text::sanitize;

/// Pixels from the left and from the top.
pub(super) type Pixel = (f64, f64);

const FONT_SIZE: f64 = 13.0;
pub(super) const LINE_HEIGHT: f64 = 17.0;
/// A generous mean width of a letter, since the reader's font is not known.
pub(super) const GLYPH_WIDTH: f64 = 0.54 * FONT_SIZE;

/// The fills `url(#hatch0)` and `url(#hatch1)`, which lean opposite ways.
const HATCHES: &str = concat!(
    r#"<defs><pattern id="hatch0" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">"#,
    r#"<path d="M2 0V6" stroke="white"/><path d="M3 0V6" stroke="black" stroke-width="0.6"/></pattern>"#,
    r#"<pattern id="hatch1" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(-45)">"#,
    r#"<path d="M2 0V6" stroke="white"/><path d="M3 0V6" stroke="black" stroke-width="0.6"/></pattern></defs>"#,
);

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Default)]
pub(super) struct Canvas(Vec<String>);

impl Canvas {
    /// `style` holds further attributes.
    pub(super) fn text(&mut self, at: Pixel, anchor: Anchor, style: &str, text: &str) {
        self.markup(at, anchor, style, &escape(text));
    }

    /// Ten to this power.
    pub(super) fn power_of_ten(&mut self, at: Pixel, anchor: Anchor, power: i32) {
        let power = power.to_string().replace('-', "\u{2212}");
        self.markup(at, anchor, "", &format!(r#"10<tspan dy="-5" font-size="10">{power}</tspan>"#));
    }

    /// Centred on `at`, and reading upwards.
    pub(super) fn upright_text(&mut self, at: Pixel, text: &str) {
        self.text(at, Anchor::Middle, &format!(r#" transform="rotate(-90 {:.1} {:.1})""#, at.0, at.1), text);
    }

    fn markup(&mut self, (x, y): Pixel, anchor: Anchor, style: &str, markup: &str) {
        let anchor = ["start", "middle", "end"][anchor as usize];
        self.0.push(format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}"{style}>{markup}</text>"#));
    }

    /// `dashes` are the lengths of the dashes and gaps, or `none`.
    pub(super) fn line(&mut self, points: &[Pixel], colour: &str, width: f64, dashes: &str) {
        let points: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.0.push(format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}"/>"#,
            points.join(" ")
        ));
    }

    /// Rectangles by their opposite corners, as one shape, so that no seams show between them.
    pub(super) fn rectangles(&mut self, corners: impl IntoIterator<Item = (Pixel, Pixel)>, fill: &str) {
        let outline =
            |(a, b): (Pixel, Pixel)| format!("M{:.1} {:.1}H{:.1}V{:.1}H{:.1}z", a.0, a.1, b.0, b.1, a.0);
        let outlines: String = corners.into_iter().map(outline).collect();
        if !outlines.is_empty() {
            self.0.push(format!(r#"<path d="{outlines}" fill="{fill}" shape-rendering="crispEdges"/>"#));
        }
    }

    /// One of four shapes, which tell series apart in print without colour.
    pub(super) fn marker(&mut self, (x, y): Pixel, shape: usize, colour: &str, fill: &str) {
        let outline = [
            "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0z",
            "m-2.7-2.7h5.4v5.4h-5.4z",
            "m0-3.8l3.5 6.2h-7z",
            "m0-3.8l3.8 3.8l-3.8 3.8l-3.8-3.8z",
        ][shape % 4];
        self.0.push(format!(r#"<path d="M{x:.1} {y:.1}{outline}" fill="{fill}" stroke="{colour}"/>"#));
    }

    /// The whole file. The `description` is for readers who cannot see it.
    pub(super) fn finish(self, (width, height): Pixel, description: &str) -> String {
        let elements = self.0.join("\n");
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, 'DejaVu Sans', sans-serif" font-size="{FONT_SIZE}" stroke-linejoin="round">
<desc>{}</desc>
{}<rect width="{width}" height="{height}" fill="white"/>
{elements}
</svg>
"#,
            escape(description),
            if elements.contains("url(#hatch") { HATCHES } else { "" },
        )
    }
}

fn escape(text: &str) -> String {
    sanitize(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
