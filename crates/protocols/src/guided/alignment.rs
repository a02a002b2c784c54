//! Fits the motion, and finds which of the probe's minutiae it matches.

use veilprint_circuit::{
    Bit, Lanes, Word,
    blocks::{argmax, one_hot, pick},
};

use super::features::{ANGLE_BITS, Features, Minutiae};
use crate::motion::Motion;

/// Matching compares positions in steps of four pixels, and directions in 32nds of a turn.
const POSITION_STEP: usize = 2;
const DIRECTION_BITS: usize = 5;

/// The best supported candidate, and those that agree with it and have half its support.
pub fn consensus(agreement: &Word, support: &Word, weight: &Word) -> Bit {
    let count = support.lanes();
    let real = weight.greater_than(0);
    let (most, leader) = argmax(&support.masked(real), 1);
    let is_leader = one_hot(&leader, count);
    let agrees = pick(&agreement.greater_than(0), is_leader.repeat_each(count), count);
    real & (is_leader | (agrees & support.at_least(most >> 1)))
}

/// Which of the probe's minutiae `motion` takes to within about 16 pixels on each axis, and 22
/// degrees, of one of the reference's.
pub fn matched(motion: &Motion, reference: &Features, probe: &Features) -> Bit {
    // Rounding one side down and the other to nearest centres the ranges of `fits` on zero.
    let ours = Minutiae {
        position: reference.minutiae.position.map_words(|word| word >> POSITION_STEP),
        angle: &reference.minutiae.angle >> (ANGLE_BITS - DIRECTION_BITS),
    };
    let moved = motion.apply(&probe.minutiae.position);
    let moved = moved.map_words(|word| word.shift_round(POSITION_STEP));
    let turned = motion.turn(&probe.minutiae.angle, ANGLE_BITS);
    let width = ours.position.x.width();
    let in_reach = fits(&moved.x, width) & fits(&moved.y, width);
    let theirs = Minutiae {
        position: moved.map_words(|word| word.wrap_signed(width)),
        angle: turned.shift_round(ANGLE_BITS - DIRECTION_BITS).wrap(DIRECTION_BITS),
    };

    let ((ours, real), theirs) = (ours, reference.real).all_pairs(&theirs);
    let close = Bit::all([
        fits(&(ours.position.x - theirs.position.x), 3),
        fits(&(ours.position.y - theirs.position.y), 3),
        fits(&(ours.angle - theirs.angle).wrap_signed(DIRECTION_BITS), 2),
    ]);
    (close & real).any_row(probe.real.lanes()) & in_reach & probe.real
}

/// Whether `bits` bits of two's complement hold the value.
fn fits(word: &Word, bits: usize) -> Bit {
    Bit::all((bits..word.width()).map(|place| !(word.bit(place) ^ word.bit(bits - 1))))
}
