//! OCC option symbols: a root, the expiry as YYMMDD, `C` or `P`, and the strike in thousandths on 8 digits.
//!
//! Brokers' screens shorten them, as in `.XYZ270319P37.5`: after a point or a dash, the strike is as it is quoted.

use super::term::Term;

/// The expiry and the type take this many characters, and a full strike this many.
const DATE_AND_TYPE: usize = 7;
const STRIKE_DIGITS: usize = 8;
/// A root has up to six characters, and vendors put a few before it, as in `O:`.
const LONGEST_ROOT: usize = 10;

/// The part of a symbol after its root.
#[derive(Clone, Copy)]
pub(super) struct Symbol<'a>(&'a str);

fn is_full_strike(text: &str) -> bool {
    text.len() == STRIKE_DIGITS && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Symbol<'a> {
    pub(super) const TERMS: [Term; 3] = [Term::Type, Term::Strike, Term::Expiry];

    pub(super) fn new(text: &'a str) -> Option<Self> {
        let (head, strike) =
            text.split_at(text.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.').len());
        let (root, code) = text.split_at_checked(head.len().checked_sub(DATE_AND_TYPE)?)?;
        let fits =
            |(at, byte): (usize, u8)| if at == 6 { b"CPcp".contains(&byte) } else { byte.is_ascii_digit() };
        let is_shortened =
            || root.trim_start_matches('\'').starts_with(['.', '-']) && strike.parse::<f64>().is_ok();
        let is_sound = code.bytes().take(DATE_AND_TYPE).enumerate().all(fits)
            && (is_full_strike(strike) || is_shortened())
            && root.len() <= LONGEST_ROOT
            && root.contains(|c: char| c.is_ascii_alphabetic());
        is_sound.then_some(Self(code))
    }

    /// Each of [`Self::TERMS`], as a user would write it.
    pub(super) fn texts(self) -> [String; 3] {
        let (code, strike) = self.0.split_at(DATE_AND_TYPE);
        let option_type = if code.ends_with(['C', 'c']) { "call" } else { "put" };
        let unit = if is_full_strike(strike) { 1000.0 } else { 1.0 };
        let strike = strike.parse::<f64>().unwrap_or(f64::NAN) / unit;
        [
            option_type.to_owned(),
            strike.to_string(),
            format!("20{}-{}-{}", &code[..2], &code[2..4], &code[4..6]),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_symbol_may_be_padded_or_prefixed_and_is_short_only_after_its_mark() {
        for text in [
            "XYZ270319P00037125",
            "XYZ   270319P00037125",
            "O:BRK.B1270319P00037125",
            ".XYZ270319P37.125",
            "-XYZ270319P37.125",
        ] {
            assert_eq!(Symbol::new(text).unwrap().texts(), ["put", "37.125", "2027-03-19"]);
        }
        for text in ["XYZ 270319C50000", "270319P00037125", "XYZ270319X00037125", "XYZ2703é9P0037125"] {
            assert!(Symbol::new(text).is_none(), "{text}");
        }
    }
}
