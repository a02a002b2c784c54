//! Every party of a comparison in one process, for trying, testing and offline work.

use futures::future::{try_join, try_join_all};
use veilprint_circuit::{
    Owner, Program,
    engine::{Bits, Channel, Cost, Party, clear::Clear},
};
use veilprint_garbled::{Evaluator, Garbler, Recipients as Opening};
use veilprint_protocols::Options;
use veilprint_shamir::{Committee, Server, Shares, deal, reconstruct};
use veilprint_template::Template;

use crate::{Engine, Error, Estimate, Progress, Recipients, Report, estimate::dealing, job::Job};

/// The reference's columns and the probe's.
type Inputs<'a> = [&'a [Vec<i64>]; 2];

/// What [`compare`] will cost.
pub fn estimate(engine: Engine, options: &Options) -> Result<Estimate, Error> {
    Ok(with_enrolment(&job(engine, options)?))
}

/// Compares two prints, with all the parties of `engine` talking through memory.
pub async fn compare(
    reference: &Template,
    probe: &Template,
    engine: Engine,
    options: &Options,
    progress: Progress,
) -> Result<Report, Error> {
    let job = job(engine, options)?;
    let reference = job.plan.parameters.prepare(Owner::Reference, reference)?;
    let probe = job.plan.parameters.prepare(Owner::Probe, probe)?;
    job.check_budget(options.max_bytes, "your")?;
    let (program, inputs) = (job.first_program(), [&reference.columns[..], &probe.columns[..]]);
    let Estimate { cost, client_bytes } = job.estimate();

    let (opened, bytes) = match engine {
        Engine::Clear => (Clear::new()?.run(&program, &[inputs.into()], Vec::new()).await?, 0),
        Engine::Garbled => {
            let (to_evaluator, mut to_garbler) = Channel::pair("the garbler", "the evaluator");
            to_garbler.observe(Some(progress.meter(cost.bytes)));
            garbled(Garbler::new(to_evaluator), Evaluator::new(to_garbler), &program, inputs)
                .await?
        }
        Engine::Shamir(committee) => {
            // Both ends of a link show each message.
            let (mut links, meter) =
                (committee.channels(), progress.meter(2 * (cost.bytes - client_bytes)));
            links.iter_mut().flatten().for_each(|link| link.observe(Some(meter.clone())));
            shamir(committee, links, &job, inputs).await?
        }
    };
    progress.finish();
    let cost = Cost { bytes, ..with_enrolment(&job).cost };
    Ok(Report { outcome: job.outcome(Some(opened), Some(&probe)), cost, ..Report::default() })
}

fn job(engine: Engine, options: &Options) -> Result<Job, Error> {
    Ok(Job { engine, plan: options.plan()?, recipients: Recipients::Client, entries: None })
}

/// The job's cost when the reference is dealt along with the probe.
fn with_enrolment(job: &Job) -> Estimate {
    let mut estimate = job.estimate();
    if let Engine::Shamir(committee) = job.engine {
        estimate.cost.bytes += dealing(committee, &job.first_program().reference).bytes;
    }
    estimate
}

async fn garbled(
    mut garbler: Garbler,
    mut evaluator: Evaluator,
    program: &Program,
    [reference, probe]: Inputs<'_>,
) -> Result<(Vec<Bits>, u64), Error> {
    let garble = async {
        let secrets = garbler.run(program, &[reference], Vec::new()).await?;
        garbler.open(&secrets, Opening::Evaluator).await
    };
    let evaluate = async {
        let secrets = evaluator.run(program, &[probe], Vec::new()).await?;
        evaluator.open(&secrets, Opening::Evaluator).await
    };
    let (_, opened) = try_join(garble, evaluate).await?;
    Ok((opened.unwrap_or_default(), evaluator.channel().traffic()))
}

async fn shamir(
    committee: Committee,
    links: Vec<Vec<Channel>>,
    job: &Job,
    [reference, probe]: Inputs<'_>,
) -> Result<(Vec<Bits>, u64), Error> {
    let program = &job.first_program();
    let references = &deal(committee, &program.reference, reference)?;
    let probes = &deal(committee, &program.probe, probe)?;
    let serve = async |(party, peers): (usize, Vec<Channel>)| -> Result<(Vec<u8>, u64), Error> {
        let reference =
            Shares::from_bytes(committee, party, &program.reference, &references[party])?;
        let probe = Shares::from_bytes(committee, party, &program.probe, &probes[party])?;
        let mut server = Server::connect(committee, party, peers).await?;
        let secrets = server.run(program, &[(&reference, &probe)], Vec::new()).await?;
        Ok((server.output(&secrets).await?, server.sent()))
    };
    let served = try_join_all(links.into_iter().enumerate().map(serve)).await?;
    let (outputs, sent): (Vec<Vec<u8>>, Vec<u64>) = served.into_iter().unzip();
    let with_owners =
        references.iter().chain(probes).chain(&outputs).map(|bytes| bytes.len() as u64);
    let bytes = with_owners.chain(sent).sum();
    Ok((reconstruct(committee, &job.output_lanes(), &outputs)?, bytes))
}
