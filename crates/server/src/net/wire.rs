//! A WebSocket as a [`Transport`](veilprint_session::Transport).
//!
//! A send goes straight to the socket. A task on the same thread reads ahead into a bounded
//! queue whenever the session waits for anything, so two parties that both send first do not
//! block each other, and one that floods is held back by TCP.

use std::{
    io::ErrorKind,
    pin::Pin,
    task::{Context, Poll, ready},
    time::Duration,
};

use futures::{
    FutureExt, Sink, SinkExt, Stream, StreamExt,
    stream::{SplitSink, SplitStream},
};
use tokio::{
    sync::mpsc,
    task::JoinHandle,
    time::{Instant, Sleep, sleep},
};
use tokio_tungstenite::{
    WebSocketStream,
    tungstenite::{
        Error, Message,
        error::ProtocolError,
        protocol::{CloseFrame, Role, WebSocketConfig, frame::coding::CloseCode},
    },
};
use veilprint_session::{Fault, MAX_MESSAGE};

use super::Socket;

type WebSocket = WebSocketStream<Box<dyn Socket>>;

/// Which end of which kind of connection a wire is.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Client,
    Server,
    /// Either end of a link between Shamir servers: WebSocket frames, with no HTTP or masks.
    Link,
}

impl End {
    pub fn settings(self) -> WebSocketConfig {
        WebSocketConfig::default()
            // The library clears its whole buffer for each read, and most messages are short.
            .read_buffer_size(16 * 1024)
            .max_message_size(Some(MAX_MESSAGE))
            .max_frame_size(Some(MAX_MESSAGE))
            .accept_unmasked_frames(self == End::Link)
    }

    /// How many messages to read ahead. Shamir servers send each other many at once.
    fn queue(self) -> usize {
        if self == End::Server { 8 } else { 64 }
    }
}

/// A deadline that runs only while something is being waited for.
struct Patience {
    limit: Duration,
    timer: Pin<Box<Sleep>>,
    waiting: bool,
}

impl Patience {
    fn new(limit: Duration) -> Patience {
        Patience { limit, timer: Box::pin(sleep(limit)), waiting: false }
    }

    fn watch<T>(
        &mut self,
        poll: Poll<Result<T, Fault>>,
        context: &mut Context,
    ) -> Poll<Result<T, Fault>> {
        let was_waiting = std::mem::replace(&mut self.waiting, poll.is_pending());
        if poll.is_ready() {
            return poll;
        }
        if !was_waiting {
            self.restart();
        }
        self.timer.poll_unpin(context).map(|()| Err(Fault::TimedOut))
    }

    fn restart(&mut self) {
        self.timer.as_mut().reset(Instant::now() + self.limit);
    }
}

/// One end of a WebSocket, which gives up on a peer that neither sends nor reads.
pub struct Wire {
    sink: SplitSink<WebSocket, Message>,
    queue: mpsc::Receiver<Result<Vec<u8>, Fault>>,
    reader: JoinHandle<()>,
    sending: Patience,
    receiving: Patience,
    /// The limit on silence once the first message has come.
    limit: Duration,
}

impl Wire {
    pub fn new(websocket: WebSocket, end: End, limit: Duration) -> Wire {
        let ((sink, stream), (sender, queue)) = (websocket.split(), mpsc::channel(end.queue()));
        let reader = tokio::spawn(read_ahead(stream, sender));
        let (sending, receiving) = (Patience::new(limit), Patience::new(limit));
        Wire { sink, queue, reader, sending, receiving, limit }
    }

    /// A wire on a `socket` that is past its handshake, of which `unread` was read too early.
    pub async fn over(socket: Box<dyn Socket>, unread: Vec<u8>, end: End, limit: Duration) -> Wire {
        let settings = Some(end.settings());
        let websocket = WebSocket::from_partially_read(socket, unread, Role::Server, settings);
        Wire::new(websocket.await, end, limit)
    }

    /// Waits only `limit` for the first message.
    pub fn greeted_within(mut self, limit: Duration) -> Wire {
        self.receiving.limit = limit;
        self
    }
}

