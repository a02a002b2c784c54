//! Giving up on a silent peer.

use std::{
    pin::Pin,
    task::{Context, Poll, ready},
};

use futures::{FutureExt, Sink, Stream};
use gloo_timers::future::TimeoutFuture;
use js_sys::Uint8Array;
use serde::Deserialize;
use veilprint_session::Fault;
use wasm_bindgen::prelude::*;

use crate::transport::Carrier;

/// A message of this many bytes is never the last of a call.
const STREAMED: usize = 32 * 1024;

#[wasm_bindgen]
extern "C" {
    /// Milliseconds on a clock that never turns back.
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

/// How many milliseconds a peer may stay silent.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
pub struct Timeout(u32);

impl TryFrom<f64> for Timeout {
    type Error = &'static str;

    fn try_from(ms: f64) -> Result<Timeout, Self::Error> {
        // A longer JavaScript timer would fire at once.
        match (1.0..=f64::from(i32::MAX)).contains(&ms) {
            true => Ok(Timeout(ms as u32)),
            false => Err("give milliseconds, from 1 to 2147483647"),
        }
    }
}

/// A transport that gives up on a peer that is silent for too long.
pub struct Timed<C> {
    carrier: C,
    timeout: Timeout,
    /// When the present wait began.
    since: Option<f64>,
    /// It may be left from an earlier wait, and so fire early.
    timer: Option<TimeoutFuture>,
}

impl<C: Carrier> Timed<C> {
    /// Waits at most `timeout` at a time on `carrier`.
    pub fn new(carrier: C, timeout: Timeout) -> Self {
        Timed { carrier, timeout, since: None, timer: None }
    }

    fn in_time<T>(&mut self, poll: Poll<T>, context: &mut Context) -> Poll<Result<T, Fault>> {
        let result = match poll {
            Poll::Ready(value) => Ok(value),
            Poll::Pending => {
                ready!(self.poll_silence(context));
                Err(Fault::TimedOut)
            }
        };
        self.since = None;
        Poll::Ready(result)
    }

    fn poll_silence(&mut self, context: &mut Context) -> Poll<()> {
        let (since, limit) = (*self.since.get_or_insert_with(now), f64::from(self.timeout.0));
        loop {
            let left = || (since + limit - now()).max(0.0).ceil() as u32;
            ready!(
                self.timer.get_or_insert_with(|| TimeoutFuture::new(left())).poll_unpin(context)
            );
            self.timer = None;
            if left() == 0 {
                return Poll::Ready(());
            }
        }
    }
}

impl<C: Carrier> Stream for Timed<C> {
    type Item = Result<Vec<u8>, Fault>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Self::Item>> {
        let message = self.carrier.poll_receive(context);
        let message = ready!(self.in_time(message, context)).flatten();
        // A timer for each message of a stream is slow. One that outlives the call keeps Node alive.
        if !message.as_ref().is_ok_and(|message| message.len() >= STREAMED) {
            self.timer = None;
        }
        Poll::Ready(Some(message))
    }
}

impl<C: Carrier> Sink<Vec<u8>> for Timed<C> {
    type Error = Fault;

    fn poll_ready(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Result<(), Fault>> {
        let open = self.carrier.poll_open(context);
        self.in_time(open, context)
    }

    fn start_send(mut self: Pin<&mut Self>, message: Vec<u8>) -> Result<(), Fault> {
        self.carrier.send(Uint8Array::from(&message[..]));
        Ok(())
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<Result<(), Fault>> {
        Poll::Ready(Ok(()))
    }

    /// A socket closes when it is dropped, and the caller's own channel is the caller's to close.
    fn poll_close(self: Pin<&mut Self>, _: &mut Context) -> Poll<Result<(), Fault>> {
        Poll::Ready(Ok(()))
    }
}

#[cfg(test)]
mod tests {
    use futures::{StreamExt, channel::mpsc, future::join};
    use wasm_bindgen_test::wasm_bindgen_test;

    use super::*;

    impl Carrier for mpsc::UnboundedReceiver<Vec<u8>> {
        fn poll_open(&mut self, _: &mut Context) -> Poll<()> {
            Poll::Ready(())
        }

        fn send(&mut self, _: Uint8Array) {}

        fn poll_receive(&mut self, context: &mut Context) -> Poll<Result<Vec<u8>, Fault>> {
            self.poll_next_unpin(context).map(|message| message.ok_or(Fault::Closed))
        }
    }

    #[wasm_bindgen_test]
    async fn a_timer_left_from_an_earlier_wait_does_not_shorten_the_next() {
        let (sender, receiver) = mpsc::unbounded();
        let mut timed = Timed::new(receiver, Timeout(40));
        let late = async {
            TimeoutFuture::new(20).await;
            sender.unbounded_send(vec![0; STREAMED]).unwrap();
        };
        let (message, ()) = join(timed.next(), late).await;
        assert_eq!((message.unwrap().unwrap().len(), timed.timer.is_some()), (STREAMED, true));

        let start = now();
        assert_eq!(timed.next().await, Some(Err(Fault::TimedOut)));
        assert!(now() - start >= 40.0);
    }
}
