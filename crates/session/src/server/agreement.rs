//! How Shamir servers come to the same view of a request and of the gallery.
//!
//! Each step shows every server what all the others hold, so that all decide alike. A garbling
//! server takes the same steps with no peers.

use std::collections::BTreeSet;

use futures::future::try_join_all;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};
use veilprint_circuit::engine::{Channel, MAX_MESSAGE, os_random};

use super::{Enrolment, Gallery, Policy, Version};
use crate::{
    Error, codes,
    error::refuse,
    message::{PROTOCOL, Request, check_protocol, decode, encode},
};

/// The most that a peer may say in one step, in bytes. The list of ids is the longest.
const MAX_STATEMENT: usize = 256 << 20;

/// How often to look again when an enrolment replaces a version between two servers' looks.
const LOOKS: usize = 3;

/// A random value that no client and no single server chooses.
pub(super) type Nonce = [u8; 16];

#[derive(Serialize, Deserialize)]
struct Proposal {
    protocol: u32,
    policy: String,
    request: String,
    #[serde(with = "hex")]
    nonce: Nonce,
}

/// Tells every peer `ours`, and returns what each of them said.
pub(super) async fn exchange<T: Serialize + DeserializeOwned>(
    peers: &mut [Channel],
    ours: &T,
) -> Result<Vec<T>, Error> {
    // A statement ends with the first message that is not full.
    let mut statement = encode(ours);
    if statement.len().is_multiple_of(MAX_MESSAGE) {
        statement.push(b' ');
    }
    let swap = async |peer: &mut Channel| {
        peer.send_all(statement.clone()).await?;
        let (mut theirs, mut full) = (Vec::new(), true);
        while full && theirs.len() < MAX_STATEMENT {
            let part = peer.receive().await?;
            full = part.len() == MAX_MESSAGE;
            theirs.extend(part);
        }
        Ok(decode(&theirs).map_err(|problem| peer.violation(problem))?)
    };
    try_join_all(peers.iter_mut().map(swap)).await
}

/// Fails unless all servers have the same policy, and the same request from the same subject.
pub(super) async fn agree(
    peers: &mut [Channel],
    policy: &Policy,
    request: &Request,
    subject: Option<&str>,
) -> Result<Nonce, Error> {
    let digest = |bytes: Vec<u8>| hex::encode(&Sha256::digest(bytes)[..16]);
    let (policy, request) = (digest(encode(policy)), digest(encode(&(request, subject))));
    let mut ours = Proposal { protocol: PROTOCOL, policy, request, nonce: os_random()? };
    for (theirs, peer) in exchange(peers, &ours).await?.into_iter().zip(peers) {
        let peer = peer.peer();
        check_protocol(theirs.protocol, peer, "this server")?;
        if theirs.policy != ours.policy {
            let problem = format!("{peer} has another policy; give all the servers the same one");
            return refuse(codes::POLICY_MISMATCH, problem);
        }
        if theirs.request != ours.request {
            return refuse(
                codes::POLICY_MISMATCH,
                format!("{peer} was asked something else, or by someone else"),
            );
        }
        ours.nonce.iter_mut().zip(theirs.nonce).for_each(|(ours, theirs)| *ours ^= theirs);
    }
    Ok(ours.nonce)
}

/// The ids that every server holds, in order.
pub(super) async fn common_ids(
    peers: &mut [Channel],
    gallery: &dyn Gallery,
) -> Result<Vec<String>, Error> {
    let ours: BTreeSet<String> = gallery.ids()?.into_iter().collect();
    let theirs = exchange(peers, &ours).await?;
    Ok(ours.into_iter().filter(|id| theirs.iter().all(|held| held.contains(id))).collect())
}

/// For each of `ids`, the latest version that every server holds, with its record of `set`.
pub(super) async fn common_enrolments(
    peers: &mut [Channel],
    gallery: &dyn Gallery,
    ids: &[String],
    set: &str,
) -> Result<Vec<Option<Enrolment>>, Error> {
    let mut common = Vec::new();
    for _ in 0..LOOKS {
        let found =
            ids.iter().map(|id| gallery.find(id, Some(set))).collect::<Result<Vec<_>, _>>()?;
        // Whether a version has the record is part of what must be the same.
        let mark = |enrolment: &Enrolment| (enrolment.version, enrolment.data.is_some());
        let ours: Vec<Vec<(Version, bool)>> =
            found.iter().map(|all| all.iter().map(mark).collect()).collect();
        let theirs = exchange(peers, &ours).await?;
        let held = |index: usize| {
            theirs.iter().map(move |peer| peer.get(index).map_or(&[][..], Vec::as_slice))
        };

        let mut settled = true;
        common.clear();
        for (index, versions) in found.into_iter().enumerate() {
            let everywhere = !versions.is_empty() && held(index).all(|marks| !marks.is_empty());
            let shared =
                |enrolment: &Enrolment| held(index).all(|marks| marks.contains(&mark(enrolment)));
            let latest =
                versions.into_iter().filter(shared).max_by_key(|enrolment| enrolment.version);
            settled &= latest.is_some() || !everywhere;
            common.push(latest);
        }
        if settled {
            break;
        }
    }
    Ok(common)
}
