//! Correlated oblivious transfer: the garbler learns a label for 0, and the evaluator learns that
//! label or, if it chooses, that label plus the garbler's offset.
//!
//! Once a connection, 128 [`base`] transfers deliver the [`tree`]s of seeds from which the
//! [`extension`] makes any number more.

mod base;
mod extension;
mod transpose;
mod tree;

pub(crate) use extension::{Extension, correction_bytes};

use sha2::{Digest, Sha256};
use veilprint_circuit::engine::{Channel, Error};

use crate::label::Label;

/// One base transfer for each bit of the offset.
const BASE_TRANSFERS: usize = 128;
/// How many bits of the offset one tree of seeds covers: SoftSpokenOT's `k`.
const DEPTH: usize = 4;
const LEAVES: usize = 1 << DEPTH;
const TREES: usize = BASE_TRANSFERS / DEPTH;

/// The bytes of the set-up, in both directions.
pub(crate) const SETUP_BYTES: usize = base::REQUEST_BYTES + base::REPLY_BYTES;

/// A digest of the set-up's messages: public, and new with each connection.
pub(crate) type Transcript = [u8; 32];

/// The garbler's side of the set-up.
pub(crate) async fn set_up_sender(
    channel: &mut Channel,
    offset: Label,
) -> Result<(Extension, Transcript), Error> {
    // At each level of a tree, the garbler learns the side that the offset does not take.
    let (chooser, request) = base::Chooser::new(offset ^ Label([u64::MAX; 2]))?;
    channel.send(request.clone()).await?;
    let reply = channel.receive_exact(base::REPLY_BYTES).await?;
    let sums = chooser.receive(&reply).ok_or_else(|| bad_point(channel))?;
    Ok((Extension::new(tree::rebuild(&sums, offset)), transcript(&request, &reply)))
}

/// The evaluator's side of the set-up.
pub(crate) async fn set_up_receiver(
    channel: &mut Channel,
) -> Result<(Extension, Transcript), Error> {
    let (seeds, sums) = tree::grow()?;
    let offerer = base::Offerer::new()?;
    let request = channel.receive_exact(base::REQUEST_BYTES).await?;
    let reply = offerer.reply(&request, sums.as_chunks().0).ok_or_else(|| bad_point(channel))?;
    let transcript = transcript(&request, &reply);
    channel.send(reply).await?;
    Ok((Extension::new(seeds), transcript))
}

fn transcript(request: &[u8], reply: &[u8]) -> Transcript {
    Sha256::new().chain_update(request).chain_update(reply).finalize().into()
}

fn bad_point(channel: &Channel) -> Error {
    channel.violation("a base transfer holds something that is no Ristretto point")
}

/// SHA-256 of `parts`, as two labels. `purpose` keeps its uses apart.
pub(crate) fn derive(purpose: &str, parts: &[&[u8]]) -> [Label; 2] {
    let mut digest = Sha256::new().chain_update("veilprint ").chain_update(purpose);
    parts.iter().for_each(|part| digest.update(part));
    bytemuck::cast::<[u8; 32], _>(digest.finalize().into())
}
