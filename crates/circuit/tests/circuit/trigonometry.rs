use std::{array::from_ref, f64::consts::TAU};

use veilprint_circuit::{Bounds, blocks};

use crate::harness::{crossed, each, every, run, sample, small_columns, uniform};

#[test]
fn sines_and_cosines_keep_their_error_bounds() {
    let narrow = [(1, 4), (3, 0), (8, 8), (12, 10), (13, 0), (13, 5), (14, 16)]
        .map(|(bits, fraction)| (every(-(1i64 << bits)..=1 << bits), bits, fraction));
    let wide = [(24, 16), (40, 32), (62, 40)]
        .map(|(bits, fraction)| (uniform(Bounds::signed(bits), 3000, 1), bits, fraction));
    for (angles, bits, fraction) in
        narrow.into_iter().chain(wide).chain([(sample(64, 500, 2), 20, 20)])
    {
        let [sin, cos] = run(from_ref(&angles), |[a]| blocks::sin_cos(&a, bits, fraction).into());
        let limit = if bits <= 12 { 0.500_001 } else { 0.999 };
        for (lane, angle) in angles.1.iter().enumerate() {
            let radians = angle.rem_euclid(1 << bits) as f64 / (1u64 << bits) as f64 * TAU;
            for (got, exact) in [(sin[lane], radians.sin()), (cos[lane], radians.cos())] {
                let error = got as f64 - exact * (1u64 << fraction) as f64;
                assert!(error.abs() < limit, "{error} at {angle} of {bits} bits");
            }
        }
    }
}

#[test]
fn arctangents_err_by_less_than_a_unit_in_every_quadrant() {
    let small = small_columns();
    let shapes = small.iter().flat_map(|y| small.iter().map(move |x| (crossed(y, x), 7)));
    let grid =
        [3, 4, 8, 12, 13, 20].map(|bits| (crossed(&every(-40..=40), &every(-40..=40)), bits));
    let wide = [(64, 10), (24, 30), (64, 44)]
        .map(|(width, bits)| (crossed(&sample(width, 30, 1), &sample(width, 30, 2)), bits));
    let even = [1, 2].map(|seed| uniform(Bounds::signed(48), 3000, seed));
    for (inputs, bits) in shapes.chain(grid).chain(wide).chain([(even, 40)]) {
        let [angles] = run(&inputs, |[y, x]| [blocks::atan2(&y, &x, bits)]);
        let turn = (1u64 << bits) as f64;
        for ((y, x), angle) in each(&inputs, |y, x| (y, x)).into_iter().zip(angles) {
            let exact = (y as f64).atan2(x as f64) / TAU * turn;
            let error = (angle as f64 - exact + turn / 2.0).rem_euclid(turn) - turn / 2.0;
            let limit = if x == 0 || y == 0 || x.abs() == y.abs() { 0.01 } else { 1.0 };
            assert!(error.abs() < limit, "{error} at ({x}, {y}) in {bits} bits");
        }
    }
}
