//! What a server allows its clients to ask for.

use serde::{Deserialize, Serialize};
use serde_json::json;
use veilprint_protocols::{
    Parameters, Plan, Query, Reveal, Strictness,
    calibration::{Calibrations, DEFAULT_RATE},
};

use crate::{Engine, Error, Recipients, codes, error::refuse, job::Job};

/// What a server allows. Shamir servers run nothing unless their policies are equal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Policy {
    /// The most that a run may reveal.
    pub reveal: Reveal,
    /// Who receives it.
    pub recipients: Recipients,
    /// The false match rate of the loosest threshold allowed. Parameters must then have a
    /// calibration, and an alignment comes only with a match. `None` lifts all three rules.
    pub max_false_match_rate: Option<f64>,
    /// Calibrations for the operator's own sensor, if any. Runs may then use no others.
    pub calibrations: Calibrations,
    /// The most bytes that one run may send, over all links.
    pub max_bytes: Option<u64>,
}

impl Default for Policy {
    /// Tells the client the decision alone, at no looser a threshold than the default.
    fn default() -> Policy {
        Policy {
            reveal: Reveal::Decision,
            recipients: Recipients::Client,
            max_false_match_rate: Some(DEFAULT_RATE),
            calibrations: Calibrations::default(),
            max_bytes: Some(1_000_000_000),
        }
    }
}

impl Policy {
    /// Allows everything, for development.
    pub fn open() -> Policy {
        Policy {
            reveal: Reveal::Alignment,
            max_false_match_rate: None,
            max_bytes: None,
            ..Policy::default()
        }
    }

    /// Fails unless clients may use `parameters`.
    pub(super) fn check_parameters(&self, parameters: &Parameters) -> Result<(), Error> {
        parameters.check()?;
        if self.max_false_match_rate.is_none() || self.calibrations.exact(parameters).is_some() {
            return Ok(());
        }
        let algorithm = parameters.algorithm();
        let problem = format!("the server has no calibration for these parameters of {algorithm}");
        refuse(
            codes::FORBIDDEN,
            format!("{problem}; use the defaults, or have its operator add one"),
        )
    }

    /// Closes the ways round the operator's thresholds, other than asking for a looser one.
    fn check_strictness(&self, query: &Query) -> Result<(), Error> {
        if self.max_false_match_rate.is_none() {
            return Ok(());
        }
        let own = &self.calibrations.0;
        if !own.is_empty() && !own.iter().any(|own| own.parameters == query.parameters) {
            let allowed = json!(own.iter().map(|own| &own.parameters).collect::<Vec<_>>());
            return refuse(
                codes::FORBIDDEN,
                format!("the server is calibrated only for {allowed}"),
            );
        }
        // With a free choice of threshold, a few decisions would give the score away.
        if self.reveal == Reveal::Decision
            && !matches!(query.strictness, None | Some(Strictness::Rate(_)))
        {
            return refuse(
                codes::FORBIDDEN,
                "the server sets its own thresholds; give a falseMatchRate",
            );
        }
        Ok(())
    }

    /// The job for `query`, on one entry or a search of `entries`, if it is allowed.
    pub(super) fn job(
        &self,
        engine: Engine,
        query: &Query,
        entries: Option<usize>,
    ) -> Result<Job, Error> {
        query.check()?;
        self.check_parameters(&query.parameters)?;
        self.check_strictness(query)?;
        let mut reveal = query.reveal.unwrap_or(self.reveal);
        if reveal > self.reveal {
            let most = json!(self.reveal);
            return refuse(
                codes::FORBIDDEN,
                format!("the server reveals no more than {most}; ask for that"),
            );
        }
        if entries.is_some() || !self.recipients.client() {
            reveal = reveal.min(Reveal::Score);
        }

        let (among, parameters) = (entries.unwrap_or(1), &query.parameters);
        let default_rate =
            self.max_false_match_rate.map_or(DEFAULT_RATE, |most| most.min(DEFAULT_RATE));
        let guarded = self.max_false_match_rate.is_some();
        let plan_at =
            |threshold| Plan { guarded, ..Plan::new(parameters.clone(), reveal, threshold) };
        let plan = plan_at(query.threshold(&self.calibrations, default_rate, among)?);
        if let Some(rate) = self.max_false_match_rate {
            let loosest = plan_at(self.calibrations.threshold(parameters, rate, among)?);
            if plan.threshold < loosest.threshold {
                let score = loosest.least_score();
                let rule =
                    format!("a falseMatchRate of {rate} or less, a threshold of {score} or more");
                return refuse(codes::FORBIDDEN, format!("the server allows only {rule}"));
            }
        }

        let job = Job { engine, plan, recipients: self.recipients, entries };
        job.check_budget(query.max_bytes, "your")?;
        job.check_budget(self.max_bytes, "the server's")?;
        Ok(job)
    }
}
