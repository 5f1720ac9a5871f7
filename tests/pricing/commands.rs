//! `price`, `implied` and `boundary` as users run them.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::reference::{DEFAULT_TOLERANCE, assert_near, path, valued};
use crate::run::{BINARY, price, run};

const HEADER: &str = "type,spot,strike,rate,volatility,expiry";
const PUT: &str = "--type put --spot 100 --strike 100 --rate 0.1 --expiry 0.25";
/// At a volatility of 0.2, from the integral equation.
const PUT_PRICE: f64 = 3.0701067348;

#[test]
fn files_get_the_librarys_prices_to_the_last_digit_on_any_number_of_threads() {
    for name in ["market", "edge", "cash_dividends", "curves"] {
        let expected: Vec<f64> =
            valued(name, DEFAULT_TOLERANCE, false).iter().map(|row| row.1.price).collect();
        let input = std::fs::read_to_string(path(name)).unwrap();
        let from_file = run(&format!("price {} --format csv --threads 1", path(name).replace(' ', "~")), "");
        assert_eq!((from_file.status, from_file.numbers("price")), (0, expected));
        assert!(from_file.stdout.lines().zip(input.lines()).all(|(out, line)| out.starts_with(line)));
        assert_eq!(run("price --format csv --threads 3", input).stdout, from_file.stdout);
    }
}

#[test]
fn flags_price_one_contract_in_every_format() {
    let as_format = |format| run(&format!("price {PUT} --volatility 20% --greeks --format {format}"), "");
    let csv = as_format("csv");
    assert_eq!(
        csv.header(),
        format!("{HEADER},price,error_estimate,status,message,delta,gamma,theta,vega,rho,boundary")
    );
    assert_near(csv.numbers("price")[0], PUT_PRICE, 1e-5);
    assert_eq!((csv.status, csv.stderr.as_str()), (0, ""));

    let json: Value = serde_json::from_str(&as_format("json").stdout).unwrap();
    let keys: Vec<&str> = json[0].as_object().unwrap().keys().map(String::as_str).collect();
    assert_eq!(keys.join(","), csv.header());
    assert_eq!([&json[0]["price"], &json[0]["spot"]], [&json!(csv.numbers("price")[0]), &json!(100)]);
    assert!(as_format("table").stdout.starts_with("price           3.0701"));
}

#[test]
fn flags_take_negative_rates_curves_dividends_and_dates() {
    let flags = "price --type C --spot 105 --strike 100 --rate -0.5% --volatility 0.1:0.3~1:0.2 --format csv \
                 --expiry 2027-05-27 --valuation-date 2027-01-01 --cash-dividends -1:9~2027-03-15:2";
    let file = price(format!("{HEADER},cash_dividends\ncall,105,100,-0.005,0.1:0.3 1:0.2,0.4,0.2:2\n"));
    assert_eq!(run(flags, "").numbers("price"), file.numbers("price"));
}

#[test]
fn flags_fill_in_the_columns_that_a_file_lacks() {
    let chain = "type,strike,volatility,expiry\nput,100,0.2,0.25\n";
    assert_near(
        run("price - --spot 100 --rate 0.1 --format csv", chain).numbers("price")[0],
        PUT_PRICE,
        1e-5,
    );
}

#[test]
fn a_table_aligns_its_columns_and_rounds_to_the_tolerance() {
    let table = run(
        "price - --tolerance 1e-5",
        format!("id,{HEADER}\n日本,put,80,100,0.1,0.2,0\nb,put,5,100,0.1,0.2,0\n"),
    );
    let expected = "\
id    type  spot  strike  rate  volatility  expiry    price  error_estimate  status  message
日本  put     80     100   0.1         0.2       0  20.0000        0.00e+00  ok
b     put      5     100   0.1         0.2       0  95.0000        0.00e+00  ok
";
    assert_eq!(table.stdout, expected);
}

#[test]
fn a_bad_row_keeps_its_place_and_the_rest_are_priced() {
    let rows = "put,100,100,0.1,0.2,0.25\nput,abc,100,0.1,0.2,1\nput,100,100,0.1,-0.2,1\nput,100\ncall,90,80,0,0.2,0\n";
    let priced = price(format!("{HEADER}\n{rows}"));
    assert_eq!(priced.column("status"), ["ok", "invalid", "invalid", "invalid", "ok"]);
    assert_eq!(priced.column("price")[1..], ["", "", "", "10"]);
    assert!(priced.column("message")[2].starts_with("volatility must not be negative"));
    priced.assert_refused("3 of 5 rows are invalid, the first on line 3: spot `abc` is not a number");

    let json: Value =
        serde_json::from_str(&run("price - --format json", format!("{HEADER}\n{rows}")).stdout).unwrap();
    assert_eq!(
        [&json[1]["price"], &json[1]["spot"], &json[4]["price"]],
        [&Value::Null, &json!("abc"), &json!(10.0)]
    );
}

#[test]
fn an_imprecise_row_is_priced_with_a_warning_and_status_0() {
    let row = format!("{HEADER}\nput,100,100,0.1,1.5,30\n");
    let priced = run("price - --format csv --tolerance 1e-12 --method corrections", row);
    assert_eq!((priced.status, priced.column("status")), (0, vec!["imprecise".to_owned()]));
    assert!(priced.numbers("price")[0] > 0.0 && priced.stderr.starts_with("warning"));
}

