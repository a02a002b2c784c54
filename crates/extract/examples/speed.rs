//! Times a full extraction against `fprint-mindtct` alone, on 8-bit grey PNG files at 500 dpi.
//!
//! `cargo run --release -p veilprint-extract --example speed -- samples/loop_1.png`

use std::error::Error;
use std::fs::File;
use std::hint::black_box;
use std::io::BufReader;
use std::time::Instant;

use veilprint_extract::{Options, from_pixels, mindtct_alone};

const RUNS: usize = 20;

fn main() -> Result<(), Box<dyn Error>> {
    let paths: Vec<String> = std::env::args().skip(1).collect();
    if paths.is_empty() {
        return Err("name one or more grey PNG files".into());
    }
    println!("| image | mindtct alone | default | without enhancement |\n|---|---|---|---|");
    for path in paths {
        let mut reader = png::Decoder::new(BufReader::new(File::open(&path)?)).read_info()?;
        let mut pixels = vec![0; reader.output_buffer_size().ok_or("the image is too large")?];
        let png::OutputInfo { width, height, .. } = reader.next_frame(&mut pixels)?;

        let alone = milliseconds(|| mindtct_alone(&pixels, width, height))?;
        print!("| {path}, {width} × {height} | {alone:.1} ms |");
        for enhance in [true, false] {
            let options = Options { enhance, ..Options::default() };
            let full = milliseconds(|| from_pixels(&pixels, width, height, &options))?;
            print!(" {full:.1} ms ({:.2}×) |", full / alone);
        }
        println!();
    }
    Ok(())
}

/// The fastest of several runs, which is the least disturbed by other work on the machine.
fn milliseconds<T, E>(work: impl Fn() -> Result<T, E>) -> Result<f64, E> {
    (0..RUNS).try_fold(f64::INFINITY, |fastest, _| {
        let start = Instant::now();
        black_box(work()?);
        Ok(fastest.min(start.elapsed().as_secs_f64() * 1000.0))
    })
}
