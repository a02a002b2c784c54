//! Image files: our readers of their tags, the decoders behind them, and the extraction itself.
#![no_main]

use veilprint_extract::{Options, from_image};

libfuzzer_sys::fuzz_target!(|input: &[u8]| match from_image(input, &Options::default()) {
    Ok(extraction) => extraction.template.validate().unwrap(),
    Err(error) => assert!(error.to_string().len() < 1000, "the message quotes too much"),
});
