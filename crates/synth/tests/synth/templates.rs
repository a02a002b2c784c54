//! Templates made without an image.

use veilprint_synth::{Finger, Motion, template};

use crate::overlap;

#[test]
fn every_template_is_valid_and_of_a_realistic_size() {
    for finger in 0..2000 {
        let print = template(finger, finger as u32 % 3);
        print.validate().unwrap();
        assert!((25..=70).contains(&print.minutiae.len()), "finger {finger}");
        assert!(print.curvature_points.len() >= 10, "finger {finger}");
    }
}

#[test]
fn a_seed_repeats_its_print() {
    assert_eq!(template(3, 1), template(3, 1));
    assert_ne!(template(3, 1), template(3, 2));
}

#[test]
fn the_true_motion_aligns_impressions_of_one_finger_only() {
    for seed in 0..100 {
        let (finger, other) = (Finger::new(seed), Finger::new(seed + 100));
        let turned = Motion { rotation: 40.0, ..finger.placement(1) };
        let motion = Motion::between(turned, finger.placement(0));
        let reference = template(seed, 0);
        assert!(overlap(&reference, &finger.template(1, turned), motion) > 0.45, "finger {seed}");
        assert!(overlap(&reference, &other.template(1, turned), motion) < 0.25, "finger {seed}");
    }
}
