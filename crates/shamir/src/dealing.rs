//! Shamir shares of an input ("How to Share a Secret", 1979), in the form that servers store.
//!
//! The first `threshold` servers get only a seed, from which they draw their shares. Those shares
//! and the secret fix the polynomial, whose values the other servers get in full.

use veilprint_circuit::{
    engine::{Bits, Error, Secret},
    program::{Column, Form},
};
use zeroize::Zeroizing;

use crate::{
    Committee, Share,
    field::{Binary, Field, Prime, SECRET, point},
    prg::{Prg, SEED_LEN, fresh_seed},
    share::unpack,
};

/// The version of the layout. Stored records name it, so a change needs a new one beside it.
const FORMAT: u8 = 1;
const HEADER_LEN: usize = 3;

const MALFORMED: Error = Error::Input(
    "the shares are damaged or were dealt for other parameters; have the client deal them again",
);
const MISDIRECTED: Error = Error::Input(
    "the shares were dealt to another server; list the same servers in the same order everywhere",
);

/// One server's shares of one input.
#[derive(Clone, Default)]
pub struct Shares {
    /// Whom they were dealt to. The default, which has no columns, suits everyone.
    holder: Option<(Committee, usize)>,
    columns: Vec<Shared>,
}

/// One server's shares of one column.
#[derive(Clone)]
enum Shared {
    /// Bit 0 of every lane, then bit 1, and so on.
    Bits {
        width: usize,
        share: Share,
    },
    Factor {
        field: Prime,
        elements: Zeroizing<Vec<u64>>,
    },
}

/// Splits `input` into one byte string for each server. Any `threshold` of them reveal nothing.
pub fn deal(
    committee: Committee,
    columns: &[Column],
    input: &[Vec<i64>],
) -> Result<Vec<Vec<u8>>, Error> {
    Column::check(columns, input)?;
    let start = |party| {
        let mut bytes = Vec::with_capacity(dealt_len(committee, columns, party));
        bytes.extend(header(committee, party));
        bytes
    };
    let mut dealt: Vec<Vec<u8>> = (0..committee.parties()).map(start).collect();
    let (seeded, full) = dealt.split_at_mut(committee.threshold());
    let mut prgs = Vec::with_capacity(seeded.len());
    for bytes in seeded {
        let seed = fresh_seed()?;
        bytes.extend(seed.iter());
        prgs.push(Prg::new(&seed));
    }
    for (column, values) in columns.iter().zip(input) {
        let parts = match column.form {
            Form::Bits(_) => deal_bits(committee, column.bounds.width(), values, &mut prgs),
            Form::Factor(ring) => deal_factor(committee, Prime::of(ring)?, values, &mut prgs),
        };
        for (bytes, part) in full.iter_mut().zip(parts) {
            bytes.extend(Zeroizing::new(part).iter());
        }
    }
    Ok(dealt)
}

/// The length of what [`deal`] gives to `party`.
pub fn dealt_len(committee: Committee, columns: &[Column], party: usize) -> usize {
    match party < committee.threshold() {
        true => HEADER_LEN + SEED_LEN,
        false => columns.iter().fold(HEADER_LEN, |len, column| len + part_len(committee, column)),
    }
}

fn header(committee: Committee, party: usize) -> [u8; HEADER_LEN] {
    [FORMAT, committee.parties() as u8, party as u8]
}

fn part_len(committee: Committee, column: &Column) -> usize {
    match column.form {
        Form::Bits(_) => Share::byte_len(committee.field(), column.lanes * column.bounds.width()),
        Form::Factor(ring) => (column.lanes * ring.width).div_ceil(8),
    }
}

/// For each server without a seed, the weights of the secret and of the seeded shares in its own.
fn weights(committee: Committee, field: impl Field) -> impl Iterator<Item = Vec<u64>> {
    let threshold = committee.threshold();
    let known: Vec<u64> = [SECRET].into_iter().chain((0..threshold).map(point)).collect();
    (threshold..committee.parties()).map(move |party| field.weights(&known, point(party)))
}

fn plain_bits(width: usize, values: &[i64]) -> Share {
    let mut bits = Bits::with_capacity(width * values.len());
    (0..width).for_each(|place| bits.append(&Bits::slice_of(&[values], place)));
    Share::plain(bits)
}

fn deal_bits(committee: Committee, width: usize, values: &[i64], prgs: &mut [Prg]) -> Vec<Vec<u8>> {
    let (field, len) = (committee.field(), width * values.len());
    let mut known = vec![plain_bits(width, values)];
    known.extend(prgs.iter_mut().map(|prg| Share::random(field, len, prg)));
    let share = |weights: Vec<u64>| Share::weighted_sum(field, len, weights.iter().zip(&known));
    weights(committee, field).map(|weights| share(weights).to_bytes()).collect()
}

fn deal_factor(
    committee: Committee,
    field: Prime,
    values: &[i64],
    prgs: &mut [Prg],
) -> Vec<Vec<u8>> {
    let start = |weights| (weights, Bits::with_capacity(values.len() * field.width()));
    let mut parts: Vec<(Vec<u64>, Bits)> = weights(committee, field).map(start).collect();
    let mut known = Zeroizing::new(vec![0; 1 + prgs.len()]);
    for &value in values {
        known[0] = field.reduce(value.into());
        for (share, prg) in known[1..].iter_mut().zip(&mut *prgs) {
            *share = random_element(field, prg);
        }
        for (weights, part) in &mut parts {
            part.push(field.dot(weights, &known), field.width());
        }
    }
    parts.iter().map(|(_, part)| part.to_bytes()).collect()
}

