//! How a product's transfers are cut into tiles, so that memory and messages stay small.

use std::ops::Range;

use veilprint_circuit::{Program, program::Product};

/// A tile's rows stay within this size, unless those of a single element are larger.
pub const TILE_BYTES: usize = 64 << 10;
/// A tile's transfers stay within this number.
const TILE_TRANSFERS: usize = 4096;

/// Some probe elements of one product. Its transfers go place by place, then element by element.
pub(crate) struct Tile<'a> {
    /// The product's index in the program.
    pub(super) index: usize,
    pub(super) product: &'a Product,
    /// Numbered by comparison, group, coordinate and vector, so that neighbours carry the same row.
    pub(super) elements: Range<usize>,
}

/// Where a probe element lies.
#[derive(Clone, Copy)]
pub(super) struct Position {
    /// Its group, counted through the whole batch.
    pub group: usize,
    /// Its index within its vector.
    pub coordinate: usize,
    /// Its vector within its group.
    pub vector: usize,
}

pub(crate) fn tiles(program: &Program, batch: usize) -> impl Iterator<Item = Tile<'_>> {
    program.products.iter().enumerate().flat_map(move |(index, product)| {
        let (shape, single) = (&product.shape, Tile { index, product, elements: 0..1 });
        let total = batch * shape.groups * shape.probe.vectors * shape.length;
        let most = (TILE_BYTES / single.row_bytes()).min(TILE_TRANSFERS / single.transfers());
        // Whole squares of transfers waste nothing.
        let size = if most > 128 { most / 128 * 128 } else { most.max(1) };
        let tile = move |start| Tile { index, product, elements: start..total.min(start + size) };
        (0..total).step_by(size).map(tile)
    })
}

/// The probe's elements are counted from this, their least value, which rids them of a sign.
pub(super) fn origin(product: &Product) -> i64 {
    product.shape.probe.bounds.min.as_i64()
}

/// For each bit of a probe element that matters in the ring, the width of its row's elements.
pub(super) fn widths(product: &Product) -> impl ExactSizeIterator<Item = usize> + use<> {
    let span = product.shape.probe.bounds.max.as_i64().abs_diff(origin(product));
    (1..product.ring.width + 1).rev().take(span.max(1).ilog2() as usize + 1)
}

impl Tile<'_> {
    pub fn transfers(&self) -> usize {
        self.elements.len() * widths(self.product).len()
    }

    pub fn row_bytes(&self) -> usize {
        let row_bits = self.product.shape.reference.vectors * widths(self.product).sum::<usize>();
        (self.elements.len() * row_bits).div_ceil(8)
    }

    /// The position of each element.
    pub(super) fn positions(&self) -> impl Iterator<Item = Position> + use<> {
        let (length, vectors) = (self.product.shape.length, self.product.shape.probe.vectors);
        let (row, vector) = (self.elements.start / vectors, self.elements.start % vectors);
        let first = Position { group: row / length, coordinate: row % length, vector };
        let next = move |&Position { group, coordinate, vector }: &Position| {
            Some(match (vector + 1 < vectors, coordinate + 1 < length) {
                (true, _) => Position { group, coordinate, vector: vector + 1 },
                (false, true) => Position { group, coordinate: coordinate + 1, vector: 0 },
                (false, false) => Position { group: group + 1, coordinate: 0, vector: 0 },
            })
        };
        std::iter::successors(Some(first), next).take(self.elements.len())
    }
}
