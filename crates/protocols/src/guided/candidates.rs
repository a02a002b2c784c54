//! Lets the descriptors propose which minutiae belong together.

use veilprint_circuit::{
    Bit, Lanes, Word,
    blocks::{argmax, one_hot, pick},
    record,
};

use super::{features::Minutiae, pairs::Pairs};

/// How many proposals are kept. The geometry costs gates for every two of them.
const CANDIDATES: usize = 16;

/// A similarity counts only by what it has above this.
const CHANCE: i32 = 3;

/// Pairs of minutiae that may be the same, a lane each. No minutia is in two of them.
#[derive(Clone)]
pub struct Candidates {
    /// The reference's minutia.
    pub reference: Minutiae,
    /// The probe's minutia.
    pub probe: Minutiae,
    /// How alike their descriptors are. It is zero for padding, and in a lane left empty.
    pub weight: Word,
}
record!(Candidates { reference, probe, weight });

/// Each reference minutia proposes its most similar probe minutia, which goes to the best of its
/// suitors. The strongest proposals that remain are the candidates.
pub fn propose(similarities: &Word, reference: &Minutiae, probe: &Minutiae) -> Candidates {
    let size = reference.lanes();
    let (similarity, partner) = argmax(&similarities.transpose(size), size);
    let weight = (similarity - CHANCE).max(0);

    let count = CANDIDATES.min(size);
    let places = shortlist(&weight, &partner, count);
    let proposals = (reference.clone(), weight, partner).repeat_each(count);
    let (reference, weight, partner) = pick(&proposals, places, count);
    let probe = pick(&probe.repeat_each(count), one_hot(&partner, size), count);
    Candidates { reference, probe, weight }
}

/// A row for each proposal and a column for each of `places`, set where it takes that place.
///
/// Comparing every two proposals ranks them in far fewer rounds than a sorting network would.
fn shortlist(weight: &Word, partner: &Word, places: usize) -> Bit {
    let size = weight.lanes();
    let pairs = Pairs { count: size };
    let (early, late) = pairs.members(weight);
    let early_wins = early.at_least(late);
    let (early, late) = pairs.members(partner);
    let rivals = early.equals(late);

    let ousts_late = rivals & early_wins;
    let stands = !pairs.matrix(&ousts_late, &(rivals ^ ousts_late)).any_row(size);
    let ahead = pairs.matrix(&early_wins, &!early_wins) & stands.repeat_each(size);
    (one_hot(&ahead.count_rows(size), places) & stands.tile(places)).transpose(size)
}
