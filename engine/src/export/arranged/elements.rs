//! Elements in runs that differ only by their ids and nodes, and the axes of their materials.

use super::{Arranged, Row, keys};
use crate::expr::value::Value;
use crate::schema::Kind;
use crate::schema::spelling::Spelling;
use ferule_model::vector::cross;
use ferule_model::*;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

pub(crate) struct Run {
    pub block: usize,
    /// Its first row in the block, and the index of that element in the model.
    pub start: usize,
    pub first: usize,
    pub len: usize,
    pub family: Family,
    /// The block's shape, or one with fewer nodes where the format lacks that.
    pub shape: Shape,
    /// A row of the arranged parts.
    pub part: usize,
    /// The space in which its ids differ.
    pub space: Value,
    /// How its nodes are listed, once a step has taken it.
    pub spelling: Choice,
    /// Whether a step has read what differs between its members, so that they must be taken one by one.
    pub is_told_apart: AtomicBool,
    pub traits: Traits,
}

/// What an element has that most lack.
#[derive(Clone, Copy)]
pub(crate) struct Traits(u8);

impl Traits {
    pub const DETAIL: Self = Self(1);
    pub const OFFSETS: Self = Self(2);
    pub const RELEASES: Self = Self(4);
    pub const THICKNESS: Self = Self(8);
    pub const INERTIA: Self = Self(16);
    pub const AXES: Self = Self(32);
    pub const MATERIAL_AXES: Self = Self(64);

    fn of(detail: Option<&ElementDetail>, has_axes: bool, is_directed: bool) -> Self {
        let has = |test: fn(&ElementDetail) -> bool| detail.is_some_and(test);
        let all = [
            (Self::DETAIL, detail.is_some()),
            (Self::OFFSETS, has(|own| !own.offsets.is_empty())),
            (Self::RELEASES, has(|own| own.releases != [Freedoms::NONE; 2])),
            (Self::THICKNESS, has(|own| !own.thickness.is_empty())),
            (Self::INERTIA, has(|own| own.inertia.is_some())),
            (Self::AXES, has_axes),
            (Self::MATERIAL_AXES, is_directed),
        ];
        Self(all.iter().filter(|one| one.1).map(|one| one.0.0).sum())
    }

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// A place among the spellings, which the thread that takes a run may set.
#[derive(Default)]
pub(crate) struct Choice(AtomicU32);

impl Choice {
    pub fn is_some(&self) -> bool {
        self.0.load(Relaxed) > 0
    }

    pub fn set(&self, place: usize) {
        self.0.store(place as u32 + 1, Relaxed);
    }
}

impl<'m> Arranged<'m> {
    /// An element of unknown theory, or a marker in a bare mesh, is written as what its shape suggests.
    fn family_of(&self, block: &Block) -> Family {
        let usual = [Family::Marker, Family::Beam, Family::Shell, Family::Solid][block.shape.dimension()];
        match block.formulation.family {
            family if self.capacity.is_mesh => family,
            Family::Unspecified => usual,
            Family::Marker if self.model.materials.is_empty() => usual,
            family if !self.capacity.in_space.contains(&family) => family,
            Family::PlaneTruss => Family::Truss,
            Family::PlaneBeam => Family::Beam,
            _ => Family::Membrane,
        }
    }

    /// For each element, a number that those in the same groups share. Empty if that does not matter.
    fn memberships(&self) -> Vec<usize> {
        if !self.capacity.tells_groups_apart {
            return Vec::new();
        }
        let (mut all, mut count) = (vec![0; self.model.element_count()], 0);
        for group in &self.model.groups {
            let mut splits = foldhash::HashMap::default();
            for element in &group.elements {
                all[element.row()] = *splits.entry(all[element.row()]).or_insert_with(|| {
                    count += 1;
                    count
                });
            }
        }
        all
    }

