//! The rings in which the summands of a product add up.

use crate::{Bounds, Integer};

/// The exponents of the Mersenne primes on offer.
const MERSENNE_EXPONENTS: [usize; 5] = [13, 17, 19, 31, 61];

/// A kind of modulus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Modulus {
    /// `2^width`.
    PowerOfTwo,
    /// The prime `2^width - 1`.
    Mersenne,
}

/// The integers modulo a number of at most 61 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ring {
    /// The kind of modulus.
    pub modulus: Modulus,
    /// The bits in an element.
    pub width: usize,
}

impl Ring {
    /// The smallest ring of its kind that tells apart all values within `bounds`.
    pub(crate) fn holding(bounds: Bounds, modulus: Modulus) -> Ring {
        let fits = |&width: &usize| bounds.magnitude() < (Integer::ONE << (width - 1)) - 1;
        let prime = MERSENNE_EXPONENTS.into_iter().find(fits);
        let prime = prime.expect("a product's results have at most 60 bits");
        let width = match modulus {
            Modulus::PowerOfTwo => bounds.width().max(1),
            Modulus::Mersenne => prime,
        };
        Ring { modulus, width }
    }

    /// The number of elements.
    pub fn order(self) -> u64 {
        (1 << self.width) - u64::from(self.modulus == Modulus::Mersenne)
    }

    /// The element for `value`, in `0..order`. Takes the same time for every value.
    pub fn reduce(self, value: i128) -> u64 {
        let mask = (1u128 << self.width) - 1;
        if self.modulus == Modulus::PowerOfTwo {
            return (value as u128 & mask) as u64;
        }
        // Adding a large multiple of the prime clears the sign; then digits fold, as 2^width = 1.
        let positive = value.wrapping_add((mask << (126 - self.width)) as i128) as u128;
        let fold = |sum: u128| (sum & mask) + (sum >> self.width);
        let digits = (0..128).step_by(self.width).map(|place| positive >> place & mask);
        let sum = fold(fold(digits.sum()));
        ((sum + ((sum + 1) >> self.width)) & mask) as u64
    }

    /// What the first contributor adds to its summands. In a Mersenne ring it keeps the total
    /// away from zero, which the adder can write in two ways.
    pub(super) fn offset(self) -> i128 {
        match self.modulus {
            Modulus::PowerOfTwo => 0,
            Modulus::Mersenne => 1 << (self.width - 1),
        }
    }
}
