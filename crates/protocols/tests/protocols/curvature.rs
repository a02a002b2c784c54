use rand::{RngExt, SeedableRng, rngs::StdRng};
use serde_json::json;
use veilprint_circuit::{Owner, Program, Target, engine::clear};
use veilprint_protocols::{
    Algorithm, Alignment, Error, Parameters, Plan, Reveal,
    curvature::{Bends, Curvature, Pairing, closest_points},
    motion::Point,
};
use veilprint_synth::template;
use veilprint_template::{CurvaturePoint, MAX_COORDINATE, Minutia, Template};

use crate::{SHALLOW, compare, compare_for, curvature_twin, matching::Plain, moved};

fn defaults() -> Parameters {
    Algorithm::Curvature.parameters()
}

/// The paper's protocol with none of the additions.
fn as_in_the_paper() -> Curvature {
    Curvature {
        pairs: 10,
        curvature_weight: 20,
        max_distances: vec![40, 30, 20],
        pairing: Pairing::Greedy,
        max_rotation: 0,
        refinements: 0,
        ..Curvature::default()
    }
}

/// Whether two alignments agree within `degrees`, and within `pixels` at `point`.
fn agree(a: Alignment, b: Alignment, degrees: f64, pixels: f64, point: [f64; 2]) -> bool {
    let ([x, y], [u, v]) = (a.apply(point), b.apply(point));
    (a.rotation - b.rotation).abs() <= degrees && (x - u).hypot(y - v) <= pixels
}

#[test]
fn points_pair_as_the_plain_loops_do() {
    let mut random = StdRng::seed_from_u64(1);
    for trial in 0..48 {
        let pairing = [Pairing::Mutual, Pairing::Greedy][trial % 2];
        let (limit, span) = ([None, Some(7), Some(40)][trial % 3], [4, 30, 90, 255][trial / 2 % 4]);
        let ranges = [-span..=span, -span..=span, 0..=span, 0..=3];
        let sizes = [(); 2].map(|()| random.random_range(1..=9));
        let [reference, probe] = sizes.map(|size| {
            ranges
                .clone()
                .map(|range| Vec::from_iter((0..size).map(|_| random.random_range(range.clone()))))
        });
        let program = Program::trace([Target::CLEAR, SHALLOW][trial / 24], |circuit| {
            let [ours, theirs] =
                [(Owner::Reference, sizes[0]), (Owner::Probe, sizes[1])].map(|(owner, size)| {
                    let [x, y, height, real] =
                        ranges.clone().map(|range| circuit.input(owner, size, range));
                    Bends { place: Point { x, y }, height, real: real.at_least(1) }
                });
            let pairs = closest_points(&ours, &theirs, pairing, limit);
            circuit.output("found", pairs.found);
            circuit.output("x", pairs.partner.x);
            circuit.output("y", pairs.partner.y);
            circuit.output("distance", pairs.distance);
        });
        let outputs = clear::evaluate(&program, &reference, &probe).unwrap();

        let [ours, theirs] = [&reference, &probe].map(|[x, y, height, real]| -> Vec<Plain> {
            (0..x.len()).map(|at| (real[at] > 0).then_some([x[at], y[at], height[at]])).collect()
        });
        for (lane, pair) in
            curvature_twin::closest(&ours, &theirs, pairing, limit).iter().enumerate()
        {
            let expected =
                pair.map_or([0; 4], |(at, gap)| [1, reference[0][at], reference[1][at], gap]);
            let got =
                ["found", "x", "y", "distance"].map(|name| outputs.get(name).unwrap()[lane] as i64);
            assert_eq!(got, expected, "trial {trial}");
        }
    }
}

#[test]
fn the_circuit_follows_its_plain_twin() {
    for curvature in [Curvature::default(), as_in_the_paper()] {
        let parameters = Parameters::Curvature(curvature.clone());
        let follows = |&finger: &u64| {
            let (reference, probe) = (template(finger, 0), template(finger, 1));
            let outcome = compare(&parameters, &reference, &probe);
            let reference = parameters.prepare(Owner::Reference, &reference).unwrap();
            let probe = parameters.prepare(Owner::Probe, &probe).unwrap();
            let (count, alignment) = curvature_twin::compare(&curvature, &reference, &probe);
            (outcome.score.unwrap() - count as f64).abs() <= 2.0
                && agree(outcome.alignment.unwrap(), alignment, 0.5, 1.0, probe.origin)
        };
        // Rounding can tip a point to another partner, after which the two go their own ways.
        let agreeing = (0..30).filter(follows).count();
        assert!(agreeing >= 24, "{agreeing} of 30 for {curvature:?}");
    }
}

