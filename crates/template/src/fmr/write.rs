//! Writes a record of one view, as ISO 2005 or ANSI 2004.

use super::{ANSI_STEP, ISO_STEP, MAGIC};
use crate::{Error, Format, Minutia, MinutiaType, Template};

/// 500 dpi.
const PIXELS_PER_CENTIMETRE: u16 = 197;
/// The CBEFF owner that stands for an unknown vendor; ANSI forbids zero.
const UNKNOWN_VENDOR: u16 = 0x0103;

pub(crate) fn write(template: &Template, format: Format) -> Result<Vec<u8>, Error> {
    let minutiae = &template.minutiae;
    let count = u8::try_from(minutiae.len()).map_err(|_| {
        let count = minutiae.len();
        Error::unwritable(format, format!("it holds 255 minutiae, not {count}; choose json or xyt"))
    })?;
    if minutiae.iter().any(|m| m.x.min(m.y).round() < 0.0) {
        return Err(Error::unwritable(
            format,
            "it holds no negative coordinates; choose json or xyt",
        ));
    }

    // The view's header, its minutiae, and the length of its extended data.
    let view_length = 4 + 6 * u16::from(count) + 2;
    let (step, length_and_vendor) = match format {
        Format::Iso2005 => (ISO_STEP, vec![0, 24 + view_length]),
        _ => (ANSI_STEP, vec![26 + view_length, UNKNOWN_VENDOR, 0]),
    };
    let [width, height] = size(template);
    let device_and_image = [0, width, height, PIXELS_PER_CENTIMETRE, PIXELS_PER_CENTIMETRE];

    let mut record = [MAGIC, b" 20\0"].concat();
    let words = length_and_vendor.into_iter().chain(device_and_image);
    record.extend(words.flat_map(u16::to_be_bytes));
    // One view, of an unknown finger, scanned live and plain.
    record.extend([1, 0, 0, 0, mean_quality(minutiae), count]);
    record.extend(minutiae.iter().flat_map(|minutia| encode(minutia, step)));
    record.extend([0, 0]);
    Ok(record)
}

fn encode(minutia: &Minutia, step: f64) -> [u8; 6] {
    let kind = match minutia.kind {
        None => 0,
        Some(MinutiaType::Ending) => 1,
        Some(MinutiaType::Bifurcation) => 2,
    };
    let [x_high, x_low] = (kind << 14 | minutia.x.round() as u16).to_be_bytes();
    let [y_high, y_low] = (minutia.y.round() as u16).to_be_bytes();
    let angle = ((minutia.angle / step).round() % (360.0 / step)) as u8;
    [x_high, x_low, y_high, y_low, angle, minutia.quality.unwrap_or(0)]
}

/// The scan's size, or else the smallest that holds every minutia.
fn size(template: &Template) -> [u16; 2] {
    let extent = |axis: fn(&Minutia) -> f64| {
        template.minutiae.iter().map(axis).fold(0.0, f64::max).round() as u32 + 1
    };
    let sides = match template.size {
        Some(size) => [size.width, size.height],
        None => [extent(|m| m.x), extent(|m| m.y)],
    };
    sides.map(|side| side as u16)
}

fn mean_quality(minutiae: &[Minutia]) -> u8 {
    let sum: usize = minutiae.iter().filter_map(|m| m.quality).map(usize::from).sum();
    (sum / minutiae.len()) as u8
}
