//! Hands a template to the writer of a format.

use crate::{Error, Format, Template, fmr, json, xyt};

/// Writes a template in one of [`Format::WRITABLE`].
///
/// Only [`Format::Json`] keeps everything. The others keep the minutiae, rounded to their units.
pub fn write(template: &Template, format: Format) -> Result<Vec<u8>, Error> {
    template.check_values()?;
    match format {
        Format::Iso2005 | Format::Ansi2004 => fmr::write(template, format),
        Format::Xyt => Ok(xyt::write(template).into_bytes()),
        Format::Json => json::write(template),
        _ => Err(Error::unwritable(
            format,
            "it can only be read; choose iso-2005, ansi-2004, xyt or json",
        )),
    }
}
