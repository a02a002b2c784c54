//! An AND of two secret bits, as two half-gates (Zahur, Rosulek and Evans, 2015).

use super::Lanes;
use crate::{
    hash::Hash,
    label::{Label, Masks},
};

pub const TABLE_BITS: u64 = 256;

pub fn garble(hash: &mut Hash, offset: Label, lanes: Lanes, tables: &mut [u8]) {
    let masks = Masks::new();
    let hashes = hash.each::<2, 4>(lanes.operands().map(|(a, b)| [a, a ^ offset, b, b ^ offset]));
    let tables = tables.as_chunks_mut().0.as_chunks_mut().0;
    for (((a, b, out), table), [a0, a1, b0, b1]) in lanes.zip().zip(tables).zip(hashes) {
        let (first, second) = (a0 ^ a1 ^ (offset & masks.of_colour(b)), b0 ^ b1);
        *out = a0 ^ (first & masks.of_colour(a)) ^ b0 ^ (second & masks.of_colour(b));
        *table = [first, second ^ a].map(Label::to_bytes);
    }
}

pub fn evaluate(hash: &mut Hash, lanes: Lanes, tables: &[u8]) {
    let masks = Masks::new();
    let hashes = hash.each::<1, 2>(lanes.operands().map(|(a, b)| [a, b]));
    let tables = tables.as_chunks().0.as_chunks().0;
    for (((a, b, out), table), [of_a, of_b]) in lanes.zip().zip(tables).zip(hashes) {
        let [first, second] = table.map(Label::from_bytes);
        *out = of_a ^ of_b ^ (first & masks.of_colour(a)) ^ ((second ^ a) & masks.of_colour(b));
    }
}
