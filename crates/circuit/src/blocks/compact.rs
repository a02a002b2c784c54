//! Order-preserving compaction.
//!
//! A kept row moves up by the number of dropped rows above it, one binary digit of that number at
//! a time, lowest first; no two rows then meet. The digits need no adder: each is a running parity,
//! as in the parallel-suffix compress of Warren's *Hacker's Delight*.

use super::{lookup::index_bits, overlay};
use crate::{Bit, Lanes};

/// In each of `width` columns, the rows where `keep` is set, in their order, and then zeros.
pub fn compact<T: Lanes>(rows: &T, keep: Bit, width: usize) -> T {
    compact_into(rows, keep, width, rows.rows(width))
}

/// The first `capacity` rows of [`compact`]. A column that keeps more than that is meaningless.
pub(super) fn compact_into<T: Lanes>(rows: &T, keep: Bit, width: usize, capacity: usize) -> T {
    let lanes = rows.lanes();
    let mut rows = rows.masked(keep);
    // The dropped rows whose running count is a multiple of the step.
    let mut marks = !keep.spread(lanes);
    for level in 0..index_bits(capacity) {
        let step = width << level;
        let moves = running_parity(marks, width);
        marks = marks & !moves;
        let moving = rows.slice(step..lanes).masked(moves.slice(step..lanes));
        let left = moving.gather_or_zero((0..lanes).map(|lane| lane.checked_sub(step)));
        rows = overlay(&overlay(&rows, &left), &padded(&moving, lanes));
    }
    // Every row is now a whole number of blocks from its place, and no two have the same place.
    let block = width << index_bits(capacity);
    let blocks = padded(&rows, lanes.next_multiple_of(block));
    blocks.fold_rows(block, overlay).slice(0..capacity * width)
}

/// For each row, whether an odd number of `bits` are set in it and above it.
fn running_parity(mut bits: Bit, width: usize) -> Bit {
    let lanes = bits.lanes();
    for level in 0..index_bits(lanes / width) {
        bits = bits ^ bits.gather_or_zero((0..lanes).map(|lane| lane.checked_sub(width << level)));
    }
    bits
}

/// `value`, followed by zeros up to `lanes` lanes.
fn padded<T: Lanes>(value: &T, lanes: usize) -> T {
    let own = value.lanes();
    value.gather_or_zero((0..lanes).map(|lane| (lane < own).then_some(lane)))
}
