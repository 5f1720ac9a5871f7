//! A screen as a colour SVG. Lines, blocks and Braille dots are shapes, so that no font need have them.

use std::collections::BTreeMap;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

/// A cell's width and height, and the border around the screen, in pixels.
const CELL: (usize, usize) = (10, 20);
const BORDER: usize = 14;
const BACKGROUND: &str = "#1b1d23";
const FOREGROUND: &str = "#d5d8de";

/// A colour, and whether the letters are bold.
type Style = (&'static str, bool);

fn colour(cell: &Cell) -> &'static str {
    match cell.fg {
        _ if cell.modifier.contains(Modifier::REVERSED) => BACKGROUND,
        Color::Red => "#f07178",
        Color::Green => "#8fd672",
        Color::Yellow => "#e5c07b",
        Color::Blue => "#6c9ef8",
        Color::Magenta => "#d68ae8",
        Color::Cyan => "#56d0d8",
        _ => FOREGROUND,
    }
}

/// The rectangles `[left, top, width, height]` in a cell that make up a glyph, unless it is text.
fn rectangles(glyph: char) -> Option<Vec<[usize; 4]>> {
    let [left, right, up, down] = [[0, 10, 6, 1], [5, 10, 5, 1], [5, 0, 1, 11], [5, 10, 1, 10]];
    // The column and the row of each bit of a Braille pattern.
    let dots = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)].into_iter().enumerate();
    Some(match glyph {
        '─' => vec![[0, 10, 10, 1]],
        '│' => vec![[5, 0, 1, 20]],
        '┤' => vec![left, up, down],
        '┬' => vec![left, right, down],
        '└' => vec![right, up],
        '┊' => vec![[5, 2, 1, 3], [5, 12, 1, 3]],
        '█' => vec![[0, 2, 10, 16]],
        '\u{2800}'..='\u{28ff}' => {
            let raised = dots.filter(|(bit, _)| u32::from(glyph) >> bit & 1 == 1);
            raised.map(|(_, (column, row))| [1 + 5 * column, 1 + 5 * row, 3, 3]).collect()
        }
        _ => return None,
    })
}

pub(super) fn draw(cells: &Buffer, description: &str) -> String {
    let (columns, rows) = (usize::from(cells.area.width), usize::from(cells.area.height));
    let mut shapes: BTreeMap<&str, String> = BTreeMap::new();
    let mut texts = String::new();
    for (row, cells) in cells.content.chunks(columns).enumerate() {
        let top = BORDER + CELL.1 * row;
        // Each word has its own place, so that no font can shift the columns far.
        let mut words: Vec<(usize, Style, String)> = Vec::new();
        for (column, cell) in cells.iter().enumerate() {
            let (left, glyph) = (BORDER + CELL.0 * column, cell.symbol().chars().next().unwrap_or(' '));
            let mut fill = |colour, [x, y, width, height]: [usize; 4]| {
                *shapes.entry(colour).or_default() +=
                    &format!("M{} {}h{width}v{height}h-{width}z", left + x, top + y);
            };
            if cell.modifier.contains(Modifier::REVERSED) {
                fill(FOREGROUND, [0, 0, CELL.0, CELL.1]);
            }
            if let Some(parts) = rectangles(glyph) {
                parts.into_iter().for_each(|part| fill(colour(cell), part));
            } else if glyph != ' ' {
                let style = (colour(cell), cell.modifier.contains(Modifier::BOLD));
                match words.last_mut() {
                    Some((start, same, word))
                        if *same == style && *start + CELL.0 * word.chars().count() == left =>
                    {
                        word.push(glyph)
                    }
                    _ => words.push((left, style, glyph.to_string())),
                }
            }
        }
        for (x, (colour, is_bold), word) in words {
            let (y, weight) = (top + 15, if is_bold { r#" font-weight="bold""# } else { "" });
            let word = word.replace('&', "&amp;").replace('<', "&lt;");
            texts += &format!(r#"<text x="{x}" y="{y}" fill="{colour}"{weight}>{word}</text>"#);
        }
        texts.push('\n');
    }
    let shapes: String =
        shapes.iter().map(|(colour, d)| format!("<path fill=\"{colour}\" d=\"{d}\"/>\n")).collect();
    let (width, height) = (CELL.0 * columns + 2 * BORDER, CELL.1 * rows + 2 * BORDER);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="16.6" style="font-variant-ligatures:none">
<title>{description}</title>
<rect width="{width}" height="{height}" rx="8" fill="{BACKGROUND}"/>
{shapes}{texts}</svg>
"#
    )
}
