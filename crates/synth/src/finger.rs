//! What stays the same from one impression to the next.

use crate::flow::Flow;
use crate::random::{Purpose, Random};
use crate::{HEIGHT, Motion, Pattern, WIDTH};

/// Half the width and height of the skin that can reach the scanner.
pub(crate) const REACH: [f64; 2] = [200.0, 240.0];

/// A finger, wholly decided by its seed.
#[derive(Clone, Debug)]
pub struct Finger {
    pub(crate) seed: u64,
    pub(crate) flow: Flow,
}

impl Finger {
    /// A finger of any pattern, each about as common as it is in people.
    pub fn new(seed: u64) -> Self {
        let pattern = match Random::new(seed, Purpose::Pattern).between(0.0, 1.0) {
            ..0.64 => Pattern::Loop,
            ..0.94 => Pattern::Whorl,
            _ => Pattern::TentedArch,
        };
        Self::with_pattern(seed, pattern)
    }

    /// A finger of the given pattern.
    pub fn with_pattern(seed: u64, pattern: Pattern) -> Self {
        let flow = Flow::new(pattern, &mut Random::new(seed, Purpose::Flow));
        Self { seed, flow }
    }

    /// Where the finger lies in an impression: the motion from its own frame, whose origin is the
    /// middle of its pad, to the scan's. Two placements differ by at most 15 degrees.
    pub fn placement(&self, impression: u32) -> Motion {
        let mut random = Random::new(self.seed, Purpose::Placement(impression));
        Motion {
            rotation: random.within(7.5),
            dx: f64::from(WIDTH) / 2.0 + random.within(18.0),
            dy: f64::from(HEIGHT) / 2.0 + random.within(18.0),
        }
    }
}
