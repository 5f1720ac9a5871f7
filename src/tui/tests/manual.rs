//! The manual's tables and the tutorial's captures are what the program has and shows.

use super::{after, without_rounding};
use crate::bench::explorer::Explorer;
use crate::debugger::breakpoints::CONDITIONS;
use crate::tui::command::COMMANDS;
use crate::tui::keys::bindings;
use crate::tui::views::View;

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
    if std::env::var("INSTA_UPDATE").is_ok_and(|update| update == "always") {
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
        "views" => table("view | shows", View::ALL.map(|view| (view.name(), view.help()))),
        "commands" => table("command | action", COMMANDS),
        "breakpoints" => table("condition | stops", CONDITIONS),
        other => panic!("no table is called {other}"),
    });
}

/// Each mark holds the keys that lead from the screen before to the one under it.
fn check_screens(name: &str, mut explorer: Explorer) {
    check_page(name, |mark| {
        let keys = mark.strip_prefix("keys: ").unwrap();
        let keys = keys.replace("<Enter>", "\n").replace("<Tab>", "\t").replace("<Esc>", "\u{1b}");
        format!("```text\n{}\n```", after(&mut explorer, &keys))
    });
}

#[test]
fn the_tutorial_shows_real_screens() {
    check_screens("docs/tutorial.md", Explorer::open("obstacle", &["solver.skip_nodes=0"]));
}

#[test]
fn the_readme_shows_a_real_screen() {
    check_screens("README.md", Explorer::open("american-put", &[]));
}
