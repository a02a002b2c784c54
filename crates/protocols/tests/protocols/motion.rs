use rand::{RngExt, SeedableRng, rngs::StdRng};
use veilprint_circuit::{Goal, Owner, Program, Target, engine::clear, program::Outputs};
use veilprint_protocols::{
    Alignment, Prepared,
    motion::{Motion, Point},
};

const PAIRS: usize = 12;
const ORIGIN: [f64; 2] = [300.0, -40.0];

fn program(goal: Goal) -> Program {
    Program::trace(Target { goal, ..Target::CLEAR }, |circuit| {
        let mut column = |range| circuit.input(Owner::Probe, PAIRS, range);
        let [from, to] = [(); 2].map(|()| Point { x: column(-256..=255), y: column(-256..=255) });
        let motion = Motion::optimal(&from, &to, column(0..=1).bit(0));
        let moved = motion.apply(&from);
        circuit.output("moved x", moved.x);
        circuit.output("moved y", moved.y);
        circuit.output("direction", motion.turn(&100.into(), 8));
        let [x, y] = ORIGIN.map(|value| (value as i64).into());
        for (name, word) in motion.alignment_words(&Point { x, y }) {
            circuit.output(name, word);
        }
    })
}

/// The best motion for the first `count` pairs, found by trying every fiftieth of a degree.
fn searched(from: &[[f64; 2]], to: &[[f64; 2]], count: usize) -> Alignment {
    let centroid = |points: &[[f64; 2]]| {
        [0, 1]
            .map(|axis| points[..count].iter().map(|p| p[axis]).sum::<f64>() / count.max(1) as f64)
    };
    let miss = |motion: &Alignment| -> i64 {
        let square = |(s, t): (&[f64; 2], &[f64; 2])| {
            let [x, y] = motion.apply(*s);
            (x - t[0]).powi(2) + (y - t[1]).powi(2)
        };
        (from.iter().zip(to).take(count).map(square).sum::<f64>() * 1e6) as i64
    };
    let (start, end) = (centroid(from), centroid(to));
    (0..18_000)
        .map(|step| Alignment::taking(f64::from(step) / 50.0, start, end))
        .min_by_key(miss)
        .unwrap()
}

fn check(outputs: &Outputs, from: &[[f64; 2]], best: &Alignment) {
    let found = Motion::read_alignment(outputs, &Prepared::default()).unwrap();
    assert!(Alignment::turn(found.rotation - best.rotation).rotation.abs() < 0.1);
    let direction = outputs.scalar("direction").unwrap() as f64 - 100.0;
    assert!(Alignment::turn(direction * 360.0 / 256.0 - best.rotation).rotation.abs() < 0.8);
    for (lane, &point) in from.iter().enumerate() {
        for (axis, name) in ["moved x", "moved y"].into_iter().enumerate() {
            let exact = best.apply(point)[axis];
            assert!((outputs.get(name).unwrap()[lane] as f64 - exact).abs() < 2.0);
            assert!((found.apply(point)[axis] - ORIGIN[axis] - exact).abs() < 1.5);
        }
    }
}

#[test]
fn the_motion_is_the_least_squares_one() {
    let programs = [Goal::FewestGates, Goal::LeastDepth].map(program);
    let mut random = StdRng::seed_from_u64(1);
    for case in 0..52 {
        let (count, turn) = (case % (PAIRS + 1), random.random_range(-180.0..180.0));
        let mut point =
            |reach: i32| [(); 2].map(|()| f64::from(random.random_range(-reach..reach)));
        let from = [(); PAIRS].map(|()| point(256));
        let truth = Alignment::taking(turn, [0.0; 2], point(100));
        let to = from.map(|start| {
            let (exact, noise) = (truth.apply(start), point(9));
            [0, 1].map(|axis| (exact[axis] + noise[axis]).round().clamp(-256.0, 255.0))
        });
        let axes =
            |points: [[f64; 2]; PAIRS]| [0, 1].map(|at| points.map(|p| p[at] as i64).to_vec());
        let counted = (0..PAIRS).map(|lane| (lane < count).into()).collect();
        let input = [&axes(from)[..], &axes(to), &[counted]].concat();
        let [lean, shallow] = programs.each_ref().map(|p| clear::evaluate(p, &[], &input).unwrap());
        assert_eq!(lean, shallow);
        check(&lean, &from, &searched(&from, &to, count));
    }
}
