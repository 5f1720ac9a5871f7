//! OCC option symbols: a root, the expiry as YYMMDD, `C` or `P`, and the strike in thousandths on 8 digits.

use super::term::Term;

/// What follows the root has this many characters.
const CODE_LENGTH: usize = 15;
/// A root has up to six characters, and vendors put a few before it, as in `O:`.
const LONGEST_ROOT: usize = 10;

/// The part of a symbol after its root.
#[derive(Clone, Copy)]
pub(super) struct Symbol<'a>(&'a str);

impl<'a> Symbol<'a> {
    pub(super) const TERMS: [Term; 3] = [Term::Type, Term::Strike, Term::Expiry];

    pub(super) fn new(text: &'a str) -> Option<Self> {
        let (root, code) = text.split_at_checked(text.len().checked_sub(CODE_LENGTH)?)?;
        let fits =
            |(at, byte): (usize, u8)| if at == 6 { b"CPcp".contains(&byte) } else { byte.is_ascii_digit() };
        let is_sound = code.bytes().enumerate().all(fits)
            && root.len() <= LONGEST_ROOT
            && root.contains(|c: char| c.is_ascii_alphabetic());
        is_sound.then_some(Self(code))
    }

    /// Each of [`Self::TERMS`], as a user would write it.
    pub(super) fn texts(self) -> [String; 3] {
        let code = self.0;
        let option_type = if code[6..].starts_with(['C', 'c']) { "call" } else { "put" };
        let strike = code[7..].parse::<f64>().unwrap_or(f64::NAN) / 1000.0;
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
    fn a_symbol_may_be_padded_or_prefixed_but_not_cut_short() {
        for text in ["XYZ270319P00037125", "XYZ   270319P00037125", "O:BRK.B1270319P00037125"] {
            assert_eq!(Symbol::new(text).unwrap().texts(), ["put", "37.125", "2027-03-19"]);
        }
        for text in ["XYZ 270319C50000", "270319P00037125", "XYZ270319X00037125", "XYZ2703é9P0037125"] {
            assert!(Symbol::new(text).is_none(), "{text}");
        }
    }
}
