//! Measures the engine: `cargo run --release -p veilprint-shamir --example rates`.
//!
//! All servers take turns on one thread, so a server's CPU time is the process's over their number.

use cpu_time::ProcessTime;
use futures::{executor::block_on, future::try_join_all};
use veilprint_circuit::{
    Bit, Bounds, Factor, Lanes, MatrixProduct, Owner, Program,
    engine::{Error, Party},
    program::Column,
};
use veilprint_shamir::{Committee, Server, Shares, deal, run_cost};

const REPEATS: usize = 5;

fn main() -> Result<(), Error> {
    println!(
        "servers  gates a level x lanes  million ANDs a CPU second a server  bits sent for an AND"
    );
    let three = [(3, 16, 1 << 16), (3, 16, 1 << 10), (3, 64, 64), (3, 1024, 1)];
    for (parties, gates, lanes) in three.into_iter().chain([4, 5, 7].map(|n| (n, 16, 1 << 16))) {
        let committee = Committee::new(parties)?;
        let program = mixing(committee, gates, lanes);
        let cost = run_cost(committee, &program, 1);
        let rate = cost.and_gates as f64 / seconds(committee, &program, 1)? / 1e6;
        let bits = (8 * cost.bytes) as f64 / (cost.and_gates * parties as u64) as f64;
        println!("{parties:7}  {gates:13} x {lanes:<5}  {rate:34.0}  {bits:20.1}");
    }

    println!("\n48 x 48 dot products of 128 values, in batches of 64, with reading and adding up");
    let committee = Committee::new(3)?;
    for (limit, promised) in [(7, 7 * 7 * 128), (127, 127 * 127 * 128)] {
        let program = similarities(committee, limit, promised);
        let each = 1e3 * seconds(committee, &program, 64)? / 64.0;
        println!("{}-bit field: {each:.2} ms an entry a server", program.products[0].ring.width);
    }
    Ok(())
}

/// 64 levels of `gates` gates, each of one AND and one XOR in `lanes` lanes.
fn mixing(committee: Committee, gates: usize, lanes: usize) -> Program {
    Program::trace(committee.target(), |circuit| {
        let owners = [Owner::Reference, Owner::Probe].into_iter().cycle().take(gates);
        let mut bits: Vec<Bit> = owners.map(|by| circuit.input(by, lanes, 0..=1).bit(0)).collect();
        for _ in 0..64 {
            let bit = |at: usize| bits[at % gates];
            bits = (0..gates).map(|at| (bit(at) & bit(at + 1)) ^ bit(at + 2)).collect();
        }
        circuit.output("result", Bit::concat(&bits));
    })
}

/// A product the size of a gallery entry's, of values within `limit`.
fn similarities(committee: Committee, limit: i64, promised: i64) -> Program {
    Program::trace(committee.target(), |circuit| {
        let [reference, probe] = [Factor { vectors: 48, bounds: Bounds::new(-limit, limit) }; 2];
        let bounds = Bounds::new(-promised, promised);
        let shape = MatrixProduct { groups: 1, length: 128, reference, probe, map: None, bounds };
        let results = circuit.product(shape);
        circuit.output("result", results);
    })
}

/// The least CPU time that a server takes to read `batch` references and a probe, and run on them.
fn seconds(committee: Committee, program: &Program, batch: usize) -> Result<f64, Error> {
    let ones = |columns: &[Column]| {
        let input: Vec<_> = columns.iter().map(|column| vec![1; column.lanes]).collect();
        deal(committee, columns, &input)
    };
    let (reference, probe) = (ones(&program.reference)?, ones(&program.probe)?);
    let serve = async |(party, peers): (usize, _)| {
        let mut server = Server::connect(committee, party, peers).await?;
        let read = |columns, dealt: &[Vec<u8>]| {
            Shares::from_bytes(committee, party, columns, &dealt[party])
        };
        let entries = (0..batch).map(|_| read(&program.reference, &reference));
        let (entries, probe) =
            (entries.collect::<Result<Vec<_>, _>>()?, read(&program.probe, &probe)?);
        let inputs: Vec<_> = entries.iter().map(|entry| (entry, &probe)).collect();
        server.run(program, &inputs, Vec::new()).await
    };
    let mut least = f64::INFINITY;
    for _ in 0..REPEATS {
        let start = ProcessTime::now();
        block_on(try_join_all(committee.channels().into_iter().enumerate().map(serve)))?;
        least = least.min(start.elapsed().as_secs_f64());
    }
    Ok(least / committee.parties() as f64)
}
