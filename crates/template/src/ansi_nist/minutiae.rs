//! The blocks in which a type-9 record may hold its minutiae. Only the standard block departs from
//! our axes and direction.

use super::damaged;
use super::record::{Record, items, number};
use crate::fmr::ANSI_STEP;
use crate::limits::collect_bounded;
use crate::scan::{Scan, Unit, flip, minutia_type};
use crate::{Error, Minutia, MinutiaType};

/// The unit of every block but INCITS 378's.
const MICROMETRES: f64 = 10.0;

/// The field numbers of a block.
struct Block {
    minutiae: u16,
    count: Option<u16>,
    finger: u16,
}

const INCITS: Block = Block { minutiae: 137, count: Some(136), finger: 134 };
const EFS: Block = Block { minutiae: 331, count: None, finger: 302 };
const STANDARD: Block = Block { minutiae: 12, count: Some(10), finger: 6 };
const IAFIS: Block = Block { minutiae: 23, count: Some(15), finger: 14 };

/// Reads the record's most telling block, if it has any. `image` is the size in micrometres of the
/// image that it describes.
pub(super) fn parse(record: &Record, image: Option<[f64; 2]>) -> Result<Option<Scan>, Error> {
    let has = |block: &Block| record.field(block.minutiae).is_some();
    let image = image.map(|size| size.map(|side| side / MICROMETRES));
    let [width, height] = image.unwrap_or_default().map(|side| side.round() as u32);
    let scan = if has(&INCITS) {
        let value = |field| record.number(field).unwrap_or(0);
        let unit = match value(130) {
            1 => Unit::PerInch(value(131), value(132)),
            2 => Unit::PerCentimetre(value(131), value(132)),
            _ => Unit::Pixel,
        };
        let quality = value(135).try_into().ok();
        Scan { unit, quality, ..INCITS.read(record, incits)? }
            .sized(value(128).into(), value(129).into())
    } else if has(&EFS) {
        // Positions count from the corner of the region of interest, so that is the scan.
        let region = items(record.field(300).unwrap_or_default());
        let [width, height] = region.map(|side| number(side).unwrap_or(0));
        EFS.read(record, efs)?.sized(width, height)
    } else if has(&STANDARD) {
        let mut scan = STANDARD.read(record, packed)?.sized(width, height);
        flip(&mut scan.template.minutiae, image.map(|[_, height]| height));
        scan
    } else if has(&IAFIS) {
        IAFIS.read(record, packed)?.sized(width, height)
    } else {
        return Ok(None);
    };
    Ok(Some(scan))
}

impl Block {
    fn read(&self, record: &Record, decode: fn(&[u8]) -> Option<Minutia>) -> Result<Scan, Error> {
        let field = self.minutiae;
        let minutiae =
            collect_bounded((1..).zip(record.subfields(field)).map(|(place, subfield)| {
                decode(subfield).ok_or_else(|| {
                    damaged(&format!("minutia {place} of field 9.{field:03} is faulty"))
                })
            }))?;
        let (count, listed) = (self.count.and_then(|field| record.number(field)), minutiae.len());
        if let Some(count) = count.filter(|&count| usize::from(count) != listed) {
            return Err(damaged(&format!("it announces {count} minutiae and lists {listed}")));
        }
        Ok(Scan {
            unit: Unit::Micrometres(MICROMETRES),
            finger: record.number(self.finger).and_then(|code| code.try_into().ok()).unwrap_or(0),
            ..Scan::of(minutiae)
        })
    }
}

fn incits(subfield: &[u8]) -> Option<Minutia> {
    let [_, x, y, angle, kind, quality] = items(subfield);
    let minutia = placed(x, y, angle)?;
    Some(Minutia {
        angle: minutia.angle * ANSI_STEP,
        quality: number(quality).filter(|&quality| quality <= 100),
        kind: number(kind).and_then(minutia_type),
        ..minutia
    })
}

fn efs(subfield: &[u8]) -> Option<Minutia> {
    let [x, y, angle, kind] = items(subfield);
    Some(Minutia { kind: lettered(kind, b"E"), ..placed(x, y, angle)? })
}

/// The standard and IAFIS blocks run x, y and three digits of angle together.
fn packed(subfield: &[u8]) -> Option<Minutia> {
    let [_, digits, doubt, kind] = items(subfield);
    // Four digits to a coordinate, or five for a palm.
    let width = [4, 5].into_iter().find(|width| digits.len() == 2 * width + 3)?;
    // 0 and 1 say only who marked it. From 2 to 63 the confidence falls.
    let doubt = number::<u16>(doubt).filter(|doubt| (2..=63).contains(doubt));
    Some(Minutia {
        quality: doubt.map(|doubt| ((63 - doubt) * 100 / 61) as u8),
        kind: lettered(kind, b"A"),
        ..placed(&digits[..width], &digits[width..2 * width], &digits[2 * width..])?
    })
}

fn placed(x: &[u8], y: &[u8], angle: &[u8]) -> Option<Minutia> {
    let value = |digits| number::<i32>(digits).map(f64::from);
    Some(Minutia { x: value(x)?, y: value(y)?, angle: value(angle)?, quality: None, kind: None })
}

/// Blocks agree on B for a bifurcation, but not on the letter for an ending.
fn lettered(letter: &[u8], ending: &[u8]) -> Option<MinutiaType> {
    match letter {
        b"B" => Some(MinutiaType::Bifurcation),
        _ => (letter == ending).then_some(MinutiaType::Ending),
    }
}
