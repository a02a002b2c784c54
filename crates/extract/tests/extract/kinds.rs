//! Every kind of image gives the print of its grey form.

use png::BitDepth::{Eight, Sixteen};
use png::ColorType::{Grayscale, GrayscaleAlpha, Indexed, Rgb, Rgba};
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder, colortype::Gray8};
use veilprint_extract::{Options, from_image, from_pixels, read};
use veilprint_template::{Format, ReadOptions, write};

use crate::files::*;
use crate::{PATCH_JPEG, Picture, assert_recur, assert_refused, template_of};

#[track_caller]
fn assert_all_give(picture: &Picture, format: Format, files: &[Vec<u8>]) {
    let expected = picture.template();
    for (index, file) in files.iter().enumerate() {
        let extraction = from_image(file, &Options::default()).unwrap();
        assert!(extraction.format == format && extraction.template == expected, "file {index}");
    }
}

fn twelve_bit(grey: u8) -> [u8; 2] {
    ((u32::from(grey) * 4095 / 255) as u16).to_be_bytes()
}

#[test]
fn png_of_any_colour_type() {
    let p = &Picture::patch();
    let files = [
        png(p, Grayscale, Eight, &p.pixels),
        png(p, Grayscale, Sixteen, &p.expand(|g| [g; 2])),
        png(p, Grayscale, Sixteen, &p.expand(twelve_bit)),
        png(p, Indexed, Eight, &p.expand(|g| [255 - g])),
        png(p, Rgb, Eight, &p.expand(|g| [g; 3])),
        png(p, Rgba, Sixteen, &p.expand(|g| [g, g, g, g, g, g, 255, 255])),
        // Black ink on a clear ground, where the print is all in the alpha channel.
        png(p, GrayscaleAlpha, Eight, &p.expand(|g| [0, 255 - g])),
    ];
    assert_all_give(p, Format::Png, &files);
}

#[test]
fn coloured_ink_counts_by_its_luma() {
    let p = &Picture::patch();
    let luma = p.map(|g| (0.886 * f64::from(g) + 0.114 * 255.0 + 0.5) as u8);
    assert_all_give(&luma, Format::Png, &[png(p, Rgb, Eight, &p.expand(|g| [g, g, 255]))]);
}

#[test]
fn bmp_of_any_depth() {
    let p = &Picture::patch();
    let files = [
        bmp(p, 8, &p.pixels, 0.0),
        bmp(p, 24, &p.expand(|g| [g; 3]), 96.0),
        // The fourth byte is padding, which must not be taken for transparency.
        bmp(p, 32, &p.expand(|g| [g, g, g, 0]), 500.0),
    ];
    assert_all_give(p, Format::Bmp, &files);
}

#[test]
fn netpbm_binary_or_plain() {
    let p = &Picture::patch();
    let plain: String = p.pixels.iter().map(|grey| format!("{grey}\n")).collect();
    let files = [
        netpbm(p, "P5", 255, &p.pixels),
        netpbm(p, "P5", 65535, &p.expand(|g| [g; 2])),
        netpbm(p, "P5", 4095, &p.expand(twelve_bit)),
        netpbm(p, "P2", 255, plain.as_bytes()),
        netpbm(p, "P6", 255, &p.expand(|g| [g; 3])),
    ];
    assert_all_give(p, Format::Pgm, &files);
}

#[test]
fn tiff_of_any_layout_or_compression() {
    let p = &Picture::patch();
    let (grey, negative) = (&p.pixels[..], &p.expand(|g| [255 - g])[..]);
    let white_first: Vec<u32> = (0..768).map(|i| (255 - i % 256) * 257).collect();
    let (rgb, three) = ((PHOTOMETRIC, &[2][..]), (CHANNELS, &[3][..]));
    let mut files = vec![
        tiff(p, &[negative], &[(PHOTOMETRIC, &[0])]),
        tiff(p, &[&p.expand(|g| [g; 2])], &[(BITS, &[16])]),
        tiff(p, &[negative], &[(PHOTOMETRIC, &[3]), (COLOUR_MAP, &white_first)]),
        tiff(p, &[&p.expand(|g| [g; 3])], &[rgb, three]),
        tiff(p, &[grey; 3], &[rgb, three, (PLANAR, &[2])]),
        tiff(p, &[&p.expand(|g| [0, 255 - g])], &[(CHANNELS, &[2]), (EXTRA_SAMPLES, &[2])]),
    ];
    for method in
        [Compression::Lzw, Compression::Packbits, Compression::Deflate(DeflateLevel::Fast)]
    {
        let mut file = std::io::Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut file).unwrap().with_compression(method);
        encoder.write_image::<Gray8>(p.width, p.height, grey).unwrap();
        files.push(file.into_inner());
    }
    assert_all_give(p, Format::Tiff, &files);
}

#[test]
fn tiff_of_less_than_a_byte_a_pixel() {
    for bits in [1, 4] {
        let step = 255 / ((1 << bits) - 1);
        let p = &Picture::patch().map(|grey| (grey >> (8 - bits)) * step);
        let pack = |pixels: &[u8]| pixels.iter().fold(0, |byte, grey| byte << bits | (grey / step));
        let packed: Vec<u8> = p.pixels.chunks(8 / bits as usize).map(pack).collect();
        assert_all_give(p, Format::Tiff, &[tiff(p, &[&packed], &[(BITS, &[bits])])]);
    }
}

#[test]
fn lossy_formats_keep_the_minutiae() {
    let patch = Picture::patch();
    for file in [PATCH_JPEG, &wsq(&patch, 500)] {
        assert_recur(&patch.template().minutiae, &template_of(file).minutiae, 1.5, 2.0);
    }
}

#[test]
fn bare_pixels_are_grey_or_rgba() {
    let p = Picture::patch();
    let extract = |pixels: &[u8]| from_pixels(pixels, p.width, p.height, &Options::default());
    let rgba = extract(&p.expand(|g| [g, g, g, 255])).unwrap();
    assert!(rgba.format == Format::Raw && rgba.template == p.template());
    assert_refused(extract(&p.pixels[1..]), "invalid-option", "are not 160 x 176 pixels");
}

#[test]
fn read_takes_images_and_templates_alike() {
    let (p, options) = (&Picture::patch(), ReadOptions::default());
    let file = netpbm(p, "P5", 255, &p.pixels);
    let hex: String = file.iter().map(|byte| format!("{byte:02x}")).collect();
    let image = read(hex.as_bytes(), &options, true).unwrap();
    assert!(image.format == Format::Pgm && image.template == p.template());
    let shown = serde_json::to_value(&image).unwrap();
    assert_eq!(shown["views"][0]["minutiae"], shown["minutiae"].as_array().unwrap().len());
    assert_eq!(shown["quality"]["problem"], "small-area");

    let stored = read(&write(&image.template, Format::Json).unwrap(), &options, true).unwrap();
    assert!(stored.template == image.template && stored.quality.is_none());

    let second_view = ReadOptions { view: Some(1), ..options };
    assert_eq!(read(&file, &second_view, true).unwrap_err().code(), "no-such-view");
}
