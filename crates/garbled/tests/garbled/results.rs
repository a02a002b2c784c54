//! The engine computes what plain integers do, at the cost that it states.

use veilprint_circuit::{engine::Cost, testing::Case};
use veilprint_garbled::{TARGET, run_cost, setup_cost};

use crate::{Pair, Secrets};

#[test]
fn random_circuits_give_their_plain_results() {
    let mut pair = Pair::new();
    for seed in 0..48 {
        let case = Case::new(TARGET, seed, seed);
        let outputs = pair.evaluate(&case.program, &[(&case.reference, &case.probe)]).unwrap();
        assert_eq!(outputs[0].get("result").unwrap(), case.expected, "seed {seed}");
    }
}

#[test]
fn a_batch_gives_each_comparison_its_own_result() {
    let mut pair = Pair::new();
    for (seed, size) in [(1, 3), (2, 8), (3, 5), (4, 2), (5, 17)] {
        let cases: Vec<Case> = (0..3).map(|inputs| Case::new(TARGET, seed, inputs)).collect();
        let entries = || cases.iter().cycle().take(size);
        let batch: Vec<_> = entries().map(|case| (&case.reference[..], &case.probe[..])).collect();
        let results = pair.evaluate(&cases[0].program, &batch).unwrap();
        for (outputs, case) in results.iter().zip(entries()) {
            assert_eq!(outputs.get("result").unwrap(), case.expected, "seed {seed}");
        }
    }
}

#[test]
fn runs_cost_what_they_say() {
    let mut pair = Pair::new();
    for (seed, size) in [(1, 1), (2, 1), (3, 2), (5, 3), (6, 1), (7, 9)] {
        let case = Case::new(TARGET, seed, 0);
        let setup = if pair.garbler.is_set_up() { Cost::default() } else { setup_cost() };
        let batch = vec![(&case.reference[..], &case.probe[..]); size];
        pair.run(&case.program, &batch, Secrets::default()).unwrap();
        let (stated, metered) = (setup + run_cost(&case.program, size), pair.meter());
        assert_eq!(stated.bytes, metered.bytes, "seed {seed}");
    }
}
