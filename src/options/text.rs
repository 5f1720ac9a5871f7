//! A contract's terms as text: `put`, `20%`, `until:value` curves and `time:amount` dividends.
//!
//! Errors are reasons that read on from the name of the term: "rate `x` is not a number".

use super::contract::{Dividend, OptionType, Style};
use super::curve::{Curve, pairs_text};
use crate::report::words::{parse_number, quoted};

/// From these sizes on, a bare number is more likely a percentage than a fraction.
pub(crate) const LARGEST_RATE: f64 = 1.0;
pub(crate) const LARGEST_VOLATILITY: f64 = 5.0;

/// Reads one number of a term. Files of contracts bring their own, for decimal commas and dates.
pub(crate) type NumberReader<'a> = &'a dyn Fn(&str) -> Result<f64, String>;

/// `put` or `call` in any letter case; also as `puts`, `P`, or India's `PE`.
pub(crate) fn parse_option_type(text: &str) -> Result<OptionType, String> {
    let text = text.trim_ascii();
    if is_among(text, &["put", "p", "puts", "pe"]) {
        Ok(OptionType::Put)
    } else if is_among(text, &["call", "c", "calls", "ce"]) {
        Ok(OptionType::Call)
    } else {
        Err(format!("{} is neither put nor call", quoted(text)))
    }
}

/// `american` or `european` in any letter case, or their usual short forms.
pub(crate) fn parse_style(text: &str) -> Result<Style, String> {
    if is_among(text, &["american", "a", "am", "amer"]) {
        Ok(Style::American)
    } else if is_among(text, &["european", "e", "eu", "euro"]) {
        Ok(Style::European)
    } else {
        Err(format!("{} is neither american nor european", quoted(text)))
    }
}

fn is_among(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// A number, or a percentage such as `20%`.
pub(crate) fn parse_fraction(text: &str) -> Result<f64, String> {
    let Some(digits) = text.strip_suffix('%') else { return parse_number(text) };
    let digits = digits.trim_end();
    let percent = parse_number(digits).map_err(|_| format!("{} is not a number", quoted(text)))?;
    // Moving the point in the text rounds once, so that 5.6% is the same number as 0.056.
    [digits, "e-2"].concat().parse().or_else(|_| parse_number(&format!("{percent}e-2")))
}

/// Refuses a bare volatility, rate or yield so large that it is more likely a percentage without its sign.
#[inline]
pub(crate) fn unambiguous_fraction(value: f64, is_volatility: bool) -> Result<f64, String> {
    let is_doubtful = if is_volatility { value >= LARGEST_VOLATILITY } else { value.abs() >= LARGEST_RATE };
    if is_doubtful { ambiguous_fraction(value) } else { Ok(value) }
}

#[cold]
fn ambiguous_fraction(value: f64) -> Result<f64, String> {
    let (fraction, percent) = (parse_number(&format!("{value}e-2"))?, parse_number(&format!("{value}e2"))?);
    Err(format!(
        "{} is ambiguous: as a fraction it means {percent}%; write {value}% or {fraction}, \
         or {percent}% if that is meant",
        quoted(&value.to_string())
    ))
}

/// One number, or `until:value` pairs separated by spaces.
pub(crate) fn parse_curve(text: &str, until: NumberReader, value: NumberReader) -> Result<Curve, String> {
    if text.contains(':') {
        parse_pairs(text, "until:value", until, value).map(Curve::piecewise)
    } else {
        value(text.trim()).map(Curve::from)
    }
}

/// `time:amount` pairs separated by spaces; none for empty text.
pub(crate) fn parse_dividends(
    text: &str,
    time: NumberReader,
    amount: NumberReader,
) -> Result<Vec<Dividend>, String> {
    let pairs = parse_pairs(text, "time:amount", time, amount)?;
    Ok(pairs.into_iter().map(|(time, amount)| Dividend { time, amount }).collect())
}

/// Pairs of the `form` `left:right`, separated by spaces; none for empty text.
pub(crate) fn parse_pairs(
    text: &str,
    form: &str,
    left: NumberReader,
    right: NumberReader,
) -> Result<Vec<(f64, f64)>, String> {
    let tight = text.split(':').map(str::trim).collect::<Vec<_>>().join(":").replace(" %", "%");
    let words = tight.split(|c: char| c.is_whitespace() || c == ';').map(|word| word.trim_end_matches(','));
    words
        .filter(|word| !word.is_empty())
        .map(|word| match word.split_once(':') {
            Some((first, second)) if !first.is_empty() && !second.is_empty() && !second.contains(':') => {
                Ok((left(first)?, right(second)?))
            }
            _ => Err(format!("needs {form} pairs separated by spaces, not {}", quoted(word))),
        })
        .collect()
}

/// The text that [`parse_dividends`] reads back exactly.
pub(crate) fn dividends_text(dividends: &[Dividend]) -> String {
    pairs_text(dividends.iter().map(|dividend| (dividend.time, dividend.amount)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse_curve(text: &str) -> Result<Curve, String> {
        super::parse_curve(text, &parse_number, &parse_fraction)
    }

    fn parse_dividends(text: &str) -> Result<Vec<Dividend>, String> {
        super::parse_dividends(text, &parse_number, &parse_number)
    }

    #[test]
    fn a_percentage_is_the_same_number_as_its_fraction() {
        for (percent, fraction) in [("5.6%", 0.056), ("20 %", 0.2), ("-0.07%", -0.0007), ("2e1%", 0.2)] {
            assert_eq!(parse_fraction(percent), Ok(fraction));
        }
    }

    #[test]
    fn curves_and_dividends_are_read_back_from_their_text() {
        for text in ["0.05", "0.25:0.02 0.5:-0.04 1:0.06"] {
            assert_eq!(parse_curve(text).unwrap().to_string(), text);
        }
        assert_eq!(Curve::piecewise([(0.5, 0.1), (f64::INFINITY, 0.2)]).to_string(), "0.5:0.1 1.5:0.2");
        for text in ["", "0.07397260273972603:40 -1:2"] {
            assert_eq!(dividends_text(&parse_dividends(text).unwrap()), text);
        }
    }

    #[test]
    fn pairs_may_be_spaced_and_punctuated_freely() {
        assert_eq!(parse_curve(" 0.5 : 2 %,  1:3%; 2:0.04 "), parse_curve("0.5:0.02 1:0.03 2:0.04"));
    }

    #[test]
    fn broken_pairs_are_refused_with_the_form() {
        for text in ["2", "0.5:", ":1", "0.5:1,0.7:1", "0.5:1 3"] {
            assert!(parse_dividends(text).unwrap_err().contains("time:amount"), "{text}");
        }
        assert_eq!(parse_curve("1:nan").unwrap_err(), "`nan` is not a finite number");
    }
}
