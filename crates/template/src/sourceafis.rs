//! SourceAFIS's template: a CBOR map of parallel lists, at 500 dpi from the top left, with
//! directions in radians, clockwise.

use minicbor::Decoder;
use minicbor::data::Type;

use crate::limits::{MAX_TEMPLATE_BYTES, collect_bounded};
use crate::scan::Scan;
use crate::{Error, Format, Minutia, MinutiaType};

/// Whether this is a CBOR map whose first key is one of SourceAFIS's.
pub(crate) fn recognises(bytes: &[u8]) -> bool {
    let mut decoder = Decoder::new(bytes);
    let first_key = decoder.map().and_then(|_| decoder.str());
    matches!(
        first_key,
        Ok("version" | "width" | "height" | "positionsX" | "positionsY" | "directions" | "types")
    )
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Scan, Error> {
    if bytes.len() > MAX_TEMPLATE_BYTES {
        return Err(Error::TooLong);
    }
    let mut decoder = Decoder::new(bytes);
    let (mut width, mut height, mut types) = (0, 0, "");
    let (mut xs, mut ys, mut directions) = (Vec::new(), Vec::new(), Vec::new());
    // A map of no stated length ends at a break.
    for _ in 0..decoder.map().map_err(broken)?.unwrap_or(u64::MAX) {
        if decoder.datatype().map_err(broken)? == Type::Break {
            break;
        }
        match decoder.str().map_err(broken)? {
            "width" => width = decoder.u32().map_err(broken)?,
            "height" => height = decoder.u32().map_err(broken)?,
            "positionsX" => xs = list::<i32>(&mut decoder)?,
            "positionsY" => ys = list::<i32>(&mut decoder)?,
            "directions" => directions = list::<f64>(&mut decoder)?,
            "types" => types = decoder.str().map_err(broken)?,
            _ => decoder.skip().map_err(broken)?,
        }
    }
    if [xs.len(), ys.len(), directions.len()] != [types.len(); 3] {
        return Err(Error::damaged(Format::SourceAfis, "its lists differ in length"));
    }
    let minutia = |(index, letter): (usize, u8)| Minutia {
        x: xs[index].into(),
        y: ys[index].into(),
        angle: -directions[index].to_degrees(),
        quality: None,
        kind: match letter {
            b'E' => Some(MinutiaType::Ending),
            b'B' => Some(MinutiaType::Bifurcation),
            _ => None,
        },
    };
    Ok(Scan::of(types.bytes().enumerate().map(minutia).collect()).sized(width, height))
}

fn list<'a, T: minicbor::Decode<'a, ()>>(decoder: &mut Decoder<'a>) -> Result<Vec<T>, Error> {
    collect_bounded(decoder.array_iter().map_err(broken)?.map(|item| item.map_err(broken)))
}

fn broken(error: minicbor::decode::Error) -> Error {
    let cause =
        if error.is_end_of_input() { "it is cut short" } else { "a value has the wrong type" };
    Error::damaged(Format::SourceAfis, cause)
}
