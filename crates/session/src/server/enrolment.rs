//! The server's side of an enrolment. See [`gallery`](super::gallery) for why it is safe.

use futures::FutureExt;
use veilprint_circuit::engine::{Channel, os_random};
use veilprint_protocols::{Algorithm, Parameters};
use veilprint_shamir::{Committee, Shares, dealt_len};
use veilprint_template::Template;

use super::{
    Gallery, Policy, Record, Version,
    agreement::{Nonce, exchange},
    gallery::read_template,
};
use crate::{
    Error,
    message::{Reply, TEMPLATE_BLOCK, check_id, send},
};

/// The most blocks in an uploaded template: enough for the most minutiae that one may have.
const MAX_BLOCKS: u8 = 8;

/// Enrols `template` straight into a garbling server's gallery, in place of any earlier print.
pub fn import(gallery: &dyn Gallery, id: &str, template: &Template) -> Result<(), Error> {
    check_id(id)?;
    let records = [Record::of_template(template)?];
    let stored = store(&mut [], gallery, id, os_random()?, &records).now_or_never();
    stored.expect("with no peers there is nobody to wait for")
}

/// The set under which `party` stores its shares. Another party's records never pass for its own.
pub(super) fn share_set(matcher: &Parameters, committee: Committee, party: usize) -> String {
    format!("{} share={}/{}", matcher.feature_set(), party + 1, committee.parties())
}

pub(super) async fn receive_template(
    client: &mut Channel,
    blocks: u8,
) -> Result<Vec<Record>, Error> {
    if !(1..=MAX_BLOCKS).contains(&blocks) {
        return Err(client.violation("the template is empty or too long").into());
    }
    send(client, &Reply::Ready).await?;
    let json = client.receive_exact(usize::from(blocks) * TEMPLATE_BLOCK).await?;
    // The reader's own message could quote the print, and this one may be logged.
    let template =
        read_template(&json).map_err(|_| client.violation("the template is malformed"))?;
    Ok(vec![Record::of_template(&template)?])
}

pub(super) async fn receive_shares(
    client: &mut Channel,
    policy: &Policy,
    (committee, party): (Committee, usize),
    matchers: &[Parameters],
) -> Result<Vec<Record>, Error> {
    let uses =
        |algorithm: &Algorithm| matchers.iter().filter(|m| m.algorithm() == *algorithm).count();
    if Algorithm::ALL.iter().map(uses).max() != Some(1) {
        return Err(client
            .violation("an enrolment needs one record for each algorithm it serves")
            .into());
    }
    matchers.iter().try_for_each(|matcher| policy.check_parameters(matcher))?;
    let programs: Vec<_> = matchers.iter().map(|m| m.score_program(committee.target())).collect();
    let lengths: Vec<usize> =
        programs.iter().map(|p| dealt_len(committee, &p.reference, party)).collect();

    send(client, &Reply::Ready).await?;
    let mut rest = client.receive_exact(lengths.iter().sum()).await?;
    let mut records = Vec::new();
    for ((matcher, program), length) in matchers.iter().zip(&programs).zip(lengths) {
        let data: Vec<u8> = rest.drain(..length).collect();
        let readable = Shares::from_bytes(committee, party, &program.reference, &data);
        readable.map_err(|_| client.violation("its shares are malformed"))?;
        records.push(Record { set: share_set(matcher, committee, party), data });
    }
    Ok(records)
}

/// Makes `records` the enrolment of `id`, together with the peers.
pub(super) async fn store(
    peers: &mut [Channel],
    gallery: &dyn Gallery,
    id: &str,
    nonce: Nonce,
    records: &[Record],
) -> Result<(), Error> {
    let ours = gallery.find(id, None)?.iter().map(|held| held.version.sequence).max().unwrap_or(0);
    let latest = exchange(peers, &ours).await?.into_iter().fold(ours, i64::max);
    // Nonces all have as many digits, so that messages do not vary in length.
    let nonce = (i128::from_le_bytes(nonce) as i64 & i64::MAX) | 1 << 62;
    let version = Version { sequence: latest.saturating_add(1), nonce };
    gallery.stage(id, version, records)?;
    // A server says this only once the version is on its disk.
    exchange(peers, &version).await?;
    Ok(gallery.commit(id, version)?)
}
