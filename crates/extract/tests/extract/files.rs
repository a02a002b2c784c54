//! Writers of image files, for the tests to read back.

use png::{BitDepth, ColorType, PixelDimensions, Unit};

use crate::Picture;

/// A PNG of the picture's size. A palette runs from white to black.
pub fn png(picture: &Picture, colour: ColorType, depth: BitDepth, samples: &[u8]) -> Vec<u8> {
    write_png(picture, samples, |encoder| {
        encoder.set_color(colour);
        encoder.set_depth(depth);
        if colour == ColorType::Indexed {
            encoder.set_palette((0..=255).rev().flat_map(|grey| [grey; 3]).collect::<Vec<u8>>());
        }
    })
}

/// A grey PNG that states its resolution across and down.
pub fn tagged_png(picture: &Picture, dpi: [f64; 2]) -> Vec<u8> {
    let [xppu, yppu] = dpi.map(|dpi| (dpi / 0.0254) as u32);
    let density = PixelDimensions { xppu, yppu, unit: Unit::Meter };
    write_png(picture, &picture.pixels, |encoder| encoder.set_pixel_dims(Some(density)))
}

fn write_png(
    picture: &Picture,
    samples: &[u8],
    configure: impl FnOnce(&mut png::Encoder<&mut Vec<u8>>),
) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, picture.width, picture.height);
    encoder.set_compression(png::Compression::Fastest);
    configure(&mut encoder);
    encoder.write_header().unwrap().write_image_data(samples).unwrap();
    file
}

/// A BMP of the picture's size, whose rows must need no padding. A palette is plain grey.
pub fn bmp(picture: &Picture, bits: u32, samples: &[u8], dpi: f64) -> Vec<u8> {
    let greys = if bits == 8 { 256 } else { 0 };
    let palette = (0..=255).take(greys).flat_map(|grey| [grey, grey, grey, 0]);
    let (start, density) = (54 + 4 * greys as u32, (dpi / 0.0254) as u32);
    let file_header = [start + samples.len() as u32, 0, start];
    let info = [40, picture.width, picture.height, 1 | bits << 16, 0, 0, density, density, 0, 0];
    let header = file_header.into_iter().chain(info).flat_map(u32::to_le_bytes);
    let rows = samples.rchunks((picture.width * bits / 8) as usize).flatten().copied();
    b"BM".iter().copied().chain(header).chain(palette).chain(rows).collect()
}

pub fn netpbm(picture: &Picture, magic: &str, white: u32, samples: &[u8]) -> Vec<u8> {
    let header = format!("{magic}\n# a comment\n{} {}\n{white}\n", picture.width, picture.height);
    [header.as_bytes(), samples].concat()
}

pub fn wsq(picture: &Picture, ppi: u32) -> Vec<u8> {
    let options = wsq_codec::EncodeOptions::default().with_bitrate(2.25).with_ppi(Some(ppi));
    let (width, height) = (picture.width as usize, picture.height as usize);
    wsq_codec::encode(&picture.pixels, width, height, &options).unwrap()
}

pub const BITS: u16 = 258;
pub const PHOTOMETRIC: u16 = 262;
pub const ORIENTATION: u16 = 274;
pub const CHANNELS: u16 = 277;
pub const RESOLUTION: [u16; 2] = [282, 283];
pub const PLANAR: u16 = 284;
pub const RESOLUTION_UNIT: u16 = 296;
pub const COLOUR_MAP: u16 = 320;
pub const EXTRA_SAMPLES: u16 = 338;

/// A big-endian TIFF of the picture's size, with one strip for each plane. It is 8-bit grey unless
/// the `fields` say otherwise.
pub fn tiff(picture: &Picture, planes: &[&[u8]], fields: &[(u16, &[u32])]) -> Vec<u8> {
    const STRIP_OFFSETS: u16 = 273;
    const STRIP_LENGTHS: u16 = 279;
    let lengths: Vec<u32> = planes.iter().map(|plane| plane.len() as u32).collect();
    let offsets: Vec<u32> =
        (0..planes.len()).map(|i| 8 + lengths[..i].iter().sum::<u32>()).collect();
    let (width, height) = ([picture.width], [picture.height]);
    let mut all = std::collections::BTreeMap::<u16, &[u32]>::new();
    all.extend([(256, &width[..]), (257, &height), (BITS, &[8]), (PHOTOMETRIC, &[1])]);
    all.extend([(STRIP_OFFSETS, &offsets[..]), (STRIP_LENGTHS, &lengths)]);
    all.extend(fields.iter().copied());

    let mut file = [b"MM\0*\0\0\0\0", &planes.concat()[..]].concat();
    let mut directory = (all.len() as u16).to_be_bytes().to_vec();
    for (tag, values) in all {
        let (kind, mut bytes): (u16, Vec<u8>) = if RESOLUTION.contains(&tag) {
            (5, [values[0], 1].into_iter().flat_map(u32::to_be_bytes).collect())
        } else if [STRIP_OFFSETS, STRIP_LENGTHS].contains(&tag) {
            (4, values.iter().flat_map(|value| value.to_be_bytes()).collect())
        } else {
            (3, values.iter().flat_map(|&value| (value as u16).to_be_bytes()).collect())
        };
        if bytes.len() > 4 {
            let offset = (file.len() as u32).to_be_bytes();
            file.append(&mut bytes);
            bytes.extend(offset);
        }
        bytes.resize(4, 0);
        directory
            .extend([tag, kind, 0, values.len() as u16].into_iter().flat_map(u16::to_be_bytes));
        directory.append(&mut bytes);
    }
    let offset = (file.len() as u32).to_be_bytes();
    file[4..8].copy_from_slice(&offset);
    [file, directory, vec![0; 4]].concat()
}
