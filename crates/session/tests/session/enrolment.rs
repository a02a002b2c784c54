use veilprint_session::server::Gallery;
use veilprint_synth::template;

use crate::{cluster::Cluster, in_the_clear, spectral};

/// Which of `fingers` the id "a" holds. Mixed shares would give the score of none.
fn enrolled(cluster: &Cluster, fingers: &[u64]) -> u64 {
    let probe = template(1, 1);
    let outcome = cluster.user().verify("a", &probe, &spectral()).unwrap().outcome;
    let gives =
        |finger: &&u64| in_the_clear(&template(**finger, 0), &probe, &spectral()) == outcome;
    *fingers.iter().find(gives).expect("the result of a whole enrolment")
}

#[test]
fn an_enrolment_that_is_cut_off_leaves_a_whole_one() {
    for party in 0..3 {
        for (step, survivor) in [("stage", 1), ("commit", 2)] {
            let cluster = Cluster::new(3);
            cluster.user().enroll("a", &template(1, 0), &spectral()).unwrap();
            *cluster.nodes[party].broken.lock().unwrap() = step;
            let error = cluster.user().enroll("a", &template(2, 0), &spectral()).unwrap_err();
            assert_eq!(error.to_string(), format!("ws://server-{party}: the disk is full"));
            cluster.settle();
            *cluster.nodes[party].broken.lock().unwrap() = "";
            assert_eq!(enrolled(&cluster, &[1, 2]), survivor);

            cluster.user().enroll("a", &template(3, 0), &spectral()).unwrap();
            assert_eq!(enrolled(&cluster, &[1, 2, 3]), 3);
            assert!(
                cluster.nodes.iter().all(|node| node.gallery.find("a", None).unwrap().len() == 1)
            );
        }
    }
}

#[test]
fn enrolments_at_the_same_time_never_mix() {
    let cluster = Cluster::new(3);
    cluster.user().enroll("a", &template(1, 0), &spectral()).unwrap();
    std::thread::scope(|scope| {
        for finger in 2..5 {
            let cluster = &cluster;
            scope.spawn(move || {
                (0..4).for_each(|_| {
                    cluster.user().enroll("a", &template(finger, 0), &spectral()).unwrap()
                })
            });
        }
        enrolled(&cluster, &[1, 2, 3, 4]);
    });
    assert_ne!(enrolled(&cluster, &[1, 2, 3, 4]), 1);
}
