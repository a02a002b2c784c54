//! Any public function of a narrow secret word.
//!
//! Each bit of the result is a polynomial over GF(2) in the bits of the index, so all of them are
//! free sums of the same monomials. The monomials of the highest bits are factored out, which
//! brings the ANDs for `n` entries of `w` bits down to about `2·√(n·w)`.

use crate::{Bit, Bounds, Word};

/// The widest index for which the blocks here prefer a table. Its XORs double with each bit.
pub(crate) const NARROW: usize = 10;

/// The widest index that a table takes.
const WIDEST: usize = 16;

/// `function(index)`, which is called once for each value within the bounds of `index`.
///
/// # Panics
///
/// If `index` has more than 16 bits.
pub fn table(index: &Word, function: impl Fn(i64) -> i64) -> Word {
    let [result] = tables(index, |value| [function(value)]);
    result
}

/// Several [`table`]s at one index, for fewer gates than they take apart.
pub fn tables<const N: usize>(index: &Word, function: impl Fn(i64) -> [i64; N]) -> [Word; N] {
    let places = index.width();
    assert!(places <= WIDEST, "a table's index has at most {WIDEST} bits, not {places}");
    let mut entries = vec![[0; N]; 1 << places];
    let mut ranges: [Option<Bounds>; N] = [None; N];
    for value in index.bounds().min.as_i64()..=index.bounds().max.as_i64() {
        let entry = function(value);
        entries[value.rem_euclid(1 << places) as usize] = entry;
        for (range, result) in ranges.iter_mut().zip(entry) {
            let point = Bounds::new(result, result);
            *range = Some(range.map_or(point, |range| range.union(point)));
        }
    }
    let ranges = ranges.map(|range| range.expect("bounds hold at least one value"));
    into_coefficients(&mut entries);

    let outputs: usize = ranges.iter().map(|range| range.width()).sum();
    let gates = |low: &usize| (1 << low) + ((outputs + 1) << (places - low));
    let (low, high) = index.bits().split_at((0..=places).min_by_key(gates).unwrap_or(0));
    let (low, high) = (monomials(low), monomials(high));
    std::array::from_fn(|output| {
        let bit = |place: usize| {
            let factored = entries.chunks(low.len()).zip(&high).map(|(block, &factor)| {
                let used = |entry: &[i64; N]| Bit::constant(entry[output] >> place & 1 == 1);
                factor & parity(block.iter().zip(&low).map(|(entry, &term)| term & used(entry)))
            });
            parity(factored)
        };
        let bounds = ranges[output];
        Word::new((0..bounds.width()).map(bit).collect(), bounds, index.lane_count())
    })
}

/// The Möbius transform: from a truth table to the coefficient of each monomial.
fn into_coefficients<const N: usize>(entries: &mut [[i64; N]]) {
    for place in 0..entries.len().ilog2() {
        for at in (0..entries.len()).filter(|at| at >> place & 1 == 1) {
            let without = entries[at ^ (1 << place)];
            entries[at].iter_mut().zip(without).for_each(|(entry, other)| *entry ^= other);
        }
    }
}

/// The product of each subset of `bits`, in the order of the subsets' binary numbers.
fn monomials(bits: &[Bit]) -> Vec<Bit> {
    if bits.len() < 2 {
        return [&[Bit::ONE], bits].concat();
    }
    let (low, high) = bits.split_at(bits.len() / 2);
    let low = monomials(low);
    monomials(high).into_iter().flat_map(|a| low.iter().map(move |&b| a & b)).collect()
}

/// The exclusive or of `bits`, as a tree, so that short partial sums recur and are recorded once.
fn parity(bits: impl Iterator<Item = Bit>) -> Bit {
    let mut bits: Vec<Bit> = bits.collect();
    while bits.len() > 1 {
        bits = bits.chunks(2).map(|pair| pair[0] ^ pair[1]).collect();
    }
    bits[0]
}
