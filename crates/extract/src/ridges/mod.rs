//! The ridge pattern of a 500 dpi print, modelled as a wave.
//!
//! Locally, ridges are a plane wave. Once its direction (the flow) and its frequency are known,
//! a matched filter restores it through noise, pores and creases, and yields its phase. A minutia
//! is a point around which that phase makes one extra turn. The model is that of Larkin and
//! Fletcher, "A coherent framework for fingerprint analysis: are fingerprints holograms?" (2007).
//!
//! The image is a plane of step 1, the wave has step 2, and what varies slowly has step 4.

mod contrast;
mod curvature;
mod flow;
mod mask;
mod plane;
mod rating;
mod spacing;
mod spirals;
mod vector;
mod wave;

pub use curvature::Bend;
pub use mask::Areas;
pub use plane::Plane;
pub use rating::Feature;
pub use vector::Point;

use contrast::Levelled;
use flow::Flow;
use mask::Mask;
use wave::Wave;

/// The reach of [`Ridges::clarity`] in pixels. It spans several ridges, so a lone edge is not clear.
const CLARITY_BLUR: f32 = 14.0;

/// Everything known of a print's ridges.
pub struct Ridges {
    /// The typical distance from one ridge to the next, in pixels.
    pub period: f32,
    flow: Flow,
    /// The wave after a light filter, which keeps more detail and more noise.
    first_wave: Wave,
    wave: Wave,
    /// The mean amplitude of the wave around each place: near 1 for clean ridges, and below 0.3 for noise.
    clarity: Plane,
    mask: Mask,
}

impl Ridges {
    /// Analyses grey levels. The image must be at least 16 pixels a side.
    pub fn new(image: &Plane) -> Self {
        let Levelled { ink, textured } = contrast::level(image);
        let (flow, coherence) = Flow::from_gradients(&ink);
        let period = spacing::typical_period(&ink, &flow, &coherence);
        let frequency = textured.map(|_| spacing::frequency(period));

        let first_wave = Wave::rough(&ink, &textured, &flow, &frequency);
        let (flow, frequency) = first_wave.remeasure(&frequency);
        let wave = Wave::restored(&ink, &textured, &flow, &frequency);

        let amplitude = wave.amplitude().halved();
        let (clarity, mask) = (amplitude.blurred(CLARITY_BLUR), Mask::new(&amplitude));
        Self { period, flow, first_wave, wave, clarity, mask }
    }

    /// The minutiae, most reliable first.
    pub fn minutiae(&self) -> Vec<Feature> {
        rating::rate(self)
    }

    /// The points of highest curvature, sharpest first.
    pub fn bends(&self) -> Vec<Bend> {
        curvature::bends(&self.flow, &self.mask)
    }

    /// The corners of the convex hull of the print.
    pub fn outline(&self) -> Vec<Point> {
        self.mask.hull()
    }

    pub fn areas(&self) -> Areas {
        self.mask.areas(&self.clarity)
    }
}
