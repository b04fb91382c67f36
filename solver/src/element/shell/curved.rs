//! Surfaces that follow their nodes: membranes, and shells with 6, 8 or 9 nodes.

use super::tying::{Natural, Tying};
use super::{FLAT, FOLDED, Place, Placed, Strain, Surface};
use crate::dense::{Square, add_scaled, apply, blend, invert_pair};
use crate::element::GLOBAL_AXES;
use crate::element::placed::across;
use crate::error::Flaw;
use crate::interpolation::{Sample, Table};
use ferule_model::vector::{add, cross, dot, norm, scale, sub, unit};
use ferule_model::{Orientation, Shape, Vector};

/// The tangent plane at a point.
struct Plane {
    axes: [Vector; 3],
    /// From derivatives by r and s to those along the first two axes.
    inverse: Square<2>,
    area: f64,
}

impl Plane {
    /// The three components in the material axes of a strain given as rr, ss and 2 rs.
    fn membrane(&self, [rr, ss, rs]: Vector) -> Vector {
        let [[a, b], [c, d]] = self.inverse;
        [
            a * a * rr + b * b * ss + a * b * rs,
            c * c * rr + d * d * ss + c * d * rs,
            2.0 * (a * c * rr + b * d * ss) + (a * d + b * c) * rs,
        ]
    }
}

fn normal_at(sample: &Sample, xyz: &[Vector]) -> Result<Vector, Flaw> {
    let [a, b, _] = sample.tangents(xyz);
    Ok(unit(cross(a, b)).filter(|_| norm(cross(a, b)) > 1e-10 * norm(a) * norm(b)).ok_or(FLAT)?)
}

fn planes(placed: &Placed<'_>, xyz: &[Vector], table: &Table) -> Result<Vec<Plane>, Flaw> {
    let middle = normal_at(&table.centre, xyz)?;
    let first = placed.surface_axes(middle, blend(&table.centre.values, xyz), sub(xyz[1], xyz[0]))?[0];
    let plane = |sample: &Sample| {
        let normal = normal_at(sample, xyz)?;
        let x = across(normal, first).filter(|_| dot(normal, middle) > 0.0).ok_or(FOLDED)?;
        let axes = match placed.orientation() {
            Some(Orientation::Frame(_)) => placed.surface_axes(normal, blend(&sample.values, xyz), x)?,
            _ => [x, cross(normal, x), normal],
        };
        let tangents = sample.tangents(xyz);
        let (inverse, determinant) =
            invert_pair([0, 1].map(|k| [0, 1].map(|axis| dot(tangents[k], axes[axis]))));
        Ok(Plane { axes, inverse, area: sample.weight * determinant })
    };
    table.samples.iter().map(plane).collect()
}

/// The strain rr, ss and 2 rs where a field with these slopes moves along global axis `k`.
fn stretch([a, b, _]: &[Vector; 3], [r, s, _]: Vector, k: usize) -> Vector {
    [a[k] * r, b[k] * s, a[k] * s + b[k] * r]
}

