//! The `veilprint` command, run as users run it.

#[cfg(unix)]
mod servers;
