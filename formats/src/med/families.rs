//! Turns groups, which overlap, into families, which do not.

use super::GROUP_NAME_WIDTH;
use hdf5_pure::{AttrValue, FinishedGroup, GroupBuilder, make_i8_type};
use std::collections::{HashMap, HashSet};

/// The families of the nodes or of the cells: one for each set of groups that some row is in.
pub(super) struct Families {
    /// The family of each row; 0 is in no group.
    of_row: Vec<u32>,
    /// For each family after the first, the family it split from and the group that split it.
    splits: Vec<(u32, usize)>,
    names: Vec<String>,
    taken: HashSet<String>,
    /// 1 for nodes and -1 for cells.
    sign: i32,
}

impl Families {
    pub fn of_nodes(count: usize) -> Self {
        Self { of_row: vec![0; count], splits: Vec::new(), names: Vec::new(), taken: HashSet::new(), sign: 1 }
    }

    pub fn of_cells(count: usize) -> Self {
        Self { sign: -1, ..Self::of_nodes(count) }
    }

    /// Adds a group, and gives the name that it has in the file.
    pub fn add(&mut self, name: &str, rows: impl IntoIterator<Item = usize>) -> &str {
        let group = self.names.len();
        let first_new = self.splits.len() as u32 + 1;
        let mut split = HashMap::new();
        for row in rows {
            let family = self.of_row[row];
            if family < first_new {
                self.of_row[row] = *split.entry(family).or_insert_with(|| {
                    self.splits.push((family, group));
                    self.splits.len() as u32
                });
            }
        }
        let name = name.replace('\0', "_");
        let suffixes = std::iter::once(String::new()).chain((2..).map(|n| format!("_{n}")));
        let fitted = |suffix: String| {
            name[..name.floor_char_boundary(GROUP_NAME_WIDTH - suffix.len())].trim().to_owned() + &suffix
        };
        let name = suffixes.map(fitted).find(|name| !name.is_empty() && self.taken.insert(name.clone()));
        self.names.push(name.expect("the suffixes do not end"));
        &self.names[group]
    }

    /// The number of a row's family.
    pub fn number(&self, row: usize) -> i32 {
        self.sign * self.of_row[row] as i32
    }

    /// Adds the folder of these families to that of the mesh's, unless there are none.
    pub fn write(&self, parent: &mut GroupBuilder) {
        let mut is_used = vec![false; self.splits.len() + 1];
        self.of_row.iter().for_each(|&family| is_used[family as usize] = true);
        let mut families: Vec<(usize, Vec<usize>)> = (1..is_used.len())
            .filter(|&family| is_used[family])
            .map(|family| (family, self.groups(family)))
            .collect();
        // An empty group lives on in a family that no row has.
        let filled: HashSet<usize> = self.splits.iter().map(|&(_, group)| group).collect();
        let empty: Vec<usize> = (0..self.names.len()).filter(|group| !filled.contains(group)).collect();
        families.extend((!empty.is_empty()).then_some((is_used.len(), empty)));
        if families.is_empty() {
            return;
        }
        let mut folder = parent.create_group(if self.sign > 0 { "NOEUD" } else { "ELEME" });
        for (family, groups) in families {
            let family = self.family(&mut folder, self.sign * family as i32, &groups);
            folder.add_group(family);
        }
        parent.add_group(folder.finish());
    }

    fn groups(&self, mut family: usize) -> Vec<usize> {
        let mut groups = Vec::new();
        while family > 0 {
            let (parent, group) = self.splits[family - 1];
            groups.push(group);
            family = parent as usize;
        }
        groups.reverse();
        groups
    }

    fn family(&self, parent: &mut GroupBuilder, number: i32, groups: &[usize]) -> FinishedGroup {
        let mut names = vec![0; groups.len() * GROUP_NAME_WIDTH];
        for (field, &group) in names.chunks_mut(GROUP_NAME_WIDTH).zip(groups) {
            field[..self.names[group].len()].copy_from_slice(self.names[group].as_bytes());
        }
        let mut family = parent.create_group(&format!("FAM_{number}"));
        family.set_attr("NUM", AttrValue::I32(number));
        let mut list = family.create_group("GRO");
        list.set_attr("NBR", AttrValue::I32(groups.len() as i32));
        let width = [GROUP_NAME_WIDTH as u32];
        list.create_dataset("NOM").with_array_data(make_i8_type(), &width, names, groups.len() as u64);
        family.add_group(list.finish());
        family.finish()
    }
}
