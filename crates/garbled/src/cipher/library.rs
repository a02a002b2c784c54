//! The `aes` crate: the processor's AES instructions, or constant-time code where it has none.

use aes::{
    Aes128Enc, Block,
    cipher::{BlockCipherEncrypt, KeyInit},
};

use crate::label::Label;

pub(crate) struct Library(Aes128Enc);

impl Library {
    pub fn new(key: [u8; 16]) -> Library {
        Library(Aes128Enc::new(&key.into()))
    }

    pub fn encrypt(&self, blocks: &mut [Label]) {
        self.0.encrypt_blocks(Block::cast_slice_from_core_mut(bytemuck::cast_slice_mut(blocks)));
    }
}
