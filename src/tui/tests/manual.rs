//! The manual's tables and the tutorial's captures are what the program has and shows.

mod picture;

use super::{after, without_rounding};
use crate::bench::explorer::Explorer;
use crate::debugger::breakpoints::CONDITIONS;
use crate::tui::command::COMMANDS;
use crate::tui::keys::bindings;
use crate::tui::screen;
use crate::tui::views::View;

fn is_renewing() -> bool {
    std::env::var("INSTA_UPDATE").is_ok_and(|update| update == "always")
}

/// Compares a page with what `fill` puts after each of its `<!-- ... -->` marks, up to the next empty line.
/// `INSTA_UPDATE=always`, which renews the snapshots, rewrites the page instead.
fn check_page(name: &str, mut fill: impl FnMut(&str) -> String) {
    let path = format!("{}/{name}", env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(&path).unwrap().replace('\r', "");
    let mut parts = page.split("<!-- ");
    let mut renewed = parts.next().unwrap().to_owned();
    for part in parts {
        let (mark, rest) = part.split_once(" -->\n").unwrap();
        let end = if rest.starts_with("```") {
            rest.find("\n```\n").unwrap() + 4
        } else {
            rest.find("\n\n").unwrap()
        };
        renewed += &format!("<!-- {mark} -->\n{}{}", fill(mark), &rest[end..]);
    }
    assert!(page.contains("<!-- "));
    if is_renewing() {
        std::fs::write(path, renewed).unwrap();
    } else {
        assert!(
            gist(&renewed) == gist(&page),
            "{name} is out of date; INSTA_UPDATE=always renews it as:\n{renewed}"
        );
    }
}

/// A curve near rounding level may move by a dot from one machine to the next.
fn gist(page: &str) -> String {
    without_rounding(page).replace(|c| c == ' ' || ('\u{2800}'..='\u{28ff}').contains(&c), "")
}

fn table<'a>(header: &str, rows: impl IntoIterator<Item = (impl AsRef<str>, &'a str)>) -> String {
    let rows = rows.into_iter().map(|(term, help)| format!("\n| `{}` | {help} |", term.as_ref()));
    format!("| {header} |\n| --- | --- |{}", rows.collect::<String>())
}

#[test]
fn the_manual_has_the_programs_tables() {
    check_page("docs/explorer.md", |mark| match mark {
        "keys" => {
            table("keys | action", bindings().map(|b| (b.names().collect::<Vec<_>>().join("` `"), b.help)))
        }
        "commands" => table("command | action", COMMANDS),
        "breakpoints" => table("condition | stops", CONDITIONS),
        other => panic!("no table is called {other}"),
    });
}

/// The screen after `keys`, as a block of a page.
fn capture(explorer: &mut Explorer, keys: &str) -> String {
    let keys = keys.replace("<Enter>", "\n").replace("<Tab>", "\t").replace("<Esc>", "\u{1b}");
    format!("```text\n{}\n```", after(explorer, &keys))
}

/// Each mark holds the keys that lead from the screen before to the one under it.
#[test]
fn the_tutorial_shows_real_screens() {
    let explorer = &mut Explorer::open("american-put", &[]);
    check_page("docs/tutorial.md", |mark| capture(explorer, mark.strip_prefix("keys: ").unwrap()));
}

/// Each mark holds a preset, and the keys that lead from its start to the screen.
#[test]
fn the_page_on_views_shows_real_screens() {
    check_page("docs/views.md", |mark| match mark.split_once(": ") {
        Some((preset, keys)) => capture(&mut Explorer::open(preset, &[]), keys),
        None => table("view | shows", View::ALL.map(|view| (view.name(), view.help()))),
    });
}

/// A bare `freebound`, after the three presses of Space that finish its first step.
#[test]
fn the_picture_of_the_first_screen_is_current() {
    let mut explorer = Explorer::open("american-put", &[]);
    explorer.app.introduce();
    explorer.settle();
    explorer.type_keys("   ");
    let description =
        "The explorer on the American put: each of four phases lowers the error at the free boundary";
    let renewed = picture::draw(&screen::draw(&mut explorer.app, (80, 24)).cells, description);
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/screen.svg");
    if is_renewing() {
        std::fs::write(path, &renewed).unwrap();
    }
    let held = std::fs::read_to_string(path).unwrap();
    assert!(
        held.lines().eq(renewed.lines()),
        "docs/screen.svg is out of date; INSTA_UPDATE=always renews it"
    );
}
