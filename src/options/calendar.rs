//! Calendar dates as times.

/// Days from a fixed day long ago; `None` if the calendar has no such date.
pub(crate) fn day_number(year: i64, month: i64, day: i64) -> Option<i64> {
    // Years start in March here, so that a leap day comes last. Month 13 is the next January.
    let first_of = |month: i64| {
        let (year, month) = if month <= 2 { (year - 1, month + 9) } else { (year, month - 3) };
        365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5
    };
    let exists = (1..=12).contains(&month) && (1..=first_of(month + 1) - first_of(month)).contains(&day);
    exists.then(|| first_of(month) + day)
}

/// Years from one day number to another, as Actual/365.
pub(crate) fn years_between(from: i64, to: i64) -> f64 {
    (to - from) as f64 / 365.0
}
