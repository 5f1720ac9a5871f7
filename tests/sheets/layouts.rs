//! One small chain in invented layouts: each gives the clean file's volatilities, or names the flag it needs.

use std::sync::LazyLock;

use crate::run::{Run, run};

const MARKET: &str = "--spot 52.3 --rate 4% --valuation-date 2027-01-04";
const CLEAN: &str = "\
type,strike,expiry,bid,ask
call,50,2027-03-19,4.14,4.23
put,50,2027-03-19,1.53,1.57
call,55,2027-03-19,1.55,1.65
put,55,2027-03-19,3.9,3.99
";
static EXPECTED: LazyLock<Vec<f64>> = LazyLock::new(|| implied("", CLEAN).numbers("implied_volatility"));

fn implied(flags: &str, input: &str) -> Run {
    run(&format!("implied - --format csv {MARKET} {flags}"), input)
}

#[track_caller]
fn assert_clean(output: Run, order: [usize; 4]) {
    assert_eq!(output.status, 0, "{}", output.stderr);
    assert_eq!(output.numbers("implied_volatility"), order.map(|row| EXPECTED[row]));
}

#[track_caller]
fn assert_reads(flags: &str, input: &str) {
    assert_clean(implied(flags, input), [0, 1, 2, 3]);
}

/// The clean rows under another header, each made from its type's letter, strike, bid and ask.
fn stacked(header: &str, row: impl Fn(char, u32, f64, f64) -> String) -> String {
    let rows = [('C', 50, 4.14, 4.23), ('P', 50, 1.53, 1.57), ('C', 55, 1.55, 1.65), ('P', 55, 3.9, 3.99)];
    rows.into_iter().fold(format!("{header}\n"), |text, (a, b, c, d)| text + &row(a, b, c, d) + "\n")
}

#[test]
fn stacked_layouts_need_no_flag() {
    let layouts = [
        stacked("ticker,bid_price,ask_price", |t, k, b, a| format!("O:XYZ270319{t}000{k}000,{b},{a}")),
        stacked("Type,Flag,K,Expires,Offer,Bid", |t, k, b, a| format!("Weekly,{t},{k},19MAR27,{a},{b}")),
        stacked("putCall|strikePrice|daysToExpiration|mark|bid|ask", |t, k, b, a| {
            format!("{t}|{k}|74|9|{b}|{a}")
        }),
        stacked("underlying,right,strike,expiration,bid,ask", |t, k, b, a| {
            format!("XYZ,{t},{k},1805414400,{b},{a}")
        }),
        stacked("OPTION_TYP,STRIKE_PR,EXPIRY_DT,Mid", |t, k, b, a| {
            format!("{t}E,{k},19-Mar-27,{:.3}", (b + a) / 2.0)
        }),
        stacked("cp,strike,T,maturity,bid,ask", |t, k, b, a| {
            format!("{t},${k},0.9,\"Friday, March 19, 2027\",{b},{a}")
        }),
        stacked("side,price,bid_px_00,ask_px_00,bid_sz_00,symbol", |t, k, b, a| {
            format!("N,9,{b},{a},1,XYZ   270319{t}000{k}000")
        }),
        stacked("PX_BID,PX_ASK,OPT_STRIKE_PX,OPT_EXPIRE_DT,OPT_PUT_CALL", |t, k, b, a| {
            format!("{b},{a},{k},3/19/2027,{t}")
        }),
        stacked("details.ticker,last_quote.bid,last_quote.ask,underlying.quote.bid", |t, k, b, a| {
            format!("O:XYZ270319{t}000{k}000,{b},{a},52.29")
        }),
        stacked("right,strike,expiration,bid,ask", |t, k, b, a| format!("{t},{k}.0,20270319.0,{b},{a}")),
        stacked("Symbol,Bid,Ask", |t, k, b, a| format!("-XYZ270319{t}{k},{b},{a}")),
    ];
    layouts.iter().for_each(|layout| assert_reads("", layout));
}

#[test]
fn sides_are_found_by_names_banners_or_prices() {
    let calls_left = "4.14,4.23,50,1.53,1.57\n1.55,1.65,55,3.9,3.99\n";
    let puts_left = "1.53,1.57,50,4.14,4.23\n3.9,3.99,55,1.55,1.65\n";
    let layouts = [
        ("Call Bid,Call Ask,Strike,Put Bid,Put Ask", calls_left),
        ("cBidPx,cAskPx,strike,pBidPx,pAskPx", calls_left),
        ("bid_put,ask_put,strike,bid_call,ask_call", puts_left),
        ("Bid,Ask,Strike,Bid.1,Ask.1", calls_left),
        ("Bid,Ask,Strike,Bid,Ask", puts_left),
        ("Puts,,,Calls,\nBid,Ask,Strike,Bid,Ask", puts_left),
        ("Strike,Call,Put", "50,4.185,1.55\n55,1.6,3.945\n"),
    ];
    for (header, rows) in layouts {
        let output = implied("--days 74", &format!("{header}\n{rows}"));
        assert_eq!(output.column("type"), ["call", "put", "call", "put"], "{header}");
        assert_clean(output, [0, 1, 2, 3]);
    }
    let lone = implied("--days 74", "Bid,Ask,Strike,Bid,Ask\n4.14,4.23,50,1.53,1.57\n");
    assert!(lone.stderr.contains("nothing says which side is which"), "{}", lone.stderr);
}

