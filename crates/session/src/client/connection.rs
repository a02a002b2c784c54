//! A client's channels to its servers, once they have said who they are.

use std::cell::Cell;

use futures::future::try_join_all;
use veilprint_circuit::engine::{Channel, os_random};
use veilprint_garbled::Evaluator;
use veilprint_shamir::Committee;

use super::Dialer;
use crate::{
    Engine, Error, Progress, codes,
    error::refuse,
    message::{
        Hello, Offer, PROTOCOL, Reply, Request, Role, Strands, Task, decode, read, receive, send,
    },
    strands,
};

/// The client's side of an engine.
pub(super) enum Side {
    /// With the most strands that a search may have.
    Garbled(Box<Evaluator>, usize),
    /// The channels are in the order of the parties.
    Shamir(Committee, Vec<Channel>),
}

pub(super) struct Connection {
    pub side: Side,
    replicas: Vec<String>,
    /// The traffic before the latest request.
    earlier: u64,
}

/// Fails unless `urls` could be one garbling server or a set of Shamir servers.
pub(super) fn check_urls(urls: &[String]) -> Result<(), Error> {
    if matches!(urls.len(), 0 | 2) {
        let rule = "give one URL for a garbling server, or three or more for Shamir servers";
        return refuse(codes::INVALID_SERVERS, rule);
    }
    let plain = |url: &String| url.trim_end_matches('/').to_ascii_lowercase();
    for (index, url) in urls.iter().enumerate() {
        if !["ws://", "wss://"].iter().any(|scheme| plain(url).starts_with(scheme)) {
            let problem =
                format!("{url:?} is no WebSocket URL; it must start with wss:// or ws://");
            return refuse(codes::INVALID_SERVERS, problem);
        }
        if urls[..index].iter().any(|earlier| plain(earlier) == plain(url)) {
            return refuse(codes::INVALID_SERVERS, twice(url));
        }
    }
    Ok(())
}

fn twice(server: &str) -> String {
    format!("{server} is listed twice, and would receive enough shares to see the print")
}

impl Connection {
    pub async fn open(dialer: &impl Dialer, urls: &[String]) -> Result<Connection, Error> {
        let hello = Hello { protocol: PROTOCOL, token: dialer.token().await? };
        let (offer, strands) = (&Offer { hello, strands: strands::offer() }, Cell::new(1));
        let greet = async |url: &String| {
            let mut channel = dialer.dial(url).await?;
            send(&mut channel, offer).await?;
            let mut first = channel.receive().await?;
            if let Ok(Strands { strands: taken }) = decode(&first)
                && (1..=offer.strands).contains(&taken)
            {
                strands.set(taken);
                first = channel.receive().await?;
            }
            match unless_refused(read(&channel, &first)?, &channel)? {
                Reply::Welcome(role, replica) => Ok((role, replica, channel)),
                _ => Err(unexpected(&channel)),
            }
        };
        let mut servers = try_join_all(urls.iter().map(greet)).await?;
        let party = |role: &Role| match *role {
            Role::Garbler => 0,
            Role::Shamir { party, .. } => party,
        };
        servers.sort_by_key(|(role, ..)| party(role));
        for (index, (role, _, channel)) in servers.iter().enumerate() {
            let (server, given) = (channel.peer(), urls.len());
            let problem = match *role {
                Role::Garbler if given > 1 => {
                    format!("{server} is a garbling server; give its URL alone")
                }
                Role::Shamir { parties, .. } if parties != given => {
                    format!(
                        "{server} is one of {parties} Shamir servers; give the URLs of them all"
                    )
                }
                _ if index > 0 && party(role) == party(&servers[index - 1].0) => {
                    twice(&format!("the server at {} and {server}", servers[index - 1].2.peer()))
                }
                _ if party(role) >= given => return Err(unexpected(channel)),
                _ => continue,
            };
            return refuse(codes::INVALID_SERVERS, problem);
        }

        let engine = Engine::of(servers[0].0)?;
        let (replicas, mut channels): (Vec<_>, Vec<_>) =
            servers.into_iter().map(|(_, replica, channel)| (replica, channel)).unzip();
        let side = match engine {
            Engine::Shamir(committee) => Side::Shamir(committee, channels),
            _ => Side::Garbled(Box::new(Evaluator::new(channels.remove(0))), strands.get()),
        };
        Ok(Connection { side, replicas, earlier: 0 })
    }

    pub fn engine(&self) -> Engine {
        match self.side {
            Side::Garbled(..) => Engine::Garbled,
            Side::Shamir(committee, _) => Engine::Shamir(committee),
        }
    }

    pub fn channels(&mut self) -> &mut [Channel] {
        match &mut self.side {
            Side::Garbled(evaluator, _) => std::slice::from_mut(evaluator.channel()),
            Side::Shamir(_, channels) => channels,
        }
    }

    /// The bytes sent and received since the latest request began.
    pub fn traffic(&mut self) -> u64 {
        self.channels().iter().map(Channel::traffic).sum::<u64>() - self.earlier
    }

    /// Sends a request to every server, and returns their first replies.
    pub async fn ask(&mut self, task: Task) -> Result<Vec<Reply>, Error> {
        self.earlier += self.traffic();
        let request = &Request { run: os_random()?, replicas: self.replicas.clone(), task };
        self.with_each(async |_, channel| {
            send(channel, request).await?;
            reply(channel, &Progress::none()).await
        })
        .await
    }

    /// Talks to every server at once.
    ///
    /// A server that reports trouble with another may be blaming the wrong one, since they all
    /// wait for each other. Its word counts only if no server fails the client directly.
    pub async fn with_each<T>(
        &mut self,
        talk: impl AsyncFn(usize, &mut Channel) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let talk = &talk;
        let talks = self.channels().iter_mut().enumerate().map(|(party, channel)| async move {
            match talk(party, channel).await {
                Err(error) if error.code() != codes::SERVER_UNREACHABLE => Err(error),
                answer_or_hearsay => Ok(answer_or_hearsay),
            }
        });
        try_join_all(talks).await?.into_iter().collect()
    }
}

/// The server's next reply that is more than progress. A refusal is an error.
pub(super) async fn reply(channel: &mut Channel, progress: &Progress) -> Result<Reply, Error> {
    loop {
        match receive(channel).await? {
            Reply::Progress(thousandths) => progress.reach(f64::from(thousandths) / 1000.0),
            reply => return unless_refused(reply, channel),
        }
    }
}

fn unless_refused(reply: Reply, channel: &Channel) -> Result<Reply, Error> {
    match reply {
        Reply::Refused(refusal) => Err(Error::Refused { server: channel.peer().into(), refusal }),
        reply => Ok(reply),
    }
}

pub(super) fn unexpected(channel: &Channel) -> Error {
    channel.violation("its reply does not fit the request").into()
}
