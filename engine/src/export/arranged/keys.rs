//! Ids and names that a format can hold. Those that it can hold already are kept.

use super::{Arranged, Row};
use crate::schema::Kind;
use ferule_model::Label;
use foldhash::HashSet;

/// What a row was called, and is called now.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub label: Label,
    pub id: u64,
    /// A name that no other row of its kind has, for formats that refer by name.
    pub word: String,
}

/// Keeps each id that fits and is the first of its value. The others, and 0, get new ones: above
/// those kept while there is room, else in the gaps.
pub(super) fn renumber(ids: &mut [u64], max: u64) {
    if ids.is_sorted_by(|a, b| a < b) && ids.first() != Some(&0) && ids.last().is_none_or(|&last| last <= max)
    {
        return;
    }
    let largest = ids.iter().copied().filter(|&id| id <= max).max().unwrap_or(0);
    // Most ids lie so close that a flag for each number takes less room than a set.
    let (mut near, mut far) =
        (vec![false; (largest + 1).min(16 * ids.len() as u64) as usize], HashSet::default());
    let mut is_new = |id: u64| match near.get_mut(id as usize) {
        Some(is_used) => !std::mem::replace(is_used, true),
        None => far.insert(id),
    };
    ids.iter_mut().filter(|id| **id > max || !is_new(**id)).for_each(|id| *id = 0);
    let is_used = |id: &u64| near.get(*id as usize).copied().unwrap_or_else(|| far.contains(id));
    let mut free = (largest + 1..=max).chain((1..).filter(|id| !is_used(id)));
    ids.iter_mut().filter(|id| **id == 0).for_each(|id| *id = free.next().unwrap_or(0));
}

/// The same, for ids that need only differ within a space.
pub(super) fn renumber_in(ids: &mut [u64], spaces: impl Iterator<Item = usize>, max: u64) {
    for (_, places) in super::gathered(spaces.zip(0..ids.len())) {
        let mut own: Vec<u64> = places.iter().map(|&place| ids[place]).collect();
        renumber(&mut own, max);
        places.into_iter().zip(own).for_each(|(place, id)| ids[place] = id);
    }
}

/// The spare ids of a row. A spring may need an element for each freedom.
fn stride(kind: Kind) -> u64 {
    if kind == Kind::Element { 6 } else { 2 }
}

