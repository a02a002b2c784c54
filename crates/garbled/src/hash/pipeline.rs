//! The order in which a group's blocks are made, encrypted and used.
//!
//! An x86 processor can slice labels while it runs AES, but only if it finds both kinds of work
//! within about two hundred instructions. So there, gates go a [`STRIDE`] at a time, and one stride
//! is finished between the batches of the next. Elsewhere a whole group is encrypted at once.

use bytemuck::{cast_slice, cast_slice_mut};

use super::sliced::{Finish, Tweaked};
use crate::{
    cipher::{Inlined, Kernel},
    label::Label,
    simd::Words,
    wires::GROUP,
};

/// As many gates as one batch of AES-NI has blocks, and as an AVX-512 register has words.
const STRIDE: usize = 8;

pub(super) struct Pipeline<'a, F, const PARTS: usize> {
    pub gates: Tweaked<'a>,
    /// Room for `PARTS` blocks for each gate of a group.
    pub blocks: &'a mut [Label],
    pub finish: F,
}

impl<F: Finish<PARTS>, const PARTS: usize> Kernel for Pipeline<'_, F, PARTS> {
    #[inline(always)]
    fn run<C: Inlined, W: Words>(mut self, cipher: &C) {
        let count = self.gates.len();
        // Knowing this, the compiler drops most checks of bounds.
        assert!(count <= GROUP && self.gates.fits(count) && self.finish.fits(count));
        let overlaps = C::OVERLAPS && 2 * W::GATES >= STRIDE;
        let first = if overlaps { count / STRIDE * STRIDE } else { 0 };
        if first > 0 && W::GATES == STRIDE {
            self.in_registers::<W>(cipher, first);
        } else if first > 0 {
            self.in_strides::<W>(cipher, first);
        }
        let (Pipeline { gates, blocks, mut finish }, rest) = (self, count - first);
        if rest == 0 {
            return;
        }
        let blocks = &mut blocks[..PARTS * rest];
        for part in 0..PARTS {
            gates.fill(part, first, &mut blocks[part * rest..][..rest]);
        }
        cipher.encrypt(blocks);
        let wide = rest / W::GATES * W::GATES;
        for at in (0..wide).step_by(W::GATES) {
            finish.finish(first + at, gates.hashed::<W, PARTS>(first + at, &blocks[at..], rest));
        }
        for at in wide..rest {
            finish.finish(first + at, gates.hashed::<u64, PARTS>(first + at, &blocks[at..], rest));
        }
    }
}

impl<F: Finish<PARTS>, const PARTS: usize> Pipeline<'_, F, PARTS> {
    /// Does the first `count` gates, which are whole strides.
    #[inline(always)]
    fn in_strides<W: Words>(&mut self, cipher: &impl Inlined, count: usize) {
        let Pipeline { gates, blocks, finish } = self;
        let (mut ahead, mut behind) = blocks[..2 * PARTS * STRIDE].split_at_mut(PARTS * STRIDE);
        gates.permute::<PARTS>(cipher, 0, 0, behind);
        gates.permute::<PARTS>(cipher, 1, 0, behind);
        gates.permute::<PARTS>(cipher, 2, 0, behind);
        for stride in 0..count / STRIDE {
            let (first, next) = (stride * STRIDE, stride * STRIDE + STRIDE);
            let half = first + W::GATES;
            finish.look_ahead(first..next);
            if next == count {
                finish.finish(first, gates.hashed::<W, PARTS>(first, behind, STRIDE));
                finish.finish(half, gates.hashed::<W, PARTS>(half, &behind[W::GATES..], STRIDE));
                break;
            }
            gates.permute::<PARTS>(cipher, 0, next, ahead);
            finish.finish(first, gates.hashed::<W, PARTS>(first, behind, STRIDE));
            gates.permute::<PARTS>(cipher, 1, next, ahead);
            finish.finish(half, gates.hashed::<W, PARTS>(half, &behind[W::GATES..], STRIDE));
            gates.permute::<PARTS>(cipher, 2, next, ahead);
            std::mem::swap(&mut ahead, &mut behind);
        }
    }

    /// The same where words hold a whole stride, whose blocks then need no room in memory.
    #[inline(always)]
    fn in_registers<W: Words>(&mut self, cipher: &impl Inlined, count: usize) {
        let Pipeline { gates, finish, .. } = self;
        let mut behind = gates.inputs::<W, PARTS>(0);
        cipher.encrypt(cast_slice_mut(&mut behind));
        for stride in 1..count / STRIDE {
            let (first, next) = (stride * STRIDE - STRIDE, stride * STRIDE);
            finish.look_ahead(first..next);
            let mut ahead = gates.inputs::<W, PARTS>(next);
            cipher.encrypt(cast_slice_mut(&mut ahead));
            finish.finish(first, gates.hashed::<W, PARTS>(first, cast_slice(&behind), STRIDE));
            behind = ahead;
        }
        let last = count - STRIDE;
        finish.look_ahead(last..count);
        finish.finish(last, gates.hashed::<W, PARTS>(last, cast_slice(&behind), STRIDE));
    }
}

impl Tweaked<'_> {
    /// Makes and encrypts the blocks that hash one of the three `label`s of a stride's gates.
    #[inline(always)]
    fn permute<const PARTS: usize>(
        &self,
        cipher: &impl Inlined,
        label: usize,
        first: usize,
        blocks: &mut [Label],
    ) {
        for copy in 0..PARTS / 3 {
            let part = 3 * copy + label;
            let mut batch = [Label::ZERO; STRIDE];
            self.fill(part, first, &mut batch);
            cipher.encrypt(&mut batch);
            blocks[part * STRIDE..][..STRIDE].copy_from_slice(&batch);
        }
    }
}
