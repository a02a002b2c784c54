//! A public rearrangement of lanes, stored as runs so that engines can copy in bulk.

/// Consecutive lanes of a [`LaneMap`]'s result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Run {
    /// Consecutive lanes of a source.
    Copy {
        /// Which source.
        source: u32,
        /// The first lane taken.
        start: u32,
        /// How many lanes.
        count: u32,
    },
    /// One lane of the first source, over and over.
    Repeat {
        /// The lane.
        lane: u32,
        /// How many times.
        count: u32,
    },
    /// A public value.
    Constant {
        /// The value.
        value: bool,
        /// How many lanes.
        count: u32,
    },
}

/// Says where each lane of a result comes from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LaneMap {
    runs: Vec<Run>,
    lanes: usize,
    has_constants: bool,
}

impl LaneMap {
    /// The runs, in the order of the result's lanes.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The number of lanes in the result.
    pub fn lanes(&self) -> usize {
        self.lanes
    }

    pub(crate) fn gather(available: usize, lanes: impl IntoIterator<Item = Option<usize>>) -> Self {
        let mut map = LaneMap::default();
        for lane in lanes {
            match lane {
                Some(lane) if lane < available => map.push_lane(lane as u32),
                Some(lane) => panic!("there is no lane {lane} among {available}"),
                None => map.push_constant(false),
            }
        }
        assert!(map.lanes > 0, "a value needs at least one lane");
        map
    }

    pub(crate) fn mask(keep: &[bool]) -> Self {
        LaneMap::gather(keep.len(), keep.iter().enumerate().map(|(lane, on)| on.then_some(lane)))
    }

    pub(crate) fn literal(values: &[bool]) -> Self {
        let mut map = LaneMap::default();
        values.iter().for_each(|&value| map.push_constant(value));
        map
    }

    pub(crate) fn repeat(lanes: usize) -> Self {
        let runs = vec![Run::Repeat { lane: 0, count: lanes as u32 }];
        LaneMap { runs, lanes, has_constants: false }
    }

    pub(crate) fn concat(lanes: &[usize]) -> Self {
        let whole = |(source, &count)| Run::Copy { source, start: 0, count: count as u32 };
        let runs = (0..).zip(lanes).map(whole).collect();
        LaneMap { runs, lanes: lanes.iter().sum(), has_constants: false }
    }

    pub(crate) fn has_constants(&self) -> bool {
        self.has_constants
    }

    pub(crate) fn is_identity(&self, lanes: usize) -> bool {
        self.runs == [Run::Copy { source: 0, start: 0, count: lanes as u32 }]
    }

    /// Rearranges public values.
    pub(crate) fn apply(&self, sources: &[Vec<bool>]) -> Vec<bool> {
        let mut result = Vec::with_capacity(self.lanes);
        for run in &self.runs {
            let (value, count) = match *run {
                Run::Copy { source, start, count } => {
                    result.extend(&sources[source as usize][start as usize..][..count as usize]);
                    continue;
                }
                Run::Repeat { lane, count } => (sources[0][lane as usize], count),
                Run::Constant { value, count } => (value, count),
            };
            result.extend(std::iter::repeat_n(value, count as usize));
        }
        result
    }

    fn push_lane(&mut self, next: u32) {
        self.lanes += 1;
        match self.runs.last_mut() {
            Some(Run::Copy { start, count, .. }) if *start + *count == next => *count += 1,
            Some(Run::Repeat { lane, count }) if *lane == next => *count += 1,
            Some(last) if *last == (Run::Copy { source: 0, start: next, count: 1 }) => {
                *last = Run::Repeat { lane: next, count: 2 };
            }
            _ => self.runs.push(Run::Copy { source: 0, start: next, count: 1 }),
        }
    }

    fn push_constant(&mut self, next: bool) {
        self.lanes += 1;
        self.has_constants = true;
        match self.runs.last_mut() {
            Some(Run::Constant { value, count }) if *value == next => *count += 1,
            _ => self.runs.push(Run::Constant { value: next, count: 1 }),
        }
    }
}
