//! Each block on numbers of a given format, beside the paper's cost for it.

use veilprint_circuit::{
    AngleUnit, Bounds, Fixed, Goal, Lanes, Owner, Program, Target, Word, blocks,
};

/// The paper's ℓ, k and m.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub bits: usize,
    pub fraction: usize,
    pub rows: usize,
}

pub struct Block {
    pub name: &'static str,
    /// Whether the first operand is a list of `rows` numbers.
    pub on_list: bool,
    pub circuit: fn(Fixed, Fixed, Size) -> Word,
    /// The paper's non-XOR gates, where it gives them.
    pub ands: Option<f64>,
    /// The paper's rounds with secret sharing.
    pub rounds: f64,
}

impl Block {
    /// The block's program, with its result wrapped to the format of its operands.
    pub fn trace(&self, size: Size, goal: Goal) -> Program {
        Program::trace(Target { goal, ..Target::CLEAR }, |circuit| {
            let [a, b] = [if self.on_list { size.rows } else { 1 }; 2].map(|lanes| {
                let raw = circuit.input(Owner::Probe, lanes, Bounds::signed(size.bits));
                Fixed::new(raw, size.fraction)
            });
            circuit.output("result", (self.circuit)(a, b, size).wrap(size.bits));
        })
    }
}

/// The blocks on single numbers, then those on lists.
pub fn catalogue(size: Size) -> Vec<Block> {
    let [l, k, m] = [size.bits, size.fraction, size.rows].map(|n| n as f64);
    let (log_l, log_m, mul) = (l.log2(), m.log2(), 2.0 * l * l - l);
    let [div_steps, root_steps] = [3.5, 5.4].map(|start| (l / start).log2().ceil().max(1.0));
    // The paper's degrees for 16 and 32 bits of precision: one polynomial, and a ratio of two.
    let (degree, top, bottom): (f64, f64, f64) =
        if k <= 16.0 { (3., 2., 1.) } else { (5., 3., 2.) };
    let cos = (2.0 * top + bottom + 1.0) * mul + 3.0 * l * l + l * (top + bottom + 11.0);
    let medina = 8.0 * (k / 10.0).ceil().max(1.0) - 1.0;
    let sorting = |m: f64| 0.5 * m * l * (m.log2().powi(2) + m.log2() + 4.0);
    // The paper's expected sample and window, for its recommended constants.
    let (t1, t2) = ((2.0 * m.sqrt()).min(m), (20.0 * m.sqrt()).min(m));

    let single =
        |name, circuit, ands, rounds| Block { name, on_list: false, circuit, ands, rounds };
    let list = |name, circuit, ands, rounds| Block { name, on_list: true, circuit, ands, rounds };
    vec![
        single("Add", |a, b, _| (a + b).raw(), Some(l), 0.0),
        single("Sub", |a, b, _| (a - b).raw(), Some(l), 0.0),
        single("LT", |a, b, _| a.less_than(&b).into(), Some(l), 4.0),
        single("EQ", |a, b, _| a.equals(&b).into(), Some(l), 4.0),
        single("Conditional", |a, b, _| b.raw().bit(0).select(&a, &b).raw(), Some(l), 1.0),
        single("Int2FP", |a, _, s| Fixed::from_integer(a.raw(), s.fraction).raw(), Some(0.0), 0.0),
        single("FP2Int", |a, _, _| a.floor(), Some(0.0), 3.0),
        single("Mul", |a, b, _| (a * b).raw(), Some(mul), 4.0),
        single(
            "Div",
            |a, b, _| (a / b).raw(),
            Some(3.0 * l * l + 3.0 * l),
            3.0 * log_l + 2.0 * div_steps + 12.0,
        ),
        single(
            "Sqrt",
            |a, _, _| a.sqrt().raw(),
            Some(
                root_steps * (6.0 * l - 2.0) * l + 6.5 * l * l + (l - k + 1.0) * k - 0.5 * l - 4.0,
            ),
            0.5 * l + 2.0 * log_l + 6.0 * root_steps + 24.0,
        ),
        single(
            "Sin",
            |a, _, s| a.sin(AngleUnit::Degrees, s.fraction).raw(),
            Some(cos + mul),
            2.0 * degree.log2() + 16.0,
        ),
        single(
            "Cos",
            |a, _, s| a.cos(AngleUnit::Degrees, s.fraction).raw(),
            Some(cos),
            2.0 * degree.log2() + 15.0,
        ),
        single(
            "Arctan",
            |a, _, s| a.atan(AngleUnit::Radians, s.fraction).raw(),
            Some((4.0 * medina + 1.0) * l * l - medina * l + 15.0 * l),
            2.0 * medina.log2() + 3.0 * log_l + 2.0 * (l / 3.5).log2() + 22.0,
        ),
        list(
            "Max",
            |a, _, _| blocks::max_by_key(&a, 1, Fixed::raw).raw(),
            Some(2.0 * l * (m - 1.0)),
            4.0 * log_m + 1.0,
        ),
        list(
            "Min with index",
            |a, _, _| Word::concat(&<[Word; 2]>::from(blocks::argmin(&a.raw(), 1))),
            Some(2.0 * l * (m - 1.0) + m + 1.0),
            4.0 * log_m + 1.0,
        ),
        list("PreMul", |a, _, s| a.prefix_products(1, s.bits).raw(), None, 2.0 * log_m + 2.0),
        list(
            "Comp",
            |a, b, _| blocks::compact(&a, b.raw().bit(0), 1).raw(),
            Some((2.0 * l + 1.0) * m * log_m - 2.0 * l * m + (l - 1.0) * log_m + 2.0 * l),
            log_m + log_m.log2() + 3.0,
        ),
        list(
            "Lookup",
            |a, b, s| blocks::lookup(&a, &b.raw().lane(0).assume(0..=s.rows as i64 - 1)).raw(),
            Some(m * log_m + m * (l - 1.0)),
            5.0,
        ),
        list(
            "Sort",
            |a, _, _| blocks::sort(&a.raw(), 1),
            Some(sorting(m)),
            2.0 * log_m * (log_m + 1.0) + 1.0,
        ),
        list(
            "Select",
            |a, _, s| blocks::select(&a.raw(), 1, s.rows.div_ceil(2)),
            Some(
                sorting(t1)
                    + sorting(t2)
                    + ((4.0 * l + 5.0) * m + 2.0 * l - 1.0) * log_m
                    + (4.0 * l + 1.0) * m,
            ),
            2.0 * (t1.log2().powi(2) + t2.log2().powi(2) + 3.0 * log_m + log_m.log2()) + 17.0,
        ),
    ]
}
