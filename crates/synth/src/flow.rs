//! Which way the ridges run: the zero-pole model of Sherlock and Monro, in which the flow turns
//! half a circle around each core and half a circle back around each delta.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::Point;
use crate::random::Random;

/// The class of a finger's ridge pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// Ridges that enter from one side and turn back.
    Loop,
    /// Ridges that circle the centre.
    Whorl,
    /// Ridges that cross the finger and rise steeply in the middle.
    TentedArch,
}

/// A ridge flow, in a frame whose origin is the middle of the finger's pad.
#[derive(Clone, Debug)]
pub(crate) struct Flow {
    pub cores: Vec<Point>,
    deltas: Vec<Point>,
    /// How strongly the upper ridges follow the round of the fingertip, in radians.
    dome: f64,
}

impl Flow {
    pub fn new(pattern: Pattern, random: &mut Random) -> Self {
        let side = if random.chance(0.5) { 1.0 } else { -1.0 };
        let core = [random.within(20.0), random.between(-55.0, -15.0)];
        let mut beside = |across: [f64; 2], down: [f64; 2]| {
            let x = core[0] + side * random.between(across[0], across[1]);
            [x, core[1] + random.between(down[0], down[1])]
        };
        let (cores, deltas) = match pattern {
            Pattern::Loop => (vec![core], vec![beside([55.0, 115.0], [85.0, 145.0])]),
            Pattern::TentedArch => (vec![core], vec![beside([0.0, 10.0], [45.0, 85.0])]),
            Pattern::Whorl => (
                vec![core, beside([0.0, 22.0], [20.0, 55.0])],
                vec![
                    beside([100.0, 145.0], [110.0, 155.0]),
                    beside([-140.0, -90.0], [110.0, 155.0]),
                ],
            ),
        };
        // A whorl's two cores already round the flow above them.
        let dome = random.between(0.25, 0.5) + if pattern == Pattern::Whorl { 0.0 } else { 0.35 };
        Self { cores, deltas, dome }
    }

    /// The ridges' angle at a point, in radians, up to a half turn.
    pub fn angle(&self, [x, y]: Point) -> f64 {
        let bearings = |points: &[Point]| -> f64 {
            points.iter().map(|from| libm::atan2(from[1] - y, x - from[0])).sum()
        };
        let squash = |value: f64| value / (1.0 + value * value).sqrt();
        let across = squash((x - self.cores[0][0]) / 100.0);
        let upper = 0.5 - 0.5 * squash((y - 40.0) / 70.0);
        (bearings(&self.cores) - bearings(&self.deltas)) / 2.0 - self.dome * across * upper
    }

    /// Of the two ways straight across the ridges at a point, the one nearer to `heading`.
    pub fn across(&self, point: Point, heading: f64) -> f64 {
        heading + libm::remainder(self.angle(point) + FRAC_PI_2 - heading, PI)
    }
}
