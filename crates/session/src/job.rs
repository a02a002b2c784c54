//! A run's programs and cost, which follow from public values alone.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use veilprint_circuit::{
    Program, Target,
    engine::{Bits, Cost},
    program::Column,
};
use veilprint_garbled as garbled;
use veilprint_protocols::{Algorithm, Outcome, Plan, Prepared, search::Search};
use veilprint_shamir::{self as shamir, Committee};

use crate::{
    Error, codes,
    error::refuse,
    message::{Role, Terms},
};

/// The outputs that a server's copy of a result holds. They come first in every program.
const SERVER_OUTPUTS: [&str; 3] = ["match", "score", "id"];

/// The most entries that a search compares at once: a word of each wire.
const MAX_TILE: usize = 64;

/// About the most memory that the wires of a tile may take, in bits.
const TILE_MEMORY: usize = 1 << 29;

/// How a comparison is computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// With no privacy, by one party that holds both prints.
    Clear,
    /// By a garbler with the reference and an evaluator with the probe.
    #[default]
    Garbled,
    /// By servers that hold shares of both prints.
    Shamir(Committee),
}

impl Engine {
    /// The engine that users call `name`. Shamir has three servers unless `parties` says more.
    pub fn named(name: &str, parties: Option<usize>) -> Result<Engine, Error> {
        let wrong = |problem| Err(veilprint_protocols::Error::Option(problem).into());
        match (name, parties) {
            ("clear", None) => Ok(Engine::Clear),
            ("garbled", None) => Ok(Engine::Garbled),
            ("shamir", _) => match Committee::new(parties.unwrap_or(3)) {
                Ok(committee) => Ok(Engine::Shamir(committee)),
                Err(error) => wrong(error.to_string()),
            },
            ("clear" | "garbled", _) => wrong("only the shamir engine takes parties".into()),
            _ => wrong(format!("no engine is called {name:?}; choose garbled, shamir or clear")),
        }
    }

    /// The name that users write.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Clear => "clear",
            Engine::Garbled => "garbled",
            Engine::Shamir(_) => "shamir",
        }
    }

    pub(crate) fn of(role: Role) -> Result<Engine, Error> {
        match role {
            Role::Garbler => Ok(Engine::Garbled),
            Role::Shamir { parties, .. } => Engine::named("shamir", Some(parties)),
        }
    }

    pub(crate) fn target(self) -> Target {
        match self {
            Engine::Clear => Target::CLEAR,
            Engine::Garbled => garbled::TARGET,
            Engine::Shamir(committee) => committee.target(),
        }
    }

    fn run_cost(self, program: &Program, batch: usize) -> Cost {
        match self {
            Engine::Clear => {
                Cost { and_gates: program.and_gates() * batch as u64, ..Cost::default() }
            }
            Engine::Garbled => garbled::run_cost(program, batch),
            Engine::Shamir(committee) => shamir::run_cost(committee, program, batch),
        }
    }
}

/// Who receives the result of a run on a server.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Recipients {
    /// Only the client.
    #[default]
    Client,
    /// Only the server, which never learns an alignment.
    Server,
    /// Both.
    Both,
}

impl Recipients {
    pub(crate) fn client(self) -> bool {
        self != Recipients::Server
    }

    pub(crate) fn server(self) -> bool {
        self != Recipients::Client
    }
}

/// What a run will cost, leaving out a few hundred bytes of control messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Estimate {
    /// The cost over every link.
    #[serde(flatten)]
    pub cost: Cost,
    /// The bytes on the links of the probe's owner.
    pub client_bytes: u64,
}

/// One comparison or search, as every party to it sees it.
#[derive(Clone)]
pub(crate) struct Job {
    pub engine: Engine,
    pub plan: Plan,
    pub recipients: Recipients,
    /// The size of the gallery, in a search.
    pub entries: Option<usize>,
}

impl Job {
    /// The job that `terms` describe, if this side builds the same circuit for it as `other` did.
    pub fn from_terms(engine: Engine, terms: &Terms, other: &str) -> Result<Job, Error> {
        let Terms { plan, recipients, entries, .. } = terms.clone();
        plan.parameters.check()?;
        let job = Job { engine, plan, recipients, entries };
        if job.terms() != *terms {
            let algorithm = job.plan.parameters.algorithm();
            let problem =
                format!("{other} builds another {algorithm} circuit; update the older side");
            return refuse(codes::VERSION_MISMATCH, problem);
        }
        Ok(job)
    }

    pub fn terms(&self) -> Terms {
        let mut programs = vec![self.first_program()];
        if self.entries.is_some() {
            let search = self.search();
            programs.extend([search.best(self.tile()), search.merge(), search.verdict()]);
        }
        let mut digest = Sha256::new_with_prefix(self.plan.parameters.feature_set());
        programs.iter().for_each(|program| digest.update(program.digest.to_le_bytes()));
        let digest = hex::encode(&digest.finalize()[..8]);
        Terms {
            plan: self.plan.clone(),
            recipients: self.recipients,
            entries: self.entries,
            digest,
        }
    }

    /// The program that takes the prints.
    pub fn first_program(&self) -> Arc<Program> {
        match self.entries {
            None => self.plan.program(self.engine.target()),
            Some(_) => self.plan.parameters.score_program(self.engine.target()),
        }
    }

    /// The program whose outputs are opened.
    pub fn last_program(&self) -> Arc<Program> {
        match self.entries {
            None => self.first_program(),
            Some(_) => self.search().verdict(),
        }
    }

    pub fn search(&self) -> Search {
        Search::new(&self.plan, self.engine.target())
    }

    /// How many entries a search compares at once.
    pub fn tile(&self) -> usize {
        let bits_a_value = if self.engine == Engine::Garbled { 128 } else { 4 };
        (TILE_MEMORY / bits_a_value / self.first_program().memory().max(1)).clamp(1, MAX_TILE)
    }

    /// The size of each tile of a search. An empty gallery has one, of an absent entry.
    pub fn tiles(&self) -> impl Iterator<Item = usize> + use<> {
        let (tile, entries) = (self.tile(), self.entries.unwrap_or(0).max(1));
        (0..entries).step_by(tile).map(move |start| tile.min(entries - start))
    }

    /// The lanes of each secret that the last program returns.
    pub fn output_lanes(&self) -> Vec<usize> {
        self.last_program().output_wires().map(|wire| wire.lanes as usize).collect()
    }

    /// How many of those secrets a server's copy of the result holds.
    pub fn server_secrets(&self) -> usize {
        let program = self.last_program();
        let kept =
            program.outputs.iter().take_while(|output| SERVER_OUTPUTS.contains(&output.name));
        kept.map(|output| output.bits.len()).sum()
    }

    /// Reads all the opened secrets as the owner of `probe`, or the first few as a server.
    pub fn outcome(&self, opened: Option<Vec<Bits>>, probe: Option<&Prepared>) -> Outcome {
        let Some(mut opened) = opened else {
            return Outcome { threshold: self.plan.least_score(), ..Outcome::default() };
        };
        let unopened = self.output_lanes().split_off(opened.len());
        opened.extend(unopened.into_iter().map(|lanes| Bits::from_words(Vec::new(), lanes)));
        let outputs = self.last_program().decode(&opened, 1).remove(0);
        match self.entries {
            None => self.plan.outcome(&outputs, probe),
            Some(_) => self.search().outcome(&outputs),
        }
    }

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
