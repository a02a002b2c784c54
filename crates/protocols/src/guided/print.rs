//! How far to trust each minutia of a print. This runs in the clear.
//!
//! Extractors invent minutiae in clusters, at scars and smudges, and along the edge of the print.
//! So a minutia's weight falls with crowding and near the edge, as well as with its stated quality.
//! Only the ratios of qualities count, which makes vendors' scales alike.

use veilprint_template::{Minutia, Template};

use super::region::Region;

/// The power of the stated quality in a weight.
const QUALITY_POWER: f64 = 0.75;

/// Two scales of crowding: a Gaussian's width in pixels, and what a neighbour at its peak costs.
const CROWDING: [(f64, f64); 2] = [(12.0, 1.7), (40.0, 0.4)];

/// Weights halve on the edge, and recover over this many pixels.
const EDGE: f64 = 15.0;

/// The minutia of this rank has weight 1.
const TYPICAL_RANK: usize = 10;

/// A print's minutiae, weighed.
pub struct Print {
    /// The most trusted first.
    pub minutiae: Vec<Weighed>,
    /// The hull of the minutiae.
    pub region: Region,
}

/// A minutia, and how far to trust it.
pub struct Weighed {
    /// Its place in the template.
    pub index: usize,
    /// Where it is.
    pub position: [f64; 2],
    /// Its direction in degrees.
    pub angle: f64,
    /// About 1 for a good minutia of this print.
    pub weight: f64,
}

impl Print {
    /// Weighs the minutiae of a valid template.
    pub fn new(template: &Template) -> Print {
        let positions: Vec<[f64; 2]> = template.minutiae.iter().map(|m| [m.x, m.y]).collect();
        let region = Region::around(positions.clone());
        let unstated = mean_quality(&template.minutiae);
        let weigh = |(index, minutia): (usize, &Minutia)| {
            let position = positions[index];
            let quality = minutia.quality.map_or(unstated, f64::from).max(1.0);
            let inside = 1.0 - 0.5 * libm::exp(-region.depth(position).max(0.0) / EDGE);
            let weight =
                libm::pow(quality, QUALITY_POWER) * inside / crowding(position, &positions);
            Weighed { index, position, angle: minutia.angle, weight }
        };
        let mut minutiae: Vec<Weighed> = template.minutiae.iter().enumerate().map(weigh).collect();
        minutiae.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let typical = minutiae.get(TYPICAL_RANK.min(minutiae.len() / 4)).map_or(1.0, |m| m.weight);
        minutiae.iter_mut().for_each(|minutia| minutia.weight /= typical);
        Print { minutiae, region }
    }
}

/// A Gaussian of the distance between two points, with a peak of 1 and no far tail.
pub fn nearness(a: [f64; 2], b: [f64; 2], width: f64) -> f64 {
    let (x, y) = ((a[0] - b[0]) / width, (a[1] - b[1]) / width);
    let square = x * x + y * y;
    if square < 12.0 { libm::exp(-square / 2.0) } else { 0.0 }
}

fn mean_quality(minutiae: &[Minutia]) -> f64 {
    let stated = || minutiae.iter().filter_map(|minutia| minutia.quality.map(f64::from));
    stated().sum::<f64>() / stated().count().max(1) as f64
}

/// By how much its neighbours divide the weight of one of `positions`.
fn crowding(position: [f64; 2], positions: &[[f64; 2]]) -> f64 {
    let at_scale = |&(width, cost): &(f64, f64)| {
        let with_itself: f64 = positions.iter().map(|&at| nearness(position, at, width)).sum();
        1.0 + cost * (with_itself - 1.0)
    };
    CROWDING.iter().map(at_scale).product()
}
