//! The randomised tweakable circular correlation-robust hash of Rosulek and Roy (2021):
//! `H(X, τ) = π(Y) ⊕ σ(Y)` with `Y = X ⊕ U(τ)`, cut to 65 bits.
//!
//! `π` is AES under the run's key. The halves of a label are elements of GF(2^64): `σ` multiplies
//! both by `x`, and `U(τ)` is `τ` times each half of a multiplier that is new with the key.
//!
//! A gate hashes `A`, `B` and `A ⊕ B`, with the tweaks `4g + 1`, `4g + 2` and `4g`. Here `g` is the
//! gate's index in its group, plus [`GROUP`] for each earlier group. It needs only sums of two
//! hashes, in which most of `σ` cancels.

use std::ops::{BitAnd, BitXor};

use crate::{
    cipher::Cipher,
    label::{Buffer, Label, Masks, buffer},
    wires::GROUP,
};

/// What `x^64` equals in the field.
const REDUCTION: u64 = 0b11011;

/// A hash, or a sum of hashes.
#[derive(Clone, Copy)]
pub(crate) struct Pad {
    /// Its low half, which hides half a label.
    pub half: u64,
    /// Its top bit, moved to the lowest place, which hides a control bit.
    pub bit: u64,
}

impl BitXor for Pad {
    type Output = Pad;

    #[inline(always)]
    fn bitxor(self, other: Pad) -> Pad {
        Pad { half: self.half ^ other.half, bit: self.bit ^ other.bit }
    }
}

impl BitAnd<u64> for Pad {
    type Output = Pad;

    #[inline(always)]
    fn bitand(self, mask: u64) -> Pad {
        Pad { half: self.half & mask, bit: self.bit & mask }
    }
}

pub(crate) struct SlicedHash {
    cipher: Cipher,
    /// `U` of each power of two.
    powers: [Label; 64],
    /// `U(4g)` for the gates of the first group.
    within_group: Vec<Label>,
    /// The next group's first tweak, and its `U`.
    next: (u64, Label),
    blocks: Buffer,
}

/// `π(Y)` for the three labels of some gates, and what it takes to finish their hashes.
pub(crate) struct Permuted<'a, const COPIES: usize> {
    blocks: [[&'a [Label]; 3]; COPIES],
    pub offset: Label,
    powers: [Label; 2],
    masks: Masks,
}

impl SlicedHash {
    pub fn new(key: [u8; 16], multiplier: Label) -> SlicedHash {
        let (mut next, masks) = (multiplier, Masks::new());
        let powers = [(); 64].map(|()| {
            let doubled = Label(next.0.map(|half| times_x(half, masks)));
            std::mem::replace(&mut next, doubled)
        });
        SlicedHash {
            cipher: Cipher::new(key),
            within_group: (0..GROUP as u64).map(|gate| universal(&powers, 4 * gate)).collect(),
            powers,
            next: (0, Label::ZERO),
            blocks: buffer(2 * 3 * GROUP),
        }
    }

    /// Starts on the hashes of up to [`GROUP`] gates. With two `COPIES`, it also hashes each label
    /// plus `offset`, under the same tweak.
    #[inline(always)]
    pub fn start<const COPIES: usize>(
        &mut self,
        operands: impl ExactSizeIterator<Item = (Label, Label)>,
        offset: Label,
    ) -> Permuted<'_, COPIES> {
        let (count, powers) = (operands.len(), [self.powers[0], self.powers[1]]);
        let blocks = &mut self.blocks[..COPIES * 3 * count];
        let (first, second) = blocks.split_at_mut(3 * count);
        let (of_a, rest) = first.split_at_mut(count);
        let (of_b, of_sum) = rest.split_at_mut(count);
        let (tweak, base) = self.next;
        let following = tweak + 4 * GROUP as u64;
        self.next = (following, base ^ universal(&self.powers, tweak ^ following));
        let (for_a, for_b) = (base ^ powers[0], base ^ powers[1]);
        let slots = of_a.iter_mut().zip(of_b).zip(of_sum).zip(&self.within_group);
        for ((a, b), (((of_a, of_b), of_sum), &within)) in operands.zip(slots) {
            let a = a ^ within;
            (*of_a, *of_b, *of_sum) = (a ^ for_a, b ^ within ^ for_b, a ^ b ^ base);
        }
        second.iter_mut().zip(first).for_each(|(second, first)| *second = *first ^ offset);
        self.cipher.encrypt(blocks);
        let blocks = &*blocks;
        let mut parts: [[&[Label]; 3]; COPIES] = [[&[]; 3]; COPIES];
        for (index, part) in parts.as_flattened_mut().iter_mut().enumerate() {
            *part = &blocks[index * count..][..count];
        }
        Permuted { blocks: parts, offset, powers, masks: Masks::new() }
    }
}

impl<const COPIES: usize> Permuted<'_, COPIES> {
    /// `H(A) ⊕ H(A ⊕ B)` and `H(B) ⊕ H(A ⊕ B)` of the gate at `index`, whose operands these are.
    #[inline(always)]
    pub fn pads(&self, index: usize, a: Label, b: Label) -> [Pad; 2] {
        let [of_a, of_b, of_sum] = self.blocks[0];
        [
            self.finish(of_a[index] ^ of_sum[index], b ^ self.powers[0]),
            self.finish(of_b[index] ^ of_sum[index], a ^ self.powers[1]),
        ]
    }

    /// The sum of two hashes, from the sum of their `π(Y)` and that of their `Y`.
    #[inline(always)]
    fn finish(&self, permuted: Label, inputs: Label) -> Pad {
        let half = permuted.0[0] ^ times_x(inputs.0[0], self.masks);
        Pad { half, bit: (permuted.0[1] ^ inputs.0[1] << 1) >> 63 }
    }
}

impl Permuted<'_, 2> {
    /// `H(X) ⊕ H(X ⊕ offset)` of the gate at `index`, where `of` picks `A`, `B` or `A ⊕ B` as `X`.
    #[inline(always)]
    pub fn difference(&self, index: usize, of: usize) -> Pad {
        self.finish(self.blocks[0][of][index] ^ self.blocks[1][of][index], self.offset)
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
fn times_x(element: u64, masks: Masks) -> u64 {
    element << 1 ^ REDUCTION & masks.of(element >> 63)
}
