//! The client's side of an enrolment.

use veilprint_circuit::{Owner, engine::Cost};
use veilprint_protocols::{Algorithm, Error as MatcherError, Options, Parameters};
use veilprint_shamir::deal;
use veilprint_template::{Format, Template};

use super::connection::{Connection, reply, unexpected};
use crate::{
    Engine, Enrolled, Error, Progress,
    message::{Reply, TEMPLATE_BLOCK, Upload},
};

/// Whether `options` are for one matcher, and not for every one.
pub(super) fn names_matcher(options: &Options) -> bool {
    options.algorithm.is_some() || options.calibration.is_some() || !options.parameters.is_empty()
}

/// An enrolment that is ready to send.
pub(super) struct Parcel {
    engine: Engine,
    /// The matchers that it can serve.
    matchers: Vec<Parameters>,
    /// What each server receives.
    parts: Vec<Vec<u8>>,
}

impl Parcel {
    pub fn new(engine: Engine, reference: &Template, options: &Options) -> Result<Parcel, Error> {
        let candidates = match names_matcher(options) {
            true => vec![options.clone()],
            false => Algorithm::ALL
                .iter()
                .map(|&a| Options { algorithm: Some(a), ..options.clone() })
                .collect(),
        };
        let mut prepared = Vec::new();
        for (index, options) in candidates.iter().enumerate() {
            let input =
                options.matcher().and_then(|m| Ok((m.prepare(Owner::Reference, reference)?, m)));
            match input {
                // Beyond the default algorithm, a plain enrolment serves those that it can.
                Err(MatcherError::NeedsImage | MatcherError::Option(_)) if index > 0 => {}
                input => prepared.push(input?),
            }
        }

        let parts = if let Engine::Shamir(committee) = engine {
            let mut parts = vec![Vec::new(); committee.parties()];
            for (input, matcher) in &prepared {
                let program = matcher.score_program(committee.target());
                let shares = deal(committee, &program.reference, &input.columns)?;
                parts.iter_mut().zip(shares).for_each(|(part, share)| part.extend(share));
            }
            parts
        } else {
            let mut json = veilprint_template::write(reference, Format::Json)?;
            json.resize(json.len().next_multiple_of(TEMPLATE_BLOCK), b' ');
            vec![json]
        };
        Ok(Parcel {
            engine,
            matchers: prepared.into_iter().map(|(_, matcher)| matcher).collect(),
            parts,
        })
    }

    pub fn upload(&self) -> Upload {
        match self.engine {
            Engine::Shamir(_) => Upload::Shares(self.matchers.clone()),
            _ => Upload::Template((self.parts[0].len() / TEMPLATE_BLOCK) as u8),
        }
    }

    /// Sends the parts to servers whose `replies` say that they are ready for them.
    pub async fn deliver(
        &self,
        connection: &mut Connection,
        replies: &[Reply],
    ) -> Result<Enrolled, Error> {
        connection
            .with_each(async |party, channel| {
                let Reply::Ready = replies[party] else { return Err(unexpected(channel)) };
                channel.send_all(self.parts[party].clone()).await?;
                match reply(channel, &Progress::none()).await? {
                    Reply::Done(_) => Ok(()),
                    _ => Err(unexpected(channel)),
                }
            })
            .await?;
        let algorithms = self.matchers.iter().map(Parameters::algorithm).collect();
        Ok(Enrolled {
            algorithms,
            cost: Cost { bytes: connection.traffic(), rounds: 4, and_gates: 0 },
        })
    }
}
