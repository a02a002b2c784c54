use std::array::from_ref;

use veilprint_circuit::{Bounds, Program, Target, blocks, engine::clear::Clear, program::Step};

use crate::harness::{Column, columns, run, sample, trace, uniform};

fn plain(column: &[i128], rank: usize) -> i128 {
    *column.to_vec().select_nth_unstable(rank - 1).1
}

/// How many retries each of `runs` seeded runs took. Each must find the right value.
fn retries(program: &Program, values: &[i64], rank: usize, runs: u64) -> Vec<u64> {
    let (input, expected) = ([values.to_vec()], plain(&columns(values, 1)[0], rank));
    let once = |seed| {
        let mut engine = Clear::seeded(seed);
        let outputs = engine.evaluate(program, &[(&[], &input)]).unwrap();
        assert_eq!(outputs[0].scalar("first"), Some(expected));
        engine.retries()
    };
    (0..runs).map(once).collect()
}

#[test]
fn sorting_and_sampling_find_every_rank() {
    let small = [1, 2, 3, 9].map(|rows| (uniform(-2..=1, rows * 20, 1), 20, (1..=rows).collect()));
    let large: [(Column, usize, Vec<usize>); 3] = [
        (uniform(0..=3, 600, 2), 3, vec![1, 2, 100, 101, 199, 200]),
        (sample(64, 45, 3), 1, vec![1, 31]),
        (uniform(6..=6, 40, 4), 1, vec![7]),
    ];
    for (input, width, ranks) in small.into_iter().chain(large) {
        for rank in ranks {
            let results = run(from_ref(&input), |[x]| {
                [blocks::select(&x, width, rank), blocks::select_by_sampling(&x, width, rank, 0.9)]
            });
            let expected: Vec<_> =
                columns(&input.1, width).iter().map(|c| plain(c, rank)).collect();
            assert_eq!(results, [expected.clone(), expected], "rank {rank}");
        }
    }
}

#[test]
fn ten_thousand_values_with_duplicates_take_few_retries() {
    let input = uniform(-2000..=2000, 10_000, 1);
    for (rank, runs) in [(1, 5), (5000, 60), (10_000, 5)] {
        let program = trace(Target::CLEAR, from_ref(&input), |[x]| [blocks::select(&x, 1, rank)]);
        let opened = program.steps.iter().filter_map(|step| match step {
            Step::RepeatUnless { done, .. } => Some(done.lanes),
            _ => None,
        });
        assert_eq!(opened.collect::<Vec<_>>(), [1], "it samples, and opens one bit");
        assert!(retries(&program, &input.1, rank, runs).iter().sum::<u64>() <= runs / 20);
    }
}

#[test]
fn sampling_ten_thousand_values_is_cheaper_than_sorting_them() {
    let input = [uniform(Bounds::signed(8), 10_000, 1)];
    let sampled = trace(Target::CLEAR, &input, |[x]| [blocks::select(&x, 1, 5000)]);
    let sorted = trace(Target::CLEAR, &input, |[x]| [blocks::sort(&x, 1)]);
    assert!(sampled.and_gates() < sorted.and_gates());
}

#[test]
fn what_is_opened_does_not_depend_on_the_values() {
    const RUNS: u64 = 400;
    // A high risk makes failures common enough to count.
    let shape = [uniform(0..=127, 128, 1)];
    let program = trace(Target::CLEAR, &shape, |[x]| [blocks::select_by_sampling(&x, 1, 50, 0.95)]);
    let opened =
        |value: fn(i64) -> i64| retries(&program, &Vec::from_iter((0..128).map(value)), 50, RUNS);
    let failures = |runs: &[u64]| runs.iter().filter(|&&retries| retries > 0).count() as f64;

    // Equal values rank as rising ones do, so the same coins open the very same bits.
    let equal = opened(|_| 9);
    assert_eq!(equal, opened(|row| row));
    let rate = failures(&equal) / RUNS as f64;
    assert!((0.1..0.9).contains(&rate), "{rate}");

    let deviation = (2.0 * RUNS as f64 * rate * (1.0 - rate)).sqrt();
    for other in [opened(|row| row * 37 % 128), opened(|row| 1 - row % 2)] {
        assert!((failures(&other) - failures(&equal)).abs() < 3.0 * deviation);
    }
}
