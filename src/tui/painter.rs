//! Turns the change between two frames into the few bytes that a slow link needs.
//!
//! ratatui's own back end spells every colour in the 256-colour form and can query the terminal.
//! This writes only the sixteen basic colours, and never waits for an answer.

use std::io::{self, Write};

use crossterm::cursor::{Hide, MoveRight, MoveTo, Show};
use crossterm::queue;
use crossterm::terminal::{Clear, ClearType};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Position;
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

/// A drawn screen, and where its text cursor stands, if it shows one.
pub(crate) struct Frame {
    pub(crate) cells: Buffer,
    pub(crate) cursor: Option<Position>,
}

/// Remembers what the terminal shows.
#[derive(Default)]
pub(crate) struct Painter {
    shown: Option<Frame>,
}

impl Painter {
    /// Makes the next frame start from a cleared screen.
    pub(crate) fn forget(&mut self) {
        self.shown = None;
    }

    /// The bytes that turn the screen into `frame`: none if nothing changed.
    pub(crate) fn paint(&mut self, frame: Frame) -> io::Result<Vec<u8>> {
        let mut out = Vec::new();
        let before = match self.shown.take() {
            Some(shown) if shown.cells.area == frame.cells.area => shown,
            _ => {
                queue!(out, Hide, Clear(ClearType::All))?;
                Frame { cells: Buffer::empty(frame.cells.area), cursor: None }
            }
        };
        write_cells(&mut out, before.cells.diff(&frame.cells))?;
        match frame.cursor {
            Some(at) if !out.is_empty() || before.cursor != frame.cursor => {
                queue!(out, MoveTo(at.x, at.y), Show)?
            }
            None if before.cursor.is_some() => queue!(out, Hide)?,
            _ => {}
        }
        self.shown = Some(frame);
        Ok(out)
    }
}

fn write_cells(out: &mut Vec<u8>, changes: Vec<(u16, u16, &Cell)>) -> io::Result<()> {
    let plain = Pen::default();
    let mut pen = plain;
    let mut next = None;
    for (x, y, cell) in changes {
        match next {
            Some(at) if at == (x, y) => {}
            Some((column, row)) if row == y && column < x => queue!(out, MoveRight(x - column))?,
            _ => queue!(out, MoveTo(x, y))?,
        }
        let wanted = Pen { fg: cell.fg, bg: cell.bg, modifier: cell.modifier };
        // A blank shows only its background.
        let is_reversed = (wanted.modifier | pen.modifier).contains(Modifier::REVERSED);
        let looks_the_same = cell.symbol() == " " && wanted.bg == pen.bg && !is_reversed;
        if pen != wanted && !looks_the_same {
            pen = wanted;
            write_pen(out, pen)?;
        }
        out.extend_from_slice(cell.symbol().as_bytes());
        // Terminals disagree about wide characters, so the next cell is addressed afresh.
        next = (cell.symbol().width() == 1).then_some((x.saturating_add(1), y));
    }
    if pen == plain { Ok(()) } else { write_pen(out, plain) }
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Pen {
    fg: Color,
    bg: Color,
    modifier: Modifier,
}

fn write_pen(out: &mut Vec<u8>, Pen { fg, bg, modifier }: Pen) -> io::Result<()> {
    let modifiers = [(Modifier::BOLD, 1), (Modifier::DIM, 2), (Modifier::REVERSED, 7)];
    let modifiers = modifiers.into_iter().filter(|&(one, _)| modifier.contains(one)).map(|(_, code)| code);
    // Plain blue letters cannot be read on black.
    let fg = if fg == Color::Blue { Color::LightBlue } else { fg };
    write!(out, "\x1b[0")?;
    for code in modifiers.chain(colour_code(fg)).chain(colour_code(bg).map(|code| code + 10)) {
        write!(out, ";{code}")?;
    }
    write!(out, "m")
}

/// As a foreground; a background's code is 10 higher.
fn colour_code(colour: Color) -> Option<usize> {
    use Color::*;
    let plain = [Black, Red, Green, Yellow, Blue, Magenta, Cyan, Gray];
    let bright = [DarkGray, LightRed, LightGreen, LightYellow, LightBlue, LightMagenta, LightCyan, White];
    let mut codes = plain.into_iter().zip(30..).chain(bright.into_iter().zip(90..));
    codes.find(|&(known, _)| known == colour).map(|(_, code)| code)
}
