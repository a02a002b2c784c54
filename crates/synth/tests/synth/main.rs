//! Synthetic prints behave like real ones: alike within a finger, unlike between fingers.

mod samples;
mod templates;

use veilprint_synth::Motion;
use veilprint_template::{Minutia, Template};

/// The share of the probe's minutiae that the motion takes onto one of the reference's.
fn overlap(reference: &Template, probe: &Template, motion: Motion) -> f64 {
    let lands = |minutia: &&Minutia| {
        let [x, y] = motion.apply([minutia.x, minutia.y]);
        reference.minutiae.iter().any(|other| {
            let turn = libm::remainder(minutia.angle + motion.rotation - other.angle, 360.0);
            (x - other.x).hypot(y - other.y) < 10.0 && turn.abs() < 25.0
        })
    };
    probe.minutiae.iter().filter(lands).count() as f64 / probe.minutiae.len() as f64
}
