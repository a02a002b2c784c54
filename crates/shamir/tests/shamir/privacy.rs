//! What the servers and the client get to see.

use std::collections::BTreeSet;

use aes::{
    Aes128,
    cipher::{BlockCipherEncrypt, KeyInit},
};
use veilprint_circuit::{
    Bounds, Factor, MatrixProduct, Owner, Program, coins,
    engine::{Bits, Direction, Party},
    program::{Column, Form, Modulus, Ring},
    testing::Case,
};
use veilprint_shamir::{Committee, Shares, deal, run_cost};

use crate::harness::{Job, committees, on_servers};

/// The bytes of public header on dealt shares and on a greeting.
const HEADER: usize = 3;

#[test]
fn messages_have_the_same_lengths_and_order_for_any_input() {
    for (seed, committee) in [1, 2, 3, 5].into_iter().zip(committees()) {
        let shapes = [0, 1].map(|inputs| {
            let case = Case::new(committee.target(), seed, inputs);
            let dealt = deal(committee, &case.program.probe, &case.probe).unwrap();
            let job = Job::new(committee, &case.program, &[[&case.reference, &case.probe]]);
            let (outputs, transcript) = on_servers(committee, async |party, server| {
                let secrets = job.run(party, server).await?;
                server.output(&secrets).await
            });
            let between = transcript.iter().map(|m| (m.party, m.peer, m.direction, m.bytes.len()));
            let with_client = dealt.iter().chain(&outputs).map(Vec::len);
            (case.probe, between.collect::<Vec<_>>(), with_client.collect::<Vec<_>>())
        });
        assert_ne!(shapes[0].0, shapes[1].0);
        assert_eq!((&shapes[0].1, &shapes[0].2), (&shapes[1].1, &shapes[1].2));
    }
}

/// The lanes of every gate in the sample circuits, so that each plane of a gate is one byte.
const LANES: usize = 8;

/// A coin and ANDs on ANDs, one gate a level; and then perhaps a product.
fn sample(committee: Committee, with_product: bool) -> Program {
    Program::trace(committee.target(), |circuit| {
        let [a, b] = [Owner::Reference, Owner::Probe].map(|by| circuit.input(by, LANES, 0..=1));
        circuit.output("gates", a.bit(0) & b.bit(0) & coins(LANES));
        if with_product {
            let bounds = Bounds::new(0, 1);
            let [reference, probe] = [Factor { vectors: 1, bounds }; 2];
            let shape =
                MatrixProduct { groups: LANES, length: 1, reference, probe, map: None, bounds };
            let product = circuit.product(shape);
            circuit.output("product", product);
        }
    })
}

/// Everything that the servers of `coalition` receive from others in one run on fixed inputs.
/// Each seed is replaced by the stream that it stands for, as far as the run can use it.
fn view(committee: Committee, program: &Program, coalition: &[usize]) -> Vec<u8> {
    let input = vec![vec![1; LANES]; program.reference.len()];
    let sides = [&program.reference, &program.probe];
    let dealt = sides.map(|columns| deal(committee, columns, &input).unwrap());
    let (_, transcript) = on_servers(committee, async |party, server| {
        let [a, b] =
            [0, 1].map(|n| Shares::from_bytes(committee, party, sides[n], &dealt[n][party]));
        server.run(program, &[(&a?, &b?)], Vec::new()).await
    });

    let planes = committee.parties().ilog2() as usize + 1;
    let rounds = run_cost(committee, program, 1).rounds as usize;
    let used = if program.products.is_empty() { 1 } else { 16 };
    let stream = |seed: &[u8], rounds: usize| -> Vec<u8> {
        blocks(seed)
            .take(rounds * planes)
            .flat_map(|block| block.to_le_bytes().into_iter().take(used))
            .collect()
    };
    let mut view = Vec::new();
    for (&party, dealt) in coalition.iter().flat_map(|party| dealt.iter().map(move |d| (party, d)))
    {
        let body = &dealt[party][HEADER..];
        view.extend(if party < committee.threshold() { stream(body, 1) } else { body.into() });
    }
    let mut greeted = BTreeSet::new();
    for message in transcript.iter().filter(|message| message.direction == Direction::Received) {
        if coalition.contains(&message.party) && !coalition.contains(&message.peer) {
            if !greeted.insert((message.party, message.peer)) {
                view.extend(&message.bytes);
            } else if message.bytes.len() > HEADER {
                view.extend(stream(&message.bytes[HEADER..], rounds));
            }
        }
    }
    view
}

/// AES-128 in counter mode.
fn blocks(seed: &[u8]) -> impl Iterator<Item = u128> {
    let cipher = Aes128::new_from_slice(seed).unwrap();
    (0u128..).map(move |counter| {
        let mut block = counter.to_le_bytes().into();
        cipher.encrypt_block(&mut block);
        u128::from_le_bytes(block.into())
    })
}

