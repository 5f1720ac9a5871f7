//! Numbers and dates that can be read in two ways are settled by their row or their file, or refused.

use crate::run::{Run, price, run};

const FLAGS: &str = "--format csv --type put --rate 0 --volatility 0.2";

/// The same output comes from a pipe and from a file.
fn priced(flags: &str, input: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, input).unwrap();
    let piped = run(&format!("price - {FLAGS} {flags}"), input);
    let path = file.path().display().to_string().replace(' ', "~");
    assert!(run(&format!("price {path} {FLAGS} {flags}"), "").stdout == piped.stdout);
    piped
}

#[test]
fn a_date_is_settled_by_its_row_or_by_any_other() {
    let dated = |rows: &str| priced("--spot 90 --strike 100", &format!("valuation_date,expiry\n{rows}"));
    let expected = dated("2026-12-21,2027-11-05\n2027-01-04,2027-11-05\n").numbers("price");
    assert_eq!(dated("21/12/2026,05/11/2027\n04/01/2027,05/11/2027\n").numbers("price"), expected);
    assert_eq!(dated("12/21/26,11/05/27\n01/04/27,11/05/27\n").numbers("price"), expected);

    let far = dated(&("04/01/2027,05/11/2027\n".repeat(9000) + "21/12/2026,05/11/2027\n")).numbers("price");
    assert_eq!([far[9000], far[0]], expected[..]);
    let mixed = dated("21/12/2026,05/11/2027\n12/21/2026,11/05/2027\n04/01/2027,05/11/2027\n");
    assert_eq!(mixed.column("price")[..2], [expected[0].to_string(), expected[0].to_string()]);
    mixed.assert_refused("line 4 is invalid: expiry `05/11/2027` is ambiguous");
    dated("04/01/2027,05/11/2027\n").assert_refused("--date-order");
}

#[test]
fn a_thousands_separator_is_settled_by_its_row_or_by_any_other() {
    let sized = |rows: &str| priced("--expiry 1", &format!("spot;strike\n{rows}"));
    let expected = sized("1234.5;1200\n1100;1200\n").numbers("price");
    assert_eq!(sized("1,234.5;1,200\n1,100;1,200\n").numbers("price"), expected);
    assert_eq!(sized("1.234,5;1.200\n1.100;1.200\n").column("strike"), ["1200"; 2]);
    let far = sized(&("1,100;1,200\n".repeat(9000) + "1234.5;1200\n")).numbers("price");
    assert_eq!([far[9000], far[0]], expected[..]);
    sized("1,100;1,200\n").assert_refused("--decimal");
    sized("95,5;100\n95.5;1,200\n").assert_refused("line 3 is invalid: strike `1,200` is ambiguous");
}

#[test]
fn flags_do_not_take_on_the_notation_of_the_file() {
    let german = priced("--spot 95.125", "strike;expiry\n100,5;0,5\n");
    assert_eq!(
        german.numbers("price"),
        priced("--spot 95.125", "strike,expiry\n100.5,0.5\n").numbers("price")
    );
}

#[test]
fn quoted_cells_keep_their_spaces_and_any_number_of_lines() {
    let long = "line\n".repeat(500);
    let output =
        priced("--expiry 1", &format!("spot,strike,\" note \"\n\" 90 \",100,\"  a \"\n90,100,\"{long}\"\n"));
    assert_eq!((output.status, output.stderr.as_str()), (0, ""));
    assert_eq!(output.column(" note "), ["  a ", &long]);
    let inches = priced("--expiry 1", "spot,strike,note\n90,100,\"5\n91,100,x\n92,100,6\"\n");
    assert!(inches.stderr.contains("line 2 holds what looks like more rows"), "{}", inches.stderr);
}

#[test]
fn a_header_is_found_under_many_titles() {
    let table = "type,spot,strike,rate,volatility,expiry\nput,90,100,0,0.2,1\n";
    let titles = |count| format!("Spot,52.3\n{}{table}", "Some remark, and more\n".repeat(count));
    assert_eq!(price(titles(900)).stdout, price(table).stdout);
    assert_eq!(price("remark\n".repeat(5000) + table).stdout, price(table).stdout);
    price("a long remark on the data\n".repeat(50_000) + table)
        .assert_refused("no header was found in the first MiB");
}

#[test]
fn dates_in_a_problem_file_are_never_arithmetic() {
    let solve = |lines: &str| {
        let option = "[option]\ntype = 'call'\nspot = 100\nstrike = 100\nvolatility = 0.3\nexpiry = 1";
        run("solve - --format csv --nx 60 --nt 30", format!("{option}\n{lines}\n"))
    };
    let expected = solve("rate = '0.2:0.05 1:0.06'\ncash_dividends = '0.2:7'");
    assert_eq!(expected.status, 0);
    for pair in ["[['2027-03-15', X]]", "[[2027-03-15, X]]", "'2027-03-15:X'", "['15-Mar-2027:X']"] {
        let lines =
            format!("rate = [[2027-03-15, '5%'], [1, 0.06]]\ncash_dividends = {}", pair.replace('X', "7"));
        assert!(solve(&format!("valuation_date = 2027-01-01\n{lines}")).stdout == expected.stdout, "{pair}");
        solve(&lines).assert_refused("needs option.valuation_date");
    }
    let refused = [
        ("[['03/04/2027', 7]]", "ambiguous"),
        ("[['2027-02-30', 7]]", "calendar"),
        ("[[1, '2027-03-15']]", "not a number"),
    ];
    for (pairs, cause) in refused {
        solve(&format!("rate = 0\nvaluation_date = 2027-01-01\ncash_dividends = {pairs}"))
            .assert_refused(cause);
    }
}
