//! Two parties with a print each, and no server: one garbles and the other evaluates.
//!
//! Both must give the same options. Both learn the decision and, if it is revealed, the score.
//! Only the evaluator learns an alignment, which moves its print onto the garbler's, and only
//! if they match.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use veilprint_circuit::{
    Owner,
    engine::{Channel, Cost, Party},
};
use veilprint_garbled::{Evaluator, Garbler, Recipients as Opening};
use veilprint_protocols::{Options, Plan, Prepared};
use veilprint_template::Template;

use crate::{
    Engine, Error, Progress, Recipients, Report, codes,
    error::refuse,
    job::Job,
    message::{PROTOCOL, Terms, check_protocol, receive, send},
};

/// What each peer says first.
#[derive(Serialize, Deserialize)]
struct Offer {
    protocol: u32,
    garbles: bool,
    /// [`Terms`], left unread until the protocol is known to be ours.
    terms: Value,
}

/// Plays the side that holds the reference.
pub async fn garble(
    mut channel: Channel,
    reference: &Template,
    options: &Options,
    progress: Progress,
) -> Result<Report, Error> {
    let (job, input) = agree(&mut channel, Owner::Reference, reference, options, &progress).await?;
    let mut garbler = Garbler::new(channel);
    let secrets = garbler.run(&job.first_program(), &[&input.columns], Vec::new()).await?;
    let opened = garbler.open(&secrets[..job.server_secrets()], Opening::Garbler).await?;
    garbler.open(&secrets, Opening::Evaluator).await?;
    Ok(Report { outcome: job.outcome(opened, None), ..finish(&job, garbler.channel(), &progress) })
}

/// Plays the side that holds the probe.
pub async fn evaluate(
    mut channel: Channel,
    probe: &Template,
    options: &Options,
    progress: Progress,
) -> Result<Report, Error> {
    let (job, input) = agree(&mut channel, Owner::Probe, probe, options, &progress).await?;
    let mut evaluator = Evaluator::new(channel);
    let secrets = evaluator.run(&job.first_program(), &[&input.columns], Vec::new()).await?;
    evaluator.open(&secrets[..job.server_secrets()], Opening::Garbler).await?;
    let outcome = job.outcome(evaluator.open(&secrets, Opening::Evaluator).await?, Some(&input));
    Ok(Report { outcome, ..finish(&job, evaluator.channel(), &progress) })
}

async fn agree(
    channel: &mut Channel,
    owner: Owner,
    print: &Template,
    options: &Options,
    progress: &Progress,
) -> Result<(Job, Prepared), Error> {
    let (plan, recipients) = (Plan { guarded: true, ..options.plan()? }, Recipients::Both);
    let job = Job { engine: Engine::Garbled, plan, recipients, entries: None };
    let input = job.plan.parameters.prepare(owner, print)?;
    job.check_budget(options.max_bytes, "your")?;

    let garbles = owner == Owner::Reference;
    let terms = serde_json::to_value(job.terms()).expect("terms are plain data");
    send(channel, &Offer { protocol: PROTOCOL, garbles, terms }).await?;
    let theirs: Offer = receive(channel).await?;
    check_protocol(theirs.protocol, "the peer", "this side")?;
    if theirs.garbles == garbles {
        let problem = "both peers took the same role; one must garble and the other evaluate";
        return refuse(codes::PARAMETER_MISMATCH, problem);
    }
    let terms = Terms::deserialize(&theirs.terms).ok();
    let Some(terms) = terms.filter(|terms| (&terms.plan, terms.entries) == (&job.plan, None))
    else {
        let (ours, theirs) = (serde_json::json!(job.plan), &theirs.terms["plan"]);
        let problem = format!("both peers must give the same options: {ours} here, {theirs} there");
        return refuse(codes::PARAMETER_MISMATCH, problem);
    };
    Job::from_terms(job.engine, &terms, "the peer")?;
    channel.observe(Some(progress.meter(job.estimate().cost.bytes)));
    Ok((job, input))
}

fn finish(job: &Job, channel: &Channel, progress: &Progress) -> Report {
    progress.finish();
    Report { cost: Cost { bytes: channel.traffic(), ..job.estimate().cost }, ..Report::default() }
}
