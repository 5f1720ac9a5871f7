//! Files as people save them give the clean file's prices, or a message that names the cause.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::run::{price, run};

const HEADER: &str = "type,spot,strike,rate,dividend_yield,volatility,expiry,note";
const CLEAN: &str = "\
type,spot,strike,rate,dividend_yield,volatility,expiry,note
put,1250.5,1300,0.056,0,0.2,0.2,café
call,95.125,100,-0.005,0.02,1.125,1,two words
";
static CLEAN_PRICES: LazyLock<Vec<f64>> = LazyLock::new(|| price(CLEAN).numbers("price"));

#[track_caller]
fn assert_reads_as_clean(flags: &str, input: impl Into<Vec<u8>>) {
    let priced = run(&format!("price - --format csv {flags}"), input);
    assert_eq!((priced.status, priced.numbers("price")), (0, CLEAN_PRICES.clone()), "{}", priced.stderr);
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_separators_and_layouts_give_the_clean_output() {
    let marked = format!("\u{feff}{CLEAN}");
    let quoted: String = CLEAN.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect();
    let texts = [
        marked.clone(),
        quoted,
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace("café\n", "café,\n").replace("words\n", "words,\n"),
        CLEAN.replace('\n', "\n\n,,,,,,,\n  \n"),
        format!(
            "sep=;\nBook of options, by strike; rate\n\nExported;2027-01-01\n{}",
            CLEAN.replace(',', ";")
        ),
        format!("```csv\n{CLEAN}# checked\n```\n"),
    ];
    let encoded = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&CLEAN.replace(',', "\t"), u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
    ];
    let clean = price(CLEAN).stdout;
    for input in texts.into_iter().map(String::into_bytes).chain(encoded) {
        let priced = price(input.clone());
        assert_eq!((priced.status, &priced.stdout), (0, &clean), "{}", String::from_utf8_lossy(&input));
    }
}

#[test]
fn another_code_page_gets_a_warning_until_it_is_named() {
    let input = encoding_rs::WINDOWS_1251.encode(&CLEAN.replace("café", "опцион")).0.into_owned();
    assert_reads_as_clean("", input.clone());
    assert!(price(input.clone()).stderr.contains("--encoding"));
    let named = run("price - --format csv --encoding cp1251", input);
    assert_eq!((named.column("note")[0].as_str(), named.stderr.as_str()), ("опцион", ""));
}

#[test]
fn other_names_and_spellings_give_the_clean_prices() {
    for header in [
        "Type,S,K,r,q,sigma,T,note",
        "PUT/CALL , Spot Price,Strike Price,Rate,Dividend Yield,Vol,Expiry (years),x",
    ] {
        assert_reads_as_clean("", CLEAN.replace(HEADER, header));
    }
    assert_reads_as_clean(
        "",
        format!("{HEADER}\nP,\"$1,250.50\",1.3E+03,5.6%,,20 %,.2\n CALL ,95.125,100,−0.5%,2%,112.5%,1,\n"),
    );
    assert_reads_as_clean(
        "",
        "type;S;K;r (%);q %;vol_pct;T\np;1.250,5 €;1 300;5,6;0;20;0,2\nc;95,125;100;-0,5;2;112,5%;1\n",
    );
}

#[test]
fn pairs_may_have_either_decimal_mark_in_a_file_with_commas() {
    let clean =
        price("type,S,K,r,vol,T,cash_dividends\ncall,100,100,0.25:0.01 1.125:0.03,0,1.125,0.5:1.25\n");
    for (curve, dividends) in [("0,25:0,01 1,125:0,03", "0,5:1,25"), ("0.25:0.01 1.125:0.03", "0.5:1.25")] {
        let input = format!("type;S;K;r;vol;T;cash_dividends\ncall;100;100;{curve};0,0;1,125;{dividends}\n");
        assert_eq!(price(input).stdout, clean.stdout.replace(",0,1.125,", ",0.0,1.125,"));
    }
}

#[test]
fn dates_count_as_actual_365() {
    let dated = |first: &str, second: &str| CLEAN.replace("0.2,café", first).replace("1,two words", second);
    assert_reads_as_clean("--valuation-date 2027-01-20", dated("2027-04-03,", "20-Jan-2028,"));
    assert_reads_as_clean(
        "--valuation-date 20/01/2027 --date-order dmy",
        dated("03/04/2027,", "20/01/2028,"),
    );
    let own_days = dated("2028-03-14,2028-01-01", "2028-01-20,").replace("note", "Valuation Date");
    assert_reads_as_clean("--valuation-date 2027-01-20", own_days);
}

