//! Transposition of a square of 128 × 128 bits, by swapping ever smaller blocks.

use crate::label::Label;

pub fn transpose(rows: &mut [Label; 128]) {
    let (upper, lower) = rows.split_at_mut(64);
    for (upper, lower) in upper.iter_mut().zip(lower) {
        std::mem::swap(&mut upper.0[1], &mut lower.0[0]);
    }
    swap_blocks::<32>(rows);
    swap_blocks::<16>(rows);
    swap_blocks::<8>(rows);
    swap_blocks::<4>(rows);
    swap_blocks::<2>(rows);
    swap_blocks::<1>(rows);
}

/// In each square of side `2 × SIDE`, swaps the two blocks that are off the diagonal.
#[inline]
fn swap_blocks<const SIDE: usize>(rows: &mut [Label; 128]) {
    let low_columns = u64::MAX / ((1 << SIDE) + 1);
    for square in rows.chunks_exact_mut(2 * SIDE) {
        let (upper, lower) = square.split_at_mut(SIDE);
        for (upper, lower) in upper.iter_mut().zip(lower) {
            let change = (Label(upper.0.map(|half| half >> SIDE)) ^ *lower) & low_columns;
            *lower ^= change;
            *upper ^= Label(change.0.map(|half| half << SIDE));
        }
    }
}
