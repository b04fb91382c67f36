//! The drawings that a structures course makes of a plane frame or truss, as SVG.

mod deflection;
mod forces;
mod loads;
mod structure;

use crate::actions::{Actions, case_names};
use crate::svg::{Anchor, Point, Svg};
use ferule_model::vector::{cross, dot, norm};
use ferule_model::{CaseResult, Element, Family, Frame, Model, NodeIndex, Vector};

/// The most pixels that the structure takes, and the room around it for loads and labels.
const EXTENT: Point = [520.0, 340.0];
const MARGIN: f64 = 105.0;
const HEADING: f64 = 30.0;

/// What a drawing shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Diagram {
    /// The nodes, members, supports and loads.
    Loads,
    /// The deflected shape, with the reactions.
    Deflection,
    /// The axial force, with tension positive.
    Axial,
    /// The shear force, positive where it turns a slice of the member clockwise.
    Shear,
    /// The bending moment, drawn on the side in tension.
    Moment,
}

impl Diagram {
    /// Every diagram.
    pub const ALL: [Self; 5] = [Self::Loads, Self::Deflection, Self::Axial, Self::Shear, Self::Moment];

    /// A word for it in the name of a file.
    pub fn name(self) -> &'static str {
        ["loads", "deflection", "axial", "shear", "moment"][self as usize]
    }
}

/// A model of members, springs and masses that lies in a global plane and is loaded in it.
#[derive(Clone, Debug)]
pub struct PlaneFrame<'a> {
    model: &'a Model,
    /// The global axes that point right and up.
    axes: [usize; 2],
    /// The least coordinate to the right, and the greatest upwards.
    corner: [f64; 2],
    /// Pixels per length.
    scale: f64,
    /// The pixels that the structure takes.
    extent: Point,
}

impl<'a> PlaneFrame<'a> {
    /// The model as a plane frame, if it is one.
    pub fn of(model: &'a Model) -> Option<Self> {
        let dimension =
            model.blocks.iter().filter(|block| !block.is_empty()).map(|block| block.shape.dimension());
        dimension.max().filter(|&dimension| dimension == 1)?;
        let along = |axis: usize| model.nodes.xyz.iter().map(move |xyz| xyz[axis]);
        let low = [0, 1, 2].map(|axis| along(axis).fold(f64::INFINITY, f64::min));
        let high = [0, 1, 2].map(|axis| along(axis).fold(f64::NEG_INFINITY, f64::max));
        let size = [0, 1, 2].map(|axis| high[axis] - low[axis]);
        let is_flat = |axes: &[usize; 2]| size[3 - axes[0] - axes[1]] <= 1e-6 * norm(size);
        let mut planes = Vec::from_iter([[0, 1], [0, 2], [1, 2]].into_iter().filter(is_flat));
        for row in 0..case_names(model).len() {
            if !planes.is_empty() {
                let actions = Actions::of(model, row);
                planes.retain(|axes| acts_in_plane(model, &actions, 3 - axes[0] - axes[1]));
            }
        }
        let axes = *planes.first()?;
        let scale =
            Some((EXTENT[0] / size[axes[0]]).min(EXTENT[1] / size[axes[1]])).filter(|x| x.is_finite())?;
        Some(Self {
            model,
            axes,
            corner: [low[axes[0]], high[axes[1]]],
            scale,
            extent: axes.map(|k| scale * size[k]),
        })
    }

