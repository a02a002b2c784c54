use rand::{RngExt, SeedableRng, rngs::StdRng};
use veilprint_circuit::{Owner, Program, Target, engine::clear};
use veilprint_protocols::matching::{Minutiae, Tolerance, match_minutiae};

use crate::SHALLOW;

/// `x`, `y` and the angle, or `None` for padding.
pub type Plain = Option<[i64; 3]>;

/// Match on plain integers: for each probe minutia, the squared distance to the one that took it.
pub fn plain_match(reference: &[Plain], probe: &[Plain], tolerance: Tolerance) -> Vec<Option<i64>> {
    let turn = 1 << tolerance.turn_bits;
    let mut taken = vec![None; probe.len()];
    for [x, y, angle] in reference.iter().flatten() {
        let candidate = |(index, other): (usize, &Plain)| {
            let [u, v, direction] = (*other)?;
            let (distance, gap) =
                ((x - u).pow(2) + (y - v).pow(2), (angle - direction) & (turn - 1));
            let close =
                distance <= tolerance.squared_distance && gap.min(turn - gap) <= tolerance.angle;
            (close && taken[index].is_none()).then_some((distance, index))
        };
        if let Some((distance, index)) = probe.iter().enumerate().filter_map(candidate).min() {
            taken[index] = Some(distance);
        }
    }
    taken
}

#[test]
fn the_circuit_pairs_as_the_plain_loop_does() {
    let mut random = StdRng::seed_from_u64(4);
    let mut matched = 0;
    for trial in 0..60 {
        let squared_distance = [0, 1, 3, 15, 16, 49, 62, 63, 64, 225][trial % 10];
        let tolerance =
            Tolerance { squared_distance, angle: random.random_range(0..=9), turn_bits: 4 };
        let (width, span) = (random.random_range(1..=9), random.random_range(1..=20));
        let sizes = [(); 2].map(|()| random.random_range(1..=11));
        let least = if trial % 4 < 2 { -span } else { 0 };
        // Padding has values too, and they are as likely to be close.
        let ranges = [least..=span, least..=span, 0..=15, 0..=1];
        let [reference, probe] = sizes.map(|size| {
            let mut column = |field: usize| -> Vec<i64> {
                let mut value = || random.random_range(ranges[field].clone());
                (0..size * width)
                    .map(|_| if field == 3 { value() | value() } else { value() })
                    .collect()
            };
            [0, 1, 2, 3].map(&mut column)
        });
        let program = Program::trace([Target::CLEAR, SHALLOW][trial / 30], |circuit| {
            let [ours, theirs] =
                [(Owner::Reference, sizes[0]), (Owner::Probe, sizes[1])].map(|(owner, size)| {
                    let [x, y, angle, real] =
                        ranges.clone().map(|range| circuit.input(owner, size * width, range));
                    Minutiae { x, y, angle, real: real.bit(0) }
                });
            let matches = match_minutiae(&ours, &theirs, width, tolerance);
            circuit.output("taken", matches.taken);
            circuit.output("count", matches.count);
            circuit.output("residual", matches.residual);
        });
        let outputs = clear::evaluate(&program, &reference, &probe).unwrap();

        for column in 0..width {
            let plain = |[x, y, angle, real]: &[Vec<i64>; 4]| -> Vec<Plain> {
                let minutia = |at: usize| (real[at] == 1).then_some([x[at], y[at], angle[at]]);
                (column..x.len()).step_by(width).map(minutia).collect()
            };
            let expected = plain_match(&plain(&reference), &plain(&probe), tolerance);
            let found = |name| {
                outputs.get(name).unwrap()[column..].iter().step_by(width).map(|&n| n as i64)
            };
            let distances = || expected.iter().flatten();
            assert!(
                found("taken").eq(expected.iter().map(|pair| i64::from(pair.is_some()))),
                "{trial}"
            );
            assert!(found("count").eq([distances().count() as i64]), "{trial}");
            assert!(found("residual").eq([distances().sum::<i64>()]), "{trial}");
            matched += distances().count();
        }
    }
    assert!(matched > 100, "only {matched} pairs were close");
}
