//! Prints what each building block costs, beside what the paper's tables give.
//!
//! `cargo run -p veilprint-circuit --example costs -- [BITS FRACTION ROWS [BLOCK...]]`

mod catalogue;

use std::process::ExitCode;

use catalogue::{Size, catalogue};
use veilprint_circuit::Goal;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (numbers, names) = arguments.split_at(arguments.len().min(3));
    let size = match numbers.iter().map(|text| text.parse()).collect::<Vec<_>>()[..] {
        [] => Size { bits: 32, fraction: 16, rows: 64 },
        [Ok(bits @ 2..=64), Ok(fraction @ 0..=32), Ok(rows @ 2..=100_000)] => {
            Size { bits, fraction, rows }
        }
        _ => {
            eprintln!("give BITS (2 to 64), FRACTION (0 to 32) and ROWS (2 to 100000), or nothing");
            return ExitCode::FAILURE;
        }
    };
    println!("| block | ANDs | paper's ANDs | rounds | ANDs at those rounds | paper's rounds |");
    println!("|---|--:|--:|--:|--:|--:|");
    for block in catalogue(size) {
        if !names.is_empty() && !names.iter().any(|name| name == block.name) {
            continue;
        }
        let [lean, shallow] = [Goal::FewestGates, Goal::LeastDepth].map(|g| block.trace(size, g));
        println!(
            "| {} | {} | {} | {} | {} | {:.0} |",
            block.name,
            lean.and_gates(),
            block.ands.map_or("–".into(), |ands| format!("{ands:.0}")),
            shallow.depth(),
            shallow.and_gates(),
            block.rounds,
        );
    }
    ExitCode::SUCCESS
}
