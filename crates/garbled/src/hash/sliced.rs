//! The randomised tweakable circular correlation-robust hash of Rosulek and Roy (2021):
//! `H(X, τ) = π(Y) ⊕ σ(Y)` with `Y = X ⊕ U(τ)`, cut to 65 bits.
//!
//! `π` is AES under the run's key. The halves of a label are elements of GF(2^64): `σ` multiplies
//! both by `x`, and `U(τ)` is `τ` times each half of a multiplier that is new with the key.
//!
//! A gate hashes `A`, `B` and `A ⊕ B`, with the tweaks `4g + 1`, `4g + 2` and `4g`. Here `g` is the
//! gate's index in its group, plus [`GROUP`] for each earlier group. It needs only sums of two
//! hashes, in which most of `σ` cancels.

use std::ops::{BitAnd, BitXor, Range};

use super::pipeline::Pipeline;
use crate::{
    cipher::Cipher,
    label::{Buffer, Label, Masks, buffer},
    simd::{Sliced, Words},
    wires::GROUP,
};

/// What `x^64` equals in the field.
const REDUCTION: u64 = 0b11011;

/// A hash, or a sum of hashes, for each of some gates.
#[derive(Clone, Copy)]
pub(crate) struct Pad<W> {
    /// Its low half, which hides half a label.
    pub half: W,
    /// In its top place, the hash's top bit, which hides a control bit.
    pub bit: W,
}

impl<W: Words> BitXor for Pad<W> {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Pad { half: self.half ^ other.half, bit: self.bit ^ other.bit }
    }
}

impl<W: Words> BitAnd<W> for Pad<W> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, mask: W) -> Self {
        Pad { half: self.half & mask, bit: self.bit & mask }
    }
}

/// What is done with the hashes of a group's gates.
///
/// A gate has three `PARTS`: `A`, `B` and `A ⊕ B`. For the garbler it has three more, which are
/// those plus the offset, under the same tweaks.
pub(crate) trait Finish<const PARTS: usize> {
    /// Takes the gates from `first` on. It must be `#[inline(always)]` all the way down.
    fn finish<W: Words>(&mut self, first: usize, gates: Hashed<W, PARTS>);

    /// Whether it is for a group of `count` gates.
    fn fits(&self, count: usize) -> bool;

    /// While these `gates` are under way, fetches a like part of what the next group will need.
    #[inline(always)]
    fn look_ahead(&self, _gates: Range<usize>) {}
}

pub(crate) struct SlicedHash {
    cipher: Cipher,
    /// `U` of each power of two.
    powers: [Label; 64],
    /// `U(4g)` for the gates of the first group.
    within_group: Box<[Label; GROUP]>,
    /// The next group's first tweak, and its `U`.
    next: (u64, Label),
    blocks: Buffer,
}

impl SlicedHash {
    pub fn new(cipher: Cipher, multiplier: Label) -> SlicedHash {
        let (mut next, masks) = (multiplier, Masks::new());
        let powers = [(); 64].map(|()| {
            let doubled = Label(next.0.map(|half| times_x(half, masks)));
            std::mem::replace(&mut next, doubled)
        });
        SlicedHash {
            cipher,
            within_group: Box::new(std::array::from_fn(|gate| universal(&powers, 4 * gate as u64))),
            powers,
            next: (0, Label::ZERO),
            blocks: buffer(2 * 3 * GROUP),
        }
    }

    /// Hashes up to [`GROUP`] gates, which have these `operands`.
    #[inline]
    pub fn each<const PARTS: usize>(
        &mut self,
        operands: [&[Label]; 2],
        offset: Label,
        finish: impl Finish<PARTS>,
    ) {
        let (tweak, base) = self.next;
        let following = tweak + 4 * GROUP as u64;
        self.next = (following, base ^ universal(&self.powers, tweak ^ following));
        let gates = Tweaked {
            operands,
            within_group: &self.within_group,
            base,
            offset,
            powers: [self.powers[0], self.powers[1]],
            masks: Masks::new(),
        };
        self.cipher.run(gates.len(), Pipeline { gates, blocks: &mut self.blocks, finish });
    }
}

/// A group of gates, with their tweaks.
pub(super) struct Tweaked<'a> {
    operands: [&'a [Label]; 2],
    within_group: &'a [Label; GROUP],
    /// `U` of the group's first tweak.
    base: Label,
    offset: Label,
    powers: [Label; 2],
    masks: Masks,
}

