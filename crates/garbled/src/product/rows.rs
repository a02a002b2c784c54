//! Rows of narrow integers, packed bit against bit as they travel, and added without unpacking.

use veilprint_circuit::program::Product;
use zeroize::Zeroizing;

use super::tile::{Position, widths};

pub type Words = Zeroizing<Vec<u64>>;

/// The form of a row. Its last word's spare bits mean nothing.
pub struct Layout {
    /// The bits in an element.
    width: usize,
    /// The bits in a row.
    pub bits: usize,
    /// A row in which each element has just its top bit set.
    tops: Vec<u64>,
}

impl Layout {
    fn new(count: usize, width: usize) -> Layout {
        let (bits, mut tops) = (count * width, vec![0; (count * width).div_ceil(64)]);
        (width - 1..bits).step_by(width).for_each(|at| tops[at / 64] |= 1 << (at % 64));
        Layout { width, bits, tops }
    }

    pub fn words(&self) -> usize {
        self.tops.len()
    }

    /// Fills `row` with the low bits of `values`.
    pub fn pack(&self, row: &mut [u64], values: impl Iterator<Item = i64>) {
        row.fill(0);
        for (at, value) in (0..self.bits).step_by(self.width).zip(values) {
            let value = value as u64 & u64::MAX >> (64 - self.width);
            row[at / 64] |= value << (at % 64);
            if at % 64 + self.width > 64 {
                row[at / 64 + 1] |= value >> (64 - at % 64);
            }
        }
    }

    /// Adds element to element. Top bits are added apart, so that no carry leaves its element.
    #[inline]
    pub fn add(&self, sum: &mut [u64], row: impl Iterator<Item = u64>) {
        let mut carry = false;
        for ((sum, word), &tops) in sum.iter_mut().zip(row).zip(&self.tops) {
            let low;
            (low, carry) = (*sum & !tops).carrying_add(word & !tops, carry);
            *sum = low ^ (*sum ^ word) & tops;
        }
    }
}

/// For one place of the probe's elements, a running sum of rows for each probe vector.
pub struct Sums {
    pub layout: Layout,
    vectors: usize,
    words: Words,
}

impl Sums {
    /// Zeros for each place of `product`.
    pub fn for_places(product: &Product, batch: usize) -> Vec<Sums> {
        let (shape, vectors) = (&product.shape, product.shape.probe.vectors);
        let zeros = |width| {
            let layout = Layout::new(shape.reference.vectors, width);
            let words = Zeroizing::new(vec![0; batch * shape.groups * vectors * layout.words()]);
            Sums { layout, vectors, words }
        };
        widths(product).map(zeros).collect()
    }

    #[inline]
    pub fn add(&mut self, at: Position, row: impl Iterator<Item = u64>) {
        let start = (at.group * self.vectors + at.vector) * self.layout.words();
        self.layout.add(&mut self.words[start..], row);
    }

    /// Weighs and adds up all `places`, in the order of the dot products. Bits above the ring's
    /// mean nothing.
    pub fn total(places: &[Sums]) -> Words {
        let Sums { layout, vectors, words } = &places[0];
        let rows = layout.bits / layout.width;
        let mut totals = Zeroizing::new(vec![0u64; words.len() / layout.words() * rows]);
        for (place, Sums { layout, words, .. }) in places.iter().enumerate() {
            for (index, sum) in words.chunks(layout.words()).enumerate() {
                let first = index / vectors * rows * vectors + index % vectors;
                for row in 0..rows {
                    let total = &mut totals[first + row * vectors];
                    *total = total.wrapping_add(window(sum, row * layout.width) << place);
                }
            }
        }
        totals
    }
}

/// The 64 bits of `words` from bit `start` on.
#[inline]
pub fn window(words: &[u64], start: usize) -> u64 {
    let next = words.get(start / 64 + 1).copied().unwrap_or(0);
    words[start / 64] >> (start % 64) | next << 1 << (63 - start % 64)
}