impl Arranged<'_> {
    pub fn key(&self, kind: Kind, index: usize) -> Option<&Key> {
        self.keys.get(&kind)?.get(index)
    }

    pub(super) fn name_rows(&mut self, kind: Kind, rows: Vec<(Label, usize)>) {
        self.keys.insert(kind, self.keys_for(kind, rows, &[]));
    }

    /// The ids and words of rows. Each has a label and a space; `reserved` words are avoided.
    pub(super) fn keys_for(&self, kind: Kind, rows: Vec<(Label, usize)>, reserved: &[&str]) -> Vec<Key> {
        let mut ids: Vec<u64> = rows.iter().map(|row| row.0.id.unwrap_or(0)).collect();
        renumber_in(&mut ids, rows.iter().map(|row| row.1), self.capacity.max_id);
        if self.capacity.dense.contains(&kind) {
            ids = (1..=rows.len() as u64).collect();
        }
        let mut used: HashSet<_> = reserved.iter().map(|word| (0, word.to_ascii_uppercase())).collect();
        used.reserve(rows.len());
        // The names that fit go first, so that none of them is taken by one that had to change.
        let mut words: Vec<Option<String>> = (rows.iter())
            .map(|(label, space)| {
                let name = label.name.as_ref().filter(|name| self.word(kind, name) == **name)?;
                used.insert((*space, name.to_ascii_uppercase())).then(|| name.clone())
            })
            .collect();
        for (((label, space), id), word) in
            rows.iter().zip(&ids).zip(&mut words).filter(|row| row.1.is_none())
        {
            let stem = self.word(kind, label.name.as_deref().unwrap_or(itoa::Buffer::new().format(*id)));
            let ends = (0..).map(|k| match k {
                0 => String::new(),
                1 => format!("_{id}"),
                _ => format!("_{id}_{k}"),
            });
            let joined = |end: String| {
                stem[..stem.len().min(self.capacity.max_name.saturating_sub(end.len()))].to_owned() + &end
            };
            *word = ends.map(joined).find(|word| used.insert((*space, word.to_ascii_uppercase())));
        }
        let keys = rows.into_iter().zip(ids).zip(words);
        keys.map(|(((label, _), id), word)| Key { label, id, word: word.unwrap_or_default() }).collect()
    }

    pub(super) fn rename(&mut self, kind: Kind, index: usize, word: String) {
        if let Some(key) = self.keys.get_mut(&kind).and_then(|keys| keys.get_mut(index)) {
            key.word = word;
        }
    }

    /// A name that starts with a letter and has only the characters that keys may have.
    fn word(&self, kind: Kind, name: &str) -> String {
        let is_allowed =
            |c: char| c.is_ascii_alphanumeric() || c.is_ascii() && self.capacity.name_marks.contains(c);
        let mut word: String = name.trim().chars().map(|c| if is_allowed(c) { c } else { '_' }).collect();
        if !word.starts_with(|c: char| c.is_ascii_alphabetic()) {
            word = [kind.name(), "_", &word].concat();
        }
        word.truncate(self.capacity.max_name);
        word
    }

    pub(super) fn name_definitions(&mut self) {
        fn labels<T>(rows: &[T], label: impl Fn(&T) -> &Label) -> Vec<(Label, usize)> {
            rows.iter().map(|row| (label(row).clone(), 0)).collect()
        }
        let model = self.model;
        self.name_rows(Kind::Frame, labels(&self.frames, |row| &row.label));
        self.name_rows(Kind::Material, labels(&model.materials, |row| &row.label));
        self.name_rows(Kind::Curve, labels(&model.curves, |row| &row.label));
        self.name_rows(Kind::Joint, labels(&model.joints, |row| &row.label));
        self.name_rows(Kind::Case, labels(&model.cases, |row| &row.label));
        self.name_rows(Kind::Combination, labels(&model.combinations, |row| &row.label));
        // Cases, then combinations, are often known by the order of their ids.
        let mut last = 0;
        for kind in [Kind::Case, Kind::Combination] {
            let keys = self.keys.entry(kind).or_default();
            let room = self.capacity.max_id.saturating_sub(model.combinations.len() as u64);
            let rises = keys.is_sorted_by(|a, b| a.id < b.id)
                && keys.iter().all(|key| key.id > last && key.id <= room);
            for key in keys {
                last = if rises { key.id } else { last + 1 };
                key.id = last;
            }
        }
    }

    /// Finds a stretch of ids that no element or definition has, with some for each row but those of nodes.
    pub fn find_spare_ids(&mut self) {
        let kinds = || Kind::ALL.iter().copied().filter(|kind| *kind != Kind::Node);
        let needed: u64 = kinds().map(|kind| stride(kind) * self.count(kind) as u64).sum();
        let used = || self.keys.values().flatten().map(|key| key.id).chain(self.element_ids.iter().copied());
        let largest = used().max().unwrap_or(0);
        let mut last = largest;
        if last.saturating_add(needed) > self.capacity.max_id {
            let mut sorted: Vec<u64> = used().chain([0]).collect();
            sorted.sort_unstable();
            last = sorted.windows(2).find(|pair| pair[1] - pair[0] > needed).map_or(last, |pair| pair[0]);
        }
        for kind in kinds() {
            self.spare.insert(kind, last + 1);
            last += stride(kind) * self.count(kind) as u64;
        }
        self.last_id = 1 + last.max(largest).max(self.last_node_id + self.runs.len() as u64);
        let is_free = |stem: &String| {
            let mut starts = self.keys.values().flatten().filter_map(|key| key.word.get(..stem.len()));
            !starts.any(|start| start.eq_ignore_ascii_case(stem))
        };
        self.spare_stem =
            (0..).map(|more| format!("AUX{}_", "X".repeat(more))).find(is_free).unwrap_or_default();
    }

    pub fn spare_id(&self, kind: Kind, row: Row) -> u64 {
        self.spare.get(&kind).unwrap_or(&1) + stride(kind) * row.index as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_ids_that_repeat_or_do_not_fit_change() {
        let mut ids = [7, 3, 7, 120, 0];
        renumber(&mut ids, 9);
        assert_eq!(ids, [7, 3, 8, 9, 1]);
    }

    #[test]
    fn an_id_may_repeat_in_another_space() {
        let mut ids = [1, 1, 1];
        renumber_in(&mut ids, [0, 1, 0].into_iter(), 9);
        assert_eq!(ids, [1, 1, 2]);
    }
}
