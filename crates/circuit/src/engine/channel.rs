//! Ordered messages between two parties, over anything that can carry them.

use std::{
    pin::Pin,
    rc::Rc,
    task::{Context, Poll},
};

use futures::{
    Sink, SinkExt, Stream, StreamExt,
    channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded},
};

use super::Error;

/// The longest message that any party sends, in bytes.
pub const MAX_MESSAGE: usize = 256 * 1024;

/// What went wrong with a transport. It reads as the end of a sentence about the peer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// The peer hung up.
    #[error("closed the connection")]
    Closed,
    /// The peer was silent for too long.
    #[error("did not answer in time")]
    TimedOut,
    /// The peer sent what no party may, such as a message that is too long.
    #[error("broke the protocol: {0}")]
    Violation(String),
    /// Something else, in the transport's words.
    #[error("could not be reached: {0}")]
    Failed(String),
}

/// Carries whole messages, in order, both ways.
///
/// Sending must not wait for the peer to receive, since both may send first. The engines bound
/// what is in flight themselves.
pub trait Transport: Stream<Item = Result<Vec<u8>, Fault>> + Sink<Vec<u8>, Error = Fault> {}

impl<T: Stream<Item = Result<Vec<u8>, Fault>> + Sink<Vec<u8>, Error = Fault>> Transport for T {}

/// Which way a message went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// To the peer.
    Sent,
    /// From the peer.
    Received,
}

/// Is shown every message on a channel.
pub type Observer = Rc<dyn Fn(Direction, &[u8])>;

/// A transport to a named peer, with a count of its traffic.
pub struct Channel {
    peer: String,
    transport: Pin<Box<dyn Transport>>,
    observer: Option<Observer>,
    sent: u64,
    received: u64,
}

impl Channel {
    /// A channel over `transport`. Errors call the other end `peer`.
    pub fn new(peer: impl Into<String>, transport: impl Transport + 'static) -> Channel {
        let (peer, transport) = (peer.into(), Box::pin(transport));
        Channel { peer, transport, observer: None, sent: 0, received: 0 }
    }

    /// A channel in memory between parties called `first` and `second`: their ends, in that order.
    pub fn pair(first: &str, second: &str) -> (Channel, Channel) {
        let (near, far) = Pipe::pair();
        (Channel::new(second, near), Channel::new(first, far))
    }

    /// Who is at the other end.
    pub fn peer(&self) -> &str {
        &self.peer
    }

    /// Bytes sent so far.
    pub fn sent(&self) -> u64 {
        self.sent
    }

    /// Bytes sent and received so far.
    pub fn traffic(&self) -> u64 {
        self.sent + self.received
    }

    /// Shows every later message to `observer`, in place of any earlier observer.
    pub fn observe(&mut self, observer: Option<Observer>) {
        self.observer = observer;
    }

    /// Sends one message, of at most [`MAX_MESSAGE`] bytes.
    pub async fn send(&mut self, message: Vec<u8>) -> Result<(), Error> {
        if message.len() > MAX_MESSAGE {
            return Err(Error::Input("a message is too long to send"));
        }
        self.sent += message.len() as u64;
        self.observer.iter().for_each(|observer| observer(Direction::Sent, &message));
        self.transport.send(message).await.map_err(|fault| self.failed(fault))
    }

    /// Waits for one message.
    pub async fn receive(&mut self) -> Result<Vec<u8>, Error> {
        let message = self.transport.next().await.unwrap_or(Err(Fault::Closed));
        let message = message.map_err(|fault| self.failed(fault))?;
        if message.len() > MAX_MESSAGE {
            return Err(self.violation(format!("a message is longer than {MAX_MESSAGE} bytes")));
        }
        self.received += message.len() as u64;
        self.observer.iter().for_each(|observer| observer(Direction::Received, &message));
        Ok(message)
    }

    /// Sends `bytes` in as many messages as they need: none, if they are empty.
    pub async fn send_all(&mut self, bytes: Vec<u8>) -> Result<(), Error> {
        if (1..=MAX_MESSAGE).contains(&bytes.len()) {
            return self.send(bytes).await;
        }
        for part in bytes.chunks(MAX_MESSAGE) {
            self.send(part.to_vec()).await?;
        }
        Ok(())
    }

    /// Receives what [`send_all`](Channel::send_all) sent, which must be `len` bytes.
    pub async fn receive_exact(&mut self, len: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        while bytes.len() < len {
            let (part, due) = (self.receive().await?, MAX_MESSAGE.min(len - bytes.len()));
            if part.len() != due {
                return Err(
                    self.violation(format!("{} bytes came where {due} were due", part.len()))
                );
            }
            match bytes.is_empty() {
                true => bytes = part,
                false => bytes.extend(part),
            }
        }
        Ok(bytes)
    }

    /// Tells the peer that nothing more will come. A transport that is already down needs no telling.
    pub async fn close(&mut self) {
        let _ = self.transport.close().await;
    }

    /// The error for a message from the peer that the protocol does not allow.
    pub fn violation(&self, problem: impl Into<String>) -> Error {
        Error::Protocol { peer: self.peer.clone(), problem: problem.into() }
    }

    fn failed(&self, fault: Fault) -> Error {
        Error::Link { peer: self.peer.clone(), fault }
    }
}

/// One end of a transport in memory. Unlike a [`Channel`], it can move to another thread.
pub struct Pipe {
    outgoing: UnboundedSender<Vec<u8>>,
    incoming: UnboundedReceiver<Vec<u8>>,
}

impl Pipe {
    /// Both ends.
    pub fn pair() -> (Pipe, Pipe) {
        let ((there, from_near), (back, from_far)) = (unbounded(), unbounded());
        (Pipe { outgoing: there, incoming: from_far }, Pipe { outgoing: back, incoming: from_near })
    }
}

impl Stream for Pipe {
    type Item = Result<Vec<u8>, Fault>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Self::Item>> {
        self.incoming.poll_next_unpin(context).map(|message| message.map(Ok))
    }
}

impl Sink<Vec<u8>> for Pipe {
    type Error = Fault;

    fn poll_ready(self: Pin<&mut Self>, _: &mut Context) -> Poll<Result<(), Fault>> {
        Poll::Ready(Ok(()))
    }

    fn start_send(self: Pin<&mut Self>, message: Vec<u8>) -> Result<(), Fault> {
        self.outgoing.unbounded_send(message).map_err(|_| Fault::Closed)
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<Result<(), Fault>> {
        Poll::Ready(Ok(()))
    }

    fn poll_close(self: Pin<&mut Self>, _: &mut Context) -> Poll<Result<(), Fault>> {
        self.outgoing.close_channel();
        Poll::Ready(Ok(()))
    }
}
