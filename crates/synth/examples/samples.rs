//! Writes the sample prints, and the templates extracted from them, into a folder:
//! `cargo run -p veilprint-synth --example samples -- samples`.

use std::error::Error;
use std::fs;
use std::path::PathBuf;

use png::{Compression, Encoder, PixelDimensions, Unit};
use veilprint_extract::{Options, from_image};
use veilprint_synth::{HEIGHT, SAMPLES, WIDTH};
use veilprint_template::{Format, write};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: samples FOLDER")?);
    fs::create_dir_all(&folder)?;
    for sample in SAMPLES {
        let ridges = sample.finger().ridges();
        for (impression, &placement) in (1..).zip(sample.placements) {
            let path = folder.join(format!("{}_{impression}", sample.name));
            let png = encode(&ridges.image(impression, placement))?;
            let template = from_image(&png, &Options::default())?.template;
            fs::write(path.with_extension("png"), png)?;
            for (extension, format) in
                [("json", Format::Json), ("iso", Format::Iso2005), ("xyt", Format::Xyt)]
            {
                fs::write(path.with_extension(extension), write(&template, format)?)?;
            }
            println!("{}: {} minutiae", path.display(), template.minutiae.len());
        }
    }
    Ok(())
}

fn encode(pixels: &[u8]) -> Result<Vec<u8>, png::EncodingError> {
    /// 500 dpi.
    const PER_METRE: u32 = 19_685;
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, WIDTH, HEIGHT);
    encoder.set_compression(Compression::High);
    encoder.set_pixel_dims(Some(PixelDimensions {
        xppu: PER_METRE,
        yppu: PER_METRE,
        unit: Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(file)
}
