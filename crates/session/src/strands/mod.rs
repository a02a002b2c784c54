//! Several conversations at once over one channel, each on a thread of its own at either end.
//!
//! Every message ends with the number of its strand. That number alone ends the strand, so that
//! whatever follows the last of them is left for the channel's owner.

use std::{
    pin::Pin,
    task::{Context, Poll},
};

use futures::{
    Sink, SinkExt, Stream, StreamExt,
    channel::{mpsc, oneshot},
    executor::block_on,
    future::{try_join_all, try_join3},
};
use veilprint_circuit::engine::{Channel, Duplex, Fault};

use crate::{
    Error, Refusal, codes,
    message::{Reply, decode},
};

/// Whether there can be threads. A browser's evaluator could not keep up with a second one anyway.
pub(crate) const POSSIBLE: bool = cfg!(not(target_family = "wasm"));

/// The most strands on a channel. Each holds a tile of a search in memory.
pub(crate) const MOST: usize = 16;

/// How many messages may wait for one strand. The engine's window allows about half as many, so
/// only a peer that floods is held back.
const QUEUE: usize = 64;

/// How many strands a client offers: two a core, as garbling is slower than evaluating.
pub(crate) fn offer() -> usize {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    if POSSIBLE { MOST.min(2 * cores()) } else { 1 }
}

/// Who is at the other end.
#[derive(Clone, Copy)]
pub(crate) enum Peer {
    Client,
    /// It may break off with a refusal.
    Server,
}

/// Runs each of `works` on a thread, with a channel to the peer's work in the same place.
///
/// If this fails or is dropped, each thread stops at its next message.
pub(crate) async fn run<T: Send + 'static>(
    channel: &mut Channel,
    peer: Peer,
    works: Vec<impl AsyncFnOnce(Channel) -> Result<T, Error> + Send + 'static>,
) -> Result<Vec<T>, Error> {
    assert!(works.len() <= MOST, "a strand's number must not look like the end of a reply");
    let (outgoing, mut to_send) = mpsc::channel(0);
    let (mut inboxes, mut results) = (Vec::new(), Vec::new());
    for (work, number) in works.into_iter().zip(0..) {
        let ((inbox, incoming), (finish, finished)) = (mpsc::channel(QUEUE), oneshot::channel());
        let (name, mut last) = (channel.peer().to_owned(), outgoing.clone());
        let strand = Strand { number, incoming, outgoing: outgoing.clone() };
        // A thread that cannot start drops `finish`, which the receiver sees.
        let _ = std::thread::Builder::new().name("strand".into()).spawn(move || {
            let result = block_on(work(Channel::new(name, strand)));
            if result.is_ok() {
                let _ = block_on(last.send(vec![number]));
            }
            let _ = finish.send(result);
        });
        inboxes.push(Some(inbox));
        results.push(async {
            let stopped =
                |_| Refusal::new(codes::INTERNAL, "a thread of the search did not finish");
            finished.await.map_err(stopped)?
        });
    }
    drop(outgoing);

    let duplex = channel.duplex();
    let send = async {
        while let Some(message) = to_send.next().await {
            duplex.send(message).await?;
        }
        Ok(())
    };
    Ok(try_join3(deliver(&duplex, peer, &mut inboxes), send, try_join_all(results)).await?.2)
}

/// Passes each message on to its strand, until the peer has ended them all.
async fn deliver(
    duplex: &Duplex<'_>,
    peer: Peer,
    inboxes: &mut [Option<mpsc::Sender<Vec<u8>>>],
) -> Result<(), Error> {
    while inboxes.iter().any(Option::is_some) {
        let mut message = duplex.receive().await?;
        let slot = message.last().and_then(|&number| inboxes.get_mut(usize::from(number)));
        let Some(slot @ Some(_)) = slot else {
            return Err(stray(&duplex.channel(), peer, &message));
        };
        message.pop();
        match slot {
            // A strand that has failed reports that itself.
            Some(inbox) if !message.is_empty() => drop(inbox.send(message).await),
            _ => *slot = None,
        }
    }
    Ok(())
}

