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

    /// Adds the `first` pad to `sum`, and writes `first + row`, encrypted with the `second`.
    #[inline]
    pub fn encrypt(
        &self,
        row: &[u64],
        [first, second]: [&[u64]; 2],
        sum: &mut [u64],
        to: &mut Packed,
    ) {
        let len = self.words();
        let (row, first, second, sum) =
            (&row[..len], &first[..len], &second[..len], &mut sum[..len]);
        let (words, shift) = to.next(self.bits);
        let (words, mut carries) = (&mut words[..=len], [false; 2]);
        let mut spill = words[0] & !(u64::MAX << shift);
        for (at, &tops) in self.tops.iter().enumerate() {
            sum[at] = add(sum[at], first[at], tops, &mut carries[0]);
            let sent = add(row[at], first[at], tops, &mut carries[1]) ^ second[at];
            (words[at], spill) = (spill | sent << shift, sent >> 1 >> (63 - shift));
        }
        words[len] = spill;
    }

    /// Adds to `sum` the `pad`, or where the mask `chosen` is set, the row that it decrypts.
    #[inline]
    pub fn decrypt(&self, from: &mut Packed, pad: &[u64], chosen: u64, sum: &mut [u64]) {
        let (len, (words, shift)) = (self.words(), from.next(self.bits));
        let (words, pad, sum, mut carry) = (&words[..=len], &pad[..len], &mut sum[..len], false);
        for (at, &tops) in self.tops.iter().enumerate() {
            let sent = joined([words[at], words[at + 1]], shift);
            sum[at] = add(sum[at], pad[at] ^ sent & chosen, tops, &mut carry);
        }
    }
}

/// Adds element to element. Top bits are added apart, so that no carry leaves its element.
#[inline(always)]
fn add(a: u64, b: u64, tops: u64, carry: &mut bool) -> u64 {
    let low;
    (low, *carry) = (a & !tops).carrying_add(b & !tops, *carry);
    low ^ (a ^ b) & tops
}

/// A tile's message, as it is written or read: rows with no gaps between them.
pub struct Packed {
    /// With two to spare, so that a row's last word always has a successor.
    words: Words,
    /// The bit at which the next row starts.
    at: usize,
}

impl Packed {
    pub fn with_room(bytes: usize) -> Packed {
        Packed { words: Zeroizing::new(vec![0; bytes / 8 + 2]), at: 0 }
    }

    pub fn from_bytes(bytes: &[u8]) -> Packed {
        let mut packed = Packed::with_room(bytes.len());
        bytemuck::cast_slice_mut(&mut packed.words)[..bytes.len()].copy_from_slice(bytes);
        packed
    }

    /// The rows written, without the spare bits of the last, which are part of its pads.
    pub fn into_bytes(mut self) -> Vec<u8> {
        self.words[self.at / 64] &= !(u64::MAX << (self.at % 64));
        bytemuck::cast_slice(&self.words)[..self.at.div_ceil(8)].to_vec()
    }

    /// The words from the start of a row of `bits` bits on, and the row's place in the first.
    #[inline]
    fn next(&mut self, bits: usize) -> (&mut [u64], usize) {
        let start = self.at;
        self.at += bits;
        (&mut self.words[start / 64..], start % 64)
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

    /// The form of the rows, and the sum for the vector of the element `at`.
    #[inline]
    pub fn of(&mut self, at: Position) -> (&Layout, &mut [u64]) {
        let start = (at.group * self.vectors + at.vector) * self.layout.words();
        (&self.layout, &mut self.words[start..])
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
fn window(words: &[u64], start: usize) -> u64 {
    joined([words[start / 64], words.get(start / 64 + 1).copied().unwrap_or(0)], start % 64)
}

/// The 64 bits of two words from bit `shift` of the first on.
#[inline(always)]
fn joined([low, high]: [u64; 2], shift: usize) -> u64 {
    low >> shift | high << 1 << (63 - shift)
}
