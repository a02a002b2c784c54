use std::array::from_ref;

use veilprint_circuit::{Bounds, Lanes, Word, blocks};

use crate::harness::{Column, columns, every, run, sample, uniform};

/// Every column of `rows` digits below `base`, and how many there are.
fn all_columns(rows: u32, base: i64) -> (Column, usize) {
    let width = base.pow(rows);
    let row = |row| (0..width).map(move |column| column / base.pow(row) % base);
    ((Bounds::new(0, base - 1), (0..rows).flat_map(row).collect()), width as usize)
}

/// All short columns with their ties, and long or wide seeded ones.
fn tables() -> Vec<(Column, usize)> {
    let seeded = [(uniform(-9..=4, 37 * 5, 1), 5), (sample(64, 61, 2), 2), (every(7..=7), 1)];
    (1..=5).map(|rows| all_columns(rows, 3)).chain([all_columns(11, 2)]).chain(seeded).collect()
}

/// The rows of `column`, in the order of a stable sort.
fn order(column: &[i128]) -> Vec<usize> {
    let mut rows: Vec<usize> = (0..column.len()).collect();
    rows.sort_by_key(|&row| column[row]);
    rows
}

#[test]
fn sorting_orders_each_column_and_carries_the_payload() {
    for (input, width) in tables() {
        let results = run(from_ref(&input), |[keys]| {
            let rows = Word::indices(keys.rows(width)).repeat_each(width);
            blocks::sort_by_key(&(keys, rows), width, |row| row.0.clone()).into()
        });
        let [sorted, sources] = results.map(|result| columns(&result, width));
        for (at, column) in columns(&input.1, width).iter().enumerate() {
            assert!(sorted[at].is_sorted());
            assert!(sources[at].iter().map(|&row| &column[row as usize]).eq(&sorted[at]));
            assert!(
                order(&sources[at]).iter().map(|&row| sources[at][row]).eq(0..column.len() as i128)
            );
        }
    }
}

#[test]
fn ranks_and_the_smallest_rows_give_ties_to_the_earlier() {
    for ((input, width), count) in tables().into_iter().zip([1, 0, 2, 1, 3, 6, 20, 32, 1]) {
        let results = run(from_ref(&input), |[keys]| {
            [blocks::ranks(&keys, width), blocks::smallest(&keys, width, count).into()]
        });
        let [ranks, marked] = results.map(|result| columns(&result, width));
        for (at, column) in columns(&input.1, width).iter().enumerate() {
            for (rank, row) in order(column).into_iter().enumerate() {
                assert_eq!((ranks[at][row], marked[at][row] == 1), (rank as i128, rank < count));
            }
        }
    }
}

#[test]
fn extremes_come_with_their_earliest_row() {
    for (input, width) in tables() {
        let [least, least_at, most, most_at] = run(from_ref(&input), |[keys]| {
            let (low, high) = (blocks::argmin(&keys, width), blocks::argmax(&keys, width));
            [low.0, low.1, high.0, high.1]
        });
        for (at, column) in columns(&input.1, width).iter().enumerate() {
            let first = |value: Option<&i128>| {
                (*value.unwrap(), column.iter().position(|v| Some(v) == value).unwrap() as i128)
            };
            assert_eq!((least[at], least_at[at]), first(column.iter().min()));
            assert_eq!((most[at], most_at[at]), first(column.iter().max()));
        }
    }
}

#[test]
fn compaction_keeps_order_and_fills_with_zeros() {
    let seeded = [(uniform(0..=1, 300, 1), 1), (uniform(0..=1, 33 * 40, 2), 40)];
    for (keep, width) in (1..=10).map(|rows| all_columns(rows, 2)).chain(seeded) {
        let bounds = if width == 1 { Bounds::signed(64) } else { Bounds::new(-50, -1) };
        let inputs = [uniform(bounds, keep.1.len(), 3), keep];
        let [packed] = run(&inputs, |[rows, keep]| [blocks::compact(&rows, keep.bit(0), width)]);
        let [rows, keep] = inputs.map(|input| columns(&input.1, width));
        for (at, packed) in columns(&packed, width).into_iter().enumerate() {
            let kept = rows[at].iter().zip(&keep[at]).filter(|row| *row.1 == 1);
            let mut expected: Vec<i128> = kept.map(|row| *row.0).collect();
            expected.resize(packed.len(), 0);
            assert_eq!(packed, expected);
        }
    }
}

#[test]
fn prefix_products_wrap_like_machine_integers() {
    let odd = sample(64, 9, 1).1.iter().map(|value| value | 1).collect();
    let small = (1..=6).map(|rows| all_columns(rows, 4));
    for (input, width) in small.chain([(uniform(-3..=3, 99, 2), 9), ((Bounds::signed(64), odd), 2)])
    {
        let bits = if input.0.width() == 64 { 64 } else { 7 };
        let [products] = run(from_ref(&input), |[x]| [blocks::prefix_products(&x, width, bits)]);
        for (column, products) in columns(&input.1, width).iter().zip(columns(&products, width)) {
            let mut running = 1;
            for (value, product) in column.iter().zip(products) {
                running = (running * value) << (128 - bits) >> (128 - bits);
                assert_eq!(product, running);
            }
        }
    }
}

#[test]
fn a_lookup_reads_its_row_and_zero_beyond_the_ends() {
    for count in [1, 2, 3, 5, 8, 13, 33] {
        for index in [every(-3..=40), every(0..=count as i64 - 1), every(0..=1), every(-1..=0)] {
            let width = index.1.len();
            let inputs = [uniform(-90..=-3, count, 1), uniform(-9..=99, count * width, 2), index];
            let [shared, own] = run(&inputs, |[entries, rows, index]| {
                [blocks::lookup(&entries, &index), blocks::lookup_rows(&rows, &index)]
            });
            for (lane, &index) in inputs[2].1.iter().enumerate() {
                let row = usize::try_from(index).ok().filter(|&row| row < count);
                assert_eq!(shared[lane] as i64, row.map_or(0, |row| inputs[0].1[row]));
                assert_eq!(own[lane] as i64, row.map_or(0, |row| inputs[1].1[row * width + lane]));
            }
        }
    }
}
