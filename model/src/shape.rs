//! Element shapes, with their nodes in VTK's order.

use serde::{Deserialize, Serialize};
use std::fmt;

/// The geometry of an element.
///
/// Seen from the rest of the solid, the base (0, 1, 2[, 3]) of a tetrahedron, pyramid or
/// hexahedron runs anticlockwise. A wedge's base (0, 1, 2) runs clockwise, as VTK 8 documents it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)]
pub enum Shape {
    Vertex,
    Line2,
    Line3,
    Tri3,
    Tri6,
    Quad4,
    Quad8,
    Quad9,
    Tet4,
    Tet10,
    Pyramid5,
    Pyramid13,
    Wedge6,
    Wedge15,
    Hex8,
    Hex20,
    Hex27,
}

/// A face or an edge of an element, by its place in [`Shape::faces`] or [`Shape::edges`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    /// A face of a solid, or (0) a surface element itself.
    Face(u8),
    /// An edge, or (0) a line element itself.
    Edge(u8),
}

impl Shape {
    /// Every shape.
    pub const ALL: [Self; 17] = {
        use Shape::*;
        [
            Vertex, Line2, Line3, Tri3, Tri6, Quad4, Quad8, Quad9, Tet4, Tet10, Pyramid5, Pyramid13, Wedge6,
            Wedge15, Hex8, Hex20, Hex27,
        ]
    };

    /// The name used in JSON and in rule files, such as `hex8`.
    pub fn name(self) -> &'static str {
        [
            "vertex",
            "line2",
            "line3",
            "tri3",
            "tri6",
            "quad4",
            "quad8",
            "quad9",
            "tet4",
            "tet10",
            "pyramid5",
            "pyramid13",
            "wedge6",
            "wedge15",
            "hex8",
            "hex20",
            "hex27",
        ][self as usize]
    }

    /// The shape with this [name](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|shape| shape.name() == name)
    }

    /// The number of nodes.
    #[inline]
    pub fn node_count(self) -> usize {
        [1, 2, 3, 3, 6, 4, 8, 9, 4, 10, 5, 13, 6, 15, 8, 20, 27][self as usize]
    }

    /// 0 for a point, up to 3 for a solid.
    #[inline]
    pub fn dimension(self) -> usize {
        match self.linear() {
            Self::Vertex => 0,
            Self::Line2 => 1,
            Self::Tri3 | Self::Quad4 => 2,
            _ => 3,
        }
    }

    /// The shape that has only the corners, which come first among the nodes.
    #[inline]
    pub fn linear(self) -> Self {
        match self {
            Self::Line3 => Self::Line2,
            Self::Tri6 => Self::Tri3,
            Self::Quad8 | Self::Quad9 => Self::Quad4,
            Self::Tet10 => Self::Tet4,
            Self::Pyramid13 => Self::Pyramid5,
            Self::Wedge15 => Self::Wedge6,
            Self::Hex20 | Self::Hex27 => Self::Hex8,
            linear => linear,
        }
    }

    /// The corners at the ends of each edge. In a quadratic shape, the middle of edge `k` is the
    /// `k`th node after the corners.
    pub fn edges(self) -> &'static [[u8; 2]] {
        match self.linear() {
            Self::Line2 => &[[0, 1]],
            Self::Tri3 => &[[0, 1], [1, 2], [2, 0]],
            Self::Quad4 => &[[0, 1], [1, 2], [2, 3], [3, 0]],
            Self::Tet4 => &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
            Self::Pyramid5 => &[[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4]],
            Self::Wedge6 => &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
            Self::Hex8 => &[
                [0, 1],
                [1, 2],
                [2, 3],
                [3, 0],
                [4, 5],
                [5, 6],
                [6, 7],
                [7, 4],
                [0, 4],
                [1, 5],
                [2, 6],
                [3, 7],
            ],
            _ => &[],
        }
    }

    /// The corners of each face, anticlockwise seen from outside. A surface is its own one face.
    pub fn faces(self) -> &'static [&'static [u8]] {
        match self.linear() {
            Self::Tri3 => &[&[0, 1, 2]],
            Self::Quad4 => &[&[0, 1, 2, 3]],
            Self::Tet4 => &[&[0, 1, 3], &[1, 2, 3], &[2, 0, 3], &[0, 2, 1]],
            Self::Pyramid5 => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            Self::Wedge6 => &[&[0, 1, 2], &[3, 5, 4], &[0, 3, 4, 1], &[1, 4, 5, 2], &[2, 5, 3, 0]],
            Self::Hex8 => {
                &[&[0, 4, 7, 3], &[1, 2, 6, 5], &[0, 1, 5, 4], &[3, 7, 6, 2], &[0, 3, 2, 1], &[4, 5, 6, 7]]
            }
            _ => &[],
        }
    }

    /// Lists the nodes of a surface the other way round, from the same first corner.
    pub fn turn_over<T>(self, nodes: &mut [T]) {
        let (count, corners) = (self.node_count(), self.linear().node_count());
        nodes[1..corners].reverse();
        nodes[corners..count.min(2 * corners)].reverse();
    }

    /// The corners of a side, or `None` if the shape has no such side.
    pub fn corners(self, side: Side) -> Option<&'static [u8]> {
        match side {
            Side::Face(face) => self.faces().get(usize::from(face)).copied(),
            Side::Edge(edge) => self.edges().get(usize::from(edge)).map(|ends| &ends[..]),
        }
    }

    /// The shape of a side, and all its nodes as places among this shape's.
    pub fn side(self, side: Side) -> Option<(Shape, Vec<u8>)> {
        let corners = self.corners(side)?;
        let mut nodes = corners.to_vec();
        if self != self.linear() {
            let edge_count = if corners.len() == 2 { 1 } else { corners.len() };
            for k in 0..edge_count {
                let (a, b) = (corners[k], corners[(k + 1) % corners.len()]);
                let edge = self.edges().iter().position(|&ends| ends == [a, b] || ends == [b, a])?;
                nodes.push((self.linear().node_count() + edge) as u8);
            }
        }
        match (self, side) {
            (Self::Quad9, Side::Face(_)) => nodes.push(8),
            (Self::Hex27, Side::Face(face)) => nodes.push(20 + face),
            _ => {}
        }
        let dimension = corners.len().min(3) - 1;
        let shape =
            Self::ALL.into_iter().find(|s| s.dimension() == dimension && s.node_count() == nodes.len())?;
        Some((shape, nodes))
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faces_close_each_solid_with_every_edge_run_once_each_way() {
        for shape in Shape::ALL.into_iter().filter(|shape| shape.dimension() == 3) {
            let mut runs: Vec<_> = shape
                .faces()
                .iter()
                .flat_map(|f| (0..f.len()).map(|k| [f[k], f[(k + 1) % f.len()]]))
                .collect();
            let mut expected: Vec<_> = shape.edges().iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
            runs.sort();
            expected.sort();
            assert_eq!(runs, expected, "{shape}");
        }
    }

    #[test]
    fn a_quadratic_face_lists_its_corners_then_its_middles() {
        assert_eq!(Shape::Hex20.side(Side::Face(5)), Some((Shape::Quad8, vec![4, 5, 6, 7, 12, 13, 14, 15])));
        assert_eq!(Shape::Tri6.side(Side::Edge(2)), Some((Shape::Line3, vec![2, 0, 5])));
    }
}
