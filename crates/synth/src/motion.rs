//! Rigid motions, in the convention of a matcher's alignment.

use crate::Point;

/// A turn about the origin, counter-clockwise on screen, and then a shift.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion {
    /// Degrees.
    pub rotation: f64,
    /// Pixels to the right.
    pub dx: f64,
    /// Pixels down.
    pub dy: f64,
}

impl Motion {
    /// The alignment that moves one impression of a finger onto another, given the placement of
    /// each. It is true up to the skin's stretch, a few pixels.
    pub fn between(probe: Self, reference: Self) -> Self {
        let [dx, dy] = reference.apply(probe.inverse().apply([0.0, 0.0]));
        let rotation = libm::remainder(reference.rotation - probe.rotation, 360.0);
        Self { rotation, dx, dy }
    }

    /// Where a point goes.
    pub fn apply(self, [x, y]: Point) -> Point {
        let (sin, cos) = libm::sincos(self.rotation.to_radians());
        [x * cos + y * sin + self.dx, y * cos - x * sin + self.dy]
    }

    /// The motion that undoes this one.
    pub fn inverse(self) -> Self {
        let turn = Self { rotation: -self.rotation, ..Self::default() };
        let [dx, dy] = turn.apply([-self.dx, -self.dy]);
        Self { dx, dy, ..turn }
    }
}
