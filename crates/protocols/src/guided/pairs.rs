//! Work that is done once for every two lanes.

use veilprint_circuit::Lanes;

/// The unordered pairs of `count` lanes, a lane each.
#[derive(Clone, Copy)]
pub struct Pairs {
    /// How many lanes are paired.
    pub count: usize,
}

impl Pairs {
    /// The earlier and the later member of each pair.
    pub fn members<T: Lanes>(self, items: &T) -> (T, T) {
        let pairs = || (0..self.count).flat_map(|late| (0..late).map(move |early| (early, late)));
        (items.gather(pairs().map(|pair| pair.0)), items.gather(pairs().map(|pair| pair.1)))
    }

    /// A square matrix with zeros on its diagonal. A pair has its value of `above` in the earlier
    /// member's row, and its value of `below` in the later member's.
    pub fn matrix<T: Lanes>(self, above: &T, below: &T) -> T {
        let pairs_before = |late: usize| late * late.saturating_sub(1) / 2;
        let source = |lane: usize| match (lane / self.count, lane % self.count) {
            (row, column) if row < column => Some(pairs_before(column) + row),
            (row, column) if row > column => {
                Some(pairs_before(self.count) + pairs_before(row) + column)
            }
            _ => None,
        };
        let both = T::concat(&[above.clone(), below.clone()]);
        both.gather_or_zero((0..self.count * self.count).map(source))
    }
}
