//! Grows a finger's ridges, after Cappelli's SFinGe: Gabor filters that follow the flow are applied
//! again and again to a few specks. Minutiae arise where the patches meet, or the ridges fan out.

use std::f64::consts::{PI, TAU};

use crate::finger::REACH;
use crate::random::{Purpose, Random};
use crate::texture::Texture;
use crate::{Finger, Point, direction, distance};

const COLUMNS: usize = 2 * REACH[0] as usize;
const ROWS: usize = 2 * REACH[1] as usize;
const KERNEL_RADIUS: usize = 8;
const KERNEL_SIDE: usize = 2 * KERNEL_RADIUS + 1;
const ANGLES: usize = 48;
/// The distances from ridge to ridge that the filters are tuned to, in pixels.
const PERIODS: [f64; 8] = [8.2, 8.5, 8.8, 9.1, 9.4, 9.8, 10.2, 10.6];
const SPECKS: usize = 420;
/// How far a patch spreads in a pass, in pixels.
const SPREAD: f64 = 3.0;
/// How many passes a pixel is filtered for once a patch has reached it.
const SETTLING: usize = 7;

/// The whole skin of a finger, from which impressions are taken.
pub struct Ridges {
    pub(crate) finger: Finger,
    /// From -1 in a valley to 1 on a ridge, row by row.
    heights: Vec<f32>,
}

impl Finger {
    /// Grows the ridges, which is far more work than taking an impression of them.
    pub fn ridges(&self) -> Ridges {
        let mut random = Random::new(self.seed, Purpose::Ridges);
        let spacing = Texture::new(&mut random, 90.0);
        let specks: Vec<Point> =
            (0..SPECKS).map(|_| REACH.map(|reach| random.within(reach))).collect();
        let kernels: Vec<_> = (0..ANGLES * PERIODS.len()).map(kernel).collect();

        let mut heights = vec![0.0; COLUMNS * ROWS];
        let mut cells = Vec::new();
        for row in KERNEL_RADIUS..ROWS - KERNEL_RADIUS {
            for column in KERNEL_RADIUS..COLUMNS - KERNEL_RADIUS {
                let point = [column as f64 - REACH[0], row as f64 - REACH[1]];
                let nearest =
                    specks.iter().map(|&speck| distance(point, speck)).fold(f64::MAX, f64::min);
                let index = row * COLUMNS + column;
                heights[index] = if nearest < 2.0 { 1.0 } else { 0.0 };
                let kernel = &kernels[self.kernel_index(point, &spacing)];
                cells.push(Cell { index, kernel, reached: (nearest / SPREAD) as usize });
            }
        }

        let passes = cells.iter().map(|cell| cell.reached).max().unwrap_or(0) + SETTLING;
        for pass in 0..passes {
            let before = heights.clone();
            // The last passes take in every pixel, to smooth the seams.
            let is_live = |cell: &&Cell| {
                pass + 2 >= passes || (cell.reached..cell.reached + SETTLING).contains(&(pass + 1))
            };
            for cell in cells.iter().filter(is_live) {
                heights[cell.index] = cell.filter(&before);
            }
        }
        Ridges { finger: self.clone(), heights }
    }

    fn kernel_index(&self, point: Point, spacing: &Texture) -> usize {
        let angle = (self.flow.angle(point) / PI * ANGLES as f64).round().rem_euclid(ANGLES as f64);
        // Ridges lie wider apart towards the joint.
        let width = 0.4 + 0.35 * spacing.at(point) + 0.3 * point[1] / REACH[1];
        let period = ((width * PERIODS.len() as f64) as usize).min(PERIODS.len() - 1);
        period * ANGLES + angle as usize
    }
}

impl Ridges {
    /// The height at a point in the finger's frame; beyond the skin, a valley.
    pub(crate) fn height(&self, point: Point) -> f64 {
        let [x, y] = [0, 1].map(|axis| point[axis] + REACH[axis]);
        if x.min(y) < 0.0 || x >= (COLUMNS - 1) as f64 || y >= (ROWS - 1) as f64 {
            return -1.0;
        }
        let corner = y as usize * COLUMNS + x as usize;
        let around =
            [0, 1, COLUMNS, COLUMNS + 1].map(|offset| self.heights[corner + offset].into());
        crate::texture::blend(around, [x.fract(), y.fract()])
    }
}

struct Cell<'a> {
    index: usize,
    kernel: &'a [f32],
    /// The pass in which the nearest patch gets here.
    reached: usize,
}

impl Cell<'_> {
    fn filter(&self, heights: &[f32]) -> f32 {
        let corner = self.index - KERNEL_RADIUS * (COLUMNS + 1);
        let mut sum = 0.0;
        for (row, weights) in self.kernel.chunks_exact(KERNEL_SIDE).enumerate() {
            let pixels = &heights[corner + row * COLUMNS..][..KERNEL_SIDE];
            sum += pixels.iter().zip(weights).map(|(pixel, weight)| pixel * weight).sum::<f32>();
        }
        // Saturates softly, so that ridges keep a rounded profile.
        sum / (1.0 + sum * sum).sqrt()
    }
}

/// A Gabor filter with no response to flat skin, which amplifies ridges of its angle and period.
fn kernel(index: usize) -> Vec<f32> {
    const GAIN: f64 = 3.0;
    let period = PERIODS[index / ANGLES];
    let across = direction(PI * ((index % ANGLES) as f64 / ANGLES as f64 + 0.5));
    let deviation = 0.4 * period;
    let tap = |place: usize| {
        let [x, y] =
            [place % KERNEL_SIDE, place / KERNEL_SIDE].map(|at| at as f64 - KERNEL_RADIUS as f64);
        let bell = libm::exp(-(x * x + y * y) / (2.0 * deviation * deviation));
        (bell, libm::cos(TAU * (x * across[0] + y * across[1]) / period))
    };
    let taps: Vec<_> = (0..KERNEL_SIDE * KERNEL_SIDE).map(tap).collect();
    let total: f64 = taps.iter().map(|(bell, _)| bell).sum();
    let mean = taps.iter().map(|(bell, wave)| bell * wave).sum::<f64>() / total;
    taps.iter().map(|(bell, wave)| (2.0 * GAIN * bell * (wave - mean) / total) as f32).collect()
}
