//! The links between servers, and the two kinds of round that run over them.
//!
//! A server shares bits as a client does: the `threshold` servers that follow it draw their shares
//! from seeds, and the others are sent theirs. A round goes in chunks, and a server that is
//! [`WINDOW`] chunks ahead of what it has received waits, so little is ever in flight.

use std::{collections::VecDeque, ops::Range};

use veilprint_circuit::engine::{Bits, Channel, Error, Secret};
use zeroize::Zeroizing;

use crate::{
    Committee, Share,
    field::{Binary, Field, SECRET, point},
    prg::{Prg, SEED_LEN, fresh_seed},
    share::slice,
};

/// The lanes in a chunk. Even over GF(2^8), their shares fit in one message.
const CHUNK: usize = 1 << 18;
/// How many chunks a server sends before it must receive.
const WINDOW: usize = 16;
/// A greeting names the committee's size, its sender and its recipient.
const GREETING_LEN: usize = 3;

/// How many flights a round of `lanes` lanes takes.
pub fn flights(lanes: usize) -> usize {
    lanes.div_ceil(CHUNK * WINDOW)
}

/// The bytes that each server sends in [`Mesh::connect`].
pub fn greeting_bytes(committee: Committee) -> usize {
    (committee.parties() - 1) * GREETING_LEN + committee.threshold() * SEED_LEN
}

/// What a server does next in a round.
enum Turn {
    Send(usize),
    Receive(usize),
}

fn turns(lanes: usize) -> impl Iterator<Item = Turn> {
    let chunks = lanes.div_ceil(CHUNK);
    let lead = chunks.min(WINDOW);
    let steady =
        (lead..chunks).flat_map(move |next| [Turn::Receive(next - lead), Turn::Send(next)]);
    (0..lead).map(Turn::Send).chain(steady).chain((chunks - lead..chunks).map(Turn::Receive))
}

/// Those of `lanes` lanes that are in chunk `index`.
fn chunk(index: usize, lanes: usize) -> Range<usize> {
    lanes.min(index * CHUNK)..lanes.min((index + 1) * CHUNK)
}

/// One server's links to all the others.
pub struct Mesh {
    pub committee: Committee,
    pub party: usize,
    /// The channels to the other servers, in party order.
    pub channels: Vec<Channel>,
    /// What we hold for each of those servers.
    peers: Vec<Peer>,
    /// The stream of each follower's shares of what we share.
    followers: Vec<Prg>,
    /// The weights of our secret and our followers' shares in our own share.
    own_weights: Vec<u64>,
    /// Set during a round. One that failed or was dropped leaves the servers out of step for good.
    unfinished: bool,
}

struct Peer {
    party: usize,
    /// The weights for its shares, unless it follows us.
    weights: Option<Vec<u64>>,
    /// The stream of our shares of what it shares, if we follow it.
    stream: Option<Prg>,
}

impl Mesh {
    /// Greets every peer, and gives each follower a fresh seed.
    pub async fn connect(
        committee: Committee,
        party: usize,
        mut channels: Vec<Channel>,
    ) -> Result<Mesh, Error> {
        committee.check_member(party)?;
        if channels.len() != committee.parties() - 1 {
            return Err(Error::Input("a server needs one channel to each of the other servers"));
        }
        let others = (0..committee.parties()).filter(|&other| other != party);
        let following = others.clone().filter(|&other| committee.follows(other, party));
        let known: Vec<u64> = [SECRET].into_iter().chain(following.map(point)).collect();
        let weights = |party| committee.field().weights(&known, point(party));
        let greeting = |from: usize, to: usize| [committee.parties(), from, to].map(|n| n as u8);

        let mut peers = Vec::with_capacity(channels.len());
        let mut followers = Vec::with_capacity(committee.threshold());
        for (other, channel) in others.zip(&mut channels) {
            let (mut message, follows) =
                (greeting(party, other).to_vec(), committee.follows(other, party));
            if follows {
                let seed = fresh_seed()?;
                message.extend(seed.iter());
                followers.push(Prg::new(&seed));
            }
            channel.send(message).await?;
            let weights = (!follows).then(|| weights(other));
            peers.push(Peer { party: other, weights, stream: None });
        }
        for (peer, channel) in peers.iter_mut().zip(&mut channels) {
            let message = Zeroizing::new(channel.receive().await?);
            let due = if committee.follows(party, peer.party) { SEED_LEN } else { 0 };
            let seed = message.strip_prefix(&greeting(peer.party, party));
            let seed = seed.filter(|seed| seed.len() == due).ok_or_else(|| {
                channel.violation("it must list the same servers as this one, in the same order")
            })?;
            peer.stream = seed.first_chunk().map(Prg::new);
        }
        Ok(Mesh {
            committee,
            party,
            channels,
            peers,
            followers,
            own_weights: weights(party),
            unfinished: false,
        })
    }

