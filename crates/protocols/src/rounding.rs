//! From a print's real numbers to a circuit's integers. Stored shares depend on these.

/// The nearest integer, and at a tie the one further from zero.
pub(crate) fn round(value: f64) -> i64 {
    libm::round(value) as i64
}

/// An angle in `bits` bits, in which a full turn wraps round to zero.
pub(crate) fn binary_angle(turns: f64, bits: usize) -> i64 {
    round(turns * f64::from(1 << bits)).rem_euclid(1 << bits)
}
