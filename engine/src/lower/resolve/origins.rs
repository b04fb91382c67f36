//! Where each node and element is defined.

use super::placement::Affine;
use crate::lower::draft::column::Column;
use ferule_model::{ElementIndex, FrameIndex, Model, NodeIndex, Vector};
use ferule_source::Position;

/// How the coordinates in a file became global ones.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Mapping {
    Frame(FrameIndex),
    Placed(Affine),
}

impl Mapping {
    pub fn to_global(self, model: &Model, point: Vector) -> Vector {
        match self {
            Self::Frame(frame) => model.frames[frame.row()].to_global(point),
            Self::Placed(Affine::IDENTITY) => point,
            Self::Placed(placement) => placement.point(point),
        }
    }
}

/// The position of each node's and each element's definition.
#[derive(Clone, Debug, Default)]
pub struct Origins {
    pub(super) nodes: Column,
    pub(super) elements: Column,
    /// Each mapping, with the first node that it applies to.
    pub(super) mappings: Vec<(u32, Mapping)>,
    /// The records that only repeat a node.
    pub(crate) repeats: Vec<(Position, NodeIndex)>,
    /// What moved some nodes after that.
    pub(super) moves: foldhash::HashMap<NodeIndex, Affine>,
    /// The rows of elements that are mirrored, with the places in their files from which they have their nodes.
    pub(crate) mirrored: Vec<(std::ops::Range<usize>, &'static [u8])>,
}

impl Origins {
    /// Where a node is defined; nowhere if that is not known.
    pub fn node(&self, node: NodeIndex) -> Position {
        position(&self.nodes, node.row())
    }

    /// Where an element is defined; nowhere if that is not known.
    pub fn element(&self, element: ElementIndex) -> Position {
        position(&self.elements, element.row())
    }

    /// Where a node must be placed for its moves to take it to a position.
    #[inline]
    pub(crate) fn before_moves(&self, node: NodeIndex, global: Vector) -> Vector {
        self.moves.get(&node).map_or(global, |moved| moved.source(global))
    }

    /// The coordinates that would put a node at a global position, in the terms of its file.
    #[inline]
    pub(crate) fn as_written(&self, model: &Model, node: NodeIndex, global: Vector) -> Vector {
        let global = self.before_moves(node, global);
        match self.mappings[self.mappings.partition_point(|(first, _)| *first <= node.0) - 1].1 {
            Mapping::Frame(frame) => model.frames[frame.row()].to_local(global),
            Mapping::Placed(Affine::IDENTITY) => global,
            Mapping::Placed(placement) => placement.source(global),
        }
    }
}

fn position(column: &Column, row: usize) -> Position {
    if row < column.len() { Position(column.get(row)) } else { Position::default() }
}
