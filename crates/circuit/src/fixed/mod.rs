//! Secret fixed-point numbers.

mod trigonometry;

use std::ops::{Add, Div, Mul, Neg, Sub};

pub use trigonometry::AngleUnit;

use crate::{Bit, Lanes, Word, blocks};

/// A secret number in each of several lanes, with a public count of bits after the point.
///
/// Like a [`Word`], it grows to hold every value that it could take, until it is
/// [wrapped](Fixed::wrap). A result has as many bits after the point as the finer operand. Sums
/// are exact, products round down, and quotients round towards zero. It is made of [`Lanes`], so
/// it can be selected, looked up, compacted and sorted, with [`raw`](Fixed::raw) as its key.
///
/// ```
/// use veilprint_circuit::{Bounds, Fixed, Owner, Program, Target, engine::clear};
///
/// let program = Program::trace(Target::CLEAR, |circuit| {
///     let a = Fixed::new(circuit.input(Owner::Reference, 1, Bounds::signed(32)), 16);
///     let b = Fixed::new(circuit.input(Owner::Probe, 1, Bounds::signed(32)), 16);
///     circuit.output("length", (&a * &a + &b * &b).sqrt().raw());
/// });
///
/// let outputs = clear::evaluate(&program, &[vec![3 << 15]], &[vec![-2 << 16]])?;
/// assert_eq!(outputs.scalar("length"), Some(5 << 15));
/// # Ok::<(), veilprint_circuit::engine::Error>(())
/// ```
#[derive(Clone)]
pub struct Fixed {
    raw: Word,
    fraction: usize,
}

impl Fixed {
    /// The number `raw / 2^fraction`.
    pub fn new(raw: impl Into<Word>, fraction: usize) -> Fixed {
        Fixed { raw: raw.into(), fraction }
    }

    /// The public number nearest to `value`.
    pub fn constant(value: f64, fraction: usize) -> Fixed {
        assert!(value.is_finite(), "a constant must be finite");
        Fixed::new(blocks::scaled(value, fraction), fraction)
    }

    /// An integer, given `fraction` bits after the point. Free.
    pub fn from_integer(value: impl Into<Word>, fraction: usize) -> Fixed {
        Fixed::new(value.into() << fraction, fraction)
    }

    /// The number times `2^fraction`.
    pub fn raw(&self) -> Word {
        self.raw.clone()
    }

    /// The number of bits after the point.
    pub fn fraction(&self) -> usize {
        self.fraction
    }

    /// The greatest integer that is not above the number. Free.
    pub fn floor(&self) -> Word {
        &self.raw >> self.fraction
    }

    /// The nearest integer. Halves round up.
    pub fn round(&self) -> Word {
        self.raw.shift_round(self.fraction)
    }

    /// The number with `fraction` bits after the point, rounded down. Free.
    pub fn with_fraction(&self, fraction: usize) -> Fixed {
        Fixed::new((&self.raw << fraction) >> self.fraction, fraction)
    }

    /// The number in `width` bits of two's complement, those after the point included. Free.
    pub fn wrap(&self, width: usize) -> Fixed {
        Fixed::new(self.raw.wrap_signed(width), self.fraction)
    }

    /// The absolute value.
    pub fn abs(&self) -> Fixed {
        Fixed::new(self.raw.abs(), self.fraction)
    }

    /// The square root, rounded down. A negative number gives zero.
    pub fn sqrt(&self) -> Fixed {
        Fixed::new(blocks::sqrt(&(&self.raw << self.fraction)), self.fraction)
    }

    /// Whether this is less than `other`.
    pub fn less_than(&self, other: &Fixed) -> Bit {
        let (a, b, _) = self.aligned(other);
        a.less_than(b)
    }

    /// Whether this equals `other`.
    pub fn equals(&self, other: &Fixed) -> Bit {
        let (a, b, _) = self.aligned(other);
        a.equals(b)
    }

    /// In each of `width` columns, the product of each row with all those above it, with every
    /// partial product rounded down and wrapped to `bits` bits.
    pub fn prefix_products(&self, width: usize, bits: usize) -> Fixed {
        blocks::scan_rows(&self.wrap(bits), width, &|a, b| (a * b).wrap(bits))
    }

    /// Both raw values at the finer of the two scales, and that scale.
    fn aligned(&self, other: &Fixed) -> (Word, Word, usize) {
        let fraction = self.fraction.max(other.fraction);
        (self.with_fraction(fraction).raw, other.with_fraction(fraction).raw, fraction)
    }
}

impl Lanes for Fixed {
    fn zip_words(parts: &[&Fixed], combine: &mut dyn FnMut(&[&Word]) -> Word) -> Fixed {
        let fraction = parts.iter().map(|part| part.fraction).max().unwrap_or(0);
        let raws: Vec<Word> = parts.iter().map(|part| part.with_fraction(fraction).raw).collect();
        Fixed::new(combine(&raws.iter().collect::<Vec<_>>()), fraction)
    }
}

/// Implements an operator for any mix of `Fixed` and `&Fixed`, from its raw values at one scale.
macro_rules! operator {
    ($trait:ident::$method:ident, |$a:ident, $b:ident, $fraction:pat_param| $raw:expr) => {
        impl<R: std::borrow::Borrow<Fixed>> $trait<R> for &Fixed {
            type Output = Fixed;

            fn $method(self, other: R) -> Fixed {
                let ($a, $b, fraction) = self.aligned(other.borrow());
                let $fraction = fraction;
                Fixed::new($raw, fraction)
            }
        }

        impl<R: std::borrow::Borrow<Fixed>> $trait<R> for Fixed {
            type Output = Fixed;

            fn $method(self, other: R) -> Fixed {
                $trait::$method(&self, other)
            }
        }
    };
}

operator!(Add::add, |a, b, _| a + b);
operator!(Sub::sub, |a, b, _| a - b);
operator!(Mul::mul, |a, b, fraction| Fixed::new(a * b, fraction).floor());
operator!(Div::div, |a, b, fraction| blocks::divide(&Fixed::from_integer(a, fraction).raw, b));

impl Neg for &Fixed {
    type Output = Fixed;

    fn neg(self) -> Fixed {
        Fixed::new(-&self.raw, self.fraction)
    }
}

impl Neg for Fixed {
    type Output = Fixed;

    fn neg(self) -> Fixed {
        -&self
    }
}
