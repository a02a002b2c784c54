//! An AND of two secret bits in three half-ciphertexts and five bits (Rosulek and Roy, 2021).
//!
//! Labels are sliced into halves. Holding `A` of colour `i` and `B` of colour `j`, the evaluator
//! forms
//!
//! ```text
//! left  = H(A) ⊕ i·G₀ ⊕ H(A ⊕ B) ⊕ (i ⊕ j)·G₂
//! right = H(B) ⊕ j·G₁ ⊕ H(A ⊕ B) ⊕ (i ⊕ j)·G₂
//! ```
//!
//! and adds a [`mix`] of the halves of `A` and `B`. Two control bits pick the mix. They are
//! encrypted in the same pattern, and two dice make them uniform whatever the operands' values.

use rand::{Rng, rngs::StdRng};

use super::Lanes;
use crate::{
    hash::{Pad, Permuted, SlicedHash},
    label::{Label, Masks},
    wires::GROUP,
};

pub const TABLE_BITS: u64 = 3 * 64 + 5;

/// A byte for each gate: two dice, then the control bits that go with `G₀`, `G₁` and `G₂`.
type Controls = [u8; GROUP];

/// The control matrix's view for the colours `i` and `j`, applied to the operands: `R_p`, plus
/// `S₁` and `S₂` as the control bits say. Colours and control bits are masks.
#[inline(always)]
fn mix([i, j]: [u64; 2], [first, second]: [u64; 2], a: Label, b: Label) -> Label {
    let (Label([a_left, a_right]), Label([b_left, b_right])) = (a, b);
    let (u, v) = (a_left ^ a_right ^ b_left, a_left ^ b_right);
    Label([!i & b_left ^ first & u ^ second & v, !j & a_right ^ first & v ^ second & (u ^ v)])
}

/// Adds to `left` and `right` the rows that the colours, as masks, call for.
#[inline(always)]
fn select([left, right]: [Pad; 2], [i, j]: [u64; 2], [of_a, of_b, of_sum]: [Pad; 3]) -> [Pad; 2] {
    let shared = of_sum & (i ^ j);
    [left ^ (of_a & i) ^ shared, right ^ (of_b & j) ^ shared]
}

/// The control bits, as masks: the dice, plus the bits of both pads.
#[inline(always)]
fn diced(masks: Masks, control: u64, [left, right]: [Pad; 2]) -> [u64; 2] {
    [masks.of(control ^ left.bit), masks.of(control >> 1 ^ right.bit)]
}

#[inline(always)]
pub fn garble(
    hash: &mut SlicedHash,
    dice: &mut StdRng,
    offset: Label,
    lanes: Lanes,
    tables: &mut [u8],
) {
    let count = lanes.out.len();
    let hashes = hash.start::<2>(lanes.operands(), offset);
    let (ciphertexts, packed) = tables.split_at_mut(24 * count);
    let (g0, rest) = ciphertexts.as_chunks_mut().0.split_at_mut(count);
    let (g1, g2) = rest.split_at_mut(count);
    let mut controls = roll(dice, count);

    garble_each(&hashes, [lanes.a, lanes.b], lanes.out, &mut controls, g0, g1, g2);
    pack(&controls, packed);
}

/// What is written comes as separate arguments, so the compiler knows that none overlap.
#[inline(always)]
fn garble_each(
    hashes: &Permuted<2>,
    [a, b]: [&[Label]; 2],
    out: &mut [Label],
    controls: &mut [u8],
    g0: &mut [[u8; 8]],
    g1: &mut [[u8; 8]],
    g2: &mut [[u8; 8]],
) {
    let (count, offset, masks) = (out.len(), hashes.offset, Masks::new());
    let (a, b, g2, controls) = (&a[..count], &b[..count], &mut g2[..count], &mut controls[..count]);
    for index in 0..count {
        let (a, b, control) = (a[index], b[index], u64::from(controls[index]));
        let (i, j) = (masks.of_colour(a), masks.of_colour(b));
        let of_a = hashes.difference(index, 0);
        let of_b = hashes.difference(index, 1);
        let of_sum = hashes.difference(index, 2);
        // From the labels for 0 to those of colour 0. The result is 1 for the colours `p` and `q`.
        let pads = select(hashes.pads(index, a, b), [i, j], [of_a, of_b, of_sum]);
        let (a, b, p, q) = (a ^ (offset & i), b ^ (offset & j), !i, !j);
        let [first, second] = diced(masks, control, pads);

        // For three pairs of colours, the mix plus the offset if the result is 1.
        let neither = mix([0, 0], [first, second], a, b) ^ (offset & (!p & !q));
        let one = mix([0, !0], [first ^ p ^ q, second ^ p], a, b ^ offset) ^ (offset & (!p & q));
        let both =
            mix([!0, !0], [first ^ p, second ^ q], a ^ offset, b ^ offset) ^ (offset & (p & q));

        g0[index] = (of_a.half ^ (neither ^ both).0[0]).to_le_bytes();
        g1[index] = (of_b.half ^ (neither ^ both).0[1]).to_le_bytes();
        g2[index] = (of_sum.half ^ (neither ^ one).0[0]).to_le_bytes();
        let hidden = (of_a.bit | of_b.bit << 1 | of_sum.bit << 2) ^ p & 0b101 ^ q & 0b110;
        controls[index] = (control | hidden << 2) as u8;
        out[index] = Label([pads[0].half, pads[1].half]) ^ neither;
    }
}

