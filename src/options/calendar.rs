//! Dates in the forms that people and vendors write, and the years between them.

use crate::report::words::quoted;

const MONTHS: &str = "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
/// Hours east of Greenwich. Another name, such as `ET` or `US/Eastern`, leaves the offset unknown.
const ZONES: [(&str, i8); 12] = [
    ("z", 0),
    ("utc", 0),
    ("gmt", 0),
    ("cet", 1),
    ("cest", 2),
    ("jst", 9),
    ("est", -5),
    ("edt", -4),
    ("cst", -6),
    ("cdt", -5),
    ("pst", -8),
    ("pdt", -7),
];
const SECONDS_A_DAY: f64 = 86_400.0;
/// Actual/365.
pub(crate) const DAYS_A_YEAR: f64 = 365.0;
/// As in POSIX, `69` is 1969 and `68` is 2068.
const FIRST_SHORT_YEAR: i64 = 69;

/// What comes first in a date such as `03/04/27`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum DateOrder {
    /// 03/04/2027 is 3 April
    Dmy,
    /// 03/04/2027 is 4 March
    Mdy,
    /// 27-04-03 is 3 April
    Ymd,
}

/// A date, perhaps with a time of day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Date {
    /// Days from a fixed day long ago.
    day: i64,
    time: Option<TimeOfDay>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct TimeOfDay {
    seconds: f64,
    /// Seconds east of Greenwich, if that is known.
    offset: Option<f64>,
}

impl Date {
    /// Programs write a plain date as its midnight, so midnight counts as no time of day.
    fn new(day: i64, time: Option<TimeOfDay>) -> Self {
        Self { day, time: time.filter(|time| time.seconds != 0.0) }
    }

    /// Actual/365. Times of day count only if both dates have one, and zones only if both times have one.
    pub(crate) fn years_since(self, start: Self) -> f64 {
        let seconds = self.time.zip(start.time).map_or(0.0, |(end, start)| {
            end.seconds - start.seconds - end.offset.zip(start.offset).map_or(0.0, |(end, start)| end - start)
        });
        ((self.day - start.day) as f64 + seconds / SECONDS_A_DAY) / DAYS_A_YEAR
    }

    /// Whether both fall on one day, with no way to tell the hours between them.
    pub(crate) fn hides_hours_since(self, start: Self) -> bool {
        self.day == start.day && self.time.zip(start.time).is_none()
    }
}

/// Why text with the form of a date names no single day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateError {
    Ambiguous,
    NotInCalendar,
}

impl DateError {
    /// The reason, to follow the name of a term.
    pub(crate) fn explain(self, text: &str) -> String {
        let reason = match self {
            Self::Ambiguous => "is ambiguous: the day or the month may come first; write it as YYYY-MM-DD",
            Self::NotInCalendar => "is not a date in the calendar",
        };
        format!("{} {reason}", quoted(text))
    }
}

/// `None` if `text` does not have the form of a date. `order` settles what the text leaves open.
pub(crate) fn parse_date(text: &str, order: Option<DateOrder>) -> Result<Option<Date>, DateError> {
    // pandas writes a column of 20270319 so, once any of its cells is empty.
    let text = text
        .strip_suffix(".0")
        .filter(|digits| digits.len() == 8 && !digits.contains(['.', '-', '/']))
        .unwrap_or(text);
    // Most times are numbers of years, which have at most one point.
    let mut marks = text.bytes().filter(|byte| !byte.is_ascii_digit());
    match (marks.next(), marks.next()) {
        (None, _) if text.len() != 8 => return Ok(from_unix_time(text)),
        (Some(_), None) => return Ok(None),
        _ => {}
    }
    let Some((fields, time)) = split(text) else { return Ok(None) };
    let (year, month, day) = match fields {
        Fields::Settled(year, month, day) => (year, month, day),
        Fields::Open { numbers: [a, b, c], shown, usual } => match order.or(shown).or(usual) {
            Some(DateOrder::Ymd) if c < 100 => (a, b, c),
            Some(DateOrder::Dmy) => (c, b, a),
            Some(DateOrder::Mdy) => (c, a, b),
            _ => return Err(DateError::Ambiguous),
        },
    };
    let century = match year {
        0..FIRST_SHORT_YEAR => 2000,
        FIRST_SHORT_YEAR..100 => 1900,
        _ => 0,
    };
    let day = day_number(century + year, month, day).ok_or(DateError::NotInCalendar)?;
    Ok(Some(Date::new(day, time)))
}

