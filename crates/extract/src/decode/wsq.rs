//! WSQ, the FBI's wavelet format for fingerprints.

use veilprint_template::Format;

use super::{Decoded, samples, undecodable};
use crate::{Error, limits};

pub fn decode(bytes: &[u8]) -> Result<Decoded, Error> {
    let failed = undecodable(Format::Wsq);
    let info = wsq_codec::read_info(bytes).map_err(&failed)?;
    limits::check_stored_size(info.width, info.height)?;
    let wsq = wsq_codec::decode(bytes).map_err(&failed)?;
    let image = samples::from_bytes(&wsq.pixels, [wsq.width, wsq.height], 1);
    let dpi = wsq.ppi.map(|ppi| [ppi.into(); 2]);
    Ok(Decoded { image, dpi })
}
