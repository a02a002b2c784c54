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

use std::ops::Range;

use rand::{Rng, rngs::StdRng};

use super::Lanes;
use crate::{
    hash::{Finish, Hashed, Pad, SlicedHash},
    label::{Label, Masks},
    simd::{Sliced, Words, prefetch},
    wires::GROUP,
};

pub const TABLE_BITS: u64 = 3 * 64 + 5;

/// A byte for each gate: two dice, then the control bits that go with `G₀`, `G₁` and `G₂`.
type Controls = [u8; GROUP];

/// The control matrix's view for the colours `i` and `j`, applied to the operands: `R_p`, plus
/// `S₁` and `S₂` as the control bits say. Colours and control bits are masks.
#[inline(always)]
fn mix<W: Words>([i, j]: [W; 2], [first, second]: [W; 2], a: Sliced<W>, b: Sliced<W>) -> Sliced<W> {
    let (Sliced(a_left, a_right), Sliced(b_left, b_right)) = (a, b);
    let (u, v) = (a_left ^ a_right ^ b_left, a_left ^ b_right);
    Sliced(!i & b_left ^ first & u ^ second & v, !j & a_right ^ first & v ^ second & (u ^ v))
}

/// Adds to `left` and `right` the `rows` that the colours, as masks, call for.
#[inline(always)]
fn select<W: Words>([left, right]: [Pad<W>; 2], [i, j]: [W; 2], rows: [Pad<W>; 3]) -> [Pad<W>; 2] {
    let shared = rows[2] & (i ^ j);
    [left ^ (rows[0] & i) ^ shared, right ^ (rows[1] & j) ^ shared]
}

/// The control bits, as masks: the dice, plus the bits of both pads.
#[inline(always)]
fn diced<W: Words>(masks: Masks, control: W, [left, right]: [Pad<W>; 2]) -> [W; 2] {
    [(control.up::<63>() ^ left.bit).signs(masks), (control.up::<62>() ^ right.bit).signs(masks)]
}

pub fn garble(
    hash: &mut SlicedHash,
    dice: &mut StdRng,
    offset: Label,
    Lanes { a, b, out }: Lanes,
    tables: &mut [u8],
) {
    let (ciphertexts, packed) = tables.split_at_mut(24 * out.len());
    let (g0, rest) = ciphertexts.as_chunks_mut().0.split_at_mut(out.len());
    let (g1, g2) = rest.split_at_mut(out.len());
    let mut controls = roll(dice, out.len());
    hash.each([a, b], offset, Garbling { out, rows: [g0, g1, g2], controls: &mut controls });
    pack(&controls, packed);
}

struct Garbling<'a> {
    out: &'a mut [Label],
    rows: [&'a mut [[u8; 8]]; 3],
    controls: &'a mut Controls,
}

impl Finish<6> for Garbling<'_> {
    #[inline(always)]
    fn finish<W: Words>(&mut self, at: usize, gates: Hashed<W, 6>) {
        let (Hashed { a, b, offset, masks, .. }, control) = (gates, W::widen(&self.controls[at..]));
        let (i, j) = (a.colours(masks), b.colours(masks));
        let [of_a, of_b, of_sum] = [gates.difference(0), gates.difference(1), gates.difference(2)];
        // From the labels for 0 to those of colour 0. The result is 1 for the colours `p` and `q`.
        let pads = select(gates.pads(), [i, j], [of_a, of_b, of_sum]);
        let (a, b, p, q) = (a ^ (offset & i), b ^ (offset & j), !i, !j);
        let [first, second] = diced(masks, control, pads);

        // For three pairs of colours, the mix plus the offset if the result is 1.
        let (no, yes) = (W::splat(0), W::splat(!0));
        let neither = mix([no, no], [first, second], a, b) ^ (offset & (!p & !q));
        let one = mix([no, yes], [first ^ p ^ q, second ^ p], a, b ^ offset) ^ (offset & (!p & q));
        let both =
            mix([yes, yes], [first ^ p, second ^ q], a ^ offset, b ^ offset) ^ (offset & (p & q));

        (of_a.half ^ (neither ^ both).0).write(&mut self.rows[0][at..]);
        (of_b.half ^ (neither ^ both).1).write(&mut self.rows[1][at..]);
        (of_sum.half ^ (neither ^ one).0).write(&mut self.rows[2][at..]);
        let hidden = (of_a.bit ^ p).down::<63>()
            ^ (of_b.bit ^ q).down::<63>().up::<1>()
            ^ (of_sum.bit ^ p ^ q).down::<63>().up::<2>();
        (control ^ hidden.up::<2>()).narrow(&mut self.controls[at..]);
        W::join(Sliced(pads[0].half, pads[1].half) ^ neither, &mut self.out[at..]);
    }

    #[inline(always)]
    fn fits(&self, count: usize) -> bool {
        self.out.len() == count && self.rows.iter().all(|row| row.len() == count)
    }
}

pub fn evaluate(hash: &mut SlicedHash, Lanes { a, b, out }: Lanes, tables: &[u8]) {
    let (ciphertexts, packed) = tables.split_at(24 * out.len());
    let (g0, rest) = ciphertexts.as_chunks().0.split_at(out.len());
    let (g1, g2) = rest.split_at(out.len());
    let evaluating = Evaluating { out, rows: [g0, g1, g2], controls: &unpack(packed) };
    hash.each([a, b], Label::ZERO, evaluating);
}

struct Evaluating<'a> {
    out: &'a mut [Label],
    rows: [&'a [[u8; 8]]; 3],
    controls: &'a Controls,
}

impl Finish<3> for Evaluating<'_> {
    #[inline(always)]
    fn finish<W: Words>(&mut self, at: usize, gates: Hashed<W, 3>) {
        let (Hashed { a, b, masks, .. }, control) = (gates, W::widen(&self.controls[at..]));
        let (i, j) = (a.colours(masks), b.colours(masks));
        let table = [
            Pad { half: W::read(&self.rows[0][at..]), bit: control.up::<61>() },
            Pad { half: W::read(&self.rows[1][at..]), bit: control.up::<60>() },
            Pad { half: W::read(&self.rows[2][at..]), bit: control.up::<59>() },
        ];
        let [left, right] = select(gates.pads(), [i, j], table);
        let mixed = mix([i, j], diced(masks, control, [left, right]), a, b);
        W::join(Sliced(left.half, right.half) ^ mixed, &mut self.out[at..]);
    }

    #[inline(always)]
    fn fits(&self, count: usize) -> bool {
        self.out.len() == count && self.rows.iter().all(|row| row.len() == count)
    }

    /// Tables that waited in a queue have left the cache. The next group's usually follow these.
    #[inline(always)]
    fn look_ahead(&self, gates: Range<usize>) {
        let next = (GROUP * TABLE_BITS as usize).div_ceil(8) + 25 * gates.start;
        for line in 0..(25 * gates.len()).div_ceil(64) {
            prefetch(self.rows[0].as_flattened(), next + 64 * line);
        }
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