#[test]
fn ambiguous_and_broken_cells_are_refused_with_their_cause() {
    let cases = [
        ("put,100,100,0.05,0,0.2,\"1,000\",", "expiry `1,000` is ambiguous"),
        ("put,1,000,1000,0.05,0,0.2,1,x", "has 9 cells"),
        ("put,100,100,0.05,0,0.2,1,5,", "has 9 cells"),
        (
            "put,100,100,0.05,0,20,1,",
            "volatility `20` is ambiguous: as a fraction it means 2000%; write 20% or 0.2",
        ),
        ("put,100,100,0.05,0,0.5:20 1:25,1,", "volatility `20` is ambiguous"),
        ("put,100,100,5,0,0.2,1,", "rate `5` is ambiguous"),
        ("put,100,100,0.05,0,0.2,03/04/2027,", "expiry `03/04/2027` is ambiguous"),
        ("put,100,100,0.05,0,0.2,2027-04-03,", "--valuation-date"),
        ("put,100,100,0.05,0,0.2,46480,", "serial number"),
        ("put,100%,100,0.05,0,0.2,1,", "spot `100%` is not a number"),
        ("put,100,100,,0,0.2,1,", "rate is empty"),
        ("put,100,100,0.05,n/a,0.2,1,", "dividend_yield `n/a`"),
        ("put,100,100,0.05,0,NaN,1,", "not a finite number"),
        ("put,100,100,1:0.05 0.5:0.04,0,0.2,1,", "increasing times"),
        ("Total,100,100,0.05,0,0.2,1,", "neither put nor call"),
    ];
    let priced = price(CLEAN.to_owned() + &cases.map(|(row, _)| row).join("\n"));
    assert_eq!((priced.status, &priced.column("status")[..2]), (2, &["ok".to_owned(), "ok".to_owned()][..]));
    assert_eq!(priced.column("price")[2..], cases.map(|_| ""));
    for (message, (row, cause)) in priced.column("message")[2..].iter().zip(cases) {
        assert!(message.contains(cause), "{row}: {message}");
    }
    let expired = format!("{HEADER}\nput,100,100,0.05,0,0.2,2026-12-31,\n");
    run("price - --valuation-date 2027-01-01", expired).assert_refused("before the valuation date");
}

#[test]
fn a_thousands_separator_is_read_once_the_decimal_mark_is_named() {
    // One number with a point leaves the file's mark in doubt.
    let german = CLEAN.replace(',', ";").replace('.', ",").replace("1300", "1.300").replace("0,02", "0.02");
    price(german.clone()).assert_refused("strike `1.300` is ambiguous");
    assert_reads_as_clean("--decimal comma", german);
    assert_reads_as_clean("--decimal point", CLEAN.replace("1300", "\"1,300\""));
}

#[test]
fn a_row_that_has_lost_a_cell_is_not_read_under_the_wrong_names() {
    let input =
        "type,spot,strike,rate,q,vol,expiry,lots\nput,90,100,0.05,0,0.2,0,2\nput,90,100,0.05,0.2,1,2\n";
    price(input).assert_refused("line 3 is invalid: the row has only 7 of the header's 8 cells");
}

#[test]
fn a_doubtful_header_is_refused_before_any_row_is_priced() {
    let renamed = |old, new| CLEAN.replacen(old, new, 1).into_bytes();
    let cases = [
        (renamed("strike", "stirke"), "strike (is it `stirke`?)"),
        (renamed("expiry", "expiry (months)"), "no column for expiry"),
        (renamed("dividend_yield,volatility", "vol,sigma"), "`vol` and `sigma` both name"),
        (renamed("dividend_yield", "dividend_yeild"), "misspelling of dividend_yield"),
        (renamed("dividend_yield", "Dividend"), "`Dividend` is ambiguous"),
        (renamed(HEADER, ""), "no header"),
        (b"PK\x03\x04\x14\0".to_vec(), "workbook"),
    ];
    for (input, cause) in cases {
        let refused = price(input);
        refused.assert_refused(cause);
        assert_eq!(refused.stdout, "");
    }
    assert!(
        price(renamed("dividend_yield", "annual_dividend")).stderr.contains("`annual_dividend` is not read")
    );
}

#[test]
fn passed_through_text_is_kept_but_cannot_act() {
    let notes =
        ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=A1", "-1.5", "-5%", "007", "a \"b\", c\nd", "\u{1b}[2J"];
    let rows = notes.map(|note| format!("put,90,100,-0.01,0,0.2,0,\"{}\"\n", note.replace('"', "\"\"")));
    let input = format!("{}\n{}", HEADER.replace("note", "=cmd"), rows.concat());
    let priced = price(input.clone());
    let expected =
        ["'=1+1", "'+A1", "'-2+3", "'@SUM(A1)", "'\t=A1", "-1.5", "-5%", "007", "a \"b\", c\nd", "?[2J"];
    assert_eq!(priced.column("'=cmd"), expected);
    assert_eq!(priced.column("rate"), ["-0.01"; 10]);
    assert!(!run("price -", input.clone()).stdout.contains('\u{1b}'));
    let json: serde_json::Value = serde_json::from_str(&run("price - --format json", input).stdout).unwrap();
    assert!(json[0]["=cmd"] == "=1+1" && json[5]["=cmd"] == -1.5 && json[7]["=cmd"] == "007");
}

#[test]
fn every_output_column_has_a_name_of_its_own() {
    let priced = price("type,S,K,r,vol,T,price,Status,input_price,,id,id\nput,90,100,0,0.2,0,a,b,c,d,e,f\n");
    let names =
        "input_input_price,input_Status,input_price,column_10,id,id_12,price,error_estimate,status,message";
    assert_eq!(priced.header(), format!("type,S,K,r,vol,T,{names}"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(617),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_cells_give_well_formed_output(
        rows in prop::collection::vec(prop::collection::vec("[-−+0-9.,:%eE/ \"'€é=T]{0,9}|0,2|1", 6), 50),
    ) {
        let lines: Vec<String> = rows.iter().map(|cells| format!("put;{}", cells.join(";"))).collect();
        let input = format!("type;T;cash_dividends;r;vol;S;K\n{}", lines.join("\n"));
        let priced = run("price - --format csv --tolerance 1e-3 --valuation-date 2027-01-01", input);
        prop_assert!(matches!(priced.status, 0 | 2), "{}", priced.stderr);
        for (status, price) in priced.column("status").iter().zip(priced.column("price")) {
            prop_assert_eq!(status == "invalid", price.parse::<f64>().is_err());
        }
    }
}
