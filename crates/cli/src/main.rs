//! The `veilprint` command. Results go to standard output, and all else to standard error.

mod comparison;
mod offline;
mod online;
mod operator;
mod output;
mod progress;
mod reading;
mod spreadsheet;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Compares fingerprints without showing them to the other side.
#[derive(Parser)]
#[command(name = "veilprint", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Offline(offline::Command),
    #[command(flatten)]
    Online(online::Command),
    #[command(flatten)]
    Operator(operator::Command),
}

fn main() -> ExitCode {
    let finished = match Arguments::parse().command {
        Command::Offline(command) => command.run(),
        Command::Online(command) => command.run(),
        Command::Operator(command) => command.run(),
    };
    match finished {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<output::Unread>() => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
