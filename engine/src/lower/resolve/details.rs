//! Orientations, offsets and the rest of what single elements say.

use super::frames::axes;
use super::waves::in_waves;
use super::{Item, Placed, Resolver};
use crate::lower::draft::runs::{ElementRun, Key};
use crate::schema::{Attr, Kind};
use ferule_model::vector::{add, combine, cross, scale, sub, unit};
use ferule_model::*;
use std::collections::BTreeMap;

impl<'a> Resolver<'a> {
    pub(super) fn orientation(&self, item: Item<'_>) -> Option<Orientation> {
        let kinds = [Orientation::X, Orientation::Y, Orientation::Z];
        let given = [Attr::XAxis, Attr::YAxis, Attr::ZAxis]
            .into_iter()
            .zip(kinds)
            .find(|(name, _)| item.get(*name).is_true());
        let by_vector = given.and_then(|(name, kind)| self.placed_vector(item, name).map(kind));
        self.frame_reference(item).map(Orientation::Frame).or(by_vector)
    }

    /// The vector of the direction or offset record in this row.
    pub(super) fn vector_record(&self, kind: Kind, row: usize) -> Vector {
        self.placed_vector(self.items[kind as usize][row], Attr::Xyz).unwrap_or_default()
    }

    pub(super) fn details(&mut self) {
        let runs = Vec::from_iter(self.element_runs.iter().filter(|placed| placed.run.details.len() > 0));
        let place = |placed: &Placed<'_, ElementRun>| self.block_and_row(ElementIndex(placed.first));
        let mut counts = vec![0; self.model.blocks.len()];
        runs.iter().for_each(|placed| counts[place(placed).0] += placed.run.details.len());
        let mut all = Vec::from_iter(counts.into_iter().map(Vec::with_capacity));
        in_waves(
            &runs,
            |placed| placed.run.details.len(),
            |placed| self.details_of(placed, place(placed)),
            |placed, details| all[place(placed).0].extend(details),
        );
        // A map that is made at once has full nodes, and so takes half the room of one that grows.
        let blocks = self.model.blocks.iter_mut().zip(all);
        blocks.for_each(|(block, details)| block.details = BTreeMap::from_iter(details));
    }

    /// Each with its row in the block, given that block and the row of the run's first element.
    fn details_of(
        &self,
        placed: &Placed<'_, ElementRun>,
        (block, first): (usize, usize),
    ) -> Vec<(u32, ElementDetail)> {
        let (&Placed { run, scope, .. }, block) = (placed, &self.model.blocks[block]);
        let (shape, is_mirrored) =
            (block.shape.linear(), self.placement(run.header.context, scope).reflects());
        let (mut rows, mut details) = (run.detailed.iter(), Vec::with_capacity(run.detailed.len()));
        run.details.for_each(|record| {
            let (item, row) = (Item { record, scope }, first + rows.next().map_or(0, |&row| row as usize));
            let detail = self.detail(item, shape, &block.element(row).nodes()[..shape.node_count()]);
            if detail != ElementDetail::default() {
                if is_mirrored {
                    self.not_understood(
                        item,
                        "a mirrored element with axes, offsets or a thickness of its own",
                    );
                }
                details.push((row as u32, detail));
            }
        });
        details
    }

    fn detail(&self, item: Item<'_>, shape: Shape, corners: &[NodeIndex]) -> ElementDetail {
        let mut detail = ElementDetail::default();
        detail.orientation = self.element_orientation(item, shape, corners[0]);
        detail.offsets = self.offsets(item, corners, detail.orientation);
        for (end, value) in item.record.get(Attr::Releases).items().iter().take(2).enumerate() {
            detail.releases[end] = self.freedoms(item, Attr::Releases, value);
        }
        if item.get(Attr::Thickness).is_true() {
            let given: [f64; 9] = self.array(item, Attr::Thickness);
            let fallback = || self.section_thickness(item).unwrap_or(given.into_iter().fold(0.0, f64::max));
            let unit = if item.get(Attr::ThicknessShares).is_true() { fallback() } else { 1.0 };
            let at = |&own: &f64| if own == 0.0 { fallback() } else { own * unit };
            detail.thickness = given[..corners.len()].iter().map(at).collect();
        }
        detail.angle = self.number(item, Attr::Angle).unwrap_or(0.0);
        if item.has(Attr::Inertia) {
            let frame = self.reference(item, Attr::OffsetFrame, Kind::Frame);
            detail.inertia = self
                .inertia(item, frame.map(|row| self.model.frames[row].axes_at(self.position(corners[0]))));
        }
        detail
    }

