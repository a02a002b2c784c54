//! Exact division.
//!
//! For few gates, non-restoring division: one adder for each bit of the quotient. For little
//! depth, two bits at a time against three multiples of the divisor, or one product with the
//! reciprocal of a public divisor (Granlund and Montgomery, 1994).

use crate::{Bit, Bounds, Goal, Integer, Lanes, Word, goal};

/// `dividend / divisor`, rounded towards zero as in Rust. A divisor of zero gives zero.
pub fn divide(dividend: &Word, divisor: impl Into<Word>) -> Word {
    div_rem(dividend, divisor).0
}

/// The quotient of [`divide`], and the remainder, which has the sign of `dividend`.
///
/// A divisor of zero leaves the whole dividend as the remainder.
pub fn div_rem(dividend: &Word, divisor: impl Into<Word>) -> (Word, Word) {
    let divisor = divisor.into();
    let (a, b) = (dividend.abs(), divisor.abs());
    let largest = Bounds::new(0, a.bounds().max / b.bounds().min.max(Integer::ONE));
    let (mut quotient, mut remainder) = unsigned(&a, &b, largest.width());
    if b.bounds().contains(0) {
        let zero = divisor.equals(0);
        (quotient, remainder) = (quotient.masked(!zero), zero.select(&a, &remainder));
    }
    (
        signed(&quotient.assume(largest), dividend.is_negative() ^ divisor.is_negative()),
        signed(&remainder, dividend.is_negative()),
    )
}

/// The quotient of [`divide`], with its magnitude held to `2^bits - 1`. Gates grow with `bits`.
///
/// A divisor of zero gives that limit, with the sign of `dividend`.
pub fn divide_saturating(dividend: &Word, divisor: impl Into<Word>, bits: usize) -> Word {
    let divisor = divisor.into();
    let (a, b) = (dividend.abs(), divisor.abs());
    let overflows = (&a >> bits).at_least(&b);
    let (quotient, _) = unsigned(&a, &b, bits);
    let quotient = Word::unsigned((0..bits).map(|place| quotient.bit(place) | overflows));
    signed(&quotient, dividend.is_negative() ^ divisor.is_negative())
}

fn signed(magnitude: &Word, negative: Bit) -> Word {
    let magnitude = magnitude.spread(magnitude.lane_count().max(negative.lane_count()));
    match negative.as_constant() {
        Some(false) => magnitude,
        _ => magnitude.negate_if(negative),
    }
}

/// The quotient and remainder, in lanes where the quotient fits in `bits`.
fn unsigned(a: &Word, b: &Word, bits: usize) -> (Word, Word) {
    let shift = a.width() + b.width();
    let (quotient, remainder) = match (goal(), b.as_constant()) {
        (Goal::FewestGates, _) => non_restoring(a, b, bits),
        (Goal::LeastDepth, Some(divisor)) if divisor > 0 && shift + a.width() < 250 => {
            let quotient = (a * ((Integer::ONE << shift) / divisor + 1)) >> shift;
            (quotient.clone(), a - quotient * divisor)
        }
        (Goal::LeastDepth, _) => radix_four(a, b, bits),
    };
    // Every way ends with the same bounds, so that what follows does not depend on the goal.
    let low = |word: Word, bits| Word::unsigned((0..bits).map(|place| word.bit(place)));
    (low(quotient, bits), low(remainder, b.width()))
}

fn non_restoring(a: &Word, b: &Word, bits: usize) -> (Word, Word) {
    let width = b.width();
    let mut rest = (a >> bits).wrap(width);
    let mut fits = Bit::ONE;
    let mut digits = vec![Bit::ZERO; bits];
    for place in (0..bits).rev() {
        let step = Word::unsigned((0..=width).map(|at| b.bit(at) ^ fits));
        let widened = Word::unsigned([&[a.bit(place)], rest.bits()].concat());
        rest = Word::sum([widened, step, fits.into()]).wrap(width + 1);
        fits = !rest.bit(width);
        digits[place] = fits;
    }
    (Word::unsigned(digits), rest + b.masked(!fits))
}

fn radix_four(a: &Word, b: &Word, bits: usize) -> (Word, Word) {
    let multiples = [b.clone(), b << 1, b * 3];
    let mut digits = vec![Bit::ZERO; bits.next_multiple_of(2)];
    let mut rest = (a >> digits.len()).wrap(b.width());
    for place in (0..digits.len()).step_by(2).rev() {
        let widened = Word::unsigned([&[a.bit(place), a.bit(place + 1)], rest.bits()].concat());
        let [one, two, three] = multiples.each_ref().map(|multiple| &widened - multiple);
        let [once, twice, thrice] = [&one, &two, &three].map(|left| !left.is_negative());
        let choices = [(once ^ twice, &one), (twice ^ thrice, &two), (thrice, &three)];
        rest = widened.unless(&choices).wrap(b.width());
        (digits[place], digits[place + 1]) = (once ^ twice ^ thrice, twice);
    }
    (Word::unsigned(digits), rest)
}
