//! `veilprint setup`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use veilprint_server::setup::Plan;

use super::EngineFlags;
use crate::output::OutputFlags;

#[derive(Args)]
pub struct Setup {
    /// A new folder to write everything into
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    engine: EngineFlags,
    /// The name or address of each server in turn, or one for them all; repeat it, or use commas
    #[arg(long = "host", value_name = "HOST", value_delimiter = ',', default_value = "127.0.0.1")]
    hosts: Vec<String>,
    /// The first port to use; each server takes three
    #[arg(long, default_value_t = 8441)]
    port: u16,
    /// The origin of a page that may connect, such as https://app.example.com; may be repeated
    #[arg(long = "origin", value_name = "ORIGIN", value_delimiter = ',')]
    origins: Vec<String>,
    #[command(flatten)]
    output: OutputFlags,
}

impl Setup {
    pub fn run(self) -> Result<()> {
        let Setup { folder, engine, hosts, port, origins, output } = self;
        let deployment = Plan { engine: engine.engine()?, hosts, port, origins }.write(&folder)?;
        let mut text =
            String::from("Give each server its own folder and no other, and start it:\n");
        for config in &deployment.configs {
            text += &format!("  veilprint serve --config {}\n", config.display());
        }
        let (ca, key) = (deployment.ca.display(), deployment.token_key.display());
        text += &format!(
            "Then, to try them:
  export VEILPRINT_SERVERS={}
  export VEILPRINT_CA={ca}
  export VEILPRINT_TOKEN=$(veilprint token --key {key} --scope enroll,verify)
  veilprint enroll ID FILE
{key} signs tokens. It belongs with your back end, and on no server.",
            deployment.urls.join(",")
        );
        output.print(&deployment, text)
    }
}
