//! A sum of many terms with one pass of carries.

use super::{Bounds, Integer, Word, adder::add_columns};
use crate::Bit;

/// Adds up words, products and squares together, which is shallower than adding them in turn.
///
/// ```
/// # use veilprint_circuit::{Sum, Word};
/// fn cross(a: [Word; 2], b: [Word; 2]) -> Word {
///     Sum::new().plus_product(&a[0], &b[1]).minus_product(&a[1], &b[0]).total()
/// }
/// ```
#[derive(Clone)]
#[must_use]
pub struct Sum {
    /// The secret bits of each weight, all counted as positive.
    columns: Vec<Vec<Bit>>,
    constant: Integer,
    bounds: Bounds,
    lanes: usize,
}

/// A bit, with the weight `±2^place`.
#[derive(Clone, Copy)]
struct Term {
    bit: Bit,
    place: usize,
    negative: bool,
}

impl Term {
    fn times(self, other: Term) -> Term {
        Term {
            bit: self.bit & other.bit,
            place: self.place + other.place,
            negative: self.negative != other.negative,
        }
    }
}

impl Default for Sum {
    fn default() -> Sum {
        Sum::new()
    }
}

impl Sum {
    /// Zero.
    pub fn new() -> Sum {
        Sum { columns: Vec::new(), constant: Integer::ZERO, bounds: Bounds::new(0, 0), lanes: 1 }
    }

    /// Adds `word`.
    pub fn plus(self, word: impl Into<Word>) -> Sum {
        self.plus_product(word, 1)
    }

    /// Subtracts `word`.
    pub fn minus(self, word: impl Into<Word>) -> Sum {
        self.plus_product(word, -1)
    }

    /// Adds `a · b`.
    pub fn plus_product(self, a: impl Into<Word>, b: impl Into<Word>) -> Sum {
        self.product(&a.into(), &b.into(), false)
    }

    /// Subtracts `a · b`.
    pub fn minus_product(self, a: impl Into<Word>, b: impl Into<Word>) -> Sum {
        self.product(&a.into(), &b.into(), true)
    }

    /// Adds `word²`, at about half the gates of a product.
    pub fn plus_square(mut self, word: &Word) -> Sum {
        let terms = terms(word);
        for (index, &low) in terms.iter().enumerate() {
            self.push(low.times(low));
            for &high in &terms[index + 1..] {
                self.push(low.times(Term { place: high.place + 1, ..high }));
            }
        }
        let size = word.bounds.absolute();
        self.grown(size.times(size), word.lanes)
    }

    /// The sum.
    pub fn total(mut self) -> Word {
        self.columns.resize(self.bounds.width(), Vec::new());
        for (place, column) in self.columns.iter_mut().enumerate() {
            if self.constant >> place & 1 == 1 {
                column.push(Bit::ONE);
            }
        }
        Word::new(add_columns(self.columns), self.bounds, self.lanes)
    }

    fn product(mut self, a: &Word, b: &Word, subtract: bool) -> Sum {
        let sign = Term { bit: Bit::ONE, place: 0, negative: subtract };
        let (left, right) = (terms(a), terms(b));
        for x in left {
            for &y in &right {
                self.push(x.times(y).times(sign));
            }
        }
        let sign = if subtract { Bounds::new(-1, -1) } else { Bounds::new(1, 1) };
        self.grown(a.bounds.times(b.bounds).times(sign), a.lanes.max(b.lanes))
    }

    fn push(&mut self, Term { bit, place, negative }: Term) {
        // -b = (not b) - 1, so that a negative weight needs no sign extension.
        let (bit, weight) = (bit ^ Bit::constant(negative), Integer::ONE << place);
        if negative {
            self.constant -= weight;
        }
        match bit.as_constant() {
            Some(true) => self.constant += weight,
            Some(false) => {}
            None => {
                self.columns.resize(self.columns.len().max(place + 1), Vec::new());
                self.columns[place].push(bit);
            }
        }
    }

    fn grown(self, bounds: Bounds, lanes: usize) -> Sum {
        Sum { bounds: self.bounds.plus(bounds), lanes: self.lanes.max(lanes), ..self }
    }
}

/// `word` as weighted bits. A constant takes its non-adjacent form, which has the fewest.
fn terms(word: &Word) -> Vec<Term> {
    let Some(mut rest) = word.as_constant() else {
        let sign = word.bounds.is_signed().then(|| word.width() - 1);
        let term = |(place, &bit)| Term { bit, place, negative: Some(place) == sign };
        return word.bits.iter().enumerate().map(term).collect();
    };
    let mut terms = Vec::new();
    while rest != 0 {
        let place = rest.trailing_zeros() as usize;
        let negative = rest >> place & 3 == 3;
        rest -= Integer::new(if negative { -1 } else { 1 }) << place;
        terms.push(Term { bit: Bit::ONE, place, negative });
    }
    terms
}
