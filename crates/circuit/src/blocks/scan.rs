//! Running totals and products, by Brent and Kung's scheme: under two joins a row, in twice the
//! logarithm of the rows.

use crate::{Lanes, Word};

/// In each of `width` columns, each row joined with all those above it.
///
/// The joins are grouped in the same way for every goal, so `join` may round.
pub fn scan_rows<T: Lanes>(rows: &T, width: usize, join: &impl Fn(&T, &T) -> T) -> T {
    let count = rows.rows(width);
    if count == 1 {
        return rows.clone();
    }
    let pairs = count / 2;
    let half = |odd| rows.gather_rows(width, (0..pairs).map(|pair| 2 * pair + odd));
    let odd = scan_rows(&join(&half(0), &half(1)), width, join);
    let mut parts = vec![odd.clone(), rows.row(width, 0)];
    if count > 2 {
        let even = rows.gather_rows(width, (2..count).step_by(2));
        parts.push(join(&odd.slice(0..even.lanes()), &even));
    }
    let source = |row: usize| row / 2 + if row % 2 == 1 { 0 } else { pairs };
    T::concat(&parts).gather_rows(width, (0..count).map(source))
}

/// In each of `width` columns, the product of each row with all those above it, wrapped to `bits`
/// signed bits.
pub fn prefix_products(values: &Word, width: usize, bits: usize) -> Word {
    scan_rows(&values.wrap_signed(bits), width, &|a, b| (a * b).wrap_signed(bits))
}
