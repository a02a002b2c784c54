//! PNG.

use std::io::Cursor;

use png::{BitDepth, Decoder, Transformations, Unit};
use veilprint_template::Format;

use super::{Decoded, INCHES_PER_METRE, checked_size, samples, undecodable};
use crate::Error;

pub fn decode(bytes: &[u8]) -> Result<Decoded, Error> {
    let failed = undecodable(Format::Png);
    let mut decoder = Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info().map_err(&failed)?;
    checked_size(header.width, header.height)?;

    let mut reader = decoder.read_info().map_err(&failed)?;
    let mut buffer = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let frame = reader.next_frame(&mut buffer).map_err(&failed)?;
    let size = checked_size(frame.width, frame.height)?;
    let channels = frame.color_type.samples();
    let image = match frame.bit_depth {
        BitDepth::Sixteen => samples::from_words(&buffer, size, channels, u16::from_be_bytes),
        _ => samples::from_bytes(&buffer, size, channels),
    };
    let density = reader.info().pixel_dims;
    let dpi = density
        .filter(|density| density.unit == Unit::Meter)
        .map(|density| [density.xppu, density.yppu].map(|n| f64::from(n) / INCHES_PER_METRE));
    Ok(Decoded { image, dpi })
}