/// Whether `text` has the form of a date, be it a possible one or not. A bare number does not.
pub(crate) fn looks_like_date(text: &str) -> bool {
    text.parse::<f64>().is_err() && split(text.trim()).is_some()
}

/// The order that a date such as `21/12/2026` gives away.
pub(crate) fn order_shown(text: &str) -> Option<DateOrder> {
    match split(text)?.0 {
        Fields::Open { shown, .. } => shown,
        Fields::Settled(..) => None,
    }
}

/// The three numbers of a date.
enum Fields {
    /// Year, month and day.
    Settled(i64, i64, i64),
    /// In an order that a number above 12 has `shown`, or that is `usual` for the form, or in doubt.
    Open { numbers: [i64; 3], shown: Option<DateOrder>, usual: Option<DateOrder> },
}

fn split(text: &str) -> Option<(Fields, Option<TimeOfDay>)> {
    // A short cut for the commonest form.
    if let [_, _, _, _, b'-', _, _, b'-', _, _] = text.as_bytes()
        && let (Ok(year), Ok(month), Ok(day)) = (text[..4].parse(), text[5..7].parse(), text[8..].parse())
    {
        return Some((Fields::Settled(year, month, day), None));
    }
    // Vendors add remarks, as in `2027-03-19 (w)`.
    let text = text.split_once(" (").filter(|_| text.ends_with(')')).map_or(text, |(date, _)| date);
    let Some(colon) = text.find(':') else { return Some((fields(text)?, None)) };
    let date = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let time = time_of_day(&text[date.len()..])?;
    Some((fields(date.strip_suffix('T').unwrap_or(date))?, Some(time)))
}

fn fields(text: &str) -> Option<Fields> {
    let (mut parts, mut gaps, mut count) = ([""; 3], [""; 3], 0);
    let mut rest = text;
    while !rest.is_empty() {
        let is_number = rest.starts_with(|c: char| c.is_ascii_digit());
        let is_alike = |byte: &u8| if is_number { byte.is_ascii_digit() } else { byte.is_ascii_alphabetic() };
        let (word, after) = rest.split_at(rest.bytes().take_while(is_alike).count());
        rest = after.trim_start_matches(['-', '/', '.', ',', ' ', '\'', '’', '\u{a0}']);
        if word.is_empty() {
            return None;
        }
        if is_number || !is_filler(word) {
            *parts.get_mut(count)? = word;
            gaps[count] = &after[..after.len() - rest.len()];
            count += 1;
        }
    }
    let number = |part: &str| part.parse::<i64>().ok();
    if count == 1 && parts[0].len() == 8 {
        let digits = number(parts[0])?;
        return Some(Fields::Settled(digits / 10_000, digits / 100 % 100, digits % 100));
    }
    let [first, second, third] = parts;
    let short = |part: &str| number(part).filter(|_| part.len() <= 2);
    let year = |part: &str| number(part).filter(|_| matches!(part.len(), 2 | 4));
    if let Some(month) = position_in(MONTHS, first) {
        return Some(Fields::Settled(year(third)?, month, short(second)?));
    }
    if let Some(month) = position_in(MONTHS, second) {
        let (year_part, day) = if first.len() == 4 { (first, third) } else { (third, first) };
        return Some(Fields::Settled(year(year_part)?, month, short(day)?));
    }
    if gaps[0] != gaps[1] || !matches!(gaps[0], "-" | "/" | "." | ". " | " ") {
        return None;
    }
    if first.len() == 4 {
        return Some(Fields::Settled(year(first)?, short(second)?, short(third)?));
    }
    let numbers @ [a, b, c] = [short(first)?, short(second)?, year(third)?];
    // `27-03-19` may be an ISO date cut short.
    let may_start_with_year = gaps[0] == "-" && c < 100 && b <= 12;
    let shown = match (a > 12, b > 12) {
        (_, true) => Some(DateOrder::Mdy),
        (true, _) if !may_start_with_year => Some(DateOrder::Dmy),
        _ => None,
    };
    // Where dates have points, the day comes first.
    let is_day_first = gaps[0].starts_with('.') || (a == b && !may_start_with_year);
    Some(Fields::Open { numbers, shown, usual: is_day_first.then_some(DateOrder::Dmy) })
}

