//! One whole frame: header, view, tabs and footer.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::app::App;
use super::painter::Frame;
use super::panel::{fit, say};
use super::prompt::Prompt;
use super::theme::Ink;
use super::{keys, notice, overlay, views};
use crate::report::text::sanitize;

/// The smallest window that can show a view.
const LEAST: (u16, u16) = (60, 18);
/// A larger window is not filled, which bounds the memory that a frame takes.
const MOST: (u16, u16) = (2000, 1000);

/// Draws `app`, and changes it only to keep its scrolling within what there is to show.
pub(crate) fn draw(app: &mut App, (width, height): (u16, u16)) -> Frame {
    let area = Rect::new(0, 0, width.min(MOST.0), height.min(MOST.1));
    let mut cells = Buffer::empty(area);
    let mut cursor = None;
    (app.drawn, app.tab_row) = Default::default();
    if width < LEAST.0 || height < LEAST.1 {
        let need = format!("freebound needs {}x{}; this window is {width}x{height}", LEAST.0, LEAST.1);
        say(&format!("{need}\n{}\nq quits", app.place()), area, &mut cells);
    } else {
        let header = app.header(notice::notice(app), notice::background(app), area.width.into());
        let [top, body, tab_row, footer_row] = views::rows(area, [header.len() as u16, 0, 1, 1]);
        header.into_iter().zip(top.rows()).for_each(|(line, row)| line.render(row, &mut cells));
        if app.overlay.is_some() {
            overlay::draw(app, body, &mut cells);
        } else {
            app.draw_view(body, &mut cells);
        }
        match app.prompt.as_ref().filter(|prompt| !prompt.choices.is_empty()) {
            Some(prompt) => Line::from(fit(&choices(prompt), area.width.into())).render(tab_row, &mut cells),
            None => {
                views::tabs(app.views(), app.view, area.width.into()).render(tab_row, &mut cells);
                app.tab_row = Some(tab_row);
            }
        }
        match &app.prompt {
            Some(prompt) => cursor = Some(draw_prompt(prompt, footer_row, &mut cells)),
            None => footer(app, area.width.into()).render(footer_row, &mut cells),
        }
    }
    app.theme.finish(&mut cells);
    Frame { cells, cursor }
}

/// The choices without the table or folder that they share.
fn choices(prompt: &Prompt) -> String {
    let first = &prompt.choices[0];
    let is_shared = |end: &usize| prompt.choices.iter().all(|choice| choice.starts_with(&first[..*end]));
    let shared = first.rmatch_indices(['.', '/', '=']).map(|(at, _)| at + 1).find(is_shared).unwrap_or(0);
    let names: Vec<&str> =
        prompt.choices.iter().map(|choice| choice[shared..].trim_end_matches([' ', '='])).collect();
    sanitize(&names.join(" "))
}

/// As many of the most needed keys as fit, in the order of the key table.
fn footer(app: &App, width: usize) -> Line<'static> {
    if let Some(count) = app.count {
        return format!(" {count}  now a move repeats it, g goes to that step, v hides that phase").into();
    }
    let entry = |binding: &keys::Binding| Some((binding.footer?, binding.names().next()?));
    let mut entries: Vec<_> = keys::bindings().filter_map(entry).collect();
    while entries.iter().map(|((_, words), key)| words.len() + key.len() + 3).sum::<usize>() > width + 1 {
        let least_needed = entries.iter().map(|((rank, _), _)| *rank).max();
        entries.retain(|((rank, _), _)| Some(*rank) != least_needed);
    }
    let spans =
        |((_, words), key)| [Span::styled(format!(" {key}"), Ink::Strong), Span::raw(format!(" {words} "))];
    entries.into_iter().flat_map(spans).collect()
}

fn draw_prompt(prompt: &Prompt, row: Rect, cells: &mut Buffer) -> Position {
    let scroll = prompt.input.visual_scroll(usize::from(row.width) - 2);
    let field = Rect { x: row.x + 1, width: row.width - 1, ..row };
    Line::from(":").render(row, cells);
    let text = ratatui::widgets::Paragraph::new(sanitize(prompt.input.value()));
    text.scroll((0, u16::try_from(scroll).unwrap_or(u16::MAX))).render(field, cells);
    Position::new(field.x + prompt.input.visual_cursor().saturating_sub(scroll) as u16, row.y)
}
