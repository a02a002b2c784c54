//! Ridges drawn from a formula, so that the true features are known.

use std::f64::consts::TAU;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use veilprint_template::{Minutia, MinutiaType};

use crate::{Picture, is_near};

const SIDE: u32 = 260;
const MIDDLE: f64 = 130.0;
const RADIUS: f64 = 110.0;

/// A disc of ridges on white, with noise of up to this many grey levels.
fn disc(noise: f64, phase: impl Fn(f64, f64) -> f64) -> Picture {
    let mut random = StdRng::seed_from_u64(1);
    Picture::draw(SIDE, SIDE, |x, y| {
        let (x, y) = (f64::from(x), f64::from(y));
        if (x - MIDDLE).hypot(y - MIDDLE) > RADIUS {
            return 255;
        }
        (128.0 - 60.0 * phase(x, y).cos() + noise * random.random_range(-1.0..1.0)) as u8
    })
}

/// Eight minutiae on a ring, which point along `angle` and against it by turns.
fn ring(angle: f64) -> Vec<Minutia> {
    let minutia = |i: u32| {
        let (sin, cos) = (f64::from(i) * TAU / 8.0 + 0.1).sin_cos();
        let angle = (angle + 180.0 * f64::from(i)) % 360.0;
        Minutia { x: MIDDLE + 68.0 * cos, y: MIDDLE + 68.0 * sin, angle, quality: None, kind: None }
    };
    (0..8).map(minutia).collect()
}

/// The phase of straight ridges that gain one more ahead of each minutia of a [`ring`].
fn straight(minutiae: &[Minutia], period: f64, x: f64, y: f64) -> f64 {
    let (sin, cos) = minutiae[0].angle.to_radians().sin_cos();
    let spirals = minutiae.iter().zip([1.0, -1.0].into_iter().cycle());
    let extra: f64 = spirals.map(|(m, sign)| sign * (y - m.y).atan2(x - m.x)).sum();
    TAU * (x * sin + y * cos) / period + extra
}

#[test]
fn planted_minutiae_are_found_at_any_angle_and_spacing_through_noise() {
    for (angle, period, noise) in
        [(3.0, 9.0, 0.0), (50.0, 7.0, 60.0), (95.0, 12.0, 60.0), (163.0, 9.0, 100.0)]
    {
        let planted = ring(angle);
        let found = disc(noise, |x, y| straight(&planted, period, x, y)).template().minutiae;
        for truth in &planted {
            assert!(found[..8].iter().any(|m| is_near(m, truth, 2.5, 5.0)), "{truth:?}: {found:?}");
        }
        // Ridges do end at the rim of the disc.
        let inner = found.iter().filter(|m| (m.x - MIDDLE).hypot(m.y - MIDDLE) < RADIUS - 12.0);
        assert_eq!(inner.count(), planted.len(), "{found:?}");
    }
}

#[test]
fn an_ending_points_along_its_ridge_and_its_negative_is_a_bifurcation() {
    // Dark bars from left to right, 10 pixels apart, with one more to the right of the middle.
    let bars = |x: f64, y: f64| TAU * (y - MIDDLE) / 10.0 + (y - MIDDLE).atan2(x - MIDDLE);
    // A ring of others makes up the numbers. It is faded out near the middle.
    let others = ring(0.0);
    let picture = disc(0.0, |x, y| {
        let ring = |x, y| straight(&others, f64::INFINITY, x, y);
        bars(x, y) + ring(x, y) - ring(MIDDLE, MIDDLE)
    });
    assert!(picture.at(136, 130) < 80 && picture.at(124, 130) > 170);

    let middle = Minutia { x: MIDDLE, y: MIDDLE, angle: 0.0, quality: None, kind: None };
    let negative = picture.map(|grey| 255 - grey);
    for (picture, kind) in [(picture, MinutiaType::Ending), (negative, MinutiaType::Bifurcation)] {
        let found = picture.template().minutiae.into_iter().find(|m| is_near(m, &middle, 1.5, 3.0));
        assert_eq!(found.unwrap().kind, Some(kind));
    }
}

#[test]
fn the_outline_follows_the_ridges() {
    let planted = ring(30.0);
    let outline = disc(20.0, |x, y| straight(&planted, 9.0, x, y)).template().outline;
    let edges = outline.iter().zip(outline.iter().cycle().skip(1));
    let area = edges.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>().abs() / 2.0;
    let radius = (2.0 * area / TAU).sqrt();
    assert!((radius - RADIUS).abs() < 8.0, "{radius}");
    assert!(outline.iter().all(|[x, y]| ((x - MIDDLE).hypot(y - MIDDLE) - radius).abs() < 8.0));
}

#[test]
fn curvature_points_line_the_axis_of_a_loop() {
    // Confocal parabolas that open downwards, widened so that their spacing stays like a finger's.
    let focus = MIDDLE + 40.0;
    let planted = ring(0.0);
    let picture = disc(20.0, |x, y| {
        let (across, up) = (x - MIDDLE, focus - y);
        let level = if up > 0.0 {
            0.8 * across.hypot(up) + 0.2 * up
        } else {
            0.8 * across.abs() + 0.2 * up
        };
        let mirrored = |m: &Minutia| (y - m.y).atan2(across.abs() - (m.x - MIDDLE));
        TAU * level / 8.0 + mirrored(&planted[0]) - mirrored(&planted[1]) + mirrored(&planted[7])
    });
    let points = picture.template().curvature_points;
    assert!(points.is_sorted_by(|a, b| a.curvature >= b.curvature));
    let sharpest = points[0];
    assert!(sharpest.curvature > 1.5 && (sharpest.y - focus).abs() < 15.0, "{points:?}");
    assert!(points[..5].iter().all(|point| (point.x - MIDDLE).abs() < 5.0), "{points:?}");
}
