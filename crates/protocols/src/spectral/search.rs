//! Finding the rotation with the best score.

use serde::{Deserialize, Serialize};
use veilprint_circuit::{
    Lanes, Word,
    blocks::{argmax, lookup},
};

/// How to look for the best rotation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RotationSearch {
    /// Compare the scores of all rotations.
    Exhaustive,
    /// The paper's search: the best of a few far apart, then of it and its two neighbours at a
    /// third of the distance, and so on. It can miss a narrow peak.
    Logarithmic,
}

impl RotationSearch {
    /// How many rotations to score, to cover `reach` steps either way.
    pub(super) fn candidates(self, reach: usize) -> usize {
        (2 * reach + 1).next_multiple_of(self.first_stride(reach))
    }

    /// The best of `scores` that the search meets, and its index.
    pub(super) fn best(self, scores: &Word, reach: usize) -> (Word, Word) {
        // The middle score of each stretch of `stride` rotations.
        let middles = |stride: usize| scores.gather((stride / 2..scores.lanes()).step_by(stride));
        let mut stride = self.first_stride(reach);
        let (mut best, mut stretch) = argmax(&middles(stride), 1);
        while stride > 1 {
            stride /= 3;
            let third_of =
                |third| middles(stride).gather((third..scores.lanes() / stride).step_by(3));
            let (left, right) = lookup(&(third_of(0), third_of(2)), &stretch);
            let third;
            (best, third) = argmax(&Word::concat(&[left, best, right]), 1);
            stretch = stretch * 3 + third;
        }
        (best, stretch)
    }

    /// The largest power of three that leaves at least two stretches.
    fn first_stride(self, reach: usize) -> usize {
        match self {
            RotationSearch::Exhaustive => 1,
            RotationSearch::Logarithmic => 3usize.pow(reach.max(1).ilog(3)),
        }
    }
}