async fn read_ahead(
    mut stream: SplitStream<WebSocket>,
    queue: mpsc::Sender<Result<Vec<u8>, Fault>>,
) {
    while let Some(message) = stream.next().await {
        let message = match message {
            Ok(Message::Binary(bytes)) => Ok(bytes.to_vec()),
            Ok(Message::Text(_)) => Err(Fault::Violation("messages must be binary".into())),
            Ok(_) => continue,
            Err(error) => Err(fault(error)),
        };
        if queue.send(message).await.is_err() {
            return;
        }
    }
}

/// What an error of the WebSocket library says about the peer.
pub fn fault(error: Error) -> Fault {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    use ProtocolError::{ResetWithoutClosingHandshake, SendAfterClosing};
    match error {
        Error::ConnectionClosed
        | Error::AlreadyClosed
        | Error::Protocol(ResetWithoutClosingHandshake | SendAfterClosing) => Fault::Closed,
        Error::Io(error) => match error.kind() {
            BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof => Fault::Closed,
            _ => Fault::Failed(error.to_string()),
        },
        Error::Capacity(_) => {
            Fault::Violation(format!("a message is longer than {MAX_MESSAGE} bytes"))
        }
        Error::Protocol(error) => Fault::Violation(error.to_string()),
        // The library's own words would quote the message.
        _ => Fault::Violation("a WebSocket frame is malformed".into()),
    }
}

impl Stream for Wire {
    type Item = Result<Vec<u8>, Fault>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Self::Item>> {
        let next = self.queue.poll_recv(context).map(|next| next.unwrap_or(Err(Fault::Closed)));
        let next = ready!(self.receiving.watch(next, context));
        self.receiving.limit = self.limit;
        Poll::Ready(Some(next))
    }
}

impl Sink<Vec<u8>> for Wire {
    type Error = Fault;

    fn poll_ready(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Result<(), Fault>> {
        // Only a send that was abandoned leaves anything to wait for, and the flush is timed.
        match self.sink.poll_ready_unpin(context) {
            Poll::Pending => self.sending.watch(Poll::Pending, context),
            ready => ready.map_err(fault),
        }
    }

    fn start_send(mut self: Pin<&mut Self>, message: Vec<u8>) -> Result<(), Fault> {
        self.sink.start_send_unpin(Message::binary(message)).map_err(fault)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Result<(), Fault>> {
        let flushed = self.sink.poll_flush_unpin(context).map_err(fault);
        // A peer that takes what is sent is not silent, though a receive may be waiting meanwhile.
        if flushed.is_ready() && self.receiving.waiting {
            self.receiving.restart();
        }
        self.sending.watch(flushed, context)
    }

    /// Everything sent has been flushed, and dropping the wire says goodbye.
    fn poll_close(self: Pin<&mut Self>, _: &mut Context) -> Poll<Result<(), Fault>> {
        Poll::Ready(Ok(()))
    }
}

impl Drop for Wire {
    fn drop(&mut self) {
        let goodbye = CloseFrame { code: CloseCode::Normal, reason: "".into() };
        let _ = self.sink.send(Message::Close(Some(goodbye))).now_or_never();
        self.reader.abort();
    }
}

#[cfg(test)]
mod tests {
    use tokio::net::TcpListener;

    use super::*;
    use crate::net::{block_on, connect};

    #[test]
    fn a_send_puts_off_the_deadline_of_a_waiting_receive() {
        let test = async {
            let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
            let tcp = connect(&listener.local_addr().unwrap().to_string()).await.unwrap();
            let mut wire =
                Wire::over(Box::new(tcp), Vec::new(), End::Server, Duration::from_secs(60)).await;
            assert!(wire.next().now_or_never().is_none());
            let before = wire.receiving.timer.deadline();
            sleep(Duration::from_millis(2)).await;
            wire.send(vec![1]).await.unwrap();
            let after = wire.receiving.timer.deadline();
            // Looking again must not start yet another period.
            sleep(Duration::from_millis(2)).await;
            assert!(wire.next().now_or_never().is_none());
            assert!(before < after && after == wire.receiving.timer.deadline());
        };
        block_on(test).unwrap();
    }
}
