//! Describes the neighbourhood of a minutia as a vector. This runs in the clear.
//!
//! Cells cover a disc in the minutia's own frame, so the vector ignores how the finger was put
//! down. A cell records how much weight lies near it, and which way that points. What any print
//! would show there is subtracted, and cells off the print are zero. The dot product of two
//! vectors is then about zero for strangers, and counts only the skin that both prints show.

use std::{f64::consts::PI, sync::LazyLock};

use super::print::{Print, Weighed, nearness};

/// The length of a descriptor.
pub const LENGTH: usize = CELLS * CHANNELS;

const CELLS: usize = 56;

/// The radius of the disc, in pixels.
const RADIUS: f64 = 80.0;

/// How far a neighbour spreads over the cells: a Gaussian's width, in pixels.
const BLUR: f64 = 8.0;

/// Cells fade out between these distances beyond the hull of the minutiae, in pixels.
const FADE: (f64, f64) = (8.0, 28.0);

/// How much less a cell on the rim counts than one in the middle.
const RIM_DISCOUNT: f64 = 0.25;

/// For a neighbour at the relative direction `a`: 1, `cos a`, `sin a`, `cos 2a` and `sin 2a`.
/// The last two tell the ridge flow, whichever way along it the minutia points.
const CHANNELS: usize = 5;

/// What each channel is expected to hold, for a mean density of 1: neighbours tend to be parallel.
const EXPECTED: [f64; CHANNELS] = [1.0, 0.4, 0.0, 0.75, 0.0];

/// How much each channel counts.
const GAIN: [f64; CHANNELS] = [1.0, 1.0, 1.0, 1.2, 1.2];

/// The cells' centres, ahead of the minutia and to its left. Vogel's spiral spreads them evenly.
static CENTRES: LazyLock<[[f64; 2]; CELLS]> = LazyLock::new(|| {
    let golden_angle = PI * (3.0 - libm::sqrt(5.0));
    std::array::from_fn(|cell| {
        let radius = RADIUS * libm::sqrt((cell as f64 + 0.7) / CELLS as f64);
        let (sin, cos) = libm::sincos(cell as f64 * golden_angle);
        [radius * cos, radius * sin]
    })
});

struct Cell {
    channels: [f64; CHANNELS],
    /// From 0, off the print, to 1.
    presence: f64,
}

/// The descriptor of one of the print's minutiae, at no particular scale.
pub fn describe(print: &Print, minutia: &Weighed) -> Vec<f64> {
    let neighbours: Vec<([f64; 2], [f64; CHANNELS])> = (print.minutiae.iter())
        .filter(|other| other.index != minutia.index)
        .filter(|other| nearness(other.position, minutia.position, RADIUS / 2.0) > 0.0)
        .map(|other| (other.position, harmonics(other.angle - minutia.angle, other.weight)))
        .collect();
    let ([x, y], (sin, cos)) = (minutia.position, libm::sincos(minutia.angle.to_radians()));
    let cells = CENTRES.map(|[ahead, left]| {
        let centre = [x + ahead * cos - left * sin, y - ahead * sin - left * cos];
        let on_print = ((print.region.depth(centre) + FADE.1) / (FADE.1 - FADE.0)).clamp(0.0, 1.0);
        let rim = (ahead * ahead + left * left) / (RADIUS * RADIUS);
        let presence = on_print * (1.0 - RIM_DISCOUNT * rim);
        Cell { channels: gather(centre, &neighbours), presence }
    });

    let density = cells.iter().map(|cell| cell.presence * cell.channels[0]).sum::<f64>()
        / cells.iter().map(|cell| cell.presence).sum::<f64>().max(1e-9);
    let surprise = |cell: &Cell| -> [f64; CHANNELS] {
        std::array::from_fn(|c| {
            cell.presence * GAIN[c] * (cell.channels[c] - EXPECTED[c] * density)
        })
    };
    cells.iter().flat_map(surprise).collect()
}

fn harmonics(degrees: f64, weight: f64) -> [f64; CHANNELS] {
    let (sin, cos) = libm::sincos(degrees.to_radians());
    [1.0, cos, sin, cos * cos - sin * sin, 2.0 * sin * cos].map(|value| value * weight)
}

/// What the neighbours add up to at a cell. It grows as the root of their weight, so that a
/// cluster counts for little more than one minutia.
fn gather(centre: [f64; 2], neighbours: &[([f64; 2], [f64; CHANNELS])]) -> [f64; CHANNELS] {
    let mut sums = [0.0; CHANNELS];
    for (position, values) in neighbours {
        let share = nearness(centre, *position, BLUR);
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += share * value);
    }
    let root = libm::sqrt(sums[0]).max(1e-9);
    sums.map(|sum| sum / root)
}

/// How one party rounds its descriptors to small integers.
#[derive(Clone, Copy)]
pub struct Rounding {
    /// The bits of each element, in two's complement.
    pub bits: usize,
    /// No rounded descriptor is longer than this, which bounds every dot product.
    pub length: i64,
}

impl Rounding {
    /// The longest rounded multiple of `descriptor` within `share` of the full length.
    ///
    /// The multiple is negative: large values are mostly positive, and two's complement reaches
    /// further below zero than above. Both parties negate, so products keep their sign.
    pub fn apply(self, descriptor: &[f64], share: f64) -> Vec<i64> {
        let reach = f64::from(1 << (self.bits - 1));
        let round = |value: f64| nearest((-value).clamp(-reach, reach - 1.0));
        let scaled = |gain: f64| descriptor.iter().map(move |value| round(value * gain));
        let squares = |gain: f64| scaled(gain).map(|value| value * value).sum::<i32>();
        let length = |gain: f64| libm::sqrt(squares(gain).into());
        let limit = self.length as f64 * share;
        let exact = libm::sqrt(descriptor.iter().map(|value| value * value).sum()).max(1e-9);
        let (mut gain, mut step) = (0.0, limit / exact);
        for _ in 0..8 {
            if length(gain + step) <= limit {
                gain += step;
            }
            step /= 2.0;
        }
        scaled(gain).map(i64::from).collect()
    }
}

/// Rounds a small number as `libm::round` does, which is several times slower.
fn nearest(value: f64) -> i32 {
    (value + 0.5f64.next_down().copysign(value)) as i32
}

#[cfg(test)]
mod tests {
    #[test]
    fn rounding_agrees_with_the_library_around_every_half() {
        for half in (-16..16).map(|halves| f64::from(halves) / 2.0) {
            for value in [half.next_down(), half, half.next_up()] {
                assert_eq!(super::nearest(value), libm::round(value) as i32, "{value}");
            }
        }
    }
}
