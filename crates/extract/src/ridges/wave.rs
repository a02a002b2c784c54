//! The enhancement: filters that keep the ridge wave and give its amplitude and phase.

use std::array;

use super::flow::Flow;
use super::plane::Plane;
use super::vector::{Point, dot, gaussian, length, rough_turn, turn, unit};

/// The width of the Gabor filter's envelope in the first pass, in pixels.
const ROUGH_ENVELOPE: f32 = 3.5;
/// Its width in the second pass, which follows the smoothing along the ridges.
const FINE_ENVELOPE: f32 = 3.2;
/// The strides of that smoothing. Short hops bend with the ridges, as one long filter would not.
const HOPS: [f32; 2] = [2.0, 4.5];
/// The reach over which the frequency is measured.
const FREQUENCY_POOL: f32 = 14.0;
/// The filter pulls a measured frequency towards its own, so corrections are overdone by this.
const OVERSHOOT: f32 = 1.5;
/// Where the wave has less power than this, the frequency stays as it was.
const WEAK_POWER: f32 = 0.02;
/// The bounds of the frequency, in radians a pixel: periods of 18 and 5 pixels.
const LOWEST_FREQUENCY: f32 = 0.35;
const HIGHEST_FREQUENCY: f32 = 1.25;

/// The Gabor filter's radius in pixels.
const REACH: usize = 11;
/// Its row length, rounded up to whole SIMD vectors.
const TAPS: usize = 24;
/// The filter is tabulated at this many frequencies to a radian a pixel.
const TUNINGS: f32 = 80.0;

/// The ridge wave, at step 2.
pub struct Wave {
    /// Complex amplitudes. The real part is the enhanced image, positive on ridges.
    pub values: Plane<Point>,
    /// The direction and rate at which the filter expected the phase to grow.
    pub vectors: Plane<Point>,
}

impl Wave {
    /// The wave after a light filter that forgives errors in the flow.
    pub fn rough(ink: &Plane, textured: &Plane<bool>, flow: &Flow, frequency: &Plane) -> Self {
        let (_, vectors) = tuning(ink, flow, frequency);
        Self::demodulate(ink, textured, vectors, ROUGH_ENVELOPE)
    }

    /// The wave after a long filter that follows the flow.
    pub fn restored(ink: &Plane, textured: &Plane<bool>, flow: &Flow, frequency: &Plane) -> Self {
        let (normals, vectors) = tuning(ink, flow, frequency);
        let smooth = HOPS.iter().fold(ink.clone(), |ink, &hop| along(ink, textured, &normals, hop));
        Self::demodulate(&smooth, textured, vectors, FINE_ENVELOPE)
    }

    /// Applies at each cell a complex Gabor filter tuned to that cell's wave vector.
    fn demodulate(ink: &Plane, textured: &Plane<bool>, vectors: Plane<Point>, sigma: f32) -> Self {
        let middle = (HIGHEST_FREQUENCY * TUNINGS).ceil() + 1.0;
        let kernels: Vec<_> = (0..=2 * middle as usize)
            .map(|i| Kernel::new((i as f32 - middle) / TUNINGS, sigma))
            .collect();
        let kernel = |frequency: f32| &kernels[(frequency * TUNINGS + middle + 0.5) as usize];
        let framed = ink.framed(REACH + 1);
        let values = vectors.fill(|x, y| {
            if !textured.at(x / 2, y / 2) {
                return Point::ZERO;
            }
            let vector = vectors.at(x, y);
            let corner = &framed.values[(2 * y + 1) * framed.width + 2 * x + 1..];
            gabor(corner, framed.width, kernel(vector.re), kernel(vector.im))
        });
        Self { values, vectors }
    }

    pub fn amplitude(&self) -> Plane {
        self.values.map(length)
    }

    /// A cell's value and wave vector, with the sign that makes its phase grow towards `guide`.
    /// The sign is free, and no choice of it is continuous around a core.
    #[inline]
    pub fn oriented(&self, x: usize, y: usize, guide: Point) -> (Point, Point) {
        let (value, vector) = (self.values.at(x, y), self.vectors.at(x, y));
        if dot(vector, guide) < 0.0 { (value.conj(), -vector) } else { (value, vector) }
    }

    /// The flow and frequency that the phase shows, given the frequency that the filter assumed.
    pub fn remeasure(&self, assumed: &Plane) -> (Flow, Plane) {
        let measured = self.values.fill(|x, y| self.measure(x, y));
        let squares = measured.map(|(vector, power)| unit(vector * vector) * power);
        let errors = measured
            .zip(&self.vectors, |(vector, power), tuned| dot(vector - tuned, unit(tuned)) * power);
        let pool = |plane: Plane| plane.halved().blurred(FREQUENCY_POOL);
        let power = pool(measured.map(|(_, power)| power));
        let error = pool(errors).zip(&power, |error, power| error / (power + WEAK_POWER));
        let frequency = assumed.zip(&error, |assumed, error| {
            (assumed + OVERSHOOT * error).clamp(LOWEST_FREQUENCY, HIGHEST_FREQUENCY)
        });
        (Flow::from_normals(&squares.halved()), frequency)
    }