/// A surface with three freedoms a node.
pub(super) fn membrane(placed: &Placed<'_>, table: &Table) -> Result<Surface, Flaw> {
    let place = |(plane, sample): (Plane, &Sample)| {
        let tangents = sample.tangents(&placed.xyz);
        let strain = |slope, k| {
            let [x, y, xy] = plane.membrane(stretch(&tangents, slope, k));
            [x, y, xy, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
        };
        let strains = sample.slopes.iter().flat_map(|&slope| [0, 1, 2].map(|k| strain(slope, k))).collect();
        Place { axes: plane.axes, area: plane.area, strains }
    };
    let places = planes(placed, &placed.xyz, table)?.into_iter().zip(&table.samples).map(place).collect();
    Ok(Surface { arms: vec![[0.0; 3]; placed.xyz.len()], places })
}

/// The middle surface of a quadratic shell.
struct Geometry {
    xyz: Vec<Vector>,
    normals: Vec<Vector>,
    /// The normal of the bubble that gives an 8-node element the fields of a 9-node one.
    bubble: Option<Vector>,
}

impl Geometry {
    /// The value, slopes and normal of each interpolating function.
    fn functions(&self, sample: &Sample) -> impl Iterator<Item = (f64, Vector, Vector)> {
        let [r, s, _] = sample.at;
        let (across_r, across_s) = (1.0 - r * r, 1.0 - s * s);
        let bubble =
            self.bubble.map(|n| (across_r * across_s, [-2.0 * r * across_s, -2.0 * s * across_r, 0.0], n));
        (0..self.xyz.len()).map(|k| (sample.values[k], sample.slopes[k], self.normals[k])).chain(bubble)
    }

    /// The natural strains under each freedom.
    fn natural(&self, sample: &Sample) -> Vec<Natural> {
        let (tangents, director) = (sample.tangents(&self.xyz), blend(&sample.values, &self.normals));
        let mut strains = Vec::with_capacity(54);
        for (value, slope, normal) in self.functions(sample) {
            strains.extend((0..3).map(|k| {
                let [rr, ss, rs] = stretch(&tangents, slope, k);
                [rr, ss, rs, director[k] * slope[0], director[k] * slope[1]]
            }));
            let tilts = GLOBAL_AXES.map(|axis| scale(cross(axis, normal), value));
            strains.extend(tilts.map(|tilt| [0.0, 0.0, 0.0, dot(tangents[0], tilt), dot(tangents[1], tilt)]));
        }
        strains
    }

    /// The curvatures and the drilling strain under each freedom.
    fn bending(&self, sample: &Sample, plane: &Plane) -> Vec<Strain> {
        let (tangents, turning) = (sample.tangents(&self.xyz), sample.tangents(&self.normals));
        let strain = |natural: Vector, drilling: f64| {
            let [x, y, xy] = plane.membrane(natural);
            [0.0, 0.0, 0.0, x, y, xy, 0.0, 0.0, drilling]
        };
        let mut strains = Vec::with_capacity(54);
        for (value, slope, normal) in self.functions(sample) {
            let [x, y] = apply(&plane.inverse, &[slope[0], slope[1]]);
            let spin = |k: usize| (plane.axes[1][k] * x - plane.axes[0][k] * y) / 2.0;
            strains.extend((0..3).map(|k| strain(stretch(&turning, slope, k), -spin(k))));
            let levers = tangents.map(|tangent| cross(normal, tangent));
            strains.extend((0..3).map(|k| strain(stretch(&levers, slope, k), value * plane.axes[2][k])));
        }
        strains
    }
}

/// A surface with six freedoms a node.
pub(super) fn shell(placed: &Placed<'_>, offset: f64, table: &Table) -> Result<Surface, Flaw> {
    let shape = placed.shape();
    let middle = normal_at(&table.centre, &placed.xyz)?;
    // A quarter-point element has no tangent plane at its tip.
    let normals: Vec<Vector> =
        table.nodes.iter().map(|node| normal_at(node, &placed.xyz).unwrap_or(middle)).collect();
    if normals.iter().any(|&normal| dot(normal, middle) <= 0.0) {
        return Err(FOLDED.into());
    }
    let corner_arms: Vec<Vector> = (0..shape.linear().node_count()).map(|k| placed.offset(k)).collect();
    let arm = |(node, &normal): (&Sample, &Vector)| {
        add(blend(&node.corner_values, &corner_arms), scale(normal, offset))
    };
    let arms: Vec<Vector> = table.nodes.iter().zip(&normals).map(arm).collect();
    let xyz = placed.xyz.iter().zip(&arms).map(|(&node, &arm)| add(node, arm)).collect();
    let geometry = Geometry { xyz, normals, bubble: (shape == Shape::Quad8).then_some(middle) };

    let tying = Tying::of(shape);
    let tied: Vec<Vec<Natural>> = tying.samples.iter().map(|sample| geometry.natural(sample)).collect();
    let planes = planes(placed, &geometry.xyz, table)?;
    let area: f64 = planes.iter().map(|plane| plane.area).sum();
    let mut shortfall = vec![[0.0; 3]; tied[0].len()];
    let mut places = Vec::with_capacity(planes.len());
    for ((plane, sample), terms) in planes.iter().zip(&table.samples).zip(&tying.terms) {
        let mut strains = geometry.bending(sample, plane);
        for (freedom, (strain, exact)) in strains.iter_mut().zip(geometry.natural(sample)).enumerate() {
            let mut assumed = [0.0; 5];
            terms
                .iter()
                .for_each(|&(to, point, from, weight)| assumed[to] += weight * tied[point][freedom][from]);
            let [rr, ss, rs, along_r, along_s] = assumed;
            strain[..3].copy_from_slice(&plane.membrane([rr, ss, rs]));
            strain[6..8].copy_from_slice(&apply(&plane.inverse, &[along_r, along_s]));
            let missed = plane.membrane([exact[0] - rr, exact[1] - ss, exact[2] - rs]);
            add_scaled(&mut shortfall[freedom], plane.area / area, &missed);
        }
        places.push(Place { axes: plane.axes, area: plane.area, strains });
    }
    // With the true mean strain restored, a distorted element passes the patch test.
    for place in &mut places {
        place
            .strains
            .iter_mut()
            .zip(&shortfall)
            .for_each(|(strain, mean)| (0..3).for_each(|k| strain[k] += mean[k]));
    }
    Ok(Surface { arms, places })
}