/// Whether every exclusive or of bits of `sample()` varies, and every single bit is fair.
///
/// Bits are shared linearly, so a missing or reused mask makes some exclusive or constant. Gaussian
/// elimination tries all of them at once. Uniform bits fail with a chance below one in 10^8.
fn looks_uniform(mut sample: impl FnMut() -> Vec<u8>) -> bool {
    let first = sample();
    let len = 8 * first.len();
    let trials = (len + 40).max(200);
    let mut basis: Vec<Option<Vec<u64>>> = vec![None; len];
    let mut changes = vec![0; len];
    for _ in 0..trials {
        let change: Vec<u8> = sample().iter().zip(&first).map(|(a, b)| a ^ b).collect();
        let change = Bits::from_bytes(&change, len);
        changes.iter_mut().zip(change.iter()).for_each(|(count, bit)| *count += usize::from(bit));
        let mut row = change.words().to_vec();
        for (place, pivot) in basis.iter_mut().enumerate() {
            if row[place / 64] >> (place % 64) & 1 == 1 {
                let Some(pivot) = pivot else {
                    *pivot = Some(row);
                    break;
                };
                row.iter_mut().zip(pivot).for_each(|(word, other)| *word ^= *other);
            }
        }
    }
    // Hoeffding's bound puts a fair bit beyond this with a chance of 2·e^-28.
    let fair = |&count: &usize| (2 * count).abs_diff(trials).pow(2) <= 56 * trials;
    basis.iter().all(Option::is_some) && changes.iter().all(fair)
}

/// Coalitions of `size`: neighbours that were dealt seeds, neighbours that were not, and a spread.
fn coalitions(committee: Committee, size: usize) -> [Vec<usize>; 3] {
    let parties = committee.parties();
    let spread = (0..size).map(|member| (1 + member * parties / size) % parties);
    [(0..size).collect(), (parties - size..parties).collect(), spread.collect()]
}

#[test]
fn what_a_threshold_of_servers_receives_looks_uniform() {
    for committee in committees() {
        let program = sample(committee, false);
        for coalition in coalitions(committee, committee.threshold()) {
            assert!(looks_uniform(|| view(committee, &program, &coalition)), "{coalition:?}");
        }
    }
}

#[test]
fn what_one_server_more_receives_does_not() {
    for committee in committees() {
        let program = sample(committee, false);
        let [coalition, ..] = coalitions(committee, committee.threshold() + 1);
        assert!(!looks_uniform(|| view(committee, &program, &coalition)));
    }
}

#[test]
fn what_a_server_receives_during_a_product_looks_uniform() {
    let committee = committees()[0];
    let program = sample(committee, true);
    assert!(looks_uniform(|| view(committee, &program, &[1])));
}

#[test]
fn the_shares_of_a_factor_are_independent_up_to_the_threshold() {
    const PRIME: u64 = (1 << 13) - 1;
    const SAMPLES: usize = 24;
    let form = Form::Factor(Ring { modulus: Modulus::Mersenne, width: 13 });
    let columns = [Column { lanes: SAMPLES, bounds: Bounds::new(0, 9), form }];
    for committee in committees() {
        let dealt = deal(committee, &columns, &[vec![7; SAMPLES]]).unwrap();
        let shares = |party: usize| -> Vec<u64> {
            let body = &dealt[party][HEADER..];
            if party < committee.threshold() {
                let element = |block: u128| ((block >> 1) % u128::from(PRIME)) as u64;
                return blocks(body).take(SAMPLES).map(element).collect();
            }
            let bits = Bits::from_bytes(body, 13 * SAMPLES);
            (0..SAMPLES).map(|lane| bits.read(13 * lane, 13)).collect()
        };
        // Whether no weighted sum of the coalition's shares is the same in every lane.
        let independent = |coalition: &Vec<usize>| {
            let mut rows: Vec<Vec<u64>> = coalition.iter().map(|&party| shares(party)).collect();
            rows.push(vec![1; SAMPLES]);
            while let Some(pivot) = rows.pop() {
                let Some(at) = pivot.iter().position(|&value| value != 0) else { return false };
                for row in &mut rows {
                    let scale = PRIME - row[at];
                    row.iter_mut()
                        .zip(&pivot)
                        .for_each(|(a, b)| *a = (*a * pivot[at] + b * scale) % PRIME);
                }
            }
            true
        };
        assert!(coalitions(committee, committee.threshold()).iter().all(independent));
        assert!(!coalitions(committee, committee.threshold() + 1).iter().any(independent));
    }
}

#[test]
fn output_shares_tell_the_client_nothing_of_the_shares_behind_them() {
    for committee in committees() {
        let program = Program::trace(committee.target(), |circuit| {
            let unchanged = circuit.input(Owner::Probe, LANES, 0..=1);
            circuit.output("result", unchanged);
        });
        let job = Job::new(committee, &program, &[[&[], &[vec![1; LANES]]]]);
        // With the result, a threshold of the messages fixes all the others.
        assert!(looks_uniform(|| {
            let (messages, _) = on_servers(committee, async |party, server| {
                let secrets = job.run(party, server).await?;
                server.output(&secrets).await
            });
            messages[..committee.threshold()].concat()
        }));
    }
}
