//! Synthetic fingerprints for samples, tests and benchmarks. A seed gives the same print on every
//! platform. [`Finger::ridges`] leads to images; [`template`] makes minutiae directly, and cheaply.
//!
//! ```
//! use veilprint_synth::{Finger, Motion, template};
//!
//! let (reference, probe) = (template(7, 0), template(7, 1));
//! assert!(reference.minutiae.len() > 20 && probe != reference);
//!
//! // What a matcher should find: the motion of the probe onto the reference.
//! let finger = Finger::new(7);
//! let alignment = Motion::between(finger.placement(1), finger.placement(0));
//! assert!(alignment.rotation.abs() <= 15.0);
//! ```

mod finger;
mod flow;
mod image;
mod minutiae;
mod motion;
mod random;
mod ridges;
mod samples;
mod texture;
mod touch;

pub use finger::Finger;
pub use flow::Pattern;
pub use minutiae::template;
pub use motion::Motion;
pub use ridges::Ridges;
pub use samples::{SAMPLES, Sample};
pub use touch::{HEIGHT, WIDTH};

/// A position or direction in pixels at 500 dpi, y down.
pub type Point = [f64; 2];

/// The unit vector at an angle in radians, counter-clockwise on screen.
fn direction(angle: f64) -> Point {
    let (sin, cos) = libm::sincos(angle);
    [cos, -sin]
}

/// The point `length` pixels from `from` at an angle in radians.
fn step(from: Point, angle: f64, length: f64) -> Point {
    let [x, y] = direction(angle);
    [from[0] + length * x, from[1] + length * y]
}

fn distance(a: Point, b: Point) -> f64 {
    let (x, y) = (a[0] - b[0], a[1] - b[1]);
    (x * x + y * y).sqrt()
}
