//! The blocks of elements.

use super::index::{IdIndex, MISSING};
use super::nodes::{for_runs, pieces};
use super::{Placed, Resolver};
use crate::lower::draft::ScopeId;
use crate::lower::draft::runs::{Assignment, ElementRun, NAMED_NODE};
use crate::schema::{Attr, Kind};
use ferule_model::{Block, ElementId, ElementIndex, MaterialIndex, NodeIndex, Part, PartIndex, SectionIndex};
use ferule_source::Position;
use ferule_source::{Diagnostic, Severity};

fn block_key(placed: &Placed<'_, ElementRun>) -> impl Ord + use<> {
    (placed.run.header.spelling.shape, placed.run.header.formulation)
}

/// The order in which the model holds some runs.
pub(super) fn by_block(runs: &[Placed<'_, ElementRun>]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..runs.len()).collect();
    order.sort_by_key(|&run| (block_key(&runs[run]), runs[run].scope));
    order
}

impl<'a> Resolver<'a> {
    pub(super) fn elements(&mut self) {
        let mut runs = std::mem::take(&mut self.element_runs);
        let parts: Vec<Vec<_>> = runs.iter().map(|placed| self.parts_of_run(placed)).collect();
        let order = by_block(&runs);
        for members in order.chunk_by(|&a, &b| block_key(&runs[a]) == block_key(&runs[b])) {
            let members: Vec<_> = members.iter().map(|&run| (&runs[run], &parts[run][..])).collect();
            let block = self.block(&members);
            self.model.blocks.push(block);
        }
        runs.sort_by_key(|placed| placed.first);
        self.element_runs = runs;
    }

    fn block(&mut self, members: &[(&Placed<'_, ElementRun>, &[Option<PartIndex>])]) -> Block {
        let header = &members[0].0.run.header;
        let mut block = Block::new(header.spelling.shape, header.formulation);
        let size = block.shape.node_count();
        let lengths = || members.iter().map(|(placed, _)| placed.run.id.len());
        let count: usize = lengths().sum();
        let (mut ids, mut nodes) = (vec![0u64; count], vec![0u32; count * size]);
        let no_nodes = IdIndex::new(&[], |_, _, _| ());
        let indices = &self.mesh.nodes;
        let work = members.iter().zip(pieces(&mut ids, lengths()));
        let work = work.zip(pieces(&mut nodes, lengths().map(|length| length * size)));
        let complete = for_runs(count, work, |(((placed, _), ids), nodes)| {
            placed.run.id.iter().enumerate().for_each(|(row, id)| ids[row] = id);
            indices.get(&placed.scope).unwrap_or(&no_nodes).look_up(&placed.run.nodes, nodes)
        });

        block.part.reserve_exact(count);
        block.instance.reserve_exact(if self.model.instances.is_empty() { 0 } else { count });
        for (&(placed, parts), complete) in members.iter().zip(complete) {
            let (run, start) = (placed.run, block.part.len());
            if !complete {
                self.find_remaining_nodes(placed, &mut nodes[start * size..][..run.nodes.len()]);
            }
            if let Some(order) = self.mirrored_order(placed) {
                self.origins
                    .mirrored
                    .push((placed.first as usize..placed.first as usize + run.id.len(), order));
                for element in nodes[start * size..][..run.nodes.len()].chunks_mut(size) {
                    let turned: Vec<u32> = order.iter().map(|&place| element[usize::from(place)]).collect();
                    element.copy_from_slice(&turned);
                }
            }
            let ends = run.stretches.iter().skip(1).map(|&(row, _)| row as usize).chain([run.id.len()]);
            for (&(_, assignment), end) in run.stretches.iter().zip(ends) {
                block.part.resize(start + end, parts[assignment as usize]);
            }
            if !self.model.instances.is_empty() {
                block.instance.resize(block.part.len(), self.instance(placed.scope));
            }
        }
        block.id = ids.into_iter().map(ElementId).collect();
        block.nodes = nodes.into_iter().map(NodeIndex).collect();
        block
    }

    /// Finds the nodes that elements name in other scopes, and reports those that do not exist.
    fn find_remaining_nodes(&mut self, placed: &Placed<'_, ElementRun>, rows: &mut [u32]) {
        let (run, size) = (placed.run, placed.run.header.spelling.shape.node_count());
        let mut names = Vec::new();
        if run.details.has(Attr::Nodes) {
            run.details.for_each(|record| names.push(record.get(Attr::Nodes).clone()));
        }
        for (place, row) in rows.iter_mut().enumerate().filter(|(_, row)| **row == MISSING) {
            let (element, node) = (run.id.get(place / size), run.nodes.get(place));
            let name = node.checked_sub(NAMED_NODE).and_then(|item| {
                let detail = run.detailed.binary_search(&((place / size) as u32)).ok()?;
                names.get(detail)?.items().get(item as usize)
            });
            if let Some(found) = name.and_then(|name| self.find_node(placed.scope, name)) {
                *row = found.0;
                continue;
            }
            let node = name.map_or(node.to_string(), |name| name.to_string());
            let message = format!("element {element} uses node {node}, which is not defined");
            let mut missing =
                Diagnostic::new(Severity::Mesh, Position(run.position.get(place / size)), message);
            missing.marks_second = node == element.to_string();
            self.report(missing.about_missing("node", node));
            *row = 0;
        }
    }

    fn parts_of_run(&mut self, placed: &Placed<'_, ElementRun>) -> Vec<Option<PartIndex>> {
        let run = placed.run;
        let part = |(assignment, row): &(Assignment, u32)| {
            let row = *row as usize;
            self.part_of(assignment, placed.scope, run.id.get(row), Position(run.position.get(row)))
        };
        run.assignments.iter().map(part).collect()
    }

    fn part_of(
        &mut self,
        assignment: &Assignment,
        scope: ScopeId,
        element: u64,
        at: Position,
    ) -> Option<PartIndex> {
        let [part, material, section] =
            [&assignment.part, &assignment.material, &assignment.section].map(|key| key.value());
        let user = || format!("element {element}");
        if material.is_blank() && section.is_blank() {
            if part.is_blank() {
                return None;
            }
            if let Some(row) = self.find(Kind::Part, scope, &part) {
                return Some(PartIndex::new(row));
            }
            // A bare mesh numbers its parts without defining them; a model that defines others has lost one.
            if !self.items[Kind::Part as usize].is_empty() {
                self.report(self.undefined(&user(), Kind::Part, &part, at));
            }
            return Some(self.implied_part(scope, &part));
        }
        let row_of = |kind: Kind, name: &crate::Value| {
            let row = self.find(kind, scope, name);
            let is_bare = self.items[Kind::Material as usize].is_empty()
                && self.items[Kind::Section as usize].is_empty();
            if row.is_none() && !name.is_blank() && (!is_bare || name.text().is_some()) {
                self.report(self.undefined(&user(), kind, name, at));
            }
            row
        };
        let pair = (
            row_of(Kind::Material, &material).map(MaterialIndex::new),
            row_of(Kind::Section, &section).map(SectionIndex::new),
        );
        Some(*self.properties.pairs.entry(pair).or_insert_with(|| {
            let mut part = Part::default();
            (part.material, part.section) = pair;
            self.model.parts.push(part);
            PartIndex::new(self.model.parts.len() - 1)
        }))
    }

    /// The run that an element came from.
    pub(super) fn element_run(&self, element: ElementIndex) -> &Placed<'a, ElementRun> {
        &self.element_runs[self.element_runs.partition_point(|placed| placed.first <= element.0) - 1]
    }
}
