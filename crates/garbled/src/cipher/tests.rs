use rand::{RngExt, SeedableRng, rngs::StdRng};
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::{Cipher, bitsliced::Bitsliced, library::Library};
use crate::label::Label;

#[test]
fn all_ciphers_give_the_examples_of_fips_197() {
    let appendices: [[u128; 3]; 2] = [
        [
            0x2b7e1516_28aed2a6_abf71588_09cf4f3c,
            0x3243f6a8_885a308d_313198a2_e0370734,
            0x3925841d_02dc09fb_dc118597_196a0b32,
        ],
        [
            0x00010203_04050607_08090a0b_0c0d0e0f,
            0x00112233_44556677_8899aabb_ccddeeff,
            0x69c4e0d8_6a7b0430_d8cdb780_70b4c55a,
        ],
    ];
    for [key, plain, expected] in appendices.map(|example| example.map(u128::to_be_bytes)) {
        let mut blocks = [[Label::from_bytes(plain)]; 3];
        Bitsliced::new(key).encrypt(&mut blocks[0]);
        Library::new(key).encrypt(&mut blocks[1]);
        Cipher::new(key).encrypt(&mut blocks[2]);
        assert_eq!(blocks.map(|[block]| block.to_bytes()), [expected; 3]);
    }
}

#[test]
fn our_ciphers_agree_with_the_library_at_every_length() {
    let mut random = StdRng::seed_from_u64(1);
    // The longer ones end around the bitsliced cipher's first and second batch.
    for len in (0..130).chain(247..275).chain(511..522) {
        let key = random.random();
        let plain: Vec<Label> = (0..len).map(|_| Label(random.random())).collect();
        let mut blocks = [plain.clone(), plain.clone(), plain];
        Library::new(key).encrypt(&mut blocks[0]);
        Bitsliced::new(key).encrypt(&mut blocks[1]);
        Cipher::new(key).encrypt(&mut blocks[2]);
        let [library, bitsliced, detected] =
            blocks.map(|blocks| blocks.iter().map(|block| block.0).collect::<Vec<_>>());
        assert_eq!([&bitsliced, &detected], [&library; 2], "{len} blocks");
    }
}
