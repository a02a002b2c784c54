//! The public sizes of one attempt at selection, from the binomial distribution.

use super::{lookup::index_bits, sort::comparisons};

/// How to sample. Each of the four ways to fail is given a quarter of the risk.
pub(super) struct Sampling {
    /// A row is sampled if this many coins all come up.
    pub coins: usize,
    /// The most rows that the sample holds.
    pub sample: usize,
    /// The place in the sorted sample, from one, where the window opens. Zero leaves it open.
    pub low: usize,
    /// The place where it closes. One beyond the sample leaves it open.
    pub high: usize,
    /// The most rows that the window holds.
    pub window: usize,
    /// About how many ANDs an attempt takes.
    pub gates: usize,
}

impl Sampling {
    /// The cheapest way to find the `rank`th smallest of `rows` values of `bits` bits.
    pub fn cheapest(rows: usize, bits: usize, rank: usize, risk: f64) -> Sampling {
        let rates = 1..=(index_bits(rows) / 2).max(1);
        let plans = rates.map(|coins| Sampling::new(rows, bits, rank, coins, risk / 4.0));
        plans.min_by_key(|plan| plan.gates).expect("at least one rate is tried")
    }

    fn new(rows: usize, bits: usize, rank: usize, coins: usize, risk: f64) -> Sampling {
        let rate = libm::scalbn(1.0, -(coins as i32));
        let sample = quantile(rows, rate, 1.0 - risk).max(1);
        let low = quantile(rank, rate, risk).min(sample);
        let high = quantile(rank - 1, rate, 1.0 - risk).min(sample) + 1;
        // The window overflows if it fills before the sample that should close it comes up.
        let sizes: Vec<usize> = (1..rows).collect();
        let overflows = |&size: &usize| quantile(size - 1, rate, risk) < high - low;
        let window = sizes.partition_point(overflows) + 1;

        let stage = |size, bits| rows * (bits + 1) * (index_bits(size) + 2) + sorting(size, bits);
        let key_bits = bits + index_bits(rows);
        let gates = stage(sample, key_bits) + stage(window, bits) + rows * (key_bits + coins);
        Sampling { coins, sample, low, high, window, gates }
    }
}

/// The ANDs that sorting `rows` values of `bits` bits takes.
pub(super) fn sorting(rows: usize, bits: usize) -> usize {
    2 * bits * comparisons(rows)
}

/// The least count of successes that `trials` at `rate` stay at or below with this `probability`.
fn quantile(trials: usize, rate: f64, probability: f64) -> usize {
    let log_odds = libm::log(rate / (1.0 - rate));
    let (mut log_chance, mut total) = (trials as f64 * libm::log1p(-rate), 0.0);
    for count in 0..trials {
        total += libm::exp(log_chance);
        if total >= probability {
            return count;
        }
        log_chance += log_odds + libm::log((trials - count) as f64 / (count + 1) as f64);
    }
    trials
}
