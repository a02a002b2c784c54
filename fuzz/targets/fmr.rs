//! ISO and ANSI minutiae records.
#![no_main]

use veilprint_fuzz::check;

libfuzzer_sys::fuzz_target!(|input: &[u8]| if input.starts_with(b"FMR\0") {
    check(input, None)
});
