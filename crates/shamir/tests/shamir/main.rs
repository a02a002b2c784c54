//! Tests of the Shamir engine, with every server in this process.

mod faults;
mod harness;
mod privacy;
mod runs;
mod stored;
