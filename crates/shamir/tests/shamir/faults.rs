//! Mistakes and broken links end in errors.

use futures::{FutureExt, executor::block_on, future::join_all};
use veilprint_circuit::{
    Owner, Program, Target,
    engine::{Error, Fault, Party},
    testing::Case,
};
use veilprint_shamir::{Committee, Server, Shares, deal, reconstruct};

use crate::harness::{Job, committees, on_servers, shares};

/// One AND of three lanes, whose shares leave two bits of a byte spare among three servers.
fn one_gate(committee: Committee) -> Program {
    Program::trace(committee.target(), |circuit| {
        let [a, b] = [Owner::Reference, Owner::Probe].map(|by| circuit.input(by, 3, 0..=1));
        circuit.output("result", a.bit(0) & b.bit(0));
    })
}

fn job(committee: Committee, program: &Program) -> Job<'_> {
    Job::new(committee, program, &[[&[vec![1, 1, 0]], &[vec![1, 0, 1]]]])
}

#[test]
fn a_committee_has_from_3_to_255_servers() {
    let allowed = [0, 2, 3, 255, 256, 259].map(|parties| Committee::new(parties).is_ok());
    assert_eq!(allowed, [false, false, true, true, false, false]);
}

#[test]
fn servers_that_list_each_other_differently_do_not_connect() {
    let committee = committees()[0];
    let mut channels = committee.channels();
    channels[0].swap(0, 1);
    let connect = |(party, peers)| Server::connect(committee, party, peers);
    let results = block_on(join_all(channels.into_iter().enumerate().map(connect)));
    assert!(results.iter().all(Result::is_err));
    assert!(results.iter().any(|result| matches!(result, Err(Error::Protocol { .. }))));

    for (party, peers) in [(3, committee.channels().remove(0)), (0, Vec::new())] {
        assert!(matches!(block_on(connect((party, peers))), Err(Error::Input(_))));
    }
}

#[test]
fn a_malformed_or_missing_message_fails_this_run_and_the_next() {
    let committee = committees()[0];
    let program = one_gate(committee);
    let job = job(committee, &program);
    for message in [Some(vec![]), Some(vec![0, 0]), Some(vec![0x80]), None] {
        on_servers(committee, async |party, server| {
            match (party, &message) {
                (0, _) => {
                    let error = job.run(party, server).await.unwrap_err();
                    let closed = Error::Link { peer: "server 1".into(), fault: Fault::Closed };
                    assert!(error.to_string().starts_with("server 1"));
                    assert_eq!(error == closed, message.is_none());
                    assert!(matches!(job.run(party, server).await, Err(Error::Input(_))));
                }
                (1, Some(message)) => server.peers()[0].send(message.clone()).await?,
                (1, None) => server.peers()[0].close().await,
                _ => {}
            }
            Ok(())
        });
    }
}

#[test]
fn a_run_that_was_dropped_leaves_the_server_unusable() {
    let committee = committees()[0];
    let program = one_gate(committee);
    let job = job(committee, &program);
    on_servers(committee, async |party, server| {
        if party == 0 {
            assert!(job.run(party, server).now_or_never().is_none());
            assert!(matches!(server.output(&[]).await, Err(Error::Input(_))));
        }
        Ok(())
    });
}

#[test]
fn arguments_that_do_not_fit_are_refused_and_harm_nothing() {
    let [committee, _, five, _] = committees();
    let (program, larger) = (one_gate(committee), one_gate(five));
    let other = Case::new(committee.target(), 1, 0);
    let foreign = Case::new(Target::CLEAR, 1, 0);
    assert!(deal(committee, &foreign.program.probe, &foreign.probe).is_err());
    assert!(deal(committee, &program.probe, &[vec![0, 1, 2]]).is_err());

    let good = shares(committee, &program.probe, &[vec![1, 0, 1]]);
    let unlike = shares(committee, &other.program.probe, &other.probe);
    let larger_job = job(five, &larger);
    let (alien, _) = on_servers(five, async |party, server| larger_job.run(party, server).await);
    let (opened, _) = on_servers(committee, async |party, server| {
        let (ours, none) = (&good[party], &Shares::default());
        let wrong: [(&Program, &[_]); 5] = [
            (&larger, &[(ours, ours)]),
            (&program, &[]),
            (&program, &[(ours, none)]),
            (&program, &[(&unlike[party], ours)]),
            (&program, &[(ours, &good[(party + 1) % 3])]),
        ];
        for (program, batch) in wrong {
            assert!(matches!(server.run(program, batch, Vec::new()).await, Err(Error::Input(_))));
        }
        assert!(matches!(server.open(&alien[party]).await, Err(Error::Input(_))));
        let secrets = server.run(&program, &[(ours, ours)], Vec::new()).await?;
        server.open(&secrets).await
    });
    assert!(opened[0][0].iter().eq([true, false, true]));
}

#[test]
fn any_change_to_one_output_share_is_noticed() {
    for committee in committees() {
        let program = one_gate(committee);
        let job = job(committee, &program);
        let (messages, _) = on_servers(committee, async |party, server| {
            let secrets = job.run(party, server).await?;
            server.output(&secrets).await
        });
        assert!(reconstruct(committee, &[3], &messages).is_ok());
        assert!(reconstruct(committee, &[3], &messages[1..]).is_err());
        assert!(reconstruct(committee, &[30], &messages).is_err());
        for (party, change) in
            (0..messages.len()).flat_map(|party| (1..=255).map(move |n| (party, n)))
        {
            let mut changed = messages.clone();
            changed[party][0] ^= change;
            assert!(matches!(reconstruct(committee, &[3], &changed), Err(Error::Protocol { .. })));
        }
    }
}
