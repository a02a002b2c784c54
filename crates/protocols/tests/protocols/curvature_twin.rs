//! HighCurvatureFR on plain numbers, with exact angles and no rounding of motions.

use veilprint_protocols::{
    Alignment, Prepared,
    curvature::{Curvature, Pairing},
    matching::Tolerance,
};

use crate::matching::{Plain, plain_match};

/// For each probe point, the index of its partner and their distance.
pub fn closest(
    reference: &[Plain],
    probe: &[Plain],
    pairing: Pairing,
    limit: Option<usize>,
) -> Vec<Option<(usize, i64)>> {
    let distance = |ours: usize, theirs: usize, limit: Option<usize>| {
        let (a, b) = (reference[ours]?, probe[theirs]?);
        let [x, y, height] = [0, 1, 2].map(|at| ((a[at] >> 1) - (b[at] >> 1)).abs());
        let distance = (x.min(31).pow(2) + y.min(31).pow(2)).isqrt() + height;
        limit.is_none_or(|limit| 2 * distance < limit as i64).then_some(distance)
    };
    let mut pairs: Vec<Option<(usize, i64)>> = vec![None; probe.len()];
    for pass in [limit, None].into_iter().take(if pairing == Pairing::Greedy { 2 } else { 1 }) {
        for theirs in 0..probe.len() {
            let taken = |ours| pairs.iter().flatten().any(|pair| pair.0 == ours);
            let open = (0..reference.len()).filter(|&at| pairing == Pairing::Mutual || !taken(at));
            let best = open.filter_map(|ours| Some((distance(ours, theirs, pass)?, ours))).min();
            let Some((gap, ours)) = best else { continue };
            let back =
                (0..probe.len()).filter_map(|at| Some((distance(ours, at, pass)?, at))).min();
            if pairs[theirs].is_none()
                && (pairing == Pairing::Greedy || back == Some((gap, theirs)))
            {
                pairs[theirs] = Some((ours, gap));
            }
        }
    }
    pairs
}

/// The count and the alignment, at the default tolerances.
pub fn compare(
    parameters: &Curvature,
    reference: &Prepared,
    probe: &Prepared,
) -> (usize, Alignment) {
    let weighted = |third: i64| third * parameters.curvature_weight as i64 / 64;
    let [our_points, their_points] = [reference, probe].map(|print| rows(print, 0, weighted));
    let [ours, theirs] = [reference, probe].map(|print| rows(print, 4, |third| third));

    let axes = (reference.columns[8][0] - probe.columns[8][0]) as f64 * 360.0 / 4096.0;
    let turn = (axes + 90.0).rem_euclid(180.0) - 90.0;
    let mut motion =
        Alignment::turn(if turn.abs() <= parameters.max_rotation as f64 { turn } else { 0.0 });
    for iteration in 0..parameters.iterations {
        let limit = parameters.max_distances.iter().take(iteration + 1).next_back().copied();
        let pairs =
            closest(&our_points, &moved(&their_points, &motion, 0), parameters.pairing, limit);
        let mut pairs: Vec<_> =
            pairs.iter().zip(&their_points).filter_map(|(p, s)| p.zip(*s)).collect();
        pairs.sort_by_key(|((_, distance), _)| *distance);
        pairs.truncate(parameters.pairs);
        let places = pairs.iter().map(|&((at, _), from)| [from, our_points[at].unwrap()]);
        motion = fit(&places.collect::<Vec<_>>()).unwrap_or(motion);
    }

    let landed = |motion: &Alignment| {
        coarse(&moved(&theirs, motion, (motion.rotation * 256.0 / 360.0).round() as i64))
    };
    let targets = coarse(&ours);
    for _ in 0..parameters.refinements {
        let partner = |(seeker, from): (&Plain, &Plain)| {
            let [x, y, angle] = (*seeker)?;
            let gap = |(at, target): (usize, &Plain)| {
                let [u, v, direction] = (*target)?;
                let gaps = [u - x, v - y].map(|gap| gap.max(-gap - 1));
                let close = gaps[0].max(gaps[1]) < 8 && (direction - angle + 4).rem_euclid(64) <= 8;
                close.then_some((gaps[0] + gaps[1], at))
            };
            Some([(*from)?, ours[targets.iter().enumerate().filter_map(gap).min()?.1]?])
        };
        let pairs: Vec<_> =
            landed(&motion).iter().zip(&theirs).take(24).filter_map(partner).collect();
        motion = fit(&pairs).unwrap_or(motion);
    }

    let tolerance = Tolerance { squared_distance: 63, angle: 4, turn_bits: 6 };
    let count = plain_match(&targets, &landed(&motion), tolerance).iter().flatten().count();
    let [x, y] = motion.apply([0.0; 2]);
    let to = [reference.origin[0] + x, reference.origin[1] + y];
    (count, Alignment::taking(motion.rotation, probe.origin, to))
}

/// The four columns from `first` on, as rows.
fn rows(print: &Prepared, first: usize, third: impl Fn(i64) -> i64) -> Vec<Plain> {
    let [x, y, z, real] = [0, 1, 2, 3].map(|at| &print.columns[first + at]);
    (0..x.len()).map(|at| (real[at] == 1).then(|| [x[at], y[at], third(z[at])])).collect()
}

fn moved(points: &[Plain], motion: &Alignment, turn: i64) -> Vec<Plain> {
    let land = |[x, y, third]: [i64; 3]| {
        let [x, y] = motion.apply([x as f64, y as f64]).map(|value| value.round() as i64);
        [x, y].iter().all(|value| (-256..256).contains(value)).then_some([x, y, third + turn])
    };
    points.iter().map(|point| point.and_then(land)).collect()
}

fn coarse(minutiae: &[Plain]) -> Vec<Plain> {
    let coarse = |[x, y, angle]: [i64; 3]| [x >> 1, y >> 1, (angle >> 2) & 63];
    minutiae.iter().map(|minutia| minutia.map(coarse)).collect()
}

/// The least-squares motion from the first of each pair to the second, given three pairs or more.
fn fit(pairs: &[[[i64; 3]; 2]]) -> Option<Alignment> {
    let [from, to] = [0, 1].map(|side| {
        [0, 1].map(|at| {
            pairs.iter().map(|pair| pair[side][at] as f64).sum::<f64>() / pairs.len() as f64
        })
    });
    let (dot, cross) = pairs.iter().fold((0.0, 0.0), |(dot, cross), [s, t]| {
        let [x, y] = [0, 1].map(|at| s[at] as f64 - from[at]);
        let [u, v] = [0, 1].map(|at| t[at] as f64 - to[at]);
        (dot + x * u + y * v, cross + y * u - x * v)
    });
    (pairs.len() >= 3).then(|| Alignment::taking(f64::atan2(cross, dot).to_degrees(), from, to))
}
