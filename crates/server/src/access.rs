//! What one client may do: its token's claims, and the limits on attempts.

use std::sync::Arc;

use veilprint_session::{
    Refusal, codes,
    server::{Operation, Permit},
};

use crate::{config::Limits, digest, now, store::Store, tokens::Claims};

/// A client's token, once it has been verified.
pub struct Token {
    claims: Claims,
    /// The name of its count of attempts.
    counter: String,
}

impl Token {
    pub fn new(token: &str, claims: Claims) -> Token {
        // Anyone can turn an ECDSA signature into a second valid one, so it is left out.
        let signed = token.rsplit_once('.').map_or(token, |(signed, _)| signed);
        Token { claims, counter: format!("token {}", digest(signed)) }
    }
}

pub struct Access {
    /// `None` on a server that asks for no tokens.
    pub token: Option<Token>,
    pub limits: Limits,
    pub store: Arc<Store>,
}

impl Access {
    /// Counts an attempt, and gives the seconds left in its window if it is one too many.
    fn exceeds(&self, counter: &str, most: u32, end: i64) -> Result<Option<i64>, Refusal> {
        if most == 0 {
            return Ok(None);
        }
        let (count, end) = self.store.count_attempt(counter, end)?;
        Ok((count > most.into()).then(|| end - now()))
    }
}

impl Permit for Access {
    fn subject(&self) -> Option<&str> {
        self.token.as_ref()?.claims.sub.as_deref()
    }

    fn authorise(&self, operation: Operation, id: Option<&str>) -> Result<(), Refusal> {
        let Limits { attempts_per_id, attempts_per_token, attempt_window_seconds, .. } =
            self.limits;
        let too_many = |problem: String| Err(Refusal::new(codes::TOO_MANY_ATTEMPTS, problem));
        if let Some(Token { claims, counter }) = &self.token {
            claims.check_expiry()?;
            claims.check_scope(operation.name())?;
            claims.check_id(id)?;
            // This count comes first, so that a spent token cannot use up an id's attempts.
            if matches!(operation, Operation::Verify | Operation::Identify)
                && self.exceeds(counter, attempts_per_token, claims.expiry() + 1)?.is_some()
            {
                let spent = format!("the token has had its {attempts_per_token} attempts");
                return too_many(format!("{spent}; get a new one"));
            }
        }
        if let (Operation::Verify, Some(id)) = (operation, id) {
            let end = now() + i64::from(attempt_window_seconds.0);
            if let Some(wait) = self.exceeds(&format!("id {}", digest(id)), attempts_per_id, end)? {
                let spent = format!("this id has had its {attempts_per_id} attempts");
                return too_many(format!("{spent}; try again in {wait} s"));
            }
        }
        Ok(())
    }
}
