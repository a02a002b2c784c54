//! A packed vector of bits.

use zeroize::Zeroize;

use super::Secret;

/// Bits packed 64 to a word, first bit lowest. The last word's spare bits are zero.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Bits {
    words: Vec<u64>,
    len: usize,
}

impl Bits {
    /// An empty vector with room for `len` bits.
    pub fn with_capacity(len: usize) -> Bits {
        Bits { words: Vec::with_capacity(len.div_ceil(64)), len: 0 }
    }

    /// The first `len` bits of `words`, which are padded with zeros if there are too few.
    pub fn from_words(mut words: Vec<u64>, len: usize) -> Bits {
        words.resize(len.div_ceil(64), 0);
        if let Some(last) = words.last_mut() {
            *last &= u64::MAX >> (len.wrapping_neg() % 64);
        }
        Bits { words, len }
    }

    /// The first `len` bits of `bytes`, first bit lowest.
    pub fn from_bytes(bytes: &[u8], len: usize) -> Bits {
        let (whole, rest) = bytes.as_chunks::<8>();
        let mut last = [0; 8];
        last[..rest.len()].copy_from_slice(rest);
        Bits::from_words(whole.iter().chain([&last]).map(|b| u64::from_le_bytes(*b)).collect(), len)
    }

    /// Bit `place` of each integer of each comparison in `batch`, in the order of a wire.
    pub fn slice_of(batch: &[impl AsRef<[i64]>], place: usize) -> Bits {
        let lanes = batch.first().map_or(0, |values| values.as_ref().len());
        let mut words = vec![0u64; (lanes * batch.len()).div_ceil(64)];
        for (entry, values) in batch.iter().enumerate() {
            for (lane, value) in values.as_ref().iter().enumerate() {
                let at = lane * batch.len() + entry;
                words[at / 64] |= ((value >> place) as u64 & 1) << (at % 64);
            }
        }
        Bits { words, len: lanes * batch.len() }
    }

    /// The bits in as few bytes as hold them.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![0; self.words.len() * 8];
        for (chunk, word) in bytes.as_chunks_mut().0.iter_mut().zip(&self.words) {
            *chunk = word.to_le_bytes();
        }
        bytes.truncate(self.len.div_ceil(8));
        bytes
    }

    /// The packed words.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The number of bits.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no bits.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bit at `index`.
    pub fn get(&self, index: usize) -> bool {
        self.words[index / 64] >> (index % 64) & 1 == 1
    }

    /// Each bit in turn.
    pub fn iter(&self) -> impl Iterator<Item = bool> {
        (0..self.len).map(|index| self.get(index))
    }

    /// The `count` bits from `start` on, as the low bits of a word; `count` is 1 to 64.
    #[inline]
    pub fn read(&self, start: usize, count: usize) -> u64 {
        window(&self.words, start) & u64::MAX >> (64 - count)
    }

    /// Appends the low `count` bits of `word`; `count` is 1 to 64.
    #[inline]
    pub fn push(&mut self, word: u64, count: usize) {
        let (word, used) = (word & u64::MAX >> (64 - count), self.len % 64);
        match self.words.last_mut() {
            Some(last) if used > 0 => {
                *last |= word << used;
                if used + count > 64 {
                    self.words.push(word >> (64 - used));
                }
            }
            _ => self.words.push(word),
        }
        self.len += count;
    }

    /// Appends the `count` bits of `words` from bit `start` on.
    #[inline]
    pub fn extend_from(&mut self, words: &[u64], start: usize, count: usize) {
        let mut done = 0;
        if count >= 64 && (self.len | start).is_multiple_of(64) {
            self.words.extend_from_slice(&words[start / 64..][..count / 64]);
            done = count / 64 * 64;
            self.len += done;
        }
        while done < count {
            self.push(window(words, start + done), (count - done).min(64));
            done += 64;
        }
    }

    /// Appends `count` copies of `value`.
    #[inline]
    pub fn extend_with(&mut self, value: bool, count: usize) {
        for done in (0..count).step_by(64) {
            self.push(u64::from(value).wrapping_neg(), (count - done).min(64));
        }
    }

    /// An empty vector that writes into the memory of `words`.
    pub(super) fn reusing(mut words: Vec<u64>) -> Bits {
        words.clear();
        Bits { words, len: 0 }
    }

    pub(super) fn into_words(mut self) -> Vec<u64> {
        std::mem::take(&mut self.words)
    }
}

/// The 64 bits of `words` from bit `start` on.
#[inline]
fn window(words: &[u64], start: usize) -> u64 {
    let next = words.get(start / 64 + 1).copied().unwrap_or(0);
    ((u128::from(next) << 64 | u128::from(words[start / 64])) >> (start % 64)) as u64
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(values: I) -> Bits {
        let mut bits = Bits::default();
        values.into_iter().for_each(|value| bits.push(value.into(), 1));
        bits
    }
}

impl Secret for Bits {
    fn lanes(&self) -> usize {
        self.len
    }

    fn append(&mut self, other: &Bits) {
        self.extend_from(&other.words, 0, other.len);
    }
}

impl std::fmt::Debug for Bits {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Bits({} hidden)", self.len)
    }
}

impl Drop for Bits {
    fn drop(&mut self) {
        self.words.iter_mut().zeroize();
    }
}
