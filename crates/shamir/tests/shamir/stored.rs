//! Dealt shares are kept for ever, so these bytes must always read as they do now.

use veilprint_circuit::{
    Bounds, Factor, MatrixProduct, Owner, Program,
    engine::{Error, Party},
};
use veilprint_shamir::{Committee, Shares, deal, dealt_len};

use crate::harness::{committees, on_servers};

/// Shares of [`input`], worked out from the documented layout with Python's integers and OpenSSL.
const STORED: [&[&str]; 2] = [
    &[
        "010300000102030405060708090a0b0c0d0e0f",
        "0103012058f33cce195b833c0b15c3c6a2e07a847471f24f9953306ce7100954d36469319390f90959538cc500",
        "01030225dd8202b99608b11a72c9048a21b2b0d0c9e8b506ac60c6e2f2b88f9906a594a97a338f926a66ec1d03",
    ],
    &[
        "010500000102030405060708090a0b0c0d0e0f",
        "010501101112131415161718191a1b1c1d1e1f",
        "010502e8a6c4564c1b090d4003636f53fcfcb9a8425a414db4d297ed7dcbe10cfab2471aa7a4220fd92fb516dfb0a231f851c9302056a9019a249629353504",
        "0105039d9dac92e511305f9b0c18343b2df79e20996d8c3af42e61f188e2271a6407eacfd683b8292e4cca6a6425709e5d80b8e3788ee2e1a4fb49e7ebf607",
        "0105049818dd6c5b13e972192017de44c58690319adbce682a1e1b6d6d01a905e85078ae5dabd3b67c4983a0fb8d47fa919824eb8189d21bbf7fea8d6bf007",
    ],
];

fn input() -> [Vec<i64>; 3] {
    [vec![5, -3, 0], vec![-7, 2, 9], vec![1, 1 << 42, 123_456_789_012]]
}

/// Outputs the reference's three columns; the second times the probe's.
fn echo(committee: Committee) -> Program {
    Program::trace(committee.target(), |circuit| {
        let narrow = circuit.input(Owner::Reference, 3, -9..=9);
        let [reference, probe] = [Factor { vectors: 1, bounds: Bounds::new(-9, 9) }; 2];
        let bounds = Bounds::new(-81, 81);
        let factor = circuit.product(MatrixProduct {
            groups: 3,
            length: 1,
            reference,
            probe,
            map: None,
            bounds,
        });
        let wide = circuit.input(Owner::Reference, 3, Bounds::unsigned(43));
        circuit.output("narrow", narrow);
        circuit.output("factor", factor);
        circuit.output("wide", wide);
    })
}

#[test]
fn stored_shares_open_to_their_known_values() {
    for stored in STORED {
        let committee = Committee::new(stored.len()).unwrap();
        let program = echo(committee);
        let (opened, _) = on_servers(committee, async |party, server| {
            let byte = |at: usize| u8::from_str_radix(&stored[party][at..at + 2], 16).unwrap();
            let bytes: Vec<u8> = (0..stored[party].len()).step_by(2).map(byte).collect();
            let reference = Shares::from_bytes(committee, party, &program.reference, &bytes)?;
            let ones = Shares::public(committee, party, &program.probe, &[vec![1; 3]])?;
            let secrets = server.run(&program, &[(&reference, &ones)], Vec::new()).await?;
            server.open(&secrets).await
        });
        let outputs = &program.decode(&opened[0], 1)[0];
        for (name, values) in ["narrow", "factor", "wide"].into_iter().zip(input()) {
            assert!(
                outputs.get(name).unwrap().iter().copied().eq(values.into_iter().map(i128::from))
            );
        }
    }
}

#[test]
fn dealt_shares_have_their_stated_length() {
    for committee in committees() {
        let columns = echo(committee).reference;
        let dealt = deal(committee, &columns, &input()).unwrap();
        let stated = (0..committee.parties()).map(|party| dealt_len(committee, &columns, party));
        assert!(stated.eq(dealt.iter().map(Vec::len)));
    }
}

#[test]
fn damaged_or_misdirected_shares_are_refused() {
    let [three, four, ..] = committees();
    let columns = echo(three).reference;
    let dealt = deal(three, &columns, &input()).unwrap();
    let refusal = |committee, party, bytes: &[u8]| match Shares::from_bytes(
        committee, party, &columns, bytes,
    ) {
        Err(Error::Input(problem)) => problem,
        other => panic!("{other:?}"),
    };
    for (party, bytes) in dealt.iter().enumerate() {
        assert!(
            (0..bytes.len()).all(|len| refusal(three, party, &bytes[..len]).contains("damaged"))
        );
        assert!(refusal(three, party, &[bytes, &[0][..]].concat()).contains("damaged"));
        assert!(refusal(three, party, &[&[2], &bytes[1..]].concat()).contains("damaged"));
        assert!(refusal(three, (party + 1) % 3, bytes).contains("another server"));
        assert!(refusal(four, party, bytes).contains("another server"));
    }
    // A stray bit after the first column, and then the prime in place of an element.
    for (at, ones) in [(6, &[0x80][..]), (7, &[0xff, 0x1f])] {
        let mut bytes = dealt[1].clone();
        bytes[at..].iter_mut().zip(ones).for_each(|(byte, ones)| *byte |= ones);
        assert!(refusal(three, 1, &bytes).contains("damaged"));
    }
}
