//! Columns whose numbers are probably not in the unit of their term.
//!
//! Each number alone would give a price, so a column is judged by its name and by all its cells together.
//! The rules lean towards doubt, since a flag settles a doubt and nothing reveals a wrong price.

use super::survey::{Numbers, Profile};
use super::term::{Heading, Rank, Term};
use crate::options::text::{LARGEST_RATE, LARGEST_VOLATILITY};
use crate::report::number::short;
use crate::report::words::quoted;

/// Typical strikes of a chain are never this many times the typical spot. Cents make it 100.
const LARGEST_STRIKE_RATIO: f64 = 30.0;
/// Strikes in cents or in thousandths are at least this large.
const SMALLEST_SCALED_STRIKE: f64 = 500.0;
/// In years: the longest expiry of most listed options, and the longest that is usual in a study.
const LONGEST_LISTED: f64 = 3.0;
const LONGEST_USUAL: f64 = 10.0;

/// Spreadsheets store the days of the years 1954 to 2119 as these numbers.
pub(super) const DATE_SERIALS: std::ops::Range<f64> = 20_000.0..80_000.0;

/// How a column's numbers become a term's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    AsWritten,
    /// The header says so.
    Percent,
    /// Most numbers are too large for fractions, so the others are not believed either, unless they are small.
    PerhapsPercent,
    Scaled(f64),
}

impl Unit {
    pub(super) fn of(term: Term, heading: &Heading, profile: &Profile, scale: Option<f64>) -> Self {
        let too_large = profile.numbers.too_large[usize::from(term == Term::Volatility)];
        match scale {
            Some(factor) => Self::Scaled(factor),
            None if term.is_fraction() && heading.is_percent => Self::Percent,
            None if term.is_fraction() && 2 * too_large > profile.filled => Self::PerhapsPercent,
            None => Self::AsWritten,
        }
    }
}

/// The largest fraction that is believed in a column that is [`Unit::PerhapsPercent`].
pub(super) fn largest_among_percentages(term: Term) -> f64 {
    (if term == Term::Volatility { LARGEST_VOLATILITY } else { LARGEST_RATE }) / 5.0
}

/// Whether the columns are those of a market's quotes, and so of listed options.
pub(super) fn is_listed(headings: &[Heading]) -> bool {
    headings.iter().any(|heading| {
        heading.term.is_some_and(|(term, rank)| matches!(term, Term::Bid | Term::Ask) || rank == Rank::Hint)
            || heading.key.starts_with("openint")
            || heading.key == "oi"
    })
}

/// Whether a column `Vol` counts the contracts traded.
pub(super) fn is_volume(heading: &Heading, profile: &Profile, headings: &[Heading]) -> bool {
    heading.key == "vol"
        && !heading.is_percent
        && profile.is_whole()
        && headings.iter().all(|other| other.key != "volume")
        && (is_listed(headings) || (profile.numbers.count >= 3 && profile.numbers.most >= 2.0))
}

pub(super) fn volume_doubt(name: &str) -> String {
    format!(
        "the column {} is ambiguous: it has only whole numbers, so it looks like the volume traded; give \
         --column volatility=HEADER or --volatility, or --scale volatility=0.01 if it is a percentage",
        quoted(name)
    )
}

/// Why the expiries look like days.
pub(super) fn days_doubt(
    name: &str,
    heading: &Heading,
    profile: &Profile,
    is_listed: bool,
) -> Option<String> {
    let Numbers { count, least, most, strange_as_years: strange, .. } = profile.numbers;
    let looks_like_days = match (profile.is_whole(), heading.rank(Term::Expiry)) {
        (true, _) if is_listed => most > LONGEST_LISTED,
        (true, Some(Rank::Own)) => strange >= 2,
        (true, _) => strange > 0 || least > LONGEST_USUAL,
        (false, Some(Rank::Own)) if !is_listed => false,
        (false, _) => 2 * strange > count,
    };
    // A spreadsheet's serial numbers for dates get their own message, row by row.
    (looks_like_days && !heading.says_years && least < DATE_SERIALS.start).then(|| {
        format!(
            "the column {} looks like days, not years: it runs from {} to {}; give --column {}, or \
             --scale expiry=1 if it is years",
            quoted(name),
            short(least, 6),
            short(most, 6),
            argument("days", name),
        )
    })
}

/// Why the strikes look like cents or thousandths, or the spot does. `is_deliberate` excuses a lone strike.
pub(super) fn strike_doubt(
    name: &str,
    strikes: &Profile,
    spots: &Numbers,
    is_listed: bool,
    is_deliberate: bool,
) -> Option<String> {
    let ratio = strikes.numbers.geometric_mean() / spots.geometric_mean();
    let Numbers { least, most, .. } = strikes.numbers;
    // Even the lowest strike must be far out, or the column may only have a wide range.
    let is_far = ratio > LARGEST_STRIKE_RATIO && least > spots.least * LARGEST_STRIKE_RATIO / 3.0;
    let is_scaled = if is_listed {
        is_far || ratio < LARGEST_STRIKE_RATIO.recip()
    } else {
        is_far && strikes.is_whole() && least >= SMALLEST_SCALED_STRIKE && !(is_deliberate && least == most)
    };
    is_scaled.then(|| {
        format!(
            "the strikes in the column {} are about {} times the spot, so the two seem to be in different units; \
             give --scale strike={}, or --scale strike=1 if they are meant",
            quoted(name),
            short(ratio, 2),
            short(10f64.powf(-ratio.log10().round()), 1),
        )
    })
}

/// `TERM=HEADER`, as a shell needs it.
pub(super) fn argument(term: &str, name: &str) -> String {
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    if is_plain { format!("{term}={name}") } else { format!("'{term}={name}'") }
}