#[inline(always)]
pub fn evaluate(hash: &mut SlicedHash, lanes: Lanes, tables: &[u8]) {
    let (count, masks) = (lanes.out.len(), Masks::new());
    let hashes = hash.start::<1>(lanes.operands(), Label::ZERO);
    let (ciphertexts, packed) = tables.split_at(24 * count);
    let (g0, rest) = ciphertexts.as_chunks().0.split_at(count);
    let (g1, g2) = rest.split_at(count);
    let controls = unpack(packed);

    let (a, b, g2, each) = (&lanes.a[..count], &lanes.b[..count], &g2[..count], &controls[..count]);
    for index in 0..count {
        let (a, b, control) = (a[index], b[index], u64::from(each[index]));
        let (i, j) = (masks.of_colour(a), masks.of_colour(b));
        let row =
            |half: [u8; 8], at: u32| Pad { half: u64::from_le_bytes(half), bit: control >> at };
        let table = [row(g0[index], 2), row(g1[index], 3), row(g2[index], 4)];
        let [left, right] = select(hashes.pads(index, a, b), [i, j], table);
        let mixed = mix([i, j], diced(masks, control, [left, right]), a, b);
        lanes.out[index] = Label([left.half, right.half]) ^ mixed;
    }
}

/// Controls with two random bits for each of `count` gates.
#[inline(always)]
fn roll(dice: &mut StdRng, count: usize) -> Controls {
    let mut controls = [0; GROUP];
    for gates in controls.as_chunks_mut::<32>().0.iter_mut().take(count.div_ceil(32)) {
        let random = dice.next_u64();
        for (index, eight) in gates.as_chunks_mut().0.iter_mut().enumerate() {
            *eight = (random >> (2 * index) & 0x0303_0303_0303_0303).to_le_bytes();
        }
    }
    controls
}

/// The steps that squeeze eight bytes of five bits each into 40 bits: the bits that stay, the bits
/// that others move into, and how far those move.
const SQUEEZES: [(u64, u64, u32); 3] = [
    (0x001f_001f_001f_001f, 0x03e0_03e0_03e0_03e0, 3),
    (0x0000_03ff_0000_03ff, 0x000f_fc00_000f_fc00, 6),
    (0x0000_0000_000f_ffff, 0x0000_00ff_fff0_0000, 12),
];

#[inline(always)]
fn pack(controls: &Controls, packed: &mut [u8]) {
    let mut bytes = [0; GROUP];
    for (index, eight) in controls.as_chunks().0.iter().enumerate().take(packed.len().div_ceil(5)) {
        let squeeze =
            |word: u64, &(stay, moved, by): &(u64, u64, u32)| word & stay | word >> by & moved;
        let word = SQUEEZES.iter().fold(u64::from_le_bytes(*eight), squeeze);
        bytes[5 * index..][..8].copy_from_slice(&word.to_le_bytes());
    }
    packed.copy_from_slice(&bytes[..packed.len()]);
}

#[inline(always)]
fn unpack(packed: &[u8]) -> Controls {
    let (mut bytes, mut controls) = ([0; GROUP], [0; GROUP]);
    bytes[..packed.len()].copy_from_slice(packed);
    for (index, eight) in
        controls.as_chunks_mut().0.iter_mut().enumerate().take(packed.len().div_ceil(5))
    {
        let spread =
            |word: u64, &(stay, moved, by): &(u64, u64, u32)| word & stay | (word & moved) << by;
        let word = bytemuck::pod_read_unaligned(&bytes[5 * index..][..8]);
        *eight = SQUEEZES.iter().rev().fold(word, spread).to_le_bytes();
    }
    controls
}
