//! ClosestPoints: finds the probe's high-curvature points their partners in the reference.
//!
//! Values for all pairs have a row for each reference point and a column for each probe point.

use serde::{Deserialize, Serialize};
use veilprint_circuit::{Bit, Goal, Lanes, Word, blocks, goal, record};

use super::print::{UNIT, in_units};
use crate::motion::Point;

/// The bits of a gap along one axis. A wider gap counts as the widest that fits.
const GAP_BITS: usize = 5;

/// Secret high-curvature points, a lane each.
#[derive(Clone)]
pub struct Bends {
    /// In pixels.
    pub place: Point,
    /// The curvature, weighted so that it adds to a distance in pixels.
    pub height: Word,
    /// Clear for padding, which is never paired.
    pub real: Bit,
}
record!(Bends { place, height, real });

/// How points find their partners. Either way, no two have the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Pairing {
    /// Two points pair up if each is the other's closest, and they are within the limit.
    Mutual,
    /// The paper's way: each probe point in turn takes the closest free point within the limit,
    /// and those left over then take the closest at any distance. It takes many more rounds.
    Greedy,
}

/// For each probe point, its partner.
pub struct Pairs {
    /// Whether it has one. If not, the other fields are zero.
    pub found: Bit,
    /// Where the partner is.
    pub partner: Point,
    /// How far away, in steps of two pixels.
    pub distance: Word,
}

/// Pairs the points. `limit` is in pixels, and the earlier point wins a tie.
pub fn closest_points(
    reference: &Bends,
    probe: &Bends,
    pairing: Pairing,
    limit: Option<usize>,
) -> Pairs {
    let width = probe.lanes();
    let (ours, theirs) = reference.all_pairs(probe);
    let (distance, real) = (distance(&ours, &theirs), ours.real & theirs.real);
    let within = limit.map_or(real, |limit| real & distance.less_than(limit.div_ceil(UNIT)));
    let paired = match pairing {
        Pairing::Mutual => mutual(&key(&distance, within), width) & within,
        Pairing::Greedy if limit.is_none() => greedy(&distance, &[real], width),
        Pairing::Greedy => greedy(&distance, &[within, real], width),
    };
    let (found, partner, distance) = blocks::pick(&(paired, ours.place, distance), paired, width);
    Pairs { found, partner, distance }
}

/// Orders by `distance`, with whatever is not `allowed` after all that is.
pub(super) fn key(distance: &Word, allowed: Bit) -> Word {
    Word::unsigned(distance.bits().iter().copied().chain([!allowed]))
}

/// Marks the earliest least key in each of `width` columns.
fn least(keys: &Word, width: usize) -> Bit {
    blocks::one_hot(&blocks::argmin(keys, width).1, keys.rows(width))
}

/// The distance in the plane, rounded down, plus the difference in height.
fn distance(a: &Bends, b: &Bends) -> Word {
    let gap = |a: &Word, b: &Word| (in_units(a) - in_units(b)).abs();
    let capped = |gap: Word| {
        let beyond = Bit::any(gap.bits().iter().skip(GAP_BITS).copied());
        Word::unsigned((0..GAP_BITS).map(|place| gap.bit(place) | beyond))
    };
    let (across, down) = (capped(gap(&a.place.x, &b.place.x)), capped(gap(&a.place.y, &b.place.y)));
    let length = match goal() {
        Goal::FewestGates => blocks::sqrt(&(across.square() + down.square())),
        Goal::LeastDepth => blocks::table(&((across << GAP_BITS) + down), |both| {
            ((both >> GAP_BITS).pow(2) + (both % (1 << GAP_BITS)).pow(2)).isqrt()
        }),
    };
    length + gap(&a.height, &b.height)
}

fn mutual(keys: &Word, width: usize) -> Bit {
    let rows = keys.rows(width);
    least(keys, width) & least(&keys.transpose(width), rows).transpose(rows)
}

/// Lets each probe point that is still alone choose among its allowed pairs, once for each pass.
fn greedy(distance: &Word, passes: &[Bit], width: usize) -> Bit {
    let rows = distance.rows(width);
    let mut free = Bit::ONE.tile(rows);
    let mut choices = vec![Bit::ZERO.tile(rows); width];
    for &allowed in passes {
        let by_probe = (distance.clone(), allowed).transpose(width);
        for (point, choice) in choices.iter_mut().enumerate() {
            let (distance, allowed) = by_probe.row(rows, point);
            let open = allowed & free;
            let taken = least(&key(&distance, open), 1) & (open & !choice.any_row(1));
            (free, *choice) = (free ^ taken, *choice ^ taken);
        }
    }
    Bit::concat(&choices).transpose(rows)
}
