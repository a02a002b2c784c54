//! Reading secret rows at a secret index.
//!
//! For few gates, a tree of multiplexers. For little depth, a one-hot decoder and one mask.

use super::overlay;
use crate::{Bit, Bounds, Goal, Lanes, Word, goal};

/// For each lane of `index`, that lane of `entries`; or zero, if there is no such lane.
pub fn lookup<T: Lanes>(entries: &T, index: &Word) -> T {
    lookup_rows(&entries.repeat_each(index.lanes()), index)
}

/// For each lane of `index`, that row of its own column; or zero, if there is no such row.
pub fn lookup_rows<T: Lanes>(rows: &T, index: &Word) -> T {
    let width = index.lanes();
    let count = rows.rows(width);
    if goal() == Goal::LeastDepth {
        return pick(rows, one_hot(index, count), width);
    }
    let mut rest = rows.clone();
    for place in 0..index_bits(count) {
        let left = rest.rows(width);
        let half = |odd| rest.gather_rows(width, (0..left / 2).map(|pair| 2 * pair + odd));
        let mut next = vec![index.bit(place).tile(left / 2).select(&half(1), &half(0))];
        next.extend((left % 2 == 1).then(|| rest.row(width, left - 1)));
        rest = T::concat(&next);
    }
    rest.masked(!index.is_negative() & index.less_than(count))
}

/// `count` rows with a column for each lane of `index`, set in the row that it names, if any.
pub fn one_hot(index: &Word, count: usize) -> Bit {
    let (width, places) = (index.lanes(), index_bits(count));
    let low: Vec<Bit> = (0..places).map(|place| index.bit(place)).collect();
    let beyond = (places..index.width()).map(|place| index.bit(place));
    let inside = !Bit::any(beyond.chain([index.is_negative()]));
    decode(&low, inside, count, width)
}

/// For each of `width` columns, the row where `hot` is set, or zero. At most one may be set.
pub fn pick<T: Lanes>(rows: &T, hot: Bit, width: usize) -> T {
    rows.masked(hot).fold_rows(width, overlay)
}

/// The bits that tell `count` rows apart.
pub(super) fn index_bits(count: usize) -> usize {
    Bounds::new(0, count as u64 - 1).width()
}

/// The first `count` rows of the one-hot form of `bits`, all clear unless `enabled`.
fn decode(bits: &[Bit], enabled: Bit, count: usize, width: usize) -> Bit {
    match *bits {
        [] => enabled,
        [bit] => Bit::concat(&[enabled ^ (enabled & bit), enabled & bit]),
        _ => {
            let (low, high) = bits.split_at(bits.len() / 2);
            let span = 1 << low.len();
            let low = decode(low, Bit::ONE.spread(width), span, width);
            let high = decode(high, enabled, count.div_ceil(span), width);
            low.gather_rows(width, (0..count).map(|row| row % span))
                & high.gather_rows(width, (0..count).map(|row| row / span))
        }
    }
}
