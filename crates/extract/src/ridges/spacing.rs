//! The typical distance between a print's ridges, from the spectra of cuts across them.

use std::array;
use std::f32::consts::TAU;

use super::flow::Flow;
use super::plane::Plane;
use super::vector::{Point, gaussian, turn};

/// The periods tried, in pixels. They go well past a finger's, to expose a wrong resolution.
const SHORTEST: f32 = 4.0;
const LONGEST: f32 = 24.0;
const PERIODS: usize = 40;
/// Half the length of a cut, in pixels.
const REACH: i32 = 20;
/// Cells from one cut to the next.
const STRIDE: usize = 6;
/// No cut is made where the gradients agree less than this.
const LEAST_COHERENCE: f32 = 0.3;

/// The frequency, in radians a pixel, at which to begin filtering a print of this period.
pub fn frequency(period: f32) -> f32 {
    TAU / period.clamp(6.0, 14.0)
}

/// The period in pixels.
pub fn typical_period(ink: &Plane, flow: &Flow, coherence: &Plane) -> f32 {
    let periods: [f32; PERIODS] =
        array::from_fn(|i| SHORTEST * libm::powf(LONGEST / SHORTEST, i as f32 / PERIODS as f32));
    let offsets = (-REACH..=REACH).map(|offset| offset as f32);
    let window = |offset| gaussian(offset, 0.45 * REACH as f32);
    let probes: Vec<_> =
        offsets.clone().map(|u| periods.map(|period| turn(TAU * u / period) * window(u))).collect();

    let mut power = [0.0; PERIODS];
    for (x, y) in coherence.cells() {
        let weight = coherence.at(x, y);
        if x % STRIDE != 2 || y % STRIDE != 2 || weight < LEAST_COHERENCE {
            continue;
        }
        let centre = coherence.position(x, y);
        let normal = flow.normal(centre);
        let aside = normal * Point::I * 3.0;
        let mut spectrum = [Point::ZERO; PERIODS];
        for (offset, probe) in offsets.clone().zip(&probes) {
            let at = centre + normal * offset;
            let value = ink.sample(at - aside) + ink.sample(at) + ink.sample(at + aside);
            spectrum.iter_mut().zip(probe).for_each(|(sum, probe)| *sum += probe * value);
        }
        power.iter_mut().zip(spectrum).for_each(|(sum, line)| *sum += weight * line.norm_sqr());
    }

    // The centre of the highest peak: a fourth power leaves little of the rest.
    let highest = power.into_iter().fold(f32::EPSILON, f32::max);
    let weights = power.map(|power| power / highest).map(|p| p * p * p * p + f32::EPSILON);
    let cycles: f32 = weights.iter().zip(periods).map(|(weight, period)| weight / period).sum();
    weights.iter().sum::<f32>() / cycles
}
