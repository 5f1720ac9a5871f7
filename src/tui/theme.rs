//! Colours and glyphs: the six basic colours, which show on light and dark, and a 7-bit twin of each glyph.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};

use crate::problem::Contact;

/// What a piece of the screen stands for. Each has a glyph too, so that colour is never needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ink {
    Plain,
    Strong,
    Selected,
    Alert,
    /// The obstacle, the penalty region, or a reference.
    Given,
    Phase(usize),
    /// From 0 for the smallest errors to 3 for the largest.
    Heat(usize),
}

/// A node that rests on this obstacle.
pub(crate) fn contact_glyph(contact: Contact) -> char {
    if contact == Contact::Lower { '#' } else { '=' }
}

impl From<Ink> for Style {
    fn from(ink: Ink) -> Self {
        let style = Style::new();
        match ink {
            Ink::Plain => style,
            Ink::Strong => style.bold(),
            Ink::Selected => style.reversed(),
            Ink::Alert => style.bold().fg(Color::Red),
            Ink::Given | Ink::Heat(2) => style.fg(Color::Yellow),
            Ink::Phase(1) => style.fg(Color::Magenta),
            Ink::Phase(2) | Ink::Heat(0) => style.fg(Color::Blue),
            Ink::Phase(3) | Ink::Heat(1) => style.fg(Color::Cyan),
            Ink::Phase(_) => style.fg(Color::Green),
            Ink::Heat(_) => style.fg(Color::Red),
        }
    }
}

/// What the terminal can show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Theme {
    pub(crate) ascii: bool,
    pub(crate) monochrome: bool,
}

impl Theme {
    /// Reads the locale, `TERM` and `NO_COLOR` through `variable`. The terminal itself is never asked.
    pub(crate) fn detect(variable: impl Fn(&str) -> Option<String>) -> Self {
        let set = |name: &str| variable(name).filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(set);
        let is_utf8 =
            locale.map_or(cfg!(windows), |name| name.to_lowercase().replace('-', "").contains("utf8"));
        let term = set("TERM").unwrap_or_default();
        // DEC's terminals are `vt` and a number; `vte` is a modern one.
        let is_dec =
            term.strip_prefix("vt").is_some_and(|model| model.starts_with(|c: char| c.is_ascii_digit()));
        let is_basic = term == "dumb" || is_dec;
        Self {
            // The Linux console's fonts have no Braille.
            ascii: !is_utf8 || is_basic || term == "linux",
            monochrome: is_basic || set("NO_COLOR").is_some(),
        }
    }

    /// The last pass over a frame. Whatever was drawn, no control character gets past it.
    pub(crate) fn finish(self, cells: &mut Buffer) {
        for cell in &mut cells.content {
            if cell.symbol().chars().any(char::is_control) {
                cell.set_char('?');
            } else if self.ascii && !cell.symbol().is_ascii() {
                cell.set_char(cell.symbol().chars().next().map_or('?', seven_bit));
            }
            if self.monochrome {
                cell.fg = Color::Reset;
            }
        }
    }
}

fn seven_bit(glyph: char) -> char {
    match glyph {
        '─' => '-',
        '│' => '|',
        '┊' => ':',
        '┤' | '┬' | '└' | '┘' | '┌' | '┐' => '+',
        '█' => '#',
        '▓' => '%',
        '▒' => '*',
        '░' => '+',
        '▀' => '=',
        '▲' => '^',
        '·' => '.',
        '…' => '~',
        _ => '?',
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn detect(variables: &[(&str, &str)]) -> Theme {
        Theme::detect(|name| {
            variables.iter().find(|(key, _)| *key == name).map(|(_, value)| value.to_string())
        })
    }

    #[test]
    fn the_strongest_locale_variable_decides() {
        assert!(!detect(&[("LANG", "de_DE.utf8")]).ascii);
        assert!(!detect(&[("LC_ALL", ""), ("LC_CTYPE", "C.UTF-8"), ("LANG", "C")]).ascii);
        assert!(detect(&[("LC_ALL", "C"), ("LANG", "en_US.UTF-8")]).ascii);
        assert!(detect(&[("LANG", "en_US.UTF-8"), ("TERM", "linux")]).ascii);
    }

    #[test]
    fn only_old_terminals_lose_colour_and_braille() {
        let theme = |term| detect(&[("LANG", "C.UTF-8"), ("TERM", term)]);
        assert_eq!([theme("vte"), theme("vte-256color")], [Theme::default(); 2]);
        assert_eq!([theme("vt100"), theme("vt220-w")], [Theme { ascii: true, monochrome: true }; 2]);
    }

    #[test]
    fn an_empty_no_color_keeps_colour() {
        assert!(detect(&[("NO_COLOR", "1")]).monochrome);
        assert!(!detect(&[("NO_COLOR", "")]).monochrome);
    }
}
