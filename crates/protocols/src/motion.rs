//! OptimalMotion: the turn and shift that take one list of points closest to another.
//!
//! This is Horn's least-squares motion (1987), in the plane. With both lists centred, the turn is
//! the angle of (Σ dot products, Σ cross products), and the shift then joins the centroids.

use veilprint_circuit::{Bit, Lanes, Sum, Word, blocks, program::Outputs, record};

use crate::{Alignment, Prepared};

/// A [`Motion`]'s rotation has `2^TURN_BITS` units to a turn.
pub const TURN_BITS: usize = 12;

/// The bits after the point in a sine. A point 256 units out lands within half a unit.
const SINE_FRACTION: usize = 9;

/// The bits after the point in a centroid and in a shift.
const SHIFT_FRACTION: usize = 2;

/// A secret point in each lane, with y down. Gates grow with the square of a coordinate's width.
#[derive(Clone)]
pub struct Point {
    /// To the right.
    pub x: Word,
    /// Down.
    pub y: Word,
}
record!(Point { x, y });

/// A secret turn about the origin, and then a shift.
#[derive(Clone)]
pub struct Motion {
    /// Counter-clockwise on screen, signed, in the units of [`TURN_BITS`].
    pub rotation: Word,
    /// The cosine and sine.
    unit: Point,
    shift: Point,
}
record!(Motion { rotation, unit, shift });

impl Motion {
    /// The motion that takes the `counted` lanes of `from` closest to those of `to`.
    ///
    /// One pair gives a shift alone, and none gives no motion at all.
    pub fn optimal(from: &Point, to: &Point, counted: Bit) -> Motion {
        let (from, to) = (from.masked(counted), to.masked(counted));
        let count = counted.count_rows(1);
        let total = |points: &Point| points.map_words(|word| word.sum_rows(1));
        let (from_total, to_total) = (total(&from), total(&to));

        // Centring the sums in place of the points is exact, and waits for no division.
        let (products, offset) = (total(&from.turned(&to)), from_total.turned(&to_total));
        let centred = |sum, offset| Sum::new().plus_product(sum, &count).minus(offset).total();
        let (dot, cross) = (centred(products.x, offset.x), centred(products.y, offset.y));
        let rotation = blocks::atan2(&cross, &dot, TURN_BITS);

        let centroid = |points: &Point| {
            points.map_words(|word| {
                let limit = word.bounds().magnitude() << SHIFT_FRACTION;
                let bits = Word::from(limit).width();
                let sum = word.sum_rows(1) << SHIFT_FRACTION;
                blocks::divide_saturating(&sum, count.max(1), bits).assume(-limit..=limit)
            })
        };
        Motion::joining(&rotation, &centroid(&from), &centroid(&to))
    }

    /// The motion that turns by `rotation` and takes the point `from` to the point `to`.
    pub fn taking(rotation: &Word, from: &Point, to: &Point) -> Motion {
        let fine = |point: &Point| point.map_words(|word| word << SHIFT_FRACTION);
        Motion::joining(rotation, &fine(from), &fine(to))
    }

    /// Where each of `points` lands, to the nearest unit.
    pub fn apply(&self, points: &Point) -> Point {
        let [x, y] = points.turned_sums(&self.unit);
        let limit = points.x.bounds().magnitude() + points.y.bounds().magnitude() + 1;
        let land = |doubled: Sum, shift: &Word| {
            let sum = doubled.plus(shift << (SINE_FRACTION + 1 - SHIFT_FRACTION));
            let limit = limit + (shift.bounds().magnitude() >> SHIFT_FRACTION) + 1;
            (sum.plus(1 << SINE_FRACTION).total() >> (SINE_FRACTION + 1)).assume(-limit..=limit)
        };
        Point { x: land(x, &self.shift.x), y: land(y, &self.shift.y) }
    }

