use futures::executor::block_on;
use serde_json::json;
use veilprint_session::{Algorithm, Options, Reveal, codes};
use veilprint_synth::template;

use crate::{
    cluster::{Cluster, ENGINES},
    in_the_clear, spectral,
};

#[test]
fn a_plain_enrolment_serves_every_algorithm() {
    let small = |algorithm| Options { algorithm, max_minutiae: Some(12), ..Options::default() };
    for parties in ENGINES {
        let mut user = Cluster::new(parties).user();
        user.enroll("a", &template(1, 0), &small(None)).unwrap();
        for options in Algorithm::ALL.iter().map(|&algorithm| small(Some(algorithm))) {
            let report = user.verify("a", &template(1, 1), &options).unwrap();
            assert_eq!(report.outcome, in_the_clear(&template(1, 0), &template(1, 1), &options));
        }
    }
}

#[test]
fn an_id_is_replaced_and_removed() {
    for parties in [1, 3, 4] {
        let mut user = Cluster::new(parties).user();
        for (finger, matches) in [(1, true), (2, false)] {
            user.enroll("a", &template(finger, 0), &spectral()).unwrap();
            let report = user.verify("a", &template(1, 1), &spectral()).unwrap();
            assert_eq!(report.outcome.is_match, Some(matches));
        }
        assert_eq!([(); 2].map(|()| block_on(user.0.remove("a")).unwrap()), [true, false]);
        assert_eq!(
            user.verify("a", &template(1, 1), &spectral()).unwrap_err().code(),
            codes::UNKNOWN_ID
        );
        assert_eq!(
            user.enroll("", &template(1, 0), &spectral()).unwrap_err().code(),
            codes::INVALID_ID
        );
    }
}

#[test]
fn base_transfers_happen_once_a_connection() {
    let mut user = Cluster::new(1).user();
    user.enroll("a", &template(1, 0), &spectral()).unwrap();
    let [first, second] =
        [(); 2].map(|()| user.verify("a", &template(1, 1), &spectral()).unwrap().cost);
    assert_eq!(first.bytes - second.bytes, veilprint_garbled::setup_cost().bytes);
}

/// A matcher small enough to search a few tiles quickly.
fn tiny() -> Options {
    let parameters = json!({ "rows": 12, "columns": 24, "precision": 5, "maxRotation": 3 });
    Options {
        parameters: parameters.as_object().unwrap().clone(),
        threshold: Some(0.6),
        ..spectral()
    }
}

#[test]
fn a_search_opens_only_the_best_match() {
    let long = "é".repeat(64);
    for parties in ENGINES {
        let mut user = Cluster::new(parties).user();
        let nobody = user.identify(&template(1, 0), &Options { threshold: Some(-9.0), ..tiny() });
        assert_eq!((nobody.outcome.is_match, nobody.searched), (Some(false), Some(0)));

        // Three tiles, so that candidates are merged within a thread and between threads.
        let mut print = template(0, 0);
        let mut variant = |number: usize| {
            print.minutiae = template(number as u64, 0).minutiae[..8].to_vec();
            print.clone()
        };
        for number in 0..130 {
            let id = if number == 129 { long.clone() } else { format!("{number:03}") };
            user.enroll(&id, &variant(number), &tiny()).unwrap();
        }
        for (number, id) in [(70, "070"), (129, &long)] {
            let (probe, found) = (variant(number), user.identify(&variant(number), &tiny()));
            assert_eq!(found.outcome.id.as_deref(), Some(id));
            assert_eq!(found.outcome.score, in_the_clear(&probe, &probe, &tiny()).score);
            assert_eq!(
                (found.searched, found.skipped, found.outcome.alignment),
                (Some(130), Some(0), None)
            );
        }
        let stranger = user.identify(&variant(999), &tiny()).outcome;
        assert_eq!((stranger.is_match, stranger.id, stranger.score), (Some(false), None, None));
        let quiet = user
            .identify(&variant(3), &Options { reveal: Some(Reveal::Decision), ..tiny() })
            .outcome;
        assert_eq!((quiet.id.as_deref(), quiet.score), (Some("003"), None));
    }
}

#[test]
fn shares_of_other_parameters_are_named_and_passed_over() {
    let mut user = Cluster::new(3).user();
    user.enroll("other", &template(1, 0), &spectral()).unwrap();
    user.enroll("fits", &template(2, 0), &tiny()).unwrap();
    let error = user.verify("other", &template(1, 1), &tiny()).unwrap_err();
    assert_eq!(error.code(), codes::PARAMETER_MISMATCH);
    assert!(["rows=28", "rows=12"].iter().all(|set| error.to_string().contains(set)), "{error}");
    let found = user.identify(&template(1, 0), &Options { threshold: Some(-9.0), ..tiny() });
    assert_eq!(
        (found.outcome.id.as_deref(), found.searched, found.skipped),
        (Some("fits"), Some(1), Some(1))
    );
}

#[test]
fn a_client_connects_again_after_its_servers_hang_up() {
    for parties in ENGINES {
        let mut cluster = Cluster::new(parties);
        cluster.patience = 1;
        let mut user = cluster.user();
        user.enroll("a", &template(1, 0), &spectral()).unwrap();
        cluster.settle();
        assert_eq!(
            user.verify("a", &template(1, 1), &spectral()).unwrap().outcome.is_match,
            Some(true)
        );
    }
}

#[test]
fn a_wrong_list_of_servers_is_refused() {
    let cluster = Cluster::new(3);
    for (urls, expected) in [
        (&[][..], "three or more"),
        (&["ws://a-0", "ws://a-1"], "three or more"),
        (&["ws://a-0"], "one of 3 Shamir servers"),
        (&["https://a-0"], "no WebSocket URL"),
        (&["ws://a-0", "ws://a-1", "ws://A-0"], "listed twice"),
        (&["ws://a-0", "ws://a-1", "ws://alias-0"], "listed twice"),
    ] {
        let error = cluster.connect(urls).err().unwrap();
        assert_eq!(error.code(), codes::INVALID_SERVERS);
        assert!(error.to_string().contains(expected), "{error}");
    }
}
