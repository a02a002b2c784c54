//! NBIS mindtct, as ported by `fprint-mindtct`, in our coordinates.
//!
//! Its block and window sizes are fixed in pixels and its resolution argument only affects the
//! qualities, so it is given nothing but 500 dpi images.

use fprint_mindtct::{GrayImage, detect_minutiae};
use veilprint_template::Minutia;

use crate::grey::{Grey, STANDARD_DPI};

/// The minutiae of a 500 dpi image.
pub fn minutiae(image: &Grey) -> Vec<Minutia> {
    let ppi = STANDARD_DPI as u16;
    // An image that it refuses is too small to show a minutia.
    let found = GrayImage::new(&image.pixels, image.width, image.height, ppi)
        .map(detect_minutiae)
        .unwrap_or_default();
    found
        .into_iter()
        .map(|minutia| Minutia {
            x: minutia.x.into(),
            y: image.height as f64 - f64::from(minutia.y),
            angle: ((minutia.theta + 180) % 360).into(),
            quality: Some(minutia.quality.clamp(0, 100) as u8),
            kind: None,
        })
        .collect()
}
