//! Groups of what is written, split where a format keeps each kind of member apart.

use super::{Arranged, gathered};
use crate::expr::value::Value;
use crate::schema::Kind;
use ferule_model::*;
use foldhash::HashSet;

#[derive(Clone, Default)]
pub(crate) struct GroupRow {
    pub source: usize,
    pub nodes: Vec<NodeIndex>,
    pub elements: Vec<ElementIndex>,
    pub sides: Vec<ElementSide>,
    /// The arranged parts, if it names parts and has just their elements.
    pub parts: Vec<usize>,
    /// The space of its elements, if it is split and has no `parts`.
    pub space: Value,
    /// The part that has its name and just its elements.
    pub twin: Option<usize>,
}

impl Arranged<'_> {
    /// Needs to know which runs are written.
    pub fn arrange_groups(&mut self) {
        let mut sizes = vec![0; self.parts.len()];
        self.runs.iter().filter(|run| run.spelling.is_some()).for_each(|run| sizes[run.part] += run.len);
        for (source, group) in self.model.groups.iter().enumerate() {
            let (elements, left_out): (Vec<_>, Vec<_>) =
                group.elements.iter().partition(|&&at| self.is_written(at));
            let sides = group.sides.iter().copied().filter(|side| self.is_written(side.element)).collect();
            let mut whole =
                GroupRow { source, nodes: group.nodes.clone(), elements, sides, ..GroupRow::default() };
            if whole.nodes.is_empty() && whole.elements.is_empty() {
                // A group of markers lives on in their nodes.
                let markers = left_out
                    .iter()
                    .map(|&at| self.row_of(at))
                    .filter(|row| self.runs[row.index].family == Family::Marker);
                let mut seen = HashSet::default();
                whole.nodes = markers
                    .flat_map(|row| self.element(row).nodes())
                    .copied()
                    .filter(|node| seen.insert(*node))
                    .collect();
            }
            let parts = gathered(whole.elements.iter().map(|&at| (self.runs[self.run_of(at)].part, ())));
            if parts.iter().all(|(part, members)| members.len() == sizes[*part]) {
                if !group.parts.is_empty() {
                    whole.parts = parts.iter().map(|part| part.0).collect();
                }
                let is_namesake = |part: &usize| {
                    let names = self
                        .key(Kind::Part, *part)
                        .and_then(|key| key.label.name.as_ref())
                        .zip(group.label.name.as_ref());
                    parts.len() == 1 && names.is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
                };
                whole.twin = parts.first().map(|part| part.0).filter(is_namesake);
            }
            let rows = if self.capacity.splits_groups { self.split(whole) } else { vec![whole] };
            self.groups.extend(rows);
        }
        if self.capacity.tells_groups_apart {
            let mut of_runs = vec![Vec::new(); self.runs.len()];
            for (row, group) in self.groups.iter().enumerate() {
                for &element in &group.elements {
                    let own = &mut of_runs[self.run_of(element)];
                    own.extend((own.last() != Some(&row)).then_some(row));
                }
            }
            self.run_groups = of_runs;
        }
        let labels = self.groups.iter().map(|row| (self.model.groups[row.source].label.clone(), 0)).collect();
        self.name_rows(Kind::Group, labels);
    }

    fn split(&self, whole: GroupRow) -> Vec<GroupRow> {
        let GroupRow { source, nodes, elements, sides, parts, twin, .. } = whole;
        let empty = GroupRow { source, ..GroupRow::default() };
        let mut rows = Vec::new();
        if !nodes.is_empty() || elements.is_empty() && sides.is_empty() {
            rows.push(GroupRow { nodes, ..empty.clone() });
        }
        if parts.is_empty() {
            let from = rows.len();
            for element in elements {
                let space = &self.runs[self.run_of(element)].space;
                match rows[from..].iter_mut().find(|row| row.space == *space) {
                    Some(row) => row.elements.push(element),
                    None => rows.push(GroupRow {
                        elements: vec![element],
                        space: space.clone(),
                        twin,
                        ..empty.clone()
                    }),
                }
            }
        } else {
            rows.push(GroupRow { elements, parts, twin, ..empty.clone() });
        }
        rows.extend((!sides.is_empty()).then_some(GroupRow { sides, ..empty }));
        rows
    }

    /// Gives groups keys that differ within each space. Since a part may be a set of elements too,
    /// it shares its word with no group of elements but its twin.
    pub fn name_groups(&mut self, spaces: &[Value]) {
        let mut known = Vec::new();
        spaces.iter().for_each(|space| known.extend((!known.contains(&space)).then_some(space)));
        let space = |row: usize| spaces.get(row).and_then(|own| known.iter().position(|&space| space == own));
        let label = |(row, group): (usize, &GroupRow)| {
            (self.model.groups[group.source].label.clone(), space(row).unwrap_or(0))
        };
        self.name_rows(Kind::Group, self.groups.iter().enumerate().map(label).collect());
        let of_elements = self.groups.iter().enumerate().filter(|(_, group)| !group.elements.is_empty());
        let words: Vec<_> = of_elements
            .filter_map(|(row, group)| Some((self.key(Kind::Group, row)?.word.clone(), row, group.twin)))
            .collect();
        if !words.is_empty() {
            let keys = self.part_keys(&words.iter().map(|word| word.0.as_str()).collect::<Vec<_>>());
            self.keys.insert(Kind::Part, keys);
        }
        let mut paired = HashSet::default();
        for (word, row, twin) in words {
            match twin.filter(|part| paired.insert(*part)) {
                Some(part) => self.rename(Kind::Part, part, word),
                None => self.groups[row].twin = None,
            }
        }
    }
}
