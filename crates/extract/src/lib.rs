//! Turns a fingerprint image into a [`Template`].
//!
//! [`from_image`] takes an image file and [`from_pixels`] bare pixels; [`read`] takes any file,
//! template or image. Every target, wasm included, gives the same template.
//!
//! ```
//! use veilprint_extract::{Options, from_pixels};
//!
//! let blank = vec![255; 300 * 400];
//! let error = from_pixels(&blank, 300, 400, &Options::default()).unwrap_err();
//! assert_eq!(error.code(), "blank-image");
//! ```

mod decode;
mod error;
mod grey;
mod limits;
mod mindtct;
mod pipeline;
mod quality;
mod ridges;

use serde::{Deserialize, Serialize};
use veilprint_template::{Content, Format, ReadOptions, Template, View};

pub use error::Error;
pub use limits::{MAX_PIXELS, MAX_SIDE, MAX_STANDARD_PIXELS, MIN_SIDE};
pub use quality::{Problem, Quality, Verdict};

use grey::Grey;

/// How to treat an image.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
pub struct Options {
    /// The scan's true resolution, which overrules the file's. Without either, 500 is assumed.
    pub dpi: Option<f64>,
    /// Whether to restore the ridges and find the minutiae in them, as is the default. Without,
    /// the minutiae are exactly those of NBIS mindtct, which match far less well.
    pub enhance: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { dpi: None, enhance: true }
    }
}

/// What an image gave. It serialises flat, as `{ format, minutiae, …, quality }`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Extraction {
    /// The format of the image.
    pub format: Format,
    /// The print.
    #[serde(flatten)]
    pub template: Template,
    /// Whether the scan is good enough.
    pub quality: Quality,
}

/// What a file of any kind gave. It serialises flat, as `{ format, minutiae, …, views, quality? }`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Print {
    /// The format of the file, inside any text wrapper.
    pub format: Format,
    /// The chosen view.
    #[serde(flatten)]
    pub template: Template,
    /// Every view in the file. An image has one.
    pub views: Vec<View>,
    /// Whether the scan is good enough, if the file is an image.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quality: Option<Quality>,
}

impl From<Extraction> for Print {
    fn from(extraction: Extraction) -> Self {
        let view = View {
            quality: Some(extraction.quality.score),
            minutiae: extraction.template.minutiae.len(),
            ..View::default()
        };
        Self {
            format: extraction.format,
            template: extraction.template,
            views: vec![view],
            quality: Some(extraction.quality),
        }
    }
}

/// Extracts the print from a PNG, JPEG, BMP, TIFF, PGM or WSQ file.
pub fn from_image(bytes: &[u8], options: &Options) -> Result<Extraction, Error> {
    limits::check_dpi(options.dpi)?;
    let format = Format::of_image(bytes).ok_or(Error::NotAnImage)?;
    extract(format, &decode::file(format, bytes, options.dpi)?, options)
}

/// Extracts the print from rows of pixels, top row first: one byte each for grey, or four for RGBA
/// as in a browser's `ImageData`.
pub fn from_pixels(
    pixels: &[u8],
    width: u32,
    height: u32,
    options: &Options,
) -> Result<Extraction, Error> {
    limits::check_dpi(options.dpi)?;
    extract(Format::Raw, &decode::raw(pixels, width, height, options.dpi)?, options)
}

/// Reads a template or an image, whichever the bytes hold. For `enhance`, see [`Options`].
pub fn read(bytes: &[u8], options: &ReadOptions, enhance: bool) -> Result<Print, Error> {
    let image = match veilprint_template::read(bytes, options)? {
        Content::Image(image) => image,
        Content::Template(reading) => {
            return Ok(Print {
                format: reading.format,
                template: reading.template,
                views: reading.views,
                quality: None,
            });
        }
    };
    if let Some(view @ 1..) = options.view {
        return Err(veilprint_template::Error::NoSuchView { view, views: 1 }.into());
    }
    let dpi = options.dpi;
    from_image(&image, &Options { dpi, enhance }).map(Print::from)
}

/// Runs nothing but `fprint-mindtct` on 500 dpi pixels, given as to [`from_pixels`], and counts the
/// minutiae. This is the yardstick of the benchmarks.
pub fn mindtct_alone(pixels: &[u8], width: u32, height: u32) -> Result<usize, Error> {
    Ok(mindtct::minutiae(&decode::raw(pixels, width, height, None)?).len())
}

fn extract(format: Format, image: &Grey, options: &Options) -> Result<Extraction, Error> {
    let (template, quality) = pipeline::run(image, options.enhance)?;
    Ok(Extraction { format, template, quality })
}
