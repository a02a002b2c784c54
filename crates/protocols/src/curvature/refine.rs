//! Fits a motion again, to minutiae.
//!
//! High-curvature points lie close together and slide along their ridges, so they fix the rotation
//! only to a few degrees. Minutiae are spread over the whole print.

use veilprint_circuit::{Bit, Bounds, Lanes, Word, blocks};

use super::{
    closest::key,
    fitted,
    print::{for_match, moved, places},
};
use crate::{
    matching::{Minutiae, Tolerance},
    motion::Motion,
};

/// The most probe minutiae that look for a partner. More add gates and no accuracy.
const SEEKERS: usize = 24;

/// The motion that takes the probe's best minutiae closest to the reference's nearest ones.
pub(super) fn refine(
    reference: &Minutiae,
    probe: &Minutiae,
    motion: &Motion,
    tolerance: Tolerance,
) -> Motion {
    let width = probe.lanes().min(SEEKERS);
    let seekers = probe.slice(0..width);
    // Directions are measured from the far edge of the allowed arc, which leaves one comparison.
    let mut edges = for_match(reference);
    edges.angle = edges.angle + tolerance.angle;
    let (ours, theirs) = edges.all_pairs(&for_match(&moved(&seekers, motion)));

    // A square about each minutia, and the sum of two gaps, cost less than a circle and squares.
    let bits = Bounds::new(0, tolerance.squared_distance.isqrt()).width();
    let (across, near_across) = rough_gap(&(ours.x - theirs.x), bits);
    let (down, near_down) = rough_gap(&(ours.y - theirs.y), bits);
    let turn = (ours.angle - theirs.angle).wrap(tolerance.turn_bits);
    let aligned = turn.at_most(2 * tolerance.angle);
    let close = Bit::all([near_across, near_down, aligned, ours.real, theirs.real]);

    let keys = key(&(across + down), close);
    let candidates = (keys, places(reference).repeat_each(width));
    let (best, partners) = blocks::min_by_key(&candidates, width, |row| row.0.clone());
    fitted(&places(&seekers), &partners, !best.bit(best.width() - 1), motion)
}

/// The size of `difference`, less one if it is negative, and whether that fits in `bits`.
fn rough_gap(difference: &Word, bits: usize) -> (Word, Bit) {
    let flipped = |place| difference.bit(place) ^ difference.is_negative();
    (Word::unsigned((0..bits).map(flipped)), !Bit::any((bits..difference.width()).map(flipped)))
}
