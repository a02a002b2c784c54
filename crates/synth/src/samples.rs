//! The prints that are shipped in `samples/`.

use crate::{Finger, Motion, Pattern};

/// A finger in `samples/`.
pub struct Sample {
    /// Its files are called `name_1`, `name_2` and so on.
    pub name: &'static str,
    seed: u64,
    pattern: Pattern,
    /// The [`placement`](Finger::placement) of each impression, from the first.
    pub placements: &'static [Motion],
}

impl Sample {
    /// The finger itself.
    pub fn finger(&self) -> Finger {
        Finger::with_pattern(self.seed, self.pattern)
    }
}

/// Every finger in `samples/`.
pub const SAMPLES: [Sample; 3] = [
    Sample {
        name: "loop",
        seed: 7,
        pattern: Pattern::Loop,
        placements: &[at(0.0, 156.0, 200.0), at(-10.0, 168.0, 190.0), at(60.0, 160.0, 204.0)],
    },
    Sample {
        name: "whorl",
        seed: 8,
        pattern: Pattern::Whorl,
        placements: &[at(0.0, 164.0, 196.0), at(12.0, 154.0, 208.0)],
    },
    Sample {
        name: "arch",
        seed: 3,
        pattern: Pattern::TentedArch,
        placements: &[at(0.0, 160.0, 204.0), at(-7.0, 150.0, 192.0)],
    },
];

const fn at(rotation: f64, dx: f64, dy: f64) -> Motion {
    Motion { rotation, dx, dy }
}
