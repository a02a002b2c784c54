//! Templates made without an image: minutiae scattered along the flow, then missed, invented and
//! misplaced as an extractor would. They do not match the same finger's images.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use veilprint_template::{CurvaturePoint, Minutia, MinutiaType, Size, Template};

use crate::finger::REACH;
use crate::random::{Purpose, Random};
use crate::touch::Touch;
use crate::{Finger, HEIGHT, Motion, Point, WIDTH, distance, step};

/// A whole template, curvature points and outline included, of one impression of a finger. It is
/// cheap enough to fill large galleries.
pub fn template(finger: u64, impression: u32) -> Template {
    let finger = Finger::new(finger);
    finger.template(impression, finger.placement(impression))
}

/// A minutia as it is on the skin.
struct Mark {
    at: Point,
    against_flow: bool,
    forks: bool,
}

impl Mark {
    fn new(at: Point, random: &mut Random) -> Self {
        Self { at, against_flow: random.chance(0.5), forks: random.chance(0.45) }
    }
}

impl Finger {
    /// As [`template`], at a [`placement`](Self::placement) of the caller's choice.
    pub fn template(&self, impression: u32, placement: Motion) -> Template {
        let touch = Touch::new(self, impression, placement);
        let mut random = Random::new(self.seed, Purpose::Noise(impression));
        Template {
            minutiae: self.minutiae(&touch, &mut random),
            curvature_points: self.curvature_points(&touch, &mut random),
            outline: outline(&touch),
            size: Some(Size { width: WIDTH, height: HEIGHT }),
        }
    }

    /// One mark to each cell of a grid, or none, which keeps them apart and their number steady.
    fn marks(&self) -> Vec<Mark> {
        const CELL: f64 = 32.0;
        let mut random = Random::new(self.seed, Purpose::Minutiae);
        // Each finger has its own grid, or different fingers would line up.
        let grid = Motion {
            rotation: random.within(45.0),
            dx: random.within(CELL),
            dy: random.within(CELL),
        };
        let cells = (REACH[1] / CELL) as i32;
        let mut marks = Vec::new();
        for row in -cells..=cells {
            for column in -cells..=cells {
                if random.chance(0.66) {
                    let at =
                        [column, row].map(|cell| CELL * (f64::from(cell) + random.within(0.4)));
                    marks.push(Mark::new(grid.apply(at), &mut random));
                }
            }
        }
        marks
    }

    fn minutiae(&self, touch: &Touch, random: &mut Random) -> Vec<Minutia> {
        const FOUND: f64 = 0.9;
        const INVENTED: usize = 4;
        const TYPE_SWAPPED: f64 = 0.15;

        let mut marks = self.marks();
        marks.retain(|_| random.chance(FOUND));
        for _ in 0..INVENTED {
            let at = touch.skin_at(random.between(0.0, TAU), random.between(0.6, 1.0));
            marks.push(Mark::new(at, random));
        }
        let observe = |mark: &Mark| {
            let [x, y] = touch.shows(mark.at.map(|value| value + random.bell(1.2)))?;
            let on_skin = self.flow.angle(mark.at) + if mark.against_flow { PI } else { 0.0 };
            let angle = on_skin.to_degrees() + touch.placement.rotation + random.bell(4.0);
            let quality = 88.0 - 50.0 * touch.radius(mark.at) + random.within(10.0);
            let forks = mark.forks != random.chance(TYPE_SWAPPED);
            Some(Minutia {
                x: x.round(),
                y: y.round(),
                angle: angle.round().rem_euclid(360.0).abs(),
                quality: Some(quality as u8),
                kind: Some(if forks { MinutiaType::Bifurcation } else { MinutiaType::Ending }),
            })
        };
        marks.iter().filter_map(observe).collect()
    }

    /// The crests of the ridges that curl around each core, found by walking out across them.
    fn curvature_points(&self, touch: &Touch, random: &mut Random) -> Vec<CurvaturePoint> {
        const COUNT: usize = 16;
        const STRIDE: f64 = 6.5;
        /// The length of ridge over which a turn is measured.
        const ARC: f64 = 48.0;

        let cores = &self.flow.cores;
        let mut points = Vec::new();
        for (&core, mut heading) in cores.iter().zip([FRAC_PI_2, -FRAC_PI_2]) {
            let mut at = core;
            for sideways in [-3.5, 3.5].into_iter().cycle().take(COUNT / cores.len()) {
                at = step(at, heading, STRIDE);
                heading = self.flow.across(at, heading);
                let turn = (ARC / distance(at, core) * random.between(0.9, 1.1)).min(PI);
                let crest = step(at, heading + FRAC_PI_2, sideways);
                if let Some([x, y]) = touch.shows(crest.map(|value| value + random.bell(1.2))) {
                    points.push(CurvaturePoint { x, y, curvature: 1.0 - libm::cos(turn) });
                }
            }
        }
        points.sort_by(|a, b| b.curvature.total_cmp(&a.curvature));
        points
    }
}

fn outline(touch: &Touch) -> Vec<Point> {
    const CORNERS: u8 = 16;
    // A little outside the rim, so that the straight sides cut off no minutia.
    let corner = |index| touch.skin_at(-TAU * f64::from(index) / f64::from(CORNERS), 1.06);
    (0..CORNERS).map(|index| touch.placement.apply(corner(index))).collect()
}
