//! Runs circuits among three or more servers, of which any minority learns nothing.
//!
//! A client [`deal`]s Shamir shares of its input. Each [`Server`] runs the program on its
//! [`Shares`], and the client puts the result together with [`reconstruct`]. Servers are trusted
//! to follow the protocol. `docs/shamir.md` has the constructions, costs and formats.
//!
//! ```
//! use futures::{executor::block_on, future::try_join_all};
//! use veilprint_circuit::{Owner, Program, engine::{Error, Party}};
//! use veilprint_shamir::{Committee, Server, Shares, deal, reconstruct};
//!
//! let committee = Committee::new(3)?;
//! let program = Program::trace(committee.target(), |circuit| {
//!     let ours = circuit.input(Owner::Reference, 1, 0..=100);
//!     let theirs = circuit.input(Owner::Probe, 1, 0..=100);
//!     circuit.output("less", ours.less_than(theirs));
//! });
//! let reference = deal(committee, &program.reference, &[vec![17]])?;
//! let probe = deal(committee, &program.probe, &[vec![42]])?;
//!
//! let serve = async |(party, peers): (usize, _)| {
//!     let ours = Shares::from_bytes(committee, party, &program.reference, &reference[party])?;
//!     let theirs = Shares::from_bytes(committee, party, &program.probe, &probe[party])?;
//!     let mut server = Server::connect(committee, party, peers).await?;
//!     let result = server.run(&program, &[(&ours, &theirs)], Vec::new()).await?;
//!     server.output(&result).await
//! };
//! let messages = block_on(try_join_all(committee.channels().into_iter().enumerate().map(serve)))?;
//!
//! let opened = reconstruct(committee, &[1], &messages)?;
//! assert_eq!(program.decode(&opened, 1)[0].scalar("less"), Some(1));
//! # Ok::<(), Error>(())
//! ```

mod committee;
mod cost;
mod dealing;
mod field;
mod mesh;
mod output;
mod prg;
mod run;
mod server;
mod share;

pub use committee::Committee;
pub use cost::{open_cost, output_cost, run_cost, run_sent, setup_cost};
pub use dealing::{Shares, deal, dealt_len};
pub use output::{output_len, reconstruct};
pub use server::Server;
pub use share::Share;
