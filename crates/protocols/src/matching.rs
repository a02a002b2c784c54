//! The paper's Match: pairs the minutiae of two aligned prints, greedily and one to one.
//!
//! Each reference minutia in turn takes the closest probe minutia that is still free and within
//! tolerance, the earliest if several are as close. Many alignments are matched side by side.

use veilprint_circuit::{
    Bit, Bounds, Goal, Lanes, Word, blocks::table, fence, goal, record, with_goal,
};

/// The widest difference that is cheaper to square by table than by multiplying.
const TABLE_BITS: usize = 4;

/// Secret minutiae, a lane each.
#[derive(Clone)]
pub struct Minutiae {
    /// Across, in any unit.
    pub x: Word,
    /// Down, in the same unit.
    pub y: Word,
    /// The direction, modulo a turn of `2^turn_bits` units.
    pub angle: Word,
    /// Clear for padding, which never matches.
    pub real: Bit,
}
record!(Minutiae { x, y, angle, real });

/// How alike two minutiae must be to match, in the units of their [`Minutiae`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tolerance {
    /// The largest squared distance. Gates are fewest below 64.
    pub squared_distance: i64,
    /// The largest difference of direction, either way.
    pub angle: i64,
    /// A turn has `2^turn_bits` units.
    pub turn_bits: usize,
}

/// What [`match_minutiae`] found for each alignment.
#[derive(Clone)]
pub struct Matches {
    /// Whether each probe minutia was taken, in the lanes that the probe came in.
    pub taken: Bit,
    /// How many pairs there are.
    pub count: Word,
    /// The sum of the pairs' squared distances.
    pub residual: Word,
}

/// Matches the prints under each of `width` alignments. Both have a row for each minutia and a
/// column for each alignment, so one alignment is `width` 1 and a lane for each minutia.
pub fn match_minutiae(
    reference: &Minutiae,
    probe: &Minutiae,
    width: usize,
    tolerance: Tolerance,
) -> Matches {
    let (rows, pairs_a_row) = (reference.rows(width), probe.lanes());
    let slab = (pairs_at_once() / pairs_a_row).clamp(1, rows);
    // Many alignments share their rounds, which leaves gates as the cost on every engine.
    let testing = if width == 1 { goal() } else { Goal::FewestGates };

    let (mut free, mut distances) = (probe.real, Vec::new());
    for first in (0..rows).step_by(slab) {
        if slab < rows {
            fence();
        }
        let ours = reference.gather_rows(width, first..rows.min(first + slab));
        let pairs = with_goal(testing, || test_pairs(&ours, probe, width, tolerance));
        for row in 0..ours.rows(width) {
            let (distance, close) = pairs.row(pairs_a_row, row);
            // A pair that cannot be had counts as further than any that can.
            let key = Word::unsigned(distance.bits().iter().copied().chain([!(close & free)]));
            let taken = take_least(&key, width, |least| {
                let found = least.at_most(tolerance.squared_distance) & ours.real.row(width, row);
                distances.push(least.assume(0..=tolerance.squared_distance).masked(found));
                found
            });
            free = free ^ taken;
        }
    }
    let taken = probe.real ^ free;
    Matches { taken, count: taken.count_rows(width), residual: Word::sum(distances) }
}

/// How many pairs to hold in memory together. An engine that wants few gates keeps a label for each
/// bit; one that wants few rounds packs its bits.
pub(crate) fn pairs_at_once() -> usize {
    match goal() {
        Goal::FewestGates => 1 << 15,
        Goal::LeastDepth => 1 << 17,
    }
}

/// For each reference row and then each probe row: a squared distance, and whether the pair may
/// be close. Where it may, a distance within tolerance is exact, and one beyond stays beyond.
fn test_pairs(
    reference: &Minutiae,
    probe: &Minutiae,
    width: usize,
    tolerance: Tolerance,
) -> (Word, Bit) {
    let (rows, columns) = (reference.rows(width), probe.rows(width));
    let Tolerance { squared_distance, angle, turn_bits } = tolerance;
    // Measuring from the edge of the allowed arc leaves one comparison for each pair.
    let edges = Minutiae { angle: (&reference.angle - angle).wrap(turn_bits), ..reference.clone() };
    let ours = edges.gather_rows(width, (0..rows * columns).map(|pair| pair / columns));
    let theirs = probe.tile(rows);

    let aligned = (theirs.angle - ours.angle).wrap(turn_bits).at_most(2 * angle);
    let (across, near_across) = small_square(&(theirs.x - ours.x), squared_distance);
    let (down, near_down) = small_square(&(theirs.y - ours.y), squared_distance);
    let (distance, places) = (across + down, Bounds::new(0, squared_distance + 1).width());
    let small = !Bit::any(distance.bits().iter().skip(places).copied());
    let distance = Word::unsigned((0..places).map(|place| distance.bit(place)));
    (distance, Bit::all([aligned, near_across, near_down, small]))
}

/// The square of the few low bits of `difference` that a square up to `limit` can come from, and
/// whether those bits are the whole of it. A square beyond `limit` may be cut to just beyond.
fn small_square(difference: &Word, limit: i64) -> (Word, Bit) {
    let places = Bounds::new(-1, limit.isqrt()).width();
    let (low, sign) = (difference.wrap_signed(places), difference.bit(places - 1));
    let high = places..difference.width() + usize::from(!difference.bounds().is_signed());
    let whole = !Bit::any(high.map(|place| difference.bit(place) ^ sign));
    match places <= TABLE_BITS {
        true => (table(&low, |value| (value * value).min(limit + 1)), whole),
        false => (low.square(), whole),
    }
}

/// Marks the earliest row with the least key, in each of `width` columns where `accept` likes that
/// key. The keys meet in a tournament, and the mark goes back down it at one AND a row.
fn take_least(keys: &Word, width: usize, accept: impl FnOnce(&Word) -> Bit) -> Bit {
    let rows = keys.rows(width);
    if rows == 1 {
        return accept(keys);
    }
    let games = rows / 2;
    let [early, late] =
        [0, 1].map(|seat| keys.gather_rows(width, (0..games).map(|n| 2 * n + seat)));
    let upset = late.less_than(&early);
    let mut winners = vec![upset.select(&late, &early)];
    winners.extend((rows % 2 == 1).then(|| keys.row(width, rows - 1)));

    let marks = take_least(&Word::concat(&winners), width, accept);
    let late = marks.slice(0..games * width) & upset;
    let early = marks
        ^ late.gather_or_zero((0..marks.lanes()).map(|at| (at < games * width).then_some(at)));
    let seats = (0..rows).map(|row| row % 2 * (rows - games) + row / 2);
    Bit::concat(&[early, late]).gather_rows(width, seats)
}
