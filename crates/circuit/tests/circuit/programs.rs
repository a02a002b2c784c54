use futures::executor::block_on;
use veilprint_circuit::{
    Bit, Bounds, Lanes, Owner, Program, Target, Word, coins,
    engine::{
        Error, Party,
        clear::{self, Clear},
    },
    fence,
    program::{Modulus, Ring},
    retry,
    testing::Case,
};

use crate::{TARGETS, shallow};

#[test]
fn random_circuits_give_their_plain_results() {
    for seed in 0..90 {
        let target = [Target::CLEAR, shallow(3), shallow(7)][seed as usize % 3];
        let case = Case::new(target, seed, seed);
        let outputs = clear::evaluate(&case.program, &case.reference, &case.probe).unwrap();
        assert_eq!(outputs.get("result").unwrap(), case.expected, "seed {seed}");
    }
}

#[test]
fn a_batch_gives_each_comparison_its_own_result() {
    for (seed, size) in [(1, 3), (2, 64), (3, 70), (5, 128)] {
        let cases: Vec<Case> =
            (0..3).map(|inputs| Case::new(Target::CLEAR, seed, inputs)).collect();
        let entries = || cases.iter().cycle().take(size);
        let batch: Vec<_> = entries().map(|case| (&case.reference[..], &case.probe[..])).collect();
        let results = Clear::seeded(0).evaluate(&cases[0].program, &batch).unwrap();
        for (outputs, case) in results.iter().zip(entries()) {
            assert_eq!(outputs.get("result").unwrap(), case.expected, "seed {seed}");
        }
    }
}

#[test]
fn arithmetic_is_exact_for_all_small_bounds() {
    type Operation = (fn(&Word, &Word) -> Word, fn(i64, i64) -> i64);
    let operations: [Operation; 9] = [
        (|a, b| a + b, |a, b| a + b),
        (|a, b| a - b, |a, b| a - b),
        (|a, b| a * b, |a, b| a * b),
        (|a, b| a.square() + b.abs(), |a, b| a * a + b.abs()),
        (|a, b| a.less_than(b).into(), |a, b| (a < b).into()),
        (|a, b| a.equals(b).into(), |a, b| (a == b).into()),
        (|a, b| a.min(b) * 3 - a.max(b), |a, b| a.min(b) * 3 - a.max(b)),
        (|a, b| (a >> 1) + b.wrap_signed(2), |a, b| (a >> 1) + (b + 2).rem_euclid(4) - 2),
        (|a, b| a.negate_if(b.bit(0)), |a, b| if b & 1 == 1 { -a } else { a }),
    ];
    let ranges = [0..=0, 0..=1, -1..=0, -1..=-1, 5..=5, 3..=9, -8..=7, -20..=-3, -2..=30];
    for (x, y) in ranges.iter().flat_map(|x| ranges.iter().map(move |y| (x, y))) {
        let pairs = x.clone().flat_map(|a| y.clone().map(move |b| (a, b)));
        let (left, right): (Vec<i64>, Vec<i64>) = pairs.clone().unzip();
        for (index, (secret, plain)) in operations.iter().enumerate() {
            let expected: Vec<i128> = pairs.clone().map(|(a, b)| plain(a, b).into()).collect();
            for target in TARGETS {
                let program = Program::trace(target, |circuit| {
                    let a = circuit.input(Owner::Reference, left.len(), x.clone());
                    let b = circuit.input(Owner::Probe, left.len(), y.clone());
                    circuit.output("result", secret(&a, &b));
                });
                let inputs = ([left.clone()], [right.clone()]);
                let outputs = clear::evaluate(&program, &inputs.0, &inputs.1).unwrap();
                assert_eq!(outputs.get("result").unwrap(), expected, "{index} on {x:?}, {y:?}");
            }
        }
    }
}

fn on_words(target: Target, width: usize, body: impl Fn(Word, Word) -> Word) -> Program {
    Program::trace(target, |circuit| {
        let a = circuit.input(Owner::Reference, 1, Bounds::signed(width));
        let b = circuit.input(Owner::Probe, 1, Bounds::signed(width));
        circuit.output("result", body(a, b));
    })
}

