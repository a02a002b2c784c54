//! The accuracy benchmark: a table of error rates over folders of prints.
//!
//! Usage: `accuracy MATCHER [--impostors N] FOLDER...`, where `MATCHER` is an algorithm, its
//! options as JSON, or `bozorth3` for NIST's matcher on the same minutiae. The calibration that
//! these prints give goes to standard error.

use std::{error::Error, panic::catch_unwind, path::Path, time::Instant};

use fprint_bozorth3::{Minutia, match_score};
use rayon::prelude::*;
use veilprint_eval::{Dataset, Pair, Report, Sample, Scores, score};
use veilprint_protocols::{Options, calibration::Calibration};
use veilprint_template::Template;

/// The threshold that NIST's guide to bozorth3 suggests.
const BOZORTH_THRESHOLD: f64 = 40.0;

fn bozorth3(dataset: &Dataset, pairs: &[Pair]) -> Vec<f64> {
    // NBIS measures y upwards, and its directions point the other way.
    let nbis = |sample: &Sample| {
        let minutiae = sample.template.iter().flat_map(|template| &template.minutiae);
        let convert = |m: &veilprint_template::Minutia| Minutia {
            x: m.x.round() as i32,
            y: 2000 - m.y.round() as i32,
            theta: (m.angle.round() as i32 + 180) % 360,
        };
        minutiae.map(convert).collect::<Vec<_>>()
    };
    let prints: Vec<_> = dataset.samples.iter().map(nbis).collect();
    // The crate overruns a table on a few large prints. Such a pair counts in its favour.
    let compare = |pair: &Pair| {
        let score = catch_unwind(|| match_score(&prints[pair.probe], &prints[pair.reference]));
        score.unwrap_or(if pair.genuine { u32::MAX } else { 0 }).into()
    };
    pairs.par_iter().map(compare).collect()
}

fn read(path: &Path) -> Result<Template, String> {
    let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
    let print = veilprint_extract::read(&bytes, &Default::default(), true);
    print.map(|print| print.template).map_err(|error| error.to_string())
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).peekable();
    let options = match arguments.next().ok_or("usage: accuracy MATCHER FOLDER...")?.as_str() {
        "bozorth3" => None,
        json if json.starts_with('{') => Some(serde_json::from_str::<Options>(json)?),
        name => Some(Options::of(name.parse()?)),
    };
    let limit = arguments.next_if_eq("--impostors").and_then(|_| arguments.next());
    let limit = limit.map(|count| count.parse()).transpose()?;

    println!(
        "| set | EER % | FNMR % at 0.1% FMR | FMR % at default | FNMR % at default | pairs/s |"
    );
    println!("|---|---|---|---|---|---|");
    let (mut rows, mut impostors) = (Vec::new(), Vec::new());
    for folder in arguments {
        let dataset = Dataset::load(Path::new(&folder), &read, &|_, _| ())?;
        let (pairs, start) = (dataset.pairs(limit), Instant::now());
        let (scores, threshold) = match &options {
            None => (bozorth3(&dataset, &pairs), BOZORTH_THRESHOLD),
            Some(options) => (
                score(&dataset, &pairs, &options.matcher()?, &|_, _| ())?.scores,
                options.plan().map_or(f64::INFINITY, |plan| plan.least_score()),
            ),
        };
        let speed = pairs.len() as f64 / start.elapsed().as_secs_f64();
        let scores = Scores::new(&pairs, &scores);
        impostors.push(scores.impostor().to_vec());
        let Report { eer, fnmr_at_fmr1000, fmr_at_default, fnmr_at_default, .. } =
            scores.report(threshold);
        rows.push([eer, fnmr_at_fmr1000, fmr_at_default, fnmr_at_default]);
        let name = Path::new(&folder).file_name().unwrap_or_default().to_string_lossy();
        println!("| {name} | {} | {speed:.0} |", cells(rows[rows.len() - 1]));
    }
    let mean = |column: usize| rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64;
    println!("| mean | {} | |", cells([0, 1, 2, 3].map(mean)));
    if let Some(options) = options {
        eprintln!(
            "{}",
            serde_json::to_string(&Calibration::measure(options.matcher()?, &impostors))?
        );
    }
    Ok(())
}

fn cells(rates: [f64; 4]) -> String {
    rates.map(|rate| format!("{:.2}", rate * 100.0)).join(" | ")
}