/// The error for a message that belongs to no strand.
fn stray(channel: &Channel, peer: Peer, message: &[u8]) -> Error {
    match (peer, decode(message)) {
        (Peer::Server, Ok(Reply::Refused(refusal))) => {
            Error::Refused { server: channel.peer().into(), refusal }
        }
        _ => channel.violation("a message belongs to no strand of the search").into(),
    }
}

/// One thread's transport.
struct Strand {
    number: u8,
    incoming: mpsc::Receiver<Vec<u8>>,
    outgoing: mpsc::Sender<Vec<u8>>,
}

impl Stream for Strand {
    type Item = Result<Vec<u8>, Fault>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Self::Item>> {
        self.incoming.poll_next_unpin(context).map(|message| message.map(Ok))
    }
}

impl Sink<Vec<u8>> for Strand {
    type Error = Fault;

    fn poll_ready(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Result<(), Fault>> {
        self.outgoing.poll_ready(context).map_err(|_| Fault::Closed)
    }

    fn start_send(mut self: Pin<&mut Self>, mut message: Vec<u8>) -> Result<(), Fault> {
        message.push(self.number);
        self.outgoing.start_send(message).map_err(|_| Fault::Closed)
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<Result<(), Fault>> {
        Poll::Ready(Ok(()))
    }

    fn poll_close(self: Pin<&mut Self>, _: &mut Context) -> Poll<Result<(), Fault>> {
        Poll::Ready(Ok(()))
    }
}

#[cfg(test)]
mod tests {
    use futures::future::join;

    use super::*;
    use crate::message::encode;

    /// Strands that each send `count` messages before they read as many, and return the last.
    async fn swap(channel: &mut Channel, peer: Peer, count: u8) -> Result<Vec<Vec<u8>>, Error> {
        let work = |strand: u8| {
            async move |mut channel: Channel| {
                let mut last = Vec::new();
                for index in 0..count {
                    channel.send(vec![peer as u8, strand, index]).await?;
                }
                for _ in 0..count {
                    last = channel.receive().await?;
                }
                Ok(last)
            }
        };
        run(channel, peer, (0..3).map(work).collect()).await
    }

    #[test]
    fn each_strand_hears_its_own_peer_and_later_messages_are_left() {
        let (mut near, mut far) = Channel::pair("near", "far");
        let then_more = async {
            swap(&mut far, Peer::Server, 40).await.unwrap();
            far.send(vec![0]).await.unwrap();
        };
        let (heard, ()) = block_on(join(swap(&mut near, Peer::Client, 40), then_more));
        assert_eq!(heard.unwrap(), [[1, 0, 39], [1, 1, 39], [1, 2, 39]]);
        assert_eq!(block_on(near.receive()).unwrap(), [0]);
    }

    #[test]
    fn a_peer_that_strays_ends_the_run_with_its_reason() {
        let refusal = encode(&Reply::Refused(Refusal::new(codes::STORAGE, "the disk is full")));
        for (peer, messages, code) in [
            (Peer::Client, vec![vec![]], codes::PROTOCOL_ERROR),
            (Peer::Client, vec![vec![1, 3]], codes::PROTOCOL_ERROR),
            (Peer::Client, vec![vec![5, 0], vec![0], vec![5, 0]], codes::PROTOCOL_ERROR),
            (Peer::Client, vec![vec![1]], codes::CONNECTION_CLOSED),
            (Peer::Client, vec![refusal.clone()], codes::PROTOCOL_ERROR),
            (Peer::Server, vec![refusal], codes::STORAGE),
        ] {
            let (mut near, mut far) = Channel::pair("near", "far");
            messages.into_iter().for_each(|message| block_on(far.send(message)).unwrap());
            assert_eq!(block_on(swap(&mut near, peer, 1)).unwrap_err().code(), code);
        }
    }
}