#[test]
fn each_goal_saves_what_it_says() {
    let [lean, flat] = TARGETS.map(|target| on_words(target, 32, |a, b| a.less_than(b).into()));
    assert_eq!((lean.and_gates(), lean.depth()), (32, 32));
    assert_eq!(flat.depth(), 6);
}

#[test]
fn gates_that_no_output_needs_are_dropped() {
    assert_eq!(on_words(Target::CLEAR, 32, |a, b| (a + b).wrap(8)).and_gates(), 7);
}

#[test]
fn the_digest_tells_programs_apart_by_one_constant() {
    let digest = |weights: [i64; 3]| {
        on_words(Target::CLEAR, 8, |a, b| a * b + Word::constants(weights)).digest
    };
    assert_eq!(digest([1, 2, 3]), digest([1, 2, 3]));
    assert_ne!(digest([1, 2, 3]), digest([3, 2, 1]));
}

#[test]
fn fences_keep_memory_flat() {
    let memory = |tiles: usize| {
        let sum = |a: Word, b: Word| {
            (0..tiles).fold(Word::from(0), |sum, tile| {
                fence();
                (sum + (&a + tile) * &b).wrap(16)
            })
        };
        on_words(Target::CLEAR, 16, sum).memory()
    };
    assert!(memory(40) < memory(4) * 3 / 2);
}

#[test]
fn a_retry_runs_until_its_bit_is_set() {
    let program = on_words(Target::CLEAR, 8, |a, b| {
        let draw = retry(|| {
            let draw = Word::unsigned([coins(1), coins(1)]);
            (&draw * (a - b), draw.equals(3))
        });
        draw + 1
    });
    let mut engine = Clear::seeded(1);
    for _ in 0..20 {
        let outputs = engine.evaluate(&program, &[(&[vec![9]], &[vec![4]])]).unwrap();
        assert_eq!(outputs[0].scalar("result"), Some(16));
    }
    assert!(engine.retries() > 20);

    let hopeless = on_words(Target::CLEAR, 8, |a, _| retry(|| (a, Bit::ZERO)));
    assert_eq!(clear::evaluate(&hopeless, &[vec![0]], &[vec![0]]), Err(Error::Retries));
}

#[test]
fn secret_outputs_carry_into_the_next_program() {
    let first = on_words(Target::CLEAR, 8, |a, b| a * b);
    let second = Program::trace(Target::CLEAR, |circuit| {
        let products = circuit.carried(2, first.outputs[0].bounds);
        circuit.output("result", products.lane(0) - products.lane(1));
    });
    let mut engine = Clear::seeded(0);
    let inputs = [[vec![-7]], [vec![6]], [vec![3]], [vec![100]]];
    let batch = [(&inputs[0][..], &inputs[1][..]), (&inputs[2][..], &inputs[3][..])];
    let kept = block_on(engine.run(&first, &batch, Vec::new())).unwrap();
    let opened = block_on(engine.run(&second, &[(&[], &[])], kept)).unwrap();
    assert_eq!(second.decode(&opened, 1)[0].scalar("result"), Some(-342));
}

#[test]
fn input_that_does_not_fit_is_refused() {
    let program = on_words(Target::CLEAR, 4, |a, b| a + b);
    for wrong in [vec![], vec![vec![8]], vec![vec![1, 1]], vec![vec![1], vec![1]]] {
        assert!(matches!(clear::evaluate(&program, &wrong, &[vec![0]]), Err(Error::Input(_))));
    }
}

#[test]
fn rings_reduce_as_the_remainder_does() {
    for width in [13, 17, 19, 31, 61] {
        for modulus in [Modulus::Mersenne, Modulus::PowerOfTwo] {
            let ring = Ring { modulus, width };
            let order = i128::from(ring.order());
            for base in [0, order, -order, order * order, 1 << 120, -(1 << 120)] {
                for value in base - 2..=base + 2 {
                    assert_eq!(i128::from(ring.reduce(value)), value.rem_euclid(order));
                }
            }
        }
    }
}
