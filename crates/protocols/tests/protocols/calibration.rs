use veilprint_protocols::{
    Algorithm, Error,
    calibration::{Calibration, Calibrations, DEFAULT_RATE},
};

/// Scores with an exponential tail: a share `e^-s` of them exceed `s`.
fn exponential(count: usize) -> Vec<f64> {
    (1..=count).map(|rank| -(rank as f64 / count as f64).ln()).collect()
}

fn measure(sensors: &[Vec<f64>]) -> Calibration {
    Calibration::measure(Algorithm::Spectral.parameters(), sensors)
}

#[test]
fn a_threshold_lets_through_its_rate_and_no_more() {
    let scores = exponential(10_000);
    let calibration = measure(std::slice::from_ref(&scores));
    for (asked, matches) in [(0.01, 100), (0.001, 10), (0.004, 20), (0.5, 1000)] {
        let threshold = calibration.threshold(asked, 1).unwrap();
        assert_eq!(scores.iter().filter(|&&score| score >= threshold).count(), matches);
    }
    let unsupported = Error::UnsupportedRate { asked: 1e-4, lowest: 5e-4 };
    assert_eq!(calibration.threshold(1e-4, 1), Err(unsupported));
}

#[test]
fn a_large_sensor_cannot_hide_a_small_one() {
    let small: Vec<f64> = exponential(1000).iter().map(|score| score + 20.0).collect();
    let threshold = measure(&[exponential(100_000), small.clone()]).threshold(0.01, 1).unwrap();
    assert_eq!(small.iter().filter(|&&score| score >= threshold).count(), 20);
}

#[test]
fn a_search_divides_the_rate_among_its_entries() {
    let calibration = measure(&[exponential(100_000)]);
    assert_eq!(calibration.threshold(0.01, 10), calibration.threshold(0.001, 1));
    let far = calibration.threshold(0.001, 10_000).unwrap();
    assert!((far - 1e7f64.ln()).abs() < 0.5, "{far}");
}

#[test]
fn every_algorithm_is_calibrated_at_its_defaults() {
    let built_in = Calibrations::default();
    for algorithm in Algorithm::ALL {
        let calibration =
            built_in.exact(&algorithm.parameters()).unwrap_or_else(|| panic!("{algorithm}"));
        assert!(calibration.threshold(DEFAULT_RATE, 1).is_ok());
    }
}
