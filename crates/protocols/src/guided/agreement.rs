//! Whether candidates can be true together.
//!
//! Two true candidates span a segment in each print. The segments are equally long, and one is
//! turned from the other as far as the minutiae at their ends are. Skin stretches, so the
//! tolerance grows with the length, and no one motion has to fit the whole print.

use std::f64::consts::TAU;

use veilprint_circuit::{Bit, Lanes, Sum, Word, blocks::tables};

use super::{
    candidates::Candidates,
    features::{ANGLE_BITS, Minutiae},
    pairs::Pairs,
    polar::{GAIN, Polar, magnitude},
};

/// The tolerance along a segment: pixels, and a share of its length.
const ALONG: (f64, f64) = (6.0, 0.055);

/// The tolerance across a segment: pixels, and a share of its length.
const ACROSS: (f64, f64) = (7.0, 0.12);

/// The low bits of a length that its tolerance ignores.
const LENGTH_STEP_BITS: usize = 6;

/// A square matrix of how well every two candidates agree, from 0 to 3. Its diagonal is zero.
pub fn agreement(candidates: &Candidates) -> Word {
    let pairs = Pairs { count: candidates.lanes() };
    let segments = |minutiae: &Minutiae| {
        let (from, to) = pairs.members(&minutiae.position);
        Polar::new(&(to.x - from.x), &(from.y - to.y))
    };
    let (reference, probe) = (segments(&candidates.reference), segments(&candidates.probe));
    let turns = (&candidates.reference.angle - &candidates.probe.angle).wrap(ANGLE_BITS);
    let (turn, other_turn) = pairs.members(&turns);

    let stretch = &reference.length - probe.length;
    let twist = (other_turn - &turn).wrap_signed(ANGLE_BITS);
    let swing =
        Sum::new().plus(reference.bearing).minus(probe.bearing).minus(turn).minus(&twist >> 1);

    let [per_stretch, per_swing] = tables(&(reference.length >> LENGTH_STEP_BITS), strictness);
    let level = closeness([
        Deviation::of(&(stretch >> 1), 5).scaled(per_stretch),
        Deviation::of(&swing.total().wrap_signed(ANGLE_BITS), 4).scaled(per_swing),
        // The tolerance is an eighth of a turn.
        Deviation::of(&(twist >> (ANGLE_BITS - 6)), 3),
    ]);
    pairs.matrix(&level, &level)
}

/// For a segment of about this length, the 64ths of its tolerance that are used up by two units
/// of stretch, and by one unit of swing.
fn strictness(length_step: i64) -> [i64; 2] {
    let pixels = (length_step as f64 + 0.5) * f64::from(1 << LENGTH_STEP_BITS) / GAIN;
    let along = (ALONG.0 + ALONG.1 * pixels) * GAIN / 2.0;
    let across = (ACROSS.0 / pixels + ACROSS.1) / TAU * f64::from(1 << ANGLE_BITS);
    [along, across].map(|tolerance| libm::round(64.0 / tolerance) as i64)
}

/// The size of a difference, in few bits.
struct Deviation {
    size: Word,
    /// Whether it is too large for those bits.
    excessive: Bit,
}

impl Deviation {
    fn of(difference: &Word, bits: usize) -> Deviation {
        let size = magnitude(difference);
        Deviation { excessive: Bit::any((&size >> bits).bits().to_vec()), size: size.wrap(bits) }
    }

    /// In eighths of the tolerance, given the 64ths that each unit uses up.
    fn scaled(self, strictness: Word) -> Deviation {
        let eighths = Deviation::of(&((self.size * strictness) >> 3), 3);
        Deviation { excessive: self.excessive | eighths.excessive, ..eighths }
    }
}

/// Falls from 3 to 0 with the summed squares of deviations in eighths of their tolerances.
fn closeness(eighths: [Deviation; 3]) -> Word {
    let squares =
        eighths.iter().fold(Sum::new(), |sum, deviation| sum.plus_square(&deviation.size));
    let loss = Deviation::of(&(squares.total() >> 4), 2);
    let within = !Bit::any(eighths.iter().chain([&loss]).map(|deviation| deviation.excessive));
    (Word::from(3) - loss.size).masked(within)
}
