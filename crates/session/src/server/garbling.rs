//! A garbling server's side of a comparison or a search.

use veilprint_circuit::{
    Owner,
    engine::{Cost, Party},
};
use veilprint_garbled::{Garbler, Labels, Recipients as Opening};
use veilprint_protocols::{Error as MatcherError, Prepared};

use super::{
    Gallery,
    gallery::{TEMPLATE_SET, read_template},
    run::{References, Run, Tile, filler, tiles},
};
use crate::{
    Error, Refusal, codes,
    job::Job,
    message::{Reply, send},
    search::{Searcher, portions},
    strands::{self, End},
};

pub(super) async fn serve(
    run: &Run<'_>,
    garbler: &mut Garbler,
    strands: usize,
) -> Result<Cost, Error> {
    let (job, references) = run.plan(&mut [], |_| TEMPLATE_SET.into()).await?;
    let accepted = Reply::Accepted(job.terms());
    let (secrets, skipped) = match references {
        References::One(json) => {
            let reference = prepare(&job, &json)?;
            send(garbler.channel(), &accepted).await?;
            (garbler.run(&job.first_program(), &[&reference.columns], Vec::new()).await?, 0)
        }
        References::All(ids) => {
            send(garbler.channel(), &accepted).await?;
            search(run, garbler, &job, &ids, strands).await?
        }
    };
    let opened = match job.recipients.server() {
        true => garbler.open(&secrets[..job.server_secrets()], Opening::Garbler).await?,
        false => None,
    };
    send(garbler.channel(), &Reply::Done(run.conclude(&job, opened, skipped)?)).await?;
    if job.recipients.client() {
        garbler.open(&secrets, Opening::Evaluator).await?;
    }
    Ok(job.estimate().cost)
}

fn prepare(job: &Job, json: &[u8]) -> Result<Prepared, Error> {
    let damaged = |_| Refusal::new(codes::STORAGE, "a stored template is damaged; enrol it again");
    Ok(job.plan.parameters.prepare(Owner::Reference, &read_template(json).map_err(damaged)?)?)
}

/// Splits the tiles among so many `strands`, and merges their candidates. Returns the secrets of
/// the verdict, and how many entries were passed over.
async fn search(
    run: &Run<'_>,
    garbler: &mut Garbler,
    job: &Job,
    ids: &[String],
    strands: usize,
) -> Result<(Vec<Labels>, usize), Error> {
    let tiles: Vec<_> = tiles(job, ids).into_iter().map(<[_]>::to_vec).collect();
    let found = if portions(&tiles, strands).len() > 1 {
        let mut works = Vec::new();
        for portion in portions(&tiles, strands).map(<[_]>::to_vec) {
            let (fork, host, job) = (garbler.fork().await?, run.service.host.clone(), job.clone());
            works.push(async move |channel| {
                best_of(host.gallery(), &mut fork(channel), &job, &portion).await
            });
        }
        strands::run(garbler.channel(), End::Server(run.service.host.clone()), works).await?
    } else {
        vec![best_of(run.gallery(), garbler, job, &tiles).await?]
    };
    let (mut searcher, mut skipped) = (Searcher::<Garbler>::new(job.search(), &[]), ids.len());
    for (candidate, present) in found {
        searcher.merge(garbler, candidate).await?;
        skipped -= present;
    }
    Ok((searcher.verdict(garbler).await?, skipped))
}

/// The best candidate of some tiles, and how many entries they compared.
async fn best_of(
    gallery: &dyn Gallery,
    garbler: &mut Garbler,
    job: &Job,
    tiles: &[Vec<String>],
) -> Result<(Vec<Labels>, usize), Error> {
    let read = |json: &[u8]| match prepare(job, json) {
        Err(Error::Matcher(MatcherError::NeedsImage)) => Ok(None),
        prepared => prepared.map(Some),
    };
    let filler = Prepared { columns: filler(job), chosen: Vec::new(), origin: [0.0; 2] };
    let (mut searcher, mut present) = (Searcher::<Garbler>::new(job.search(), &[]), 0);
    for ids in tiles {
        let tile = Tile::load(&mut [], gallery, ids, TEMPLATE_SET, read).await?;
        let entries: Vec<_> = tile.inputs(&filler).map(|entry| entry.columns.as_slice()).collect();
        searcher.consider(garbler, &entries, &tile.ids()).await?;
        present += tile.present();
    }
    Ok((searcher.into_best(), present))
}
