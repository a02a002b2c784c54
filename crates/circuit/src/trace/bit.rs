//! Secret bits. Whatever can be settled from public values alone is settled here, with no gate.

use std::{
    ops::{BitAnd, BitOr, BitXor, Not},
    rc::Rc,
};

use super::graph::{Gate, Graph, NodeId};
use crate::{
    Lanes, Word,
    program::{Known, LaneMap},
};

/// A secret bit in each of several lanes. `^` and `!` are free; `&` and `|` cost one AND a lane.
///
/// An operand with one lane is spread over the lanes of the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Bit {
    /// The trace and node that hold the value, or `None` for zero in every lane.
    node: Option<(u32, NodeId)>,
    inverted: bool,
    lanes: usize,
}

impl Bit {
    /// The public value false.
    pub const ZERO: Bit = Bit::constant(false);
    /// The public value true.
    pub const ONE: Bit = Bit::constant(true);

    /// A public value.
    pub const fn constant(value: bool) -> Bit {
        Bit { node: None, inverted: value, lanes: 1 }
    }

    /// A public value for each lane.
    pub fn constants(values: impl IntoIterator<Item = bool>) -> Bit {
        let values: Rc<[bool]> = values.into_iter().collect();
        let (first, lanes) = (*values.first().expect("at least one lane"), values.len());
        if values.iter().all(|&value| value == first) {
            return Bit::constant(first).spread(lanes);
        }
        Bit::record(lanes, |graph| graph.literal(values))
    }

    /// The value, if it is public and the same in every lane.
    pub fn as_constant(self) -> Option<bool> {
        self.node.is_none().then_some(self.inverted)
    }

    /// `yes` in the lanes where this bit is set, and `no` in the others.
    pub fn select<T: Lanes>(self, yes: &T, no: &T) -> T {
        no.unless(&[(self, yes)])
    }

    /// Whether every one of `bits` is set.
    pub fn all(bits: impl IntoIterator<Item = Bit>) -> Bit {
        let mut bits: Vec<Bit> = bits.into_iter().collect();
        // Joining the two that are ready soonest gives the least depth.
        loop {
            bits.sort_by_cached_key(|bit| std::cmp::Reverse(bit.level()));
            match (bits.pop(), bits.pop()) {
                (Some(a), Some(b)) => bits.push(a & b),
                (last, _) => return last.unwrap_or(Bit::ONE),
            }
        }
    }

    /// Whether at least one of `bits` is set.
    pub fn any(bits: impl IntoIterator<Item = Bit>) -> Bit {
        !Bit::all(bits.into_iter().map(Bit::not))
    }

    /// Whether at least two of the three are set, at one AND.
    pub fn majority(a: Bit, b: Bit, c: Bit) -> Bit {
        let with_constant = |value, x: Bit, y: Bit| if value { x | y } else { x & y };
        match [a, b, c].map(Bit::as_constant) {
            [Some(value), _, _] => with_constant(value, b, c),
            [_, Some(value), _] => with_constant(value, a, c),
            [_, _, Some(value)] => with_constant(value, a, b),
            _ => c ^ ((a ^ c) & (b ^ c)),
        }
    }

    /// For each of `width` columns, how many rows are set.
    pub fn count_rows(self, width: usize) -> Word {
        Word::from(self).sum_rows(width)
    }

    /// For each of `width` columns, whether any row is set.
    pub fn any_row(self, width: usize) -> Bit {
        self.fold_rows(width, |a, b| *a | *b)
    }

    pub(crate) fn lane_count(self) -> usize {
        self.lanes
    }

    /// How many steps of AND gates must run before the value exists.
    pub(crate) fn level(self) -> u32 {
        self.node.map_or(0, |_| Graph::current(|graph| graph.nodes[self.id(graph)].level))
    }

    pub(crate) fn source(gate: Gate, lanes: usize, known: Known) -> Bit {
        assert!(lanes > 0, "a value needs at least one lane");
        Bit::record(lanes, |graph| graph.source(gate, lanes, known))
    }

    /// The node that holds exactly this value.
    pub(crate) fn settle(self) -> NodeId {
        Graph::current(|graph| match (self.node, self.inverted) {
            (None, value) => graph.literal(vec![value; self.lanes].into()),
            (Some(_), false) => self.id(graph) as NodeId,
            (Some(_), true) => graph.gate(Gate::Not(self.id(graph) as NodeId), self.lanes),
        })
    }

