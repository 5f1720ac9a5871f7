//! Numbers for messages.

/// `value` to this many significant digits, which hides its rounding errors when it is printed.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
