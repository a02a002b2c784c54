//! The control messages between a client and a server, which are JSON.
//!
//! A connection opens with [`Hello`] and [`Reply::Welcome`]. Each [`Request`] is then answered
//! with `Ready` or `Accepted`, binary messages of lengths that both sides know follow, and `Done`
//! ends it. `Refused` may stand in place of any reply, and ends the connection.

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use veilprint_circuit::engine::Channel;
use veilprint_protocols::{Parameters, Plan, Query, search::MAX_ID_BYTES};

use crate::{Error, Recipients, Refusal, codes, error::refuse};

/// The version of the messages and of the engines' wire formats.
pub const PROTOCOL: u32 = 1;

/// A template is padded to a multiple of this many bytes, which holds a thousand minutiae, so
/// that its size says nothing of the print.
pub(crate) const TEMPLATE_BLOCK: usize = 128 * 1024;

/// A random name by which Shamir servers find each other's side of one request.
pub type RunId = [u8; 16];

/// The client's first message. Later versions keep `protocol` and may add fields.
#[derive(Serialize, Deserialize)]
pub struct Hello {
    /// The client's [`PROTOCOL`].
    pub protocol: u32,
    /// What the client may do.
    pub token: Option<String>,
}

/// A [`Hello`] that also offers so many strands for a garbled search.
#[derive(Serialize)]
pub(crate) struct Offer {
    #[serde(flatten)]
    pub hello: Hello,
    pub strands: usize,
}

/// How many strands a client offers. A garbling server that takes more than one says how many in
/// this form, before its welcome. Where either side says nothing, there is one.
#[derive(Serialize, Deserialize)]
pub(crate) struct Strands {
    pub strands: usize,
}

/// What a server is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Role {
    /// It garbles, and holds its gallery in the clear.
    Garbler,
    /// It is one of several that hold shares.
    Shamir {
        /// Which one, from 0.
        party: usize,
        /// How many there are.
        parties: usize,
    },
}

/// What a client asks of every server.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    /// The request's name.
    #[serde(with = "hex")]
    pub run: RunId,
    /// The replica of each party that this client is connected to.
    pub replicas: Vec<String>,
    /// What to do.
    pub task: Task,
}

/// The substance of a [`Request`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub enum Task {
    /// Store a print under an id, in place of any earlier one.
    Enroll(String, Upload),
    /// Compare a probe with the print under an id.
    Verify(String, Query),
    /// Compare a probe with every print.
    Identify(Query),
    /// Delete the print under an id.
    Remove(String),
}

/// What follows a request to enrol.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Upload {
    /// A template as JSON, padded to this many blocks.
    Template(u8),
    /// Shares of the print, as each of these matchers prepares it.
    Shares(Vec<Parameters>),
}

/// What a server says.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Reply {
    /// The server's role, and the name of this replica of it.
    Welcome(Role, String),
    /// Send the upload.
    Ready,
    /// The comparison or search goes ahead on these terms.
    Accepted(Terms),
    /// This many thousandths of the servers' work are done.
    Progress(u16),
    /// The work is done. Any outputs for the client follow.
    Done(Receipt),
    /// The server will not go on.
    Refused(Refusal),
}

/// Everything public about a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Terms {
    /// What is computed and revealed.
    pub plan: Plan,
    /// To whom.
    pub recipients: Recipients,
    /// The size of the gallery, in a search.
    pub entries: Option<usize>,
    /// A digest of the circuit as the sender built it.
    pub digest: String,
}

/// How a request ended.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Receipt {
    /// The name of the server's copy of the result, if it keeps one.
    pub result_id: Option<String>,
    /// How many entries a search passed over.
    pub skipped: usize,
    /// Whether a removal found anything.
    pub removed: bool,
}

/// Reads a control message.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    // Only the position is reported: the message may hold a token, or be a stray share.
    serde_json::from_slice(bytes).map_err(|error| {
        format!("a message is malformed or out of order at byte {}", error.column())
    })
}

pub(crate) fn encode(message: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(message).expect("messages are plain data")
}

pub(crate) async fn send(channel: &mut Channel, message: &impl Serialize) -> Result<(), Error> {
    Ok(channel.send(encode(message)).await?)
}

pub(crate) async fn receive<T: DeserializeOwned>(channel: &mut Channel) -> Result<T, Error> {
    let bytes = channel.receive().await?;
    read(channel, &bytes)
}

/// Reads a control message that came over `channel`.
pub(crate) fn read<T: DeserializeOwned>(channel: &Channel, bytes: &[u8]) -> Result<T, Error> {
    Ok(decode(bytes).map_err(|problem| channel.violation(problem))?)
}

/// Fails unless `id` can name an enrolment.
pub fn check_id(id: &str) -> Result<(), Error> {
    if (1..=MAX_ID_BYTES).contains(&id.len()) && !id.contains(char::is_control) {
        return Ok(());
    }
    let rule = format!("an id is 1 to {MAX_ID_BYTES} bytes of text, with no control characters");
    refuse(codes::INVALID_ID, rule)
}

/// Fails unless `theirs` is our [`PROTOCOL`], naming the side to update.
pub(crate) fn check_protocol(theirs: u32, them: &str, us: &str) -> Result<(), Error> {
    if theirs == PROTOCOL {
        return Ok(());
    }
    let older = if theirs < PROTOCOL { them } else { us };
    let problem = format!("{them} speaks protocol {theirs} and {us} {PROTOCOL}; update {older}");
    refuse(codes::VERSION_MISMATCH, problem)
}