    /// Numbers the elements that are written from 1, if the format asks for that.
    pub fn close_gaps_between_elements(&mut self) {
        if self.capacity.dense.contains(&Kind::Element) {
            let mut dense = vec![0; self.element_ids.len()];
            let places = self
                .runs
                .iter()
                .filter(|run| run.spelling.is_some())
                .flat_map(|run| run.first..run.first + run.len);
            places.zip(1..).for_each(|(place, id)| dense[place] = id);
            self.own_ids.insert(Kind::Element, std::mem::replace(&mut self.element_ids, dense));
        }
    }

    /// `singles` tells for each element whether it must be a run of its own.
    pub(super) fn arrange_runs(&mut self, singles: &[bool]) {
        let directed: Vec<bool> =
            self.model.parts.iter().map(|part| self.model.is_anisotropic(part)).collect();
        let (mut first, memberships) = (0, self.memberships());
        for (index, block) in self.model.blocks.iter().enumerate() {
            let (family, from) = (self.family_of(block), self.runs.len());
            let all_differ = matches!(family, Family::Beam | Family::PlaneBeam | Family::Spring);
            // The axes of a surface's material depend on its plane, those of a round frame on the place,
            // and those that a y or z gives on the first edge.
            let is_uniform = |part: &Part| match part.orientation {
                _ if block.shape.dimension() == 2 => false,
                Some(Orientation::Frame(frame)) => {
                    self.model.frames[frame.row()].kind == FrameKind::Rectangular
                }
                Some(Orientation::Y(_) | Orientation::Z(_)) => false,
                _ => true,
            };
            let (mut is_open, mut details) = (false, block.details.iter().peekable());
            for (row, part) in block.part.iter().enumerate() {
                let detail = details.next_if(|detail| *detail.0 as usize == row).map(|detail| detail.1);
                let directed =
                    part.filter(|part| directed[part.row()]).map(|part| &self.model.parts[part.row()]);
                let differs =
                    all_differ || directed.is_some_and(|part| !is_uniform(part)) || detail.is_some();
                let differs = singles.get(first + row) == Some(&true) || differs && !self.capacity.is_mesh;
                let is_like = |run: &Run| {
                    block.part[run.start] == *part
                        && memberships.get(run.first) == memberships.get(first + row)
                };
                match self.runs.last_mut() {
                    Some(run) if is_open && !differs && is_like(run) => run.len += 1,
                    _ => self.runs.push(Run {
                        block: index,
                        start: row,
                        first: first + row,
                        len: 1,
                        family,
                        shape: block.shape,
                        part: 0,
                        space: Value::Blank,
                        spelling: Choice::default(),
                        is_told_apart: false.into(),
                        traits: Traits::of(detail, all_differ, directed.is_some()),
                    }),
                }
                is_open = !differs;
            }
            self.runs[from..].sort_by_key(|run| block.part[run.start]);
            first += block.len();
        }
        self.run_order = (0..self.runs.len()).collect();
        self.run_order.sort_by_key(|&run| self.runs[run].first);
        self.run_rows = vec![0; first];
        for (run, row) in self.runs.iter().zip(0..) {
            self.run_rows[run.first..][..run.len].fill(row);
        }
        self.element_ids = self.model.blocks.iter().flat_map(|block| &block.id).map(|id| id.0).collect();
    }

    /// Gives the runs that no step took a shape with fewer nodes, and says whether any has one.
    pub fn lower_shapes(&mut self, is_taken: &dyn Fn(usize) -> bool) -> bool {
        let mut has_changed = false;
        for (index, run) in self.runs.iter_mut().enumerate() {
            let lower = match run.shape {
                shape if is_taken(index) || run.family == Family::Marker => shape,
                Shape::Quad9 => Shape::Quad8,
                Shape::Hex27 => Shape::Hex20,
                shape => shape.linear(),
            };
            has_changed |= lower != run.shape;
            (run.shape, run.spelling) = (lower, Choice::default());
        }
        self.find_section_shapes();
        has_changed
    }

