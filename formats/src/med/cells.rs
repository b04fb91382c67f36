//! MED's names and node orders for each shape.

use ferule_model::Shape;

/// How MED stores one shape.
pub(super) struct CellType {
    pub shape: Shape,
    /// The name of its folder.
    pub name: &'static str,
    /// For each of MED's nodes, its place in VTK's order.
    pub order: &'static [usize],
}

/// In the order in which MED counts cells that have no numbers of their own.
///
/// MED winds the base of every solid clockwise as seen from the rest of it, which VTK does for
/// wedges only.
pub(super) const CELL_TYPES: [CellType; 17] = {
    const fn cell(shape: Shape, name: &'static str, order: &'static [usize]) -> CellType {
        CellType { shape, name, order }
    }
    [
        cell(Shape::Vertex, "PO1", &[0]),
        cell(Shape::Line2, "SE2", &[0, 1]),
        cell(Shape::Line3, "SE3", &[0, 1, 2]),
        cell(Shape::Tri3, "TR3", &[0, 1, 2]),
        cell(Shape::Quad4, "QU4", &[0, 1, 2, 3]),
        cell(Shape::Tri6, "TR6", &[0, 1, 2, 3, 4, 5]),
        cell(Shape::Quad8, "QU8", &[0, 1, 2, 3, 4, 5, 6, 7]),
        cell(Shape::Quad9, "QU9", &[0, 1, 2, 3, 4, 5, 6, 7, 8]),
        cell(Shape::Tet4, "TE4", &[0, 2, 1, 3]),
        cell(Shape::Pyramid5, "PY5", &[0, 3, 2, 1, 4]),
        cell(Shape::Wedge6, "PE6", &[0, 1, 2, 3, 4, 5]),
        cell(Shape::Hex8, "HE8", &[0, 3, 2, 1, 4, 7, 6, 5]),
        cell(Shape::Tet10, "T10", &[0, 2, 1, 3, 6, 5, 4, 7, 9, 8]),
        cell(Shape::Pyramid13, "P13", &[0, 3, 2, 1, 4, 8, 7, 6, 5, 9, 12, 11, 10]),
        cell(Shape::Wedge15, "P15", &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]),
        cell(Shape::Hex20, "H20", &[0, 3, 2, 1, 4, 7, 6, 5, 11, 10, 9, 8, 15, 14, 13, 12, 16, 19, 18, 17]),
        cell(
            Shape::Hex27,
            "H27",
            &[
                0, 3, 2, 1, 4, 7, 6, 5, 11, 10, 9, 8, 15, 14, 13, 12, 16, 19, 18, 17, 24, 20, 23, 21, 22, 25,
                26,
            ],
        ),
    ]
};

impl CellType {
    /// MED's number for the shape.
    pub fn code(&self) -> usize {
        100 * self.shape.dimension() + self.shape.node_count()
    }
}
