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
