//! Numbers as messages and labels show them.

/// `value` to so many significant decimal digits, which then prints without the noise of rounding.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
