use veilprint_circuit::blocks;

use crate::harness::{every, run, uniform};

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