    /// Draws the case or combination in a row of the solution. All but [`Diagram::Loads`] need its
    /// result, and a truss has no shear or moment: these give `None`.
    pub fn draw(&self, diagram: Diagram, case: usize, result: Option<&CaseResult>) -> Option<String> {
        let (mut svg, actions) = (Svg::default(), Actions::of(self.model, case));
        let bends = self
            .lines()
            .any(|line| matches!(line.block.formulation.family, Family::Beam | Family::PlaneBeam));
        let (title, remark) = match diagram {
            Diagram::Loads => ("Structure and loads", loads::draw(self, &actions, &mut svg)),
            Diagram::Deflection => {
                ("Deflected shape and reactions", deflection::draw(self, &actions, result?, &mut svg))
            }
            Diagram::Shear | Diagram::Moment if !bends => return None,
            _ => forces::draw(self, diagram, &actions, result?, &mut svg),
        };
        let names = case_names(self.model);
        let title = match names.get(case).filter(|_| names.len() > 1) {
            Some(name) => format!("{title}, case {name}"),
            None => title.to_owned(),
        };
        svg.text([16.0, 18.0], Anchor::Start, &title, r#"font-size="15" font-weight="600""#);
        svg.text([16.0, 37.0], Anchor::Start, &remark, r##"fill="#5c6470""##);
        let size = [EXTENT[0] + 2.0 * MARGIN, self.extent[1] + 2.0 * MARGIN + HEADING];
        let origin = [18.0, size[1] - 16.0];
        for (axis, direction) in self.axes.into_iter().zip([[1.0, 0.0], [0.0, -1.0]]) {
            let tip = crate::svg::step(origin, direction, 26.0);
            svg.arrow(&[origin, tip], "#8a919c");
            svg.label(tip, direction, ["X", "Y", "Z"][axis], "#5c6470");
        }
        Some(svg.finish(size))
    }

    fn lines(&self) -> impl Iterator<Item = Element<'a>> {
        self.model.elements().filter(|element| element.block.shape.dimension() == 1)
    }

    /// A global vector on the screen, at its own length.
    fn direction(&self, vector: Vector) -> Point {
        [vector[self.axes[0]], -vector[self.axes[1]]]
    }

    /// The anticlockwise part of a moment or a rotation.
    fn turning(&self, vector: Vector) -> f64 {
        let [right, up] = self.axes.map(|axis| Frame::default().axes[axis]);
        dot(vector, cross(right, up))
    }

    fn point(&self, xyz: Vector) -> Point {
        [
            MARGIN + (EXTENT[0] - self.extent[0]) / 2.0 + self.scale * (xyz[self.axes[0]] - self.corner[0]),
            MARGIN + HEADING + self.scale * (self.corner[1] - xyz[self.axes[1]]),
        ]
    }

    fn node(&self, node: NodeIndex) -> Point {
        self.point(self.model.nodes.xyz[node.row()])
    }

    /// The points of a line element from one end to the other.
    fn path(&self, element: Element<'_>) -> Vec<Point> {
        let nodes = element.nodes();
        [nodes.first(), nodes.get(2), nodes.get(1)]
            .into_iter()
            .flatten()
            .map(|&node| self.node(node))
            .collect()
    }

    /// The point of a line element at a share of its length.
    fn along(&self, element: Element<'_>, share: f64) -> Point {
        let path = self.path(element);
        let place = share * (path.len() - 1) as f64;
        let piece = (place as usize).min(path.len() - 2);
        crate::svg::step(path[piece], crate::svg::between(path[piece], path[piece + 1]), place - piece as f64)
    }
}

/// Whether no force or prescribed motion has a part along `normal`, and no moment a part across it.
fn acts_in_plane(model: &Model, actions: &Actions, normal: usize) -> bool {
    let is_force = |force: &Vector| force[normal].abs() <= 1e-6 * norm(*force);
    let is_moment = |moment: &Vector| moment[normal].abs() >= (1.0 - 1e-9) * norm(*moment);
    let moves_in_plane = |(&node, held): (&NodeIndex, &[Option<f64>; 6])| {
        let axes = model.node_axes(node).unwrap_or(Frame::default().axes);
        let global = |first: usize| {
            ferule_model::vector::combine(&axes, [0, 1, 2].map(|k| held[first + k].unwrap_or(0.0)))
        };
        is_force(&global(0)) && is_moment(&global(3))
    };
    actions.concentrated.values().all(|load| is_force(&load.force) && is_moment(&load.moment))
        && actions
            .spread
            .values()
            .all(|load| load.force.iter().all(is_force) && load.moment.iter().all(is_moment))
        && actions.fields.iter().all(is_force)
        && actions.held.iter().all(moves_in_plane)
}