    /// The gradient of the phase at a cell, and the power of the wave there.
    fn measure(&self, x: usize, y: usize) -> (Point, f32) {
        let (value, vector) = (self.values.at(x, y), self.vectors.at(x, y));
        let inside = x > 0 && y > 0 && x + 1 < self.values.width && y + 1 < self.values.height;
        if !inside || value == Point::ZERO {
            return (vector, 0.0);
        }
        let at = |x, y| self.oriented(x, y, vector).0;
        // The step in phase from one cell to the next, less the step that the filter expected.
        let surplus = |before: Point, after: Point, frequency: f32| {
            (after * value.conj() + value * before.conj()) * rough_turn(-2.0 * frequency)
        };
        let across = surplus(at(x - 1, y), at(x + 1, y), vector.re);
        let down = surplus(at(x, y - 1), at(x, y + 1), vector.im);
        let size = length(across) + length(down) + f32::EPSILON;
        (vector + Point::new(across.im, down.im) / size, 0.25 * size)
    }
}

/// The unit normals and the wave vectors, at step 2.
fn tuning(ink: &Plane, flow: &Flow, frequency: &Plane) -> (Plane<Point>, Plane<Point>) {
    let normals = flow.normals(&ink.halved());
    let vectors = normals.zip(&frequency.doubled(&normals), |normal, frequency| normal * frequency);
    (normals, vectors)
}

/// Averages each pixel with the points a `hop` before and after it along its ridge.
fn along(mut ink: Plane, textured: &Plane<bool>, normals: &Plane<Point>, hop: f32) -> Plane {
    let margin = hop as usize + 3;
    let framed = ink.framed(margin);
    let stride = framed.width;
    // The four pixels of a cell share one offset, and so one set of weights.
    let block = |x: usize, y: usize, offset: Point| -> [f32; 4] {
        let shifted = offset + Point::new(margin as f32, margin as f32);
        let (left, top) = (shifted.re as i32, shifted.im as i32);
        let (right, down) = (shifted.re - left as f32, shifted.im - top as f32);
        let start = (y + top as usize) * stride + x + left as usize;
        let pixels = &framed.values[start..][..2 * stride + 3];
        let across = |i: usize| pixels[i] + (pixels[i + 1] - pixels[i]) * right;
        let between = |i: usize| across(i) + (across(i + stride) - across(i)) * down;
        [between(0), between(1), between(stride), between(stride + 1)]
    };
    let width = ink.width;
    for y in 0..ink.height / 2 {
        for x in (0..width / 2).filter(|x| textured.at(x / 2, y / 2)) {
            let offset = normals.at(x, y) * Point::I * hop;
            let (before, after) = (block(2 * x, 2 * y, -offset), block(2 * x, 2 * y, offset));
            for (i, place) in [0, 1, width, width + 1].into_iter().enumerate() {
                let pixel = &mut ink.values[2 * (y * width + x) + place];
                *pixel = (before[i] + *pixel + after[i]) * (1.0 / 3.0);
            }
        }
    }
    ink
}

/// One axis of a Gabor filter. With a round envelope, the filter is the product of two.
struct Kernel {
    cos: [f32; TAPS],
    sin: [f32; TAPS],
}

impl Kernel {
    fn new(frequency: f32, sigma: f32) -> Self {
        let offset = |tap: usize| tap as f32 - REACH as f32;
        let envelope: [f32; TAPS] =
            array::from_fn(|tap| if tap > 2 * REACH { 0.0 } else { gaussian(offset(tap), sigma) });
        let total: f32 = envelope.iter().sum();
        let taps: [Point; TAPS] =
            array::from_fn(|tap| turn(-frequency * offset(tap)) * (envelope[tap] / total));
        Self { cos: taps.map(|tap| tap.re), sin: taps.map(|tap| tap.im) }
    }
}

/// The filter's response to the square of pixels that `corner` begins with.
fn gabor(corner: &[f32], stride: usize, across: &Kernel, down: &Kernel) -> Point {
    let row = |y: usize| &corner[y * stride..][..TAPS];
    let (mut re, mut im) = ([0.0; TAPS], [0.0; TAPS]);
    for (sum, pixel) in re.iter_mut().zip(row(REACH)) {
        *sum = pixel * down.cos[REACH];
    }
    for y in REACH + 1..=2 * REACH {
        let (below, above) = (row(y), row(2 * REACH - y));
        for x in 0..TAPS {
            re[x] += (below[x] + above[x]) * down.cos[y];
            im[x] += (below[x] - above[x]) * down.sin[y];
        }
    }
    // Four running sums, because a compiler may not reorder one sum into SIMD lanes.
    let (mut real, mut imaginary) = ([0.0; 4], [0.0; 4]);
    for x in 0..TAPS {
        real[x % 4] += re[x] * across.cos[x] - im[x] * across.sin[x];
        imaginary[x % 4] += re[x] * across.sin[x] + im[x] * across.cos[x];
    }
    // A real wave puts half of its amplitude at the opposite frequency.
    Point::new(real.iter().sum(), imaginary.iter().sum()) * 2.0
}
