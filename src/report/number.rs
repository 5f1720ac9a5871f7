//! Numbers for people and for scripts. What is not finite shows as `-` for people.

use std::fmt::Write;

/// Each of these is exact.
pub(crate) const POWERS_OF_TEN: [f64; 16] =
    [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// `1.28e-04`, with this many decimals.
pub(crate) fn scientific(value: f64, decimals: usize) -> String {
    let quick = || {
        let places = usize::try_from(-value.abs().log10().floor() as i64).ok()?;
        // Outside this range, rounding may change the power.
        let mantissa = Some(value * POWERS_OF_TEN.get(places)?).filter(|m| (1.0..9.5).contains(&m.abs()))?;
        Some((quick_fixed(mantissa, decimals)?, -(places as i32)))
    };
    let general = || {
        let text = format!("{value:.decimals$e}");
        let (mantissa, power) = text.split_once('e')?;
        Some((mantissa.to_owned(), power.parse().ok()?))
    };
    let Some((mut text, power)) = quick().or_else(general) else { return "-".to_owned() };
    text.push_str(if power < 0 { "e-" } else { "e+" });
    push_digits(&mut text, power.unsigned_abs().into(), 2);
    text
}

/// This many decimals, and no sign on a zero.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return "-".to_owned();
    }
    let text = quick_fixed(value, decimals).unwrap_or_else(|| format!("{value:.decimals$}"));
    match text.strip_prefix('-') {
        Some(size) if size.bytes().all(|b| matches!(b, b'0' | b'.')) => size.to_owned(),
        _ => text,
    }
}

/// What `format!` gives, several times faster; `None` near a tie, where rounding twice could differ from it.
fn quick_fixed(value: f64, decimals: usize) -> Option<String> {
    let unit = *POWERS_OF_TEN.get(decimals).filter(|_| decimals > 0)?;
    let scaled = value.abs() * unit;
    let whole = (scaled + 0.5) as u64;
    // Below 1e11, a few roundings move the product by less than 1e-4.
    let is_safe = scaled < 1e11 && (scaled - whole as f64).abs() < 0.499;
    is_safe.then(|| {
        let mut text = String::with_capacity(24);
        text.push_str(if value < 0.0 { "-" } else { "" });
        push_digits(&mut text, whole, decimals + 1);
        text.insert(text.len() - decimals, '.');
        text
    })
}

/// Appends `number`, with zeros before it up to `fewest` digits.
fn push_digits(out: &mut String, mut number: u64, fewest: usize) {
    let (mut digits, mut count) = ([b'0'; 20], 0);
    while number > 0 {
        (digits[count], number, count) = (b'0' + (number % 10) as u8, number / 10, count + 1);
    }
    digits[..count.max(fewest)].iter().rev().for_each(|&digit| out.push(char::from(digit)));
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
    // Writing to a string cannot fail. serde_json is the faster, and has our form for most sizes.
    let _ = match serde_json::Number::from_f64(value) {
        Some(number) if is_moderate || value.abs() < 1e-5 => write!(out, "{number}"),
        _ => write!(out, "{value:e}"),
    };
    if is_moderate && out.ends_with(".0") {
        out.truncate(out.len() - 2);
    }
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
    fn the_short_cuts_print_what_the_standard_library_does() {
        let sizes =
            (0..4000).map(|n| f64::from(n % 997 + 1) / f64::from(1 + n % 8) * 10f64.powi(n % 23 - 15));
        for value in sizes.chain([0.125, 9.995, 9.9996e-5, 1e-5, 1e-4, 1.0]).flat_map(|size| [size, -size]) {
            assert_eq!(fixed(value, 2).parse(), format!("{value:.2}").parse::<f64>());
            let rounded = format!("{value:.2e}");
            assert_eq!(scientific(value, 2).parse(), rounded.parse::<f64>());
            assert_eq!(scientific(value, 2).find('e'), rounded.find('e'));
            let is_moderate = (1e-4..1e7).contains(&value.abs());
            assert_eq!(exact(value), if is_moderate { format!("{value}") } else { format!("{value:e}") });
        }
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
