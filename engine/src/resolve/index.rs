//! Finds the row of an id at a cost that does not depend on the id's size.

use crate::draft::column::Column;
use std::hash::BuildHasher;
use std::ops::Range;

/// A table is used while it has at most this many slots for each id.
const SLOTS_PER_ID: u64 = 8;
/// Then a bit for each number is used, while it comes to at most this many for each id.
const BITS_PER_ID: u64 = 200;

const BATCH: usize = 256;

pub(crate) const MISSING: u32 = u32::MAX;

pub(crate) enum IdIndex {
    Consecutive {
        first: u64,
        first_row: u32,
        count: u64,
    },
    /// One more than the row, so that untouched pages mean "none".
    Dense {
        first: u64,
        rows: Vec<u32>,
    },
    /// For 32 numbers at a time, a bit for each that is an id and the count of smaller ids; then the
    /// rows by rising id.
    Ranked {
        first: u64,
        words: Vec<[u32; 2]>,
        rows: Vec<u32>,
    },
    Sparse(Scattered),
}

/// A hash table in which a look-up touches one cache line, and several can be under way at once.
pub(crate) struct Scattered {
    /// The low half of an id, and one more than its row.
    slots: Vec<[u32; 2]>,
    /// The high half of the id in each slot; empty if no id has one.
    high: Vec<u32>,
    count: usize,
    seed: u64,
    shift: u32,
}

impl Scattered {
    fn new(count: usize, largest: u64) -> Self {
        let size = (count + count / 2 + 2).next_power_of_two();
        let high = vec![0; if largest >> 32 == 0 { 0 } else { size }];
        // A seed of its own keeps a file from choosing ids that collide.
        let seed = foldhash::fast::RandomState::default().hash_one(count);
        Self { slots: vec![[0; 2]; size], high, count, seed, shift: 64 - size.trailing_zeros() }
    }

    #[inline]
    fn home(&self, id: u64) -> usize {
        let mixed = (id ^ self.seed).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> self.shift) as usize
    }

    #[inline]
    fn id_at(&self, place: usize) -> u64 {
        u64::from(self.slots[place][0]) | self.high.get(place).map_or(0, |&high| u64::from(high) << 32)
    }

    /// The slot that has an id, or the empty one where it would be.
    #[inline]
    fn place(&self, id: u64) -> usize {
        let mut place = self.home(id);
        while self.slots[place][1] != 0 && self.id_at(place) != id {
            place = (place + 1) & (self.slots.len() - 1);
        }
        place
    }

    /// Loads the slots of some ids. With no branch on what comes, the loads wait for memory together.
    #[inline]
    fn warm(&self, ids: &Column, rows: Range<usize>) {
        std::hint::black_box(rows.fold(0, |any, row| any | self.slots[self.home(ids.get(row))][1]));
    }

    /// Gives the row that an id has already, if any.
    #[inline]
    fn insert(&mut self, id: u64, row: u32) -> Option<u32> {
        let place = self.place(id);
        if self.slots[place][1] == 0 {
            self.high.get_mut(place).into_iter().for_each(|high| *high = (id >> 32) as u32);
            self.slots[place] = [id as u32, row + 1];
            return None;
        }
        Some(self.slots[place][1] - 1)
    }
}

#[inline]
fn word_at(words: &[[u32; 2]], offset: u64) -> [u32; 2] {
    words.get((offset / 32) as usize).copied().unwrap_or_default()
}

/// How many ids are smaller, or [`MISSING`] if this is none.
#[inline]
fn rank([bits, before]: [u32; 2], offset: u64) -> u32 {
    let bit = 1 << (offset % 32);
    if bits & bit == 0 { MISSING } else { before + (bits & (bit - 1)).count_ones() }
}

/// The same for many. A loop that only loads lets the loads wait for memory together.
fn rank_all(words: &[[u32; 2]], first: u64, ids: &Column, ranks: &mut [u32]) {
    let (mut offsets, mut loaded) = ([0; BATCH], [[0; 2]; BATCH]);
    for batch in batches(ids.len()) {
        offsets
            .iter_mut()
            .zip(batch.clone())
            .for_each(|(offset, place)| *offset = ids.get(place).wrapping_sub(first));
        loaded.iter_mut().zip(&offsets).for_each(|(word, &offset)| *word = word_at(words, offset));
        ranks[batch]
            .iter_mut()
            .zip(loaded.iter().zip(&offsets))
            .for_each(|(own, (&word, &offset))| *own = rank(word, offset));
    }
}

