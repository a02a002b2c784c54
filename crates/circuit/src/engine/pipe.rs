//! A transport in memory.

use std::{
    pin::Pin,
    task::{Context, Poll},
};

use futures::{
    Sink, Stream, StreamExt,
    channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded},
};

use super::Fault;

/// One end of a transport in memory. Unlike a [`Channel`](super::Channel), it can move to another thread.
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
