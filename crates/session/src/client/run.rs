//! The client's side of a comparison or a search.

use veilprint_circuit::engine::{Bits, Channel, Cost, Party};
use veilprint_garbled::{Evaluator, Labels, Recipients as Opening, setup_cost};
use veilprint_protocols::{Plan, Prepared, Query, Reveal, Strictness};
use veilprint_shamir::{Committee, deal, output_len, reconstruct};

use super::connection::{Connection, Side, reply, unexpected};
use crate::{
    Error, Progress, Report,
    job::Job,
    message::{Receipt, Reply},
    search::{Searcher, portions},
    strands::{self, End},
};

/// The largest gallery that a client believes in.
const MAX_ENTRIES: usize = 1 << 26;

/// What was opened to the client, if anything, and how the servers ended the run.
type Ending = (Option<Vec<Bits>>, Receipt);

/// The job that all the servers accepted, if it is no more than the client asked for.
pub(super) fn accept(
    connection: &mut Connection,
    replies: &[Reply],
    query: &Query,
    searching: bool,
) -> Result<Job, Error> {
    let (engine, channels) = (connection.engine(), connection.channels());
    let Reply::Accepted(terms) = &replies[0] else { return Err(unexpected(&channels[0])) };
    let at = |score| Plan::new(query.parameters.clone(), Reveal::Decision, score).threshold;
    let as_asked = terms.plan.parameters == query.parameters
        && !matches!(query.strictness, Some(Strictness::Threshold(score)) if at(score) != terms.plan.threshold)
        && terms.plan.reveal <= query.reveal.unwrap_or(Reveal::Alignment)
        && terms.entries.map(|entries| entries <= MAX_ENTRIES) == searching.then_some(true);
    for (reply, channel) in replies.iter().zip(&*channels) {
        if !(as_asked && matches!(reply, Reply::Accepted(theirs) if theirs == terms)) {
            return Err(unexpected(channel));
        }
    }
    let job = Job::from_terms(engine, terms, channels[0].peer())?;
    job.check_budget(query.max_bytes, "your")?;
    Ok(job)
}

pub(super) async fn run(
    connection: &mut Connection,
    job: &Job,
    probe: &Prepared,
    progress: &Progress,
) -> Result<Report, Error> {
    let mut cost = job.estimate().cost;
    let (opened, receipt) = match connection.side {
        Side::Garbled(ref mut evaluator, strands) => {
            if evaluator.is_set_up() {
                cost.bytes -= setup_cost().bytes;
                cost.rounds -= setup_cost().rounds;
            }
            evaluator.channel().observe(Some(progress.meter(cost.bytes)));
            let ending = evaluate(evaluator, job, probe, strands).await?;
            evaluator.channel().observe(None);
            ending
        }
        Side::Shamir(committee, _) => delegate(connection, committee, job, probe, progress).await?,
    };
    Ok(Report {
        outcome: job.outcome(opened, Some(probe)),
        result_id: receipt.result_id,
        searched: job.entries.map(|entries| entries.saturating_sub(receipt.skipped)),
        skipped: job.entries.map(|_| receipt.skipped),
        cost: Cost { bytes: connection.traffic(), ..cost },
    })
}

async fn evaluate(
    evaluator: &mut Evaluator,
    job: &Job,
    probe: &Prepared,
    strands: usize,
) -> Result<Ending, Error> {
    let secrets = match job.entries {
        Some(_) => search(evaluator, job, probe, strands).await?,
        None => evaluator.run(&job.first_program(), &[&probe.columns], Vec::new()).await?,
    };
    if job.recipients.server() {
        evaluator.open(&secrets[..job.server_secrets()], Opening::Garbler).await?;
    }
    let receipt = receipt(evaluator.channel(), &Progress::none()).await?;
    match job.recipients.client() {
        true => Ok((evaluator.open(&secrets, Opening::Evaluator).await?, receipt)),
        false => Ok((None, receipt)),
    }
}

/// Splits the tiles among so many `strands`, as the server does. Returns the verdict's secrets.
async fn search(
    evaluator: &mut Evaluator,
    job: &Job,
    probe: &Prepared,
    strands: usize,
) -> Result<Vec<Labels>, Error> {
    let tiles: Vec<_> = job.tiles().collect();
    let candidates = if strands::POSSIBLE && portions(&tiles, strands).len() > 1 {
        let mut works = Vec::new();
        for portion in portions(&tiles, strands).map(<[_]>::to_vec) {
            let (fork, job, probe) = (evaluator.fork().await?, job.clone(), probe.clone());
            works.push(async move |channel| {
                best_of(&mut fork(channel), &job, &probe, &portion).await
            });
        }
        strands::run(evaluator.channel(), End::Client, works).await?
    } else {
        vec![best_of(evaluator, job, probe, &tiles).await?]
    };
    let mut searcher = Searcher::<Evaluator>::new(job.search(), &[]);
    for candidate in candidates {
        searcher.merge(evaluator, candidate).await?;
    }
    searcher.verdict(evaluator).await
}

/// The best candidate of tiles that have these numbers of entries.
async fn best_of(
    evaluator: &mut Evaluator,
    job: &Job,
    probe: &Prepared,
    tiles: &[usize],
) -> Result<Vec<Labels>, Error> {
    let mut searcher = Searcher::<Evaluator>::new(job.search(), &[]);
    for &entries in tiles {
        searcher.consider(evaluator, &vec![&probe.columns[..]; entries], &[]).await?;
    }
    Ok(searcher.into_best())
}

async fn delegate(
    connection: &mut Connection,
    committee: Committee,
    job: &Job,
    probe: &Prepared,
    progress: &Progress,
) -> Result<Ending, Error> {
    let shares = deal(committee, &job.first_program().probe, &probe.columns)?;
    let (lanes, ours) = (job.output_lanes(), job.recipients.client());
    let answers = connection.with_each(async |party, channel| {
        channel.send_all(shares[party].clone()).await?;
        let receipt = receipt(channel, progress).await?;
        let due = if ours { output_len(committee, &lanes, party) } else { 0 };
        Ok((channel.receive_exact(due).await?, receipt))
    });
    let (outputs, mut receipts): (Vec<_>, Vec<_>) = answers.await?.into_iter().unzip();
    let opened = ours.then(|| reconstruct(committee, &lanes, &outputs)).transpose()?;
    Ok((opened, receipts.swap_remove(0)))
}

async fn receipt(channel: &mut Channel, progress: &Progress) -> Result<Receipt, Error> {
    match reply(channel, progress).await? {
        Reply::Done(receipt) => Ok(receipt),
        _ => Err(unexpected(channel)),
    }
}
