//! Smooth noise over the plane: random values on a lattice, blended in between.

use crate::Point;
use crate::random::Random;

/// The lattice repeats after this many points.
const SIDE: usize = 128;

pub(crate) struct Texture {
    lattice: Vec<f64>,
    grain: f64,
}

impl Texture {
    /// Noise whose blotches are about `grain` pixels wide.
    pub fn new(random: &mut Random, grain: f64) -> Self {
        Self { lattice: (0..SIDE * SIDE).map(|_| random.within(1.0)).collect(), grain }
    }

    /// A value from -1 to 1.
    pub fn at(&self, [x, y]: Point) -> f64 {
        // A slanted lattice does not show as rows and columns.
        let place = [0.8 * x + 0.6 * y, 0.8 * y - 0.6 * x].map(|value| value / self.grain);
        let [column, row] = place.map(|value| value.floor().rem_euclid(SIDE as f64) as usize);
        let corner =
            |(right, down)| self.lattice[(row + down) % SIDE * SIDE + (column + right) % SIDE];
        blend(
            [(0, 0), (1, 0), (0, 1), (1, 1)].map(corner),
            place.map(|value| ease(value - value.floor())),
        )
    }
}

/// Interpolates between the corners of a square, given row by row.
pub(crate) fn blend([a, b, c, d]: [f64; 4], [across, down]: Point) -> f64 {
    let (top, bottom) = (a + (b - a) * across, c + (d - c) * across);
    top + (bottom - top) * down
}

/// Rises smoothly from 0 to 1 as its argument does, and is level outside that.
pub(crate) fn ease(value: f64) -> f64 {
    let value = value.clamp(0.0, 1.0);
    value * value * (3.0 - 2.0 * value)
}