/// The top 127 bits of a block, reduced: within 2^-100 of uniform, with no branch to reject one.
fn random_element(field: Prime, prg: &mut Prg) -> u64 {
    field.reduce((prg.block() >> 1) as i128)
}

impl Shares {
    /// Reads what [`deal`] gave to `party` for these `columns`.
    pub fn from_bytes(
        committee: Committee,
        party: usize,
        columns: &[Column],
        bytes: &[u8],
    ) -> Result<Shares, Error> {
        committee.check_member(party)?;
        let mut rest = match bytes.split_first_chunk::<HEADER_LEN>() {
            Some((found, rest)) if *found == header(committee, party) => rest,
            Some(([FORMAT, ..], _)) => return Err(MISDIRECTED),
            _ => return Err(MALFORMED),
        };
        if bytes.len() != dealt_len(committee, columns, party) {
            return Err(MALFORMED);
        }
        let field = committee.field();
        let columns: Result<_, _> = match rest.first_chunk() {
            Some(seed) if party < committee.threshold() => {
                let mut prg = Prg::new(seed);
                columns.iter().map(|column| Shared::draw(field, column, &mut prg)).collect()
            }
            _ => {
                let mut part = |column| rest.split_off(..part_len(committee, column));
                let read = |column| Shared::read(field, column, part(column).ok_or(MALFORMED)?);
                columns.iter().map(read).collect()
            }
        };
        Ok(Shares { holder: Some((committee, party)), columns: columns? })
    }

    /// Shares of an `input` that every server knows. They hide nothing.
    pub fn public(
        committee: Committee,
        party: usize,
        columns: &[Column],
        input: &[Vec<i64>],
    ) -> Result<Shares, Error> {
        committee.check_member(party)?;
        Column::check(columns, input)?;
        let constant =
            |(column, values): (_, &Vec<_>)| Shared::constant(committee.field(), column, values);
        let columns: Result<_, _> = columns.iter().zip(input).map(constant).collect();
        Ok(Shares { holder: Some((committee, party)), columns: columns? })
    }

    /// Checks that these are the shares of `party`, and of columns like `columns`.
    pub(crate) fn check(
        &self,
        committee: Committee,
        party: usize,
        columns: &[Column],
    ) -> Result<(), Error> {
        if self.holder.is_some_and(|holder| holder != (committee, party)) {
            return Err(MISDIRECTED);
        }
        let fits = |(shared, column): (&Shared, &Column)| shared.fits(column);
        match self.columns.len() == columns.len() && self.columns.iter().zip(columns).all(fits) {
            true => Ok(()),
            false => Err(Error::Input("the shares were dealt for another circuit")),
        }
    }

    /// The shares of a column of bits, by place and then by lane.
    pub(crate) fn bits(&self, column: usize) -> &Share {
        match &self.columns[column] {
            Shared::Bits { share, .. } => share,
            Shared::Factor { .. } => unreachable!("a run checks its shares first"),
        }
    }

    /// The shares of a column that is a product's factor.
    pub(crate) fn factor(&self, column: usize) -> &[u64] {
        match &self.columns[column] {
            Shared::Factor { elements, .. } => elements,
            Shared::Bits { .. } => unreachable!("a run checks its shares first"),
        }
    }
}

impl std::fmt::Debug for Shares {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Shares({} columns hidden)", self.columns.len())
    }
}

impl Shared {
    fn constant(binary: Binary, column: &Column, values: &[i64]) -> Result<Shared, Error> {
        let Form::Factor(ring) = column.form else {
            let width = column.bounds.width();
            return Ok(Shared::Bits {
                width,
                share: Share::sum(binary, &[plain_bits(width, values)]),
            });
        };
        let field = Prime::of(ring)?;
        let elements = values.iter().map(|&value| field.reduce(value.into())).collect();
        Ok(Shared::Factor { field, elements: Zeroizing::new(elements) })
    }

    fn draw(binary: Binary, column: &Column, prg: &mut Prg) -> Result<Shared, Error> {
        let Form::Factor(ring) = column.form else {
            let width = column.bounds.width();
            return Ok(Shared::Bits {
                width,
                share: Share::random(binary, width * column.lanes, prg),
            });
        };
        let field = Prime::of(ring)?;
        let elements = (0..column.lanes).map(|_| random_element(field, prg)).collect();
        Ok(Shared::Factor { field, elements: Zeroizing::new(elements) })
    }

    fn read(binary: Binary, column: &Column, bytes: &[u8]) -> Result<Shared, Error> {
        let Form::Factor(ring) = column.form else {
            let width = column.bounds.width();
            let share = Share::from_bytes(binary, width * column.lanes, bytes).ok_or(MALFORMED)?;
            return Ok(Shared::Bits { width, share });
        };
        let (field, width) = (Prime::of(ring)?, ring.width);
        let bits = unpack(bytes, width * column.lanes).ok_or(MALFORMED)?;
        let elements = (0..column.lanes).map(|lane| bits.read(lane * width, width)).collect();
        let elements: Zeroizing<Vec<u64>> = Zeroizing::new(elements);
        // Only the prime itself, which is no element, carries out of `width` bits.
        let carries = elements.iter().fold(0, |carries, element| carries | (element + 1) >> width);
        if carries == 0 { Ok(Shared::Factor { field, elements }) } else { Err(MALFORMED) }
    }

    fn fits(&self, column: &Column) -> bool {
        match (self, &column.form) {
            (Shared::Bits { width, share }, Form::Bits(_)) => {
                *width == column.bounds.width() && share.lanes() == width * column.lanes
            }
            (Shared::Factor { field, elements }, &Form::Factor(ring)) => {
                Prime::of(ring) == Ok(*field) && elements.len() == column.lanes
            }
            _ => false,
        }
    }
}
