//! What both parties work out from the program alone, so that neither has to say it.

use veilprint_circuit::{
    Owner, Program,
    program::{Form, Step, Wire},
};

use crate::gates::Kind;

/// The owners, in the order of their numbers as contributors.
pub(crate) const OWNERS: [Owner; 2] = [Owner::Reference, Owner::Probe];

/// A list of integers that an owner supplies before the first step.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    /// The column of its input with this index.
    Column(usize),
    /// Its summands of the product with this index.
    Summands(usize),
}

/// Each wire that `contributor` loads, with the list and the place of the bit that it takes.
pub(crate) fn inputs(
    program: &Program,
    contributor: usize,
) -> impl Iterator<Item = (Wire, Source, usize)> {
    let columns = program.columns(OWNERS[contributor]).iter().enumerate();
    let columns = columns.filter_map(|(index, column)| match &column.form {
        Form::Bits(wires) => Some((Source::Column(index), wires)),
        Form::Factor(_) => None,
    });
    let products = program.products.iter().enumerate();
    let summands = products.map(move |(at, of)| (Source::Summands(at), &of.summands[contributor]));
    columns.chain(summands).flat_map(|(source, wires)| {
        wires.iter().enumerate().filter_map(move |(place, &wire)| Some((wire?, source, place)))
    })
}

/// Steps that the garbler streams without hearing from the evaluator, credit aside.
pub(crate) struct Stretch {
    /// How many coins each contributor tosses.
    pub coins: [usize; 2],
    pub table_bytes: u64,
    /// The opening that ends the stretch, unless the program's end does.
    pub retry: Option<Retry>,
}

#[derive(Clone, Copy)]
pub(crate) struct Retry {
    /// How many bits are opened.
    pub lanes: usize,
    /// The step that follows if they are all set.
    pub onward: usize,
    /// The step that follows otherwise.
    pub back: usize,
}

impl Stretch {
    pub fn starting_at(start: usize, program: &Program, batch: usize) -> Stretch {
        let mut stretch = Stretch { coins: [0; 2], table_bytes: 0, retry: None };
        for (index, step) in program.steps.iter().enumerate().skip(start) {
            match *step {
                Step::Linear(_) => {}
                Step::And(ref gates) => {
                    let mut lanes = [0; Kind::ALL.len()];
                    for &gate in gates {
                        lanes[Kind::of(gate).0 as usize] +=
                            u64::from(gate.out.lanes) * batch as u64;
                    }
                    let bytes = Kind::ALL.map(|kind| kind.table_bytes(lanes[kind as usize]));
                    stretch.table_bytes += bytes.iter().sum::<u64>();
                }
                Step::Toss(ref coins) => {
                    for coin in coins {
                        stretch.coins[coin.contributor] += coin.out.lanes as usize * batch;
                    }
                }
                Step::RepeatUnless { done, from } => {
                    let lanes = done.lanes as usize * batch;
                    stretch.retry = Some(Retry { lanes, onward: index + 1, back: from });
                    break;
                }
            }
        }
        stretch
    }
}
