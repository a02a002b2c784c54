//! What the garbler and the evaluator each keep for a connection, and where their work differs.
//!
//! Labels are chosen so that a party can read from its own label any bit that it knows:
//!
//! | bit | garbler's label for 0 | evaluator's label |
//! |---|---|---|
//! | the garbler's `v` | `v × offset` | zero, so nothing is sent |
//! | the evaluator's `v` | from a transfer, of colour 0 | from that transfer, of colour `v` |
//! | the public 1 | the offset, with colour 0 | the colour bit alone |

use rand::{SeedableRng, rngs::StdRng};
use veilprint_circuit::{
    Program,
    engine::{Bits, Channel, Error, os_random},
};
use zeroize::Zeroizing;

use crate::{
    Recipients,
    cost::HEADER_BYTES,
    flight::{Flight, Incoming, Outgoing},
    gates::{Kind, Lanes},
    hash::{Hash, Hashes},
    label::{Label, Labels, Masks},
    opening,
    ot::{self, Extension, Transcript, correction_bytes},
    product::{self, Batch, Shares},
};

/// Input transfers are made this many at a time, so that sending overlaps the work.
const TRANSFERS: usize = 2048;

pub(crate) trait Role: Sized + Send + 'static {
    /// This party's number as a contributor.
    const CONTRIBUTOR: usize;
    /// This party's end of the flights of tables.
    type Tables: Flight;

    async fn set_up(channel: &mut Channel) -> Result<(Self, Transcript), Error>;

    /// The same party again, for runs under other keys.
    fn fork(&self) -> Result<Self, Error>;

    fn extension(&mut self) -> &mut Extension;

    /// This party's label for the public value 1.
    fn one(&self) -> Label;

    /// Starts a run. The evaluator says that it is ready, and how much traffic it expects.
    async fn agree(channel: &mut Channel, header: [u8; HEADER_BYTES]) -> Result<(), Error>;

    async fn multiply(
        &mut self,
        channel: &mut Channel,
        hash: &mut Hash,
        program: &Program,
        batch: Batch<'_>,
    ) -> Result<Shares, Error>;

    /// Fills in the zeroed `labels` of each contributor's bits. This party's bits are `own`.
    async fn label(
        &mut self,
        channel: &mut Channel,
        own: &Bits,
        labels: [&mut [Label]; 2],
    ) -> Result<(), Error>;

    fn and(&mut self, kind: Kind, hashes: &mut Hashes, lanes: Lanes, tables: &mut [u8]);

    async fn open(
        &self,
        channel: &mut Channel,
        labels: Labels,
        to: Recipients,
    ) -> Result<Option<Bits>, Error>;
}

pub(crate) struct Garbling {
    offset: Zeroizing<Label>,
    dice: StdRng,
    extension: Extension,
}

impl Role for Garbling {
    const CONTRIBUTOR: usize = 0;
    type Tables = Outgoing;

    async fn set_up(channel: &mut Channel) -> Result<(Self, Transcript), Error> {
        let offset = Zeroizing::new(Label::random()?.coloured(1));
        let (extension, transcript) = ot::set_up_sender(channel, *offset).await?;
        let dice = StdRng::from_seed(os_random()?);
        Ok((Garbling { offset, dice, extension }, transcript))
    }

    fn fork(&self) -> Result<Self, Error> {
        let dice = StdRng::from_seed(os_random()?);
        Ok(Garbling { offset: self.offset.clone(), dice, extension: self.extension.fork() })
    }

    fn extension(&mut self) -> &mut Extension {
        &mut self.extension
    }

    fn one(&self) -> Label {
        *self.offset ^ Label::COLOUR
    }

    async fn agree(channel: &mut Channel, header: [u8; HEADER_BYTES]) -> Result<(), Error> {
        match channel.receive_exact(HEADER_BYTES).await? == header {
            true => Ok(()),
            false => Err(channel.violation("it runs another program, or a batch of another size")),
        }
    }

    async fn multiply(
        &mut self,
        channel: &mut Channel,
        hash: &mut Hash,
        program: &Program,
        batch: Batch<'_>,
    ) -> Result<Shares, Error> {
        product::as_garbler(channel, (&mut self.extension, *self.offset), hash, program, batch)
            .await
    }

    async fn label(
        &mut self,
        channel: &mut Channel,
        own: &Bits,
        [ours, theirs]: [&mut [Label]; 2],
    ) -> Result<(), Error> {
        let masks = Masks::new();
        for (label, value) in ours.iter_mut().zip(own.iter()) {
            *label = *self.offset & masks.of(value.into());
        }
        let mut flight = Incoming::new(correction_bytes(theirs.len()) as u64);
        for labels in theirs.chunks_mut(TRANSFERS) {
            let corrections = flight.next(channel, correction_bytes(labels.len())).await?;
            self.extension.offer(*self.offset, labels, corrections);
        }
        Ok(())
    }

    fn and(&mut self, kind: Kind, hashes: &mut Hashes, lanes: Lanes, tables: &mut [u8]) {
        kind.garble(hashes, &mut self.dice, *self.offset, lanes, tables);
    }

    async fn open(
        &self,
        channel: &mut Channel,
        labels: Labels,
        to: Recipients,
    ) -> Result<Option<Bits>, Error> {
        opening::as_garbler(channel, *self.offset, labels, to).await
    }
}

pub(crate) struct Evaluating {
    extension: Extension,
}

impl Role for Evaluating {
    const CONTRIBUTOR: usize = 1;
    type Tables = Incoming;

    async fn set_up(channel: &mut Channel) -> Result<(Self, Transcript), Error> {
        let (extension, transcript) = ot::set_up_receiver(channel).await?;
        Ok((Evaluating { extension }, transcript))
    }

    fn fork(&self) -> Result<Self, Error> {
        Ok(Evaluating { extension: self.extension.fork() })
    }

    fn extension(&mut self) -> &mut Extension {
        &mut self.extension
    }

    fn one(&self) -> Label {
        Label::COLOUR
    }

    async fn agree(channel: &mut Channel, header: [u8; HEADER_BYTES]) -> Result<(), Error> {
        channel.send(header.to_vec()).await
    }

    async fn multiply(
        &mut self,
        channel: &mut Channel,
        hash: &mut Hash,
        program: &Program,
        batch: Batch<'_>,
    ) -> Result<Shares, Error> {
        product::as_evaluator(channel, &mut self.extension, hash, program, batch).await
    }

    async fn label(
        &mut self,
        channel: &mut Channel,
        own: &Bits,
        [_, ours]: [&mut [Label]; 2],
    ) -> Result<(), Error> {
        let mut flight = Outgoing::new(correction_bytes(ours.len()) as u64);
        for (labels, start) in ours.chunks_mut(TRANSFERS).zip((0..).step_by(TRANSFERS)) {
            let corrections = flight.next(channel, correction_bytes(labels.len())).await?;
            self.extension.choose(own, start, labels, corrections);
        }
        flight.finish(channel).await
    }

    fn and(&mut self, kind: Kind, hashes: &mut Hashes, lanes: Lanes, tables: &mut [u8]) {
        kind.evaluate(hashes, lanes, tables);
    }

    async fn open(
        &self,
        channel: &mut Channel,
        labels: Labels,
        to: Recipients,
    ) -> Result<Option<Bits>, Error> {
        opening::as_evaluator(channel, labels, to).await
    }
}
