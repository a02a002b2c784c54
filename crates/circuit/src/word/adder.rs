//! Adding columns of bits.
//!
//! For few gates: full adders of one AND each (Kolesnikov, Sadeghi and Schneider, 2009), column by
//! column. For little depth: Dadda's carry-save tree, then Sklansky's prefix adder.

use std::collections::VecDeque;

use crate::{Bit, Goal, Word, goal};

/// The bits of `Σ 2^i · (Σ columns[i])`, one for each column.
pub(super) fn add_columns(mut columns: Vec<Vec<Bit>>) -> Vec<Bit> {
    if goal() == Goal::FewestGates {
        return ripple(columns);
    }
    let carry = columns.first_mut().filter(|lowest| lowest.len() > 2).and_then(Vec::pop);
    let (a, b): (Vec<Bit>, Vec<Bit>) = compress(columns)
        .into_iter()
        .map(|mut column| (column.pop().unwrap_or(Bit::ZERO), column.pop().unwrap_or(Bit::ZERO)))
        .unzip();
    let carry = carry.unwrap_or(Bit::ZERO);
    let carries = std::iter::once(carry).chain(spans(&a, &b, carry).into_iter().map(|s| s.makes));
    a.iter().zip(&b).zip(carries).map(|((&a, &b), carry)| a ^ b ^ carry).collect()
}

/// The sum of equally wide `summands` modulo `2^width - 1`, in which the top carry comes round to
/// the bottom. Zero may come out as all ones.
pub(crate) fn add_end_around(summands: &[Word]) -> Vec<Bit> {
    let mut rows: VecDeque<Vec<Bit>> = summands.iter().map(|word| word.bits().to_vec()).collect();
    while rows.len() > 2 {
        let three: Vec<Vec<Bit>> = rows.drain(..3).collect();
        let column = |i: usize| full_adder(three[0][i], three[1][i], three[2][i]);
        let (sum, mut carry): (Vec<Bit>, Vec<Bit>) = (0..three[0].len()).map(column).unzip();
        carry.rotate_right(1);
        rows.extend([sum, carry]);
    }
    let (a, b) = (&rows[0], &rows[1]);
    let spans = spans(a, b, Bit::ZERO);
    let around = spans[a.len() - 1].makes;
    let carries = spans.iter().map(|span| span.makes ^ (span.passes & around));
    let carries = std::iter::once(around).chain(carries);
    a.iter().zip(b).zip(carries).map(|((&a, &b), carry)| a ^ b ^ carry).collect()
}

fn full_adder(a: Bit, b: Bit, c: Bit) -> (Bit, Bit) {
    (a ^ b ^ c, Bit::majority(a, b, c))
}

fn ripple(columns: Vec<Vec<Bit>>) -> Vec<Bit> {
    let mut carries = Vec::new();
    let add = |column: Vec<Bit>| {
        let (mut constant, mut secret): (VecDeque<Bit>, VecDeque<Bit>) =
            column.into_iter().chain(carries.drain(..)).partition(|b| b.as_constant().is_some());
        loop {
            // A constant goes in last, where it may cost nothing.
            let mut next = || secret.pop_front().or_else(|| constant.pop_front());
            let (sum, carry) = match (next(), next()) {
                (Some(a), Some(b)) => full_adder(a, b, next().unwrap_or(Bit::ZERO)),
                (last, _) => return last.unwrap_or(Bit::ZERO),
            };
            secret.push_back(sum);
            carries.extend((carry.as_constant() != Some(false)).then_some(carry));
        }
    };
    columns.into_iter().map(add).collect()
}

/// Leaves at most two bits in each column, with the same total.
fn compress(mut columns: Vec<Vec<Bit>>) -> Vec<Vec<Bit>> {
    while let Some(tallest @ 3..) = columns.iter().map(Vec::len).max() {
        let heights = std::iter::successors(Some(2), |height| Some(height * 3 / 2));
        let height = heights.take_while(|&height| height < tallest).last().unwrap_or(2);
        let mut carries = Vec::new();
        for column in &mut columns {
            column.sort_by_cached_key(|bit| std::cmp::Reverse(bit.level()));
            let mut done = std::mem::take(&mut carries);
            while column.len() >= 2 && column.len() + done.len() > height {
                let full = column.len() + done.len() > height + 1;
                let mut next = || column.pop().unwrap_or(Bit::ZERO);
                let (sum, carry) =
                    full_adder(next(), next(), if full { next() } else { Bit::ZERO });
                done.push(sum);
                carries.push(carry);
            }
            column.append(&mut done);
        }
    }
    columns
}

/// What a stretch of an addition does with carries.
#[derive(Clone, Copy)]
struct Span {
    /// It sends a carry out by itself.
    makes: Bit,
    /// It sends one out only if one comes in.
    passes: Bit,
}

/// For each place, the span from the lowest place up to it.
fn spans(a: &[Bit], b: &[Bit], carry: Bit) -> Vec<Span> {
    let place = |(index, (&a, &b))| Span {
        makes: Bit::majority(a, b, if index == 0 { carry } else { Bit::ZERO }),
        passes: a ^ b,
    };
    let mut spans: Vec<Span> = a.iter().zip(b).enumerate().map(place).collect();
    let mut half = 1;
    while half < spans.len() {
        for index in (0..spans.len()).filter(|index| index & half != 0) {
            let (low, high) = (spans[index / half * half - 1], spans[index]);
            spans[index] = Span {
                makes: high.makes ^ (high.passes & low.makes),
                passes: high.passes & low.passes,
            };
        }
        half *= 2;
    }
    spans
}
