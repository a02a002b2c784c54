//! A fingerprint in the one convention that the whole project uses.
//!
//! Positions are pixels at 500 dpi from the top left, y down. Angles are degrees in `0..360`,
//! counter-clockwise on screen, pointing as in ISO/IEC 19794-2.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};

/// The features of one impression of a finger.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Template {
    /// Ridge endings and bifurcations.
    pub minutiae: Vec<Minutia>,
    /// Where the ridges bend most, sharpest first. Only an image yields them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curvature_points: Vec<CurvaturePoint>,
    /// The corners of a convex polygon around the inked area. Only an image yields it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub outline: Vec<[f64; 2]>,
    /// The scan's size, where the source records it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<Size>,
}

/// Shows nothing of the print, so that it cannot reach a log.
impl fmt::Debug for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Template").finish_non_exhaustive()
    }
}

/// A point where a ridge ends or forks.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Minutia {
    /// Pixels from the left edge.
    pub x: f64,
    /// Pixels from the top edge.
    pub y: f64,
    /// The direction, in degrees: the vector `(cos angle, -sin angle)`.
    pub angle: f64,
    /// How sure the extractor was, up to 100.
    #[serde(default, deserialize_with = "rounded", skip_serializing_if = "Option::is_none")]
    pub quality: Option<u8>,
    /// Whether the ridge ends or forks.
    #[serde(default, rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<MinutiaType>,
}

/// Takes a quality that a script has turned into a float.
fn rounded<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u8>, D::Error> {
    match Option::<f64>::deserialize(deserializer)? {
        Some(quality) if !(0.0..=100.0).contains(&quality) => {
            Err(serde::de::Error::custom("a quality must be from 0 to 100"))
        }
        quality => Ok(quality.map(|quality| quality.round() as u8)),
    }
}

/// What a ridge does at a minutia.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MinutiaType {
    /// It stops.
    Ending,
    /// It splits in two.
    Bifurcation,
}

/// A point where the ridge flow bends sharply.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CurvaturePoint {
    /// Pixels from the left edge.
    pub x: f64,
    /// Pixels from the top edge.
    pub y: f64,
    /// One minus the cosine of the flow's turn around the point: 0 is straight, 2 a hairpin.
    pub curvature: f64,
}

/// The size of a scan, in pixels at 500 dpi.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    /// Pixels across.
    pub width: u32,
    /// Pixels down.
    pub height: u32,
}
