//! The two-argument arctangent, as a binary angle.
//!
//! The point is reflected into the first octant, where one division gives a slope in `0..=1`. A
//! narrow slope is looked up in a table. A wide one goes into Medina's polynomial (2006) of order
//! `m`, which has degree `8m - 1` and errs by at most `2^(-10m)` radians.

use std::f64::consts::TAU;

use super::{
    divide_saturating,
    polynomial::{polynomial, scaled},
    table::{NARROW, table},
};
use crate::{Bounds, Integer, Lanes, Word};

/// Extra bits that absorb the rounding inside the polynomial.
const GUARD: usize = 8;

/// The most bits in an angle, set by the precision of the coefficients.
const FINEST: usize = 44;

/// The angle from the positive x axis towards the positive y axis of the point (`x`, `y`).
///
/// It has `2^turn_bits` units to a turn and lies in `0..2^turn_bits`; [`Word::wrap_signed`] centres
/// it on zero. The error is below one unit, the axes and diagonals are exact, and the origin
/// gives zero.
///
/// # Panics
///
/// Unless `turn_bits` is in `3..=44`.
pub fn atan2(y: &Word, x: &Word, turn_bits: usize) -> Word {
    signed_atan2(y, x, turn_bits).wrap(turn_bits)
}

/// The angle of [`atan2`], from minus half a turn to half a turn, with the sign of `y`.
pub(crate) fn signed_atan2(y: &Word, x: &Word, turn_bits: usize) -> Word {
    assert!((3..=FINEST).contains(&turn_bits), "an arctangent has 3 to {FINEST} bits");
    let (rise, run) = (y.abs(), x.abs());
    let steep = rise.greater_than(&run);
    let (small, large) = steep.select(&(run.clone(), rise.clone()), &(rise, run));
    let within = first_octant(&small, &large, turn_bits).masked(!large.equals(0));

    let (left, below) = (x.is_negative(), y.is_negative());
    let quarters = Word::unsigned([steep, left & !steep]).negate_if(below);
    let backwards = steep ^ left ^ below;
    let flipped = Word::signed((0..=within.width()).map(|place| within.bit(place) ^ backwards));
    let half = Integer::ONE << (turn_bits - 1);
    Word::sum([quarters << (turn_bits - 2), flipped, backwards.into()]).assume(-half..=half)
}

/// The arctangent of `small / large`, taken at the middle of the step that the quotient falls in.
fn first_octant(small: &Word, large: &Word, turn_bits: usize) -> Word {
    let slope = |bits| divide_saturating(&(small << bits), large, bits);
    if turn_bits - 2 <= NARROW {
        let bits = turn_bits - 2;
        return table(&slope(bits), |step| {
            let middle = libm::scalbn(step as f64 + 0.5, -(bits as i32));
            scaled(libm::atan(middle) / TAU, turn_bits) as i64
        });
    }
    let one = Integer::ONE << turn_bits;
    let centred = (slope(turn_bits) << 1) + (1 - one);
    let turns: Vec<f64> = medina(turn_bits.div_ceil(10)).iter().map(|c| c / TAU).collect();
    let angle = polynomial(&(centred << GUARD), turn_bits + GUARD, &turns).shift_round(GUARD);
    angle.assume(Bounds::new(0, one / 8))
}

/// The coefficients of Medina's polynomial in `t = 2x - 1`, where they shrink quickly.
///
/// `1 / (1 + x²)` is nearly `(1 - (x - x²)^(4m) / (-4)^m) / (1 + x²)`, in which the division
/// leaves no remainder. The polynomial is the integral of that.
fn medina(order: usize) -> Vec<f64> {
    const POINT: usize = 128;
    let mut slope = vec![Integer::ZERO; 8 * order + 1];
    slope[0] = Integer::ONE << POINT;
    let mut term = -slope[0] / Integer::new(-4).pow(order as u32);
    for k in 0..=4 * order {
        slope[4 * order + k] = term;
        term = -term * (4 * order - k) as i128 / (k + 1) as i128;
    }
    slope.truncate(8 * order - 1);
    for power in 2..slope.len() {
        slope[power] = slope[power] - slope[power - 2];
    }
    let integral = slope.iter().zip(1i128..).map(|(&c, power)| c / power);
    let integral: Vec<Integer> = std::iter::once(Integer::ZERO).chain(integral).collect();

    // Horner's rule, with (1 + t) / 2 for x.
    let mut centred = vec![Integer::ZERO; integral.len()];
    for &coefficient in integral.iter().rev() {
        for power in (1..centred.len()).rev() {
            centred[power] = (centred[power] + centred[power - 1]) / 2;
        }
        centred[0] = centred[0] / 2 + coefficient;
    }
    let to_float = |c: &Integer| libm::scalbn((c >> (POINT - 64)).as_i128() as f64, -64);
    centred.iter().map(to_float).collect()
}
