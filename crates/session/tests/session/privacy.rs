use veilprint_session::{Algorithm, Options, Recipients, server::Policy};
use veilprint_synth::template;

use crate::cluster::{Cluster, ENGINES};

#[test]
fn messages_have_the_same_lengths_and_order_whatever_the_prints() {
    let mut sparse = template(2, 0);
    sparse.minutiae.truncate(7);
    for parties in ENGINES {
        let policy = Policy { recipients: Recipients::Both, ..Policy::open() };
        let cluster = Cluster::with(vec![policy; parties]);
        for &algorithm in Algorithm::ALL {
            let options = Options { max_minutiae: Some(12), ..Options::of(algorithm) };
            let shapes = |reference, probe| {
                let mut user = cluster.user();
                user.enroll("a", reference, &options).unwrap();
                user.verify("a", probe, &options).unwrap();
                user.identify(probe, &options);
                futures::executor::block_on(user.0.remove("a")).unwrap();
                drop(user);
                cluster.shapes()
            };
            let (first, second, other) = (template(1, 0), template(1, 1), template(3, 0));
            let matching = shapes(&first, &second);
            assert_eq!(matching.len(), parties * parties);
            assert!(matching == shapes(&sparse, &other), "{algorithm} on {parties}");
        }
    }
}
