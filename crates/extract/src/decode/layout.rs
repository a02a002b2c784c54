//! An image's size and resolution, settled and checked before any of its pixels are decoded.

use veilprint_template::DPI_RANGE;

use crate::grey::{Grey, STANDARD_DPI};
use crate::{Error, limits};

pub const INCHES_PER_CENTIMETRE: f64 = 1.0 / 2.54;
pub const INCHES_PER_METRE: f64 = 100.0 * INCHES_PER_CENTIMETRE;
/// A tag below this is an editor's or a screen's default, such as 72, 96 or 144.
const LOWEST_SCANNER_DPI: f64 = 250.0;

/// The geometry of an image that is within the limits.
pub struct Layout {
    /// The width and height as stored.
    pub size: [usize; 2],
    /// The factor for each axis that brings it to 500 dpi.
    scale: [f64; 2],
}

impl Layout {
    /// Takes the caller's `dpi`, or else the `tagged` one if a scanner could have written it, or
    /// else 500.
    pub fn new(size: [u32; 2], tagged: Option<[f64; 2]>, dpi: Option<f64>) -> Result<Self, Error> {
        let size = size.map(|side| side as usize);
        limits::check_stored_size(size)?;
        let credible = |dpi: &f64| (LOWEST_SCANNER_DPI..=*DPI_RANGE.end()).contains(dpi);
        let tagged = tagged.map(|dpi| dpi.map(undo_metric_rounding));
        let dpi = dpi
            .map(|dpi| [dpi; 2])
            .or(tagged.filter(|dpi| dpi.iter().all(credible)))
            .unwrap_or([STANDARD_DPI; 2]);
        let scale = dpi.map(|dpi| STANDARD_DPI / dpi);
        limits::check_standard_size(Grey::scaled_size(size, scale))?;
        Ok(Self { size, scale })
    }

    /// Brings the decoded image to 500 dpi.
    pub fn standardise(&self, image: Grey) -> Grey {
        image.scaled(self.scale)
    }
}

/// 196 and 197 pixels to the centimetre both stand for 500 dpi.
fn undo_metric_rounding(dpi: f64) -> f64 {
    let usual = (dpi / 250.0).round() * 250.0;
    if (dpi - usual).abs() * INCHES_PER_CENTIMETRE < 1.0 { usual } else { dpi.round() }
}