    /// Where each of `directions` points afterwards. They have `2^bits` units to a turn.
    pub fn turn(&self, directions: &Word, bits: usize) -> Word {
        (directions + (&self.rotation << bits).shift_round(TURN_BITS)).wrap(bits)
    }

    /// The words of [`Comparison::alignment`](crate::Comparison) for a motion of the probe, in
    /// pixels, onto a reference whose coordinates start at `origin`, which stays secret.
    pub fn alignment_words(&self, origin: &Point) -> Vec<(&'static str, Word)> {
        let place = |origin: &Word, shift| (origin << SHIFT_FRACTION) + shift;
        vec![
            ("rotation", self.rotation.clone()),
            ("x", place(&origin.x, &self.shift.x)),
            ("y", place(&origin.y, &self.shift.y)),
        ]
    }

    /// Reads opened [`alignment_words`](Motion::alignment_words).
    pub fn read_alignment(outputs: &Outputs, probe: &Prepared) -> Option<Alignment> {
        let read = |name, point: usize| Some(outputs.scalar(name)? as f64 / f64::from(1 << point));
        let to = [read("x", SHIFT_FRACTION)?, read("y", SHIFT_FRACTION)?];
        Some(Alignment::taking(read("rotation", TURN_BITS)? * 360.0, probe.origin, to))
    }

    /// [`taking`](Motion::taking), for points with [`SHIFT_FRACTION`] bits after the point.
    fn joining(rotation: &Word, from: &Point, to: &Point) -> Motion {
        let (sin, cos) = blocks::sin_cos(rotation, TURN_BITS, SINE_FRACTION);
        let zero = Point { x: 0.into(), y: 0.into() };
        let rotation = rotation.wrap_signed(TURN_BITS);
        let turn = Motion { rotation, unit: Point { x: cos, y: sin }, shift: zero };
        let turned = turn.apply(from);
        Motion { shift: Point { x: &to.x - turned.x, y: &to.y - turned.y }, ..turn }
    }
}

impl Point {
    /// The dot and cross products with `other`: this point turned and stretched by that one.
    fn turned(&self, other: &Point) -> Point {
        let size = |point: &Point| point.x.bounds().union(point.y.bounds()).magnitude();
        let limit = 2 * size(self) * size(other);
        let [x, y] = self.turned_sums(other).map(|sum| (sum.total() >> 1).assume(-limit..=limit));
        Point { x, y }
    }

    /// Twice `x·c + y·s` and twice `y·c - x·s`, for `other` = (c, s).
    ///
    /// Written with the digits ±1, each place of x and y adds ±(c + s) to one sum and ±(c - s) to
    /// the other (distributed arithmetic). That takes half the ANDs of four products.
    fn turned_sums(&self, other: &Point) -> [Sum; 2] {
        let (plus, minus) = (&other.x + &other.y, &other.x - &other.y);
        let bounds = self.x.bounds().union(self.y.bounds());
        let width = bounds.width() + usize::from(!bounds.is_signed());
        let mut sums = [Sum::new().minus(&plus), Sum::new().minus(&minus)];
        for place in 0..width {
            // The digits are those of 2x + 1 and 2y + 1, which the starting values make up for.
            let positive = Bit::constant(place + 1 < width);
            let [x, y] = [&self.x, &self.y].map(|word| word.bit(place) ^ positive);
            let (first, second) = ((x ^ y).select(&minus, &plus), (x ^ y).select(&plus, &minus));
            let [dot, cross] = sums;
            sums = [add_signed(dot, &first, x, place), add_signed(cross, &second, y, place)];
        }
        sums
    }
}

/// Adds `word · 2^place` to `sum`, or subtracts it where `negative` is set.
fn add_signed(sum: Sum, word: &Word, negative: Bit, place: usize) -> Sum {
    let width = word.width() + usize::from(!word.bounds().is_signed());
    let flipped = Word::signed((0..width).map(|at| word.bit(at) ^ negative));
    sum.plus(flipped << place).plus(Word::from(negative) << place)
}
