//! Prints what a template file holds: `cargo run --example read -- FILE [FORMAT]`.

use std::error::Error;
use std::process::ExitCode;

use veilprint_template::{Content, ReadOptions, read};

fn describe() -> Result<String, Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let bytes = std::fs::read(arguments.next().ok_or("usage: read FILE [FORMAT]")?)?;
    let format = arguments.next().map(|name| name.parse()).transpose()?;
    Ok(match read(&bytes, &ReadOptions { format, ..ReadOptions::default() })? {
        Content::Template(reading) => serde_json::to_string(&reading)?,
        Content::Image(image) => format!("an image of {} bytes", image.len()),
    })
}

fn main() -> ExitCode {
    match describe() {
        Ok(description) => println!("{description}"),
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
