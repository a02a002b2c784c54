use std::f64::consts::TAU;

use veilprint_circuit::Target;
use veilprint_protocols::{
    Parameters,
    spectral::{
        RotationSearch, Spectral,
        spectrum::{ANGLES, RADII, principal_rows},
    },
};
use veilprint_synth::template;
use veilprint_template::Template;

use crate::{SHALLOW, compare, compare_for, moved};

/// The reduced spectrum by the plain formulas, left as rows of angles rather than frequencies.
fn plain_rows(print: &Template, matcher: &Spectral) -> Vec<Vec<f64>> {
    let magnitude = |angle: usize, radius: usize| {
        let (angle, radius) = (TAU * angle as f64 / 256.0, 0.05 + 0.53 * radius as f64 / 127.0);
        let phases = print.minutiae.iter().map(|minutia| {
            minutia.angle.to_radians()
                - radius * (minutia.x * angle.cos() - minutia.y * angle.sin())
        });
        phases.clone().map(f64::cos).sum::<f64>().hypot(phases.map(f64::sin).sum())
    };
    let mut spectrum: Vec<[f64; RADII]> =
        (0..ANGLES).map(|angle| std::array::from_fn(|radius| magnitude(angle, radius))).collect();
    let mean = spectrum.as_flattened().iter().sum::<f64>() / (RADII * ANGLES) as f64;
    spectrum.as_flattened_mut().iter_mut().for_each(|value| *value -= mean);

    // Keeping the low frequencies is a circular convolution with Dirichlet's kernel.
    let band = 1 - matcher.columns as i32..matcher.columns as i32;
    let kernel: Vec<f64> = (0..256)
        .map(|lag| band.clone().map(|k| (TAU * f64::from(k * lag) / 256.0).cos()).sum())
        .collect();
    let smooth = |row: [f64; ANGLES]| {
        (0..256).map(|at| (0..256).map(|lag| kernel[lag] * row[(at + lag) % 256]).sum()).collect()
    };
    principal_rows(&spectrum, matcher.rows).into_iter().map(smooth).collect()
}

/// The normalised correlation of the prints with the probe turned by any number of steps.
fn plain_scores(reference: &Template, probe: &Template, matcher: &Spectral) -> impl Fn(i64) -> f64 {
    let dot = |a: &[Vec<f64>], b: &[Vec<f64>], shift: i64| -> f64 {
        let turned = |at: usize| (at as i64 - shift).rem_euclid(256) as usize;
        a.iter().zip(b).flat_map(|(a, b)| (0..256).map(move |at| a[at] * b[turned(at)])).sum()
    };
    let (t, s) = (plain_rows(reference, matcher), plain_rows(probe, matcher));
    move |shift| dot(&t, &s, shift) / (dot(&t, &t, 0) * dot(&s, &s, 0)).sqrt()
}

#[test]
fn scores_agree_with_floating_point() {
    for (precision, error) in [(8, 0.006), (16, 0.005)] {
        let matcher = Spectral { max_minutiae: 128, precision, ..Spectral::default() };
        for (finger, other) in [(1, 1), (2, 2), (3, 4)] {
            let (reference, probe) = (template(finger, 0), template(other, 1));
            let best =
                (-32..=32).map(plain_scores(&reference, &probe, &matcher)).fold(-1.0, f64::max);
            let score = compare(&Parameters::Spectral(matcher.clone()), &reference, &probe).score;
            assert!((score.unwrap() - best).abs() < error, "{score:?} against {best}");
        }
    }
}

#[test]
fn the_logarithmic_search_takes_the_papers_path() {
    let search = RotationSearch::Logarithmic;
    let matcher = Spectral {
        search,
        max_rotation: 21,
        precision: 16,
        max_minutiae: 128,
        ..Spectral::default()
    };
    for (finger, other) in [(1, 1), (5, 6), (7, 8), (9, 10)] {
        let (reference, probe) = (template(finger, 0), template(other, 1));
        let score = plain_scores(&reference, &probe, &matcher);
        let best = |shifts: &[i64]| {
            *shifts.iter().max_by(|a, b| score(**a).total_cmp(&score(**b))).unwrap()
        };
        let refine = |at: i64, stride: i64| best(&[at - stride, at, at + stride]);
        let expected = refine(refine(best(&[-13, -4, 5, 14]), 3), 1);
        let outcome = compare(&Parameters::Spectral(matcher.clone()), &reference, &probe);
        assert_eq!(outcome.alignment.unwrap().rotation, expected as f64 * 360.0 / 256.0);
    }
}

#[test]
fn a_known_rotation_is_found_whatever_the_shift() {
    let parameters = Parameters::Spectral(Spectral { max_rotation: 180, ..Spectral::default() });
    let reference = template(11, 0);
    for degrees in [-170.0, -40.0, 0.0, 13.0, 95.0] {
        let probe = moved(&reference, -degrees, [31.0, -17.0]);
        let outcome = compare(&parameters, &reference, &probe);
        assert!((outcome.alignment.unwrap().rotation - degrees).abs() < 0.8);
        assert!(outcome.score.unwrap() > 0.85);
        assert_eq!(outcome, compare_for(SHALLOW, &parameters, [&reference, &probe]));
    }
}

#[test]
fn the_ends_of_every_parameters_range_work() {
    let print = template(12, 0);
    for (rows, columns, precision, max_rotation) in
        [(1, 2, 3, 0), (48, 128, 16, 180), (48, 128, 3, 1)]
    {
        for search in [RotationSearch::Exhaustive, RotationSearch::Logarithmic] {
            let matcher =
                Spectral { max_minutiae: 4, rows, columns, precision, max_rotation, search };
            let parameters = Parameters::Spectral(matcher);
            let [lean, flat] =
                [Target::CLEAR, SHALLOW].map(|t| compare_for(t, &parameters, [&print; 2]));
            assert_eq!(lean, flat);
        }
    }
}
