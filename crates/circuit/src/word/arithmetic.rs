//! Exact arithmetic and comparisons of words.

use std::ops::{Add, Mul, Neg, Shl, Shr, Sub};

use super::{Bounds, Sum, Word};
use crate::{Bit, Lanes};

/// The most rows that one adder tree takes. More are added in stages, to keep the graph small.
const ROWS_AT_ONCE: usize = 64;

impl Word {
    /// The sum of all `words`.
    pub fn sum(words: impl IntoIterator<Item = impl Into<Word>>) -> Word {
        words.into_iter().fold(Sum::new(), Sum::plus).total()
    }

    /// For each of `width` columns, the sum of its rows.
    pub fn sum_rows(&self, width: usize) -> Word {
        let rows = self.rows(width);
        if rows == 1 {
            return self.clone();
        }
        let stage = rows.div_ceil(ROWS_AT_ONCE) * width;
        let slab = |start: usize| {
            self.gather_or_zero((start..start + stage).map(|at| (at < self.lanes).then_some(at)))
        };
        let total = Word::sum((0..self.lanes).step_by(stage).map(slab)).sum_rows(width);
        total.assume(self.bounds.times(Bounds::new(rows as u64, rows as u64)))
    }

    /// The square.
    pub fn square(&self) -> Word {
        Sum::new().plus_square(self).total()
    }

    /// The value over `2^places`, rounded to the nearest integer. Halves round up.
    pub fn shift_round(&self, places: usize) -> Word {
        match places {
            0 => self.clone(),
            _ => ((self >> (places - 1)) + 1) >> 1,
        }
    }

    /// The absolute value.
    pub fn abs(&self) -> Word {
        let sign = self.is_negative();
        let magnitude_bits = self.width() - usize::from(self.bounds.is_signed());
        let flipped = Word::unsigned(self.bits[..magnitude_bits].iter().map(|&bit| bit ^ sign));
        (flipped + sign).assume(self.bounds.absolute())
    }

    /// The value, negated where `negate` is set.
    pub fn negate_if(&self, negate: Bit) -> Word {
        let width = self.width() + usize::from(!self.bounds.is_signed());
        let flipped = Word::signed((0..width).map(|index| self.bit(index) ^ negate));
        let magnitude = self.bounds.magnitude();
        (flipped + negate).assume(-magnitude..=magnitude)
    }

    /// Whether this is less than `other`.
    pub fn less_than(&self, other: impl Into<Word>) -> Bit {
        let difference = self - other;
        match difference.bounds.max < 0 {
            true => Bit::ONE.spread(difference.lanes),
            false => difference.is_negative(),
        }
    }

    /// Whether this is greater than `other`.
    pub fn greater_than(&self, other: impl Into<Word>) -> Bit {
        other.into().less_than(self)
    }

    /// Whether this is `other` or less.
    pub fn at_most(&self, other: impl Into<Word>) -> Bit {
        !self.greater_than(other)
    }

    /// Whether this is `other` or more.
    pub fn at_least(&self, other: impl Into<Word>) -> Bit {
        !self.less_than(other)
    }

    /// Whether this equals `other`.
    pub fn equals(&self, other: impl Into<Word>) -> Bit {
        let other = other.into();
        let same = |index| !(self.bit(index) ^ other.bit(index));
        Bit::all((0..self.bounds.union(other.bounds).width().max(1)).map(same))
    }

    /// The smaller of this and `other`.
    pub fn min(&self, other: impl Into<Word>) -> Word {
        let other = other.into();
        let (a, b) = (self.bounds, other.bounds);
        self.less_than(&other).select(self, &other).assume(a.min.min(b.min)..=a.max.min(b.max))
    }

    /// The larger of this and `other`.
    pub fn max(&self, other: impl Into<Word>) -> Word {
        let other = other.into();
        let (a, b) = (self.bounds, other.bounds);
        self.less_than(&other).select(&other, self).assume(a.min.max(b.min)..=a.max.max(b.max))
    }
}

/// Implements an operator for `Word` and `&Word`.
macro_rules! operator {
    ($trait:ident::$method:ident $(<$generic:ident>)?, |$word:ident $(, $other:ident: $type:ty)?| $body:expr) => {
        impl$(<$generic: Into<Word>>)? $trait$(<$type>)? for &Word {
            type Output = Word;

            fn $method(self $(, $other: $type)?) -> Word {
                let $word = self;
                $body
            }
        }

        impl$(<$generic: Into<Word>>)? $trait$(<$type>)? for Word {
            type Output = Word;

            fn $method(self $(, $other: $type)?) -> Word {
                $trait::$method(&self $(, $other)?)
            }
        }
    };
}

operator!(Add::add<R>, |word, other: R| Sum::new().plus(word).plus(other).total());
operator!(Sub::sub<R>, |word, other: R| Sum::new().plus(word).minus(other).total());
operator!(Mul::mul<R>, |word, other: R| Sum::new().plus_product(word, other).total());
operator!(Neg::neg, |word| Sum::new().minus(word).total());

operator!(Shl::shl, |word, places: usize| {
    let bounds = Bounds::new(word.bounds.min << places, word.bounds.max << places);
    let bit = |index: usize| index.checked_sub(places).map_or(Bit::ZERO, |from| word.bit(from));
    Word::from_fn(bounds, word.lanes, bit)
});

// Rounds down, as it does for Rust's integers.
operator!(Shr::shr, |word, places: usize| {
    let bounds = Bounds::new(word.bounds.min >> places, word.bounds.max >> places);
    Word::from_fn(bounds, word.lanes, |index| word.bit(index + places))
});
