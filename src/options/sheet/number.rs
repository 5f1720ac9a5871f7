//! Numbers as spreadsheets write them: decimal commas, grouped thousands, currency signs.

use std::borrow::Cow;

use crate::report::words::quoted;

pub(super) const CURRENCIES: [char; 4] = ['$', '€', '£', '¥'];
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
    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    fn character(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

/// What is known of the decimal mark. It decides only numbers such as `1,000` and `1.000`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decimals {
    /// The user said so.
    Stated(Mark),
    /// Other numbers have it.
    Seen(Mark),
    /// Other numbers have both marks, or neither.
    Unknown,
}

impl Decimals {
    /// What these cells show; `None` if no number in them gives its mark away.
    pub(super) fn seen_in<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let mut marks = cells.filter_map(|cell| match shape_of(cell)? {
            Shape::Decimal(mark) => Some(mark),
            Shape::Whole(grouping) => grouping.map(Mark::other),
            Shape::Either(_) => None,
        });
        let first = marks.next()?;
        Some(if marks.all(|mark| mark == first) { Self::Seen(first) } else { Self::Unknown })
    }

    /// A spreadsheet holds `time:value` pairs as text, so they need not have the mark of its numbers.
    pub(super) fn within(self, cell: &str) -> Self {
        match cell.contains(':').then(|| Self::seen_in(cell.split([' ', ':']))).flatten() {
            Some(Self::Seen(mark)) if self == Self::Stated(mark) => self,
            own => own.unwrap_or(self),
        }
    }

    pub(super) fn is_comma(self) -> bool {
        matches!(self, Self::Stated(Mark::Comma) | Self::Seen(Mark::Comma))
    }
}

/// Digits and marks, between a sign or currency and an exponent, percent sign or currency.
struct Numeral<'a> {
    before: &'a str,
    digits: &'a str,
    after: &'a str,
}

enum Shape {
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

/// Bare digits, or groups of three after a first group that does not start with 0.
fn is_whole(text: &str, grouping: &[char]) -> bool {
    let Some((first, rest)) = text.split_once(grouping) else { return are_digits(text) };
    let starts_well = (1..=3).contains(&first.len()) && are_digits(first) && !first.starts_with('0');
    starts_well && rest.split(grouping).all(|group| group.len() == 3 && are_digits(group))
}

/// Whether a spreadsheet would take `text` for a number in some locale.
pub(super) fn is_numeral(text: &str) -> bool {
    shape_of(text).is_some()
}

fn shape_of(text: &str) -> Option<Shape> {
    plain_shape(text).or_else(|| Numeral::new(text)?.shape())
}

/// A short cut for most numbers in most files: digits, with at most a point that cannot group thousands.
fn plain_shape(text: &str) -> Option<Shape> {
    let whole = text.bytes().take_while(u8::is_ascii_digit).count();
    match text[whole..].strip_prefix('.') {
        None => (whole > 0 && whole == text.len()).then_some(Shape::Whole(None)),
        Some(fraction) => {
            let may_group = fraction.len() == 3 && !text.starts_with('0');
            (!fraction.is_empty() && are_digits(fraction) && !may_group)
                .then_some(Shape::Decimal(Mark::Point))
        }
    }
}

/// `text` with a decimal point and no grouping. What is no number comes back as it is.
pub(super) fn with_point(text: &str, decimals: Decimals) -> Result<Cow<'_, str>, String> {
    if plain_shape(text).is_some() {
        return Ok(text.into());
    }
    let Some((numeral, shape)) = Numeral::new(text).and_then(|n| n.shape().map(|shape| (n, shape))) else {
        return Ok(text.into());
    };
    let mark = match (shape, decimals) {
        (Shape::Whole(_), _) => None,

        (Shape::Decimal(mark), _) => Some(mark),
        (Shape::Either(mark), Decimals::Stated(stated)) => (mark == stated).then_some(mark),
        (Shape::Either(mark), Decimals::Seen(seen)) if mark == seen => Some(mark),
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
            ("1,23,4", "1,23,4"),
            ("10 0", "10 0"),
        ];
        for (text, expected) in cases {
            assert_eq!(with_point(text, Decimals::Unknown).unwrap(), expected);
        }
    }

    #[test]
    fn a_mark_before_three_digits_groups_thousands_only_when_the_user_says_so() {
        let read = |text, decimals| with_point(text, decimals).ok();
        assert_eq!(read("1,000", Decimals::Stated(Mark::Point)).unwrap(), "1000");
        assert_eq!(read("1,000", Decimals::Seen(Mark::Comma)).unwrap(), "1.000");
        assert_eq!(read("1,000", Decimals::Seen(Mark::Point)), None);
        assert_eq!(read("1.000", Decimals::Seen(Mark::Comma)), None);
        assert_eq!(read("1.000", Decimals::Unknown), None);
    }

    #[test]
    fn dates_and_doubtful_numbers_are_no_evidence() {
        let seen = |cells: &[&str]| Decimals::seen_in(cells.iter().copied());
        assert_eq!(seen(&["03.04.2027", "1,000", "20%", "put"]), None);
        assert_eq!(seen(&["1.000", "0,5", "0.5:2"]), Some(Decimals::Seen(Mark::Comma)));
        assert_eq!(seen(&["0.5", "0,5"]), Some(Decimals::Unknown));
    }
}
