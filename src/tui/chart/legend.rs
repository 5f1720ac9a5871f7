//! What stands around a chart's field: its legend, its readouts and the key to its shades.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

use super::frame::Frame;
use super::plot::Plot;
use crate::report::chart::{Mark, RuleKind};
use crate::report::number::short;
use crate::tui::theme::Ink;

/// Marks a place that the problem fixes, at the foot of the field.
pub(super) const FIXED: char = '▲';

impl Plot {
    /// Beside the name of `y`, or beside the title if there is no row for both.
    ///
    /// What does not fit there goes into a blank corner of the field, so the curves must be drawn first.
    pub(super) fn draw_legend(&self, frame: &Frame, cells: &mut Buffer, ascii: bool) {
        let area = frame.area;
        let (row, taken) = if frame.is_compact {
            (area.y, self.chart.title.width() + 2)
        } else {
            frame.write(cells, (area.x + 1, area.y + 1), &self.chart.y.label, Ink::Plain);
            (area.y + 1, self.chart.y.label.width() + 1)
        };
        let (mut entries, phases) = self.legend_entries(frame, ascii);
        let named = entries.len();
        entries.extend(phases);
        let fits = |count: &usize| {
            taken + entries[..*count].iter().map(|entry| entry.width() + 2).sum::<usize>()
                <= area.width.into()
        };
        let count = (1..=entries.len()).take_while(fits).count();
        let rest = entries.split_off(count);
        rest.into_iter()
            .take(named.saturating_sub(count))
            .for_each(|entry| draw_in_corner(entry, frame.field, cells));
        let spaced = entries.into_iter().flat_map(|entry| [Span::raw("  ")].into_iter().chain(entry.spans));
        let mut line: Line = spaced.collect();
        line.spans.first_mut().into_iter().for_each(|first| *first = Span::raw(" "));
        let width = line.width() as u16;
        line.render(Rect::new(area.right() - width, row, width, 1), cells);
    }

    /// The phases run together, as `phase 1 2 3 4`, and can be left out: their curves carry their digits anyway.
    fn legend_entries(&self, frame: &Frame, ascii: bool) -> (Vec<Line<'static>>, Option<Line<'static>>) {
        let mut named: Vec<(&str, char, Ink)> = Vec::new();
        let mut phases = Line::from("phase");
        for (index, region) in self.chart.heat_map.iter().flat_map(|map| map.regions.iter().enumerate()) {
            let entry = (&*region.name, Self::region_glyph(index), Ink::Given);
            named.extend(region.is_inside.contains(&true).then_some(entry));
        }
        for (series, look) in
            self.chart.series.iter().zip(&self.looks).filter(|(series, _)| !series.is_empty())
        {
            let sample = match series.mark {
                Mark::Dashed if !ascii && !look.glyph.is_alphanumeric() => '⠒',
                Mark::Line if !ascii && !look.glyph.is_alphanumeric() => '⠶',
                _ => look.glyph,
            };
            // `paper, phase 1` and its like share one entry.
            let name = series.name.split(", phase").next().unwrap_or_default();
            match series.phase {
                Some(phase) if look.glyph.is_ascii_digit() => {
                    phases.push_span(Span::styled(format!(" {phase}"), look.ink));
                }
                _ if name.is_empty() || named.iter().any(|entry| entry.0 == name) => {}
                Some(_) => named.push((name, sample, Ink::Plain)),
                None => named.push((name, sample, look.ink)),
            }
        }
        let fixed =
            self.chart.rules.iter().find(|rule| rule.kind == RuleKind::Fixed && frame.x.holds(rule.x));
        named.extend(fixed.map(|rule| (rule.name, FIXED, Ink::Given)));
        let entries =
            named.into_iter().map(|(name, glyph, ink)| Span::styled(format!("{glyph} {name}"), ink).into());
        (entries.collect(), (phases.spans.len() > 1).then_some(phases))
    }

    /// Each is level with its value, or as near as the others allow.
    pub(super) fn draw_readouts(&self, frame: &Frame, cells: &mut Buffer) {
        let mut readouts: Vec<_> = self.readouts.iter().collect();
        readouts.sort_by(|a, b| b.y.total_cmp(&a.y));
        let mut free = frame.field.y;
        for (index, readout) in readouts.iter().enumerate() {
            let lowest = frame.field.bottom().saturating_sub((readouts.len() - index) as u16);
            let row = frame.row_at(frame.y.fraction(readout.y)).min(lowest).max(free);
            if row < frame.field.bottom() {
                frame.write(cells, (frame.field.right() + 1, row), &readout.text, readout.ink);
            }
            free = row + 1;
        }
    }

    /// Each shade beside the value at which it begins, the highest first.
    pub(super) fn draw_shade_key(&self, frame: &Frame, cells: &mut Buffer) {
        let Some(scale) = self.chart.heat_map.as_ref().map(|map| map.scale()) else { return };
        let bands = self.shades.iter().enumerate().skip(1).rev();
        for ((band, &(glyph, ink)), row) in bands.zip(frame.field.rows()) {
            let value = scale.at(band as f64 / self.shades.len() as f64);
            let is_plain = !scale.is_log && (0.01..1e5).contains(&value.abs());
            let label = if is_plain { format!(">{}", short(value, 2)) } else { format!(">{value:.0e}") };
            frame.write(cells, (row.right() + 1, row.y), &glyph.to_string(), ink);
            frame.write(cells, (row.right() + 3, row.y), &label, Ink::Plain);
        }
    }
}

/// In the highest row of `field` that is blank at its right end, or else at its left, with a space to spare.
fn draw_in_corner(entry: Line, field: Rect, cells: &mut Buffer) {
    let width = entry.width() as u16;
    let Some(right) = field.width.checked_sub(width).map(|spare| field.x + spare) else { return };
    let rows = || field.top()..field.top() + field.height.div_ceil(2);
    let mut places =
        [right, field.x].into_iter().flat_map(|x| rows().map(move |y| Rect::new(x, y, width, 1)));
    let is_blank = |place: &Rect| {
        let around = Rect::new(place.x - 1, place.y, width + 2, 1).intersection(field);
        around.positions().all(|cell| cells[cell].symbol() == " ")
    };
    if let Some(place) = places.find(is_blank) {
        entry.render(place, cells);
    }
}
