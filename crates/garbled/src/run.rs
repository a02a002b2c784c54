//! One run of a program, which takes the same steps for either [`Role`].

use veilprint_circuit::{
    Program,
    engine::{Bits, Channel, Error, Machine, os_random},
    program::{And, Coin, Linear, Wire},
};
use zeroize::Zeroizing;

use crate::{
    Recipients,
    flight::Flight,
    gates::{Kind, Lanes},
    hash::Hashes,
    label::{Buffer, Labels, buffer},
    plan::{self, Retry, Source, Stretch},
    product::{Batch, Shares},
    role::Role,
    run_cost,
    wires::{GROUP, Group, Wires},
};

pub(crate) async fn run<R: Role>(
    role: &mut R,
    channel: &mut Channel,
    mut hashes: Hashes,
    program: &Program,
    batch: Batch<'_>,
    carried: Vec<Labels>,
) -> Result<Vec<Labels>, Error> {
    R::agree(channel, run_cost(program, batch.len()).bytes.to_le_bytes()).await?;
    let shares = role.multiply(channel, &mut hashes.whole, program, batch).await?;
    let own = input_bits(program, R::CONTRIBUTOR, batch, shares);
    let mut run = Run {
        wires: Wires::new(program, batch.len(), role.one()),
        role,
        channel,
        hashes,
        program,
        batch: batch.len(),
        tables: Flight::new(0),
        group: Group::default(),
        coins: Default::default(),
        retry: None,
    };
    for (&wire, labels) in program.carried.iter().zip(carried) {
        run.wires.load(wire, &labels.0);
    }
    let inputs = [0, 1].map(|by| plan::inputs(program, by).map(|(wire, ..)| wire).collect());
    run.begin_stretch(0, inputs, own).await?;
    program.execute(&mut run).await?;
    run.tables.finish(run.channel).await?;
    Ok(program.output_wires().map(|wire| run.read(wire)).collect())
}

/// The values of all the wires that `contributor` loads, one wire after another.
fn input_bits(program: &Program, contributor: usize, batch: Batch, shares: Shares) -> Bits {
    let mut summands = Zeroizing::new(Vec::<Vec<Vec<i64>>>::new());
    for (product, shares) in program.products.iter().zip(shares) {
        let comparisons = shares.chunks(product.shape.dot_products());
        summands.push(comparisons.map(|each| product.summands_from(contributor, each)).collect());
    }
    let slices = plan::inputs(program, contributor).map(|(_, source, place)| match source {
        Source::Column(index) => {
            Bits::slice_of(&batch.iter().map(|input| &input[index]).collect::<Vec<_>>(), place)
        }
        Source::Summands(index) => Bits::slice_of(&summands[index], place),
    });
    joined(&slices.collect::<Vec<_>>())
}

/// All of `parts`, in memory that never moves and so leaves no copy behind.
fn joined(parts: &[Bits]) -> Bits {
    let mut bits = Bits::with_capacity(parts.iter().map(Bits::len).sum());
    parts.iter().for_each(|part| bits.extend_from(part.words(), 0, part.len()));
    bits
}

fn random_bits(len: usize) -> Result<Bits, Error> {
    let draw = |at| Ok(Bits::from_bytes(&*Zeroizing::new(os_random::<256>()?), 2048.min(len - at)));
    Ok(joined(&(0..len).step_by(2048).map(draw).collect::<Result<Vec<_>, Error>>()?))
}

struct Run<'a, R: Role> {
    role: &'a mut R,
    channel: &'a mut Channel,
    hashes: Hashes,
    program: &'a Program,
    batch: usize,
    wires: Wires,
    tables: R::Tables,
    group: Group,
    /// The labels of each contributor's coins for this stretch, and how many are still to be used.
    coins: [(Buffer, usize); 2],
    retry: Option<Retry>,
}

impl<R: Role> Run<'_, R> {
    /// Labels each contributor's `inputs`, of which ours have the values `own`, and with them every
    /// coin of the stretch that begins at step `start`, so that no toss costs a round trip.
    async fn begin_stretch(
        &mut self,
        start: usize,
        inputs: [Vec<Wire>; 2],
        own: Bits,
    ) -> Result<(), Error> {
        let stretch = Stretch::starting_at(start, self.program, self.batch);
        let own = joined(&[own, random_bits(stretch.coins[R::CONTRIBUTOR])?]);
        let lanes = |by: usize| inputs[by].iter().map(|wire| wire.lanes as usize).sum::<usize>();
        let mut labels = [0, 1].map(|by| buffer(lanes(by) * self.batch + stretch.coins[by]));
        self.role.label(self.channel, &own, labels.each_mut().map(|all| &mut all[..])).await?;
        self.coins = [0, 1].map(|by| {
            let load = |rest, &wire| self.wires.load(wire, rest);
            let coins = inputs[by].iter().fold(&labels[by][..], load);
            (Zeroizing::new(coins.to_vec()), coins.len())
        });
        (self.tables, self.retry) = (Flight::new(stretch.table_bytes), stretch.retry);
        Ok(())
    }

    async fn finish_group(&mut self, kind: Kind) -> Result<(), Error> {
        let len = kind.table_bytes(self.group.len as u64) as usize;
        let tables = self.tables.next(self.channel, len).await?;
        let compute = &mut |lanes: Lanes| self.role.and(kind, &mut self.hashes, lanes, tables);
        self.wires.compute(&mut self.group, compute);
        Ok(())
    }

    fn read(&self, wire: Wire) -> Labels {
        Labels(Zeroizing::new(self.wires.memory.get(wire).to_vec()))
    }
}

impl<R: Role> Machine for Run<'_, R> {
    fn linear(&mut self, gates: &[Linear]) {
        self.wires.apply_all(gates);
    }

    async fn and(&mut self, gates: &[And]) -> Result<(), Error> {
        for kind in Kind::ALL {
            for gate in kind.among(gates) {
                let mut lanes = 0..gate.out.lanes as usize * self.batch;
                while !lanes.is_empty() {
                    self.group.take(gate, &mut lanes);
                    if self.group.len == GROUP {
                        self.finish_group(kind).await?;
                    }
                }
            }
            if self.group.len > 0 {
                self.finish_group(kind).await?;
            }
        }
        Ok(())
    }

    async fn toss(&mut self, coins: &[Coin]) -> Result<(), Error> {
        for coin in coins {
            let (labels, unused) = &mut self.coins[coin.contributor];
            *unused = self.wires.load(coin.out, &labels[labels.len() - *unused..]).len();
        }
        Ok(())
    }

    async fn open(&mut self, wire: Wire) -> Result<Bits, Error> {
        self.tables.finish(self.channel).await?;
        let opened = self.role.open(self.channel, self.read(wire), Recipients::Both).await?;
        let (done, retry) = opened.zip(self.retry).expect("both learn the bits that end a stretch");
        let next = if done.iter().all(|bit| bit) { retry.onward } else { retry.back };
        self.begin_stretch(next, Default::default(), Bits::default()).await?;
        Ok(done)
    }
}
