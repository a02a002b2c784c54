//! One server's part in running a program.
//!
//! An AND is the multiplication of Gennaro, Rabin and Rabin (PODC 1998). Each server multiplies
//! its two shares, which gives a point of a polynomial of twice the degree, and weights that point
//! so that all of them add up to the result. It shares the weighted point afresh, and adds up the
//! shares that it gets. The result is a bit, so only the point's lowest coefficient is needed.
//!
//! A product's weighted points are made the same way in a prime field, and their bits are shared.

use veilprint_circuit::{
    Program,
    engine::{Bits, Error, Machine, Plane, Secret},
    program::{And, Coin, Column, Form, Linear, Product, Wire},
};
use zeroize::Zeroizing;

use crate::{
    Committee, Share, Shares,
    field::{Field, Prime, SECRET, point},
    mesh::Mesh,
    output::interpolate,
    prg::{Prg, fresh_seed},
};

/// For each server, the wires that it fills with the bits of its summands.
pub fn summand_wires(committee: Committee, program: &Program) -> Vec<Vec<Wire>> {
    let wires = |party| {
        let summands = program.products.iter().filter_map(|product| product.summands.get(party));
        summands.flatten().flatten().copied().collect()
    };
    (0..committee.parties()).map(wires).collect()
}

/// For each server, the wires that it fills with random bits.
pub fn coin_wires(committee: Committee, coins: &[Coin]) -> Vec<Vec<Wire>> {
    let mut wires = vec![Vec::new(); committee.parties()];
    coins.iter().for_each(|coin| wires[coin.contributor].push(coin.out));
    wires
}

/// How many values `wires` hold.
pub fn values(wires: impl IntoIterator<Item = Wire>, batch: usize) -> usize {
    wires.into_iter().map(|wire| wire.lanes as usize * batch).sum()
}

/// The weight of the point of `party` in the secret, among those of the first `parties` servers.
fn weight(field: impl Field, parties: usize, party: usize) -> u64 {
    field.weight(&(0..parties).map(point).collect::<Vec<_>>(), point(party), SECRET)
}

pub struct Run<'a> {
    mesh: &'a mut Mesh,
    batch: usize,
    /// One for each coefficient of a share.
    planes: Vec<Plane>,
    /// The pairs of planes whose ANDs add up to the lowest coefficient of our weighted point.
    terms: Vec<[usize; 2]>,
}

impl<'a> Run<'a> {
    pub fn new(mesh: &'a mut Mesh, program: &Program, batch: usize) -> Run<'a> {
        let field = mesh.committee.field();
        let places = 0..field.degree;
        let planes = places.clone().map(|place| Plane::new(program, batch, place == 0)).collect();
        // In an even committee one server's point is not needed. It is used all the same, so
        // that every server waits for every other and none can fall far behind.
        let weight = weight(field, mesh.committee.parties(), mesh.party);
        let terms = places
            .flat_map(|a| (0..field.degree).map(move |b| [a, b]))
            .filter(|&[a, b]| field.multiply(weight, field.multiply(1 << a, 1 << b)) & 1 == 1)
            .collect();
        Run { mesh, batch, planes, terms }
    }

    pub fn read(&self, wire: Wire) -> Share {
        Share { planes: self.planes.iter().map(|plane| plane.read(wire)).collect() }
    }

    /// Fills `wires` in turn from the lanes of `share`.
    pub fn load(&mut self, wires: impl IntoIterator<Item = Wire>, share: &Share) {
        let mut start = 0;
        for wire in wires {
            let len = wire.lanes as usize * self.batch;
            for (plane, bits) in self.planes.iter_mut().zip(&share.planes) {
                match plane.words.get_mut(wire) {
                    [word] => *word = bits.read(start, len),
                    [low, high] => {
                        (*low, *high) = (bits.read(start, 64), bits.read(start + 64, len - 64))
                    }
                    _ => plane.load(wire, bits, start),
                }
            }
            start += len;
        }
    }

    pub fn load_columns(&mut self, columns: &[Column], batch: &[&Shares]) {
        for (index, column) in columns.iter().enumerate() {
            let Form::Bits(wires) = &column.form else { continue };
            for (place, wire) in wires.iter().enumerate() {
                let Some(wire) = *wire else { continue };
                for (coefficient, plane) in self.planes.iter_mut().enumerate() {
                    let entries =
                        batch.iter().map(|shares| &shares.bits(index).planes[coefficient]);
                    interleave(plane, wire, entries, place * column.lanes);
                }
            }
        }
    }

    /// Shares every product's summands, in one round.
    pub async fn load_products(
        &mut self,
        program: &Program,
        batch: &[(&Shares, &Shares)],
    ) -> Result<(), Error> {
        let (wires, party) = (summand_wires(self.mesh.committee, program), self.mesh.party);
        let mut ours = Bits::with_capacity(values(wires[party].iter().copied(), self.batch));
        for product in &program.products {
            let Some(places) = product.summands.get(party) else { continue };
            if places.iter().any(Option::is_some) {
                let summands = summands(product, party, batch)?;
                for (place, _) in places.iter().enumerate().filter(|(_, wire)| wire.is_some()) {
                    ours.append(&Bits::slice_of(&summands, place));
                }
            }
        }
        self.contribute(&ours, wires).await
    }

    /// Fills each server's `wires` with the bits that it supplies, in one round.
    async fn contribute(&mut self, ours: &Bits, wires: Vec<Vec<Wire>>) -> Result<(), Error> {
        let lanes: Vec<usize> =
            wires.iter().map(|wires| values(wires.iter().copied(), self.batch)).collect();
        let shares = self.mesh.share_each(ours, &lanes).await?;
        wires.into_iter().zip(&shares).for_each(|(wires, share)| self.load(wires, share));
        Ok(())
    }

    /// The lowest coefficient of our weighted point for each gate. It must be shared, never sent.
    fn weighted_points(&self, gates: &[And]) -> Bits {
        let lanes = |gate: &And| gate.out.lanes as usize * self.batch;
        let mut points = Bits::with_capacity(gates.iter().map(lanes).sum());
        let widest = gates.iter().map(lanes).max().unwrap_or(0);
        let mut scratch = Zeroizing::new(vec![0u64; widest.div_ceil(64)]);
        for gate in gates {
            let factors = self.terms.iter().map(|&[a, b]| {
                (
                    self.planes[a].words.get(gate.operands[0]),
                    self.planes[b].words.get(gate.operands[1]),
                )
            });
            let lanes = lanes(gate);
            if lanes <= 64 {
                points.push(factors.fold(0, |sum, (a, b)| sum ^ (a[0] & b[0])), lanes);
                continue;
            }
            let sum = &mut scratch[..lanes.div_ceil(64)];
            sum.fill(0);
            for (a, b) in factors {
                sum.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum ^= a & b);
            }
            points.extend_from(sum, 0, lanes);
        }
        points
    }
}

