//! Workloads for a benchmark to time. Nothing here reads a clock, so it serves any platform.

use std::{
    cell::RefCell,
    hint::black_box,
    pin::Pin,
    rc::Rc,
    task::{Context, Poll},
};

use futures::{Sink, Stream, executor::block_on, future::try_join};
use veilprint_circuit::{
    Bit, Bounds, Circuit, Factor, Lanes, MatrixProduct, Owner, Program, Word,
    engine::{Channel, Direction, Error, Fault, Party},
};

use crate::{
    Evaluator, Garbler, Labels, TARGET,
    cipher::{Cipher, library::Library},
    label::Label,
};

/// The AES blocks that the garbler encrypts for an AND of two secret bits.
pub const BLOCKS_TO_GARBLE: u64 = 6;
/// The AES blocks that the evaluator encrypts for an AND of two secret bits.
pub const BLOCKS_TO_EVALUATE: u64 = 3;
/// Bare AES runs over this many blocks at a time, which stay in the fastest cache.
pub const BLOCKS_A_PASS: usize = 512;

/// Encrypts `passes` × [`BLOCKS_A_PASS`] blocks with the `aes` crate.
pub fn library_aes(passes: usize) {
    let (cipher, mut blocks) = (Library::new([1; 16]), [Label::ZERO; BLOCKS_A_PASS]);
    (0..passes).for_each(|_| cipher.encrypt(black_box(&mut blocks)));
}

/// Encrypts `passes` × [`BLOCKS_A_PASS`] blocks with the AES that the engine uses here.
pub fn engine_aes(passes: usize) {
    let (cipher, mut blocks) = (Cipher::new([1; 16]), [Label::ZERO; BLOCKS_A_PASS]);
    (0..passes).for_each(|_| cipher.encrypt(black_box(&mut blocks)));
}

/// A chain of `steps` ANDs of secret bits in each of `lanes` lanes, with an XOR after each.
pub fn and_chain(lanes: usize, steps: usize) -> Program {
    Program::trace(TARGET, |circuit| {
        let [a, b] = secrets(circuit, lanes, 1).map(|word| word.bit(0));
        let step = |(a, b): (Bit, Bit), _| (b ^ (a & b), a);
        let (a, b) = (0..steps).fold((a, b), step);
        circuit.output("result", (a ^ b).lane(0));
    })
}

/// A chain of `steps` additions of secret 16-bit words in each of `lanes` lanes.
pub fn adder_chain(lanes: usize, steps: usize) -> Program {
    Program::trace(TARGET, |circuit| {
        let step = |[a, b]: [Word; 2], _| [(&a + b).wrap(16), a];
        let [sum, _] = (0..steps).fold(secrets(circuit, lanes, 16), step);
        circuit.output("result", sum.lane(0));
    })
}

/// The dot products of 48 vectors with 48 others, each of 128 numbers of four bits.
pub fn product() -> Program {
    Program::trace(TARGET, |circuit| {
        let factor = Factor { vectors: 48, bounds: Bounds::signed(4) };
        let results = circuit.product(MatrixProduct {
            groups: 1,
            length: 128,
            reference: factor,
            probe: factor,
            map: None,
            bounds: Bounds::new(-8192, 8192),
        });
        circuit.output("result", results);
    })
}

/// Two words that neither party knows, from a single lane of input.
fn secrets(circuit: &mut Circuit, lanes: usize, width: usize) -> [Word; 2] {
    let owners = [Owner::Reference, Owner::Probe];
    [(); 2].map(|()| {
        let [a, b] = owners.map(|owner| circuit.input(owner, 1, Bounds::unsigned(width)));
        (a + b).wrap(width).tile(lanes)
    })
}

/// The messages of one run, so that either party can repeat its work alone.
pub struct Recording {
    program: Program,
    garbler: (Garbler, Side),
    evaluator: (Evaluator, Side),
}

struct Side {
    input: Vec<Vec<i64>>,
    received: Rc<RefCell<Vec<Vec<u8>>>>,
}

impl Recording {
    /// Sets up a connection, and records a run of `program` on the least inputs that it takes.
    pub fn new(program: Program) -> Result<Recording, Error> {
        let (near, far) = Channel::pair("the garbler", "the evaluator");
        let (mut garbler, mut evaluator) = (Garbler::new(near), Evaluator::new(far));
        let nothing = Program::trace(TARGET, |_| {});
        block_on(try_join(
            garbler.run(&nothing, &[&[]], Vec::new()),
            evaluator.run(&nothing, &[&[]], Vec::new()),
        ))?;
        let first = Side::listening(garbler.channel(), &program, Owner::Reference);
        let second = Side::listening(evaluator.channel(), &program, Owner::Probe);
        block_on(try_join(
            garbler.run(&program, &[&first.input], Vec::new()),
            evaluator.run(&program, &[&second.input], Vec::new()),
        ))?;
        Ok(Recording { program, garbler: (garbler, first), evaluator: (evaluator, second) })
    }

    /// The garbler's work, ready to be done again. What it sends is dropped.
    pub fn garbling(&mut self) -> impl FnOnce() -> Result<Vec<Labels>, Error> {
        let ((garbler, side), program) = (&mut self.garbler, &self.program);
        garbler.0.rewind(side.replay());
        move || block_on(garbler.run(program, &[&side.input], Vec::new()))
    }

    /// The evaluator's work, ready to be done again, with all its messages waiting in memory.
    pub fn evaluating(&mut self) -> impl FnOnce() -> Result<Vec<Labels>, Error> {
        let ((evaluator, side), program) = (&mut self.evaluator, &self.program);
        evaluator.0.rewind(side.replay());
        move || block_on(evaluator.run(program, &[&side.input], Vec::new()))
    }
}

impl Side {
    fn listening(channel: &mut Channel, program: &Program, owner: Owner) -> Side {
        let columns = program.columns(owner).iter();
        let input = columns.map(|column| vec![column.bounds.min.as_i64(); column.lanes]).collect();
        let side = Side { input, received: Rc::default() };
        let received = side.received.clone();
        channel.observe(Some(Rc::new(move |direction, message| {
            if direction == Direction::Received {
                received.borrow_mut().push(message.to_vec());
            }
        })));
        side
    }

    fn replay(&self) -> Channel {
        Channel::new("the recording", Replay(self.received.borrow().clone().into_iter()))
    }
}

/// A transport that delivers recorded messages, and drops those that are sent.
struct Replay(std::vec::IntoIter<Vec<u8>>);

impl Stream for Replay {
    type Item = Result<Vec<u8>, Fault>;

    fn poll_next(mut self: Pin<&mut Self>, _: &mut Context) -> Poll<Option<Self::Item>> {
        Poll::Ready(self.0.next().map(Ok))
    }
}

impl Sink<Vec<u8>> for Replay {
    type Error = Fault;

    fn poll_ready(self: Pin<&mut Self>, _: &mut Context) -> Poll<Result<(), Fault>> {
        Poll::Ready(Ok(()))
    }

    fn start_send(self: Pin<&mut Self>, message: Vec<u8>) -> Result<(), Fault> {
        black_box(message);
        Ok(())
    }

    fn poll_flush(self: Pin<&mut Self>, context: &mut Context) -> Poll<Result<(), Fault>> {
        self.poll_ready(context)
    }

    fn poll_close(self: Pin<&mut Self>, context: &mut Context) -> Poll<Result<(), Fault>> {
        self.poll_ready(context)
    }
}
