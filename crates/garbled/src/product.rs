//! Matrix products by Gilboa's method (1999), which leave each party an additive share.
//!
//! Each bit of a probe element is one transfer, and carries a row: the matching element of every
//! reference vector. The garbler hashes its two labels into two pads and sends `first + row -
//! second`. The evaluator can make one pad, and so ends with `first` or `first + row`. The bit at
//! `place` weighs `2^place`, so its row needs that many fewer bits of the ring.
//!
//! The work goes in tiles. The evaluator's transfers for a tile are also its credit for the rows.

use std::{collections::VecDeque, ops::Range};

use veilprint_circuit::{
    Program,
    engine::{Bits, Channel, Error},
    program::Product,
};
use zeroize::Zeroizing;

use crate::{
    WINDOW,
    hash::Hash,
    label::{Label, Masks, buffer},
    ot::{Extension, correction_bytes},
};

/// A tile's rows stay within this size, unless those of a single element are larger.
const TILE_BYTES: usize = 64 << 10;
/// A tile's transfers stay within this number.
const TILE_TRANSFERS: usize = 4096;
/// How many tiles the evaluator asks for ahead of the one that it works on.
const TILES_AHEAD: usize = WINDOW / TILE_BYTES;
/// Pads are made about this many blocks at a time.
const PAD_BLOCKS: usize = 256;

/// A party's shares of the dot products: for each product, comparison after comparison.
pub(crate) type Shares = Vec<Zeroizing<Vec<u64>>>;
/// A party's columns, for each comparison.
pub(crate) type Batch<'a> = &'a [&'a [Vec<i64>]];

/// Some probe elements of one product, numbered through the whole batch.
pub(crate) struct Tile<'a> {
    index: usize,
    product: &'a Product,
    elements: Range<usize>,
}

/// Where a probe element belongs.
struct Position {
    comparison: usize,
    /// Its index in the probe's column.
    probe: usize,
    /// The index in the reference's column of its row's first element.
    reference: usize,
    /// The index among the shares of its row's first dot product.
    share: usize,
}

pub(crate) fn tiles(program: &Program, batch: usize) -> impl Iterator<Item = Tile<'_>> {
    program.products.iter().enumerate().flat_map(move |(index, product)| {
        let (shape, single) = (&product.shape, Tile { index, product, elements: 0..1 });
        let total = batch * shape.groups * shape.probe.vectors * shape.length;
        let most = (TILE_BYTES / single.row_bytes()).min(TILE_TRANSFERS / single.places());
        // Whole squares of transfers waste nothing.
        let size = if most > 128 { most / 128 * 128 } else { most.max(1) };
        let tile = move |start| Tile { index, product, elements: start..total.min(start + size) };
        (0..total).step_by(size).map(tile)
    })
}

impl Tile<'_> {
    pub fn transfers(&self) -> usize {
        self.elements.len() * self.places()
    }

    pub fn row_bytes(&self) -> usize {
        let row_bits: usize = (0..self.places()).map(|place| self.row_bits(place)).sum();
        (self.elements.len() * row_bits).div_ceil(8)
    }

    /// The probe's elements are counted from this, their least value, which rids them of a sign.
    fn origin(&self) -> i64 {
        self.product.shape.probe.bounds.min.as_i64()
    }

    /// How many bits of a probe element matter in the ring.
    fn places(&self) -> usize {
        let span = self.product.shape.probe.bounds.max.as_i64().abs_diff(self.origin());
        (span.max(1).ilog2() as usize + 1).min(self.product.ring.width)
    }

    fn row_bits(&self, place: usize) -> usize {
        self.product.shape.reference.vectors * (self.product.ring.width - place)
    }

    fn position(&self, transfer: usize) -> Position {
        let shape = &self.product.shape;
        let element = self.elements.start + transfer % self.elements.len();
        let (rows, columns) = (shape.reference.vectors, shape.probe.vectors);
        let (vector, lanes) = (element / shape.length, shape.groups * columns * shape.length);
        let group = vector / columns;
        Position {
            comparison: element / lanes,
            probe: element % lanes,
            reference: group % shape.groups * rows * shape.length + element % shape.length,
            share: group * rows * columns + vector % columns,
        }
    }

    /// Calls `visit` with the index, place and pads of each transfer. They go place by place.
    fn for_pads<const COPIES: usize>(
        &self,
        hash: &mut Hash,
        labels: &[Label],
        copies: impl Fn(&Label) -> [Label; COPIES],
        mut visit: impl FnMut(usize, usize, [&[u64]; COPIES]),
    ) {
        let mut transfer = 0;
        for (place, labels) in labels.chunks(self.elements.len()).enumerate() {
            let blocks = self.row_bits(place).div_ceil(128);
            for labels in labels.chunks((PAD_BLOCKS / blocks).next_power_of_two()) {
                let pads = hash.stretch(labels.iter().map(&copies), blocks);
                for index in 0..labels.len() {
                    let pad = |copy| &pads[(copy * labels.len() + index) * blocks..][..blocks];
                    visit(transfer, place, std::array::from_fn(|c| bytemuck::cast_slice(pad(c))));
                    transfer += 1;
                }
            }
        }
    }
}

