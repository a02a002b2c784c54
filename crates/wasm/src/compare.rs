//! Comparisons that need no server: all in this process, or with one peer.

use serde::Deserialize;
use veilprint_session::{Channel, Engine, Error, Options, peer};
use wasm_bindgen::prelude::*;

use crate::{
    convert::{self, Failure, plain},
    files::template,
    task::Task,
    timed::{Timed, Timeout},
    transport::Relay,
};

fn engine(json: &str) -> Result<Engine, Failure> {
    #[derive(Deserialize)]
    struct Choice {
        engine: Option<String>,
        parties: Option<usize>,
    }
    let Choice { engine, parties } = convert::options(json)?;
    Ok(Engine::named(engine.as_deref().unwrap_or(Engine::default().name()), parties)?)
}

/// The matcher's parameters that the options come to.
#[wasm_bindgen]
pub fn parameters(options: &str) -> Result<JsValue, Failure> {
    plain(&convert::options::<Options>(options)?.matcher().map_err(Error::from)?.fields())
}

/// What [`compare`] will cost.
#[wasm_bindgen]
pub fn estimate(choice: &str, options: &str) -> Result<JsValue, Failure> {
    plain(&veilprint_session::estimate(engine(choice)?, &convert::options(options)?)?)
}

/// Compares two prints, with every party here.
#[wasm_bindgen]
pub async fn compare(
    task: Task,
    reference: &str,
    probe: &str,
    choice: &str,
    options: &str,
) -> Result<JsValue, Failure> {
    let (reference, probe) = (template("reference", reference)?, template("probe", probe)?);
    let (engine, options) = (engine(choice)?, convert::options(options)?);
    let run = veilprint_session::compare(&reference, &probe, engine, &options, task.reporter());
    plain(&task.run(run).await?)
}

#[derive(Deserialize)]
struct Peer {
    role: Role,
    timeout: Timeout,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Role {
    Garbler,
    Evaluator,
}

/// Compares a print with the peer's, over the caller's own channel.
#[wasm_bindgen(js_name = compareWithPeer)]
pub async fn compare_with_peer(
    task: Task,
    print: &str,
    peer: &str,
    options: &str,
) -> Result<JsValue, Failure> {
    let Peer { role, timeout } = convert::options(peer)?;
    let (print, options) = (template("print", print)?, convert::options(options)?);
    let channel = Channel::new("the peer", Timed::new(Relay::new(task.clone()), timeout));
    let run = async {
        match role {
            Role::Garbler => peer::garble(channel, &print, &options, task.reporter()).await,
            Role::Evaluator => peer::evaluate(channel, &print, &options, task.reporter()).await,
        }
    };
    plain(&task.run(run).await?)
}