#[test]
fn bad_usage_is_refused_with_its_cause() {
    let cases = [
        ("price --type put --spot 100".to_owned(), "--strike, --rate, --volatility, --expiry"),
        (format!("price {PUT} --volatility 20"), "volatility `20` is ambiguous"),
        (format!("price {PUT} --volatility 0.2 --tolerance 0"), "tolerance"),
        (format!("price {PUT} --volatility 0.2 --tolerance -1e-7"), "tolerance"),
        (format!("price {PUT} --volatility 0.2 --threads 0"), "--threads"),
        (format!("price {PUT} --volatility 0.2 --threads 99999"), "--threads"),
        (format!("implied {PUT}"), "--quote"),
        (format!("implied {PUT} --quote 3 --volatility 0.2"), "in place of --volatility"),
        ("price no-such-file.csv".to_owned(), "no-such-file.csv"),
        ("price .".to_owned(), "directory"),
        ("price - --encoding klingon".to_owned(), "encoding"),
        ("price".to_owned(), "empty"),
        ("boundary".to_owned(), "give a contract"),
    ];
    for (arguments, cause) in cases {
        run(&arguments, "").assert_refused(cause);
    }
}

#[test]
fn a_header_alone_gives_no_rows() {
    assert_eq!(price(HEADER).stdout, format!("{HEADER},price,error_estimate,status,message\n"));
    assert_eq!(run("price - --format json", HEADER).stdout, "[]\n");
}

#[test]
fn implied_reads_what_price_writes() {
    let priced =
        price(format!("{HEADER},cash_dividends\nput,100,100,0.1,0.2,0.25,\ncall,100,90,0.03,0.45,1,0.5:4\n"));
    let implied = run("implied - --format csv", priced.stdout);
    assert!(
        implied
            .header()
            .ends_with("price,error_estimate,input_status,input_message,implied_volatility,status,message")
    );
    for (found, volatility) in implied.numbers("implied_volatility").into_iter().zip([0.2, 0.45]) {
        assert_near(found, volatility, 1e-5);
    }
    let from_flags = run(&format!("implied {PUT} --quote {PUT_PRICE} --format csv"), "");
    assert_near(from_flags.numbers("implied_volatility")[0], 0.2, 1e-5);
}

#[test]
fn an_undetermined_quote_has_a_reason_no_number_and_status_0() {
    let implied = run(
        "implied - --format csv --type put --spot 80 --strike 100 --rate 5% --expiry 1",
        "quote\n19\n20\n101\n",
    );
    assert_eq!((implied.status, implied.column("implied_volatility")), (0, vec![String::new(); 3]));
    assert_eq!(implied.column("status"), ["undetermined"; 3]);
    for (message, reason) in implied.column("message").iter().zip(["below", "exercise region", "above"]) {
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn the_boundary_over_time_comes_as_csv() {
    let boundary = run(&format!("boundary {PUT} --volatility 0.2 --format csv"), "");
    assert_eq!(boundary.header(), "time,boundary,far_boundary");
    assert!(boundary.numbers("time").len() > 10 && boundary.numbers("time").is_sorted());
    assert_near(boundary.numbers("boundary")[0], 89.748179, 1e-2);

    let flags =
        "--type put --spot 80 --strike 100 --rate -0.005 --dividend-yield -0.05 --volatility 0.2 --expiry 1";
    let two = run(&format!("boundary {flags} --format csv"), "");
    let today = |name| two.column(name)[0].parse::<f64>().unwrap();
    assert!(
        10.0 < today("far_boundary") && today("far_boundary") < today("boundary") && today("boundary") < 80.0
    );
}

/// `price` on an input that has no end.
fn endless_run() -> Child {
    let mut command = Command::new(BINARY);
    command.args(["price", "-", "--format", "csv"]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut input = std::io::BufWriter::new(child.stdin.take().unwrap());
    std::thread::spawn(move || {
        writeln!(input, "id,{HEADER}")?;
        (0..u64::MAX).try_for_each(|id| writeln!(input, "{id},put,90,100,0.1,0.2,0"))
    });
    child
}

#[test]
fn rows_stream_in_order_until_the_pipe_closes_quietly() {
    let mut child = endless_run();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let ids = lines
        .skip(1)
        .take(40_000)
        .map(|line| line.unwrap().split(',').next().unwrap().parse::<usize>().unwrap());
    assert!(ids.eq(0..40_000));
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(unix)]
#[test]
fn a_terminal_gets_a_progress_bar_that_stays_out_of_the_results() {
    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    let folder = tempfile::tempdir().unwrap();
    let terminal = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut command = CommandBuilder::new("sh");
    command.args(["-c", r#""$0" price "$1" --format csv > out.csv"#, BINARY, &path("market")]);
    command.cwd(folder.path());
    command.env("TERM", "xterm");
    let mut child = terminal.slave.spawn_command(command).unwrap();
    drop(terminal.slave);
    let mut shown = String::new();
    // Reading a terminal ends in an error on some systems, once its other side has closed.
    let _ = terminal.master.try_clone_reader().unwrap().read_to_string(&mut shown);
    assert!(child.wait().unwrap().success() && shown.contains('%') && shown.contains(" rows"), "{shown}");
    let results = std::fs::read_to_string(folder.path().join("out.csv")).unwrap();
    assert_eq!(results, price(std::fs::read(path("market")).unwrap()).stdout);
}
