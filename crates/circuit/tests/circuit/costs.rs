#[path = "../../examples/costs/catalogue.rs"]
#[expect(dead_code, reason = "only the example prints rounds")]
mod catalogue;

use catalogue::{Size, catalogue};
use veilprint_circuit::Goal;

#[test]
fn no_block_takes_more_ands_than_the_paper_gives() {
    let narrow =
        [(4, 0, 2), (4, 4, 3), (8, 4, 5), (11, 0, 7), (11, 10, 9), (12, 12, 4), (16, 8, 100)];
    let wide = [(16, 16, 6), (20, 10, 2), (32, 16, 64), (32, 32, 3), (64, 0, 17), (64, 32, 33)];
    let mut dearer = Vec::new();
    for (bits, fraction, rows) in narrow.into_iter().chain(wide) {
        let size = Size { bits, fraction, rows };
        for block in catalogue(size) {
            let Some(limit) = block.ands else { continue };
            let ands = block.trace(size, Goal::FewestGates).and_gates();
            if ands as f64 > limit {
                dearer.push(format!("{} at {size:?}: {ands} > {limit}", block.name));
            }
        }
    }
    assert!(dearer.is_empty(), "{dearer:#?}");
}
