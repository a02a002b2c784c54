//! The foreground: the part of the image that is fingerprint.

use std::f32::consts::SQRT_2;

use super::plane::Plane;
use super::vector::{Point, cross};

/// The reach, in pixels, over which the wave's amplitude is averaged before it is judged.
const AMPLITUDE_BLUR: f32 = 8.0;
/// The least amplitude inside the print.
const LEAST_AMPLITUDE: f32 = 0.3;
/// The clarity of ridges that can be relied on.
const CLEAR: f32 = 0.6;
/// The reach of the vote that rounds the border and removes streaks.
const VOTE_BLUR: f32 = 10.0;
/// The share of that vote which a place needs.
const MAJORITY: f32 = 0.55;
/// An island this many times smaller than the largest is dirt.
const ISLAND_RATIO: usize = 4;

/// How many pixels a print covers.
#[derive(Clone, Copy)]
pub struct Areas {
    pub whole: f32,
    /// The part in which the ridges can be relied on.
    pub clear: f32,
}

/// The print's extent.
pub struct Mask {
    /// The distance to the background or the image's edge, in pixels; zero outside. Step 4.
    pub depth: Plane,
}

impl Mask {
    pub fn new(amplitude: &Plane) -> Self {
        let votes = amplitude.blurred(AMPLITUDE_BLUR).map(|a| f32::from(a > LEAST_AMPLITUDE));
        let mut inside = votes.blurred(VOTE_BLUR).map(|share| share > MAJORITY);

        let islands = regions(&inside, true);
        let largest = islands.iter().map(Vec::len).max().unwrap_or(0);
        let dirt = islands.iter().filter(|island| island.len() * ISLAND_RATIO < largest);
        dirt.flatten().for_each(|&cell| inside.values[cell] = false);

        let on_edge = inside.fill(|x, y| cells_to_edge(&inside, x, y) == 0);
        let mut holes = regions(&inside, false);
        holes.retain(|hole| !hole.iter().any(|&cell| on_edge.values[cell]));
        holes.iter().flatten().for_each(|&cell| inside.values[cell] = true);
        Self { depth: depth(&inside) }
    }

    pub fn areas(&self, clarity: &Plane) -> Areas {
        let cell = (self.depth.step * self.depth.step) as f32;
        let inside = self.depth.map(|depth| if depth > 0.0 { cell } else { 0.0 });
        let clear = clarity.map(|c| f32::from(c > CLEAR));
        Areas { whole: inside.sum(), clear: inside.zip(&clear, |area, clear| area * clear).sum() }
    }

    /// The corners of the convex hull, by Andrew's monotone chain.
    pub fn hull(&self) -> Vec<Point> {
        let inside = self.depth.cells().filter(|&(x, y)| self.depth.at(x, y) > 0.0);
        let mut points: Vec<_> = inside.map(|(x, y)| self.depth.position(x, y)).collect();
        let mut hull = Vec::new();
        for _side in 0..2 {
            let mut chain: Vec<Point> = Vec::new();
            for &point in &points {
                while matches!(chain[..], [.., a, b] if cross(b - a, point - a) <= 0.0) {
                    chain.pop();
                }
                chain.push(point);
            }
            chain.pop();
            hull.append(&mut chain);
            points.reverse();
        }
        hull
    }
}

fn cells_to_edge(plane: &Plane<bool>, x: usize, y: usize) -> usize {
    x.min(y).min(plane.width - 1 - x).min(plane.height - 1 - y)
}

/// The connected regions that have this value, each as the indices of its cells.
fn regions(plane: &Plane<bool>, value: bool) -> Vec<Vec<usize>> {
    let mut open = plane.map(|cell| cell == value).values;
    let mut claim = |cell: usize| open.get_mut(cell).is_some_and(std::mem::take);
    let width = plane.width;
    let mut regions = Vec::new();
    for seed in 0..plane.values.len() {
        if !claim(seed) {
            continue;
        }
        let mut region = vec![seed];
        let mut next = 0;
        while let Some(&cell) = region.get(next) {
            let left = (cell % width > 0).then(|| cell - 1);
            let right = (cell % width + 1 < width).then_some(cell + 1);
            let neighbours = [left, right, cell.checked_sub(width), Some(cell + width)];
            region.extend(neighbours.into_iter().flatten().filter(|&cell| claim(cell)));
            next += 1;
        }
        regions.push(region);
    }
    regions
}

/// A chamfer distance transform: one sweep from the top left, and one from the bottom right.
fn depth(inside: &Plane<bool>) -> Plane {
    let (width, step) = (inside.width, inside.step as f32);
    let mut depth = inside.fill(|x, y| {
        f32::from(inside.at(x, y)) * step * (cells_to_edge(inside, x, y) as f32 + 0.5)
    });
    for _sweep in 0..2 {
        let cells = &mut depth.values;
        for cell in (1..inside.height).flat_map(|y| y * width + 1..(y + 1) * width - 1) {
            let straight = cells[cell - 1].min(cells[cell - width]) + step;
            let diagonal = cells[cell - width - 1].min(cells[cell - width + 1]) + SQRT_2 * step;
            cells[cell] = cells[cell].min(straight).min(diagonal);
        }
        cells.reverse();
    }
    depth
}
