//! NBIS `.min`.
#![no_main]

use veilprint_fuzz::check;
use veilprint_template::Format;

libfuzzer_sys::fuzz_target!(|input: &[u8]| check(input, Some(Format::Min)));
