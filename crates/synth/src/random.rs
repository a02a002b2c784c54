//! Repeatable randomness: a separate stream for each use, so that changing one leaves the rest.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// What a stream decides. The numbers are impressions.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Pattern,
    Flow,
    Minutiae,
    Ridges,
    Skin,
    Placement(u32),
    Touch(u32),
    Noise(u32),
}

pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(finger: u64, purpose: Purpose) -> Self {
        let (kind, impression): (u64, u32) = match purpose {
            Purpose::Pattern => (0, 0),
            Purpose::Flow => (1, 0),
            Purpose::Minutiae => (2, 0),
            Purpose::Placement(impression) => (3, impression),
            Purpose::Touch(impression) => (4, impression),
            Purpose::Noise(impression) => (5, impression),
            Purpose::Ridges => (6, 0),
            Purpose::Skin => (7, 0),
        };
        let scrambled: u64 = Xoshiro256PlusPlus::seed_from_u64(finger).random();
        Self(Xoshiro256PlusPlus::seed_from_u64(scrambled ^ (kind << 32 | u64::from(impression))))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    /// Uniform within `reach` of zero.
    pub fn within(&mut self, reach: f64) -> f64 {
        self.between(-reach, reach)
    }

    /// A bell curve about zero, with no outliers beyond three deviations.
    pub fn bell(&mut self, deviation: f64) -> f64 {
        (0..3).map(|_| self.within(deviation)).sum()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }
}
