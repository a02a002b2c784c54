use std::{array::from_ref, f64::consts::TAU};

use veilprint_circuit::{AngleUnit, Bounds, Fixed, Word};

use crate::harness::{Column, crossed, each, every, run, sample};

const UNITS: [AngleUnit; 3] = [AngleUnit::Degrees, AngleUnit::Radians, AngleUnit::Turns];

fn real(raw: impl Into<i128>, fraction: usize) -> f64 {
    raw.into() as f64 / (1u64 << fraction) as f64
}

/// All pairs of five bits and seeded wide ones, with the fraction of each side.
fn pairs() -> [([Column; 2], usize, usize); 5] {
    let all = crossed(&every(-16..=15), &every(-16..=15));
    let wide = |bits| crossed(&sample(bits, 15, 1), &sample(bits, 15, 2));
    [(all.clone(), 0, 0), (all.clone(), 5, 5), (all, 1, 3), (wide(33), 16, 7), (wide(64), 32, 32)]
}

#[test]
fn arithmetic_rounds_as_documented() {
    for (inputs, left, right) in pairs() {
        let point = left.max(right);
        let on = |operations: fn(Fixed, Fixed) -> [Word; 3]| {
            run(&inputs, |[a, b]| operations(Fixed::new(a, left), Fixed::new(b, right)))
        };
        let plain = |f: &dyn Fn(i128, i128) -> i128| {
            each(&inputs, |a, b| f(a << (point - left), b << (point - right)))
        };
        assert_eq!(
            on(|a, b| [&a + &b, &a * &b, &a / &b].map(|result| result.raw())),
            [
                plain(&|a, b| a + b),
                plain(&|a, b| (a * b) >> point),
                plain(&|a, b| (a << point).checked_div(b).unwrap_or(0)),
            ]
        );
        assert_eq!(
            on(|a, b| {
                let least = a.less_than(&b).select(&a, &b);
                [least.raw(), a.equals(&b).into(), (-a - b.abs()).raw()]
            }),
            [plain(&|a, b| a.min(b)), plain(&|a, b| (a == b).into()), plain(&|a, b| -a - b.abs())]
        );
    }
}

#[test]
fn conversions_and_roots_are_exact() {
    for (input, fraction) in
        [(every(-300..=300), 0), (every(-300..=300), 5), (sample(64, 300, 1), 32)]
    {
        let results = run(from_ref(&input), |[raw]| {
            let (x, whole) = (Fixed::new(&raw, fraction), Fixed::from_integer(raw, fraction));
            [x.floor(), x.round(), x.sqrt().raw(), (whole + Fixed::constant(-2.0, fraction)).raw()]
        });
        for (lane, raw) in input.1.iter().map(|&raw| i128::from(raw)).enumerate() {
            let one = 1 << fraction;
            let nearest = (2 * raw + one).div_euclid(2 * one);
            let expected =
                [raw.div_euclid(one), nearest, (raw.max(0) * one).isqrt(), (raw - 2) * one];
            assert_eq!(results.each_ref().map(|result| result[lane]), expected);
        }
    }
}

#[test]
fn prefix_products_follow_the_real_ones() {
    let factors = [1.5, -0.75, 1.25, 1.1, -0.9, 0.3, 2.0, 0.0, 1.0];
    let input = (Bounds::signed(24), factors.map(|x| (x * 65536.0) as i64).to_vec());
    let [products] = run(from_ref(&input), |[x]| [Fixed::new(x, 16).prefix_products(1, 24).raw()]);
    for (row, &product) in products.iter().enumerate() {
        let exact: f64 = input.1[..=row].iter().map(|&raw| real(raw, 16)).product();
        assert!((real(product, 16) - exact).abs() <= real(2 * row as i64, 16));
    }
}

/// Narrow and wide arguments with their fractions. Floats hold each of them exactly.
fn arguments() -> [(Column, usize, usize); 4] {
    let (bounds, wide) = sample(64, 400, 3);
    let cut = |raw: i64| (raw as f64 * 0.999) as i64;
    let wide = (bounds, wide.into_iter().map(cut).collect());
    [
        (every(-400..=400), 0, 14),
        (every(-4096..=4095), 6, 6),
        (sample(24, 400, 2), 16, 0),
        (wide, 32, 32),
    ]
}

#[test]
fn sines_of_any_angle_err_by_less_than_a_unit() {
    for ((input, point, fraction), unit) in arguments().iter().flat_map(|a| UNITS.map(|u| (a, u))) {
        let [sin, cos] = run(from_ref(input), |[raw]| {
            let x = Fixed::new(raw, *point);
            [x.sin(unit, *fraction).raw(), x.cos(unit, *fraction).raw()]
        });
        for (lane, &raw) in input.1.iter().enumerate() {
            let radians = match unit {
                AngleUnit::Radians => real(raw, *point),
                _ => real(raw, *point) % unit.turn() / unit.turn() * TAU,
            };
            for (got, exact) in [(sin[lane], radians.sin()), (cos[lane], radians.cos())] {
                assert!(
                    (real(got, *fraction) - exact).abs() < real(1, *fraction),
                    "{raw} {unit:?}"
                );
            }
        }
    }
}

#[test]
fn arctangents_err_by_less_than_a_unit() {
    for ((input, point, fraction), unit) in arguments().iter().zip(UNITS.into_iter().cycle()) {
        let [single, behind] = run(from_ref(input), |[raw]| {
            let (y, x) = (Fixed::new(raw, *point), Fixed::new(-5, 1));
            [y.atan(unit, *fraction).raw(), y.atan2(&x, unit, *fraction).raw()]
        });
        for (lane, y) in input.1.iter().map(|&raw| real(raw, *point)).enumerate() {
            for (got, radians) in [(single[lane], y.atan()), (behind[lane], y.atan2(-2.5))] {
                let error = real(got, *fraction) - radians / TAU * unit.turn();
                assert!(error.abs() < real(1, *fraction), "{y} {unit:?}");
            }
        }
    }
}
