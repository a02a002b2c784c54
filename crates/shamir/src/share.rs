//! Shares of many bits over GF(2^k), sliced into one packed plane for each coefficient.

use std::ops::Range;

use veilprint_circuit::engine::{Bits, Secret};

use crate::{
    field::{Binary, Field},
    prg::Prg,
};

/// One server's share of each lane of a secret bit.
#[derive(Clone, Debug)]
pub struct Share {
    /// Never empty, and all of one length. Missing planes count as zero.
    pub(crate) planes: Vec<Bits>,
}

impl Share {
    /// No lanes yet, and room for `lanes`: growing would leave unwiped copies behind.
    pub(crate) fn with_capacity(field: Binary, lanes: usize) -> Share {
        Share::from_fn(field, |_| Bits::with_capacity(lanes))
    }

    pub(crate) fn from_fn(field: Binary, plane: impl FnMut(usize) -> Bits) -> Share {
        Share { planes: (0..field.degree).map(plane).collect() }
    }

    /// Plain bits, as elements of the field.
    pub(crate) fn plain(bits: Bits) -> Share {
        Share { planes: vec![bits] }
    }

    pub(crate) fn random(field: Binary, lanes: usize, prg: &mut Prg) -> Share {
        Share::from_fn(field, |_| prg.bits(lanes))
    }

    /// The sum of `terms`, which have `lanes` lanes, each times its public weight.
    pub(crate) fn weighted_sum<'a>(
        field: Binary,
        lanes: usize,
        terms: impl IntoIterator<Item = (&'a u64, &'a Share)>,
    ) -> Share {
        let mut sums = vec![vec![0u64; lanes.div_ceil(64)]; field.degree];
        for (&weight, share) in terms {
            for (place, plane) in share.planes.iter().enumerate() {
                let image = field.multiply(weight, 1 << place);
                for (_, sum) in sums.iter_mut().enumerate().filter(|(to, _)| image >> to & 1 == 1) {
                    sum.iter_mut().zip(plane.words()).for_each(|(sum, word)| *sum ^= word);
                }
            }
        }
        Share { planes: sums.into_iter().map(|words| Bits::from_words(words, lanes)).collect() }
    }

    /// The sum of `terms`, of which there is at least one.
    pub(crate) fn sum(field: Binary, terms: &[Share]) -> Share {
        Share::weighted_sum(field, terms[0].lanes(), terms.iter().map(|term| (&1, term)))
    }

    /// The lanes of all of `shares`, in order.
    pub(crate) fn concat(field: Binary, shares: &[Share]) -> Share {
        let mut all = Share::with_capacity(field, shares.iter().map(Share::lanes).sum());
        shares.iter().for_each(|share| all.append(share));
        all
    }

    pub(crate) fn slice(&self, lanes: Range<usize>) -> Share {
        Share { planes: self.planes.iter().map(|plane| slice(plane, lanes.clone())).collect() }
    }

    /// The length of [`to_bytes`](Share::to_bytes).
    pub(crate) fn byte_len(field: Binary, lanes: usize) -> usize {
        (field.degree * lanes).div_ceil(8)
    }

    /// One plane after another, with no gaps.
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut bits = Bits::with_capacity(self.planes.len() * self.lanes());
        self.planes.iter().for_each(|plane| bits.append(plane));
        bits.to_bytes()
    }

    pub(crate) fn from_bytes(field: Binary, lanes: usize, bytes: &[u8]) -> Option<Share> {
        let bits = unpack(bytes, field.degree * lanes)?;
        Some(Share::from_fn(field, |plane| slice(&bits, plane * lanes..(plane + 1) * lanes)))
    }
}

impl Secret for Share {
    fn lanes(&self) -> usize {
        self.planes[0].len()
    }

    fn append(&mut self, other: &Share) {
        self.planes.iter_mut().zip(&other.planes).for_each(|(plane, more)| plane.append(more));
    }
}

pub fn slice(bits: &Bits, range: Range<usize>) -> Bits {
    let mut part = Bits::with_capacity(range.len());
    part.extend_from(bits.words(), range.start, range.len());
    part
}

/// The `len` bits in `bytes`, if only the zeros that fill the last byte follow them.
pub fn unpack(bytes: &[u8], len: usize) -> Option<Bits> {
    let padded = || len.is_multiple_of(8) || bytes[len / 8] >> (len % 8) == 0;
    (bytes.len() == len.div_ceil(8) && padded()).then(|| Bits::from_bytes(bytes, len))
}
