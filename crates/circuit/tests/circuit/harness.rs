//! Runs a block on plain columns, under every goal.

use rand::{RngExt, SeedableRng, rngs::StdRng};
use veilprint_circuit::{Bounds, Owner, Program, Target, Word, engine::clear::Clear};

use crate::TARGETS;

/// An input: the bounds that the circuit is told, and the value in each lane.
pub type Column = (Bounds, Vec<i64>);

const NAMES: [&str; 4] = ["first", "second", "third", "fourth"];

pub fn trace<const I: usize, const O: usize>(
    target: Target,
    inputs: &[Column; I],
    block: impl Fn([Word; I]) -> [Word; O],
) -> Program {
    Program::trace(target, |circuit| {
        let input = |(bounds, values): &Column| circuit.input(Owner::Probe, values.len(), *bounds);
        for (name, result) in NAMES.into_iter().zip(block(inputs.each_ref().map(input))) {
            circuit.output(name, result);
        }
    })
}

/// The block's results, which must lie within their bounds and be the same for every goal.
#[track_caller]
pub fn run<const I: usize, const O: usize>(
    inputs: &[Column; I],
    block: impl Fn([Word; I]) -> [Word; O],
) -> [Vec<i128>; O] {
    let values = inputs.each_ref().map(|(_, values)| values.clone());
    let [lean, shallow] = TARGETS.map(|target| {
        let program = trace(target, inputs, &block);
        let outputs = Clear::seeded(0).evaluate(&program, &[(&[], &values)]).unwrap().remove(0);
        std::array::from_fn(|at| {
            let (results, bounds) = (outputs.get(NAMES[at]).unwrap(), program.outputs[at].bounds);
            assert!(results.iter().all(|&value| bounds.contains(value)), "outside {bounds:?}");
            results.to_vec()
        })
    });
    assert_eq!(lean, shallow, "the goals disagree");
    lean
}

/// Every value within `bounds`.
pub fn every(bounds: impl Into<Bounds>) -> Column {
    let bounds = bounds.into();
    (bounds, (bounds.min.as_i64()..=bounds.max.as_i64()).collect())
}

/// Every value of `a` beside every value of `b`.
pub fn crossed(a: &Column, b: &Column) -> [Column; 2] {
    let (left, right) = a.1.iter().flat_map(|&x| b.1.iter().map(move |&y| (x, y))).unzip();
    [(a.0, left), (b.0, right)]
}

/// The edges of a signed `width`, then `count` seeded values of every magnitude.
pub fn sample(width: usize, count: usize, seed: u64) -> Column {
    let mut random = StdRng::seed_from_u64(seed);
    let bounds = Bounds::signed(width);
    let edges = [bounds.min.as_i64(), -1, 0, 1, bounds.max.as_i64()];
    let draw = |_| random.random::<i64>() >> (64 - width + random.random_range(0..width));
    (bounds, edges.into_iter().chain((0..count).map(draw)).collect())
}

/// `count` seeded values, spread evenly over `bounds`.
pub fn uniform(bounds: impl Into<Bounds>, count: usize, seed: u64) -> Column {
    let (bounds, mut random) = (bounds.into(), StdRng::seed_from_u64(seed));
    let range = bounds.min.as_i64()..=bounds.max.as_i64();
    (bounds, (0..count).map(|_| random.random_range(range.clone())).collect())
}

/// `plain` of each lane of two columns.
pub fn each<T>([a, b]: &[Column; 2], plain: impl Fn(i128, i128) -> T) -> Vec<T> {
    a.1.iter().zip(&b.1).map(|(&x, &y)| plain(x.into(), y.into())).collect()
}

/// Small bounds of every shape: constant, of one sign, and lopsided.
pub fn small_columns() -> [Column; 9] {
    [0..=0, 0..=1, -1..=0, -1..=-1, 5..=5, 3..=9, -8..=7, -20..=-3, -2..=70].map(every)
}

/// The columns of `lanes`, seen as rows of `width`.
pub fn columns<T: Copy + Into<i128>>(lanes: &[T], width: usize) -> Vec<Vec<i128>> {
    let column = |at| lanes.iter().skip(at).step_by(width).map(|&value| value.into()).collect();
    (0..width).map(column).collect()
}
