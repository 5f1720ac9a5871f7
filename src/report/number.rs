//! Numbers for people and for scripts. What is not finite shows as `-` for people.

use std::fmt::Write;

/// `1.28e-04`, with this many decimals.
pub(crate) fn scientific(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    let Some((mantissa, power)) = text.split_once('e') else { return "-".to_owned() };
    let (sign, digits) = power.strip_prefix('-').map_or(("e+", power), |digits| ("e-", digits));
    [mantissa, sign, if digits.len() < 2 { "0" } else { "" }, digits].concat()
}

/// This many decimals, and no sign on a zero.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return "-".to_owned();
    }
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(size) if size.bytes().all(|b| matches!(b, b'0' | b'.')) => size.to_owned(),
        _ => text,
    }
}

/// This many significant digits, in scientific form only when very large or small.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let digits = digits.max(1);
    if value == 0.0 {
        return "0".to_owned();
    }
    let power = value.abs().log10().floor();
    if (-3.0..digits.max(5) as f64).contains(&power) {
        fixed(value, (digits as f64 - 1.0 - power).max(0.0) as usize)
    } else {
        scientific(value, digits - 1)
    }
}

/// At most this many significant digits, without trailing zeros: `0.25`, `1e-8`.
pub(crate) fn short(value: f64, digits: usize) -> String {
    match format!("{value:.*e}", digits.max(1) - 1).parse::<f64>() {
        Ok(rounded) if rounded.is_finite() => exact(rounded + 0.0),
        _ => "-".to_owned(),
    }
}

/// The shortest text that reads back as the same number.
pub(crate) fn exact(value: f64) -> String {
    let mut text = String::new();
    push_exact(&mut text, value);
    text
}

/// Appends [`exact`].
pub(crate) fn push_exact(out: &mut String, value: f64) {
    let is_moderate = value == 0.0 || (1e-4..1e7).contains(&value.abs());
    // Writing to a string cannot fail.
    let _ = if is_moderate { write!(out, "{value}") } else { write!(out, "{value:e}") };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_style_reads_as_documented() {
        assert_eq!(scientific(1.284e-4, 2), "1.28e-04");
        assert_eq!(fixed(-1e-9, 2), "0.00");
        assert_eq!(significant(0.221_402_758_16, 9), "0.221402758");
        assert_eq!(significant(-2.5e-11, 3), "-2.50e-11");
        assert_eq!([short(0.1 + 0.2, 6), short(1e-8, 3), short(-0.0, 3)], ["0.3", "1e-8", "0"]);
        assert_eq!(exact(0.1 + 0.2).parse(), Ok(0.1 + 0.2));
    }

    #[test]
    fn what_is_not_finite_is_a_dash() {
        for value in [f64::NAN, f64::INFINITY] {
            assert_eq!(
                [scientific(value, 2), fixed(value, 2), significant(value, 3), short(value, 3)],
                ["-"; 4]
            );
        }
    }
}
