//! Building blocks beyond the arithmetic of [`Word`].
//!
//! Each acts on all lanes at once and gives the same integers for every [`Goal`](crate::Goal).
//! Those that take a `width` see the lanes as rows of that many columns, and treat each column by
//! itself.

mod arctangent;
mod compact;
mod divide;
mod extremum;
mod lookup;
mod polynomial;
mod root;
mod sampling;
mod scan;
mod select;
mod sine;
mod sort;
mod table;

pub use arctangent::atan2;
pub(crate) use arctangent::signed_atan2;
pub use compact::compact;
pub use divide::{div_rem, divide, divide_saturating};
pub use extremum::{argmax, argmin, max_by_key, min_by_key};
pub use lookup::{lookup, lookup_rows, one_hot, pick};
pub(crate) use polynomial::scaled;
pub use root::{normalise, sqrt, sqrt_normalised};
pub use scan::{prefix_products, scan_rows};
pub use select::{select, select_by_sampling, smallest};
pub use sine::sin_cos;
pub use sort::{ranks, sort, sort_by_key};
pub(crate) use table::NARROW;
pub use table::{table, tables};

use crate::{Lanes, Word};

/// The exclusive or of two values, in lanes where one of them is zero or both are equal. Free.
fn overlay<T: Lanes>(a: &T, b: &T) -> T {
    T::zip_words(&[a, b], &mut |words| {
        let (a, b) = (words[0], words[1]);
        let bounds = a.bounds().union(b.bounds());
        let bits = (0..bounds.width()).map(|place| a.bit(place) ^ b.bit(place)).collect();
        Word::new(bits, bounds, a.lane_count().max(b.lane_count()))
    })
}