impl Machine for Run<'_> {
    fn linear(&mut self, gates: &[Linear]) {
        for plane in &mut self.planes {
            gates.iter().for_each(|gate| plane.apply(gate));
        }
    }

    async fn and(&mut self, gates: &[And]) -> Result<(), Error> {
        let points = self.weighted_points(gates);
        let results = self.mesh.share_sum(&points).await?;
        self.load(gates.iter().map(|gate| gate.out), &results);
        Ok(())
    }

    async fn toss(&mut self, coins: &[Coin]) -> Result<(), Error> {
        let wires = coin_wires(self.mesh.committee, coins);
        let count = values(wires[self.mesh.party].iter().copied(), self.batch);
        let ours = Prg::new(&*fresh_seed()?).bits(count);
        self.contribute(&ours, wires).await
    }

    async fn open(&mut self, wire: Wire) -> Result<Bits, Error> {
        let ours = self.read(wire);
        interpolate(self.mesh.committee, &self.mesh.broadcast(&ours).await?)
    }
}

/// Fills `wire`, which is still zero, with each entry's lanes from `start` on.
fn interleave<'a>(
    plane: &mut Plane,
    wire: Wire,
    entries: impl ExactSizeIterator<Item = &'a Bits>,
    start: usize,
) {
    let batch = entries.len();
    for (entry, bits) in entries.enumerate() {
        if batch == 1 {
            return plane.load(wire, bits, start);
        }
        let words = plane.words.get_mut(wire);
        for lane in 0..wire.lanes as usize {
            let at = lane * batch + entry;
            words[at / 64] |= u64::from(bits.get(start + lane)) << (at % 64);
        }
    }
}

/// The summands that `party` supplies to `product`, for each comparison of `batch`.
fn summands(
    product: &Product,
    party: usize,
    batch: &[(&Shares, &Shares)],
) -> Result<Vec<Zeroizing<Vec<i64>>>, Error> {
    let field = Prime::of(product.ring)?;
    let weight = weight(field, product.summands.len(), party);
    let summands = |(reference, probe): &(&Shares, &Shares)| {
        let rows = reference.factor(product.reference_column);
        let columns = probe.factor(product.probe_column);
        let point = |a: &[u64], b: &[u64]| field.multiply(weight, field.dot(a, b));
        let points = Zeroizing::new(product.shape.for_pairs(rows, columns, point));
        Zeroizing::new(product.summands_from(party, &points))
    };
    Ok(batch.iter().map(summands).collect())
}
