//! Sorting by Batcher's merge exchange (Knuth's Algorithm 5.2.2M), which takes any number of rows,
//! and ranking by comparing all pairs.

use crate::{Bit, Lanes, Word};

/// Each of `width` columns in ascending order.
pub fn sort(values: &Word, width: usize) -> Word {
    sort_by_key(values, width, Word::clone)
}

/// Each of `width` columns in ascending order of `key`. Other fields ride along.
///
/// Rows with equal keys may change places, though in the same way on every engine.
pub fn sort_by_key<T: Lanes>(rows: &T, width: usize, key: impl Fn(&T) -> Word) -> T {
    let count = rows.rows(width);
    let mut rows = rows.clone();
    for pass in passes(count) {
        let lows: Vec<usize> = pass.lows(count).collect();
        let low = rows.gather_rows(width, lows.iter().copied());
        let high = rows.gather_rows(width, lows.iter().map(|low| low + pass.distance));
        let swap = key(&high).less_than(key(&low));
        // The two selections record the same ANDs, so they share them.
        let parts = [rows, swap.select(&high, &low), swap.select(&low, &high)];
        let mut source: Vec<usize> = (0..count).collect();
        for (pair, &low) in lows.iter().enumerate() {
            (source[low], source[low + pass.distance]) = (count + pair, count + lows.len() + pair);
        }
        rows = T::concat(&parts).gather_rows(width, source);
    }
    rows
}

/// For each row, how many in its column come before it: the smaller, and the equal ones above it.
///
/// This takes one comparison's depth, and gates that grow with the square of the rows.
pub fn ranks(keys: &Word, width: usize) -> Word {
    let count = keys.rows(width);
    if count == 1 {
        return Word::constant(0).tile(width);
    }
    let pairs = || (1..count).flat_map(|late| (0..late).map(move |early| (early, late)));
    let early = keys.gather_rows(width, pairs().map(|pair| pair.0));
    let overtakes = keys.gather_rows(width, pairs().map(|pair| pair.1)).less_than(early);
    let pair = |early: usize, late: usize| late * (late - 1) / 2 + early;
    let outcome = move |row: usize, step: usize| match (row + step) % count {
        other if other > row => pair(row, other),
        other => pair(0, count) + pair(other, row),
    };
    let outcomes = (1..count).flat_map(|step| (0..count).map(move |row| outcome(row, step)));
    Bit::concat(&[overtakes, !overtakes]).gather_rows(width, outcomes).count_rows(count * width)
}

/// The comparisons that sorting `count` rows takes.
pub(super) fn comparisons(count: usize) -> usize {
    passes(count).iter().map(|pass| pass.size(count)).sum()
}

/// Comparisons that can be made at once.
struct Pass {
    distance: usize,
    /// A row is the lower of a pair if `row & mask == residue`.
    mask: usize,
    residue: usize,
}

impl Pass {
    fn lows(&self, count: usize) -> impl Iterator<Item = usize> {
        (0..count - self.distance).filter(|row| row & self.mask == self.residue)
    }

    fn size(&self, count: usize) -> usize {
        let (rows, period) = (count - self.distance, 2 * self.mask);
        rows / period * self.mask + (rows % period).saturating_sub(self.residue).min(self.mask)
    }
}

fn passes(count: usize) -> Vec<Pass> {
    let levels = count.next_power_of_two().ilog2();
    let mut passes = Vec::new();
    for level in (0..levels).rev() {
        let mask = 1 << level;
        passes.push(Pass { distance: mask, mask, residue: 0 });
        let merges = (level + 1..levels).rev();
        passes.extend(merges.map(|span| Pass {
            distance: (1 << span) - mask,
            mask,
            residue: mask,
        }));
    }
    passes.retain(|pass| pass.size(count) > 0);
    passes
}
