//! Trees of seeds, of which the garbler learns all but one leaf each: the punctured GGM trees of
//! SoftSpokenOT (Roy, 2022).
//!
//! For each level, the evaluator offers the sum of all left children and the sum of all right
//! children. The bits of the offset spell the path to the leaf that the garbler misses.

use veilprint_circuit::engine::Error;

use super::{BASE_TRANSFERS, DEPTH, LEAVES, TREES, derive};
use crate::label::{Buffer, Label, Masks, buffer};

/// Every leaf of fresh trees, and the two sums of each level.
pub fn grow() -> Result<(Buffer, Buffer), Error> {
    let (mut leaves, mut sums) = (buffer(TREES * LEAVES), buffer(2 * BASE_TRANSFERS));
    for (nodes, sums) in leaves.chunks_mut(LEAVES).zip(sums.chunks_mut(2 * DEPTH)) {
        nodes[0] = Label::random()?;
        for level in 0..DEPTH {
            let (left, right) = branch(nodes, level, 0);
            (sums[2 * level], sums[2 * level + 1]) = (sum(left), sum(right));
        }
    }
    Ok((leaves, sums))
}

/// The leaves, from one sum of each level. Each lies at its index XOR the tree's bits of `offset`,
/// so the missing one is always the first, and no address depends on the offset.
pub fn rebuild(sums: &[Label], offset: Label) -> Buffer {
    let (mut leaves, masks) = (buffer(TREES * LEAVES), Masks::new());
    for (tree, nodes) in leaves.chunks_mut(LEAVES).enumerate() {
        for level in 0..DEPTH {
            let index = tree * DEPTH + level;
            let (_, away) = branch(nodes, level, masks.of(offset.bit(index)));
            away[0] = sums[index] ^ sum(&away[1..]);
        }
    }
    leaves
}

/// Replaces the nodes of `level` by their children: the left ones, then the right ones, or the
/// other way round where the mask `swap` is set.
fn branch(nodes: &mut [Label], level: usize, swap: u64) -> (&mut [Label], &mut [Label]) {
    let (first, second) = nodes[..2 << level].split_at_mut(1 << level);
    for (first, second) in first.iter_mut().zip(second.iter_mut()) {
        let [left, right] = derive("tree", &[&first.to_bytes()]);
        let change = (left ^ right) & swap;
        (*first, *second) = (left ^ change, right ^ change);
    }
    (first, second)
}

fn sum(nodes: &[Label]) -> Label {
    nodes.iter().fold(Label::ZERO, |sum, &node| sum ^ node)
}
