//! The least that an evaluator must do with its bytes, for `bench/programs/floor.js` to time.

#![cfg(target_arch = "wasm32")]

use veilprint_garbled::bench::{BLOCKS_A_PASS, engine_aes};

/// For `guided`'s 6.88 MB the evaluator encrypts 980,000 blocks: 632,000 for gates, 202,000 for
/// transfers and 146,000 for the rows of the product.
const BYTES_A_BLOCK: usize = 7;

/// Takes a message into the module's memory, and encrypts as many blocks as its tables would need.
#[wasm_bindgen::prelude::wasm_bindgen]
pub fn hash(message: &[u8]) {
    engine_aes(message.len() / BYTES_A_BLOCK / BLOCKS_A_PASS);
}
