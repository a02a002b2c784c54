//! The card formats of ISO/IEC 19794-2: minutiae and nothing else, in units of length.

use crate::fmr::{ISO_STEP, decode_minutia};
use crate::limits::collect_bounded;
use crate::scan::{Scan, Unit, minutia_type};
use crate::{Error, Format, Minutia};

pub(crate) fn parse(bytes: &[u8], format: Format) -> Result<Scan, Error> {
    let (width, micrometres, decode): (_, _, fn(&[u8]) -> Minutia) = match format {
        Format::IsoCardCompact => (3, 100.0, compact),
        _ => (5, 10.0, |field| decode_minutia(field, ISO_STEP)),
    };
    let bytes = inside_data_object(bytes).unwrap_or(bytes);
    if !bytes.len().is_multiple_of(width) {
        let problem = format!(
            "its {} bytes are no whole number of {width}-byte minutiae; check the format",
            bytes.len()
        );
        return Err(Error::malformed(format, problem));
    }
    let minutiae = collect_bounded(bytes.chunks_exact(width).map(decode).map(Ok))?;
    Ok(Scan { unit: Unit::Micrometres(micrometres), ..Scan::of(minutiae) })
}

fn compact(field: &[u8]) -> Minutia {
    Minutia {
        x: field[0].into(),
        y: field[1].into(),
        angle: f64::from(field[2] & 0x3f) * 360.0 / 64.0,
        quality: None,
        kind: minutia_type(field[2] >> 6),
    }
}

/// The minutiae (tag 81) of a biometric data object (tag 7F2E), as sent to a card.
fn inside_data_object(bytes: &[u8]) -> Option<&[u8]> {
    let (object, []) = ber_value(bytes.strip_prefix(&[0x7f, 0x2e])?)? else {
        return None;
    };
    Some(ber_value(object.strip_prefix(&[0x81])?)?.0)
}

/// Reads a BER length, and splits what follows into the value and the rest.
fn ber_value(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = match bytes {
        [0x82, high, low, rest @ ..] => ([*high, *low], rest),
        [0x81, low, rest @ ..] | [low @ ..=0x7f, rest @ ..] => ([0, *low], rest),
        _ => return None,
    };
    rest.split_at_checked(u16::from_be_bytes(length).into())
}
