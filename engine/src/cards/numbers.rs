//! A set of many ids, most of which lie close together.

use foldhash::HashMap;

/// A bit for each id, in pages that exist only where there are ids.
#[derive(Debug, Default)]
pub(crate) struct Numbers {
    /// The row of each page, by its first id.
    rows: HashMap<i64, usize>,
    pages: Vec<(i64, [u64; WORDS])>,
    /// The row of the page that was last added to.
    last: usize,
}

const WORDS: usize = 4;

/// The first id of an id's page, and its word and bit there.
fn place(id: i64) -> (i64, usize, u64) {
    let within = id.rem_euclid(64 * WORDS as i64);
    (id - within, within as usize / 64, 1 << (within % 64))
}

impl Numbers {
    #[inline]
    pub fn insert(&mut self, id: i64) {
        let (first, word, bit) = place(id);
        if self.pages.get(self.last).is_none_or(|page| page.0 != first) {
            self.last = *self.rows.entry(first).or_insert_with(|| {
                self.pages.push((first, [0; WORDS]));
                self.pages.len() - 1
            });
        }
        self.pages[self.last].1[word] |= bit;
    }

    #[inline]
    pub fn contains(&self, id: i64) -> bool {
        let (first, word, bit) = place(id);
        self.rows.get(&first).is_some_and(|&row| self.pages[row].1[word] & bit != 0)
    }

    pub fn rising(&self) -> Vec<i64> {
        let mut firsts = Vec::from_iter(self.rows.keys().copied());
        firsts.sort_unstable();
        let count = self.pages.iter().flat_map(|page| page.1).map(|word| word.count_ones() as usize).sum();
        let mut ids = Vec::with_capacity(count);
        for first in firsts {
            for (mut word, start) in self.pages[self.rows[&first]].1.into_iter().zip((0..).step_by(64)) {
                while word != 0 {
                    ids.push(first + start + i64::from(word.trailing_zeros()));
                    word &= word - 1;
                }
            }
        }
        ids
    }
}

impl FromIterator<i64> for Numbers {
    fn from_iter<I: IntoIterator<Item = i64>>(ids: I) -> Self {
        let mut all = Self::default();
        ids.into_iter().for_each(|id| all.insert(id));
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_of_any_size_come_back_once_and_in_order() {
        let all = Numbers::from_iter([300, i64::MAX, 5, -1, 255, 256, 5, i64::MIN]);
        assert_eq!(all.rising(), [i64::MIN, -1, 5, 255, 256, 300, i64::MAX]);
        assert!(all.contains(256) && !all.contains(257) && !all.contains(-2));
    }
}
