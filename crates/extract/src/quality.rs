//! The verdict on a scan, and what a user can do about it.

use std::fmt;

use serde::Serialize;
use veilprint_template::Minutia;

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
    /// Scan again: the right finger will often fail to match.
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
    pub(crate) fn assess(minutiae: &[Minutia]) -> Self {
        let reliable = minutiae.iter().filter(|m| m.quality >= Some(30)).count();
        let score = (reliable * 3).min(100) as u8;
        let verdict = match score {
            ..30 => Verdict::Poor,
            30..50 => Verdict::Fair,
            _ => Verdict::Good,
        };
        let problem = (verdict != Verdict::Good).then_some(Problem::UnclearRidges);
        Self {
            verdict,
            score,
            problem,
            advice: problem.map(sentence),
        }
    }
}

fn sentence(problem: Problem) -> String {
    let mut text = format!("{problem}.");
    text[..1].make_ascii_uppercase();
    text
}
