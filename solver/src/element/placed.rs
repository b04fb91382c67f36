//! An element's place in the model: its corners, its axes and its offsets.

use crate::error::Flaw;
use ferule_model::vector::{add, cross, dot, norm, scale, sub, unit};
use ferule_model::{Element, ElementIndex, Family, Integration, Model, Orientation, Shape, Vector};

pub(crate) const GLOBAL_AXES: [Vector; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// An element with the positions of its nodes.
pub(crate) struct Placed<'a> {
    pub model: &'a Model,
    pub index: ElementIndex,
    pub element: Element<'a>,
    pub xyz: Vec<Vector>,
}

impl<'a> Placed<'a> {
    pub fn new(model: &'a Model, index: ElementIndex, element: Element<'a>) -> Self {
        let xyz = element.nodes().iter().map(|node| model.nodes.xyz[node.row()]).collect();
        Self { model, index, element, xyz }
    }

    pub fn shape(&self) -> Shape {
        self.element.block.shape
    }

    pub fn family(&self) -> Family {
        self.element.block.formulation.family
    }

    pub fn integration(&self) -> Integration {
        self.element.block.formulation.integration
    }

    /// The distance from the first node to the farthest.
    pub fn size(&self) -> f64 {
        self.xyz.iter().map(|&node| norm(sub(node, self.xyz[0]))).fold(0.0, f64::max)
    }

    pub fn orientation(&self) -> Option<Orientation> {
        let of_part = || self.model.parts[self.element.part()?.row()].orientation;
        self.element.detail().and_then(|detail| detail.orientation).or_else(of_part)
    }

    /// The rigid arm at a corner.
    pub fn offset(&self, corner: usize) -> Vector {
        self.element.detail().and_then(|detail| detail.offsets.get(corner).copied()).unwrap_or_default()
    }

    /// The thickness at each corner, if the element has its own.
    pub fn corner_thickness(&self) -> Option<&'a [f64]> {
        self.element.detail().map(|detail| &detail.thickness[..]).filter(|corners| !corners.is_empty())
    }

    pub fn require_xy_plane(&self) -> Result<(), Flaw> {
        let tolerance = 1e-4 * self.size();
        if self.xyz.iter().any(|node| (node[2] - self.xyz[0][2]).abs() > tolerance) {
            return Err(format!(
                "is a {} element, but is not parallel to the XY plane",
                self.family().name()
            ));
        }
        Ok(())
    }

    /// The axes of a line from `start` to `end`.
    pub fn line_axes(&self, start: Vector, end: Vector) -> Result<[Vector; 3], Flaw> {
        let has_length = norm(sub(end, start)) > 1e-13 * norm(start);
        let x =
            unit(sub(end, start)).filter(|_| has_length).ok_or("has no length: its ends are at one place")?;
        self.axes_about(x, scale(add(start, end), 0.5))
    }

    /// The axes at `middle` of a line that runs along the unit vector `x`.
    fn axes_about(&self, x: Vector, middle: Vector) -> Result<[Vector; 3], Flaw> {
        let z = match (self.family(), self.orientation()) {
            (Family::PlaneTruss, _) | (_, None) => return Ok(upright_axes(x)),
            (_, Some(Orientation::Y(y))) => across(x, y).map(|y| cross(x, y)),
            (_, Some(Orientation::Z(z))) => across(x, z),
            (_, Some(Orientation::Frame(frame))) => {
                let [_, y, z] = self.model.frames[frame.row()].axes_at(middle);
                across(x, y).map(|y| cross(x, y)).or(across(x, z))
            }
            _ => return Err("is oriented by its x axis, which its nodes already fix".into()),
        };
        match z {
            Some(z) => Ok([x, cross(z, x), z]),
            None if self.family() == Family::Truss => Ok(upright_axes(x)),
            None => Err("has an orientation vector that lies along its own axis".into()),
        }
    }

    /// The axes of a spring, or of a solid's material. Without two nodes apart, global X is the line.
    pub fn free_axes(&self) -> Result<[Vector; 3], Flaw> {
        match (self.orientation(), &self.xyz[..]) {
            (None, _) => Ok(GLOBAL_AXES),
            (Some(Orientation::Frame(frame)), _) => Ok(self.model.frames[frame.row()].axes_at(self.xyz[0])),
            (Some(Orientation::X(x)), _) => {
                Ok(upright_axes(unit(x).ok_or("has an orientation vector of zero")?))
            }
            (_, &[start, end, ..]) if start != end => self.line_axes(start, end),
            _ => self.axes_about(GLOBAL_AXES[0], self.xyz[0]),
        }
    }

    /// The material axes at a point of a surface. `fallback` is the first if nothing orients it.
    pub fn surface_axes(&self, normal: Vector, at: Vector, fallback: Vector) -> Result<[Vector; 3], Flaw> {
        let project = |x: Vector, otherwise: Vector| {
            let is_clear = norm(cross(x, normal)) > 0.1f64.to_radians().sin() * norm(x);
            across(normal, if is_clear { x } else { otherwise }).or(across(normal, GLOBAL_AXES[0]))
        };
        let x = match self.orientation() {
            Some(Orientation::X(x)) => project(x, GLOBAL_AXES[2]),
            Some(Orientation::Frame(frame)) => {
                let [x, _, z] = self.model.frames[frame.row()].axes_at(at);
                project(x, z)
            }
            Some(_) => across(normal, sub(self.xyz[1], self.xyz[0])),
            None => across(normal, fallback),
        };
        let x = x.ok_or("has two corners at one place")?;
        let (sin, cos) = self.element.detail().map_or(0.0, |detail| detail.angle).to_radians().sin_cos();
        let x = add(scale(x, cos), scale(cross(normal, x), sin));
        Ok([x, cross(normal, x), normal])
    }
}

/// The direction of the part of `vector` at right angles to the unit vector `axis`.
pub(crate) fn across(axis: Vector, vector: Vector) -> Option<Vector> {
    let rest = sub(vector, scale(axis, dot(axis, vector)));
    unit(rest).filter(|_| norm(rest) > 1e-6 * norm(vector))
}

/// Axes with z as near to global Z as `x` allows, or along global X if `x` is vertical.
fn upright_axes(x: Vector) -> [Vector; 3] {
    let z = across(x, GLOBAL_AXES[2]).or(across(x, GLOBAL_AXES[0])).unwrap_or(GLOBAL_AXES[2]);
    [x, cross(z, x), z]
}
