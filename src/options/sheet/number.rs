//! Numbers as spreadsheets write them: decimal commas, grouped thousands, currency signs.

use std::borrow::Cow;

use crate::report::number::POWERS_OF_TEN;
use crate::report::words::{parse_number, quoted};

const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];
/// What groups thousands and is never a decimal mark.
const GAPS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

/// The sign between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Mark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

impl Mark {
    pub(super) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    pub(super) fn character(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

/// What is known of the decimal mark. It decides only numbers such as `1,000` and `1.000`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decimals {
    /// The user said so.
    Stated(Mark),
    /// The whole file has it, or the row groups thousands by the other mark.
    Proven(Mark),
    /// Some numbers have it, which is too little to take the other mark for a thousands separator.
    Likely(Mark),
    /// Other numbers have both marks, or neither.
    Unknown,
}

impl Decimals {
    pub(super) fn mark(self) -> Option<Mark> {
        match self {
            Self::Stated(mark) | Self::Proven(mark) | Self::Likely(mark) => Some(mark),
            Self::Unknown => None,
        }
    }

    /// For numbers that seldom reach a thousand, such as years.
    pub(super) fn for_small_numbers(self) -> Self {
        if let Self::Proven(mark) = self { Self::Likely(mark) } else { self }
    }
}

/// Digits and marks, between a sign or currency and an exponent, percent sign or currency.
struct Numeral<'a> {
    before: &'a str,
    digits: &'a str,
    after: &'a str,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// No fraction; perhaps grouped by a mark.
    Whole(Option<Mark>),
    Decimal(Mark),
    /// One mark, which may equally group thousands.
    Either(Mark),
}

impl<'a> Numeral<'a> {
    fn new(text: &'a str) -> Option<Self> {
        let is_unit = |c: char| c.is_whitespace() || CURRENCIES.contains(&c);
        let rest = text.trim_start_matches(|c| is_unit(c) || matches!(c, '+' | '-' | '−'));
        let number = rest.trim_end_matches(|c| is_unit(c) || c == '%');
        let is_power = |power: &str| power.parse::<i32>().is_ok();
        let digits =
            number.split_once(['e', 'E']).filter(|(_, power)| is_power(power)).map_or(number, |s| s.0);
        let before = &text[..text.len() - rest.len()];
        let is_sound = !digits.is_empty() && before.matches(['+', '-', '−']).count() <= 1;
        is_sound.then(|| Self { before, digits, after: &rest[digits.len()..] })
    }

    fn shape(&self) -> Option<Shape> {
        let Some(at) = self.digits.rfind(['.', ',']) else {
            return is_whole(self.digits, &GAPS).then_some(Shape::Whole(None));
        };
        let (whole, fraction) = (&self.digits[..at], &self.digits[at + 1..]);
        let mark = if self.digits[at..].starts_with('.') { Mark::Point } else { Mark::Comma };
        if whole.contains(mark.character()) {
            return is_whole(self.digits, &[mark.character()]).then_some(Shape::Whole(Some(mark)));
        }
        let is_sound = !fraction.is_empty()
            && are_digits(fraction)
            && (is_whole(whole, &GAPS) || is_whole(whole, &[mark.other().character()]));
        let may_group = is_whole(self.digits, &[mark.character()]) && !self.after.contains(['e', 'E', '%']);
        is_sound.then_some(if may_group { Shape::Either(mark) } else { Shape::Decimal(mark) })
    }
}

fn are_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Bare digits, or groups after a first one that does not start with 0: all of three digits, or of two but
/// for the last, as in India's `2,43,970`.
fn is_whole(text: &str, grouping: &[char]) -> bool {
    let Some((first, rest)) = text.split_once(grouping) else { return are_digits(text) };
    let has_groups_of = |size: usize| {
        let mut sizes = rest.rsplit(grouping).map(str::len);
        (1..=size).contains(&first.len()) && sizes.next() == Some(3) && sizes.all(|other| other == size)
    };
    let is_indian = || grouping == [','] && has_groups_of(2);
    !first.starts_with('0') && text.split(grouping).all(are_digits) && (has_groups_of(3) || is_indian())
}

/// Whether a spreadsheet would take `text` for a number in some locale.
pub(super) fn is_numeral(text: &str) -> bool {
    shape_of(text).is_some()
}

pub(super) fn shape_of(text: &str) -> Option<Shape> {
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return None;
    }
    plain_number(text).map(|(_, shape)| shape).or_else(|| Numeral::new(text)?.shape())
}

