//! Exact costs, from public parameters alone.
//!
//! Rounds are flights that wait for the one before. Credit does not count, as it travels while a
//! flight is under way.

use veilprint_circuit::{Program, engine::Cost};

use crate::{
    Recipients, flight, opening,
    ot::{self, correction_bytes},
    plan::{self, Stretch},
    product,
};

/// The bytes of the message with which the evaluator starts a run.
pub(crate) const HEADER_BYTES: usize = 8;

/// What the base transfers add to the first run on a connection.
pub fn setup_cost() -> Cost {
    // The evaluator's reply travels with the first flight of the run.
    Cost { bytes: ot::SETUP_BYTES as u64, rounds: 1, and_gates: 0 }
}

/// The cost of running `program`, traced for [`TARGET`](crate::TARGET), on `batch` comparisons, if
/// every retry succeeds at its first attempt.
pub fn run_cost(program: &Program, batch: usize) -> Cost {
    // The bytes of each flight, starting with the evaluator's and taking turns.
    let mut flights = vec![HEADER_BYTES as u64, 0];
    for tile in product::tiles(program, batch) {
        flights[0] += correction_bytes(tile.transfers()) as u64;
        flights[1] += tile.row_bytes() as u64;
    }
    let mut inputs: usize = plan::inputs(program, 1).map(|(wire, ..)| wire.lanes as usize).sum();
    let (mut next, mut answer) = (Some(0), 0);
    while let Some(start) = next {
        let stretch = Stretch::starting_at(start, program, batch);
        let transfers = std::mem::take(&mut inputs) * batch + stretch.coins[1];
        let opened = stretch.retry.map(|retry| opening::bytes(retry.lanes, Recipients::Both));
        let [to_evaluator, to_garbler] = opened.unwrap_or_default();
        flights.push(answer + flight::traffic(correction_bytes(transfers) as u64));
        flights.push(flight::traffic(stretch.table_bytes) + to_evaluator);
        (next, answer) = (stretch.retry.map(|retry| retry.onward), to_garbler);
    }
    Cost { and_gates: program.and_gates() * batch as u64, ..taking_turns(&flights) }
}

/// The cost of opening secrets that have these numbers of `lanes`.
pub fn open_cost(lanes: &[usize], to: Recipients) -> Cost {
    taking_turns(&opening::bytes(lanes.iter().sum(), to))
}

/// The cost of flights in alternate directions. Those on either side of an empty one are one.
fn taking_turns(flights: &[u64]) -> Cost {
    let senders = flights.iter().enumerate().filter(|(_, bytes)| **bytes > 0);
    let mut senders: Vec<usize> = senders.map(|(turn, _)| turn % 2).collect();
    senders.dedup();
    Cost { bytes: flights.iter().sum(), rounds: senders.len() as u64, and_gates: 0 }
}
