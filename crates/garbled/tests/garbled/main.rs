//! Tests of the garbled engine, with both parties on one thread.

#![cfg(not(target_arch = "wasm32"))]

mod faults;
mod forks;
mod results;
mod traffic;

use std::{cell::RefCell, rc::Rc};

use futures::{FutureExt, executor::block_on, future::try_join};
use rand::{RngExt, SeedableRng, rngs::StdRng};
use veilprint_circuit::{
    Bounds, Factor, MatrixProduct, Owner, Program,
    engine::{Bits, Channel, Cost, Direction, Error, Party},
    program::{Column, Outputs},
};
use veilprint_garbled::{Evaluator, Garbler, Labels, Recipients, TARGET};

type Input<'a> = &'a [Vec<i64>];
/// The garbler's side of some secrets, then the evaluator's.
type Secrets = (Vec<Labels>, Vec<Labels>);
type Log = Rc<RefCell<Vec<(Direction, Vec<u8>)>>>;

/// The product of the parties' numbers in each of `lanes` lanes, by gates.
fn multiplication(lanes: usize) -> Program {
    Program::trace(TARGET, |circuit| {
        let a = circuit.input(Owner::Reference, lanes, -100..=100);
        let b = circuit.input(Owner::Probe, lanes, -100..=100);
        circuit.output("result", a * b);
    })
}

/// The dot products of `rows` reference vectors with `columns` probe vectors, by transfers.
fn matrix_product([rows, columns, length]: [usize; 3], bounds: Bounds) -> Program {
    let limit = bounds.magnitude() * bounds.magnitude() * length as i128;
    let [reference, probe] = [rows, columns].map(|vectors| Factor { vectors, bounds });
    let bounds = Bounds::new(-limit, limit);
    Program::trace(TARGET, |circuit| {
        let shape = MatrixProduct { groups: 1, length, reference, probe, map: None, bounds };
        let results = circuit.product(shape);
        circuit.output("result", results);
    })
}

/// Inputs for `program` that are spread over their bounds: the reference, then the probe.
fn inputs(program: &Program) -> [Vec<Vec<i64>>; 2] {
    let mut random = StdRng::seed_from_u64(0);
    [&program.reference, &program.probe].map(|columns| {
        let column = |column: &Column| {
            let range = column.bounds.min.as_i64()..=column.bounds.max.as_i64();
            (0..column.lanes).map(|_| random.random_range(range.clone())).collect()
        };
        columns.iter().map(column).collect()
    })
}

/// The messages that `channel` carries from now on.
fn logged(channel: &mut Channel) -> Log {
    let log = Log::default();
    let kept = log.clone();
    channel.observe(Some(Rc::new(move |way, bytes| kept.borrow_mut().push((way, bytes.to_vec())))));
    log
}

/// Both parties, and the messages that each has seen.
struct Pair {
    garbler: Garbler,
    evaluator: Evaluator,
    logs: [Log; 2],
}

impl Pair {
    fn new() -> Pair {
        Pair::over(Channel::pair("the garbler", "the evaluator"))
    }

    fn over((mut near, mut far): (Channel, Channel)) -> Pair {
        let logs = [&mut near, &mut far].map(logged);
        Pair { garbler: Garbler::new(near), evaluator: Evaluator::new(far), logs }
    }

    fn run(
        &mut self,
        program: &Program,
        batch: &[(Input, Input)],
        carried: Secrets,
    ) -> Result<Secrets, Error> {
        let (references, probes): (Vec<_>, Vec<_>) = batch.iter().copied().unzip();
        block_on(try_join(
            self.garbler.run(program, &references, carried.0),
            self.evaluator.run(program, &probes, carried.1),
        ))
    }

    fn open(&mut self, secrets: &Secrets, to: Recipients) -> Result<[Option<Vec<Bits>>; 2], Error> {
        let both = try_join(self.garbler.open(&secrets.0, to), self.evaluator.open(&secrets.1, to));
        block_on(both).map(Into::into)
    }

    /// Runs `program` and opens its outputs to both parties, who must agree.
    fn evaluate(
        &mut self,
        program: &Program,
        batch: &[(Input, Input)],
    ) -> Result<Vec<Outputs>, Error> {
        let secrets = self.run(program, batch, Secrets::default())?;
        let [ours, theirs] = self.open(&secrets, Recipients::Both)?;
        assert_eq!(ours, theirs);
        Ok(program.decode(&ours.unwrap(), batch.len()))
    }

    /// The direction and length of each message that each party has seen.
    fn shapes(&self) -> [Vec<(Direction, usize)>; 2] {
        let shape = |(way, message): &(Direction, Vec<u8>)| (*way, message.len());
        self.logs.each_ref().map(|log| log.borrow().iter().map(shape).collect())
    }

    /// The bytes and turns that the evaluator has seen since the last call. None may be in flight.
    fn meter(&mut self) -> Cost {
        assert!(self.garbler.channel().receive().now_or_never().is_none());
        assert!(self.evaluator.channel().receive().now_or_never().is_none());
        let log = self.logs[1].take();
        let bytes = log.iter().map(|(_, message)| message.len() as u64).sum();
        Cost { bytes, rounds: log.chunk_by(|a, b| a.0 == b.0).count() as u64, and_gates: 0 }
    }
}
