//! Building blocks beyond the arithmetic of [`Word`](crate::Word).

mod extremum;

pub use extremum::{argmax, max_by_key, min_by_key};
