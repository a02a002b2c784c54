//! Sine and cosine of a binary angle.
//!
//! The angle is split into whole quarter turns and a rest of at most an eighth of a turn either
//! way. A narrow rest is looked up in a table. A wide one goes into the Taylor polynomials, cut
//! where the precision allows.

use std::f64::consts::{FRAC_PI_4, TAU};

use super::{
    polynomial::{polynomial, scaled},
    table::{NARROW, tables},
};
use crate::{Integer, Word};

/// Extra bits that absorb the rounding inside the polynomials.
const GUARD: usize = 6;

/// The most bits after the point, set by the precision of the coefficients.
const FINEST: usize = 40;

/// The sine and cosine, times `2^fraction`, of an `angle` with `2^turn_bits` units to a turn.
///
/// Any angle is taken, modulo a turn. The error is below one unit of the result, and for
/// `turn_bits` up to 12 at most half of one.
///
/// # Panics
///
/// If `fraction` is above 40.
pub fn sin_cos(angle: &Word, turn_bits: usize, fraction: usize) -> (Word, Word) {
    assert!(fraction <= FINEST, "a sine has at most {FINEST} bits after the point");
    if turn_bits < 3 {
        return sin_cos(&(angle << (3 - turn_bits)), 3, fraction);
    }
    let rest = angle.wrap_signed(turn_bits - 2);
    let quarters = (angle >> (turn_bits - 2)).wrap(2) + rest.is_negative();
    let [sin, cos] = match rest.width() <= NARROW {
        true => tables(&rest, |rest| {
            let radians = libm::scalbn(rest as f64 * TAU, -(turn_bits as i32));
            [libm::sin(radians), libm::cos(radians)].map(|value| scaled(value, fraction) as i64)
        }),
        false => by_polynomial(&rest, turn_bits - 3, fraction),
    };
    let (odd, opposite) = (quarters.bit(0), quarters.bit(1));
    let (sin, cos) = odd.select(&(cos.clone(), sin.clone()), &(sin, cos));
    let one = Integer::ONE << fraction;
    (sin.negate_if(opposite).assume(-one..=one), cos.negate_if(opposite ^ odd).assume(-one..=one))
}

/// The sine and cosine of `eighths / 2^point` eighths of a turn, which is within `-1..1`.
fn by_polynomial(eighths: &Word, point: usize, fraction: usize) -> [Word; 2] {
    let work = fraction + GUARD;
    let x = (eighths << work) >> point;
    let square = x.square() >> work;
    // The series alternate, so each errs by less than the first term left out.
    let sizes = (1..).scan(1.0, |size, power| {
        Some(std::mem::replace(size, *size * FRAC_PI_4 / f64::from(power)))
    });
    let negligible = libm::scalbn(0.25, -(fraction as i32));
    let signed = |(power, size): (usize, f64)| if power % 4 < 2 { size } else { -size };
    let terms: Vec<f64> =
        sizes.take_while(|&size| size > negligible).enumerate().map(signed).collect();
    let [cos, sin_over_x] = [0, 1].map(|first| {
        polynomial(&square, work, &terms[first..].iter().copied().step_by(2).collect::<Vec<_>>())
    });
    [(x * sin_over_x).shift_round(work + GUARD), cos.shift_round(GUARD)]
}
