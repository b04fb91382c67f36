//! Finds the row of an id at a cost that does not depend on the id's size.

use crate::draft::column::Column;
use foldhash::HashMap;

/// A table is used while it has at most this many slots for each id.
const SLOTS_PER_ID: u64 = 16;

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
    Sparse(HashMap<u64, u32>),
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
        let mut rows = HashMap::with_capacity_and_hasher(count as usize, Default::default());
        pairs().for_each(|(id, row)| match *rows.entry(id).or_insert(row) {
            taken if taken != row => twice(id, taken, row),
            _ => {}
        });
        Self::Sparse(rows)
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
            Self::Sparse(rows) => rows.get(&id).copied().unwrap_or(MISSING),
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
            Self::Sparse(rows) if to.saturating_sub(from) / step > rows.len() as u64 => {
                let within = rows
                    .iter()
                    .filter(|(id, _)| (from..=to).contains(id) && (*id - from).is_multiple_of(step));
                let mut found: Vec<_> = within.collect();
                found.sort_unstable();
                return found.into_iter().map(|(_, &row)| row).collect();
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