    pub fn sent(&self) -> u64 {
        self.channels.iter().map(Channel::sent).sum()
    }

    /// Every server shares as many bits as `lanes` says, we `ours`. Returns our share of each's.
    pub async fn share_each(&mut self, ours: &Bits, lanes: &[usize]) -> Result<Vec<Share>, Error> {
        let field = self.committee.field();
        let mut shares: Vec<_> = lanes.iter().map(|&n| Share::with_capacity(field, n)).collect();
        let keep =
            |parts: &[Share]| shares.iter_mut().zip(parts).for_each(|(all, part)| all.append(part));
        self.share(ours, lanes, keep).await?;
        Ok(shares)
    }

    /// Every server shares as many bits as we do. Returns our share of their exclusive or.
    pub async fn share_sum(&mut self, ours: &Bits) -> Result<Share, Error> {
        let (field, lanes) = (self.committee.field(), vec![ours.len(); self.committee.parties()]);
        let mut sum = Share::with_capacity(field, ours.len());
        self.share(ours, &lanes, |parts| sum.append(&Share::sum(field, parts))).await?;
        Ok(sum)
    }

    /// Every server sends its share to every other. Returns them all.
    pub async fn broadcast(&mut self, ours: &Share) -> Result<Vec<Share>, Error> {
        self.begin()?;
        let (field, lanes) = (self.committee.field(), ours.lanes());
        let mut shares: Vec<_> =
            self.peers.iter().map(|_| Share::with_capacity(field, lanes)).collect();
        for turn in turns(lanes) {
            for (channel, share) in self.channels.iter_mut().zip(&mut shares) {
                match turn {
                    Turn::Send(index) => {
                        channel.send(ours.slice(chunk(index, lanes)).to_bytes()).await?;
                    }
                    Turn::Receive(index) => {
                        share.append(&receive(channel, field, chunk(index, lanes).len()).await?);
                    }
                }
            }
        }
        shares.insert(self.party, ours.clone());
        self.unfinished = false;
        Ok(shares)
    }

    /// Gives `take` our shares of each chunk, one from every server in party order.
    async fn share(
        &mut self,
        ours: &Bits,
        lanes: &[usize],
        mut take: impl FnMut(&[Share]),
    ) -> Result<(), Error> {
        self.begin()?;
        let field = self.committee.field();
        let mut kept = VecDeque::new();
        for turn in turns(lanes.iter().copied().max().unwrap_or(0)) {
            match turn {
                Turn::Send(index) => {
                    kept.push_back(self.deal(slice(ours, chunk(index, ours.len()))).await?);
                }
                Turn::Receive(index) => {
                    let mut parts = Vec::with_capacity(lanes.len());
                    for (peer, channel) in self.peers.iter_mut().zip(&mut self.channels) {
                        let lanes = chunk(index, lanes[peer.party]).len();
                        parts.push(match &mut peer.stream {
                            Some(stream) => Share::random(field, lanes, stream),
                            None => receive(channel, field, lanes).await?,
                        });
                    }
                    parts.insert(self.party, kept.pop_front().expect("a chunk is sent first"));
                    take(&parts);
                }
            }
        }
        self.unfinished = false;
        Ok(())
    }

    /// Sends shares of `secret` to the peers that cannot draw theirs, and returns our own.
    async fn deal(&mut self, secret: Bits) -> Result<Share, Error> {
        let (field, lanes) = (self.committee.field(), secret.len());
        let drawn = self.followers.iter_mut().map(|stream| Share::random(field, lanes, stream));
        let known: Vec<Share> = [Share::plain(secret)].into_iter().chain(drawn).collect();
        let share = |weights: &[u64]| Share::weighted_sum(field, lanes, weights.iter().zip(&known));
        for (peer, channel) in self.peers.iter_mut().zip(&mut self.channels) {
            if let Some(weights) = &peer.weights {
                channel.send_all(share(weights).to_bytes()).await?;
            }
        }
        Ok(share(&self.own_weights))
    }

    fn begin(&mut self) -> Result<(), Error> {
        match std::mem::replace(&mut self.unfinished, true) {
            false => Ok(()),
            true => Err(Error::Input("an earlier run was cut short; connect the servers again")),
        }
    }
}

async fn receive(channel: &mut Channel, field: Binary, lanes: usize) -> Result<Share, Error> {
    let bytes = Zeroizing::new(channel.receive_exact(Share::byte_len(field, lanes)).await?);
    let share = Share::from_bytes(field, lanes, &bytes);
    share.ok_or_else(|| channel.violation("a message has stray bits after its shares"))
}
