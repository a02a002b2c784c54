//! Half-gates (Zahur, Rosulek and Evans, 2015): an AND with a bit that one party knows costs one
//! ciphertext. The known bit is the second operand.

use super::Lanes;
use crate::{
    hash::Hash,
    label::{Label, Masks},
};

pub const TABLE_BYTES: usize = Label::BYTES;

/// The garbler knows the bit: its label for 0 is the offset or nothing, the colour aside.
pub fn garble_for_garbler(hash: &mut Hash, offset: Label, lanes: Lanes, tables: &mut [u8]) {
    let masks = Masks::new();
    let hashes = hash.each::<2, 2>(lanes.a.iter().map(|&a| [a, a ^ offset]));
    for (((a, b, out), table), [zero, one]) in lanes.zip().zip(tables.as_chunks_mut().0).zip(hashes)
    {
        let rest = b.0[0] >> 1 | b.0[1];
        let row = zero ^ one ^ (offset & masks.of((rest | rest.wrapping_neg()) >> 63));
        (*table, *out) = (row.to_bytes(), zero ^ (row & masks.of_colour(a)));
    }
}

pub fn evaluate_for_garbler(hash: &mut Hash, lanes: Lanes, tables: &[u8]) {
    let masks = Masks::new();
    let hashes = hash.each::<1, 1>(lanes.a.iter().map(|&a| [a]));
    for (((a, _, out), &table), [hash]) in lanes.zip().zip(tables.as_chunks().0).zip(hashes) {
        *out = hash ^ (Label::from_bytes(table) & masks.of_colour(a));
    }
}

/// The evaluator knows the bit: it is the colour of its label.
pub fn garble_for_evaluator(hash: &mut Hash, offset: Label, lanes: Lanes, tables: &mut [u8]) {
    let hashes = hash.each::<2, 2>(lanes.b.iter().map(|&b| [b, b ^ offset]));
    for (((a, _, out), table), [zero, one]) in lanes.zip().zip(tables.as_chunks_mut().0).zip(hashes)
    {
        (*table, *out) = ((zero ^ one ^ a).to_bytes(), zero);
    }
}

pub fn evaluate_for_evaluator(hash: &mut Hash, lanes: Lanes, tables: &[u8]) {
    let masks = Masks::new();
    let hashes = hash.each::<1, 1>(lanes.b.iter().map(|&b| [b]));
    for (((a, b, out), &table), [hash]) in lanes.zip().zip(tables.as_chunks().0).zip(hashes) {
        *out = hash ^ ((Label::from_bytes(table) ^ a) & masks.of_colour(b));
    }
}
