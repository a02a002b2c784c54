//! What goes into a program and what comes out.

use super::{Known, Program, Ring, Wire};
use crate::{
    Bounds, MatrixProduct,
    engine::{Bits, Error},
};

/// Whose input a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    /// The holder of the enrolled print.
    Reference,
    /// The holder of the print being checked.
    Probe,
}

impl From<Owner> for Known {
    fn from(owner: Owner) -> Known {
        match owner {
            Owner::Reference => Known::Reference,
            Owner::Probe => Known::Probe,
        }
    }
}

/// One list of integers in an owner's input.
#[derive(Clone, Debug)]
pub struct Column<W = Wire> {
    /// How many integers.
    pub lanes: usize,
    /// Their limits.
    pub bounds: Bounds,
    /// How they enter the computation.
    pub form: Form<W>,
}

/// How a [`Column`] enters the computation.
#[derive(Clone, Debug)]
pub enum Form<W = Wire> {
    /// As bits, least significant first, in two's complement.
    Bits(Vec<Option<W>>),
    /// As one side of a product that is computed in this ring.
    Factor(Ring),
}

impl Column {
    /// Checks that `input` has a list for each of `columns`, of the right length and in bounds.
    pub fn check(columns: &[Column], input: &[Vec<i64>]) -> Result<(), Error> {
        let fits = |(column, values): (&Column, &Vec<i64>)| {
            let (min, max) = (column.bounds.min.as_i128(), column.bounds.max.as_i128());
            let inside = |ok, &value: &i64| ok & (min..=max).contains(&i128::from(value));
            values.len() == column.lanes && values.iter().fold(true, inside)
        };
        match columns.len() == input.len() && columns.iter().zip(input).all(fits) {
            true => Ok(()),
            false => Err(Error::Input("the input's shape or range is not what the circuit takes")),
        }
    }
}

/// A matrix product whose summands the engine must load.
#[derive(Clone, Debug)]
pub struct Product<W = Wire> {
    /// What to multiply.
    pub shape: MatrixProduct,
    /// The ring to compute in.
    pub ring: Ring,
    /// Which of the reference's columns is a factor.
    pub reference_column: usize,
    /// Which of the probe's columns is the other.
    pub probe_column: usize,
    /// For each contributor, the bits of its summands, least significant first.
    pub summands: Vec<Vec<Option<W>>>,
}

impl Product {
    /// The summands that `contributor` supplies, from its additive shares of the dot products.
    pub fn summands_from(&self, contributor: usize, shares: &[u64]) -> Vec<i64> {
        let results = self.shape.mapped(shares.iter().map(|&share| share.into()).collect());
        self.summands_of(contributor, &results)
    }

    pub(crate) fn summands_of(&self, contributor: usize, results: &[i128]) -> Vec<i64> {
        let offset = if contributor == 0 { self.ring.offset() } else { 0 };
        results.iter().map(|result| self.ring.reduce(result + offset) as i64).collect()
    }
}

/// One named result of a program.
#[derive(Clone, Debug)]
pub struct Output<W = Wire> {
    /// Its name.
    pub name: &'static str,
    /// How many integers.
    pub lanes: usize,
    /// Their limits.
    pub bounds: Bounds,
    /// Their bits, least significant first.
    pub bits: Vec<W>,
}

/// The opened results of one comparison.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outputs(Vec<(&'static str, Vec<i128>)>);

impl Outputs {
    /// The lanes of the output called `name`, if there is one.
    pub fn get(&self, name: &str) -> Option<&[i128]> {
        self.0.iter().find(|output| output.0 == name).map(|output| output.1.as_slice())
    }

    /// The first lane of the output called `name`, if there is one.
    pub fn scalar(&self, name: &str) -> Option<i128> {
        self.get(name)?.first().copied()
    }
}

impl Program {
    /// Reads opened [`output_wires`](Program::output_wires) as the results of each comparison.
    pub fn decode(&self, opened: &[Bits], batch: usize) -> Vec<Outputs> {
        let mut results = vec![Outputs::default(); batch];
        let mut rest = opened;
        for output in &self.outputs {
            let bits;
            (bits, rest) = rest.split_at(output.bits.len());
            let value = |at: usize| {
                let negative = output.bounds.is_signed() && bits[bits.len() - 1].get(at);
                let extend = |value: i128, bit: &Bits| value << 1 | i128::from(bit.get(at));
                bits.iter().rev().fold(-i128::from(negative), extend)
            };
            for (entry, outputs) in results.iter_mut().enumerate() {
                let lanes = (0..output.lanes).map(|lane| value(lane * batch + entry));
                outputs.0.push((output.name, lanes.collect()));
            }
        }
        results
    }
}
