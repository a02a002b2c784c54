use veilprint_circuit::{
    Bit, Lanes, Owner, Program, Word, coins,
    engine::{Direction, Party, Secret},
    retry,
    testing::Case,
};
use veilprint_shamir::{
    Committee, Shares, open_cost, output_cost, output_len, reconstruct, run_cost, run_sent,
    setup_cost,
};

use crate::harness::{Job, Message, committees, on_servers, shares};

/// Runs circuit `seed` on a batch of `size`, and checks the results both ways of opening them.
fn check_case(committee: Committee, seed: u64, size: usize) {
    let cases: Vec<Case> =
        (0..3).take(size).map(|inputs| Case::new(committee.target(), seed, inputs)).collect();
    let entries = || cases.iter().cycle().take(size);
    let batch: Vec<_> = entries().map(|case| [&case.reference[..], &case.probe[..]]).collect();
    let job = Job::new(committee, &cases[0].program, &batch);
    let (results, _) = on_servers(committee, async |party, server| {
        let secrets = job.run(party, server).await?;
        Ok((server.output(&secrets).await?, server.open(&secrets).await?))
    });
    let (messages, opened): (Vec<_>, Vec<_>) = results.into_iter().unzip();
    let bits = reconstruct(committee, &job.lanes(), &messages).unwrap();
    assert!(opened.iter().all(|opened| *opened == bits));
    for (outputs, case) in job.program.decode(&bits, size).iter().zip(entries()) {
        assert_eq!(outputs.get("result").unwrap(), case.expected, "seed {seed}, {committee:?}");
    }
}

#[test]
fn random_circuits_give_their_plain_results() {
    for seed in 0..12 {
        for (index, committee) in (0..).zip(committees()) {
            check_case(committee, 12 * index + seed, 1);
        }
    }
}

#[test]
fn a_batch_gives_each_comparison_its_own_result() {
    for (committee, size) in committees().into_iter().zip([70, 64, 3, 2]) {
        (1..4).for_each(|seed| check_case(committee, seed, size));
    }
    // Every comparison of a batch must succeed in the same attempt.
    check_case(committees()[0], 4, 2);
}

#[test]
fn larger_committees_multiply() {
    for parties in [6, 8, 16, 32] {
        let committee = Committee::new(parties).unwrap();
        let program = Program::trace(committee.target(), |circuit| {
            let [a, b] = [Owner::Reference, Owner::Probe].map(|by| circuit.input(by, 4, 0..=1));
            circuit.output("result", !(a.bit(0) & b.bit(0)));
        });
        let job = Job::new(committee, &program, &[[&[vec![0, 0, 1, 1]], &[vec![0, 1, 0, 1]]]]);
        let (messages, _) = on_servers(committee, async |party, server| {
            let secrets = job.run(party, server).await?;
            server.output(&secrets).await
        });
        let bits = reconstruct(committee, &[4], &messages).unwrap();
        assert_eq!(program.decode(&bits, 1)[0].get("result").unwrap(), [1, 1, 1, 0]);
    }
}

#[test]
fn secret_outputs_carry_into_the_next_program() {
    for committee in committees() {
        let first = Program::trace(committee.target(), |circuit| {
            let [a, b] = [Owner::Reference, Owner::Probe].map(|by| circuit.input(by, 1, -99..=99));
            circuit.output("result", a * b);
        });
        let second = Program::trace(committee.target(), |circuit| {
            let products = circuit.carried(3, first.outputs[0].bounds);
            circuit.output("result", products.lane(0) - products.lane(1) * products.lane(2));
        });
        let pair =
            Job::new(committee, &first, &[[&[vec![-7]], &[vec![6]]], [&[vec![3]], &[vec![9]]]]);
        let single = Job::new(committee, &first, &[[&[vec![5]], &[vec![-2]]]]);
        let (opened, _) = on_servers(committee, async |party, server| {
            let (mut kept, more) =
                (pair.run(party, server).await?, single.run(party, server).await?);
            kept.iter_mut().zip(&more).for_each(|(kept, more)| kept.append(more));
            let none = Shares::default();
            let result = server.run(&second, &[(&none, &none)], kept).await?;
            server.open(&result).await
        });
        assert_eq!(second.decode(&opened[0], 1)[0].scalar("result"), Some(228));
    }
}

#[test]
fn a_public_input_computes_with_a_dealt_one() {
    fn moves_between_threads<T: Send + Sync + Clone>(value: T) -> T {
        value
    }
    for committee in committees() {
        let Case { program, reference, probe, expected } = Case::new(committee.target(), 5, 1);
        let probes = shares(committee, &program.probe, &probe);
        let (kept, _) = on_servers(committee, async |party, server| {
            let public = Shares::public(committee, party, &program.reference, &reference)?;
            server.run(&program, &[(&moves_between_threads(public), &probes[party])], vec![]).await
        });
        // Shares outlive the links that they were computed on.
        let kept = moves_between_threads(kept);
        let (opened, _) =
            on_servers(committee, async |party, server| server.open(&kept[party]).await);
        assert_eq!(program.decode(&opened[0], 1)[0].get("result").unwrap(), expected);
    }
}

