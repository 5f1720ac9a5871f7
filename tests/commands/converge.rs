//! The refinement table.

use serde_json::Value;

use crate::support::{assert_close, json, number, run, run_beside};

/// One column of the rows of one phase.
fn column(rows: &Value, phase: usize, name: &str) -> Vec<Value> {
    let of_phase = rows.as_array().unwrap().iter().filter(|row| row["phase"] == phase);
    of_phase.map(|row| row[name].clone()).collect()
}

#[test]
fn the_obstacle_table_has_the_papers_first_phase() {
    let rows = json("converge obstacle");
    assert_eq!(column(&rows, 1, "nx"), [30, 60, 120, 240, 480]);
    assert_eq!(column(&rows, 1, "iterations"), [7, 12, 23, 44, 86]);
    let paper = [1.28e-4, 3.22e-5, 8.09e-6, 2.03e-6, 5.07e-7];
    let ratios: Vec<f64> =
        column(&rows, 1, "error").iter().zip(paper).map(|(ours, its)| number(ours) / its).collect();
    assert_close(&ratios, &[1.0; 5], 0.02);
    let orders: Vec<f64> = column(&rows, 1, "order")[1..].iter().map(number).collect();
    assert_close(&orders, &[1.99, 1.99, 2.0, 2.0], 0.01);
    assert!(column(&rows, 4, "boundary_error").iter().all(|error| number(error) < 1e-4));
}

#[test]
fn the_table_for_people_fits_80_columns() {
    let table = run("converge american-put --levels 3").success();
    assert!(table.contains("206x120") && table.lines().all(|line| line.len() <= 80), "{table}");
}

#[test]
fn without_a_reference_changes_are_labelled_as_changes() {
    let line = "converge obstacle --levels 3 --set reference={probes=[0.2]}";
    let table = run(line).success();
    assert!(table.contains("change from the grid before") && !table.contains("error"), "{table}");
    let rows = json(line);
    let (values, changes) = (column(&rows, 1, "value"), column(&rows, 1, "change"));
    assert_eq!(number(&changes[2]), (number(&values[2]) - number(&values[1])).abs());
    assert!(changes[0].is_null() && column(&rows, 1, "error").iter().all(Value::is_null));
    assert_close(&[number(&column(&rows, 1, "order")[2])], &[2.0], 0.05);
}

#[test]
fn a_reference_made_stale_is_not_used() {
    let ran = run("converge oxygen --levels 2 --set source=-1.1");
    assert!(ran.stderr.contains("equation.source changed the problem"), "{}", ran.stderr);
    assert!(!ran.success().contains("error"));
}

#[test]
fn the_papers_tables_stand_beside_ours_while_the_problem_is_the_papers() {
    let rows = json("converge obstacle --levels 2");
    assert_eq!(column(&rows, 4, "published_error"), [2.07e-6, 5.68e-8]);
    assert_eq!(column(&rows, 2, "published_boundary_error"), [2.20e-3, 2.51e-4]);
    let text = |line: &str| run(line).success().replace('\n', " ");
    let ours = text("converge obstacle --levels 2 --set fit=constrained");
    for words in ["Phase 1 agrees with the paper", "Phase 4 differs", "departs from the paper in solver.fit"]
    {
        assert!(ours.contains(words), "{ours}");
    }
    assert!(!text("converge obstacle --levels 2 --set reaction=-2").contains("Beside the paper"));
    for preset in ["moving-boundary", "american-put", "american-put-volatile"] {
        let rows = json(&format!("converge {preset} --levels 1"));
        let [ours, paper] = ["error", "published_error"].map(|name| number(&column(&rows, 1, name)[0]));
        assert_close(&[ours / paper], &[1.0], 0.1);
    }
}

#[test]
fn it_ends_by_saying_where_the_boundaries_are() {
    let ending = |line: &str| {
        let text = run(line).success().replace('\n', " ");
        text[text.rfind("On the finest grid").unwrap()..].trim_end().to_owned()
    };
    let places = |ending: String, start: &str| -> Vec<f64> {
        let list = ending.strip_prefix(start).and_then(|rest| rest.strip_suffix('.'));
        list.unwrap_or_else(|| panic!("{ending}")).split(", ").map(|x| x.parse().unwrap()).collect()
    };
    let one = "On the finest grid, 160x160, phase 4 puts the free boundary at x = ";
    assert_close(
        &places(ending("converge travelling-front --nx 80 --nt 80 --levels 2"), one),
        &[-0.65],
        1e-5,
    );
    let two = "On the finest grid, 160, phase 4 puts the free boundaries at x = ";
    assert_close(&places(ending("converge two-boundaries --levels 2"), two), &[-0.3137, 0.4719], 1e-8);
    assert!(!run("converge two-boundaries --levels 2 --set obstacle=-9").success().contains("free boundar"));
}

#[test]
fn it_says_when_rounding_has_taken_over_and_not_before() {
    assert!(!run("converge two-boundaries --nx 40 --levels 3").success().contains("Rounding"));
    assert!(run("converge two-boundaries --nx 320 --levels 7").success().contains("Rounding has taken over"));
    assert_eq!(column(&json("converge two-boundaries --nx 5120 --levels 2"), 4, "limit")[3], "rounding");
}

#[test]
fn an_error_far_above_phase_4s_is_not_rounding() {
    let rows = json("converge ice-cap");
    let at_first_probe = |phase| column(&rows, phase, "limit").into_iter().step_by(4).collect::<Vec<_>>();
    assert!(at_first_probe(4)[2] == "rounding" && at_first_probe(2)[2].is_null(), "{rows}");
    assert!(column(&json("converge perpetual-call"), 3, "limit").iter().all(Value::is_null));
}

#[test]
fn rounding_is_not_taken_for_a_low_order_where_there_is_no_contact() {
    let file = b"equation = { diffusion = 1, source = 'sin(x)', obstacle = -1 }
        domain = { from = 0, to = 1, left = { value = 0 }, right = { value = 0 } }";
    let rows = run_beside(&[("a.toml", file)], "converge a.toml --nx 25 --levels 7 --format json").json();
    let orders: Vec<f64> = column(&rows, 4, "order").iter().filter_map(Value::as_f64).collect();
    assert!(orders.len() >= 2 && orders.iter().all(|&order| order >= 3.0), "{orders:?}");
    assert_eq!(column(&rows, 4, "limit")[6], "rounding");
}

#[test]
fn it_says_when_the_reference_is_the_limit() {
    let rows = json("converge obstacle --levels 3 --set reference.values=0.2214");
    assert_eq!(column(&rows, 4, "limit")[2], "reference");
}

#[test]
fn json_has_an_object_for_each_csv_row() {
    let line = "converge moving-boundary --levels 2";
    let (csv, rows) = (run(&format!("{line} --format csv")).success(), json(line));
    let mut lines = csv.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let (names, rows) = (lines.next().unwrap(), rows.as_array().unwrap());
    assert_eq!((rows.len(), lines.clone().count()), (16, 16));
    for (fields, row) in lines.zip(rows) {
        assert_eq!((fields.len(), row.as_object().unwrap().len()), (names.len(), names.len()));
        names
            .iter()
            .zip(fields)
            .for_each(|(name, field)| assert_eq!(field.parse().ok(), row[name].as_f64(), "{name}"));
    }
}
