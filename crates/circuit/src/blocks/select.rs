//! The value of a given rank, by sampling in the manner of Floyd and Rivest.
//!
//! Joint coins pick a sample of a few times `√m` of the `m` rows. Two of its values enclose the
//! wanted one, all but surely, and only the window between them is sorted. Sample and window have
//! public capacities, so an attempt opens one bit: whether it worked. Row numbers break ties, so
//! that bit depends only on which ranks were sampled, and every set of ranks is as likely under
//! one input as under any other.

use super::{
    compact::compact_into,
    lookup::index_bits,
    lookup_rows, ranks,
    sampling::{Sampling, sorting},
    sort,
};
use crate::{Bit, Bounds, Lanes, Word, coins, retry};

/// How often [`select`] may need another attempt.
const RISK: f64 = 0.01;

/// Up to this many rows, [`smallest`] compares all pairs, which is then cheaper than sorting.
const FEW: usize = 32;

/// In each of `width` columns, the `rank`th smallest value, counted from one.
///
/// It sorts, or samples where that takes fewer gates. Sampling [retries](crate::retry) in at most
/// one run in a hundred.
///
/// # Panics
///
/// If there is no such rank.
pub fn select(values: &Word, width: usize, rank: usize) -> Word {
    let (rows, bits) = (values.rows(width), values.width());
    let plan = plan(values, width, rank, RISK);
    match plan.gates < sorting(rows, bits) {
        true => by_sampling(values, width, rank, &plan),
        false => sort(values, width).row(width, rank - 1),
    }
}

/// [`select`] that always samples, so that an attempt fails with a probability of at most `risk`.
///
/// # Panics
///
/// If there is no such rank, or `risk` is not between zero and one.
pub fn select_by_sampling(values: &Word, width: usize, rank: usize, risk: f64) -> Word {
    assert!(risk > 0.0 && risk < 1.0, "a risk lies between zero and one");
    by_sampling(values, width, rank, &plan(values, width, rank, risk))
}

/// Marks exactly the `count` smallest rows in each of `width` columns. The earlier row wins a tie.
pub fn smallest(values: &Word, width: usize, count: usize) -> Bit {
    let rows = values.rows(width);
    if count == 0 || count >= rows {
        return Bit::constant(count > 0).tile(rows * width);
    }
    if rows <= FEW {
        return ranks(values, width).less_than(count);
    }
    let keys = distinct(values, width);
    keys.at_most(select(&keys, width, count).tile(rows))
}

/// The plan for the nearer end, where the window is narrower.
fn plan(values: &Word, width: usize, rank: usize, risk: f64) -> Sampling {
    let rows = values.rows(width);
    assert!((1..=rows).contains(&rank), "there is no rank {rank} among {rows} rows");
    Sampling::cheapest(rows, values.width(), rank.min(rows + 1 - rank), risk / width as f64)
}

fn by_sampling(values: &Word, width: usize, rank: usize, plan: &Sampling) -> Word {
    let (bounds, from_top) = (values.bounds(), values.rows(width) + 1 - rank);
    // Flipping the sign bit orders the bit patterns, and flipping all bits reverses that order.
    let flip = |word: &Word| -> Vec<Bit> {
        let is_sign = |place| bounds.is_signed() && place + 1 == bounds.width();
        let bit = |place| word.bit(place) ^ Bit::constant(is_sign(place) != (from_top < rank));
        (0..bounds.width()).map(bit).collect()
    };
    let ordered = Word::unsigned(flip(values)).spread(values.lanes());
    let found = retry(|| attempt(&ordered, width, rank.min(from_top), plan));
    Word::new(flip(&found), bounds, width)
}

/// The `rank`th smallest of unsigned `values`, and whether it was found.
fn attempt(values: &Word, width: usize, rank: usize, plan: &Sampling) -> (Word, Bit) {
    let (rows, keys) = (values.rows(width), distinct(values, width));
    let sampled = Bit::all((0..plan.coins).map(|_| coins(rows * width)));
    let sample = sorted_subset(&keys, sampled, width, plan.sample);
    let pivot = |place: usize| sample.row(width, place - 1).tile(rows);
    let none = Bit::ZERO.tile(rows * width);
    let below = if plan.low == 0 { none } else { keys.less_than(pivot(plan.low)) };
    let above = if plan.high > plan.sample { none } else { keys.greater_than(pivot(plan.high)) };

    let inside = !below & !above;
    let (place, size) = (Word::from(rank - 1) - below.count_rows(width), inside.count_rows(width));
    let worked = Bit::all([
        sampled.count_rows(width).at_most(plan.sample),
        size.at_most(plan.window),
        !place.is_negative(),
        place.less_than(size),
    ]);
    let window = sorted_subset(values, inside, width, plan.window);
    (lookup_rows(&window, &place), !(!worked).any_row(1))
}

/// The `values` where `keep` is set in ascending order, then all ones up to `capacity` rows.
fn sorted_subset(values: &Word, keep: Bit, width: usize, capacity: usize) -> Word {
    let bounds = Bounds::unsigned(values.width());
    let complement = |word: &Word| {
        Word::new((0..bounds.width()).map(|place| !word.bit(place)).collect(), bounds, word.lanes())
    };
    sort(&complement(&compact_into(&complement(values), keep, width, capacity)), width)
}

/// `values` with the number of each row below its lowest bit.
fn distinct(values: &Word, width: usize) -> Word {
    let rows = values.rows(width);
    (values << index_bits(rows)) + Word::indices(rows).repeat_each(width)
}
