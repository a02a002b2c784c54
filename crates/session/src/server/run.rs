//! The steps of a comparison or search that are the same on both engines.

use veilprint_circuit::engine::{Bits, Channel};
use veilprint_protocols::{Parameters, Query};

use super::{
    Gallery, ServerResult, Service,
    agreement::{Nonce, common_enrolments, common_ids, exchange},
};
use crate::{
    Engine, Error, codes,
    error::refuse,
    job::Job,
    message::{Receipt, Request, Task},
};

/// A request to verify or identify that all the servers have agreed to look at.
pub(super) struct Run<'a> {
    pub service: &'a Service,
    pub request: &'a Request,
    pub subject: Option<&'a str>,
    pub nonce: Nonce,
}

/// What the probe is compared with.
pub(super) enum References {
    /// The stored data of one entry.
    One(Vec<u8>),
    /// The ids of all entries.
    All(Vec<String>),
}

impl Run<'_> {
    pub fn gallery(&self) -> &dyn Gallery {
        self.service.host.gallery()
    }

    /// Finds the references and fixes the terms, with the peers. `set` names the record needed.
    pub async fn plan(
        &self,
        peers: &mut [Channel],
        set: impl Fn(&Parameters) -> String,
    ) -> Result<(Job, References), Error> {
        let job = |query: &Query, entries| {
            self.service.policy.job(Engine::of(self.service.role)?, query, entries)
        };
        let (job, references) = match &self.request.task {
            Task::Verify(id, query) => {
                let job = job(query, None)?;
                (job, References::One(self.record(peers, id, &set(&query.parameters)).await?))
            }
            Task::Identify(query) => {
                let ids = common_ids(peers, self.gallery()).await?;
                (job(query, Some(ids.len()))?, References::All(ids))
            }
            Task::Enroll(..) | Task::Remove(_) => {
                return refuse(codes::INTERNAL, "nothing to compare");
            }
        };
        let terms = job.terms();
        if let Some(other) =
            exchange(peers, &terms).await?.iter().position(|theirs| *theirs != terms)
        {
            let problem = format!("{} plans another circuit or threshold", peers[other].peer());
            return refuse(
                codes::VERSION_MISMATCH,
                format!("{problem}; run one release on all the servers"),
            );
        }
        Ok((job, references))
    }

    /// Keeps the server's copy of the result, if one was `opened`, and writes the receipt.
    pub fn conclude(
        &self,
        job: &Job,
        opened: Option<Vec<Bits>>,
        skipped: usize,
    ) -> Result<Receipt, Error> {
        let result_id = opened.is_some().then(|| hex::encode(self.nonce));
        if let Some(result_id) = result_id.clone() {
            let (task, mut outcome) = (&self.request.task, job.outcome(opened, None));
            outcome.id = task.id().map(String::from).or(outcome.id);
            self.service.host.keep(&ServerResult {
                result_id,
                operation: task.operation(),
                subject: self.subject.map(String::from),
                algorithm: job.plan.parameters.algorithm(),
                outcome,
            })?;
        }
        Ok(Receipt { result_id, skipped, removed: false })
    }

    async fn record(&self, peers: &mut [Channel], id: &str, set: &str) -> Result<Vec<u8>, Error> {
        let found = common_enrolments(peers, self.gallery(), &[id.into()], set).await?;
        let Some(enrolment) = found.into_iter().flatten().next() else {
            return refuse(
                codes::UNKNOWN_ID,
                "nothing is enrolled under this id; enrol a print first",
            );
        };
        enrolment.data.map(Ok).unwrap_or_else(|| {
            let sets = enrolment.sets.join("], [");
            let problem = format!("this id was enrolled for [{sets}], not for [{set}]");
            let remedy = "give the options that it was enrolled with, or enrol it again \
                          (from its image, for curvature)";
            refuse(codes::PARAMETER_MISMATCH, format!("{problem}; {remedy}"))
        })
    }
}

/// One tile of a search: for each place, the id and input of the entry, if it can be compared.
pub(super) struct Tile<'a, T>(Vec<Option<(&'a str, T)>>);

impl<'a, T> Tile<'a, T> {
    /// Loads the entries of `ids`, each through `read`. An empty gallery gives one empty place.
    pub async fn load(
        peers: &mut [Channel],
        gallery: &dyn Gallery,
        ids: &'a [String],
        set: &str,
        read: impl Fn(&[u8]) -> Result<Option<T>, Error>,
    ) -> Result<Self, Error> {
        let mut places = Vec::new();
        for (id, enrolment) in ids.iter().zip(common_enrolments(peers, gallery, ids, set).await?) {
            let input = enrolment.and_then(|enrolment| enrolment.data).map(|data| read(&data));
            places.push(input.transpose()?.flatten().map(|input| (id.as_str(), input)));
        }
        places.resize_with(ids.len().max(1), || None);
        Ok(Tile(places))
    }

    /// The input for each place, with `filler` in the empty ones.
    pub fn inputs<'b>(&'b self, filler: &'b T) -> impl Iterator<Item = &'b T> {
        self.0.iter().map(move |place| place.as_ref().map_or(filler, |(_, input)| input))
    }

    /// The reference's input to the program that picks the tile's best.
    pub fn ids(&self) -> Vec<Vec<i64>> {
        let ids: Vec<_> = self.0.iter().map(|place| place.as_ref().map(|(id, _)| *id)).collect();
        veilprint_protocols::search::Search::ids(&ids)
    }

    /// How many entries can be compared.
    pub fn present(&self) -> usize {
        self.0.iter().flatten().count()
    }
}

/// The ids of each tile of a search.
pub(super) fn tiles<'a>(job: &Job, mut ids: &'a [String]) -> Vec<&'a [String]> {
    job.tiles().map(|size| ids.split_off(..size).unwrap_or_default()).collect()
}

/// An input that fits the reference's columns, for an empty place. Its score is never used.
pub(super) fn filler(job: &Job) -> Vec<Vec<i64>> {
    let program = job.first_program();
    let blank = |column: &veilprint_circuit::program::Column| {
        vec![0.clamp(column.bounds.min.as_i64(), column.bounds.max.as_i64()); column.lanes]
    };
    program.reference.iter().map(blank).collect()
}
