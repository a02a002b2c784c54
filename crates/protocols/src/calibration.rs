//! Thresholds for false match rates, as measured on sets of real prints.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::{Algorithm, Error, Parameters};

/// The false match rate when the caller names none.
pub const DEFAULT_RATE: f64 = 0.001;

/// The rates that a calibration offers, as far as its data reach.
const RATES: [f64; 13] =
    [0.1, 0.05, 0.02, 0.01, 5e-3, 2e-3, 1e-3, 5e-4, 2e-4, 1e-4, 5e-5, 2e-5, 1e-5];

/// A rate is offered only if the data would show this many false matches at it.
const FEWEST_FALSE_MATCHES: f64 = 5.0;

/// How many of a calibration's lowest rates give the slope of its tail: two decades.
const TAIL: usize = 7;

static BUILT_IN: LazyLock<Vec<Calibration>> = LazyLock::new(|| {
    let lines = Algorithm::ALL.iter().flat_map(|algorithm| algorithm.calibrations().lines());
    lines.map(|line| serde_json::from_str(line).expect("a test reads these files")).collect()
});

/// The thresholds of one matcher with one set of parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Calibration {
    /// What was measured.
    pub parameters: Parameters,
    /// How many pairs of different fingers were compared.
    pub impostors: usize,
    /// False match rates, falling, each with the least matching score that keeps to it.
    pub thresholds: Vec<(f64, f64)>,
}

impl Calibration {
    /// Finds the thresholds from the impostor scores of one or more sensors.
    ///
    /// A threshold keeps to its rate over all pairs, and to twice the rate on each sensor, so that
    /// a large set cannot hide a small one.
    pub fn measure(parameters: Parameters, sensors: &[Vec<f64>]) -> Calibration {
        let falling = |mut scores: Vec<f64>| {
            scores.sort_by(|a, b| b.total_cmp(a));
            scores
        };
        let all = falling(sensors.concat());
        let sensors: Vec<Vec<f64>> = sensors.iter().cloned().map(falling).collect();
        let impostors = all.len();
        // The highest score that must not match.
        let refused = |scores: &[f64], rate: f64| {
            scores.get((rate * scores.len() as f64 * (1.0 + 1e-9)) as usize).copied()
        };
        let threshold = |rate: f64| {
            let each = sensors.iter().filter_map(|scores| refused(scores, 2.0 * rate));
            let score = each.fold(refused(&all, rate)?, f64::max) + parameters.score_unit();
            score.is_finite().then_some((rate, score))
        };
        let supported = |&rate: &f64| rate * impostors as f64 >= FEWEST_FALSE_MATCHES;
        let thresholds = RATES.into_iter().filter(supported).filter_map(threshold).collect();
        Calibration { parameters, impostors, thresholds }
    }

    /// The least matching score at which a stranger matches any of `entries` references at `rate`.
    ///
    /// Each comparison then needs `rate / entries`. Where that is beyond the data, the threshold
    /// follows the slope of the measured tail against the logarithm of the rate.
    pub fn threshold(&self, rate: f64, entries: usize) -> Result<f64, Error> {
        let tail = &self.thresholds[self.thresholds.len().saturating_sub(TAIL)..];
        let &[(high_rate, low_score), .., (lowest, score)] = tail else {
            return Err(Error::Option("the calibration has too few rates; use more prints".into()));
        };
        if rate < lowest {
            return Err(Error::UnsupportedRate { asked: rate, lowest });
        }
        let each = rate / entries.max(1) as f64;
        let slope = (score - low_score) / libm::log(high_rate / lowest);
        let measured = self.thresholds.iter().find(|(offered, _)| *offered <= each * (1.0 + 1e-9));
        Ok(measured.map_or(score + slope * libm::log(lowest / each), |&(_, score)| score))
    }
}

/// The built-in calibrations, and any that take their place.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Calibrations(pub Vec<Calibration>);

impl Calibrations {
    /// Every calibration, those that take precedence first.
    pub fn iter(&self) -> impl Iterator<Item = &Calibration> {
        self.0.iter().chain(&*BUILT_IN)
    }

    /// The calibration that was measured with exactly these parameters.
    pub fn exact(&self, parameters: &Parameters) -> Option<&Calibration> {
        self.iter().find(|calibration| calibration.parameters == *parameters)
    }

    /// As [`Calibration::threshold`]. Parameters that were never measured borrow the algorithm's
    /// calibration of the nearest size, so their rate is only a guide.
    pub fn threshold(
        &self,
        parameters: &Parameters,
        rate: f64,
        entries: usize,
    ) -> Result<f64, Error> {
        let algorithm = parameters.algorithm();
        let size = |of: &Parameters| of.fields().get("maxMinutiae").and_then(|size| size.as_u64());
        let gap = |other: &&Calibration| Some(size(&other.parameters)?.abs_diff(size(parameters)?));
        let nearest =
            || self.iter().filter(|c| c.parameters.algorithm() == algorithm).min_by_key(gap);
        let missing = || Error::Option(format!("{algorithm} has no calibration; give a threshold"));
        self.exact(parameters).or_else(nearest).ok_or_else(missing)?.threshold(rate, entries)
    }
}
