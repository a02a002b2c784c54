use std::array::from_ref;

use veilprint_circuit::{Bounds, blocks};

use crate::harness::{Column, crossed, each, every, run, sample, small_columns};

fn small_and_wide_pairs() -> Vec<[Column; 2]> {
    let small = small_columns();
    let pairs = small.iter().flat_map(|a| small.iter().map(move |b| crossed(a, b)));
    let wide = [(64, 64), (64, 9), (17, 33)];
    pairs.chain(wide.map(|(a, b)| crossed(&sample(a, 25, 1), &sample(b, 25, 2)))).collect()
}

#[test]
fn division_is_that_of_rust_and_zero_divides_to_zero() {
    for inputs in small_and_wide_pairs() {
        let [quotient, remainder] = run(&inputs, |[a, b]| blocks::div_rem(&a, b).into());
        assert_eq!(quotient, each(&inputs, |a, b| a.checked_div(b).unwrap_or(0)));
        assert_eq!(remainder, each(&inputs, |a, b| a.checked_rem(b).unwrap_or(a)));
    }
}

#[test]
fn a_public_divisor_gives_the_same() {
    for divisor in [1i64, -3, 7, 10, 64, 360, i64::MAX] {
        for input in [every(-300..=700), sample(64, 200, 3)] {
            let results = run(from_ref(&input), |[a]| blocks::div_rem(&a, divisor).into());
            let plain = |f: fn(i128, i128) -> i128| -> Vec<i128> {
                input.1.iter().map(|&a| f(a.into(), divisor.into())).collect()
            };
            assert_eq!(results, [plain(|a, b| a / b), plain(|a, b| a % b)]);
        }
    }
}

#[test]
fn a_saturating_quotient_stops_at_its_limit() {
    for (inputs, bits) in small_and_wide_pairs().iter().zip([1, 2, 3, 8].into_iter().cycle()) {
        let limit = (1 << bits) - 1;
        let [quotient] = run(inputs, |[a, b]| [blocks::divide_saturating(&a, b, bits)]);
        let plain = |a: i128, b| a.checked_div(b).unwrap_or(if a < 0 { -limit } else { limit });
        assert_eq!(quotient, each(inputs, |a, b| plain(a, b).clamp(-limit, limit)));
    }
}

#[test]
fn roots_round_down_and_negatives_give_zero() {
    let near_squares = [3i64, 46_341, 3_037_000_499].map(|root| [root * root - 1, root * root]);
    let wide = [every(0..=5000), sample(64, 500, 4), (Bounds::unsigned(63), near_squares.concat())];
    for input in small_columns().into_iter().chain(wide) {
        let [exact, rough] =
            run(from_ref(&input), |[a]| [blocks::sqrt(&a), blocks::sqrt_normalised(&a, 3)]);
        for (lane, &value) in input.1.iter().enumerate() {
            let root = i128::from(value.max(0)).isqrt();
            let cut = root.checked_ilog2().unwrap_or(0).saturating_sub(2);
            assert_eq!((exact[lane], rough[lane]), (root, root >> cut << cut), "{value}");
        }
    }
}

#[test]
fn normalising_sets_the_highest_bit() {
    let wide = sample(64, 300, 5).1.into_iter().map(|value| value & i64::MAX).collect();
    for input in
        (1..=9).map(|bits| every(Bounds::unsigned(bits))).chain([(Bounds::unsigned(63), wide)])
    {
        let [shifted, places] = run(from_ref(&input), |[a]| blocks::normalise(&a).into());
        for (lane, &value) in input.1.iter().enumerate() {
            assert_eq!(shifted[lane], i128::from(value) << places[lane]);
            assert!(value == 0 || shifted[lane].ilog2() as usize == input.0.width() - 1);
        }
    }
}

#[test]
fn a_table_holds_any_function() {
    let function = |x: i64| [x.pow(3) % 97, 4, x.wrapping_mul(0x1234_5678_9abc_def1)];
    for input in small_columns().into_iter().chain([every(-300..=500)]) {
        let results = run(from_ref(&input), |[x]| blocks::tables(&x, function));
        for (lane, &x) in input.1.iter().enumerate() {
            assert_eq!(results.each_ref().map(|column| column[lane] as i64), function(x));
        }
    }
}