/// A weekday, the ending of an ordinal, or the `at` before a time.
fn is_filler(word: &str) -> bool {
    ["st", "nd", "rd", "th", "at"].iter().any(|filler| word.eq_ignore_ascii_case(filler))
        || position_in(WEEKDAYS, word).is_some()
}

/// The place, from 1, of the name that `word` spells or abbreviates.
fn position_in(names: &str, word: &str) -> Option<i64> {
    if word.len() < 3 || word.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let matches = |name: &str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    (1..).zip(names.split(' ')).find(|&(_, name)| matches(name)).map(|(place, _)| place)
}

/// `16:00`, `4:15 PM EST` or `20:59:39.112+00:00`.
fn time_of_day(text: &str) -> Option<TimeOfDay> {
    let suffix = text.trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, ':' | '.'));
    let mut parts = text[..text.len() - suffix.len()].split(':').map(|part| part.parse::<f64>().ok());
    let (hours, minutes, seconds) = (parts.next()??, parts.next()??, parts.next().unwrap_or(Some(0.0))?);
    let suffix = suffix.trim().to_ascii_lowercase();
    let (hours, zone) = match suffix.split_at_checked(2) {
        Some(("am", zone)) => (hours % 12.0, zone),
        Some(("pm", zone)) => (hours % 12.0 + 12.0, zone),
        _ => (hours, suffix.as_str()),
    };
    let (name, shift) = zone.split_at(zone.find(['+', '-']).unwrap_or(zone.len()));
    let offset = match shift.replace(':', "").parse::<i16>() {
        Ok(hours) if shift.len() <= 3 => Some(3600.0 * f64::from(hours)),
        Ok(packed) => Some(3600.0 * f64::from(packed / 100) + 60.0 * f64::from(packed % 100)),
        Err(_) if shift.is_empty() && !name.contains(|c: char| c.is_ascii_digit()) => {
            ZONES.iter().find(|zone| zone.0 == name.trim()).map(|zone| 3600.0 * f64::from(zone.1))
        }
        Err(_) => return None,
    };
    let is_sound = hours <= 24.0 && minutes < 60.0 && seconds < 61.0 && parts.next().is_none();
    is_sound.then_some(TimeOfDay { seconds: 3600.0 * hours + 60.0 * minutes + seconds, offset })
}

/// Seconds or milliseconds since 1970, known by their ten or thirteen digits.
fn from_unix_time(digits: &str) -> Option<Date> {
    let whole = digits.get(..10).filter(|_| matches!(digits.len(), 10 | 13))?.parse::<u32>().ok()?;
    let (days, seconds) = (whole / SECONDS_A_DAY as u32, f64::from(whole) % SECONDS_A_DAY);
    let time = TimeOfDay { seconds, offset: Some(0.0) };
    Some(Date::new(day_number(1970, 1, 1)? + i64::from(days), Some(time)))
}

