//! Polynomials with public coefficients in fixed point, by Estrin's scheme.
//!
//! Half of its products are with constants, so it needs fewer gates than Horner's rule as well as
//! less depth.

use crate::{Integer, Sum, Word};

/// The polynomial with these `coefficients`, lowest first, at `x` in `-1..=1`.
///
/// `x` and the result have `fraction` bits after the point. Each coefficient adds at most one and
/// a half units of rounding.
pub(super) fn polynomial(x: &Word, fraction: usize, coefficients: &[f64]) -> Word {
    let mut terms: Vec<Word> = coefficients.iter().map(|&c| scaled(c, fraction).into()).collect();
    let mut power = x.clone();
    loop {
        let join = |pair: &[Word]| match pair {
            [low, high] => multiply_add(high, &power, low, fraction),
            _ => pair[0].clone(),
        };
        terms = terms.chunks(2).map(join).collect();
        if let [result] = &terms[..] {
            return result.spread(x.lane_count());
        }
        power = power.square().shift_round(fraction);
    }
}

/// `value · 2^fraction`, rounded.
pub(crate) fn scaled(value: f64, fraction: usize) -> i128 {
    libm::round(libm::scalbn(value, fraction as i32)) as i128
}

/// `factor · power + addend`.
fn multiply_add(factor: &Word, power: &Word, addend: &Word, fraction: usize) -> Word {
    // Beside a small factor, the low bits of the power are worth under half a unit.
    let kept = fraction.min(factor.width() + 1);
    let sum = Sum::new().plus_product(factor, power >> (fraction - kept)).plus(addend << kept);
    sum.plus((Integer::ONE << kept) >> 1).total() >> kept
}