impl Tweaked<'_> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.operands[0].len()
    }

    #[inline(always)]
    pub fn fits(&self, count: usize) -> bool {
        self.operands[1].len() == count
    }

    /// Fills `blocks` with the `Y` of one `part` of each gate from `first` on.
    #[inline(always)]
    pub fn fill(&self, part: usize, first: usize, blocks: &mut [Label]) {
        let gates = first..first + blocks.len();
        let (a, b) = (&self.operands[0][gates.clone()], &self.operands[1][gates.clone()]);
        let base = if part < 3 { self.base } else { self.base ^ self.offset };
        for (index, (block, &within)) in
            blocks.iter_mut().zip(&self.within_group[gates]).enumerate()
        {
            *block = within
                ^ match part % 3 {
                    0 => a[index] ^ (base ^ self.powers[0]),
                    1 => b[index] ^ (base ^ self.powers[1]),
                    _ => a[index] ^ b[index] ^ base,
                };
        }
    }

    /// What [`fill`](Self::fill) gives for each part of the next `W::GATES` gates, as the two words
    /// that those blocks lie in. The compiler keeps these in registers.
    #[inline(always)]
    pub fn inputs<W: Words, const PARTS: usize>(&self, first: usize) -> [[W; 2]; PARTS] {
        let mut parts = [[W::splat(0); 2]; PARTS];
        for half in 0..2 {
            let at = first + half * W::GATES / 2;
            let (a, b) = (W::load(&self.operands[0][at..]), W::load(&self.operands[1][at..]));
            let tweak = W::load(&self.within_group[at..]) ^ W::repeat(self.base);
            let three = [a ^ W::repeat(self.powers[0]), b ^ W::repeat(self.powers[1]), a ^ b];
            for (part, blocks) in parts.iter_mut().enumerate() {
                let input = three[part % 3] ^ tweak;
                blocks[half] = if part < 3 { input } else { input ^ W::repeat(self.offset) };
            }
        }
        parts
    }

    /// The gates from `first` on. Their `π(Y)` start `blocks`, with each part `apart` from the last.
    #[inline(always)]
    pub fn hashed<W: Words, const PARTS: usize>(
        &self,
        first: usize,
        blocks: &[Label],
        apart: usize,
    ) -> Hashed<W, PARTS> {
        let mut permuted = [Sliced::splat(Label::ZERO); PARTS];
        for (part, permuted) in permuted.iter_mut().enumerate() {
            *permuted = W::slice(&blocks[part * apart..]);
        }
        Hashed {
            a: W::slice(&self.operands[0][first..]),
            b: W::slice(&self.operands[1][first..]),
            offset: Sliced::splat(self.offset),
            masks: self.masks,
            permuted,
            powers: [Sliced::splat(self.powers[0]), Sliced::splat(self.powers[1])],
        }
    }
}

/// Some gates' operands, and what it takes to finish their hashes.
#[derive(Clone, Copy)]
pub(crate) struct Hashed<W, const PARTS: usize> {
    pub a: Sliced<W>,
    pub b: Sliced<W>,
    pub offset: Sliced<W>,
    pub masks: Masks,
    permuted: [Sliced<W>; PARTS],
    powers: [Sliced<W>; 2],
}

impl<W: Words, const PARTS: usize> Hashed<W, PARTS> {
    /// `H(A) ⊕ H(A ⊕ B)` and `H(B) ⊕ H(A ⊕ B)`.
    #[inline(always)]
    pub fn pads(&self) -> [Pad<W>; 2] {
        [self.sum([0, 2], self.b ^ self.powers[0]), self.sum([1, 2], self.a ^ self.powers[1])]
    }

    /// The sum of the hashes of two `parts`, whose `Y` add up to `inputs`.
    #[inline(always)]
    fn sum(&self, parts: [usize; 2], inputs: Sliced<W>) -> Pad<W> {
        let Sliced(low, high) = self.permuted[parts[0]] ^ self.permuted[parts[1]];
        let half = low ^ times_x(inputs.0, self.masks);
        Pad { half, bit: high ^ inputs.1.up::<1>() }
    }
}

impl<W: Words> Hashed<W, 6> {
    /// `H(X) ⊕ H(X ⊕ offset)`, where `of` picks `A`, `B` or `A ⊕ B` as `X`.
    #[inline(always)]
    pub fn difference(&self, of: usize) -> Pad<W> {
        self.sum([of, of + 3], self.offset)
    }
}

/// `U(tweak)`, which is linear.
#[inline]
fn universal(powers: &[Label; 64], mut tweak: u64) -> Label {
    let mut sum = Label::ZERO;
    while tweak != 0 {
        sum ^= powers[tweak.trailing_zeros() as usize];
        tweak &= tweak - 1;
    }
    sum
}

#[inline(always)]
fn times_x<W: Words>(element: W, masks: Masks) -> W {
    element.up::<1>() ^ W::splat(REDUCTION) & element.signs(masks)
}
