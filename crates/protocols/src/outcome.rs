//! What a comparison tells its recipient.

use serde::{Deserialize, Serialize};

/// How much of a comparison is opened. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reveal {
    /// Whether the score reached the threshold.
    Decision,
    /// The score.
    Score,
    /// How the probe lies on the reference, and which of the probe's minutiae matched.
    Alignment,
}

/// The motion that puts the probe onto the reference:
/// `x' = x cos r + y sin r + dx`, `y' = -x sin r + y cos r + dy`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alignment {
    /// Degrees counter-clockwise on screen, from -180 to 180.
    pub rotation: f64,
    /// Pixels to the right, unless the matcher finds only the rotation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dx: Option<f64>,
    /// Pixels down, unless the matcher finds only the rotation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dy: Option<f64>,
}

impl Alignment {
    /// A turn by `degrees`, with no word on the shift.
    pub fn turn(degrees: f64) -> Alignment {
        Alignment { rotation: 180.0 - (180.0 - degrees).rem_euclid(360.0), dx: None, dy: None }
    }

    /// The motion that turns by `degrees` and takes the probe's point `from` to the point `to`.
    pub fn taking(degrees: f64, from: [f64; 2], to: [f64; 2]) -> Alignment {
        let turn = Alignment::turn(degrees);
        let [x, y] = turn.apply(from);
        Alignment { dx: Some(to[0] - x), dy: Some(to[1] - y), ..turn }
    }

    /// Where a point of the probe lands.
    pub fn apply(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let (sin, cos) = libm::sincos(self.rotation.to_radians());
        [x * cos + y * sin + self.dx.unwrap_or(0.0), y * cos - x * sin + self.dy.unwrap_or(0.0)]
    }
}

/// The opened result of a comparison or a search. What was not revealed is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Outcome {
    /// Whether the score reached the threshold.
    #[serde(rename = "match", skip_serializing_if = "Option::is_none")]
    pub is_match: Option<bool>,
    /// The best entry of a search, if it reached the threshold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// How alike the prints are, on the algorithm's own scale.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score: Option<f64>,
    /// The least score that is a match.
    pub threshold: f64,
    /// How the probe lies on the reference.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alignment: Option<Alignment>,
    /// The indices of the probe's minutiae that matched, in rising order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matched: Option<Vec<usize>>,
    /// How many of the probe's minutiae matched.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matched_count: Option<usize>,
}
