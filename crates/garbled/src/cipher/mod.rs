//! AES-128 under a public key, as a random permutation of secret blocks.
//!
//! WebAssembly has no AES instructions, so there it is [`bitsliced`] on 128-bit SIMD.

#[cfg(any(test, all(target_arch = "wasm32", target_feature = "simd128")))]
mod bitsliced;
#[cfg(any(test, feature = "bench", not(all(target_arch = "wasm32", target_feature = "simd128"))))]
pub(crate) mod library;
#[cfg(test)]
mod tests;

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
pub(crate) use bitsliced::Bitsliced as Cipher;
#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
pub(crate) use library::Library as Cipher;

use crate::{label::Label, simd::Words};

/// A cipher as a [`Kernel`] sees it.
pub(crate) trait Inlined {
    /// Whether its rounds become part of the caller's code. The processor can then do other work
    /// beside them, if the caller takes few blocks at a time.
    const OVERLAPS: bool;

    fn encrypt(&self, blocks: &mut [Label]);
}

/// A loop that is compiled for each kind of AES and of SIMD that the processor might have.
pub(crate) trait Kernel {
    /// It must be `#[inline(always)]` all the way down.
    fn run<C: Inlined, W: Words>(self, cipher: &C);
}
