//! Seeded random circuits with their plain results, for testing an engine.

use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom};

use crate::{
    Bounds, Circuit, Factor, Lanes, MatrixProduct, Owner, Program, Target, Word, blocks, coins,
    fence, retry,
};

/// A random program that uses every kind of step, with one pair of inputs.
pub struct Case {
    /// The program, which depends on the first seed and the target alone.
    pub program: Program,
    /// The reference's input.
    pub reference: Vec<Vec<i64>>,
    /// The probe's input.
    pub probe: Vec<Vec<i64>>,
    /// What the output `"result"` must be, worked out on plain integers.
    pub expected: Vec<i128>,
}

impl Case {
    /// The circuit of seed `circuit`, on the inputs of seed `inputs`.
    ///
    /// A circuit whose seed is a multiple of four retries at random, so its traffic varies.
    pub fn new(target: Target, circuit: u64, inputs: u64) -> Case {
        let mut maker = Maker {
            shape: StdRng::seed_from_u64(circuit),
            values: StdRng::seed_from_u64(!inputs),
            reference: Vec::new(),
            probe: Vec::new(),
        };
        let mut expected = Vec::new();
        let program = Program::trace(target, |tracing| {
            let result = maker.circuit(tracing, circuit.is_multiple_of(4));
            tracing.output("result", result.0);
            expected = result.1;
        });
        Case { program, reference: maker.reference, probe: maker.probe, expected }
    }
}

/// A word beside its plain values.
type Twin = (Word, Vec<i128>);

struct Maker {
    shape: StdRng,
    values: StdRng,
    reference: Vec<Vec<i64>>,
    probe: Vec<Vec<i64>>,
}

impl Maker {
    fn circuit(&mut self, circuit: &mut Circuit, retries: bool) -> Twin {
        let lanes = *[1, 2, 7, 64, 65, 150].choose(&mut self.shape).unwrap_or(&1);
        let mut pool = vec![self.product(circuit, lanes)];
        for owner in [Owner::Reference, Owner::Probe, Owner::Reference, Owner::Probe] {
            let bounds = self.bounds(1000);
            let values = self.column(owner, lanes, bounds);
            pool.push((circuit.input(owner, lanes, bounds), values));
        }
        let public: Vec<i64> = (0..lanes).map(|_| self.shape.random_range(-9..9)).collect();
        pool.push((Word::constants(public.clone()), public.into_iter().map(i128::from).collect()));
        for step in 0..16 {
            let [a, b] = [(); 2].map(|()| pool[self.shape.random_range(0..pool.len())].clone());
            let (word, values) = match step {
                8 if retries => retry(|| {
                    let coin = coins(1);
                    (self.operation(&(a.0.masked(coin), a.1.clone()), &b), coin)
                }),
                _ => self.operation(&a, &b),
            };
            let wrap = |value: &i128| value << (128 - 20) >> (128 - 20);
            pool.push((word.wrap_signed(20), values.iter().map(wrap).collect()));
            if step == 12 {
                fence();
            }
        }
        let (words, values): (Vec<Word>, Vec<Vec<i128>>) = pool.into_iter().unzip();
        (Word::concat(&words), values.concat())
    }