fn batches(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(BATCH).map(move |start| start..count.min(start + BATCH))
}

impl IdIndex {
    /// Indexes columns of ids, each with the row of its first. `twice` gets each repeated id with
    /// its first row and the later one.
    pub fn new(columns: &[(&Column, u32)], mut twice: impl FnMut(u64, u32, u32)) -> Self {
        let count: u64 = columns.iter().map(|(column, _)| column.len() as u64).sum();
        let Some(&(head, first_row)) = columns.iter().find(|(column, _)| column.len() > 0) else {
            return Self::Consecutive { first: 0, first_row: 0, count: 0 };
        };
        let first = head.get(0);
        let mut next_row = first_row;
        let consecutive = columns.iter().all(|&(column, row)| {
            let follows = std::mem::replace(&mut next_row, row + column.len() as u32) == row;
            let start = first + u64::from(row.wrapping_sub(first_row));
            follows
                && column
                    .iter()
                    .fold((start, 0), |(expected, differs), id| (expected + 1, differs | (id ^ expected)))
                    .1
                    == 0
        });
        if consecutive {
            return Self::Consecutive { first, first_row, count };
        }
        let pairs = || columns.iter().flat_map(|&(column, row)| column.iter().zip(row..));
        let ids = columns.iter().flat_map(|(column, _)| column.iter());
        let (first, last) = ids.fold((u64::MAX, 0), |(low, high), id| (low.min(id), high.max(id)));
        if last - first < SLOTS_PER_ID * count + 1024 {
            let mut rows = vec![0; (last - first + 1) as usize];
            pairs().for_each(|(id, row)| match &mut rows[(id - first) as usize] {
                slot @ 0 => *slot = row + 1,
                taken => twice(id, *taken - 1, row),
            });
            return Self::Dense { first, rows };
        }
        if last - first < BITS_PER_ID * count {
            let (mut words, mut rows) =
                (vec![[0u32; 2]; ((last - first) / 32 + 1) as usize], vec![MISSING; count as usize]);
            pairs().for_each(|(id, _)| words[((id - first) / 32) as usize][0] |= 1 << ((id - first) % 32));
            words.iter_mut().fold(0, |before, word| {
                word[1] = before;
                before + word[0].count_ones()
            });
            let mut ranks = Vec::new();
            for &(column, first_row) in columns {
                ranks.resize(column.len(), 0);
                rank_all(&words, first, column, &mut ranks);
                for (place, &rank) in ranks.iter().enumerate() {
                    match &mut rows[rank as usize] {
                        slot @ &mut MISSING => *slot = first_row + place as u32,
                        taken => twice(column.get(place), *taken, first_row + place as u32),
                    }
                }
            }
            return Self::Ranked { first, words, rows };
        }
        let mut rows = Scattered::new(count as usize, last);
        for &(column, first_row) in columns {
            for batch in batches(column.len()) {
                rows.warm(column, batch.clone());
                for (id, row) in batch.map(|place| (column.get(place), first_row + place as u32)) {
                    rows.insert(id, row).into_iter().for_each(|taken| twice(id, taken, row));
                }
            }
        }
        Self::Sparse(rows)
    }

    /// Writes the row of each id, and says whether all exist.
    pub fn look_up(&self, ids: &Column, rows: &mut [u32]) -> bool {
        match (self, ids) {
            // Narrow arithmetic lets the compiler do eight at a time.
            (&Self::Consecutive { first, first_row, count }, Column::Narrow(ids))
                if (first + count) >> 32 == 0 =>
            {
                for (row, id) in rows.iter_mut().zip(ids) {
                    let offset = id.wrapping_sub(first as u32);
                    *row = if offset < count as u32 { first_row.wrapping_add(offset) } else { MISSING };
                }
            }
            (Self::Ranked { first, words, rows: by_rank }, _) => {
                rank_all(words, *first, ids, rows);
                rows.iter_mut().for_each(|row| *row = by_rank.get(*row as usize).copied().unwrap_or(MISSING));
            }
            (Self::Sparse(table), _) => {
                for batch in batches(ids.len()) {
                    table.warm(ids, batch.clone());
                    batch.for_each(|place| {
                        rows[place] = table.slots[table.place(ids.get(place))][1].wrapping_sub(1)
                    });
                }
            }
            _ => ids.iter().enumerate().for_each(|(place, id)| rows[place] = self.row(id)),
        }
        rows.iter().fold(true, |all, &row| all & (row != MISSING))
    }

