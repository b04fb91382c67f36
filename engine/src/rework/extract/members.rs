//! Takes nodes and elements out of a deck by whole stretches, so that only the last of each is read again.

use crate::cards::edits::Edits;
use crate::cards::records::Entry;
use crate::read::Cards;
use ferule_source::Position;
use foldhash::HashMap;
use rayon::prelude::*;

impl Cards {
    /// Deletes the nodes and elements that start at some positions of a deck of one file, with the comments between
    /// them. Those within the `deleted` records need no edit of their own.
    pub(super) fn without_members<'a>(
        &self,
        goes: impl Fn(Position) -> bool + Sync,
        deleted: impl Iterator<Item = &'a Entry>,
    ) -> Edits {
        let mut whole =
            Vec::from_iter(deleted.filter(|entry| entry.count > 0).map(|run| (run.own_start, run.end)));
        whole.sort_unstable();
        let mut stretches = self.stretches(goes);
        stretches.retain(|&[first, last]| {
            let before = whole[..whole.partition_point(|run| run.0 <= first)].last();
            before.is_none_or(|run| run.1 <= last)
        });
        let recording = self.members_at(stretches.iter().map(|stretch| stretch[1]).collect());
        let ends: HashMap<Position, Position> =
            recording.records.members.iter().map(|member| (member.own_start, member.end)).collect();
        let mut edits = Edits::default();
        for [first, last] in stretches {
            match ends.get(&last) {
                Some(&end) => edits.delete(&self.draft().sources, 0, first..end),
                None => edits
                    .refuse(last, "this node or element is no record of its own, and cannot be taken out"),
            }
        }
        edits
    }

    /// The starts of the first and the last of each stretch that goes, and that holds nothing else.
    fn stretches(&self, goes: impl Fn(Position) -> bool + Sync) -> Vec<[Position; 2]> {
        let (mesh, spaces) = (self.recording.mesh(), &self.recording.rules.spaces);
        let members = ["node", "element"].into_iter().filter_map(|name| spaces.find(name));
        let mut places = Vec::from_iter(members.flat_map(|space| mesh.ids(space)).map(|(_, at)| (at, true)));
        places.par_iter_mut().for_each(|(at, is_gone)| *is_gone = goes(*at));
        for entry in &self.recording.records.entries {
            places.push((entry.start, false));
            if entry.count > 0 {
                places.extend(entry.cells.each().map(|cell| (cell.site.start, false)));
            }
        }
        places.par_sort();
        let main = &self.request().files[0];
        let is_written = |at: Position| (main.position(0)..=main.position(main.bytes().len())).contains(&at);
        let runs = places.chunk_by(|a, b| a.1 && b.1 && is_written(a.0) && is_written(b.0));
        runs.filter(|run| run[0].1).map(|run| [run[0].0, run[run.len() - 1].0]).collect()
    }
}
