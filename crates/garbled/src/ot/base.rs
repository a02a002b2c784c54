//! The two-message oblivious transfer of Naor and Pinkas (2001), on Ristretto.
//!
//! The chooser splits a public point, whose logarithm nobody knows, into two keys, and so can know
//! the logarithm of only one. The offerer encrypts a label under each by hashed ElGamal.

use curve25519_dalek::{
    RistrettoPoint, Scalar,
    ristretto::{CompressedRistretto, RistrettoBasepointTable},
};
use sha2::{Digest, Sha512};
use subtle::{Choice, ConditionallySelectable};
use veilprint_circuit::engine::{Error, os_random};
use zeroize::Zeroizing;

use super::{BASE_TRANSFERS, derive};
use crate::label::{Buffer, Label, Masks};

const POINT_BYTES: usize = 32;
/// The first key of each transfer.
pub const REQUEST_BYTES: usize = BASE_TRANSFERS * POINT_BYTES;
/// The offerer's point, then both ciphertexts of each transfer.
pub const REPLY_BYTES: usize = POINT_BYTES + BASE_TRANSFERS * 2 * Label::BYTES;

pub struct Chooser {
    choices: Zeroizing<Label>,
    logarithms: Zeroizing<Vec<Scalar>>,
}

impl Chooser {
    /// A chooser with a choice for each bit of `choices`, and its request.
    pub fn new(choices: Label) -> Result<(Chooser, Vec<u8>), Error> {
        let mut logarithms = Zeroizing::new(Vec::with_capacity(BASE_TRANSFERS));
        let (whole, mut request) = (public_point(), Vec::new());
        for index in 0..BASE_TRANSFERS {
            logarithms.push(random_scalar()?);
            let known = RistrettoPoint::mul_base(&logarithms[index]);
            let choice = Choice::from(choices.bit(index) as u8);
            let first = RistrettoPoint::conditional_select(&known, &(whole - known), choice);
            request.extend(first.compress().as_bytes());
        }
        Ok((Chooser { choices: Zeroizing::new(choices), logarithms }, request))
    }

    /// The chosen labels, unless the reply is malformed.
    pub fn receive(self, reply: &[u8]) -> Option<Buffer> {
        let (theirs, ciphertexts) = reply.split_first_chunk()?;
        let table = RistrettoBasepointTable::create(&CompressedRistretto(*theirs).decompress()?);
        let shared = encode(self.logarithms.iter().map(|logarithm| &table * logarithm).collect());
        let pairs = ciphertexts.as_chunks().0.as_chunks().0;
        let masks = Masks::new();
        let open = |(index, (pair, shared)): (usize, (&[[u8; 16]; 2], _))| {
            let ([first, second], choice) = (pair.map(Label::from_bytes), self.choices.bit(index));
            first ^ ((first ^ second) & masks.of(choice)) ^ pad(theirs, index, choice, shared)
        };
        Some(Zeroizing::new(pairs.iter().zip(shared.iter()).enumerate().map(open).collect()))
    }
}

pub struct Offerer {
    secret: Zeroizing<Scalar>,
}

impl Offerer {
    pub fn new() -> Result<Offerer, Error> {
        Ok(Offerer { secret: Zeroizing::new(random_scalar()?) })
    }

    /// The reply that offers each of `pairs`, unless the request is malformed.
    pub fn reply(self, request: &[u8], pairs: &[[Label; 2]]) -> Option<Vec<u8>> {
        let ours = RistrettoPoint::mul_base(&self.secret).compress().to_bytes();
        let whole = public_point() * *self.secret;
        let mut shared = Vec::with_capacity(2 * BASE_TRANSFERS);
        for key in request.as_chunks().0 {
            let first = CompressedRistretto(*key).decompress()? * *self.secret;
            shared.extend([first, whole - first]);
        }
        let mut reply = ours.to_vec();
        for (at, (&label, shared)) in pairs.iter().flatten().zip(&*encode(shared)).enumerate() {
            reply.extend((label ^ pad(&ours, at / 2, at as u64 % 2, shared)).to_bytes());
        }
        Some(reply)
    }
}

fn public_point() -> RistrettoPoint {
    RistrettoPoint::from_uniform_bytes(&Sha512::digest("veilprint base transfer").into())
}

fn random_scalar() -> Result<Scalar, Error> {
    Ok(Scalar::from_bytes_mod_order_wide(&Zeroizing::new(os_random()?)))
}

/// Encodes twice each point, which takes one inversion for all of them.
fn encode(points: Vec<RistrettoPoint>) -> Zeroizing<Vec<CompressedRistretto>> {
    Zeroizing::new(RistrettoPoint::double_and_compress_batch(Zeroizing::new(points).iter()))
}

fn pad(offerer: &[u8; 32], index: usize, side: u64, shared: &CompressedRistretto) -> Label {
    derive("pad", &[offerer, &[index as u8, side as u8], shared.as_bytes()])[0]
}
