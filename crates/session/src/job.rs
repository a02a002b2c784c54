//! A run's programs and terms, which follow from public values alone.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use veilprint_circuit::{Program, engine::Bits};
use veilprint_protocols::{Outcome, Plan, Prepared, search::Search};

use crate::{Engine, Error, codes, error::refuse, message::Terms};

/// The outputs that a server's copy of a result holds. They come first in every program.
const SERVER_OUTPUTS: [&str; 3] = ["match", "score", "id"];

/// The most entries that a search compares at once: a word of each wire.
const MAX_TILE: usize = 64;

/// About the most memory that the wires of a tile may take, in bits.
const TILE_MEMORY: usize = 1 << 29;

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
}
