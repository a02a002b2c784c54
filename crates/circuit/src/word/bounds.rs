//! The range that a word is known to keep, which fixes its width.

use std::ops::RangeInclusive;

/// An integer wide enough for the bounds of any product of two 64-bit words.
pub type Integer = ethnum::I256;

/// The least and greatest value that a word can hold. These are public.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    /// The least value.
    pub min: Integer,
    /// The greatest value.
    pub max: Integer,
}

impl Bounds {
    /// From `min` to `max`, both included.
    pub fn new(min: impl Into<Integer>, max: impl Into<Integer>) -> Bounds {
        let (min, max) = (min.into(), max.into());
        assert!(min <= max, "no value lies between {min} and {max}");
        Bounds { min, max }
    }

    /// Every unsigned value of `width` bits.
    pub fn unsigned(width: usize) -> Bounds {
        Bounds::new(0, (Integer::ONE << width) - 1)
    }

    /// Every two's complement value of `width` bits.
    pub fn signed(width: usize) -> Bounds {
        let half = Integer::ONE << (width - 1);
        Bounds::new(-half, half - 1)
    }

    /// Whether a word needs a sign bit.
    pub fn is_signed(self) -> bool {
        self.min < 0
    }

    /// The fewest bits that hold every value.
    pub fn width(self) -> usize {
        let bits = |value: Integer| (Integer::BITS - value.leading_zeros()) as usize;
        match self.is_signed() {
            true => bits(self.max.max(!self.min)) + 1,
            false => bits(self.max),
        }
    }

    /// Whether `value` lies within the bounds.
    pub fn contains(self, value: impl Into<Integer>) -> bool {
        (self.min..=self.max).contains(&value.into())
    }

    /// The narrowest bounds that cover both.
    pub fn union(self, other: Bounds) -> Bounds {
        Bounds::new(self.min.min(other.min), self.max.max(other.max))
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> Integer {
        self.max.max(-self.min)
    }

    pub(crate) fn fits_i128(self) -> bool {
        self.min >= i128::MIN && self.max <= i128::MAX
    }

    pub(super) fn plus(self, other: Bounds) -> Bounds {
        Bounds::new(self.min + other.min, self.max + other.max)
    }

    pub(super) fn times(self, other: Bounds) -> Bounds {
        let corner = |a: Integer, b| a.checked_mul(b).expect("a word has at most 255 bits");
        let mut corners =
            [self.min, self.max].map(|a| [corner(a, other.min), corner(a, other.max)]).concat();
        corners.sort();
        Bounds::new(corners[0], corners[3])
    }

    /// The bounds of the absolute value.
    pub(super) fn absolute(self) -> Bounds {
        Bounds::new(self.min.max(-self.max).max(Integer::ZERO), self.magnitude())
    }
}

impl<T: Into<Integer>> From<RangeInclusive<T>> for Bounds {
    fn from(range: RangeInclusive<T>) -> Bounds {
        let (min, max) = range.into_inner();
        Bounds::new(min, max)
    }
}