#[test]
fn a_known_motion_is_recovered() {
    for finger in 0..14 {
        let degrees = [-15.0, -9.5, -4.0, 0.0, 3.0, 11.0, 15.0][finger as usize % 7];
        let mut probe = template(finger, 0);
        probe.curvature_points.truncate(if finger < 11 { 16 } else { finger as usize - 10 });
        let outcome = compare(&defaults(), &moved(&probe, degrees, [31.5, -12.0]), &probe);
        let truth = Alignment::taking(degrees, [150.0, 200.0], [431.5, 388.0]);
        assert!(agree(outcome.alignment.unwrap(), truth, 1.0, 3.0, [0.0; 2]), "finger {finger}");
    }
}

#[test]
fn the_iterations_alone_recover_a_turn() {
    let parameters = Parameters::Curvature(Curvature {
        max_rotation: 0,
        refinements: 0,
        ..Curvature::default()
    });
    for (finger, degrees) in (0..6).zip([-12.0, 9.0].into_iter().cycle()) {
        let probe = template(finger, 0);
        let outcome = compare(&parameters, &moved(&probe, degrees, [0.0; 2]), &probe);
        assert!((outcome.alignment.unwrap().rotation - degrees).abs() < 3.0, "finger {finger}");
    }
}

#[test]
fn both_goals_agree_and_the_same_finger_scores_higher() {
    for finger in 0..4 {
        let reference = template(finger, 0);
        let [genuine, impostor] = [template(finger, 1), template(finger + 9, 1)].map(|probe| {
            let outcome = compare(&defaults(), &reference, &probe);
            assert_eq!(outcome, compare_for(SHALLOW, &defaults(), [&reference, &probe]));
            assert_eq!(outcome.matched_count.map(|count| count as f64), outcome.score);
            outcome.score
        });
        assert!(genuine > impostor, "finger {finger}");
    }
}

#[test]
fn padding_never_matches() {
    let parameters = Parameters::Curvature(Curvature { max_rotation: 0, ..Curvature::default() });
    let mut print = template(3, 0);
    print.minutiae.truncate(6);
    print.curvature_points.truncate(4);
    // Padding is all zeros, which is just where this minutia comes to lie.
    let [x, y] = parameters.prepare(Owner::Probe, &print).unwrap().origin;
    let mut centred = print.clone();
    centred.minutiae.push(Minutia { x, y, angle: 0.0, ..print.minutiae[0] });
    for (reference, probe) in [(&print, &print), (&print, &centred), (&centred, &print)] {
        let outcome = compare(&parameters, reference, probe);
        assert_eq!((outcome.score, outcome.matched), (Some(6.0), Some(Vec::from_iter(0..6))));
    }
}

#[test]
fn points_far_from_everything_give_a_score_of_zero() {
    let corner = |at| CurvaturePoint { x: at, y: at, curvature: 0.0 };
    for corners in [vec![MAX_COORDINATE], vec![-MAX_COORDINATE, 0.0]] {
        let curvature_points = corners.into_iter().map(corner).collect();
        let print = Template { curvature_points, ..template(1, 0) };
        assert_eq!(compare(&defaults(), &print, &print).score, Some(0.0));
    }
}

#[test]
fn a_template_without_curvature_points_asks_for_the_image() {
    let bare = Template { curvature_points: Vec::new(), ..template(1, 0) };
    let error = defaults().prepare(Owner::Probe, &bare).err().unwrap();
    assert_eq!(error, Error::NeedsImage);
    assert!(error.to_string().contains("supply the fingerprint's image"));
}

#[test]
fn parameters_work_to_their_limits_and_no_further() {
    let with = |changes: serde_json::Value| defaults().with(changes.as_object().unwrap());
    let least = json!({ "maxMinutiae": 4, "maxPoints": 3, "iterations": 1, "curvatureWeight": 0,
        "maxDistances": [1], "distanceTolerance": 1, "angleTolerance": 0 });
    let most = json!({ "maxMinutiae": 6, "maxPoints": 48, "iterations": 1, "pairs": 40,
        "curvatureWeight": 250, "maxDistances": [1000], "maxRotation": 90,
        "distanceTolerance": 64, "angleTolerance": 180 });
    let print = template(2, 0);
    for (changes, count) in [(least, 4.0), (most, 6.0)] {
        assert_eq!(compare(&with(changes).unwrap(), &print, &print).score, Some(count));
    }
    for wrong in
        [json!({ "pairs": 2 }), json!({ "iterations": 17 }), json!({ "maxDistances": [0] })]
    {
        let name = wrong.as_object().unwrap().keys().next().unwrap().clone();
        assert!(with(wrong).unwrap_err().to_string().contains(&name));
    }
}

#[test]
fn the_default_size_garbles_into_less_than_24_megabytes() {
    let program = Plan::new(defaults(), Reveal::Alignment, 0.0).program(Target::CLEAR);
    assert!(program.and_gates() * 32 < 24_000_000, "{} ANDs", program.and_gates());
}
