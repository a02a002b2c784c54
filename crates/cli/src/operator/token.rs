//! `veilprint token`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use veilprint_server::tokens::{Claims, SCOPES};

use crate::output::print;

#[derive(Args)]
pub struct Token {
    /// A P-256 private key, such as the token.key from `veilprint setup`, or an HS256 secret
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// What it allows; repeat it, or use commas
    #[arg(long, required = true, value_delimiter = ',', value_parser = SCOPES)]
    scope: Vec<String>,
    /// The only id that it is good for
    #[arg(long)]
    id: Option<String>,
    /// How long it lasts
    #[arg(long, default_value_t = 600)]
    seconds: u32,
    /// Who the client is, as the server's copy of a result will say
    #[arg(long)]
    subject: Option<String>,
    /// The issuer, if the servers ask for one
    #[arg(long)]
    issuer: Option<String>,
    /// The audience, if the servers ask for one
    #[arg(long)]
    audience: Option<String>,
}

impl Token {
    pub fn run(self) -> Result<()> {
        let Token { key, scope, id, seconds, subject: sub, issuer: iss, audience } = self;
        let (claims, aud) =
            (Claims::new(&scope.join(" "), seconds.into()), audience.map(Into::into));
        print(Claims { id, sub, iss, aud, ..claims }.sign(&key)?)
    }
}
