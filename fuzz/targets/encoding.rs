//! Hex, base64 and `data:` URLs, in any text encoding.
#![no_main]

use veilprint_fuzz::check;

libfuzzer_sys::fuzz_target!(|input: &[u8]| check(input, None));
