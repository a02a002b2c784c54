//! Image files and bare pixels, to upright grey pixels and the resolution that the file states.
//!
//! Every decoder checks the declared size against the limits before it takes memory for pixels.

mod bitmap;
mod directory;
mod jpeg;
mod png;
mod samples;
mod tiff;
mod wsq;

use std::fmt::Display;

use veilprint_template::{DPI_RANGE, Format, MAX_FILE_BYTES};

use crate::grey::{Grey, STANDARD_DPI};
use crate::{Error, limits};

const INCHES_PER_CENTIMETRE: f64 = 1.0 / 2.54;
const INCHES_PER_METRE: f64 = 100.0 * INCHES_PER_CENTIMETRE;
/// A tag below this is an editor's or a screen's default, such as 72, 96 or 144.
const LOWEST_SCANNER_DPI: f64 = 250.0;

/// An image at its own resolution.
pub struct Decoded {
    pub image: Grey,
    /// The resolution across and down, as tagged.
    dpi: Option<[f64; 2]>,
}

impl Decoded {
    /// The tagged resolution if a scanner could have written it, and otherwise 500 dpi.
    pub fn likely_dpi(&self) -> [f64; 2] {
        let credible = |dpi: &f64| (LOWEST_SCANNER_DPI..=*DPI_RANGE.end()).contains(dpi);
        self.dpi
            .map(|dpi| dpi.map(undo_metric_rounding))
            .filter(|dpi| dpi.iter().all(credible))
            .unwrap_or([STANDARD_DPI; 2])
    }

    /// Applies an Exif orientation, so that coordinates refer to the image as viewers show it.
    fn upright(self, orientation: Option<u16>) -> Self {
        let (transpose, across, down) = match orientation {
            Some(2) => (false, true, false),
            Some(3) => (false, true, true),
            Some(4) => (false, false, true),
            Some(5) => (true, false, false),
            Some(6) => (true, true, false),
            Some(7) => (true, true, true),
            Some(8) => (true, false, true),
            _ => return self,
        };
        let (image, dpi) = if transpose {
            (self.image.transposed(), self.dpi.map(|[x, y]| [y, x]))
        } else {
            (self.image, self.dpi)
        };
        let image = image.mirrored(across, down);
        Self { image, dpi }
    }
}

/// 196 and 197 pixels to the centimetre both stand for 500 dpi.
fn undo_metric_rounding(dpi: f64) -> f64 {
    let usual = (dpi / 250.0).round() * 250.0;
    if (dpi - usual).abs() * INCHES_PER_CENTIMETRE < 1.0 { usual } else { dpi.round() }
}

/// Decodes an image file.
pub fn file(format: Format, bytes: &[u8]) -> Result<Decoded, Error> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(veilprint_template::Error::TooLarge.into());
    }
    match format {
        Format::Png => png::decode(bytes),
        Format::Jpeg => jpeg::decode(bytes),
        Format::Bmp => bitmap::decode_bmp(bytes),
        Format::Pgm => bitmap::decode_netpbm(bytes),
        Format::Tiff => tiff::decode(bytes),
        Format::Wsq => wsq::decode(bytes),
        _ => Err(Error::NotAnImage),
    }
}

/// Takes bare grey or RGBA pixels.
pub fn raw(pixels: &[u8], width: u32, height: u32) -> Result<Decoded, Error> {
    let size = checked_size(width, height)?;
    let bytes = pixels.len();
    let channels = [1, 4]
        .into_iter()
        .find(|channels| channels * size[0] * size[1] == bytes)
        .ok_or(Error::WrongSize { bytes, width, height })?;
    let image = samples::from_bytes(pixels, size, channels);
    Ok(Decoded { image, dpi: None })
}

fn checked_size(width: u32, height: u32) -> Result<[usize; 2], Error> {
    let [width, height] = [width as usize, height as usize];
    limits::check_stored_size(width, height)?;
    Ok([width, height])
}

/// Turns a decoder's complaint into our error.
fn undecodable<E: Display>(format: Format) -> impl Fn(E) -> Error {
    move |problem| {
        let problem = problem.to_string().trim().trim_end_matches('.').into();
        Error::Undecodable { format, problem }
    }
}
