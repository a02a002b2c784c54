//! Semi-honest SoftSpokenOT (Roy, 2022), which generalises the extension of Ishai, Kilian, Nissim
//! and Petrank (2003) to send one bit a transfer for each tree, not for each bit of the offset.
//!
//! Every leaf is stretched to a bit for each transfer. A tree gives a row for each bit of a leaf's
//! index: the sum of the leaves that have it set. The garbler's rows differ from the evaluator's by
//! the sum of all leaves wherever the offset has a 1. The evaluator sends that sum plus its choices,
//! which the missing leaf hides, and the columns of the corrected rows are the labels.

use veilprint_circuit::engine::Bits;

use super::{DEPTH, LEAVES, TREES, transpose::transpose};
use crate::{
    cipher::Cipher,
    label::{Buffer, Label, Masks, buffer},
};

/// Transfers are made this many at a time.
const SQUARE: usize = 128;

/// The bytes that the evaluator sends for `count` transfers.
pub fn correction_bytes(count: usize) -> usize {
    TREES * count.div_ceil(8)
}

pub struct Extension {
    leaves: Buffer,
    /// The [`sums`] of each tree's leaves themselves.
    plain: Buffer,
    cipher: Cipher,
    /// How many squares the leaves have been stretched to under this key.
    squares: u64,
    stretched: Buffer,
    rows: Buffer,
}

impl Extension {
    pub(super) fn new(leaves: Buffer) -> Extension {
        let (stretched, rows) = (buffer(leaves.len()), buffer(SQUARE));
        let mut plain = buffer(TREES * (DEPTH + 1));
        for (plain, tree) in plain.as_chunks_mut().0.iter_mut().zip(leaves.as_chunks().0) {
            *plain = sums(tree);
        }
        Extension { leaves, plain, cipher: Cipher::new([0; 16]), squares: 0, stretched, rows }
    }

    /// An extension of the same leaves. It must never be given a key that this one is.
    pub fn fork(&self) -> Extension {
        Extension::new(self.leaves.clone())
    }

    /// Sets the public key under which leaves are stretched. Each run starts with this.
    pub fn rekey(&mut self, key: [u8; 16]) {
        (self.cipher, self.squares) = (Cipher::new(key), 0);
    }

    /// Fills `labels` with the evaluator's labels for `choices` from `start` on, and `corrections`
    /// with its message. Each label has its choice as its colour.
    pub fn choose(
        &mut self,
        choices: &Bits,
        start: usize,
        labels: &mut [Label],
        corrections: &mut [u8],
    ) {
        let squares = labels.chunks_mut(SQUARE).zip(corrections.chunks_mut(TREES * Label::BYTES));
        for ((labels, corrections), start) in squares.zip((start..).step_by(SQUARE)) {
            let chosen = Label([0, 64].map(|at| match labels.len().saturating_sub(at) {
                0 => 0,
                count => choices.read(start + at, count.min(64)),
            }));
            let len = labels.len().div_ceil(8);
            self.square(labels, chosen, |tree, sum, _| {
                corrections[tree * len..][..len].copy_from_slice(&(sum ^ chosen).to_bytes()[..len]);
            });
        }
    }

    /// Fills `labels` with the garbler's labels for 0, all of colour 0.
    pub fn offer(&mut self, offset: Label, labels: &mut [Label], corrections: &[u8]) {
        let masks = Masks::new();
        let squares = labels.chunks_mut(SQUARE).zip(corrections.chunks(TREES * Label::BYTES));
        for (labels, corrections) in squares {
            let len = labels.len().div_ceil(8);
            self.square(labels, Label::ZERO, |tree, _, rows| {
                let mut correction = [0; Label::BYTES];
                correction[..len].copy_from_slice(&corrections[tree * len..][..len]);
                for (index, row) in (tree * DEPTH..).zip(rows) {
                    *row ^= Label::from_bytes(correction) & masks.of(offset.bit(index));
                }
            });
        }
    }

    /// Makes up to a square of labels. `correct` is given each tree's sum and rows.
    fn square(
        &mut self,
        labels: &mut [Label],
        colours: Label,
        mut correct: impl FnMut(usize, Label, &mut [Label]),
    ) {
        // A leaf's next 128 bits are π(x) ⊕ x, where x is the leaf plus a counter. Every sum has an
        // even number of terms, so that the counters in the second x cancel.
        let counter = Label([self.squares, 0]);
        self.squares += 1;
        self.stretched
            .iter_mut()
            .zip(&*self.leaves)
            .for_each(|(block, &leaf)| *block = leaf ^ counter);
        self.cipher.encrypt(&mut self.stretched);

        let trees =
            self.stretched.as_chunks().0.iter().zip(self.plain.as_chunks::<{ DEPTH + 1 }>().0);
        for (tree, ((permuted, plain), rows)) in
            trees.zip(self.rows.as_chunks_mut::<DEPTH>().0).enumerate()
        {
            let permuted = sums(permuted);
            (0..DEPTH).for_each(|level| rows[level] = permuted[level] ^ plain[level]);
            correct(tree, permuted[DEPTH] ^ plain[DEPTH], rows);
        }
        // The offset's colour is known to be 1, so each party can set that row by itself.
        self.rows[0] = colours;
        transpose(&mut self.rows.as_chunks_mut().0[0]);
        labels.copy_from_slice(&self.rows[..labels.len()]);
    }
}

/// For each bit of a leaf's index, the sum of the leaves that have it set. Then the sum of all.
#[inline(always)]
fn sums(leaves: &[Label; LEAVES]) -> [Label; DEPTH + 1] {
    let (mut nodes, mut sums) = (*leaves, [Label::ZERO; DEPTH + 1]);
    for level in (0..DEPTH).rev() {
        for low in 0..1 << level {
            let high = nodes[low + (1 << level)];
            sums[level] ^= high;
            nodes[low] ^= high;
        }
    }
    sums[DEPTH] = nodes[0];
    sums
}
