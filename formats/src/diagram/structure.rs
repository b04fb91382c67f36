//! Members, hinges, springs, supports and the names of nodes.

use super::PlaneFrame;
use crate::actions::Actions;
use crate::svg::{Point, Svg, between, left_of, step, towards};
use ferule_model::{Element, Family, Frame, Freedom, NodeIndex};

const DOWN: Point = [0.0, 1.0];
const INK: &str = r##"stroke="#3a404a" stroke-width="1.3""##;
const HINGE: &str = r##"stroke="#22262c" stroke-width="1.4" fill="#fff""##;
/// With more nodes than these, their names would cover the drawing.
const MOST_NAMES: usize = 120;

/// How strongly the structure is drawn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Weight {
    Subject,
    Background,
}

/// For each node, the directions in which members leave it.
pub(super) fn spokes(frame: &PlaneFrame<'_>) -> Vec<Vec<Point>> {
    let mut spokes = vec![Vec::new(); frame.model.nodes.len()];
    for line in frame.lines() {
        for (end, other) in [(0, 1), (1, 0)].map(|(end, other)| (line.nodes()[end], line.nodes()[other])) {
            spokes[end.row()].extend(towards(between(frame.node(end), frame.node(other))));
        }
    }
    spokes
}

pub(super) fn draw(frame: &PlaneFrame<'_>, actions: &Actions, weight: Weight, svg: &mut Svg) {
    let spokes = spokes(frame);
    for (&node, held) in actions.held.iter() {
        support(frame, node, held, &spokes[node.row()], svg);
    }
    let style = match weight {
        Weight::Subject => r##"stroke="#22262c" stroke-width="2.2""##,
        Weight::Background => r##"stroke="#aab0ba" stroke-width="1.5""##,
    };
    for element in frame.model.elements() {
        let start = frame.node(element.nodes()[0]);
        match (element.block.formulation.family, element.nodes().get(1).map(|&node| frame.node(node))) {
            (Family::Spring, Some(end)) if towards(between(start, end)).is_some() => zigzag(start, end, svg),
            (Family::Spring, Some(_)) => svg.circle(start, 7.0, INK),
            (Family::Spring, None) => {
                zigzag(start, step(start, DOWN, 34.0), svg);
                ground(step(start, DOWN, 34.0), DOWN, svg);
            }
            (_, None) => svg.circle(start, 6.0, r##"fill="#5c6470""##),
            (_, Some(_)) => svg.line(frame.path(element), style),
        }
    }
    if weight == Weight::Subject {
        frame.lines().for_each(|line| hinges(frame, line, svg));
    }
}

/// A pin sits on its node for a bar, and just within the member for a released end.
fn hinges(frame: &PlaneFrame<'_>, line: Element<'_>, svg: &mut Svg) {
    let ends = [0, 1].map(|end| frame.node(line.nodes()[end]));
    let Some(along) = towards(between(ends[0], ends[1])) else { return };
    for (end, inward) in [(0, 1.0), (1, -1.0)] {
        let released = line.detail().map(|detail| detail.releases[end]).unwrap_or_default();
        let within = step(ends[end], along, 8.0 * inward);
        if matches!(line.block.formulation.family, Family::Truss | Family::PlaneTruss) {
            svg.circle(ends[end], 3.2, HINGE);
        } else if released.contains(Freedom::RotationZ) || released.contains(Freedom::RotationY) {
            svg.circle(within, 3.5, HINGE);
        } else if !released.is_empty() {
            for at in [within, step(within, along, 4.0 * inward)] {
                svg.line([step(at, left_of(along), 7.0), step(at, left_of(along), -7.0)], INK);
            }
        }
    }
}

fn zigzag(from: Point, to: Point, svg: &mut Svg) {
    let (chord, across) = (between(from, to), left_of(towards(between(from, to)).unwrap_or(DOWN)));
    let swing = [0.0, 1.0, -1.0, 1.0, -1.0, 1.0, -1.0, 0.0];
    let coils = (0..8).map(|k| step(step(from, chord, 0.2 + 0.6 * k as f64 / 7.0), across, 5.0 * swing[k]));
    svg.line([from].into_iter().chain(coils).chain([to]), INK);
}

/// A hatched line, with the hatching on the side of `outward`.
fn ground(at: Point, outward: Point, svg: &mut Svg) {
    let along = left_of(outward);
    svg.line([step(at, along, -13.0), step(at, along, 13.0)], INK);
    for place in [-9.0, -3.5, 2.0, 7.5, 13.0] {
        let root = step(at, along, place);
        svg.line(
            [root, step(step(root, outward, 5.0), along, -5.0)],
            r##"stroke="#3a404a" stroke-width="0.9""##,
        );
    }
}

/// A wall, pin, roller or slider, on the side of the node that the members leave free.
fn support(
    frame: &PlaneFrame<'_>,
    node: NodeIndex,
    held: &[Option<f64>; 6],
    spokes: &[Point],
    svg: &mut Svg,
) {
    let (at, axes) = (frame.node(node), frame.model.node_axes(node).unwrap_or(Frame::default().axes));
    let in_plane =
        |k: usize| towards(frame.direction(axes[k])).filter(|_| frame.turning(axes[k]).abs() < 0.7);
    let fixed = Vec::from_iter((0..3).filter(|&k| held[k].is_some()).filter_map(in_plane));
    let is_clamped = (0..3).any(|k| held[3 + k].is_some() && frame.turning(axes[k]).abs() > 0.7);
    let outward = match fixed[..] {
        [] if is_clamped => {
            return svg.line(
                [[-5.0, -5.0], [5.0, -5.0], [5.0, 5.0], [-5.0, 5.0], [-5.0, -5.0]]
                    .map(|to| step(at, to, 1.0)),
                INK,
            );
        }
        [] => return,
        [normal] => freest([normal, step([0.0; 2], normal, -1.0)], spokes),
        _ if is_clamped && spokes.len() == 1 => step([0.0; 2], spokes[0], -1.0),
        _ if spokes.iter().all(|spoke| spoke[1] < 0.5) => DOWN,
        _ => freest([DOWN, [-1.0, 0.0], [1.0, 0.0], [0.0, -1.0]], spokes),
    };
    let (along, base) = (left_of(outward), step(at, outward, if is_clamped { 0.0 } else { 15.0 }));
    if !is_clamped {
        svg.line(
            [at, step(base, along, 9.0), step(base, along, -9.0), at],
            &format!(r##"{INK} fill="#e4e6ea""##),
        );
    } else {
        svg.line(
            [step(base, along, 13.0), step(base, along, -13.0)],
            r##"stroke="#22262c" stroke-width="2.2""##,
        );
    }
    let rolls = fixed.len() == 1;
    for place in [-5.5, 5.5].into_iter().filter(|_| rolls) {
        svg.circle(step(step(base, outward, 3.0), along, place), 2.6, INK);
    }
    ground(step(base, outward, if rolls { 6.0 } else { 0.0 }), outward, svg);
    svg.keep_clear(step(at, outward, if is_clamped { 4.0 } else { 14.0 }), [12.0, 12.0]);
}

/// The direction that is farthest from all spokes; of equals, the one that points down most.
fn freest<const N: usize>(choices: [Point; N], spokes: &[Point]) -> Point {
    let crowding = |way: &Point| {
        spokes.iter().map(|spoke| spoke[0] * way[0] + spoke[1] * way[1]).fold(-1.0, f64::max) - 0.01 * way[1]
    };
    choices.into_iter().min_by(|a, b| crowding(a).total_cmp(&crowding(b))).unwrap_or(DOWN)
}

pub(super) fn name_nodes(frame: &PlaneFrame<'_>, actions: &Actions, svg: &mut Svg) {
    let model = frame.model;
    for (row, mut spokes) in spokes(frame).into_iter().enumerate().filter(|_| model.nodes.len() <= MOST_NAMES)
    {
        let node = NodeIndex::new(row);
        let mut name = model.nodes.names.get(&node).cloned().unwrap_or_else(|| model.node_name(node));
        if actions.held.contains_key(&node) {
            spokes.push(DOWN);
            name = crate::actions::support_name(model, node);
        }
        svg.circle(frame.node(node), 2.0, r##"fill="#22262c""##);
        let way = freest([[-0.7, -0.7], [0.7, -0.7], [-0.7, 0.7], [0.7, 0.7]], &spokes);
        svg.label(frame.node(node), way, &name, "#1f63b4");
    }
}
