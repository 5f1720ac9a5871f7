//! Calendar dates in the forms that spreadsheets write.

use crate::options::calendar::day_number;
use crate::report::words::quoted;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// What comes first in a date such as `03/04/2027`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum DateOrder {
    /// 03/04/2027 is 3 April
    Dmy,
    /// 03/04/2027 is 4 March
    Mdy,
}

/// Days from a fixed day long ago; `None` if `text` does not have the form of a date.
pub(super) fn parse_date(text: &str, order: Option<DateOrder>) -> Result<Option<i64>, String> {
    // Most times are numbers of years; only a date such as 20270319 has the form of one.
    if text.len() != 8 && text.parse::<f64>().is_ok() {
        return Ok(None);
    }
    let refuse = |reason: &str| Err(format!("{} {reason}", quoted(text)));
    let (date, time) = split_time(text);
    let parts: Vec<&str> = if date.len() == 8 && date.bytes().all(|byte| byte.is_ascii_digit()) {
        vec![&date[..4], &date[4..6], &date[6..]]
    } else {
        date.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).collect()
    };
    let [first, second, third] = parts[..] else { return Ok(None) };
    let whole = |part: &str| part.parse::<u16>().ok().map(i64::from);
    let (year, month, day) = match (whole(first), whole(second), whole(third)) {
        (Some(year), month, Some(day)) if first.len() == 4 => {
            (year, month.or_else(|| month_named(second)), day)
        }
        (None, Some(day), Some(year)) => (year, month_named(first), day),
        (Some(day), None, Some(year)) => (year, month_named(second), day),
        (Some(a), Some(b), Some(year)) => match order {
            Some(DateOrder::Dmy) => (year, Some(b), a),
            Some(DateOrder::Mdy) => (year, Some(a), b),
            // Where dates have points, the day comes first.
            None if a > 12 || a == b || date.contains('.') => (year, Some(b), a),
            None if b > 12 || year < 1000 => (year, Some(a), b),
            None => {
                return refuse(
                    "is ambiguous: the day or the month may come first; \
                     write the date as YYYY-MM-DD, or give --date-order dmy or --date-order mdy",
                );
            }
        },
        _ => return Ok(None),
    };
    let Some(month) = month else { return Ok(None) };
    if !(1000..=9999).contains(&year) {
        return refuse("needs a year of four digits; write the date as YYYY-MM-DD");
    }
    let Some(days) = day_number(year, month, day) else { return refuse("is not a date in the calendar") };
    if !time.chars().all(|c| matches!(c, '0' | ':' | '.' | '+' | 'Z')) {
        return refuse("has a time of day, but dates count whole days; give the date alone, or years");
    }
    Ok(Some(days))
}

/// `2027-03-04T00:00` as its date and its time.
fn split_time(text: &str) -> (&str, &str) {
    let start = text.find(':').and_then(|colon| text[..colon].rfind([' ', 'T']));
    start.map_or((text, ""), |start| (&text[..start], &text[start + 1..]))
}

fn month_named(name: &str) -> Option<i64> {
    let name = name.to_ascii_lowercase();
    (1..).zip(MONTHS).find(|(_, month)| name.len() >= 3 && month.starts_with(&name)).map(|(number, _)| number)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(text: &str) -> i64 {
        parse_date(text, None).unwrap().unwrap()
    }

    #[test]
    fn every_spelling_gives_the_same_day() {
        let spellings = "2027/3/19|20270319|19.03.2027|19/03/2027|3/19/2027|19-Mar-2027|March 19, 2027|\
                         2027-MAR-19|2027-03-19 00:00:00|2027-03-19T00:00:00.000Z";
        for text in spellings.split('|') {
            assert_eq!(days(text), days("2027-03-19"), "{text}");
        }
        assert_eq!(parse_date("03/04/2027", Some(DateOrder::Mdy)), Ok(Some(days("2027-03-04"))));
        assert_eq!(parse_date("03/04/2027", Some(DateOrder::Dmy)), Ok(Some(days("2027-04-03"))));
    }

    #[test]
    fn leap_years_are_counted() {
        assert_eq!(days("2028-03-01") - days("2028-02-28"), 2);
        assert_eq!(days("2100-03-01") - days("2100-02-28"), 1);
        assert_eq!(days("2000-01-01") - days("1970-01-01"), 10_957);
    }

    #[test]
    fn doubtful_dates_are_refused_with_the_cause() {
        let cases = [
            ("03/04/2027", "ambiguous"),
            ("19/03/27", "four digits"),
            ("2027-02-29", "calendar"),
            ("2027-12-32", "calendar"),
            ("2027-13-01", "calendar"),
            ("2027-03-19 16:00", "time of day"),
        ];
        for (text, cause) in cases {
            assert!(parse_date(text, None).unwrap_err().contains(cause), "{text}");
        }
    }

    #[test]
    fn numbers_are_not_dates() {
        for text in ["0.5", "1.5e-3", "2,5E-01", "-1", "46000", "soon"] {
            assert_eq!(parse_date(text, None), Ok(None), "{text}");
        }
    }
}