#[test]
fn a_retry_draws_fresh_coins_until_it_succeeds() {
    for committee in committees() {
        let program = Program::trace(committee.target(), |circuit| {
            let draw = retry(|| {
                let draw = Word::unsigned([coins(1), coins(1)]);
                (draw.clone(), draw.at_most(1))
            });
            circuit.output("draw", draw);
        });
        let job = Job::new(committee, &program, &[[&[], &[]]]);
        let (draws, _) = on_servers(committee, async |party, server| {
            let mut seen = [false; 4];
            for _ in 0..50 {
                let secrets = job.run(party, server).await?;
                let outputs = program.decode(&server.open(&secrets).await?, 1);
                seen[outputs[0].scalar("draw").unwrap() as usize] = true;
            }
            Ok(seen)
        });
        assert_eq!(draws[0], [true, true, false, false]);
    }
}

/// The longest chain of messages in which each was sent after the one before had arrived.
fn flights(committee: Committee, transcript: &[Message]) -> u64 {
    let parties = committee.parties();
    let mut clocks = vec![0; parties];
    let mut links = vec![std::collections::VecDeque::new(); parties * parties];
    for &Message { party, peer, direction, .. } in transcript {
        match direction {
            Direction::Sent => links[party * parties + peer].push_back(clocks[party] + 1),
            Direction::Received => {
                clocks[party] =
                    links[peer * parties + party].pop_front().unwrap().max(clocks[party]);
            }
        }
    }
    assert!(links.iter().all(|link| link.is_empty()), "a message was never read");
    clocks.into_iter().max().unwrap()
}

/// Checks every stated cost of `job` against the messages of a run. Returns those.
fn check_costs(committee: Committee, job: &Job, batch: usize) -> Vec<Message> {
    let lanes = job.lanes();
    let (sent, transcript) = on_servers(committee, async |party, server| {
        let setup = server.sent();
        let secrets = job.run(party, server).await?;
        let run = server.sent();
        assert_eq!(run - setup, run_sent(committee, job.program, batch, party));
        assert_eq!(server.output(&secrets).await?.len(), output_len(committee, &lanes, party));
        let output = server.sent();
        server.open(&secrets).await?;
        Ok([setup, run - setup, output - run, server.sent() - output])
    });
    let costs = [
        setup_cost(committee),
        run_cost(committee, job.program, batch),
        output_cost(committee, &lanes),
        open_cost(committee, &lanes),
    ];
    for (call, cost) in costs.iter().enumerate() {
        assert_eq!(sent.iter().map(|sent| sent[call]).sum::<u64>(), cost.bytes, "call {call}");
    }
    assert_eq!(flights(committee, &transcript), costs.iter().map(|cost| cost.rounds).sum());
    transcript
}

#[test]
fn stated_costs_are_the_metered_ones() {
    for committee in committees() {
        for (seed, batch) in [(1, 1), (2, 3)] {
            let case = Case::new(committee.target(), seed, 0);
            let inputs = vec![[&case.reference[..], &case.probe[..]]; batch];
            check_costs(committee, &Job::new(committee, &case.program, &inputs), batch);
        }
        let program = Program::trace(committee.target(), |circuit| {
            circuit.output("coins", retry(|| (coins(100), Bit::ONE)));
        });
        check_costs(committee, &Job::new(committee, &program, &[[&[], &[]]]), 1);
    }
}

#[test]
fn three_servers_send_two_bits_for_an_and_however_narrow_the_gates() {
    let committee = committees()[0];
    let program = Program::trace(committee.target(), |circuit| {
        let [a, b] = [Owner::Reference, Owner::Probe].map(|by| circuit.input(by, 400, 0..=1));
        let gates: Vec<Word> =
            (0..400).map(|i| (a.lane(i).bit(0) & b.lane(i).bit(0)).into()).collect();
        circuit.output("result", Word::concat(&gates));
    });
    let cost = run_cost(committee, &program, 1);
    assert_eq!((cost.and_gates, cost.bytes, cost.rounds), (400, 3 * 100, 1));
}

#[test]
fn a_very_wide_level_is_right_and_keeps_little_in_flight() {
    const SIDE: usize = 4099;
    let committee = committees()[0];
    let program = Program::trace(committee.target(), |circuit| {
        let [a, b] =
            [Owner::Reference, Owner::Probe].map(|by| circuit.input(by, SIDE, 0..=1).bit(0));
        let rows: Vec<Word> = (0..SIDE).map(|row| (a.lane(row) & b).into()).collect();
        circuit.output("result", Word::concat(&rows));
    });
    let [a, b] =
        [3, 7].map(|step| [(0..SIDE).map(|i| i64::from(i % step < 2)).collect::<Vec<_>>()]);
    let job = Job::new(committee, &program, &[[&a, &b]]);
    let (opened, _) = on_servers(committee, async |party, server| {
        let secrets = job.run(party, server).await?;
        server.open(&secrets).await
    });
    assert!(opened[0][0].iter().eq(a[0].iter().flat_map(|a| b[0].iter().map(move |b| a & b == 1))));

    let mut unread = [[0; 3]; 3];
    for Message { party, peer, direction, bytes } in check_costs(committee, &job, 1) {
        match direction {
            Direction::Sent => unread[party][peer] += bytes.len(),
            Direction::Received => unread[peer][party] -= bytes.len(),
        }
        assert!(unread[party][peer] <= 3 << 20);
    }
}
