//! Matrix products by Gilboa's method (1999), which leave each party an additive share.
//!
//! Each bit of a probe element is one transfer, and carries a row: the matching element of every
//! reference vector. The garbler hashes its two labels into two pads, and sends `first + row`
//! encrypted with the second. The evaluator can make one pad, and so ends with `first` or
//! `first + row`. The bit at `place` weighs `2^place`, so its row needs that many fewer bits.
//!
//! The evaluator's transfers for a [`tile`] are also its credit for that tile's rows.

mod rows;
mod tile;

pub(crate) use tile::tiles;

use std::collections::VecDeque;

use rows::{Packed, Sums, Words};
use tile::{TILE_BYTES, Tile, origin, widths};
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

/// How many tiles the evaluator may have asked for and not yet received.
const TILES_AHEAD: usize = WINDOW / TILE_BYTES;
/// Pads are made about this many blocks at a time.
const PAD_BLOCKS: usize = 256;

/// A party's shares of the dot products: for each product, comparison after comparison.
pub(crate) type Shares = Vec<Words>;
/// A party's columns, for each comparison.
pub(crate) type Batch<'a> = &'a [&'a [Vec<i64>]];

pub(crate) async fn as_garbler(
    channel: &mut Channel,
    (extension, offset): (&mut Extension, Label),
    hash: &mut Hash,
    program: &Program,
    batch: Batch<'_>,
) -> Result<Shares, Error> {
    let mut sums = zeros(program, batch);
    for tile in tiles(program, batch.len()) {
        let corrections = channel.receive_exact(correction_bytes(tile.transfers())).await?;
        let mut labels = buffer(tile.transfers());
        extension.offer(offset, &mut labels, &corrections);
        let rows = encrypt_rows(&tile, &labels, offset, hash, batch, &mut sums[tile.index]);
        channel.send_all(rows).await?;
    }
    let shares = program.products.iter().zip(&sums);
    Ok(shares.map(|(product, sums)| garbler_shares(product, batch, sums)).collect())
}

pub(crate) async fn as_evaluator(
    channel: &mut Channel,
    extension: &mut Extension,
    hash: &mut Hash,
    program: &Program,
    batch: Batch<'_>,
) -> Result<Shares, Error> {
    let mut sums = zeros(program, batch);
    let (mut unasked, mut asked) = (tiles(program, batch.len()), VecDeque::new());
    loop {
        for tile in unasked.by_ref().take(TILES_AHEAD - asked.len()) {
            let mut labels = buffer(tile.transfers());
            let mut corrections = vec![0; correction_bytes(tile.transfers())];
            extension.choose(&choices(&tile, batch), 0, &mut labels, &mut corrections);
            channel.send_all(corrections).await?;
            asked.push_back((tile, labels));
        }
        let Some((tile, labels)) = asked.pop_front() else { break };
        let rows = channel.receive_exact(tile.row_bytes()).await?;
        decrypt_rows(&tile, &labels, &rows, hash, &mut sums[tile.index]);
    }
    Ok(sums.iter().map(|places| Sums::total(places)).collect())
}

fn zeros(program: &Program, batch: Batch) -> Vec<Vec<Sums>> {
    program.products.iter().map(|product| Sums::for_places(product, batch.len())).collect()
}

/// The vectors of one `group` in `column`, where groups are counted through the whole batch.
fn vectors<'a>(product: &Product, batch: Batch<'a>, column: usize, group: usize) -> &'a [i64] {
    let groups = product.shape.groups;
    let all = &batch[group / groups][column];
    &all[group % groups * (all.len() / groups)..][..all.len() / groups]
}

