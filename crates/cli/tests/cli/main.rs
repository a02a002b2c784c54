//! The `veilprint` command, run as users run it.

mod offline;
#[cfg(unix)]
mod servers;
