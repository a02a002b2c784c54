//! NBIS `.min`: a size, a count, and a line of `index : x, y : direction : reliability : type …`
//! for each minutia. The origin is the top left, and directions go clockwise from north.

use crate::limits::collect_bounded;
use crate::scan::Scan;
use crate::{Error, Format, Minutia, MinutiaType, text};

const DIRECTIONS: u8 = 32;
/// How many lines may stand above the first minutia.
const MAX_TITLE_LINES: usize = 32;

pub(crate) fn recognises(text: &str) -> bool {
    let mut top = text::lines(text).take(MAX_TITLE_LINES);
    top.any(|(_, line)| {
        matches!(words(line), [_, "Minutiae", "Detected", ..] | [.., "RIG" | "BIF"])
    })
}

pub(crate) fn parse(text: &str) -> Result<Scan, Error> {
    let lines = text::lines(text).map(|(number, line)| (number, words(line)));
    let mut lines = lines.filter(|(_, words)| !words[0].is_empty()).peekable();
    let (mut size, mut count) = (None, None);
    while let Some((_, title)) =
        lines.next_if(|(_, words)| count.is_none() && !matches!(words, [.., "RIG" | "BIF"]))
    {
        match title {
            ["Image", "w", "h", width, height, _] => {
                size = width.parse().ok().zip(height.parse().ok())
            }
            [number, "Minutiae", "Detected", ..] => count = number.parse::<usize>().ok(),
            _ => {}
        }
    }
    let damaged = |cause: String| Error::damaged(Format::Min, &cause);
    let minutiae = collect_bounded(lines.map(|(number, words)| {
        minutia(words).ok_or_else(|| damaged(format!("line {number} is no minutia")))
    }))?;
    if let Some(count) = count.filter(|&count| count != minutiae.len()) {
        return Err(damaged(format!("it announces {count} minutiae and lists {}", minutiae.len())));
    }
    let (width, height) = size.unwrap_or_default();
    Ok(Scan::of(minutiae).sized(width, height))
}

/// The first six words of a line, whatever separates them. The rest lists neighbours.
fn words(line: &str) -> [&str; 6] {
    let separates = |c: char| !c.is_ascii_alphanumeric() && c != '.' && c != '-';
    let mut words = line.split(separates).filter(|word| !word.is_empty());
    std::array::from_fn(|_| words.next().unwrap_or(""))
}

fn minutia([_, x, y, direction, reliability, kind]: [&str; 6]) -> Option<Minutia> {
    let direction = direction.parse().ok().filter(|&step: &u8| step < DIRECTIONS)?;
    let reliability = reliability.parse().ok().filter(|share| (0.0..=1.0_f64).contains(share))?;
    Some(Minutia {
        x: x.parse().ok()?,
        y: y.parse().ok()?,
        angle: 90.0 - f64::from(direction) * 360.0 / f64::from(DIRECTIONS),
        quality: Some((reliability * 100.0).round() as u8),
        kind: Some(match kind {
            "RIG" => MinutiaType::Ending,
            "BIF" => MinutiaType::Bifurcation,
            _ => return None,
        }),
    })
}
