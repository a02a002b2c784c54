//! The verdict on a scan, and what a user can do about it.

use std::fmt;
use std::ops::RangeInclusive;

use serde::Serialize;

use crate::ridges::{Areas, Feature, Ridges};

/// The clear area, in pixels, that earns a full score. Of all measures it best foretells a match.
const FULL_AREA: f32 = 80_000.0;
/// The number of repeatable minutiae that earns a full score.
const FULL_MINUTIAE: f32 = 25.0;
/// The lowest scores that are fair and good.
const FAIR: u8 = 40;
const GOOD: u8 = 60;
/// If less than this share of the print is clear, that matters more than its size.
const CLEAR_SHARE: f32 = 0.7;
/// The usual distance between a finger's ridges at 500 dpi, in pixels.
const PERIODS: RangeInclusive<f32> = 6.2..=13.5;

/// How good a scan is.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Quality {
    /// Whether to scan again.
    pub verdict: Verdict,
    /// From 0 to 100: how much the scan offers to match on.
    pub score: u8,
    /// What most holds the scan back, unless it is good.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<Problem>,
    /// The problem and its remedy, as a sentence to show the user.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
}

/// Whether to scan again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Scan again: the right finger may well fail to match.
    Poor,
    /// Usable as a probe, but enrol a better scan if there is one to be had.
    Fair,
    /// Fit for any use.
    Good,
}

/// What is wrong with a scan. It displays as the cause and the remedy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Problem {
    /// Little of the finger is in the image.
    SmallArea,
    /// The ridges are faint, broken or smudged.
    UnclearRidges,
    /// The ridges are too wide or too narrow for the assumed resolution.
    WrongResolution,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SmallArea => {
                "too little of the finger shows; lay its pad flat on the middle of the sensor \
                 and scan again"
            }
            Self::UnclearRidges => {
                "the ridges are faint or smudged; wipe the finger and the sensor, press evenly \
                 and scan again"
            }
            Self::WrongResolution => {
                "the ridges are not spaced like a finger's at this resolution; give the scan's \
                 true dpi"
            }
        })
    }
}

impl Quality {
    pub(crate) fn assess(ridges: &Ridges, minutiae: &[Feature]) -> Self {
        let Areas { whole, clear } = ridges.areas();
        let repeatable: f32 = minutiae.iter().map(|minutia| minutia.reliability).sum();
        let share = (clear / FULL_AREA).min(repeatable / FULL_MINUTIAE).min(1.0);
        let (share, problem) = if !PERIODS.contains(&ridges.period) {
            (0.0, Problem::WrongResolution)
        } else if clear < CLEAR_SHARE * whole {
            (share, Problem::UnclearRidges)
        } else {
            (share, Problem::SmallArea)
        };
        let score = (100.0 * share).round() as u8;
        let verdict = match score {
            ..FAIR => Verdict::Poor,
            FAIR..GOOD => Verdict::Fair,
            GOOD.. => Verdict::Good,
        };
        let problem = (verdict != Verdict::Good).then_some(problem);
        Self { verdict, score, problem, advice: problem.map(sentence) }
    }
}

fn sentence(problem: Problem) -> String {
    let mut text = format!("{problem}.");
    text[..1].make_ascii_uppercase();
    text
}