/// The 64 bits of `words` from bit `start` on. Those beyond the field that is wanted do no harm,
/// as they fall outside the ring.
#[inline]
fn field(words: &[u64], start: usize) -> u64 {
    let next = words.get(start / 64 + 1).copied().unwrap_or(0);
    words[start / 64] >> (start % 64) | next << 1 << (63 - start % 64)
}

fn no_shares(program: &Program, batch: usize) -> Shares {
    let zeros = |product: &Product| Zeroizing::new(vec![0; batch * product.shape.dot_products()]);
    program.products.iter().map(zeros).collect()
}

pub(crate) async fn as_garbler(
    channel: &mut Channel,
    (extension, offset): (&mut Extension, Label),
    hash: &mut Hash,
    program: &Program,
    batch: Batch<'_>,
) -> Result<Shares, Error> {
    let mut shares = no_shares(program, batch.len());
    for tile in tiles(program, batch.len()) {
        let corrections = channel.receive_exact(correction_bytes(tile.transfers())).await?;
        let mut labels = buffer(tile.transfers());
        extension.offer(offset, &mut labels, &corrections);

        let (product, shares) = (tile.product, &mut shares[tile.index][..]);
        let mut rows = Bits::with_capacity(8 * tile.row_bytes());
        let both = |&zero: &Label| [zero, zero ^ offset];
        tile.for_pads(hash, &labels, both, |transfer, place, [first, second]| {
            let (at, width) = (tile.position(transfer), product.ring.width - place);
            let column = &batch[at.comparison][product.reference_column][at.reference..];
            let origin = if place == 0 { tile.origin() as u64 } else { 0 };
            for row in 0..product.shape.reference.vectors {
                let value = column[row * product.shape.length] as u64;
                let [first, second] = [first, second].map(|pad| field(pad, row * width));
                rows.push(first.wrapping_add(value).wrapping_sub(second), width);
                let share = &mut shares[at.share + row * product.shape.probe.vectors];
                *share =
                    share.wrapping_add(value.wrapping_mul(origin)).wrapping_sub(first << place);
            }
        });
        channel.send_all(rows.to_bytes()).await?;
    }
    Ok(shares)
}

pub(crate) async fn as_evaluator(
    channel: &mut Channel,
    extension: &mut Extension,
    hash: &mut Hash,
    program: &Program,
    batch: Batch<'_>,
) -> Result<Shares, Error> {
    let (mut shares, masks) = (no_shares(program, batch.len()), Masks::new());
    let (mut unasked, mut asked) = (tiles(program, batch.len()), VecDeque::new());
    loop {
        for tile in unasked.by_ref().take(TILES_AHEAD - asked.len()) {
            let mut labels = buffer(tile.transfers());
            let mut corrections = vec![0; correction_bytes(tile.transfers())];
            extension.choose(&choices(&tile, batch), 0, &mut labels, &mut corrections);
            channel.send_all(corrections).await?;
            asked.push_back((tile, labels));
        }
        let Some((tile, labels)) = asked.pop_front() else { return Ok(shares) };
        let rows = channel.receive_exact(tile.row_bytes()).await?;
        let (rows, mut start) = (Bits::from_bytes(&rows, 8 * rows.len()), 0);

        let (product, shares) = (tile.product, &mut shares[tile.index][..]);
        tile.for_pads(
            hash,
            &labels,
            |&label| [label],
            |transfer, place, [pad]| {
                let (at, width) = (tile.position(transfer), product.ring.width - place);
                let chosen = masks.of_colour(labels[transfer]);
                for row in 0..product.shape.reference.vectors {
                    let sent = field(rows.words(), start + row * width) & chosen;
                    let share = &mut shares[at.share + row * product.shape.probe.vectors];
                    *share =
                        share.wrapping_add(field(pad, row * width).wrapping_add(sent) << place);
                }
                start += tile.row_bits(place);
            },
        );
    }
}

/// The bits of the tile's elements, place by place.
fn choices(tile: &Tile, batch: Batch) -> Bits {
    let element = |index| {
        let at = tile.position(index);
        batch[at.comparison][tile.product.probe_column][at.probe].wrapping_sub(tile.origin())
    };
    let elements = Zeroizing::new((0..tile.elements.len()).map(element).collect::<Vec<i64>>());
    let mut choices = Bits::with_capacity(tile.transfers());
    for place in 0..tile.places() {
        elements.iter().for_each(|element| choices.push((element >> place) as u64, 1));
    }
    choices
}