/// The bits of the tile's elements, place by place.
fn choices(tile: &Tile, batch: Batch) -> Bits {
    let (product, mut elements) =
        (tile.product, Zeroizing::new(Vec::with_capacity(tile.elements.len())));
    for at in tile.positions() {
        let group = vectors(product, batch, product.probe_column, at.group);
        elements.push(
            group[at.vector * product.shape.length + at.coordinate].wrapping_sub(origin(product)),
        );
    }
    let mut choices = Bits::with_capacity(tile.transfers());
    for place in 0..widths(product).len() {
        for some in elements.chunks(64) {
            let bits = some.iter().rev().map(|element| (element >> place) as u64 & 1);
            choices.push(bits.fold(0, |word, bit| word << 1 | bit), some.len());
        }
    }
    choices
}

/// The tile's message. The first pads go into the sums of their `places`.
fn encrypt_rows(
    tile: &Tile,
    labels: &[Label],
    offset: Label,
    hash: &mut Hash,
    batch: Batch,
    places: &mut [Sums],
) -> Vec<u8> {
    let (product, mut message) = (tile.product, Packed::with_room(tile.row_bytes()));
    for (sums, labels) in places.iter_mut().zip(labels.chunks(tile.elements.len())) {
        let mut row = Zeroizing::new(vec![0; sums.layout.words()]);
        let mut positions = tile.positions().enumerate();
        let both = |&zero: &Label| [zero, zero ^ offset];
        for_pads(hash, labels, sums.layout.bits, both, |_, pads| {
            let (index, at) = positions.next().expect("each label has an element");
            if index == 0 || at.vector == 0 {
                let group = vectors(product, batch, product.reference_column, at.group);
                let values = group[at.coordinate..].iter().step_by(product.shape.length);
                sums.layout.pack(&mut row, values.copied());
            }
            let (layout, sum) = sums.of(at);
            layout.encrypt(&row, pads, sum, &mut message);
        });
    }
    message.into_bytes()
}

/// Adds what each transfer of the tile delivers to the sums of its place.
fn decrypt_rows(tile: &Tile, labels: &[Label], rows: &[u8], hash: &mut Hash, places: &mut [Sums]) {
    let (mut message, masks) = (Packed::from_bytes(rows), Masks::new());
    for (sums, labels) in places.iter_mut().zip(labels.chunks(tile.elements.len())) {
        let (mut positions, bits) = (tile.positions(), sums.layout.bits);
        let decrypt = |label, [pad]: [&[u64]; 1]| {
            let (layout, sum) = sums.of(positions.next().expect("each label has an element"));
            layout.decrypt(&mut message, pad, masks.of_colour(label), sum);
        };
        for_pads(hash, labels, bits, |&label| [label], decrypt);
    }
}

/// Calls `visit` with each of `labels`, and a pad of at least `bits` bits for each of its `copies`.
fn for_pads<const COPIES: usize>(
    hash: &mut Hash,
    labels: &[Label],
    bits: usize,
    copies: impl Fn(&Label) -> [Label; COPIES],
    mut visit: impl FnMut(Label, [&[u64]; COPIES]),
) {
    let blocks = bits.div_ceil(128);
    for labels in labels.chunks((PAD_BLOCKS / blocks).next_power_of_two()) {
        let pads = hash.stretch(labels.iter().map(&copies), blocks);
        for (index, &label) in labels.iter().enumerate() {
            let pad = |copy| &pads[(copy * labels.len() + index) * blocks..][..blocks];
            visit(label, std::array::from_fn(|copy| bytemuck::cast_slice(pad(copy))));
        }
    }
}

/// Takes away the pads that the evaluator added, and puts back the origin that it left out.
fn garbler_shares(product: &Product, batch: Batch, places: &[Sums]) -> Words {
    let (shape, mut shares) = (&product.shape, Sums::total(places));
    let rows = batch.iter().flat_map(|input| input[product.reference_column].chunks(shape.length));
    for (row, shares) in rows.zip(shares.chunks_mut(shape.probe.vectors)) {
        let sum = row.iter().fold(0i64, |sum, &value| sum.wrapping_add(value));
        let left_out = sum.wrapping_mul(origin(product)) as u64;
        shares.iter_mut().for_each(|share| *share = left_out.wrapping_sub(*share));
    }
    shares
}
