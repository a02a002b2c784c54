//! The rough length and bearing of a vector, by a few steps of CORDIC (Volder, 1959).
//!
//! It is good to a few pixels and degrees, which is less than skin stretches, and takes a
//! small part of the gates of a square root and an arctangent.

use std::f64::consts::TAU;

use veilprint_circuit::{Bit, Word, blocks::table};

use super::features::{ANGLE_BITS, REACH};

/// Lengths come out multiplied by this.
pub const GAIN: f64 = 1.6425;

/// The longest vector, after that gain and rounding.
const LONGEST: i64 = 2 * REACH * 5 / 3;

/// Steps that turn the vector towards the x axis. The length is settled one step sooner.
const STEPS: usize = 5;

/// A vector as its length and direction.
pub struct Polar {
    /// Pixels, times [`GAIN`].
    pub length: Word,
    /// From the x axis towards the y axis, of [`ANGLE_BITS`].
    pub bearing: Word,
}

impl Polar {
    /// Converts a vector that is no longer than twice [`REACH`].
    pub fn new(x: &Word, y: &Word) -> Polar {
        // Each step mirrors the vector to above the x axis, then turns it down by a known angle.
        let backwards = x.is_negative();
        let (mut x, mut y) = (magnitude(x), y.clone());
        let mut mirrored = backwards ^ y.is_negative();
        let mut turns = vec![mirrored];
        for step in 0..STEPS {
            let (above, limit) = (magnitude(&y), LONGEST >> step);
            y = (&above - (&x >> step)).assume(-limit..=limit);
            if step + 1 < STEPS {
                x = (x + (above >> step)).assume(0..=LONGEST);
            }
            mirrored = mirrored ^ y.is_negative();
            turns.push(mirrored);
        }
        Polar { length: x, bearing: bearing(backwards, turns) }
    }
}

/// The absolute value, less one if the word is negative. Unlike the exact one, it is free.
pub fn magnitude(word: &Word) -> Word {
    let digits = word.width() - usize::from(word.bounds().is_signed());
    Word::unsigned(word.bits()[..digits].iter().map(|&bit| bit ^ word.is_negative()))
}

/// Adds up the steps' angles, each taken away where its bit in `turns` is set.
fn bearing(backwards: Bit, turns: Vec<Bit>) -> Word {
    let angle = table(&Word::unsigned(turns), |negated| {
        let signed = |step| {
            libm::atan(libm::exp2(-f64::from(step))) * (1 - 2 * (negated >> step & 1)) as f64
        };
        let radians: f64 = (0..=STEPS as u8).map(signed).sum();
        libm::round(radians / TAU * f64::from(1 << ANGLE_BITS)) as i64
    });
    (angle + (Word::from(backwards) << (ANGLE_BITS - 1))).wrap(ANGLE_BITS)
}

#[cfg(test)]
mod tests {
    use veilprint_circuit::{Owner, Program, Target, engine::clear};

    use super::*;

    #[test]
    fn it_is_near_the_true_length_and_bearing() {
        let axis = || (-2 * REACH..=2 * REACH).step_by(3);
        let (xs, ys): (Vec<i64>, Vec<i64>) = (axis().flat_map(|x| axis().map(move |y| (x, y))))
            .filter(|(x, y)| x * x + y * y <= 4 * REACH * REACH)
            .unzip();
        let program = Program::trace(Target::CLEAR, |circuit| {
            let [x, y] = [Owner::Reference, Owner::Probe]
                .map(|owner| circuit.input(owner, xs.len(), -2 * REACH..=2 * REACH));
            let polar = Polar::new(&x, &y);
            circuit.output("length", polar.length);
            circuit.output("bearing", polar.bearing);
        });
        let inputs = [xs, ys];
        let outputs = clear::evaluate(&program, &inputs[..1], &inputs[1..]).unwrap();
        let [lengths, bearings] = ["length", "bearing"].map(|name| outputs.get(name).unwrap());
        for (lane, (&x, &y)) in inputs[0].iter().zip(&inputs[1]).enumerate() {
            let (length, bearing) = ((x as f64).hypot(y as f64), (y as f64).atan2(x as f64));
            assert!((lengths[lane] as f64 / GAIN - length).abs() < 3.0 + 0.01 * length, "{x} {y}");
            let error = (bearings[lane] as f64 / 256.0 - bearing / TAU + 1.5) % 1.0 - 0.5;
            assert!(error.abs() * TAU * length < 3.0 + 0.045 * length, "{x} {y}");
        }
    }
}
