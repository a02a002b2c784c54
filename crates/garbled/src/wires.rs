//! The labels of a run's wires: gates that need no table, and the grouping of those that do.
//!
//! The loops here are neither generic nor inlined. Otherwise they would be compiled as part of the
//! caller's crate, which for a browser is built for size.

use std::ops::Range;

use veilprint_circuit::{
    Program,
    engine::Memory,
    program::{And, Linear, Operation, Run, Wire},
};

use crate::{
    gates::Lanes,
    label::{Buffer, Label, buffer},
    simd::{Vectorised, Words, widest},
};

/// How many ANDs are hashed together: enough to keep AES busy, few enough to stay in the fastest
/// cache. A power of two, so that only a step's last group ends within a byte.
pub(crate) const GROUP: usize = 128;

pub(crate) struct Wires {
    pub memory: Memory<Label>,
    batch: usize,
    /// This party's label for the public value 1.
    one: Label,
    /// The two operands and the results of a group that spans several gates.
    gathered: [Buffer; 3],
}

/// Up to [`GROUP`] lanes, from one gate or several.
#[derive(Default)]
pub(crate) struct Group {
    pieces: Vec<(And, Range<usize>)>,
    pub len: usize,
}

impl Group {
    /// Takes as many of the `lanes` of `gate` as there is room for.
    #[inline]
    pub fn take(&mut self, gate: And, lanes: &mut Range<usize>) {
        let count = lanes.len().min(GROUP - self.len);
        self.pieces.push((gate, lanes.start..lanes.start + count));
        lanes.start += count;
        self.len += count;
    }
}

impl Wires {
    pub fn new(program: &Program, batch: usize, one: Label) -> Wires {
        let memory = Memory::new(program, |lanes| lanes * batch);
        Wires { memory, batch, one, gathered: [GROUP; 3].map(buffer) }
    }

    /// Gives `wire` the first of `labels`, and returns the others.
    pub fn load<'a>(&mut self, wire: Wire, labels: &'a [Label]) -> &'a [Label] {
        let slot = self.memory.get_mut(wire);
        let (first, rest) = labels.split_at(slot.len());
        slot.copy_from_slice(first);
        rest
    }

    /// Runs `gates` in order.
    #[inline(never)]
    pub fn apply_all(&mut self, gates: &[Linear]) {
        gates.iter().for_each(|gate| self.apply(gate));
    }

    #[inline]
    fn apply(&mut self, &Linear { out, ref operation }: &Linear) {
        let (batch, one) = (self.batch, self.one);
        match *operation {
            Operation::Not(a) => self.memory.combine(out, [a, a], |&a, _| a ^ one),
            Operation::Xor(a, b) => self.memory.fill(out, |memory, out| {
                widest(out.len(), Xor(Lanes { a: memory.get(a), b: memory.get(b), out }));
            }),
            Operation::Gather(ref sources, ref map) => self.memory.fill(out, |memory, out| {
                let scaled = |lanes: u32| lanes as usize * batch;
                let from =
                    |source: u32, lane| &memory.get(sources[source as usize])[scaled(lane)..];
                let mut rest = out;
                for &run in map.runs() {
                    let (Run::Copy { count, .. }
                    | Run::Repeat { count, .. }
                    | Run::Constant { count, .. }) = run;
                    let part;
                    (part, rest) = rest.split_at_mut(scaled(count));
                    match run {
                        Run::Copy { source, start, .. } => copy(part, from(source, start)),
                        Run::Repeat { lane, .. } if batch == 1 => part.fill(from(0, lane)[0]),
                        Run::Repeat { lane, .. } => {
                            part.chunks_exact_mut(batch).for_each(|to| copy(to, from(0, lane)));
                        }
                        Run::Constant { value, .. } => {
                            part.fill(if value { one } else { Label::ZERO });
                        }
                    }
                }
            }),
        }
    }

    /// Lets `compute` work on the lanes of `group`, and empties the group.
    #[inline(never)]
    pub fn compute(&mut self, group: &mut Group, compute: &mut dyn FnMut(Lanes)) {
        if let [(gate, lanes)] = &group.pieces[..] {
            self.memory.fill(gate.out, |memory, out| {
                let [a, b] = gate.operands.map(|wire| &memory.get(wire)[lanes.clone()]);
                compute(Lanes { a, b, out: &mut out[lanes.clone()] });
            });
        } else {
            let [a, b, out] = self.gathered.each_mut().map(|labels| &mut labels[..group.len]);
            let mut at = 0;
            for (gate, lanes) in &group.pieces {
                for (to, wire) in [&mut *a, &mut *b].into_iter().zip(gate.operands) {
                    copy(&mut to[at..][..lanes.len()], &self.memory.get(wire)[lanes.start..]);
                }
                at += lanes.len();
            }
            compute(Lanes { a, b, out });
            let mut results = &*out;
            for (gate, lanes) in &group.pieces {
                copy(&mut self.memory.get_mut(gate.out)[lanes.clone()], results);
                results = &results[lanes.len()..];
            }
        }
        group.pieces.clear();
        group.len = 0;
    }
}

struct Xor<'a>(Lanes<'a>);

impl Vectorised for Xor<'_> {
    #[inline(always)]
    fn run<W: Words>(self) {
        let Lanes { a, b, out } = self.0;
        if W::GATES == 1 {
            return out.iter_mut().zip(a.iter().zip(b)).for_each(|(out, (&a, &b))| *out = a ^ b);
        }
        // As plain words, the compiler takes several labels at once.
        let [a, b] = [a, b].map(bytemuck::cast_slice::<_, u64>);
        for ((out, a), b) in bytemuck::cast_slice_mut::<_, u64>(out).iter_mut().zip(a).zip(b) {
            *out = a ^ b;
        }
    }
}

/// Fills `to` from the start of `from`. Single lanes are common, and not worth a call.
#[inline]
fn copy(to: &mut [Label], from: &[Label]) {
    match to {
        [only] => *only = from[0],
        _ => to.copy_from_slice(&from[..to.len()]),
    }
}
