//! Moving values between lanes, which costs no gates.

use std::ops::Range;

use crate::{Bit, Word, program::LaneMap};

/// A value that is made of words with the same number of lanes: a [`Word`], a [`Bit`], a tuple or
/// `Vec` of them, or a struct named in [`record!`](crate::record).
///
/// Methods that take a `width` see the lanes as rows of that many columns, one row after another.
pub trait Lanes: Clone {
    /// Builds a value field by field, each word from the same word of every one of `parts`.
    fn zip_words(parts: &[&Self], combine: &mut dyn FnMut(&[&Word]) -> Word) -> Self;

    /// Applies `change` to every word.
    fn map_words(&self, mut change: impl FnMut(&Word) -> Word) -> Self {
        Self::zip_words(&[self], &mut |words| change(words[0]))
    }

    /// The number of lanes.
    fn lanes(&self) -> usize {
        let mut lanes = 1;
        self.map_words(|word| {
            lanes = lanes.max(word.lane_count());
            word.clone()
        });
        lanes
    }

    /// The number of rows.
    fn rows(&self, width: usize) -> usize {
        let lanes = self.lanes();
        assert!(lanes.is_multiple_of(width), "{lanes} lanes do not make rows of {width}");
        lanes / width
    }

    /// The given lanes, in the given order.
    fn gather(&self, lanes: impl IntoIterator<Item = usize>) -> Self {
        self.gather_or_zero(lanes.into_iter().map(Some))
    }

    /// The given lanes, with zero in place of each `None`.
    fn gather_or_zero(&self, lanes: impl IntoIterator<Item = Option<usize>>) -> Self {
        let count = self.lanes();
        let map = LaneMap::gather(count, lanes);
        self.map_words(|word| Word::rearrange(&[&word.spread(count)], &map))
    }

    /// The given rows, in the given order.
    fn gather_rows(&self, width: usize, rows: impl IntoIterator<Item = usize>) -> Self {
        self.gather(rows.into_iter().flat_map(|row| row * width..(row + 1) * width))
    }

    /// A stretch of lanes.
    fn slice(&self, lanes: Range<usize>) -> Self {
        self.gather(lanes)
    }

    /// One lane.
    fn lane(&self, lane: usize) -> Self {
        self.gather([lane])
    }

    /// One row.
    fn row(&self, width: usize, row: usize) -> Self {
        self.gather_rows(width, [row])
    }

    /// All the lanes, `times` over: `a b` becomes `a b a b`.
    fn tile(&self, times: usize) -> Self {
        self.gather_rows(self.lanes(), std::iter::repeat_n(0, times))
    }

    /// Each lane, `times` over: `a b` becomes `a a b b`.
    fn repeat_each(&self, times: usize) -> Self {
        self.gather((0..self.lanes() * times).map(|lane| lane / times))
    }

    /// Rows turned into columns.
    fn transpose(&self, width: usize) -> Self {
        let rows = self.rows(width);
        self.gather((0..rows * width).map(|lane| lane % rows * width + lane / rows))
    }

    /// Every lane of this beside every lane of `columns`, with a row for each lane of this.
    fn all_pairs<T: Lanes>(&self, columns: &T) -> (Self, T) {
        (self.repeat_each(columns.lanes()), columns.tile(self.lanes()))
    }

    /// The lanes of all `parts`, one after another.
    fn concat(parts: &[Self]) -> Self {
        let counts: Vec<usize> = parts.iter().map(Self::lanes).collect();
        let map = LaneMap::concat(&counts);
        Self::zip_words(&parts.iter().collect::<Vec<_>>(), &mut |words| {
            let words: Vec<Word> = words.iter().zip(&counts).map(|(w, &n)| w.spread(n)).collect();
            Word::rearrange(&words.iter().collect::<Vec<_>>(), &map)
        })
    }

    /// Joins the rows into one, neighbours first. `join` must be associative.
    fn fold_rows(&self, width: usize, join: impl Fn(&Self, &Self) -> Self) -> Self {
        let mut rest = self.clone();
        while let rows @ 2.. = rest.rows(width) {
            let half = |odd| rest.gather_rows(width, (0..rows / 2).map(|pair| 2 * pair + odd));
            let mut next = vec![join(&half(0), &half(1))];
            if rows % 2 == 1 {
                next.push(rest.row(width, rows - 1));
            }
            rest = Self::concat(&next);
        }
        rest
    }

    /// The alternative whose bit is set, or this value if none is. At most one may be set.
    fn unless(&self, alternatives: &[(Bit, &Self)]) -> Self {
        let (chosen, mut parts): (Vec<Bit>, Vec<&Self>) = alternatives.iter().copied().unzip();
        parts.insert(0, self);
        Self::zip_words(&parts, &mut |words| words[0].choose(&chosen, &words[1..]))
    }

    /// This value where `keep` is set, and zero elsewhere.
    fn masked(&self, keep: Bit) -> Self {
        self.map_words(|word| keep.select(word, &Word::from(0)))
    }
}

/// Implements [`Lanes`] for a struct whose fields all do.
///
/// ```
/// use veilprint_circuit::{Bit, Word, record};
///
/// #[derive(Clone)]
/// struct Point { x: Word, y: Word, real: Bit }
/// record!(Point { x, y, real });
/// ```
#[macro_export]
macro_rules! record {
    ($name:ty { $($field:tt),+ $(,)? }) => {
        impl $crate::Lanes for $name {
            fn zip_words(
                parts: &[&Self],
                combine: &mut dyn FnMut(&[&$crate::Word]) -> $crate::Word,
            ) -> Self {
                Self {$($field: $crate::Lanes::zip_words(
                    &parts.iter().map(|part| &part.$field).collect::<Vec<_>>(),
                    combine,
                )),+}
            }
        }
    };
}

macro_rules! tuple {
    ($($type:ident $field:tt),+) => {
        impl<$($type: Lanes),+> Lanes for ($($type,)+) {
            fn zip_words(parts: &[&Self], combine: &mut dyn FnMut(&[&Word]) -> Word) -> Self {
                ($($type::zip_words(
                    &parts.iter().map(|part| &part.$field).collect::<Vec<_>>(),
                    combine,
                ),)+)
            }
        }
    };
}

tuple!(A 0, B 1);
tuple!(A 0, B 1, C 2);
tuple!(A 0, B 1, C 2, D 3);

impl Lanes for Word {
    fn zip_words(parts: &[&Word], combine: &mut dyn FnMut(&[&Word]) -> Word) -> Word {
        combine(parts)
    }
}

impl Lanes for Bit {
    fn zip_words(parts: &[&Bit], combine: &mut dyn FnMut(&[&Word]) -> Word) -> Bit {
        let words: Vec<Word> = parts.iter().map(|&&bit| bit.into()).collect();
        combine(&words.iter().collect::<Vec<_>>()).bit(0)
    }
}

impl<T: Lanes> Lanes for Vec<T> {
    fn zip_words(parts: &[&Self], combine: &mut dyn FnMut(&[&Word]) -> Word) -> Self {
        let across = |item: usize| parts.iter().map(|part| &part[item]).collect::<Vec<_>>();
        (0..parts[0].len()).map(|item| T::zip_words(&across(item), combine)).collect()
    }
}
