//! Finger minutiae records: ISO/IEC 19794-2 and ANSI INCITS 378, which share a magic number and
//! the layout of a minutia, and differ in their headers and their unit of angle.

mod parse;
mod write;

pub(crate) use parse::parse;
pub(crate) use write::write;

pub(crate) const MAGIC: &[u8] = b"FMR\0";

/// Degrees in a step of angle.
const ISO_STEP: f64 = 360.0 / 256.0;
const ANSI_STEP: f64 = 2.0;

/// The bits of a coordinate; the two above them hold the type or are reserved.
pub(crate) const COORDINATE_MASK: u16 = 0x3fff;