    fn section_thickness(&self, item: Item<'_>) -> Option<f64> {
        let section = self.model.parts[self.find(Kind::Part, item.scope, item.get(Attr::Part))?].section?;
        if let SectionKind::Plate(plate) = &self.model.sections[section.row()].kind {
            Some(plate.thickness)
        } else {
            None
        }
    }

    fn in_node_axes(&self, node: NodeIndex, vector: Vector) -> Vector {
        self.model.node_axes(node).map_or(vector, |axes| combine(&axes, vector))
    }

    fn element_orientation(&self, item: Item<'_>, shape: Shape, first: NodeIndex) -> Option<Orientation> {
        if let Some(row) = self.reference(item, Attr::Direction, Kind::Direction) {
            let vector = self.vector_record(Kind::Direction, row);
            return Some(match self.word(self.items[Kind::Direction as usize][row], Attr::Axis) {
                _ if shape.dimension() == 2 => Orientation::X(vector),
                Some("y") => Orientation::Y(vector),
                _ => Orientation::Z(vector),
            });
        }
        if item.get(Attr::YNode).is_true() {
            let node = self.node(item, Attr::YNode)?;
            return Some(Orientation::Y(sub(self.position(node), self.position(first))));
        }
        Some(match self.orientation(item)? {
            Orientation::Y(vector) if item.get(Attr::NodeAxes).is_true() => {
                Orientation::Y(self.in_node_axes(first, vector))
            }
            Orientation::Z(vector) if item.get(Attr::NodeAxes).is_true() => {
                Orientation::Z(self.in_node_axes(first, vector))
            }
            other => other,
        })
    }

    fn offsets(
        &self,
        item: Item<'_>,
        corners: &[NodeIndex],
        orientation: Option<Orientation>,
    ) -> Vec<Vector> {
        if ![Attr::Offsets, Attr::OffsetAxes, Attr::Arms, Attr::NormalOffset]
            .into_iter()
            .any(|name| item.get(name).is_true())
        {
            return Vec::new();
        }
        let point = |corner: usize| self.position(corners[corner.min(corners.len() - 1)]);
        let normal = || match corners.len() {
            3 => cross(sub(point(1), point(0)), sub(point(2), point(0))),
            _ => cross(sub(point(2), point(0)), sub(point(3), point(1))),
        };
        let lift =
            self.number(item, Attr::NormalOffset).and_then(|height| Some(scale(unit(normal())?, height)));
        let along = Some(sub(point(1), point(0)));
        let own_axes = || match orientation {
            Some(Orientation::Y(vector)) => axes(0, along, 1, Some(vector)),
            Some(Orientation::Z(vector)) => axes(0, along, 2, Some(vector)),
            _ => None,
        };
        let numbers: [f64; 24] = self.array(item, Attr::Offsets);
        let frame = self.reference(item, Attr::OffsetFrame, Kind::Frame).map(|row| &self.model.frames[row]);
        let mut offsets = Vec::with_capacity(corners.len());
        for (corner, &node) in corners.iter().enumerate() {
            let given = std::array::from_fn(|k| numbers.get(3 * corner + k).copied().unwrap_or(0.0));
            let in_axes = item.record.get(Attr::OffsetAxes).items();
            let mut offset = match in_axes.get(corner).or(in_axes.last()).and_then(|axes| axes.text()) {
                _ if let Some(frame) = frame => combine(&frame.axes_at(point(corner)), given),
                Some("point") => sub(self.placement(item.context, item.scope).point(given), point(corner)),
                _ if given == [0.0; 3] => given,
                Some("node") => self.in_node_axes(node, given),
                Some("element") if let Some(axes) = own_axes() => combine(&axes, given),
                Some("element") => {
                    self.fault(
                        item,
                        Attr::Offsets,
                        "offsets in an element's axes need its orientation".to_owned(),
                    );
                    given
                }
                _ => self.placement(item.context, item.scope).vector(given),
            };
            let arm =
                item.record.get(Attr::Arms).items().get(corner).filter(|arm| Key::optional(arm) != Key::None);
            if let Some(row) = arm.and_then(|arm| self.look_up(item, Attr::Arms, Kind::Offset, arm)) {
                offset = add(offset, self.vector_record(Kind::Offset, row));
            }
            offsets.push(add(offset, lift.unwrap_or_default()));
        }
        if offsets.iter().all(|offset| *offset == [0.0; 3]) { Vec::new() } else { offsets }
    }
}
