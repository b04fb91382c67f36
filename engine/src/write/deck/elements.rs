//! Elements in runs that differ only by their ids and nodes, and the axes of their materials.

use super::{Deck, Row, keys};
use crate::draft::spelling::Spelling;
use crate::value::Value;
use ferule_model::vector::{add, cross, dot, scale, sub, unit};
use ferule_model::*;
use std::sync::Arc;

pub(crate) struct Run {
    pub block: usize,
    /// Its first row in the block, and the index of that element in the model.
    pub start: usize,
    pub first: usize,
    pub len: usize,
    pub family: Family,
    /// The block's shape, or one with fewer nodes where the format lacks that.
    pub shape: Shape,
    /// A row of the deck's parts.
    pub part: usize,
    /// The space in which its ids differ.
    pub space: Value,
    /// How its nodes are listed, once a step has taken it.
    pub spelling: Option<Arc<Spelling>>,
}

impl<'m> Deck<'m> {
    /// An element of unknown theory, or a marker in a bare mesh, is written as what its shape suggests.
    fn family_of(&self, block: &Block) -> Family {
        let usual = [Family::Marker, Family::Beam, Family::Shell, Family::Solid][block.shape.dimension()];
        match block.formulation.family {
            Family::Unspecified => usual,
            Family::Marker if self.model.materials.is_empty() => usual,
            family if !self.capacity.in_space.contains(&family) => family,
            Family::PlaneTruss => Family::Truss,
            Family::PlaneBeam => Family::Beam,
            _ => Family::Membrane,
        }
    }

    pub(super) fn arrange_runs(&mut self, are_single: bool) {
        let directed: Vec<bool> = self.model.parts.iter().map(|part| self.is_directed(part)).collect();
        let mut first = 0;
        for (index, block) in self.model.blocks.iter().enumerate() {
            let (family, from) = (self.family_of(block), self.runs.len());
            let all_differ =
                are_single || matches!(family, Family::Beam | Family::PlaneBeam | Family::Spring);
            // The axes of a surface's material depend on its plane, and those of a round frame on the place.
            let is_uniform = |part: &Part| match part.orientation {
                _ if block.shape.dimension() == 2 => false,
                Some(Orientation::Frame(frame)) => {
                    self.model.frames[frame.row()].kind == FrameKind::Rectangular
                }
                _ => true,
            };
            let mut is_open = false;
            for (row, part) in block.part.iter().enumerate() {
                let differs = all_differ
                    || part.is_some_and(|part| {
                        directed[part.row()] && !is_uniform(&self.model.parts[part.row()])
                    })
                    || block.details.contains_key(&(row as u32));
                match self.runs.last_mut() {
                    Some(run) if is_open && !differs && block.part[run.start] == *part => run.len += 1,
                    _ => self.runs.push(Run {
                        block: index,
                        start: row,
                        first: first + row,
                        len: 1,
                        family,
                        shape: block.shape,
                        part: 0,
                        space: Value::Blank,
                        spelling: None,
                    }),
                }
                is_open = !differs;
            }
            self.runs[from..].sort_by_key(|run| block.part[run.start]);
            first += block.len();
        }
        self.run_order = (0..self.runs.len()).collect();
        self.run_order.sort_by_key(|&run| self.runs[run].first);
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
            (run.shape, run.spelling) = (lower, None);
        }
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

    pub fn run_of(&self, element: ElementIndex) -> usize {
        self.run_order[self.run_order.partition_point(|&run| self.runs[run].first <= element.row()) - 1]
    }

    pub fn row_of(&self, element: ElementIndex) -> Row {
        let index = self.run_of(element);
        Row { index, member: element.row() - self.runs[index].first }
    }

    pub fn is_written(&self, element: ElementIndex) -> bool {
        self.runs[self.run_of(element)].spelling.is_some()
    }

