//! What a view's files hold.

use crate::bench::explorer::Explorer;
use crate::tui::views::View;

fn exported(explorer: &mut Explorer, view: View, extension: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("view.{extension}"));
    explorer.type_keys(&format!(":view {}\n:export {}\n", view.name(), path.display()));
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{view:?}: {error}"))
}

fn small_front() -> Explorer {
    let mut explorer = Explorer::open("travelling-front", &["grid.ladder=[[40, 20], [80, 40], [160, 80]]"]);
    explorer.type_keys("c");
    explorer
}

#[test]
fn every_figure_has_a_caption_and_keeps_its_words_inside() {
    let explorer = &mut small_front();
    let title = explorer.app.line().setup.title.clone();
    let number = |element: &str, name: &str| -> f64 {
        element.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap().parse().unwrap()
    };
    for view in View::ALL {
        let svg = exported(explorer, view, "svg");
        assert!(svg.contains(&format!("<desc>{title}")) && !svg.contains("NaN"), "{view:?}");
        for text in svg.lines().filter(|line| line.starts_with("<text") && line.contains("\"start\"")) {
            let letters = text.split(['>', '<']).nth(2).unwrap().chars().count();
            // Letters of this size are about 6.5 pixels wide.
            assert!(number(text, "x") + 6.5 * letters as f64 <= number(&svg, "width"), "{view:?}: {text}");
            assert!(number(text, "y") <= number(&svg, "height"), "{view:?}: {text}");
        }
    }
}

#[test]
fn a_figure_marks_the_boundary_and_fills_the_map_in_tones() {
    let explorer = &mut small_front();
    assert!(exported(explorer, View::Overview, "svg").contains(">free boundary<"));
    let map = exported(explorer, View::Map, "svg");
    let fills =
        map.lines().filter(|line| line.starts_with("<path")).filter_map(|line| line.split("fill=\"").nth(1));
    let mut fills: Vec<&str> = fills.map(|fill| &fill[..7]).collect();
    fills.sort_unstable();
    fills.dedup();
    assert!(fills.len() == 3 && !fills.contains(&"#000000"), "{fills:?}");
}

#[test]
fn the_convergence_table_has_the_columns_of_the_command() {
    let csv = exported(&mut small_front(), View::Convergence, "csv");
    assert!(
        csv.starts_with("nx,nt,phase,iterations,cumulative_iterations,x,value,error,change,order,"),
        "{csv}"
    );
    assert!(csv.lines().last().is_some_and(|row| row.starts_with("160,80,4,")), "{csv}");
}

#[test]
fn a_caption_names_the_changes_and_the_pinned_run() {
    let explorer = &mut Explorer::open("two-boundaries", &["jump4=false"]);
    explorer.type_keys("c:pin\n:set jump3=false\n");
    let svg = exported(explorer, View::Error, "svg");
    let caption = "<desc>A string over a parabola, with solver.jump4=false and solver.jump3=false (nx 80). \
                   Pinned: A string over a parabola, with solver.jump4=false (nx 80).";
    assert!(svg.contains(caption), "{}", svg.lines().nth(1).unwrap());
}
