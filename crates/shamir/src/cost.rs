//! What each call costs on the links between servers, worked out without running it.

use veilprint_circuit::{
    Program,
    engine::Cost,
    program::{Step, Wire},
};

use crate::{
    Committee, Share,
    mesh::{flights, greeting_bytes},
    run::{coin_wires, summand_wires, values},
};

/// The cost of [`Server::connect`](crate::Server::connect).
pub fn setup_cost(committee: Committee) -> Cost {
    let bytes = (committee.parties() * greeting_bytes(committee)) as u64;
    Cost { bytes, rounds: 1, and_gates: 0 }
}

/// The cost of running `program` on `batch` comparisons, if no attempt has to be repeated.
pub fn run_cost(committee: Committee, program: &Program, batch: usize) -> Cost {
    let gates = Cost { and_gates: program.and_gates() * batch as u64, ..Cost::default() };
    rounds(committee, program, batch).fold(gates, |cost, round| cost + round.cost(committee))
}

/// The bytes of [`run_cost`] that `party` sends.
pub fn run_sent(committee: Committee, program: &Program, batch: usize, party: usize) -> u64 {
    rounds(committee, program, batch).map(|round| round.sent(committee, party)).sum()
}

/// The cost of [`Server::output`](crate::Server::output) for secrets with these numbers of
/// `lanes`, without the messages to the client.
pub fn output_cost(committee: Committee, lanes: &[usize]) -> Cost {
    Round::ShareSum(lanes.iter().sum()).cost(committee)
}

/// The cost of [`Server::open`](crate::Server::open) for secrets with these numbers of `lanes`.
pub fn open_cost(committee: Committee, lanes: &[usize]) -> Cost {
    Round::Broadcast(lanes.iter().sum()).cost(committee)
}

/// A call of the mesh, with its numbers of lanes.
enum Round {
    ShareEach(Vec<usize>),
    ShareSum(usize),
    Broadcast(usize),
}

fn rounds(committee: Committee, program: &Program, batch: usize) -> impl Iterator<Item = Round> {
    let each = move |wires: Vec<Vec<Wire>>| {
        Round::ShareEach(wires.into_iter().map(|wires| values(wires, batch)).collect())
    };
    let steps = program.steps.iter().filter_map(move |step| match step {
        Step::Linear(_) => None,
        Step::And(gates) => Some(Round::ShareSum(values(gates.iter().map(|gate| gate.out), batch))),
        Step::Toss(coins) => Some(each(coin_wires(committee, coins))),
        Step::RepeatUnless { done, .. } => Some(Round::Broadcast(values([*done], batch))),
    });
    [each(summand_wires(committee, program))].into_iter().chain(steps)
}

impl Round {
    fn lanes(&self, party: usize) -> usize {
        match self {
            Round::ShareEach(lanes) => lanes.get(party).copied().unwrap_or(0),
            Round::ShareSum(lanes) | Round::Broadcast(lanes) => *lanes,
        }
    }

    fn sent(&self, committee: Committee, party: usize) -> u64 {
        let seeded = if matches!(self, Round::Broadcast(_)) { 0 } else { committee.threshold() };
        let recipients = (committee.parties() - 1 - seeded) as u64;
        recipients * Share::byte_len(committee.field(), self.lanes(party)) as u64
    }

    fn cost(&self, committee: Committee) -> Cost {
        let parties = 0..committee.parties();
        let bytes = parties.clone().map(|party| self.sent(committee, party)).sum();
        let rounds = parties.map(|party| flights(self.lanes(party)) as u64).max().unwrap_or(0);
        Cost { bytes, rounds, and_gates: 0 }
    }
}
