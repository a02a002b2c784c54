//! Tests of the Shamir engine, with every server in this process.

mod harness;
mod runs;
