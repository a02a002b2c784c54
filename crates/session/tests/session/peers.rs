use futures::{executor::block_on, future::join};
use veilprint_session::{Channel, Options, Progress, codes, peer};
use veilprint_synth::template;

use crate::{in_the_clear, spectral};

#[test]
fn both_peers_learn_the_score_and_the_evaluator_the_alignment() {
    let ((near, far), options) = (Channel::pair("one", "two"), spectral());
    let (reference, probe) = (template(1, 0), template(1, 1));
    let (garbled, evaluated) = block_on(join(
        peer::garble(near, &reference, &options, Progress::none()),
        peer::evaluate(far, &probe, &options, Progress::none()),
    ));
    let (garbled, expected) =
        (garbled.unwrap().outcome, in_the_clear(&reference, &probe, &options));
    assert_eq!(
        (garbled.is_match, garbled.score, garbled.alignment),
        (expected.is_match, expected.score, None)
    );
    assert_eq!(evaluated.unwrap().outcome, expected);
}

#[test]
fn peers_that_disagree_both_stop() {
    let (print, other) = (template(1, 0), Options { max_minutiae: Some(20), ..spectral() });
    let (near, far) = Channel::pair("one", "two");
    let (a, b) = block_on(join(
        peer::garble(near, &print, &spectral(), Progress::none()),
        peer::evaluate(far, &print, &other, Progress::none()),
    ));
    let (near, far) = Channel::pair("one", "two");
    let (c, d) = block_on(join(
        peer::garble(near, &print, &other, Progress::none()),
        peer::garble(far, &print, &other, Progress::none()),
    ));
    for result in [a, b, c, d] {
        assert_eq!(result.unwrap_err().code(), codes::PARAMETER_MISMATCH);
    }
}
