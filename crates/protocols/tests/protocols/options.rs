use serde_json::{Value, json};
use veilprint_circuit::{Owner, Target, engine::clear};
use veilprint_protocols::{Algorithm, Options, Plan, Reveal};
use veilprint_synth::template;

fn options(value: Value) -> Options {
    serde_json::from_value(value).unwrap()
}

#[test]
fn wrong_options_are_named() {
    let spectral = |parameters| json!({ "algorithm": "spectral", "parameters": parameters });
    for (value, expected) in [
        (spectral(json!({ "row": 3 })), "spectral has no parameter \"row\"; it has columns,"),
        (spectral(json!({ "algorithm": "x" })), "spectral has no parameter \"algorithm\""),
        (spectral(json!({ "rows": 0 })), "rows must be from 1 to 48, not 0"),
        (spectral(json!({ "rows": "many" })), "spectral parameter rows: invalid type"),
        (json!({ "maxMinutiae": 1_000_000 }), "maxMinutiae must be from"),
        (json!({ "falseMatchRate": 0.01, "threshold": 3 }), "not both"),
        (json!({ "falseMatchRate": 2 }), "falseMatchRate must be from 0 to 1"),
        (json!({ "falseMatchRate": 1e-9 }), "cannot support a false match rate"),
    ] {
        let error = options(value).plan().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn what_is_not_revealed_is_no_output() {
    for algorithm in Algorithm::ALL {
        let small = Options { max_minutiae: Some(12), ..Options::of(*algorithm) };
        let names = |reveal| {
            let program = Plan::new(small.matcher().unwrap(), reveal, 0.5).program(Target::CLEAR);
            program.outputs.iter().map(|output| output.name).collect::<Vec<_>>()
        };
        assert_eq!(names(Reveal::Decision), ["match"]);
        assert_eq!(names(Reveal::Score), ["match", "score"]);
        assert!(names(Reveal::Alignment).len() > 2);
    }
}

#[test]
fn a_guarded_plan_opens_only_zeros_for_a_strangers_alignment() {
    let parameters = Algorithm::Guided.parameters();
    let reference = parameters.prepare(Owner::Reference, &template(1, 0)).unwrap();
    let probe = parameters.prepare(Owner::Probe, &template(2, 0)).unwrap();
    for guarded in [false, true] {
        let program = Plan { guarded, ..Options::default().plan().unwrap() }.program(Target::CLEAR);
        let outputs = clear::evaluate(&program, &reference.columns, &probe.columns).unwrap();
        let mut opened = program.outputs[2..].iter().flat_map(|o| outputs.get(o.name).unwrap());
        assert_eq!(opened.all(|&value| value == 0), guarded);
    }
}

#[test]
fn a_score_is_its_own_threshold() {
    for algorithm in Algorithm::ALL {
        let parameters = algorithm.parameters();
        for raw in -50..3000 {
            let plan = Plan::new(parameters.clone(), Reveal::Score, parameters.score(raw));
            assert_eq!(i128::from(plan.threshold), raw);
        }
    }
}