#[test]
fn section_lines_give_the_type_and_the_expiry() {
    let (calls, puts) = ("50,4.14,4.23\n55,1.55,1.65\n", "50,1.53,1.57\n55,3.9,3.99\n");
    let header = "Strike,Bid,Ask";
    let layouts = [
        ("", format!("XYZ options expiring 19 March 2027\nCalls\n{header}\n{calls}\nPuts\n{header}\n{puts}")),
        ("", format!("{header}\n\"March 19, 2027\",,\nCALLS,,\n{calls}PUTS,,\n{puts}Total,,\n")),
        ("--type call --days 74", format!("{header}\n{calls}Puts\n{puts}Underlying price,52.3\n")),
    ];
    for (flags, layout) in layouts {
        assert_clean(implied(flags, &layout), [0, 2, 1, 3]);
    }
}

#[test]
fn footers_are_left_out_aloud_but_broken_rows_are_kept() {
    let footers = "Quotes are delayed, by 15 minutes\nAs of January 4, 2027\nTotal,,,11.12,11.44\n-----\n";
    let output = implied("", &format!("{CLEAN}{footers}"));
    assert!(output.stderr.contains("3 lines are no contracts, and are left out; the first is line 6"));
    assert_clean(output, [0, 1, 2, 3]);
    let sums =
        "Desk,Strike,Call,Put\na,50,4.185,1.55\n# puts checked\nb,55,1.6,3.945\nTotal,105,5.785,5.495\n";
    assert_reads("--days 74", sums);
    let puts =
        implied("--type put --days 74", "Strike,Mid\n50,1.55\n# no calls\n55,3.945\nCalls are not listed\n");
    assert_eq!(puts.numbers("implied_volatility"), [EXPECTED[1], EXPECTED[3]]);
    implied("", &CLEAN.replacen('\n', "\n,USD,date,USD,USD\n", 1)).assert_refused("if this line gives units");
    let broken = implied("", &format!("{CLEAN}put\nput,50\n,50,,,\na,b,c,d,e\n"));
    assert_eq!(broken.column("status")[4..], ["invalid"; 4]);
    implied("", &format!("{CLEAN}type,strike,expiry,ask,bid\n"))
        .assert_refused("line 6 starts a table with other");
}

#[test]
fn unknown_names_say_which_flag_they_need() {
    let row = |t, k, b, a| format!("{t};{k};19.03.2027;{b};{a}").replace('.', ",").replace(",03,", ".03.");
    let german = stacked("Art;Basispreis;Verfall;Geld;Brief", row);
    implied("", &german).assert_refused("--column TERM=HEADER");
    let flags = "--column strike=Basispreis --column expiry=verfall --column bid=Geld";
    implied(flags, &german).assert_refused("--column ask=HEADER");
    assert_reads(&format!("{flags} --column ask=5"), &german);

    let last =
        stacked("type,strike,days,Last Price", |t, k, b, a| format!("{t},{k},74,{:.1}", 50.0 * (b + a)));
    implied("", &last).assert_refused("--column 'quote=Last Price'");
    assert_reads("--column quote=Last~Price --scale quote=1/100", &last);
    implied("--column quote=Close", &last).assert_refused("names no column; there are `type`, `strike`");
    implied("--column qoute=Last", &last).assert_refused("`quote`");
    implied("--scale rate=0.01", CLEAN).assert_refused("none is read for rate");
    implied("--scale strike=0", CLEAN).assert_refused("positive");
}

#[test]
fn a_column_goes_before_a_flag_and_a_flag_before_a_symbol() {
    let overruled = implied("--strike 90", CLEAN);
    assert!(overruled.stderr.contains("add --column strike="), "{}", overruled.stderr);
    assert_clean(overruled, [0, 1, 2, 3]);
    let row = |t, k, b, a| format!("XYZ280121{t}00099000,{k},1,{b},{a}");
    assert_reads("--expiry 2027-03-19", &stacked("id,strike,K,bid,ask", row));
    let row = |t, k, b, a| format!("{t},{k},2027-03-19,300,{:.3},1,2", (b + a) / 2.0);
    assert_reads("", &stacked("type,strike,expiry,days,quote,bid,ask", row));
}

#[test]
fn days_stand_in_for_dates_that_have_no_valuation_date() {
    let input =
        stacked("type,strike,expiry,dte,bid,ask", |t, k, b, a| format!("{t},{k},2027-03-19,74,{b},{a}"));
    assert_clean(run("implied - --format csv --spot 52.3 --rate 4%", input), [0, 1, 2, 3]);
}

#[test]
fn a_row_without_a_usable_quote_is_undetermined() {
    let rows = ["", "-", "N/A", "nan", "-1", "0"].map(|cell| format!("put,50,{cell}\n")).concat();
    let output = implied("--days 74", &format!("type,strike,quote\n{rows}"));
    assert_eq!((output.status, output.column("status")), (0, vec!["undetermined".to_owned(); 6]));
    implied("--days 74", "type,strike,bid,ask\nput,50,abc,2\n").assert_refused("bid `abc` is not a number");
}

#[test]
fn flags_alone_take_a_bid_and_an_ask() {
    let output = run(
        &format!("implied --format csv {MARKET} --type put --strike 50 --days 74 --bid 1.53 --ask 1.57"),
        "",
    );
    assert_eq!(output.numbers("implied_volatility"), [EXPECTED[1]]);
}
