//! Opening secret bits. A value is the colour of the garbler's label plus that of the evaluator's.
//!
//! With its colours the evaluator sends a digest of its labels. To claim another value, it would
//! have to know a label that it does not hold.

use subtle::ConstantTimeEq;
use veilprint_circuit::engine::{Bits, Channel, Error, Secret};

use crate::{
    label::{Label, Labels, Masks},
    ot::derive,
};

const DIGEST_BYTES: usize = 32;

/// Who learns what is opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recipients {
    /// The probe's owner alone.
    Evaluator,
    /// The reference's owner alone.
    Garbler,
    /// Both parties.
    Both,
}

/// The bytes that go to the evaluator, and then to the garbler, to open `lanes` bits.
pub(crate) fn bytes(lanes: usize, to: Recipients) -> [u64; 2] {
    let colours = lanes.div_ceil(8) as u64;
    let unless = |alone, bytes| if to == alone { 0 } else { bytes };
    [
        unless(Recipients::Garbler, colours),
        unless(Recipients::Evaluator, colours + DIGEST_BYTES as u64),
    ]
}

pub(crate) async fn as_garbler(
    channel: &mut Channel,
    offset: Label,
    mut labels: Labels,
    to: Recipients,
) -> Result<Option<Bits>, Error> {
    let ours = labels.colours();
    if to != Recipients::Garbler {
        channel.send_all(ours.to_bytes()).await?;
    }
    if to == Recipients::Evaluator {
        return Ok(None);
    }
    let message = channel.receive_exact(DIGEST_BYTES + ours.len().div_ceil(8)).await?;
    let (claimed, theirs) = message.split_at(DIGEST_BYTES);
    let (values, masks) = (values(&ours, theirs), Masks::new());
    for (label, value) in labels.0.iter_mut().zip(values.iter()) {
        *label ^= offset & masks.of(value.into());
    }
    match digest(&labels).ct_eq(claimed).into() {
        true => Ok(Some(values)),
        false => Err(channel.violation("its labels do not bear out the result that it reported")),
    }
}

pub(crate) async fn as_evaluator(
    channel: &mut Channel,
    labels: Labels,
    to: Recipients,
) -> Result<Option<Bits>, Error> {
    let (ours, mut opened) = (labels.colours(), None);
    if to != Recipients::Garbler {
        opened = Some(values(&ours, &channel.receive_exact(labels.lanes().div_ceil(8)).await?));
    }
    if to != Recipients::Evaluator {
        channel.send_all([&digest(&labels)[..], &ours.to_bytes()].concat()).await?;
    }
    Ok(opened)
}

fn values(ours: &Bits, theirs: &[u8]) -> Bits {
    let theirs = Bits::from_bytes(theirs, ours.len());
    let words = ours.words().iter().zip(theirs.words()).map(|(ours, theirs)| ours ^ theirs);
    Bits::from_words(words.collect(), ours.len())
}

fn digest(labels: &Labels) -> [u8; DIGEST_BYTES] {
    bytemuck::cast(derive("opening", &[bytemuck::cast_slice(&labels.0)]))
}
