//! Why an operation failed.

use serde::{Deserialize, Serialize};
use veilprint_circuit::engine::{self, Fault};

/// The codes of the errors that arise between parties.
pub mod codes {
    /// A connection could not be made, or broke.
    pub const CONNECTION_FAILED: &str = "connection-failed";
    /// The other side hung up.
    pub const CONNECTION_CLOSED: &str = "connection-closed";
    /// The other side was silent for too long.
    pub const TIMEOUT: &str = "timeout";
    /// A Shamir server lost touch with another.
    pub const SERVER_UNREACHABLE: &str = "server-unreachable";
    /// A message was malformed or out of order.
    pub const PROTOCOL_ERROR: &str = "protocol-error";
    /// The two sides are of releases that cannot work together.
    pub const VERSION_MISMATCH: &str = "version-mismatch";
    /// Two sides want different parameters, or an enrolment was prepared with others.
    pub const PARAMETER_MISMATCH: &str = "parameter-mismatch";
    /// Shamir servers disagree on their policy or on the request.
    pub const POLICY_MISMATCH: &str = "policy-mismatch";
    /// The URLs are not one garbling server or one whole set of Shamir servers.
    pub const INVALID_SERVERS: &str = "invalid-servers";
    /// The id is empty, too long, or holds a control character.
    pub const INVALID_ID: &str = "invalid-id";
    /// Nothing is enrolled under the id.
    pub const UNKNOWN_ID: &str = "unknown-id";
    /// The token is missing or not valid.
    pub const UNAUTHORIZED: &str = "unauthorized";
    /// The token was valid, and is no longer.
    pub const TOKEN_EXPIRED: &str = "token-expired";
    /// The token or the server's policy does not allow the request.
    pub const FORBIDDEN: &str = "forbidden";
    /// There were too many attempts for the id or the token.
    pub const TOO_MANY_ATTEMPTS: &str = "too-many-attempts";
    /// The run would cost more than the caller or the server allows.
    pub const OVER_BUDGET: &str = "over-budget";
    /// The server is full, or shutting down.
    pub const UNAVAILABLE: &str = "unavailable";
    /// The server's gallery cannot be read or written.
    pub const STORAGE: &str = "storage";
    /// A fault that no input should cause.
    pub const INTERNAL: &str = "internal";
}

/// A reason not to go on, in a form that can be sent. It holds no secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct Refusal {
    /// A stable name for the kind of reason, such as one of [`codes`].
    pub code: String,
    /// The cause and the remedy.
    pub message: String,
}

impl Refusal {
    /// A refusal with this code and message.
    pub fn new(code: &str, message: impl Into<String>) -> Refusal {
        Refusal { code: code.into(), message: message.into() }
    }
}

/// Why an operation failed. No message holds a secret.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The options or a print do not suit the matcher.
    #[error(transparent)]
    Matcher(#[from] veilprint_protocols::Error),
    /// A channel or the secure computation failed.
    #[error(transparent)]
    Engine(#[from] engine::Error),
    /// This side will not go on.
    #[error(transparent)]
    Refusal(#[from] Refusal),
    /// A server will not go on.
    #[error("{server}: {refusal}")]
    Refused {
        /// Which one.
        server: String,
        /// Its reason.
        refusal: Refusal,
    },
}

impl Error {
    /// A stable name for the kind of error, for programs to act on.
    pub fn code(&self) -> &str {
        match self {
            Error::Matcher(error) => error.code(),
            Error::Engine(engine::Error::Link { fault, .. }) => match fault {
                Fault::Closed => codes::CONNECTION_CLOSED,
                Fault::TimedOut => codes::TIMEOUT,
                Fault::Violation(_) => codes::PROTOCOL_ERROR,
                Fault::Failed(_) => codes::CONNECTION_FAILED,
            },
            Error::Engine(engine::Error::Protocol { .. }) => codes::PROTOCOL_ERROR,
            Error::Engine(_) => codes::INTERNAL,
            Error::Refusal(refusal) | Error::Refused { refusal, .. } => &refusal.code,
        }
    }

    /// The error for a connection to `peer` that could not be made.
    pub fn link(peer: impl Into<String>, fault: Fault) -> Error {
        engine::Error::Link { peer: peer.into(), fault }.into()
    }
}

impl From<veilprint_template::Error> for Error {
    fn from(error: veilprint_template::Error) -> Error {
        Error::Matcher(error.into())
    }
}

/// Fails with a [`Refusal`].
pub(crate) fn refuse<T>(code: &str, message: impl Into<String>) -> Result<T, Error> {
    Err(Refusal::new(code, message).into())
}
