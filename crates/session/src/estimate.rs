//! What a job will cost, and whether that is within a budget.

use serde::Serialize;
use veilprint_circuit::{Program, engine::Cost, program::Column};
use veilprint_garbled as garbled;
use veilprint_protocols::{Algorithm, Plan};
use veilprint_shamir::{self as shamir, Committee};

use crate::{Engine, Error, codes, error::refuse, job::Job};

/// What a run will cost, leaving out a few hundred bytes of control messages.
///
/// A search counts as on one thread. On several, a garbled one sends a byte more with each message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Estimate {
    /// The cost over every link.
    #[serde(flatten)]
    pub cost: Cost,
    /// The bytes on the links of the probe's owner.
    pub client_bytes: u64,
}

impl Job {
    /// The cost on a new connection, with the reference in place already.
    pub fn estimate(&self) -> Estimate {
        let lanes = self.output_lanes();
        let kept = &lanes[..self.server_secrets()];
        let when = |needed: bool, cost: Cost| if needed { cost } else { Cost::default() };
        let (to_client, to_server) = (self.recipients.client(), self.recipients.server());
        let mut cost = self.computation();
        let client_bytes = match self.engine {
            Engine::Clear => 0,
            Engine::Garbled => {
                cost = cost
                    + garbled::setup_cost()
                    + when(to_server, garbled::open_cost(kept, garbled::Recipients::Garbler))
                    + when(to_client, garbled::open_cost(&lanes, garbled::Recipients::Evaluator));
                cost.bytes
            }
            Engine::Shamir(committee) => {
                let dealt = dealing(committee, &self.first_program().probe);
                let output = |party| shamir::output_len(committee, &lanes, party) as u64;
                let bytes = (0..committee.parties()).map(output).sum();
                let returned = when(to_client, Cost { bytes, rounds: 1, and_gates: 0 });
                cost = cost
                    + dealt
                    + shamir::setup_cost(committee)
                    + when(to_server, shamir::open_cost(committee, kept))
                    + when(to_client, shamir::output_cost(committee, &lanes))
                    + returned;
                dealt.bytes + returned.bytes
            }
        };
        Estimate { cost, client_bytes }
    }

    /// Fails, naming cheaper choices, if the job would send more than `whose` `budget` of bytes.
    pub fn check_budget(&self, budget: Option<u64>, whose: &str) -> Result<(), Error> {
        let Some(budget) = budget else { return Ok(()) };
        let bytes = self.estimate().cost.bytes;
        if bytes <= budget {
            return Ok(());
        }
        let with = |algorithm: &Algorithm| {
            // One threshold for all, so that these programs are traced only once.
            let plan =
                Plan { parameters: algorithm.parameters(), threshold: 1, ..self.plan.clone() };
            (algorithm.name(), Job { plan, ..self.clone() }.estimate().cost.bytes)
        };
        let fitting = Algorithm::ALL.iter().map(with).filter(|&(_, bytes)| bytes <= budget);
        let mut choices: Vec<String> =
            fitting.map(|(name, bytes)| format!("algorithm {name} ({})", size(bytes))).collect();
        choices.push("a lower maxMinutiae".into());
        choices.extend((self.engine == Engine::Garbled).then(|| "Shamir servers".into()));
        let (bytes, budget, choices) = (size(bytes), size(budget), choices.join(", "));
        let problem = format!("this run would send {bytes}, and {whose} budget is {budget}");
        refuse(codes::OVER_BUDGET, format!("{problem}; cheaper choices: {choices}"))
    }

    fn computation(&self) -> Cost {
        let cost = |program: &Program, batch| self.engine.run_cost(program, batch);
        let Some(entries) = self.entries.map(|entries| entries.max(1)) else {
            return cost(&self.first_program(), 1);
        };
        let (search, tile) = (self.search(), self.tile());
        let tiles = |size: usize, count: usize| match size * count {
            0 => Cost::default(),
            _ => (cost(search.scores(), size) + cost(&search.best(size), 1)) * count as u64,
        };
        tiles(tile, entries / tile)
            + tiles(entries % tile, 1)
            + cost(&search.merge(), 1) * (entries.div_ceil(tile) as u64 - 1)
            + cost(&search.verdict(), 1)
    }
}

/// The cost of dealing `columns` to every server.
pub(crate) fn dealing(committee: Committee, columns: &[Column]) -> Cost {
    let dealt = |party| shamir::dealt_len(committee, columns, party) as u64;
    Cost { bytes: (0..committee.parties()).map(dealt).sum(), rounds: 1, and_gates: 0 }
}

fn size(bytes: u64) -> String {
    match bytes {
        ..1_000_000 => format!("{:.1} KB", bytes as f64 / 1e3),
        1_000_000..1_000_000_000 => format!("{:.1} MB", bytes as f64 / 1e6),
        _ => format!("{:.1} GB", bytes as f64 / 1e9),
    }
}
