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
use super::views::{self, View};
use super::{header, keys, overlay};
use crate::debugger::{Direction, Stop};
use crate::report::text::sanitize;

/// Cells in the progress bar.
const BAR: usize = 20;
/// The smallest window that can show a view.
const LEAST: (u16, u16) = (60, 18);
/// A larger window is not filled, which bounds the memory that a frame takes.
const MOST: (u16, u16) = (1000, 500);

/// Draws `app`, and changes it only to keep its scrolling within what there is to show.
pub(crate) fn draw(app: &mut App, (width, height): (u16, u16)) -> Frame {
    let area = Rect::new(0, 0, width.min(MOST.0), height.min(MOST.1));
    let mut cells = Buffer::empty(area);
    let mut cursor = None;
    if width < LEAST.0 || height < LEAST.1 {
        let need = format!("freebound needs {}x{}; this window is {width}x{height}", LEAST.0, LEAST.1);
        say(&format!("{need}\n{}\nq quits", header::place(&app.session)), area, &mut cells);
    } else {
        let background = app.progress().filter(|_| !app.is_moving() && app.playing.is_none());
        let background =
            background.map(|(words, step, steps)| format!("{words} {}%", 100 * step / steps.max(1)));
        let is_message = |text: &str| app.message.as_ref().is_some_and(|message| message.text == text);
        let notice = status(app).map(|(text, ink)| header::Notice {
            may_wrap: ink == Ink::Alert || is_message(&text),
            text,
            ink,
        });
        let header = app.subject().header(notice, background, area.width.into());
        let [top, body, tab_row, footer_row] = views::rows(area, [header.len() as u16, 0, 1, 1]);
        header.into_iter().zip(top.rows()).for_each(|(line, row)| line.render(row, &mut cells));
        if app.overlay.is_some() {
            overlay::draw(app, body, &mut cells);
        } else {
            app.lens.scroll = app.subject().draw(body, &mut cells, app.theme.ascii).scroll;
        }
        match app.prompt.as_ref().filter(|prompt| !prompt.choices.is_empty()) {
            Some(prompt) => Line::from(fit(&choices(prompt), area.width.into())).render(tab_row, &mut cells),
            None => views::tabs(&View::ALL, app.view, area.width.into()).render(tab_row, &mut cells),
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

fn status(app: &App) -> Option<(String, Ink)> {
    let stop = app.session.debugger.stop();
    if let Some(message) = app.message.as_ref().filter(|message| message.is_error) {
        return Some((message.text.clone(), Ink::Alert));
    }
    if let Some((direction, _)) = app.playing {
        let way = if direction == Direction::Forward { "" } else { " backwards" };
        return Some((
            format!("playing{way} at {} phases a second; ] faster, [ slower, Space pauses", app.speed),
            Ink::Plain,
        ));
    }
    if let Some((words, step, steps)) = app.progress().filter(|_| app.is_moving()) {
        let done = BAR * step / steps.max(1);
        let bar = format!(" [{}{}] {}%", "█".repeat(done), "·".repeat(BAR - done), 100 * step / steps.max(1));
        return Some((
            format!("{words}{}; Space or Ctrl-C pauses", if steps > 1 { &bar } else { "" }),
            Ink::Plain,
        ));
    }
    Some(match (stop, &app.message) {
        (Some(Stop::Failed(reason)), _) => (format!("stopped: the solver failed: {reason}"), Ink::Alert),
        (_, Some(message)) => (message.text.clone(), Ink::Plain),
        (Some(Stop::Breakpoint(number, reason)), _) => {
            (format!("stopped: {reason} (breakpoint {number})"), Ink::Alert)
        }
        (Some(Stop::Paused), _) => ("stopped: paused".to_owned(), Ink::Strong),
        (Some(Stop::Start), _) => ("stopped: start of the run".to_owned(), Ink::Strong),
        _ => return None,
    })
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
