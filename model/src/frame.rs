//! Local coordinate systems.

use crate::vector::{add, combine, cross, dot, norm, scale, sub, unit};
use crate::{Label, Vector};
use serde::{Deserialize, Serialize};

/// The coordinates that a frame uses. Angles are degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FrameKind {
    /// x, y, z.
    #[default]
    Rectangular,
    /// Radius, angle about z from x, and z.
    Cylindrical,
    /// Radius, angle from z, and angle about z from x.
    Spherical,
}

/// A right-handed coordinate system, given in global terms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Frame {
    /// What the file calls it.
    pub label: Label,
    /// Its coordinates.
    pub kind: FrameKind,
    /// Its origin.
    pub origin: Vector,
    /// Its x, y and z, as unit vectors.
    pub axes: [Vector; 3],
    /// For a material that does not follow the coordinates, its axes in terms of their directions.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turn: Option<[Vector; 3]>,
}

/// The global frame.
impl Default for Frame {
    fn default() -> Self {
        Self {
            label: Label::default(),
            kind: FrameKind::Rectangular,
            origin: [0.0; 3],
            axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
            turn: None,
        }
    }
}

impl Frame {
    /// The global position of a point given in this frame's coordinates.
    pub fn to_global(&self, [a, b, c]: Vector) -> Vector {
        let (sin, cos) = b.to_radians().sin_cos();
        let local = match self.kind {
            FrameKind::Rectangular => [a, b, c],
            FrameKind::Cylindrical => [a * cos, a * sin, c],
            FrameKind::Spherical => {
                let (sin_c, cos_c) = c.to_radians().sin_cos();
                [a * sin * cos_c, a * sin * sin_c, a * cos]
            }
        };
        add(self.origin, combine(&self.axes, local))
    }

    /// This frame's coordinates of a global position.
    pub fn to_local(&self, point: Vector) -> Vector {
        let [x, y, z] = self.axes.map(|axis| dot(axis, sub(point, self.origin)));
        let around = y.atan2(x).to_degrees();
        match self.kind {
            FrameKind::Rectangular => [x, y, z],
            FrameKind::Cylindrical => [x.hypot(y), around, z],
            FrameKind::Spherical => [norm([x, y, z]), x.hypot(y).atan2(z).to_degrees(), around],
        }
    }

    /// The directions in which the three coordinates grow at a global position, after any
    /// [turn](Self::turn). On the z axis, the angle about it counts as zero.
    pub fn axes_at(&self, point: Vector) -> [Vector; 3] {
        let [x, y, z] = self.axes;
        let arm = sub(point, self.origin);
        let across = add(scale(x, dot(arm, x)), scale(y, dot(arm, y)));
        let outward = unit(across).filter(|_| norm(across) > 1e-12 * norm(arm)).unwrap_or(x);
        let around = cross(z, outward);
        let growing = match self.kind {
            FrameKind::Rectangular => self.axes,
            FrameKind::Cylindrical => [outward, around, z],
            FrameKind::Spherical => {
                let radial = unit(arm).unwrap_or(z);
                [radial, cross(around, radial), around]
            }
        };
        self.turn.map_or(growing, |turn| turn.map(|axis| combine(&growing, axis)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spherical_coordinates_measure_the_first_angle_from_z() {
        let frame = Frame { kind: FrameKind::Spherical, origin: [1.0, 0.0, 0.0], ..Frame::default() };
        let point = frame.to_global([2.0, 90.0, 90.0]);
        assert!(norm(sub(point, [1.0, 2.0, 0.0])) < 1e-14);
        assert!(norm(sub(frame.to_local(point), [2.0, 90.0, 90.0])) < 1e-12);
        assert!(norm(sub(frame.axes_at(point)[1], [0.0, 0.0, -1.0])) < 1e-14);
    }
}