    /// Makes the ids differ within each space. There is one space for each run, or none at all.
    pub fn number_elements(&mut self, spaces: Vec<Value>) {
        self.runs.iter_mut().zip(spaces).for_each(|(run, space)| run.space = space);
        let mut known: Vec<&Value> = Vec::new();
        let mut numbers = Vec::new();
        for run in self.run_order.iter().map(|&run| &self.runs[run]) {
            let number = known.iter().position(|space| **space == run.space).unwrap_or(known.len());
            known.extend((number == known.len()).then_some(&run.space));
            numbers.push((number, run.len));
        }
        if known.len() < 2 {
            return keys::renumber(&mut self.element_ids, self.capacity.max_id);
        }
        let each = numbers.into_iter().flat_map(|(number, len)| std::iter::repeat_n(number, len));
        keys::renumber_in(&mut self.element_ids, each, self.capacity.max_id);
    }

    #[inline]
    pub fn element(&self, row: Row) -> Element<'m> {
        let run = &self.runs[row.index];
        self.model.blocks[run.block].element(run.start + row.member)
    }

    pub fn spelling(&self, run: usize) -> Option<&Spelling> {
        Some(&self.capacity.spellings[self.runs[run].spelling.0.load(Relaxed).checked_sub(1)? as usize])
    }

    pub fn is_told_apart(&self) -> bool {
        self.runs.iter().any(|run| run.is_told_apart.load(Relaxed))
    }

    /// Marks the members of the runs that a step has told apart.
    pub fn add_singles(&self, singles: &mut Vec<bool>) {
        singles.resize(self.element_ids.len(), false);
        let runs = self.runs.iter().filter(|run| run.is_told_apart.load(Relaxed));
        runs.for_each(|run| singles[run.first..][..run.len].fill(true));
    }

    pub fn run_of(&self, element: ElementIndex) -> usize {
        self.run_rows[element.row()] as usize
    }

    pub fn row_of(&self, element: ElementIndex) -> Row {
        let index = self.run_of(element);
        Row { index, member: element.row() - self.runs[index].first }
    }

    pub fn is_written(&self, element: ElementIndex) -> bool {
        self.runs[self.run_of(element)].spelling.is_some()
    }

    pub fn corners(&self, element: Element<'_>) -> Vec<Vector> {
        let count = element.block.shape.linear().node_count();
        element.nodes()[..count].iter().map(|node| self.model.nodes.xyz[node.row()]).collect()
    }

    /// The axes of a line element or a spring.
    pub fn member_axes(&self, element: Element<'_>) -> [Vector; 3] {
        let axes = self.model.member_axes(element);
        match element.block.formulation.family {
            Family::PlaneBeam => [axes[0], cross([0.0, 0.0, 1.0], axes[0]), [0.0, 0.0, 1.0]],
            Family::Spring => self.model.material_axes(element),
            _ => axes,
        }
    }

    /// The axes of a continuum's material, where they matter.
    pub fn material_axes(&self, element: Element<'_>) -> Option<[Vector; 3]> {
        let matters = element.block.shape.dimension() > 1
            && self.model.is_anisotropic(&self.model.parts[element.part()?.row()]);
        matters.then(|| self.model.material_axes(element))
    }

    /// The frame that alone gives the axes of a run's material or spring, if the format has its kind.
    pub(super) fn material_frame(&self, run: usize) -> Option<usize> {
        let element = self.element(run.into());
        let Orientation::Frame(frame) = self.model.orientation(element)? else {
            return None;
        };
        let matters = self.runs[run].family == Family::Spring || self.material_axes(element).is_some();
        let is_turned = element.detail().is_some_and(|detail| detail.angle != 0.0);
        (matters && !is_turned && self.can_write(&self.frames[frame.row()])).then_some(frame.row())
    }
}