    fn operation(&mut self, (a, x): &Twin, (b, y): &Twin) -> Twin {
        let each = |plain: &dyn Fn(i128, i128) -> i128| -> Vec<i128> {
            x.iter().zip(y).map(|(&x, &y)| plain(x, y)).collect()
        };
        let k = self.shape.random_range(-300..300i64);
        let lanes = x.len();
        match self.shape.random_range(0..15) {
            0 => (a + b, each(&|x, y| x + y)),
            1 => (a - b, each(&|x, y| x - y)),
            2 => (a * b, each(&|x, y| x * y)),
            3 => (a * k + k, each(&|x, _| (x + 1) * i128::from(k))),
            4 => (a.square() >> 3, each(&|x, _| (x * x) >> 3)),
            5 => (a.abs() << 2, each(&|x, _| x.abs() << 2)),
            6 => (a.less_than(b).into(), each(&|x, y| (x < y).into())),
            7 => (a.wrap(2).equals(b.wrap(2)).into(), each(&|x, y| (x & 3 == y & 3).into())),
            8 => (b.bit(0).select(a, &-b), each(&|x, y| if y & 1 == 1 { x } else { -y })),
            9 => (a.min(b).max(k), each(&|x, y| x.min(y).max(k.into()))),
            10 => (a.negate_if(b.bit(1)), each(&|x, y| if y & 2 == 2 { -x } else { x })),
            11 => (a.sum_rows(1) - b, each(&|_, y| x.iter().sum::<i128>() - y)),
            12 => {
                let best = x.iter().max().copied().unwrap_or(0);
                let first = x.iter().position(|&value| value == best).unwrap_or(0) as i128;
                let (value, row) = blocks::argmax(a, 1);
                (value + row + b, each(&|_, y| best + first + y))
            }
            13 => ((a.bit(0) | b.bit(0)).into(), each(&|x, y| (x | y) & 1)),
            _ => {
                let pick =
                    |_| self.shape.random_bool(0.9).then(|| self.shape.random_range(0..lanes));
                let picks: Vec<Option<usize>> = (0..lanes).map(pick).collect();
                let values = picks.iter().map(|pick| pick.map_or(0, |lane| x[lane])).collect();
                (a.gather_or_zero(picks), values)
            }
        }
    }

    /// A matrix product, with or without a public map, whose results fill `lanes` lanes.
    fn product(&mut self, circuit: &mut Circuit, lanes: usize) -> Twin {
        let [groups, rows, columns, length] = [3, 5, 5, 20].map(|n| self.shape.random_range(1..=n));
        let size = *[3, 100, 1 << 20].choose(&mut self.shape).unwrap_or(&3);
        let reference = Factor { vectors: rows, bounds: self.bounds(size) };
        let probe = Factor { vectors: columns, bounds: self.bounds(size) };
        let a = self.column(Owner::Reference, groups * rows * length, reference.bounds);
        let b = self.column(Owner::Probe, groups * columns * length, probe.bounds);
        let mut plain = Vec::new();
        for row in 0..groups * rows {
            for column in (0..columns).map(|column| row / rows * columns + column) {
                plain.push((0..length).map(|i| a[row * length + i] * b[column * length + i]).sum());
            }
        }

        let mut limit = reference.bounds.magnitude() * probe.bounds.magnitude() * length as i128;
        let map = self.shape.random_bool(0.5).then(|| {
            let mut term =
                || (self.shape.random_range(0..plain.len()), self.shape.random_range(-9..9));
            (0..5).map(|_| vec![term(), term()]).collect::<Vec<Vec<(usize, i32)>>>()
        });
        if let Some(map) = &map {
            let weigh = |&(index, weight): &(usize, i32)| plain[index] * i128::from(weight);
            plain = map.iter().map(|terms| terms.iter().map(weigh).sum::<i128>()).collect();
            limit *= 18;
        }
        let unsigned = map.is_none() && !reference.bounds.union(probe.bounds).is_signed();
        let bounds = Bounds::new(if unsigned { 0.into() } else { -limit }, limit);
        let word = circuit.product(MatrixProduct { groups, length, reference, probe, map, bounds });
        let picks = || (0..lanes).map(|lane| lane % plain.len());
        (word.gather(picks()), picks().map(|lane| plain[lane]).collect())
    }

    fn bounds(&mut self, size: i64) -> Bounds {
        let min = if self.shape.random_bool(0.5) { 0 } else { -self.shape.random_range(1..=size) };
        Bounds::new(min, self.shape.random_range(1..=size))
    }

    /// Adds a column of random values, many of them extreme, to `owner`'s input.
    fn column(&mut self, owner: Owner, lanes: usize, bounds: Bounds) -> Vec<i128> {
        let (min, max) = (bounds.min.as_i64(), bounds.max.as_i64());
        let value = |_| match self.values.random_range(0..8) {
            0 => min,
            1 => max,
            2 => 0,
            _ => self.values.random_range(min..=max),
        };
        let values: Vec<i64> = (0..lanes).map(value).collect();
        let wide = values.iter().map(|&value| value.into()).collect();
        match owner {
            Owner::Reference => self.reference.push(values),
            Owner::Probe => self.probe.push(values),
        }
        wide
    }
}
