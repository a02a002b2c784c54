//! Our JSON, and the JSON and XML of web services.
#![no_main]

use veilprint_fuzz::check;

libfuzzer_sys::fuzz_target!(|input: &[u8]| check(input, None));
