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
/// Listed options run for less than this many years.
const LONGEST_LISTED: f64 = 10.0;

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

/// Whether a column `Vol` counts the contracts traded.
pub(super) fn is_volume(heading: &Heading, profile: &Profile, headings: &[Heading]) -> bool {
    let is_market = |other: &Heading| {
        other.term.is_some_and(|(term, rank)| matches!(term, Term::Bid | Term::Ask) || rank == Rank::Hint)
            || other.key.starts_with("openint")
            || other.key == "oi"
    };
    heading.key == "vol"
        && !heading.is_percent
        && profile.is_whole()
        && headings.iter().all(|other| other.key != "volume")
        && (headings.iter().any(is_market) || (profile.numbers.count >= 3 && profile.numbers.most >= 2.0))
}

pub(super) fn volume_doubt(name: &str) -> String {
    format!(
        "the column {} is ambiguous: it has only whole numbers, so it looks like the volume traded; give \
         --column volatility=HEADER or --volatility, or --scale volatility=0.01 if it is a percentage",
        quoted(name)
    )
}

/// Why the expiries look like days.
pub(super) fn days_doubt(name: &str, heading: &Heading, profile: &Profile) -> Option<String> {
    let Numbers { count, least, most, strange_as_years: strange, .. } = profile.numbers;
    let looks_like_days = if heading.rank(Term::Expiry) == Some(Rank::Own) {
        profile.is_whole() && strange >= 2 && least < most
    } else {
        (profile.is_whole() && (strange > 0 || least > LONGEST_LISTED))
            || (2 * strange > count && most > 3.0 * LONGEST_LISTED)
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

/// Why the strikes look like cents or thousandths. A lone strike under its own name may be meant as it is.
pub(super) fn strike_doubt(
    name: &str,
    is_deliberate: bool,
    strikes: &Profile,
    spots: &Numbers,
) -> Option<String> {
    let ratio = strikes.numbers.geometric_mean() / spots.geometric_mean();
    let Numbers { least, most, .. } = strikes.numbers;
    let is_scaled = strikes.is_whole()
        && ratio > LARGEST_STRIKE_RATIO
        && least >= SMALLEST_SCALED_STRIKE.max(spots.least * LARGEST_STRIKE_RATIO / 3.0)
        && !(is_deliberate && least == most);
    is_scaled.then(|| {
        format!(
            "the strikes in the column {} are about {} times the spot, so they look like cents or thousandths; \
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
