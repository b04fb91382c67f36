//! The axes of elements and of their materials, as [`Orientation`] defines them.

use crate::vector::{add, cross, dot, norm, scale, sub, unit};
use crate::*;

const X: Vector = [1.0, 0.0, 0.0];
const Z: Vector = [0.0, 0.0, 1.0];

/// The direction of the part of `vector` at right angles to the unit vector `axis`.
fn across(axis: Vector, vector: Vector) -> Option<Vector> {
    let rest = sub(vector, scale(axis, dot(axis, vector)));
    unit(rest).filter(|_| norm(rest) > 1e-6 * norm(vector))
}

/// Global Z, or global X for a vertical `x`.
fn upward(x: Vector) -> Vector {
    if across(x, Z).is_some() { Z } else { X }
}

fn axes_about(x: Vector, toward_z: Vector) -> [Vector; 3] {
    let y = unit(cross(toward_z, x)).unwrap_or_default();
    [x, y, cross(x, y)]
}

impl Model {
    /// An element's own orientation, or else that of its part.
    pub fn orientation(&self, element: Element<'_>) -> Option<Orientation> {
        let own = element.detail().and_then(|detail| detail.orientation);
        own.or_else(|| self.parts[element.part()?.row()].orientation)
    }

    /// The x, y and z of a line element between its first two nodes, as [`Orientation`] defines them. A beam or truss
    /// with offsets runs between their ends.
    pub fn member_axes(&self, element: Element<'_>) -> [Vector; 3] {
        let detail = element.detail().filter(|_| element.block.formulation.family != Family::Spring);
        let arm =
            |corner: usize| detail.and_then(|detail| detail.offsets.get(corner).copied()).unwrap_or_default();
        let [first, second] = [0, 1].map(|corner| add(self.corner(element, corner), arm(corner)));
        let x = unit(sub(second, first)).unwrap_or(X);
        let toward_z = match self.orientation(element) {
            Some(Orientation::Y(y)) => cross(x, y),
            Some(Orientation::Z(z)) => z,
            Some(Orientation::Frame(frame)) => {
                let [_, y, z] = self.frames[frame.row()].axes_at(scale(add(first, second), 0.5));
                across(x, y).map_or(z, |y| cross(x, y))
            }
            _ => upward(x),
        };
        axes_about(x, toward_z)
    }

    /// The x, y and z of a continuum's material at its centre, or of a spring at its first node.
    /// A surface's z is its normal.
    pub fn material_axes(&self, element: Element<'_>) -> [Vector; 3] {
        if element.block.shape.dimension() == 2 {
            return self.surface_axes(element);
        }
        match self.orientation(element) {
            None => Frame::default().axes,
            Some(Orientation::Frame(frame)) => {
                let is_spring = element.block.formulation.family == Family::Spring;
                let at = if is_spring { self.corner(element, 0) } else { self.centre(element) };
                self.frames[frame.row()].axes_at(at)
            }
            Some(Orientation::X(x)) => {
                let x = unit(x).unwrap_or(X);
                axes_about(x, upward(x))
            }
            Some(_) => self.member_axes(element),
        }
    }

    /// Whether a part's answer depends on the [axes of its material](Self::material_axes).
    pub fn is_anisotropic(&self, part: &Part) -> bool {
        self.materials_of(part).any(|material| {
            matches!(material.elasticity, Some(Elasticity::Orthotropic { .. }))
                || material.expansion != [material.expansion[0]; 3]
        })
    }

    fn surface_axes(&self, element: Element<'_>) -> [Vector; 3] {
        let [a, b, c, d] = std::array::from_fn(|corner| self.corner(element, corner));
        let normal = unit(cross(sub(c, a), sub(d, b))).unwrap_or(Z);
        let unless_upright = |x: Vector, otherwise: Vector| {
            if norm(cross(x, normal)) > 0.1f64.to_radians().sin() * norm(x) { x } else { otherwise }
        };
        let toward = match self.orientation(element) {
            Some(Orientation::X(x)) => unless_upright(x, Z),
            Some(Orientation::Frame(frame)) => {
                let [x, _, z] = self.frames[frame.row()].axes_at(self.centre(element));
                unless_upright(x, z)
            }
            None if element.block.formulation.family.is_plane_continuum() => X,
            _ => sub(b, a),
        };
        let x = across(normal, toward).or(across(normal, X)).unwrap_or(Z);
        let (sin, cos) = element.detail().map_or(0.0, |detail| detail.angle).to_radians().sin_cos();
        let x = add(scale(x, cos), scale(cross(normal, x), sin));
        [x, cross(normal, x), normal]
    }

    /// Past the last corner, the first ones come again.
    fn corner(&self, element: Element<'_>, corner: usize) -> Vector {
        self.nodes.xyz[element.nodes()[corner % element.block.shape.linear().node_count()].row()]
    }

    /// The mean of the corners.
    pub(crate) fn centre(&self, element: Element<'_>) -> Vector {
        let count = element.block.shape.linear().node_count();
        scale((0..count).map(|corner| self.corner(element, corner)).fold([0.0; 3], add), 1.0 / count as f64)
    }
}
