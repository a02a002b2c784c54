//! Four gates at a time, on the x86-64 processors that have AVX2.
#![expect(unsafe_code, reason = "only `widest` names `Quad`, and it checks for AVX2 first")]

use std::{
    arch::x86_64::*,
    ops::{BitAnd, BitXor, Not},
};

use bytemuck::{Pod, Zeroable, cast};

use super::{Sliced, Vectorised, Words};
use crate::label::{Label, Masks};

/// Fewer gates than this are not worth waking the wide registers for.
const WIDE: usize = 8;

/// Does `work` on `gates` gates with the widest words that pay.
#[inline(always)]
pub(crate) fn widest(gates: usize, work: impl Vectorised) {
    // With `aes` among its features, the cipher's rounds can be inlined too.
    #[target_feature(enable = "avx2,aes")]
    fn with_avx2(work: impl Vectorised) {
        work.run::<Quad>();
    }
    if gates >= WIDE && is_x86_feature_detected!("avx2") && is_x86_feature_detected!("aes") {
        return unsafe { with_avx2(work) };
    }
    work.run::<u64>();
}

/// Starts to bring the item at `index` into the cache. Beyond the end, that does no harm.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    // This needs only SSE, which every x86-64 processor has, and never faults.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast()) }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Quad(__m256i);

impl BitXor for Quad {
    type Output = Quad;

    #[inline(always)]
    fn bitxor(self, other: Quad) -> Quad {
        Quad(unsafe { _mm256_xor_si256(self.0, other.0) })
    }
}

impl BitAnd for Quad {
    type Output = Quad;

    #[inline(always)]
    fn bitand(self, other: Quad) -> Quad {
        Quad(unsafe { _mm256_and_si256(self.0, other.0) })
    }
}

impl Not for Quad {
    type Output = Quad;

    #[inline(always)]
    fn not(self) -> Quad {
        self ^ Quad::splat(u64::MAX)
    }
}

impl Words for Quad {
    #[inline(always)]
    fn splat(word: u64) -> Quad {
        Quad(unsafe { _mm256_set1_epi64x(word as i64) })
    }

    #[inline(always)]
    fn up<const BY: i32>(self) -> Quad {
        Quad(unsafe { _mm256_slli_epi64::<BY>(self.0) })
    }

    #[inline(always)]
    fn down<const BY: i32>(self) -> Quad {
        Quad(unsafe { _mm256_srli_epi64::<BY>(self.0) })
    }

    #[inline(always)]
    fn signs(self, _: Masks) -> Quad {
        Quad(unsafe { _mm256_cmpgt_epi64(_mm256_setzero_si256(), self.0) })
    }

    #[inline(always)]
    fn slice(labels: &[Label]) -> Sliced<Quad> {
        let labels = &labels[..4];
        unsafe {
            let even = _mm256_set_m128i(cast(labels[2]), cast(labels[0]));
            let odd = _mm256_set_m128i(cast(labels[3]), cast(labels[1]));
            Sliced(Quad(_mm256_unpacklo_epi64(even, odd)), Quad(_mm256_unpackhi_epi64(even, odd)))
        }
    }

    #[inline(always)]
    fn join(Sliced(Quad(low), Quad(high)): Sliced<Quad>, labels: &mut [Label]) {
        let labels = &mut labels[..4];
        unsafe {
            let (even, odd) = (_mm256_unpacklo_epi64(low, high), _mm256_unpackhi_epi64(low, high));
            labels[0] = cast(_mm256_castsi256_si128(even));
            labels[1] = cast(_mm256_castsi256_si128(odd));
            labels[2] = cast(_mm256_extracti128_si256::<1>(even));
            labels[3] = cast(_mm256_extracti128_si256::<1>(odd));
        }
    }

    #[inline(always)]
    fn widen(bytes: &[u8]) -> Quad {
        let four = bytemuck::pod_read_unaligned(&bytes[..4]);
        Quad(unsafe { _mm256_cvtepu8_epi64(_mm_cvtsi32_si128(four)) })
    }
}
