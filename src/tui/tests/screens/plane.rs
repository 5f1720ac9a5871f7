//! The views of two dimensions.

use crate::bench::explorer::Explorer;
use crate::tui::tests::{after, assert_shows, text_at, without_rounding};
use crate::tui::views::View;

fn ball() -> Explorer {
    Explorer::open("ball", &["grid.nx=96", "grid.ny=96", "grid.ladder=[24, 48, 96]"])
}

#[test]
fn every_view_of_the_ball() {
    let explorer = &mut ball();
    explorer.type_keys("sss");
    for view in View::PLANE {
        insta::assert_snapshot!(view.name(), without_rounding(&after(explorer, "")));
        explorer.type_keys("\t");
    }
    assert!(after(explorer, "a").is_ascii());
    insta::assert_snapshot!("seven_bits", after(explorer, ""));
}

#[test]
fn the_error_map_fades_with_each_phase_on_one_scale() {
    let explorer = &mut ball();
    let (mut darkness, mut keys) = (Vec::new(), Vec::new());
    for _ in 1..=4 {
        let screen = after(explorer, " ");
        let rows = screen.lines().skip_while(|row| !row.contains("error of phase")).skip(1);
        let rows: Vec<String> =
            rows.take_while(|row| !row.contains('└')).map(|row| row.chars().skip(46).collect()).collect();
        let shades = rows.iter().flat_map(|row| row.chars().take(20));
        darkness.push(
            shades.filter_map(|shade| " ·:░▒▓█".chars().position(|c| c == shade)).sum::<usize>() / rows.len(),
        );
        keys.push(rows[0].rsplit(' ').next().unwrap().to_owned());
    }
    assert!(darkness.windows(2).all(|pair| pair[1] < pair[0]), "{darkness:?}");
    assert!(keys.iter().all(|key| key.contains('e') && *key == keys[0]), "{keys:?}");
}

#[test]
fn the_slice_and_the_fit_follow_the_cursor() {
    let explorer = &mut ball();
    assert_shows(explorer, "cl", &["x 1  y 0.5", "V along y = 0.5"]);
    assert_shows(explorer, "12↓", &["x 1  y 0 ", "V along y = 0 "]);
    // The true boundary is the circle of radius 0.697965.
    assert_shows(explorer, ":view boundary\n", &[" 0.6979"]);
    assert_shows(explorer, "48h", &["x -1  y 0 ", "-0.6979"]);
}

#[test]
fn every_view_fits_the_least_window() {
    let explorer = &mut ball();
    explorer.type_keys("ss");
    for view in View::PLANE {
        let screen = text_at(explorer, (60, 18));
        assert!(!screen.contains("no room"), "{view:?}:\n{screen}");
        explorer.type_keys("\t");
    }
}
