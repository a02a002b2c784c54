//! A garbling or Shamir server, and the native way to reach one.
//!
//! The protocol itself is [`veilprint_session`]'s. This crate gives it sockets, TLS, tokens,
//! limits and a gallery that lasts.
//!
//! One thread accepts connections and answers HTTP. A WebSocket then moves to a thread of its
//! own, which both computes and drives its sockets, so a message never passes between threads.

mod access;
pub mod config;
mod connection;
mod error;
mod host;
mod http;
mod links;
mod metrics;
mod net;
mod server;
pub mod setup;
mod signals;
pub mod store;
pub mod tokens;

pub use config::Config;
pub use error::Error;
pub use net::{Connector, block_on};
pub use server::{Listeners, Server};
pub use signals::termination;

/// Seconds since 1970.
fn now() -> i64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs() as i64)
}

/// A name for `secret` that does not reveal it.
fn digest(secret: &str) -> String {
    let digest = ring::digest::digest(&ring::digest::SHA256, secret.as_bytes());
    hex::encode(&digest.as_ref()[..16])
}
