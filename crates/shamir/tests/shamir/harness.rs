//! Runs a whole committee, and records what its servers say to each other.

use std::{cell::RefCell, rc::Rc};

use futures::{executor::block_on, future::join_all};
use veilprint_circuit::{
    Program,
    engine::{Direction, Error, Party},
    program::Column,
};
use veilprint_shamir::{Committee, Server, Share, Shares, deal};

/// The committees that every property is tested on.
pub fn committees() -> [Committee; 4] {
    [3, 4, 5, 7].map(|parties| Committee::new(parties).unwrap())
}

/// A message, as one server saw it.
pub struct Message {
    pub party: usize,
    pub peer: usize,
    pub direction: Direction,
    pub bytes: Vec<u8>,
}

/// Connects every server and runs `serve` on each. Returns their results and all the messages.
pub fn on_servers<T>(
    committee: Committee,
    serve: impl AsyncFn(usize, &mut Server) -> Result<T, Error>,
) -> (Vec<T>, Vec<Message>) {
    let transcript = Rc::new(RefCell::new(Vec::new()));
    let servers = committee.channels().into_iter().enumerate().map(async |(party, mut peers)| {
        for (index, channel) in peers.iter_mut().enumerate() {
            let (transcript, peer) = (transcript.clone(), index + usize::from(index >= party));
            channel.observe(Some(Rc::new(move |direction, bytes: &[u8]| {
                transcript.borrow_mut().push(Message {
                    party,
                    peer,
                    direction,
                    bytes: bytes.into(),
                });
            })));
        }
        // The server is kept, so that its links stay open until all have finished.
        let mut server = Server::connect(committee, party, peers).await.unwrap();
        (serve(party, &mut server).await.unwrap(), server)
    });
    let results = block_on(join_all(servers)).into_iter().map(|(result, _)| result).collect();
    (results, transcript.take())
}

/// Every server's shares of `input`.
pub fn shares(committee: Committee, columns: &[Column], input: &[Vec<i64>]) -> Vec<Shares> {
    let dealt = deal(committee, columns, input).unwrap();
    let read = |party: usize| Shares::from_bytes(committee, party, columns, &dealt[party]).unwrap();
    (0..committee.parties()).map(read).collect()
}

/// A program with every server's shares of a batch of inputs.
pub struct Job<'a> {
    pub program: &'a Program,
    batch: Vec<[Vec<Shares>; 2]>,
}

impl<'a> Job<'a> {
    pub fn new(committee: Committee, program: &'a Program, batch: &[[&[Vec<i64>]; 2]]) -> Job<'a> {
        let share = |[reference, probe]: &[&[Vec<i64>]; 2]| {
            [
                shares(committee, &program.reference, reference),
                shares(committee, &program.probe, probe),
            ]
        };
        Job { program, batch: batch.iter().map(share).collect() }
    }

    pub async fn run(&self, party: usize, server: &mut Server) -> Result<Vec<Share>, Error> {
        let batch: Vec<_> = self.batch.iter().map(|[a, b]| (&a[party], &b[party])).collect();
        server.run(self.program, &batch, Vec::new()).await
    }

    /// The lanes of each output wire.
    pub fn lanes(&self) -> Vec<usize> {
        self.program.output_wires().map(|wire| wire.lanes as usize * self.batch.len()).collect()
    }
}
