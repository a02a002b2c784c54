//! Where an engine keeps the values of wires.

use std::mem::take;

use smallvec::SmallVec;
use zeroize::Zeroize;

use super::Bits;
use crate::program::{Linear, Operation, Program, Run, Wire};

/// Most slots of a single comparison are a word or two, which are not worth an allocation.
type Slot<T> = SmallVec<[T; 2]>;

/// A buffer for each slot of a program, wiped when dropped.
pub struct Memory<T: Zeroize> {
    slots: Vec<Slot<T>>,
    /// Stands in for a short slot where a vector is needed.
    spare: Vec<T>,
}

impl<T: Zeroize + Clone + Default> Memory<T> {
    /// Makes every slot as long as `size` says for its number of lanes.
    pub fn new(program: &Program, size: impl Fn(usize) -> usize) -> Self {
        let slot = |&lanes: &usize| Slot::from_elem(T::default(), size(lanes));
        Memory { slots: program.slots.iter().map(slot).collect(), spare: Vec::new() }
    }

    /// The buffer of `wire`.
    #[inline]
    pub fn get(&self, wire: Wire) -> &[T] {
        &self.slots[wire.slot as usize]
    }

    /// The buffer of `wire`, to change.
    #[inline]
    pub fn get_mut(&mut self, wire: Wire) -> &mut [T] {
        &mut self.slots[wire.slot as usize]
    }

    /// Lets `compute` fill the buffer of `out` while it reads the others.
    #[inline]
    pub fn fill(&mut self, out: Wire, compute: impl FnOnce(&Self, &mut [T])) {
        let mut slot = take(&mut self.slots[out.slot as usize]);
        compute(self, &mut slot);
        self.slots[out.slot as usize] = slot;
    }

    /// As [`fill`](Memory::fill), for a `compute` that builds the buffer up as a vector.
    #[inline]
    pub fn write(&mut self, out: Wire, compute: impl FnOnce(&Self, &mut Vec<T>)) {
        let slot = take(&mut self.slots[out.slot as usize]);
        self.slots[out.slot as usize] = if slot.spilled() {
            let mut buffer = slot.into_vec();
            compute(self, &mut buffer);
            Slot::from_vec(buffer)
        } else {
            let mut buffer = take(&mut self.spare);
            buffer.clear();
            buffer.extend_from_slice(&slot);
            compute(self, &mut buffer);
            self.spare = buffer;
            Slot::from(&self.spare[..])
        };
    }

    /// Sets each element of `out` to `combine` of those of `a` and `b`.
    #[inline]
    pub fn combine(&mut self, out: Wire, [a, b]: [Wire; 2], combine: impl Fn(&T, &T) -> T) {
        self.fill(out, |memory, out| {
            for ((out, a), b) in out.iter_mut().zip(memory.get(a)).zip(memory.get(b)) {
                *out = combine(a, b);
            }
        });
    }
}

impl<T: Zeroize> Drop for Memory<T> {
    fn drop(&mut self) {
        self.slots.iter_mut().flatten().for_each(Zeroize::zeroize);
        self.spare.zeroize();
    }
}

/// One bit for each value of each wire, packed: clear values, or one coefficient of their shares.
pub struct Plane {
    /// The packed bits. The spare bits of a wire's last word mean nothing.
    pub words: Memory<u64>,
    batch: usize,
    /// How the public value 1 looks in this plane.
    one: bool,
}

impl Plane {
    /// A plane for `batch` comparisons, in which the public value 1 is the bit `one`.
    pub fn new(program: &Program, batch: usize, one: bool) -> Plane {
        Plane { words: Memory::new(program, |lanes| (lanes * batch).div_ceil(64)), batch, one }
    }

    /// The number of values that `wire` holds.
    pub fn len(&self, wire: Wire) -> usize {
        wire.lanes as usize * self.batch
    }

    /// A copy of the values of `wire`.
    pub fn read(&self, wire: Wire) -> Bits {
        Bits::from_words(self.words.get(wire).to_vec(), self.len(wire))
    }

    /// Sets the values of `wire` to those of `bits` from `start` on.
    pub fn load(&mut self, wire: Wire, bits: &Bits, start: usize) {
        let count = self.len(wire);
        self.fill(wire, |_, out| out.extend_from(bits.words(), start, count));
    }

    /// Runs one gate.
    #[inline]
    pub fn apply(&mut self, &Linear { out, ref operation }: &Linear) {
        let (batch, one) = (self.batch, self.one);
        match *operation {
            Operation::Not(a) => {
                let ones = u64::from(one).wrapping_neg();
                self.words.combine(out, [a, a], |a, _| a ^ ones);
            }
            Operation::Xor(a, b) => self.words.combine(out, [a, b], |a, b| a ^ b),
            Operation::Gather(ref sources, ref map) => self.fill(out, |memory, out| {
                let source = |index: u32| memory.get(sources[index as usize]);
                let scaled = |lanes: u32| lanes as usize * batch;
                for &run in map.runs() {
                    match run {
                        Run::Copy { source: index, start, count } => {
                            out.extend_from(source(index), scaled(start), scaled(count));
                        }
                        Run::Repeat { lane, count } if batch == 1 => {
                            let value = source(0)[lane as usize / 64] >> (lane % 64) & 1 == 1;
                            out.extend_with(value, count as usize);
                        }
                        Run::Repeat { lane, count } => {
                            (0..count)
                                .for_each(|_| out.extend_from(source(0), scaled(lane), batch));
                        }
                        Run::Constant { value, count } => {
                            out.extend_with(value & one, scaled(count))
                        }
                    }
                }
            }),
        }
    }

    fn fill(&mut self, wire: Wire, append: impl FnOnce(&Memory<u64>, &mut Bits)) {
        self.words.write(wire, |memory, words| {
            let mut bits = Bits::reusing(take(words));
            append(memory, &mut bits);
            *words = bits.into_words();
        });
    }
}
