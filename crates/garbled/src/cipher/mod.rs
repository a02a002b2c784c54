//! AES-128 under a public key, as a random permutation of secret blocks.

use aes::{
    Aes128Enc, Block,
    cipher::{BlockCipherEncrypt, KeyInit},
};

use crate::label::Label;

/// The `aes` crate: the processor's instructions where it has them, and constant-time otherwise.
pub(crate) struct Cipher(Aes128Enc);

impl Cipher {
    pub fn new(key: [u8; 16]) -> Cipher {
        Cipher(Aes128Enc::new(&key.into()))
    }

    #[inline]
    pub fn encrypt(&self, blocks: &mut [Label]) {
        self.0.encrypt_blocks(Block::cast_slice_from_core_mut(bytemuck::cast_slice_mut(blocks)));
    }
}
