//! Scoring many pairs with the clear engine, on every core.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use veilprint_circuit::{Owner, Target, engine::clear::Clear};
use veilprint_protocols::{Parameters, Prepared};

use crate::{Dataset, Error, Pair, Progress, Sample};

/// The most bits that one batch may keep in memory.
const BATCH_BITS: usize = 1 << 27;

/// The result of [`score`].
pub struct Scored {
    /// The score of each pair, or minus infinity if one of its prints is unusable.
    pub scores: Vec<f64>,
    /// The name of each unusable print, and why it is.
    pub unusable: Vec<(String, String)>,
}

/// Compares each of `pairs`.
pub fn score(
    dataset: &Dataset,
    pairs: &[Pair],
    parameters: &Parameters,
    progress: Progress,
) -> Result<Scored, Error> {
    let prepare = |sample: &Sample| -> Result<[Prepared; 2], String> {
        let template = sample.template.as_ref()?;
        let side = |owner| parameters.prepare(owner, template).map_err(|error| error.to_string());
        Ok([side(Owner::Reference)?, side(Owner::Probe)?])
    };
    let prepared: Vec<_> = dataset.samples.par_iter().map(prepare).collect();
    if prepared.iter().all(Result::is_err) {
        for template in dataset.samples.iter().flat_map(|sample| &sample.template) {
            parameters.prepare(Owner::Reference, template)?;
        }
    }

    let program = parameters.score_program(Target::CLEAR);
    let inputs = |pair: &Pair| {
        let reference = &prepared[pair.reference].as_ref().ok()?[0];
        Some((&reference.columns[..], &prepared[pair.probe].as_ref().ok()?[1].columns[..]))
    };
    let done = AtomicUsize::new(0);
    let run = |pairs: &[Pair]| -> Result<Vec<f64>, Error> {
        let batch: Vec<_> = pairs.iter().filter_map(inputs).collect();
        let results = match batch.is_empty() {
            true => Vec::new(),
            false => Clear::new()?.evaluate(&program, &batch)?,
        };
        let mut scores = results.iter().filter_map(|outputs| outputs.scalar("score"));
        let mut next = |pair| inputs(pair).and_then(|_| scores.next());
        Ok(pairs
            .iter()
            .map(|pair| next(pair).map_or(f64::NEG_INFINITY, |raw| parameters.score(raw)))
            .collect())
    };
    // Whole words of 64 comparisons are the fastest, unless the program is wide already.
    let batch = if program.memory() * 64 <= BATCH_BITS { 64 } else { 1 };
    let counted = |chunk: &[Pair]| {
        let scores = run(chunk)?;
        progress(done.fetch_add(chunk.len(), Ordering::Relaxed) + chunk.len(), pairs.len());
        Ok(scores)
    };
    let scores = pairs.par_chunks(batch).map(counted).collect::<Result<Vec<_>, Error>>()?.concat();

    let named = |(sample, prepared): (&Sample, Result<_, String>)| {
        Some((sample.name.clone(), prepared.err()?))
    };
    Ok(Scored {
        scores,
        unusable: dataset.samples.iter().zip(prepared).filter_map(named).collect(),
    })
}