/// A short cut for most numbers in most files: digits, with at most a point between them. The value takes
/// the point for a decimal mark.
#[inline]
pub(super) fn plain_number(text: &str) -> Option<(f64, Shape)> {
    /// Up to this many digits, the whole number and the power of ten are exact, so their quotient rounds once.
    const EXACT_DIGITS: usize = 15;
    let (mut digits, mut point) = (0i64, None);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits.wrapping_mul(10).wrapping_add(i64::from(byte - b'0')),
            b'.' if point.is_none() && at + 1 < text.len() => point = Some(at),
            _ => return None,
        }
    }
    let decimals = point.map_or(0, |at| text.len() - at - 1);
    let value = match text.len() {
        1..=EXACT_DIGITS => digits as f64 / POWERS_OF_TEN[decimals],
        _ => text.parse().ok().filter(|value: &f64| value.is_finite())?,
    };
    let shape = match point {
        None => Shape::Whole(None),
        Some(1..=3) if decimals == 3 && !text.starts_with('0') => Shape::Either(Mark::Point),
        Some(_) => Shape::Decimal(Mark::Point),
    };
    Some((value, shape))
}

/// A finite number, perhaps with a currency sign.
pub(super) fn parse_amount(text: &str, decimals: Decimals) -> Result<f64, String> {
    let plain = with_point(text, decimals)?;
    parse_number(&plain).or_else(|reason| parse_number(plain.trim_matches(CURRENCIES).trim()).or(Err(reason)))
}

/// The size of a number, for judging a column as a whole. A lone mark before three digits is taken for `mark`.
pub(super) fn rough_value(text: &str, mark: Mark) -> Option<f64> {
    shape_of(text).and_then(|_| parse_amount(text, Decimals::Stated(mark)).ok())
}

/// `text` with a decimal point and no grouping. What is no number comes back as it is.
pub(super) fn with_point(text: &str, decimals: Decimals) -> Result<Cow<'_, str>, String> {
    let has_point = decimals.mark() == Some(Mark::Point);
    if plain_number(text).is_some_and(|(_, shape)| has_point || !matches!(shape, Shape::Either(_))) {
        return Ok(text.into());
    }
    let Some((numeral, shape)) = Numeral::new(text).and_then(|n| n.shape().map(|shape| (n, shape))) else {
        return Ok(text.into());
    };
    let mark = match (shape, decimals) {
        (Shape::Whole(_), _) => None,
        (Shape::Decimal(mark), _) => Some(mark),
        (Shape::Either(mark), Decimals::Stated(known) | Decimals::Proven(known)) => {
            (mark == known).then_some(mark)
        }
        (Shape::Either(mark), Decimals::Likely(likely)) if mark == likely => Some(mark),
        (Shape::Either(mark), _) => {
            let [whole, fraction] = ["", "."].map(|point| numeral.digits.replace(mark.character(), point));
            return Err(format!(
                "{} is ambiguous: {whole} with a thousands separator, or {fraction} with a decimal mark; \
                 give --decimal point or --decimal comma",
                quoted(text)
            ));
        }
    };
    let kept =
        |c: char| if c.is_ascii_digit() { Some(c) } else { mark.filter(|m| m.character() == c).map(|_| '.') };
    if numeral.digits.chars().all(|c| kept(c) == Some(c)) && !numeral.before.contains('−') {
        return Ok(text.into());
    }
    let digits: String = numeral.digits.chars().filter_map(kept).collect();
    Ok(format!("{}{digits}{}", numeral.before.replace('−', "-"), numeral.after).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_that_shows_its_mark_needs_no_context() {
        let cases = [
            ("0,200", "0.200"),
            ("-12,5", "-12.5"),
            ("1234,567", "1234.567"),
            ("1.234,5 €", "1234.5 €"),
            ("$1,234.50", "$1234.50"),
            ("1,000,000", "1000000"),
            ("1\u{a0}000,125", "1000.125"),
            ("1'000", "1000"),
            ("4,125%", "4.125%"),
            ("1,500E-02", "1.500E-02"),
            ("−0.5", "-0.5"),
            ("2,43,970", "243970"),
            ("₹1,02,43,970.5", "₹10243970.5"),
            ("1,23,4", "1,23,4"),
            ("10 0", "10 0"),
        ];
        for (text, expected) in cases {
            assert_eq!(with_point(text, Decimals::Unknown).unwrap(), expected);
        }
    }

    #[test]
    fn the_short_cut_rounds_as_the_standard_parser_does() {
        for seed in 1..20_000u64 {
            let digits = (seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (seed % 60)).to_string();
            let (whole, fraction) = digits.split_at(seed as usize / 7 % digits.len());
            let text = format!("{whole}.{fraction}");
            assert_eq!(plain_number(&text).map(|(value, _)| value), text.parse().ok(), "{text}");
        }
    }

    #[test]
    fn a_mark_before_three_digits_groups_thousands_only_when_the_other_mark_is_certain() {
        let read = |text, decimals| with_point(text, decimals).ok();
        assert_eq!(read("1,000", Decimals::Stated(Mark::Point)).unwrap(), "1000");
        assert_eq!(read("1,000", Decimals::Likely(Mark::Comma)).unwrap(), "1.000");
        assert_eq!(read("1,000", Decimals::Likely(Mark::Point)), None);
        assert_eq!(read("1.000", Decimals::Likely(Mark::Comma)), None);
        assert_eq!(read("1.000", Decimals::Unknown), None);
    }
}
