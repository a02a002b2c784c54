//! Stretches a seed with AES-128 in counter mode. Stored shares depend on this exact stream.

use aes::{
    Aes128Enc, Block,
    cipher::{BlockCipherEncrypt, KeyInit},
};
use veilprint_circuit::engine::{Bits, Error, os_random};
use zeroize::{Zeroize, Zeroizing};

/// The bytes in a seed.
pub const SEED_LEN: usize = 16;

/// How many blocks are encrypted at once.
const BATCH: usize = 64;

pub type Seed = Zeroizing<[u8; SEED_LEN]>;

pub fn fresh_seed() -> Result<Seed, Error> {
    os_random().map(Zeroizing::new)
}

/// The encryptions of 0, 1, 2 and so on, with counters and blocks read as little-endian integers.
pub struct Prg {
    cipher: Aes128Enc,
    counter: u128,
    blocks: [Block; BATCH],
    used: usize,
}

impl Prg {
    pub fn new(seed: &[u8; SEED_LEN]) -> Prg {
        let cipher = Aes128Enc::new(seed.into());
        Prg { cipher, counter: 0, blocks: [Block::default(); BATCH], used: BATCH }
    }

    #[inline]
    pub fn block(&mut self) -> u128 {
        if self.used == BATCH {
            self.refill();
        }
        self.used += 1;
        u128::from_le_bytes(self.blocks[self.used - 1].0)
    }

    /// The next `len` bits. The rest of their last block is skipped.
    pub fn bits(&mut self, len: usize) -> Bits {
        let mut words = vec![0; len.div_ceil(64)];
        for pair in words.chunks_mut(2) {
            let block = self.block();
            pair[pair.len() - 1] = (block >> 64) as u64;
            pair[0] = block as u64;
        }
        Bits::from_words(words, len)
    }

    fn refill(&mut self) {
        for block in &mut self.blocks {
            block.0 = self.counter.to_le_bytes();
            self.counter += 1;
        }
        self.cipher.encrypt_blocks(&mut self.blocks);
        self.used = 0;
    }
}

impl Drop for Prg {
    fn drop(&mut self) {
        self.blocks.iter_mut().for_each(|block| block.0.zeroize());
    }
}