    /// The row of an id, or [`MISSING`].
    #[inline]
    pub fn row(&self, id: u64) -> u32 {
        match self {
            Self::Consecutive { first, first_row, count } => match id.wrapping_sub(*first) {
                offset if offset < *count => first_row + offset as u32,
                _ => MISSING,
            },
            Self::Dense { first, rows } => {
                rows.get(id.wrapping_sub(*first) as usize).map_or(MISSING, |row| row.wrapping_sub(1))
            }
            Self::Ranked { first, words, rows } => {
                let offset = id.wrapping_sub(*first);
                rows.get(rank(word_at(words, offset), offset) as usize).copied().unwrap_or(MISSING)
            }
            Self::Sparse(table) => table.slots[table.place(id)][1].wrapping_sub(1),
        }
    }

    pub fn get(&self, id: u64) -> Option<u32> {
        Some(self.row(id)).filter(|&row| row != MISSING)
    }

    /// The rows of the ids that exist from `from` to `to`, by rising id. It never takes longer
    /// than a walk over the index.
    pub fn range(&self, from: u64, to: u64, step: u64) -> Vec<u32> {
        let (low, high) = match self {
            Self::Consecutive { first, count, .. } => (*first, first + count),
            Self::Dense { first, rows } => (*first, first + rows.len() as u64),
            Self::Ranked { first, words, .. } => (*first, first + 32 * words.len() as u64),
            Self::Sparse(rows) if to.saturating_sub(from) / step > rows.count as u64 => {
                let taken = rows.slots.iter().enumerate().filter(|(_, slot)| slot[1] != 0);
                let all = taken.map(|(place, slot)| (rows.id_at(place), slot[1] - 1));
                let mut found: Vec<_> = all
                    .filter(|(id, _)| (from..=to).contains(id) && (id - from).is_multiple_of(step))
                    .collect();
                found.sort_unstable();
                return found.into_iter().map(|(_, row)| row).collect();
            }
            Self::Sparse(_) => (from, to),
        };
        let start = from.saturating_add(low.saturating_sub(from).div_ceil(step).saturating_mul(step));
        (start..=to.min(high)).step_by(step as usize).filter_map(|id| self.get(id)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_of_any_density_are_found() {
        for spacing in [1, 3, 50, 1000, 1 << 40] {
            let ids: Vec<u64> = (0..3000).map(|k| 1 + (k * 7 % 3000) * spacing).collect();
            let (mut column, mut rows) = (Column::default(), vec![0; 3000]);
            column.extend(ids.iter().copied());
            let index = IdIndex::new(&[(&column, 0)], |_, _, _| panic!("no id repeats"));
            assert!(index.look_up(&column, &mut rows) && rows.iter().copied().eq(0..3000));
            assert_eq!((index.get(0), index.get(3000 * spacing + 1)), (None, None));
            assert_eq!(index.range(1, 1 + 7 * spacing, 7 * spacing), [0, 1]);
            let mut repeats = 0;
            IdIndex::new(&[(&column, 0), (&column, 3000)], |_, first, later| {
                repeats += usize::from(later == first + 3000)
            });
            assert_eq!(repeats, 3000);
        }
    }

    #[test]
    fn every_form_finds_ids_ranges_and_repeats() {
        for ids in [[5, 6, 7], [7, 5, 40], [7, 5, 10u64.pow(15)]] {
            let mut column = Column::default();
            column.extend(ids.into_iter());
            let index = IdIndex::new(&[(&column, 10)], |_, _, _| panic!("no id repeats"));
            assert_eq!(ids.map(|id| index.row(id)), [10, 11, 12]);
            assert_eq!((index.get(4), index.get(8)), (None, None));
            assert_eq!(index.range(1, 2_000_000_000, 2), [index.row(5), index.row(7)]);
            let mut repeats = Vec::new();
            IdIndex::new(&[(&column, 0), (&column, 3)], |id, first, later| repeats.push((id, first, later)));
            assert_eq!(repeats, [(ids[0], 0, 3), (ids[1], 1, 4), (ids[2], 2, 5)]);
        }
    }
}
