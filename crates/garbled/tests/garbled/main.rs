//! Tests of the garbled engine, with both parties on one thread.

mod results;

use std::{cell::RefCell, rc::Rc};

use futures::{FutureExt, executor::block_on, future::try_join};
use veilprint_circuit::{
    Program,
    engine::{Bits, Channel, Cost, Direction, Error, Party},
    program::Outputs,
};
use veilprint_garbled::{Evaluator, Garbler, Labels, Recipients};

type Input<'a> = &'a [Vec<i64>];
/// The garbler's side of some secrets, then the evaluator's.
type Secrets = (Vec<Labels>, Vec<Labels>);
type Log = Rc<RefCell<Vec<(Direction, Vec<u8>)>>>;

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
        let logs = [&mut near, &mut far].map(|channel| {
            let log = Log::default();
            let kept = log.clone();
            channel.observe(Some(Rc::new(move |way, bytes| {
                kept.borrow_mut().push((way, bytes.to_vec()));
            })));
            log
        });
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

    /// The bytes and turns that the evaluator has seen since the last call. None may be in flight.
    fn meter(&mut self) -> Cost {
        assert!(self.garbler.channel().receive().now_or_never().is_none());
        assert!(self.evaluator.channel().receive().now_or_never().is_none());
        let log = self.logs[1].take();
        let bytes = log.iter().map(|(_, message)| message.len() as u64).sum();
        Cost { bytes, rounds: log.chunk_by(|a, b| a.0 == b.0).count() as u64, and_gates: 0 }
    }
}