/// Days from a fixed day long ago; `None` if the calendar has no such date.
fn day_number(year: i64, month: i64, day: i64) -> Option<i64> {
    // Years start in March here, so that a leap day comes last. Month 13 is the next January.
    let first_of = |month: i64| {
        let (year, month) = if month <= 2 { (year - 1, month + 9) } else { (year, month - 3) };
        365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5
    };
    let exists = year >= 1000
        && (1..=12).contains(&month)
        && (1..=first_of(month + 1) - first_of(month)).contains(&day);
    exists.then(|| first_of(month) + day)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn date(text: &str) -> Date {
        parse_date(text, None).unwrap().unwrap_or_else(|| panic!("{text}"))
    }

    #[track_caller]
    fn assert_hours(start: &str, end: &str, expected: f64) {
        let hours = date(end).years_since(date(start)) * DAYS_A_YEAR * 24.0;
        assert!((hours - expected).abs() < 1e-9, "{start} to {end}: {hours}");
    }

    #[test]
    fn every_spelling_gives_the_same_day() {
        let spellings = "2027/3/19|20270319|19.03.2027|19. 3. 2027|19/03/2027|3/19/2027|19-Mar-2027|2027-MAR-19|\
                         March 19, 2027|2027-03-19 00:00:00|2027-03-19T00:00:00.000Z|Fri Mar 19 2027|19MAR27|\
                         Friday, March 19th, 2027|03/19/27|03-19-27|19-Mar-27|Mar19'27|2027-03-19 (w)|\
                         3/19/2027 12:00:00 AM|1805414400|1805414400000";
        for text in spellings.split('|') {
            assert_eq!(date(text), date("2027-03-19"), "{text}");
        }
        assert_eq!(date("03.04.2027"), date("2027-04-03"));
        assert_eq!(date("15-Jan-99"), date("1999-01-15"));
        assert_eq!(parse_date("03/04/2027", Some(DateOrder::Mdy)), Ok(Some(date("2027-03-04"))));
        assert_eq!(parse_date("03/04/2027", Some(DateOrder::Dmy)), Ok(Some(date("2027-04-03"))));
        assert_eq!(parse_date("27-04-03", Some(DateOrder::Ymd)), Ok(Some(date("2027-04-03"))));
    }

    #[test]
    fn leap_years_are_counted() {
        assert_hours("2028-02-28", "2028-03-01", 48.0);
        assert_hours("2100-02-28", "2100-03-01", 24.0);
        assert_hours("1970-01-01", "2000-01-01", 24.0 * 10_957.0);
    }

    #[test]
    fn times_of_day_count_only_in_pairs() {
        assert_hours("2027-01-04 09:30", "January 4, 2027 at 4:15 PM", 6.75);
        assert_hours("2027-01-04 20:00:00+00:00", "2027-01-04 4:00pm EST", 1.0);
        assert_hours("2027-01-04T12:00+05:30", "2027-01-04T12:00-0400", 9.5);
        assert_hours("2027-01-04 16:00", "2027-01-06", 48.0);
        assert!(date("2027-01-04").hides_hours_since(date("2027-01-04 10:00")));
        assert!(!date("2027-01-04 10:00").hides_hours_since(date("2027-01-04 10:00")));
    }

    #[test]
    fn doubtful_dates_are_refused_with_the_cause() {
        for text in ["03/04/2027", "03/04/27", "27-03-19"] {
            assert_eq!(parse_date(text, None), Err(DateError::Ambiguous), "{text}");
        }
        for text in ["2027-02-29", "2027-12-32", "2027-13-01", "19/19/2027", "01000319"] {
            assert_eq!(parse_date(text, None), Err(DateError::NotInCalendar), "{text}");
        }
    }

    #[test]
    fn numbers_and_sums_are_not_dates() {
        for text in
            ["", "0.5", "1.5e-3", "2,5E-01", "-1", "46000", "soon", "1.5-20", "30/365/2", "0.5:7", "1/12"]
        {
            assert_eq!(parse_date(text, None), Ok(None), "{text}");
        }
        assert!(looks_like_date("2027-13-01") && !looks_like_date("10000000"));
    }
}
