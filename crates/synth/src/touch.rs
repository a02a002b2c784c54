//! One touch of the scanner: which skin meets the glass, and how it stretches.

use std::f64::consts::TAU;

use crate::random::{Purpose, Random};
use crate::{Finger, Motion, Point, direction};

/// The width of every scan, in pixels at 500 dpi.
pub const WIDTH: u32 = 320;
/// The height of every scan, in pixels at 500 dpi.
pub const HEIGHT: u32 = 400;

pub(crate) struct Touch {
    pub placement: Motion,
    /// The inverse of the placement.
    removal: Motion,
    /// The oval of contact, in the finger's frame.
    centre: Point,
    radii: Point,
    /// The stretch along each axis is one long, shallow wave.
    waves: [Wave; 2],
}

struct Wave {
    heading: Point,
    phase: f64,
    height: f64,
}

impl Touch {
    pub fn new(finger: &Finger, impression: u32, placement: Motion) -> Self {
        let mut random = Random::new(finger.seed, Purpose::Touch(impression));
        Self {
            placement,
            removal: placement.inverse(),
            centre: [random.within(14.0), random.within(18.0)],
            radii: [random.between(122.0, 142.0), random.between(160.0, 185.0)],
            waves: [(); 2].map(|()| Wave {
                heading: direction(random.between(0.0, TAU)),
                phase: random.between(0.0, TAU),
                height: random.between(1.0, 2.5),
            }),
        }
    }

    /// Where a point of the skin lands in the scan.
    pub fn to_scan(&self, point: Point) -> Point {
        let [x, y] = self.stretch(point);
        self.placement.apply([point[0] + x, point[1] + y])
    }

    /// The point of the skin that a pixel sees. The stretch is slight, so undoing it where the
    /// point lands is good to a fraction of a pixel.
    pub fn to_skin(&self, pixel: Point) -> Point {
        let point = self.removal.apply(pixel);
        let [x, y] = self.stretch(point);
        [point[0] - x, point[1] - y]
    }

    /// How far out a point of the skin lies: 0 in the middle of the contact, 1 on its rim.
    pub fn radius(&self, point: Point) -> f64 {
        let [x, y] = [0, 1].map(|axis| (point[axis] - self.centre[axis]) / self.radii[axis]);
        (x * x + y * y).sqrt()
    }

    /// The point of the skin at an angle and a [`radius`](Self::radius) in the contact.
    pub fn skin_at(&self, angle: f64, radius: f64) -> Point {
        let unit = direction(angle);
        [0, 1].map(|axis| self.centre[axis] + radius * self.radii[axis] * unit[axis])
    }

    /// Where a point of the skin shows in the scan, if it does.
    pub fn shows(&self, point: Point) -> Option<Point> {
        let [x, y] = (self.radius(point) < 1.0).then(|| self.to_scan(point))?;
        let fits = |value: f64, side: u32| (0.0..f64::from(side - 1)).contains(&value);
        (fits(x, WIDTH) && fits(y, HEIGHT)).then_some([x, y])
    }

    fn stretch(&self, [x, y]: Point) -> Point {
        const WAVELENGTH: f64 = 420.0;
        self.waves.each_ref().map(|wave| {
            let along = x * wave.heading[0] + y * wave.heading[1];
            wave.height * libm::sin(wave.phase + along * TAU / WAVELENGTH)
        })
    }
}
