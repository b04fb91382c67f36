//! Makes one file of a deck, with the offsets and placements of its includes applied.

use super::Reworked;
use super::renumber::Renumberer;
use crate::cards::inline::inlined;
use crate::cards::patch::NewValue;
use crate::cards::records::{Entry, Id, Link};
use crate::lower::resolve::Resolved;
use crate::read::Cards;
use crate::rules::program::Step;
use crate::rules::spaces::SpaceId;
use ferule_model::{ElementIndex, NodeIndex, Vector};
use ferule_source::{Diagnostic, Position, Severity};
use foldhash::{HashMap, HashSet};
use std::sync::Arc;

/// For each mirrored element, by its record and its id: each of its nodes with the one that takes its field, so that
/// it stays right side out.
fn exchanges(resolved: &Resolved) -> HashMap<(Position, i64), Vec<[i64; 2]>> {
    let (model, mut all) = (&resolved.model, HashMap::default());
    for (rows, order) in &resolved.origins.mirrored {
        for (index, element) in
            rows.clone().map(ElementIndex::new).filter_map(|index| Some((index, model.element(index)?)))
        {
            let id = |place: usize| model.nodes.id[element.nodes()[place].row()].0 as i64;
            let pairs = order.iter().enumerate().map(|(place, &from)| [id(place), id(from.into())]);
            all.insert((resolved.origins.element(index), element.id().0 as i64), pairs.collect());
        }
    }
    all
}

impl Cards {
    /// For each inclusion that is put in place, what its includes add to its ids.
    fn offsets_to_apply(&self) -> HashMap<u32, Vec<i64>> {
        let mut inclusions =
            Vec::from_iter(self.recording.records.inclusions.iter().filter(|one| one.is_movable));
        inclusions.sort_by_key(|one| one.serial);
        let mut all = HashMap::from_iter([(0, vec![0i64; self.recording.rules.spaces.offsets.len()])]);
        for inclusion in inclusions {
            let sum = |(place, outer): (usize, &i64)| {
                outer.saturating_add(*inclusion.offsets.get(place).unwrap_or(&0))
            };
            let own = all.get(&inclusion.parent).map(|outer| outer.iter().enumerate().map(sum).collect());
            all.extend(inclusion.serial.zip(own));
        }
        all
    }

    /// The first record of each keyword in a moved file that may hold a position or a direction, which stays as it is.
    /// In a deck with mirror images, the order of a face's corners is such a direction.
    fn unmoved(&self, has_mirrors: bool) -> Vec<Diagnostic> {
        let (rules, mut seen) = (&*self.recording.rules, HashSet::default());
        let placeless = ["part", "material", "section", "curve"].map(|name| rules.spaces.find(name));
        let may_have_a_place = |entry: &&Entry| {
            entry.identity().is_none_or(|own| !placeless.contains(&Some(rules.spaces.outer(own.space))))
                && entry
                    .cells
                    .iter()
                    .any(|cell| matches!(cell.value, crate::Value::Real(value) if value != 0.0))
        };
        let may_have_a_face = |entry: &Entry| {
            let has_corners = |step: &Step| step.build().is_some_and(|build| build.get("corners").is_some());
            let nodes = entry.links.iter().filter(|link| link.space == rules.spaces.mesh[0]).count();
            nodes > 2
                && (entry.is_left_out
                    || entry.rule(rules).is_none_or(|rule| rule.has_only_cards || rule.any_step(has_corners)))
        };
        let entries =
            self.recording.records.entries.iter().filter(|entry| entry.is_placed && !entry.is_framing);
        let doubt = |entry: &Entry| {
            let message = format!(
                "{} stands in a moved file, and any position or direction in it stays as it is",
                entry.keyword
            );
            Diagnostic::new(Severity::Analysis, entry.start, message)
        };
        entries
            .filter(|entry| may_have_a_place(entry) || has_mirrors && may_have_a_face(entry))
            .filter(|entry| seen.insert(entry.keyword.clone()))
            .map(doubt)
            .collect()
    }

    /// The deck as its main file alone. `resolved` is its model.
    pub fn flattened(&self, resolved: &Resolved) -> Reworked {
        let (rules, sources, records) =
            (self.recording.rules.clone(), &self.draft().sources, &self.recording.records);
        let (offsets, nodes) = (Arc::new(self.offsets_to_apply()), &resolved.model.nodes);
        let is_shifted =
            |entry: &Entry| offsets.get(&entry.serial).is_some_and(|own| own.iter().any(|&by| by != 0));
        let mut doubts = self.hidden_ids(is_shifted);
        doubts.extend(self.unmoved(!resolved.origins.mirrored.is_empty()));
        let is_plain = records.inclusions.iter().all(|one| one.is_plain);
        let placed = |row: usize| {
            (nodes.id[row].0 as i64, resolved.origins.before_moves(NodeIndex::new(row), nodes.xyz[row]))
        };
        let places: HashMap<i64, Vector> = (0..if is_plain { 0 } else { nodes.len() }).map(placed).collect();

        let (spaces, applied, exchanges) = (rules.clone(), offsets.clone(), exchanges(resolved));
        let ends = move |entry: &Entry, space: SpaceId, mut ids: [i64; 2], _| {
            if space == spaces.spaces.mesh[0]
                && let Some(&Link { id: Id::Number(own), .. }) = entry.identity()
                && let Some(pairs) = exchanges.get(&(entry.own_start, own))
            {
                ids = pairs.iter().find(|pair| pair[0] == ids[0]).map_or(ids, |pair| [pair[1]; 2]);
            }
            let by = applied.get(&entry.serial).map_or(0, |own| own[spaces.spaces[space].offset]);
            Ok(ids.map(|id| id.saturating_add(by)))
        };
        let renumberer = Arc::new(Renumberer { rules, sources: sources.clone(), ends });
        let own = renumberer.clone();
        let edit_member = move |entry: &Entry, edits: &mut _| {
            let place = entry.identity().filter(|_| entry.is_placed).and_then(|own| match own.id {
                Id::Number(id) => places.get(&id),
                Id::Name(_) => None,
            });
            let moved =
                entry.xyz.zip(place).into_iter().flat_map(|(cells, place)| cells.into_iter().zip(*place));
            let moved = moved.map(|(cell, new)| (&entry.cells[cell as usize], new));
            let changed = moved.filter(|(cell, new)| cell.value.number().unwrap_or(0.0) != *new);
            own.edit(entry, changed.map(|(cell, new)| (cell, NewValue::Real(new, 15))).collect(), edits)
        };
        let mut edits =
            if is_plain { Default::default() } else { self.request().edit_members(Arc::new(edit_member)) };
        let entries = records.entries.iter().filter(|entry| is_shifted(entry) && !entry.is_framing);
        entries.for_each(|entry| renumberer.edit(entry, Vec::new(), &mut edits));

        let (splices, mut diagnostics) = edits.finish(true);
        let (files, main) = (&self.request().files, &self.request().files[0]);
        let flat = inlined(records, sources, files, Some(&splices));
        for inclusion in
            records.inclusions.iter().filter(|one| one.serial.is_some() && !one.is_plain && !one.is_movable)
        {
            let cause = format!(
                "{} cannot be put in place, since it has units, parameters or a layout of its own",
                inclusion.name
            );
            diagnostics.push(Diagnostic::new(Severity::Mesh, inclusion.lines.start, cause));
        }
        let files = [(main.path().to_owned(), flat.text.concat())].into();
        Reworked { files, diagnostics, doubts, ..Reworked::default() }
    }
}
