//! `veilprint serve`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use tracing_subscriber::filter::LevelFilter;
use veilprint_server::{Config, Listeners, Server, block_on, termination};

use super::logs::log_from;

#[derive(Args)]
pub struct Serve {
    /// The server's settings, as `veilprint setup` writes them
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    /// Listen beyond loopback even without TLS or tokens, as behind a proxy that supplies them
    #[arg(long)]
    insecure: bool,
    /// The least that is logged: error, warn, info or debug
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    log: LevelFilter,
}

impl Serve {
    pub fn run(self) -> Result<()> {
        let config = Config::load(&self.config)?;
        if let (Some(exposure), false) = (config.exposure(), self.insecure) {
            bail!("{exposure}; add it, or pass --insecure to run unprotected");
        }
        log_from(self.log);
        let (server, listeners) = (Server::new(&config)?, Listeners::bind(&config)?);
        block_on(async { Ok(server.run(listeners, termination()?).await?) })?
    }
}