    /// Whether a part's answer depends on the axes of its material.
    fn is_directed(&self, part: &Part) -> bool {
        let has_axes = |index: MaterialIndex| {
            let material = &self.model.materials[index.row()];
            matches!(material.elasticity, Some(Elasticity::Orthotropic { .. }))
                || material.expansion != [material.expansion[0]; 3]
        };
        match part.section.map(|section| &self.model.sections[section.row()].kind) {
            Some(SectionKind::Laminate(laminate)) => laminate.plies.iter().any(|ply| has_axes(ply.material)),
            Some(SectionKind::Plate(plate)) => [part.material, plate.bending_material, plate.shear_material]
                .into_iter()
                .flatten()
                .any(has_axes),
            _ => part.material.is_some_and(has_axes),
        }
    }

    pub fn orientation(&self, element: Element<'_>) -> Option<Orientation> {
        let own = element.detail().and_then(|detail| detail.orientation);
        own.or_else(|| self.model.parts[element.part()?.row()].orientation)
    }

    pub fn corners(&self, element: Element<'_>) -> Vec<Vector> {
        let count = element.block.shape.linear().node_count();
        element.nodes()[..count].iter().map(|node| self.model.nodes.xyz[node.row()]).collect()
    }

    pub fn normal(&self, element: Element<'_>) -> Vector {
        let at = self.corners(element);
        unit(cross(sub(at[2], at[0]), sub(at[3 % at.len()], at[1]))).unwrap_or([0.0, 0.0, 1.0])
    }

    /// The axes of a line element, or of a spring, which without an orientation has the global ones.
    pub fn member_axes(&self, element: Element<'_>) -> [Vector; 3] {
        let axes = self.model.member_axes(element);
        match (element.block.formulation.family, self.orientation(element)) {
            (Family::PlaneBeam, _) => [axes[0], cross([0.0, 0.0, 1.0], axes[0]), [0.0, 0.0, 1.0]],
            (Family::Spring, Some(Orientation::Frame(frame))) => self.axes_at(element, frame),
            (Family::Spring, None | Some(Orientation::X([1.0, 0.0, 0.0]))) => Frame::default().axes,
            _ => axes,
        }
    }

    fn axes_at(&self, element: Element<'_>, frame: FrameIndex) -> [Vector; 3] {
        let corners = self.corners(element);
        let centre = scale(corners.iter().copied().fold([0.0; 3], add), 1.0 / corners.len() as f64);
        self.model.frames[frame.row()].axes_at(centre)
    }

    /// The first two axes of an element's material at its centre, where they matter.
    pub fn material_axes(&self, element: Element<'_>) -> Option<[Vector; 2]> {
        let dimension = element.block.shape.dimension();
        if dimension < 2 || !self.is_directed(&self.model.parts[element.part()?.row()]) {
            return None;
        }
        let is_sheet =
            matches!(element.block.formulation.family, Family::Shell | Family::Membrane | Family::ShearPanel);
        let (corners, global) = (self.corners(element), Frame::default().axes);
        let [x, y, _] = match self.orientation(element) {
            Some(Orientation::Frame(frame)) => self.axes_at(element, frame),
            Some(Orientation::X(x)) if dimension == 2 => [x; 3],
            _ if is_sheet => [sub(corners[1], corners[0]); 3],
            _ => global,
        };
        if dimension == 3 {
            return Some([x, y]);
        }
        let normal = self.normal(element);
        let is_upright = unit(x).is_none_or(|x| dot(x, normal).abs() > 0.1f64.to_radians().cos());
        let toward = if is_upright { global[2] } else { x };
        let x = unit(sub(toward, scale(normal, dot(toward, normal))))?;
        let (sin, cos) = element.detail().map_or(0.0, |detail| detail.angle).to_radians().sin_cos();
        let x = add(scale(x, cos), scale(cross(normal, x), sin));
        Some([x, cross(normal, x)])
    }

    /// The frame that alone gives the axes of a run's material or spring, if the format has its kind.
    pub(super) fn material_frame(&self, run: usize) -> Option<usize> {
        let element = self.element(run.into());
        let Orientation::Frame(frame) = self.orientation(element)? else { return None };
        let matters = self.runs[run].family == Family::Spring || self.material_axes(element).is_some();
        let is_turned = element.detail().is_some_and(|detail| detail.angle != 0.0);
        (matters && !is_turned && self.can_write(&self.frames[frame.row()])).then_some(frame.row())
    }
}
