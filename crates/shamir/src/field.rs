//! The two kinds of field, and Lagrange interpolation over either.

use veilprint_circuit::{
    engine::Error,
    program::{Modulus, Ring},
};

/// Where a sharing polynomial holds its secret.
pub const SECRET: u64 = 0;

/// Where a sharing polynomial holds the share of `party`.
pub fn point(party: usize) -> u64 {
    party as u64 + 1
}

/// Arithmetic on public elements, for working out weights.
pub trait Field: Copy {
    fn order(self) -> u64;
    fn subtract(self, a: u64, b: u64) -> u64;
    fn multiply(self, a: u64, b: u64) -> u64;

    /// By Fermat's little theorem.
    fn invert(self, a: u64) -> u64 {
        let exponent = self.order() - 2;
        (0..=exponent.ilog2()).rev().fold(1, |power, place| {
            let factor = if exponent >> place & 1 == 1 { a } else { 1 };
            self.multiply(self.multiply(power, power), factor)
        })
    }

    /// How much the value at `known`, one of `points`, adds to a polynomial's value at `wanted`.
    fn weight(self, points: &[u64], known: u64, wanted: u64) -> u64 {
        let vanishing = |at: u64| {
            let others = points.iter().filter(|&&other| other != known);
            others.fold(1, |product, &other| self.multiply(product, self.subtract(at, other)))
        };
        self.multiply(vanishing(wanted), self.invert(vanishing(known)))
    }

    /// The [`weight`](Field::weight) of each of `points`.
    fn weights(self, points: &[u64], wanted: u64) -> Vec<u64> {
        points.iter().map(|&known| self.weight(points, known, wanted)).collect()
    }
}

/// GF(2^degree). Bit `i` of an element is its coefficient of `x^i`.
#[derive(Clone, Copy)]
pub struct Binary {
    pub degree: usize,
    polynomial: u64,
}

impl Binary {
    /// The field of `degree` from 2 to 8. Stored shares depend on these polynomials.
    pub fn of_degree(degree: usize) -> Binary {
        Binary { degree, polynomial: [0x7, 0xb, 0x13, 0x25, 0x43, 0x83, 0x11b][degree - 2] }
    }
}

impl Field for Binary {
    fn order(self) -> u64 {
        1 << self.degree
    }

    fn subtract(self, a: u64, b: u64) -> u64 {
        a ^ b
    }

    fn multiply(self, a: u64, b: u64) -> u64 {
        (0..self.degree).rev().fold(0, |product, place| {
            let doubled = (product << 1) ^ ((product >> (self.degree - 1)) * self.polynomial);
            doubled ^ ((b >> place & 1) * a)
        })
    }
}

/// The integers modulo a Mersenne prime. Its operations take the same time for all elements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Prime(Ring);

impl Prime {
    pub fn of(ring: Ring) -> Result<Prime, Error> {
        match ring {
            Ring { modulus: Modulus::Mersenne, width: 13 | 17 | 19 | 31 | 61 } => Ok(Prime(ring)),
            _ => Err(Error::Input("the circuit was not traced for the Shamir engine")),
        }
    }

    /// The bits in an element.
    pub fn width(self) -> usize {
        self.0.width
    }

    pub fn reduce(self, value: i128) -> u64 {
        self.0.reduce(value)
    }

    /// The dot product of two vectors of elements, reduced once at the end.
    pub fn dot(self, a: &[u64], b: &[u64]) -> u64 {
        let (width, prime, pairs) = (self.width(), self.order(), a.iter().zip(b));
        if 2 * width + (a.len().max(1).ilog2() as usize) < 64 {
            // Nothing overflows. Masked factors let the compiler use 32-bit SIMD multiplication.
            let term = |(&a, &b): (&u64, &u64)| (a & 0xffff_ffff).wrapping_mul(b & 0xffff_ffff);
            return self.reduce(pairs.map(term).fold(0, u64::wrapping_add).into());
        }
        let folded = |(&a, &b): (&u64, &u64)| {
            let product = u128::from(a) * u128::from(b);
            i128::from((product as u64 & prime) + (product >> width) as u64)
        };
        self.reduce(pairs.map(folded).sum())
    }
}

impl Field for Prime {
    fn order(self) -> u64 {
        self.0.order()
    }

    fn subtract(self, a: u64, b: u64) -> u64 {
        self.reduce(i128::from(a) - i128::from(b))
    }

    fn multiply(self, a: u64, b: u64) -> u64 {
        self.reduce(i128::from(a) * i128::from(b))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_nonzero_element_has_an_inverse() {
        for field in (2..=8).map(Binary::of_degree) {
            assert!((1..field.order()).all(|a| field.multiply(a, field.invert(a)) == 1));
        }
    }

    #[test]
    fn bytes_multiply_as_in_fips_197() {
        assert_eq!(Binary::of_degree(8).multiply(0x57, 0x13), 0xfe);
    }

    #[test]
    fn dot_products_of_the_largest_elements_do_not_overflow() {
        for width in [13, 17, 19, 31, 61] {
            let field = Prime::of(Ring { modulus: Modulus::Mersenne, width }).unwrap();
            for length in [0, 1, 3, 4, 5, 7, 8, 1000] {
                let minus_ones = vec![field.order() - 1; length];
                assert_eq!(field.dot(&minus_ones, &minus_ones), length as u64);
            }
        }
    }
}
