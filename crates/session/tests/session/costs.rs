//! Costs are exact, so they are pinned: a change that moves one must say so here and in the docs.

use veilprint_session::{Algorithm, Engine, Options, estimate};

/// AND gates, rounds and bytes at the defaults: garbled, then on three Shamir servers.
fn pinned(algorithm: Algorithm) -> [[u64; 3]; 2] {
    match algorithm {
        Algorithm::Guided => [[225_823, 6, 6_892_755], [499_442, 272, 464_561]],
        Algorithm::Spectral => [[3_494, 6, 415_722], [21_460, 35, 75_068]],
        Algorithm::Geometric => [[80_068_838, 4, 1_942_616_310], [87_364_551, 1_222, 65_550_657]],
        Algorithm::Curvature => [[677_800, 4, 16_074_107], [1_261_071, 3_018, 950_493]],
    }
}

#[test]
fn gates_rounds_and_bytes_are_as_pinned() {
    for &algorithm in Algorithm::ALL {
        let costs = ["garbled", "shamir"].map(|engine| {
            let engine = Engine::named(engine, None).unwrap();
            let cost = estimate(engine, &Options::of(algorithm)).unwrap().cost;
            [cost.and_gates, cost.rounds, cost.bytes]
        });
        assert_eq!(costs, pinned(algorithm), "{algorithm}");
    }
}
