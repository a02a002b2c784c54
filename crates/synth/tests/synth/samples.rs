//! The files in `samples/` are what the generator makes, and extraction finds their minutiae again
//! from one impression to the next.

use std::io::Cursor;

use veilprint_synth::{Motion, SAMPLES, Sample};
use veilprint_template::{ReadOptions, Template};

use crate::overlap;

fn file(sample: &Sample, impression: usize, extension: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../samples");
    std::fs::read(format!("{folder}/{}_{impression}.{extension}", sample.name)).unwrap()
}

fn template(sample: &Sample, impression: usize, extension: &str) -> Template {
    let bytes = file(sample, impression, extension);
    veilprint_extract::read(&bytes, &ReadOptions::default(), true).unwrap().template
}

#[test]
fn the_generator_repeats_the_shipped_images() {
    for sample in &SAMPLES {
        let ridges = sample.finger().ridges();
        for (impression, &placement) in (1..).zip(sample.placements) {
            let made = ridges.image(impression as u32, placement);
            let mut shipped = vec![0; made.len()];
            let png = png::Decoder::new(Cursor::new(file(sample, impression, "png")));
            png.read_info().unwrap().next_frame(&mut shipped).unwrap();
            assert!(made == shipped, "{}_{impression}", sample.name);
        }
    }
}

#[test]
fn minutiae_recur_within_a_finger_and_not_between_fingers() {
    for extension in ["png", "json", "iso"] {
        let references = SAMPLES.each_ref().map(|sample| template(sample, 1, extension));
        for sample in &SAMPLES {
            for (impression, &placement) in (1..).zip(sample.placements).skip(1) {
                let probe = template(sample, impression, extension);
                assert!((30..=70).contains(&probe.minutiae.len()));
                for (other, reference) in SAMPLES.iter().zip(&references) {
                    let share =
                        overlap(reference, &probe, Motion::between(placement, other.placements[0]));
                    let expected = if other.name == sample.name { 0.6..1.0 } else { 0.0..0.25 };
                    assert!(
                        expected.contains(&share),
                        "{}_{impression}.{extension}: {share}",
                        sample.name
                    );
                }
            }
        }
    }
}
