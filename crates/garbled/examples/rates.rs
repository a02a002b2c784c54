//! Prints how fast each party works alone, beside what bare AES allows. See `docs/garbled.md`.

use veilprint_circuit::Program;
use veilprint_garbled::{
    TARGET,
    bench::{self, BLOCKS_A_PASS, BLOCKS_TO_EVALUATE, BLOCKS_TO_GARBLE, Recording},
};
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::console_log as println;

/// The seconds for which each row is sampled. A shared machine can be slow for seconds on end.
const SAMPLING: f64 = 4.0;

/// The time on the wall. A virtual machine's CPU clock can miss much of a short sample, and that
/// sample would then count as the best.
#[cfg(not(target_arch = "wasm32"))]
fn seconds() -> f64 {
    static START: std::sync::OnceLock<std::time::Instant> = std::sync::OnceLock::new();
    START.get_or_init(std::time::Instant::now).elapsed().as_secs_f64()
}

#[cfg(target_arch = "wasm32")]
#[wasm_bindgen::prelude::wasm_bindgen(inline_js = "export function seconds() {
    return performance.now() / 1e3;
}")]
extern "C" {
    fn seconds() -> f64;
}

fn timed<T>(work: impl FnOnce() -> T) -> f64 {
    let start = seconds();
    work();
    seconds() - start
}

/// The least of each of the times that `sample` takes together, and so under the same load.
fn fastest<const N: usize>(mut sample: impl FnMut() -> [f64; N]) -> [f64; N] {
    let least = |best: [f64; N], times: [f64; N]| std::array::from_fn(|i| best[i].min(times[i]));
    let end = seconds() + SAMPLING;
    std::iter::from_fn(|| (seconds() < end).then(&mut sample)).fold([f64::INFINITY; N], least)
}

/// The seconds that `cipher` takes for one block.
fn block(cipher: fn(usize)) -> f64 {
    timed(|| cipher(200)) / (200 * BLOCKS_A_PASS) as f64
}

/// The seconds that `program` takes to garble and to evaluate, then those of one block of AES.
fn measure(program: Program) -> [f64; 3] {
    let mut recording = Recording::new(program).expect("the run is recorded");
    fastest(|| {
        let garbling = recording.garbling();
        let garble = timed(|| garbling().expect("the garbler repeats its run"));
        let evaluating = recording.evaluating();
        let evaluate = timed(|| evaluating().expect("the evaluator repeats its run"));
        [garble, evaluate, block(bench::engine_aes)]
    })
}

#[cfg_attr(target_arch = "wasm32", wasm_bindgen_test::wasm_bindgen_test)]
fn rates() {
    let ciphers = fastest(|| [block(bench::library_aes), block(bench::engine_aes)]);
    let [library, engine] = ciphers.map(|seconds| 1e-6 / seconds);
    println!("AES, million blocks a second: the aes crate {library:.1}, the engine's {engine:.1}");

    for (name, program) in [
        // Tables of under 1 MB stay in cache, as messages do that have just arrived.
        ("ANDs, 256 lanes", bench::and_chain(256, 96)),
        ("adders, 128 lanes", bench::adder_chain(128, 12)),
        ("ANDs, 3 MB of tables", bench::and_chain(1024, 128)),
        ("ANDs, one lane", bench::and_chain(1, 5000)),
    ] {
        let gates = program.and_gates() as f64;
        let [garble, evaluate, block] = measure(program);
        let rate = |seconds: f64, blocks: u64| {
            let share = 100.0 * gates * blocks as f64 * block / seconds;
            format!("{:.2} million a second ({share:.0}% of bare AES)", gates / seconds / 1e6)
        };
        let (garble, evaluate) =
            (rate(garble, BLOCKS_TO_GARBLE), rate(evaluate, BLOCKS_TO_EVALUATE));
        println!("{name}: garbled {garble}, evaluated {evaluate}");
    }

    let [garble, evaluate, _] = measure(bench::product()).map(|seconds| seconds * 1e3);
    println!("product: garbler {garble:.1} ms, evaluator {evaluate:.1} ms");
    let [set_up] = fastest(|| [timed(|| Recording::new(Program::trace(TARGET, |_| {})))]);
    println!("set-up: {:.1} ms for both parties", set_up * 1e3);
}

fn main() {
    rates();
}
