//! Error rates from scores.

use serde::Serialize;

use crate::Pair;

/// The scores of a set of comparisons. A score at or above a threshold is a match.
pub struct Scores {
    genuine: Vec<f64>,
    impostor: Vec<f64>,
}

/// The accuracy of a matcher on one set. Rates are fractions.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    /// How many pairs were of one finger.
    pub genuine: usize,
    /// How many were of two.
    pub impostor: usize,
    /// The rate at which false matches and false non-matches are equally likely.
    pub eer: f64,
    /// The least false non-match rate with at most 0.1% false matches.
    pub fnmr_at_fmr1000: f64,
    /// The false match rate at the threshold.
    pub fmr_at_default: f64,
    /// The false non-match rate at the threshold.
    pub fnmr_at_default: f64,
}

impl Scores {
    /// Sorts the score of each of `pairs` by its kind.
    pub fn new(pairs: &[Pair], scores: &[f64]) -> Scores {
        let [genuine, impostor] = [true, false].map(|kind| {
            let of_kind = pairs.iter().zip(scores).filter(|(pair, _)| pair.genuine == kind);
            let mut scores: Vec<f64> = of_kind.map(|(_, &score)| score).collect();
            scores.sort_by(f64::total_cmp);
            scores
        });
        Scores { genuine, impostor }
    }

    /// The scores of the pairs of different fingers, rising.
    pub fn impostor(&self) -> &[f64] {
        &self.impostor
    }

    /// The false match rate and false non-match rate at `threshold`.
    pub fn errors_at(&self, threshold: f64) -> (f64, f64) {
        let below = |scores: &[f64]| scores.partition_point(|&score| score < threshold);
        let false_matches = self.impostor.len() - below(&self.impostor);
        let share = |count: usize, of: &[f64]| count as f64 / of.len().max(1) as f64;
        (share(false_matches, &self.impostor), share(below(&self.genuine), &self.genuine))
    }

    /// Both error rates at every threshold that makes a difference, from the loosest.
    pub fn curve(&self) -> Vec<(f64, f64)> {
        let mut thresholds = [&self.genuine[..], &self.impostor, &[f64::INFINITY]].concat();
        thresholds.sort_by(f64::total_cmp);
        thresholds.dedup();
        thresholds.into_iter().map(|threshold| self.errors_at(threshold)).collect()
    }

    /// The summary, with `threshold` as the one in use.
    pub fn report(&self, threshold: f64) -> Report {
        let curve = self.curve();
        // The rates cross between two thresholds; a straight line joins them.
        let after = curve.partition_point(|(fmr, fnmr)| fmr > fnmr);
        let ((fmr, fnmr), (next_fmr, next_fnmr)) = (curve[after.saturating_sub(1)], curve[after]);
        let (lead, lag) = (fmr - fnmr, next_fnmr - next_fmr);
        let eer = fmr + (next_fmr - fmr) * lead / (lead + lag).max(f64::MIN_POSITIVE);
        let (fmr_at_default, fnmr_at_default) = self.errors_at(threshold);
        Report {
            genuine: self.genuine.len(),
            impostor: self.impostor.len(),
            eer,
            fnmr_at_fmr1000: curve[curve.partition_point(|&(fmr, _)| fmr > 0.001)].1,
            fmr_at_default,
            fnmr_at_default,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scores(genuine: &[f64], impostor: &[f64]) -> Scores {
        Scores { genuine: genuine.to_vec(), impostor: impostor.to_vec() }
    }

    #[test]
    fn rates_match_a_count_by_hand() {
        let report = scores(&[2.5, 5.0, 6.0, 7.0], &[1.0, 2.0, 2.2, 5.5]).report(2.2);
        assert_eq!((report.eer, report.fnmr_at_fmr1000), (0.25, 0.5));
        assert_eq!((report.fmr_at_default, report.fnmr_at_default), (0.5, 0.0));
    }

    #[test]
    fn equal_error_spans_perfect_to_useless() {
        assert_eq!(scores(&[3.0, 4.0], &[1.0, 2.0]).report(0.0).eer, 0.0);
        assert_eq!(scores(&[1.0, 1.0], &[1.0, 1.0]).report(0.0).eer, 0.5);
        assert_eq!(scores(&[1.0, 2.0], &[3.0, 4.0]).report(0.0).eer, 1.0);
    }
}
