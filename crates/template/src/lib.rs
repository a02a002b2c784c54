//! Fingerprint minutiae, and the file formats that hold them.

mod template;

pub use template::{CurvaturePoint, Minutia, MinutiaType, Size, Template};