    /// This bit in `lanes` lanes, if it has one lane or that many.
    pub(crate) fn spread(self, lanes: usize) -> Bit {
        if self.lanes == lanes {
            return self;
        }
        assert!(self.lanes == 1, "cannot combine {} lanes with {lanes}", self.lanes);
        match self.node {
            None => Bit { lanes, ..self },
            Some(_) => Bit::rearrange(&[self], &LaneMap::repeat(lanes)),
        }
    }

    /// A bit whose lanes come from `sources`, as `map` says.
    pub(crate) fn rearrange(sources: &[Bit], map: &LaneMap) -> Bit {
        let (first, lanes) = (sources[0], map.lanes());
        let same = |bit: &Bit| bit.as_constant() == first.as_constant();
        if map.is_identity(first.lanes) {
            return first;
        }
        if first.node.is_none() && sources.iter().all(same) && !map.has_constants() {
            return Bit { lanes, ..first };
        }
        if let Some(values) = sources.iter().map(|bit| bit.public()).collect::<Option<Vec<_>>>() {
            return Bit::constants(map.apply(&values));
        }
        let nodes = sources.iter().map(|bit| bit.settle()).collect();
        Bit::record(lanes, |graph| {
            let map = graph.map_id(map);
            graph.gate(Gate::Gather(nodes, map), lanes)
        })
    }

    fn record(lanes: usize, add: impl FnOnce(&mut Graph) -> NodeId) -> Bit {
        let node = Graph::current(|graph| (graph.id, add(graph)));
        Bit { node: Some(node), inverted: false, lanes }
    }

    fn id(self, graph: &Graph) -> usize {
        let (trace, id) = self.node.expect("constants have no node");
        assert!(trace == graph.id, "a secret value was used outside the trace that made it");
        id as usize
    }

    fn is_public(self) -> bool {
        self.node.is_none()
            || Graph::current(|graph| graph.literals.contains_key(&(self.id(graph) as NodeId)))
    }

    /// The value in each lane, if everyone knows it.
    fn public(self) -> Option<Vec<bool>> {
        if !self.is_public() {
            return None;
        }
        Some(match self.node {
            None => vec![self.inverted; self.lanes],
            Some((_, id)) => Graph::current(|graph| {
                graph.literals[&id].iter().map(|value| value ^ self.inverted).collect()
            }),
        })
    }

    /// Both operands with the same lanes, a constant or else a public one last.
    fn operands(a: Bit, b: Bit) -> (Bit, Bit) {
        let lanes = a.lanes.max(b.lanes);
        let (a, b) = (a.spread(lanes), b.spread(lanes));
        let rank = |bit: Bit| (bit.node.is_none(), bit.is_public(), bit.node);
        if rank(a) <= rank(b) { (a, b) } else { (b, a) }
    }
}

impl Not for Bit {
    type Output = Bit;

    fn not(self) -> Bit {
        Bit { inverted: !self.inverted, ..self }
    }
}

impl BitXor for Bit {
    type Output = Bit;

    fn bitxor(self, other: Bit) -> Bit {
        let (a, b) = Bit::operands(self, other);
        let inverted = a.inverted != b.inverted;
        if b.node.is_none() {
            return Bit { inverted, ..a };
        }
        if a.node == b.node {
            return Bit { node: None, inverted, ..a };
        }
        if let Some((x, y)) = a.public().and_then(|x| Some((x, b.public()?))) {
            return Bit::constants(x.iter().zip(y).map(|(x, y)| x ^ y));
        }
        let xor = Bit::record(a.lanes, |graph| {
            graph.gate(Gate::Xor([a, b].map(|bit| bit.id(graph) as NodeId)), a.lanes)
        });
        Bit { inverted, ..xor }
    }
}

impl BitAnd for Bit {
    type Output = Bit;

    fn bitand(self, other: Bit) -> Bit {
        let (a, b) = Bit::operands(self, other);
        if let Some(value) = b.as_constant() {
            return if value { a } else { b };
        }
        if a.node == b.node {
            return if a == b { a } else { Bit::ZERO.spread(a.lanes) };
        }
        if let Some(mask) = b.public() {
            return Bit::rearrange(&[a], &LaneMap::mask(&mask));
        }
        let nodes = [a.settle(), b.settle()];
        Bit::record(a.lanes, |graph| graph.gate(Gate::And(nodes), a.lanes))
    }
}

impl BitOr for Bit {
    type Output = Bit;

    fn bitor(self, other: Bit) -> Bit {
        !(!self & !other)
    }
}
