//! Fingerprint matchers as circuits, each with its local preparation.
//!
//! A [`Matcher`] says how each party prepares its own print in the clear, and what is then
//! computed on both in secret. A [`Plan`] adds the threshold and what to reveal, and so fixes
//! everything public about a comparison. Nothing here knows an engine or a network.

pub mod calibration;
pub mod curvature;
mod error;
pub mod geometric;
pub mod guided;
mod matcher;
pub mod matching;
pub mod motion;
mod options;
mod outcome;
mod parameters;
mod plan;
mod programs;
mod rounding;
pub mod search;
pub mod spectral;

pub use error::Error;
pub use matcher::{Comparison, Matcher, Prepared, best_minutiae};
pub use options::{Options, Query, Strictness};
pub use outcome::{Alignment, Outcome, Reveal};
pub use parameters::{Algorithm, Parameters};
pub use plan::Plan;
