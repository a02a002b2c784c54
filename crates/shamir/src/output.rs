//! Putting shares together again.

use veilprint_circuit::engine::{Bits, Error, Secret};

use crate::{
    Committee, Share,
    field::{Field, SECRET, point},
    share::slice,
};

/// The length of the [`output`](crate::Server::output) of secrets with these numbers of `lanes`.
/// It is the same for every party.
pub fn output_len(committee: Committee, lanes: &[usize], _party: usize) -> usize {
    Share::byte_len(committee.field(), lanes.iter().sum())
}

/// The secrets behind every server's [`output`](crate::Server::output), given in party order.
///
/// Fails if the shares do not lie on one polynomial, as when any minority of them was altered.
pub fn reconstruct(
    committee: Committee,
    lanes: &[usize],
    messages: &[Vec<u8>],
) -> Result<Vec<Bits>, Error> {
    if messages.len() != committee.parties() {
        return Err(Error::Input("a result needs one message from each server"));
    }
    let read = |(party, message): (usize, &Vec<u8>)| {
        let share = Share::from_bytes(committee.field(), lanes.iter().sum(), message);
        share.ok_or_else(|| Error::Protocol {
            peer: format!("server {party}"),
            problem: "its share of the result has the wrong size".into(),
        })
    };
    let shares: Result<Vec<Share>, Error> = messages.iter().enumerate().map(read).collect();
    Ok(split(&interpolate(committee, &shares?)?, lanes))
}

/// The bits behind every server's share.
pub fn interpolate(committee: Committee, shares: &[Share]) -> Result<Bits, Error> {
    let (field, quorum) = (committee.field(), committee.threshold() + 1);
    let known: Vec<u64> = (0..quorum).map(point).collect();
    let value_at = |wanted| {
        let weights = field.weights(&known, wanted);
        Share::weighted_sum(field, shares[0].lanes(), weights.iter().zip(shares)).planes
    };
    let agree = (quorum..shares.len()).all(|party| value_at(point(party)) == shares[party].planes);
    let mut secret = value_at(SECRET);
    let are_bits = secret[1..].iter().flat_map(Bits::words).all(|&word| word == 0);
    if agree && are_bits {
        return Ok(secret.swap_remove(0));
    }
    let problem = "the shares of the result disagree; check that all hold the same records".into();
    Err(Error::Protocol { peer: "one of the servers".into(), problem })
}

/// Cuts `bits` into pieces of these numbers of `lanes`.
pub fn split(bits: &Bits, lanes: &[usize]) -> Vec<Bits> {
    let mut end = 0;
    let piece = |&lanes: &usize| {
        end += lanes;
        slice(bits, end - lanes..end)
    };
    lanes.iter().map(piece).collect()
}
