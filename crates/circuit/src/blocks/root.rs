//! Square roots, digit by digit in the non-restoring way, and normalisation.

use super::lookup::index_bits;
use crate::{Bit, Bounds, Integer, Lanes, Word};

/// The square root, rounded down. A negative value gives zero.
pub fn sqrt(value: &Word) -> Word {
    let value = non_negative(value);
    let (mut root, mut rest) = (Vec::new(), Word::constant(0));
    let mut fits = Bit::ONE;
    for place in (0..value.width().div_ceil(2)).rev() {
        // Subtract 4·root + 1 after a digit that fitted, and add 4·root + 3 after one that did not.
        let flipped = root.iter().map(|&digit| digit ^ fits);
        let step = Word::signed([Bit::ONE; 2].into_iter().chain(flipped).chain([fits]));
        let next = [value.bit(2 * place), value.bit(2 * place + 1)];
        let widened = Word::unsigned([&next, rest.bits()].concat());
        let width = root.len() + 3;
        let sum = widened + step;
        rest = Word::unsigned((0..width).map(|at| sum.bit(at)));
        fits = !rest.bit(width - 1);
        root.insert(0, fits);
    }
    let largest = plain_sqrt(value.bounds().max);
    Word::unsigned(root).assume(Bounds::new(0, largest)).spread(value.lane_count())
}

/// The square root to its first `digits` significant bits, with zeros after them.
///
/// It is cheaper than [`sqrt`] for a wide value and few digits. A negative value gives zero.
pub fn sqrt_normalised(value: &Word, digits: usize) -> Word {
    let value = non_negative(value);
    let places = value.width().div_ceil(2);
    if digits >= places {
        return sqrt(&value);
    }
    let (leading, shift) = shift_up(&value, 2 * places, 2);
    let mut root = sqrt(&(leading >> (2 * (places - digits)))) << (places - digits);
    for (place, &bit) in shift.bits().iter().enumerate() {
        root = bit.select(&(&root >> (1 << place)), &root);
    }
    root
}

/// `value` shifted left until the highest bit of its width is set, and the number of places.
///
/// Zero stays zero, and the places then mean nothing.
///
/// # Panics
///
/// If the bounds of `value` allow it to be negative.
pub fn normalise(value: &Word) -> (Word, Word) {
    assert!(!value.bounds().is_signed(), "only an unsigned word can be normalised");
    shift_up(value, value.width(), 1)
}

/// Shifts by the most multiples of `step` that keep `value` within `width` bits, and counts them.
fn shift_up(value: &Word, width: usize, step: usize) -> (Word, Word) {
    let mut value = value.clone();
    let mut count = vec![Bit::ZERO; index_bits((width / step).max(1))];
    for (place, digit) in count.iter_mut().enumerate().rev() {
        let distance = step << place;
        *digit = (&value >> (width - distance)).equals(0);
        value = digit.select(&(&value << distance).wrap(width), &value);
    }
    let count = Word::unsigned(count).spread(value.lane_count());
    (value, count)
}

fn non_negative(value: &Word) -> Word {
    value.masked(!value.is_negative()).assume(Bounds::new(0, Integer::MAX))
}

fn plain_sqrt(value: Integer) -> Integer {
    let with_digit = |root: Integer, place: u32| {
        let larger = root | (Integer::ONE << place);
        if larger <= value / larger { larger } else { root }
    };
    (0..Integer::BITS / 2).rev().fold(Integer::ZERO, with_digit)
}
