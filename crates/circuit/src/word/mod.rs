//! Secret integers that are as wide as their values need, and no wider.

mod adder;
mod arithmetic;
mod bounds;
mod sum;

pub(crate) use adder::add_end_around;
pub use bounds::{Bounds, Integer};
pub use sum::Sum;

use crate::{Bit, program::LaneMap};

/// A secret integer in each of several lanes.
///
/// A word carries public [`Bounds`], and arithmetic is exact: a result grows to hold every value
/// that it could take. Narrow it with [`wrap`](Word::wrap) or [`assume`](Word::assume); the gates
/// for the bits that go are then dropped. An operand may be a word, a [`Bit`] or a public integer.
#[derive(Clone)]
pub struct Word {
    /// Least significant first, in two's complement if the bounds are signed.
    bits: Vec<Bit>,
    bounds: Bounds,
    lanes: usize,
}

impl Word {
    /// A public value.
    pub fn constant(value: impl Into<Integer>) -> Word {
        let value = value.into();
        Word::new(Vec::new(), Bounds::new(value, value), 1)
    }

    /// A public value for each lane.
    pub fn constants(values: impl IntoIterator<Item = i64>) -> Word {
        let values: Vec<i64> = values.into_iter().collect();
        let bounds = values.iter().map(|&value| Bounds::new(value, value)).reduce(Bounds::union);
        let bounds = bounds.expect("at least one lane");
        let bit = |index| Bit::constants(values.iter().map(|value| value >> index & 1 == 1));
        Word::new((0..bounds.width()).map(bit).collect(), bounds, values.len())
    }

    /// The public values `0..count`, a lane each.
    pub fn indices(count: usize) -> Word {
        Word::constants(0..count as i64)
    }

    /// The unsigned integer with these bits, least significant first.
    pub fn unsigned(bits: impl IntoIterator<Item = Bit>) -> Word {
        let bits: Vec<Bit> = bits.into_iter().collect();
        let bounds = Bounds::unsigned(bits.len());
        Word::new(bits, bounds, 1)
    }

    /// The two's complement integer with these bits, least significant first.
    pub fn signed(bits: impl IntoIterator<Item = Bit>) -> Word {
        let bits: Vec<Bit> = bits.into_iter().collect();
        let bounds = Bounds::signed(bits.len());
        Word::new(bits, bounds, 1)
    }

    /// The bits, least significant first; in two's complement if the bounds are signed.
    pub fn bits(&self) -> &[Bit] {
        &self.bits
    }

    /// The bit of weight `2^index`. Beyond the width, that is the sign.
    pub fn bit(&self, index: usize) -> Bit {
        self.bits.get(index).copied().unwrap_or_else(|| self.is_negative())
    }

    /// The number of bits.
    pub fn width(&self) -> usize {
        self.bits.len()
    }

    /// The public limits of the value.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The value, if the bounds leave only one.
    pub fn as_constant(&self) -> Option<Integer> {
        (self.bounds.min == self.bounds.max).then_some(self.bounds.min)
    }

    /// Whether the value is below zero. Free.
    pub fn is_negative(&self) -> Bit {
        match self.bounds.is_signed() {
            true => self.bits[self.width() - 1],
            false => Bit::ZERO.spread(self.lanes),
        }
    }

    /// The value modulo `2^width`. Free. A word that already fits keeps its narrower bounds.
    pub fn wrap(&self, width: usize) -> Word {
        self.reinterpret(Bounds::unsigned(width))
    }

    /// The low `width` bits, read as two's complement. Free.
    pub fn wrap_signed(&self, width: usize) -> Word {
        self.reinterpret(Bounds::signed(width))
    }

    /// Narrows the word on the caller's promise that it lies within `bounds`. Free.
    ///
    /// A lane that breaks the promise holds a meaningless value from here on, which may differ
    /// between engines: it must not reach an output.
    pub fn assume(&self, bounds: impl Into<Bounds>) -> Word {
        let (promised, known) = (bounds.into(), self.bounds);
        self.reinterpret(Bounds::new(known.min.max(promised.min), known.max.min(promised.max)))
    }

    /// A word of `bounds.width()` bits. If the bounds leave one value, `bits` are not needed.
    pub(crate) fn new(mut bits: Vec<Bit>, bounds: Bounds, lanes: usize) -> Word {
        let lanes = bits.iter().map(|bit| bit.lane_count()).fold(lanes, usize::max);
        if bounds.min == bounds.max {
            let bit = |index| Bit::constant(bounds.min >> index & 1 == 1);
            bits = (0..bounds.width()).map(bit).collect();
        }
        Word { bits: bits.into_iter().map(|bit| bit.spread(lanes)).collect(), bounds, lanes }
    }

    /// As many low bits as `bounds` need, read as a value within them.
    pub(crate) fn reinterpret(&self, bounds: Bounds) -> Word {
        if self.bounds.union(bounds) == bounds {
            return self.clone();
        }
        Word::from_fn(bounds, self.lanes, |index| self.bit(index))
    }

    pub(crate) fn lane_count(&self) -> usize {
        self.lanes
    }

    pub(crate) fn spread(&self, lanes: usize) -> Word {
        Word::new(self.bits.clone(), self.bounds, lanes)
    }

    /// A word whose lanes come from `sources`, as `map` says.
    pub(crate) fn rearrange(sources: &[&Word], map: &LaneMap) -> Word {
        let start = if map.has_constants() { Bounds::new(0, 0) } else { sources[0].bounds };
        let bounds = sources.iter().map(|word| word.bounds).fold(start, Bounds::union);
        Word::from_fn(bounds, map.lanes(), |index| {
            Bit::rearrange(&sources.iter().map(|word| word.bit(index)).collect::<Vec<_>>(), map)
        })
    }

    /// The one of `others` whose bit in `chosen` is set, or else this word.
    pub(crate) fn choose(&self, chosen: &[Bit], others: &[&Word]) -> Word {
        let bounds = others.iter().map(|word| word.bounds).fold(self.bounds, Bounds::union);
        let lanes = chosen.iter().map(|bit| bit.lane_count());
        let lanes = lanes.chain(others.iter().map(|word| word.lanes)).fold(self.lanes, usize::max);
        Word::from_fn(bounds, lanes, |index| {
            let own = self.bit(index);
            let change = |(&chosen, other): (&Bit, &&Word)| chosen & (own ^ other.bit(index));
            chosen.iter().zip(others).map(change).fold(own, |bit, change| bit ^ change)
        })
    }

    fn from_fn(bounds: Bounds, lanes: usize, bit: impl FnMut(usize) -> Bit) -> Word {
        Word::new((0..bounds.width()).map(bit).collect(), bounds, lanes)
    }
}

impl From<&Word> for Word {
    fn from(word: &Word) -> Word {
        word.clone()
    }
}

impl From<Bit> for Word {
    fn from(bit: Bit) -> Word {
        match bit.as_constant() {
            Some(value) => Word::constant(value).spread(bit.lane_count()),
            None => Word::unsigned([bit]),
        }
    }
}

impl From<usize> for Word {
    fn from(value: usize) -> Word {
        Word::constant(value as u64)
    }
}

macro_rules! from_integer {
    ($($type:ty),+) => {$(
        impl From<$type> for Word {
            fn from(value: $type) -> Word {
                Word::constant(value)
            }
        }
    )+};
}

from_integer!(i32, u32, i64, u64, i128, Integer);
