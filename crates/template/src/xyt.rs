//! NBIS `.xyt`: a line of `x y theta quality` for each minutia.
//!
//! The plain form has y up and angles that point against ISO's. That of `mindtct -m1` has y down
//! and ISO's direction in steps of two degrees.

use crate::scan::{Scan, wrap_degrees};
use crate::{Error, Format, Minutia, Template};

pub(crate) fn parse(text: &str, format: Format) -> Result<Scan, Error> {
    let mut minutiae = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let values: Result<Vec<f64>, _> = line.split_whitespace().map(str::parse).collect();
        let (x, y, angle, quality) = match values.as_deref() {
            Ok([]) => continue,
            Ok(&[x, y, angle]) => (x, y, angle, None),
            Ok(&[x, y, angle, quality]) => (x, y, angle, Some(quality as u8)),
            _ => {
                return Err(Error::malformed(
                    format,
                    format!("line {number} is not `x y theta quality`"),
                ));
            }
        };
        minutiae.push(Minutia {
            x,
            y,
            angle,
            quality,
            kind: None,
        });
    }
    let height = mirror_height(&minutiae);
    for minutia in &mut minutiae {
        if format == Format::XytM1 {
            minutia.angle *= 2.0;
        } else {
            minutia.y = height - minutia.y;
            minutia.angle += 180.0;
        }
    }
    Ok(Scan::of(minutiae))
}

pub(crate) fn write(template: &Template) -> String {
    let height = match template.size {
        Some(size) => size.height.into(),
        None => mirror_height(&template.minutiae),
    };
    let line = |minutia: &Minutia| {
        let [x, y] = [minutia.x, height - minutia.y].map(|value| value.round() as i64);
        let theta = wrap_degrees((minutia.angle + 180.0).round());
        format!("{x} {y} {theta} {}\n", minutia.quality.unwrap_or(0))
    };
    template.minutiae.iter().map(line).collect()
}

/// Stands in for the height that the file lacks: flipping y about it leaves the minutiae in the
/// same span, so that flipping twice restores them.
fn mirror_height(minutiae: &[Minutia]) -> f64 {
    let ys = || minutiae.iter().map(|minutia| minutia.y);
    ys().fold(f64::INFINITY, f64::min) + ys().fold(f64::NEG_INFINITY, f64::max)
}
