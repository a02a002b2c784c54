//! Measures a matcher's accuracy on folders of prints.
//!
//! Scores come from the clear engine, which runs the same integer circuit as the secure ones.

mod dataset;
mod det;
mod rates;
mod scoring;

use std::path::PathBuf;

pub use dataset::{Dataset, Pair, Sample, files_in};
pub use det::det_plot;
pub use rates::{Report, Scores};
pub use scoring::{Scored, score};

/// Why a folder could not be evaluated.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The folder cannot be read.
    #[error("cannot read {}: {source}", path.display())]
    Io {
        /// Which one.
        path: PathBuf,
        /// Why.
        source: std::io::Error,
    },
    /// The folder is no set of prints.
    #[error("{}: {problem}", path.display())]
    Dataset {
        /// The folder.
        path: PathBuf,
        /// What is wrong, and what to do.
        problem: String,
    },
    /// The matcher cannot run on these prints.
    #[error(transparent)]
    Matcher(#[from] veilprint_protocols::Error),
    /// The clear engine failed.
    #[error(transparent)]
    Engine(#[from] veilprint_circuit::engine::Error),
}

/// Is told how many pieces of work are done, and how many there are.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);
