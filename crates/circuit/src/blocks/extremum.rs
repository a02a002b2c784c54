//! The largest or smallest of several rows, by a tournament.
//!
//! For few gates, rows meet in pairs. For little depth they meet in larger groups, where each is
//! compared with all the others at once. The earliest row wins a tie either way.

use crate::{Bit, Goal, Lanes, Word, goal};

/// The most rows that meet in one group. Gates grow with its square.
const LARGEST_GROUP: usize = 9;

/// For each of `width` columns, the row whose `key` is largest. Other fields ride along.
pub fn max_by_key<T: Lanes>(rows: &T, width: usize, key: impl Fn(&T) -> Word) -> T {
    tournament(rows, width, |early, late| key(early).at_least(key(late)))
}

/// For each of `width` columns, the row whose `key` is smallest. Other fields ride along.
pub fn min_by_key<T: Lanes>(rows: &T, width: usize, key: impl Fn(&T) -> Word) -> T {
    tournament(rows, width, |early, late| key(early).at_most(key(late)))
}

/// For each of `width` columns, the largest value and the number of its row.
pub fn argmax(values: &Word, width: usize) -> (Word, Word) {
    let row = Word::indices(values.rows(width)).repeat_each(width);
    max_by_key(&(values.clone(), row), width, |(value, _)| value.clone())
}

/// For each of `width` columns, the smallest value and the number of its row.
pub fn argmin(values: &Word, width: usize) -> (Word, Word) {
    let row = Word::indices(values.rows(width)).repeat_each(width);
    min_by_key(&(values.clone(), row), width, |(value, _)| value.clone())
}

fn tournament<T: Lanes>(rows: &T, width: usize, stays: impl Fn(&T, &T) -> Bit) -> T {
    let mut field = rows.clone();
    while field.rows(width) > 1 {
        let count = field.rows(width);
        let size = group_size(count);
        let groups = count / size;
        let member = |seat| field.gather_rows(width, (0..groups).map(|group| group * size + seat));
        let mut next = vec![winner(&(0..size).map(member).collect::<Vec<_>>(), &stays)];
        if count > groups * size {
            let rest: Vec<T> = (groups * size..count).map(|row| field.row(width, row)).collect();
            next.push(winner(&rest, &stays));
        }
        field = T::concat(&next);
    }
    field
}

/// The smallest group that needs no more levels than the largest would.
fn group_size(rows: usize) -> usize {
    let levels = |size: usize| (rows - 1).ilog(size) + 1;
    match goal() {
        Goal::FewestGates => 2,
        Goal::LeastDepth => (2..LARGEST_GROUP)
            .find(|&size| levels(size) == levels(LARGEST_GROUP))
            .unwrap_or(LARGEST_GROUP),
    }
}

fn winner<T: Lanes>(members: &[T], stays: impl Fn(&T, &T) -> Bit) -> T {
    let beats = |i: usize, j: usize| match i < j {
        true => stays(&members[i], &members[j]),
        false => !stays(&members[j], &members[i]),
    };
    let wins = |i| Bit::all((0..members.len()).filter(|&j| j != i).map(|j| beats(i, j)));
    let others: Vec<(Bit, &T)> = (1..members.len()).map(|i| (wins(i), &members[i])).collect();
    members[0].unless(&others)
}
