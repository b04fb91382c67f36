//! The structure with its loads.

use super::PlaneFrame;
use super::structure::{self, Weight};
use crate::actions::{Actions, Spread, between, position};
use crate::markup::rounded;
use crate::svg::{self, Point, Svg, left_of, step, towards};
use ferule_model::vector::norm;
use ferule_model::{Freedom, Vector};

const RED: &str = "#c2334d";

/// Draws them, and returns a remark on the loads that have no place.
pub(super) fn draw(frame: &PlaneFrame<'_>, actions: &Actions, svg: &mut Svg) -> String {
    structure::draw(frame, actions, Weight::Subject, svg);
    let largest = actions.spread.values().flat_map(|load| load.force).map(norm).fold(0.0, f64::max);
    let loads = Vec::from_iter(actions.spread.values());
    let goes_on = |a: &&Spread, b: &&Spread| a.ends[1] == b.ends[0] && a.force[1] == b.force[0];
    for run in loads.chunk_by(goes_on) {
        run.iter().for_each(|load| spread(frame, load, largest, svg));
        name_run(frame, run, largest, svg);
    }
    let spokes = structure::spokes(frame);
    for load in actions.concentrated.values() {
        let at = frame.point(position(frame.model, load.place));
        let spokes = if load.place[0].1 == 1.0 { &spokes[load.place[0].0.row()][..] } else { &[] };
        force(frame, at, load.force, spokes, 0.0, RED, svg);
        moment(at, frame.turning(load.moment), RED, svg);
    }
    for (&node, held) in actions.held.iter() {
        for (freedom, value) in
            Freedom::ALL.iter().zip(held).filter_map(|(f, value)| Some((f, value.filter(|&x| x != 0.0)?)))
        {
            svg.label(frame.node(node), [0.0, 1.0], &format!("{freedom} = {}", rounded(value, 4)), RED);
        }
    }
    structure::name_nodes(frame, actions, svg);
    if actions.notes.is_empty() { String::new() } else { format!("Also: {}", actions.notes.join("; ")) }
}

/// An arrow that pushes on a point from `gap` away, or pulls on it where it would lie on a member.
pub(super) fn force(
    frame: &PlaneFrame<'_>,
    at: Point,
    force: Vector,
    spokes: &[Point],
    gap: f64,
    colour: &str,
    svg: &mut Svg,
) {
    let Some(way) = towards(frame.direction(force)) else { return };
    let meets = |sign: f64| spokes.iter().any(|spoke| sign * (spoke[0] * way[0] + spoke[1] * way[1]) > 0.7);
    let side = if meets(-1.0) && !meets(1.0) { 1.0 } else { -1.0 };
    let [near, far] =
        [gap + 4.0, if gap > 0.0 { gap + 34.0 } else { 52.0 }].map(|reach| step(at, way, side * reach));
    svg.arrow(&if side < 0.0 { [far, near] } else { [near, far] }, colour);
    svg.label(far, step([0.0; 2], way, side), &rounded(norm(force), 4), colour);
}

/// A curved arrow, anticlockwise for a positive value.
pub(super) fn moment(at: Point, value: f64, colour: &str, svg: &mut Svg) {
    if value != 0.0 {
        let arc = (-8..=8).map(|k| (0.8 + f64::from(k) * 0.22 * value.signum()).sin_cos());
        svg.arrow(&Vec::from_iter(arc.map(|(sin, cos)| step(at, [cos, -sin], 20.0))), colour);
        svg.label(step(at, [0.7, -0.7], 20.0), [0.7, -0.7], &rounded(value.abs(), 4), colour);
    }
}

/// The head and the tail of a spread load's arrow at a share of its stretch. One along its member
/// is moved to the side.
fn arrow(frame: &PlaneFrame<'_>, load: &Spread, share: f64, largest: f64) -> [Point; 2] {
    let at = load.span[0] + share * (load.span[1] - load.span[0]);
    let [first, last] =
        load.force.map(|force| step([0.0; 2], frame.direction(force), 30.0 / largest.max(f64::MIN_POSITIVE)));
    let shaft = step(first, svg::between(first, last), share);
    let across = left_of(
        towards(svg::between(frame.node(load.ends[0]), frame.node(load.ends[1]))).unwrap_or_default(),
    );
    let head = frame.point(position(frame.model, between(load.ends, at)));
    match towards(shaft) {
        Some(way) if (way[0] * across[0] + way[1] * across[1]).abs() < 0.2 => {
            let beside = step(head, across, 8.0);
            [step(beside, shaft, 0.25), step(beside, shaft, -0.25)]
        }
        way => [0.0, 1.0].map(|tail| step(step(head, way.unwrap_or_default(), -3.0), shaft, -tail)),
    }
}

fn spread(frame: &PlaneFrame<'_>, load: &Spread, largest: f64, svg: &mut Svg) {
    let [[head, tail], [last_head, last_tail]] = [0.0, 1.0].map(|share| arrow(frame, load, share, largest));
    svg.line(
        [head, tail, last_tail, last_head],
        &format!(r#"stroke="{RED}" fill="{RED}" fill-opacity="0.07" stroke-width="0.9""#),
    );
    let count = (f64::hypot(last_head[0] - head[0], last_head[1] - head[1]) / 26.0).round().max(1.0);
    for k in 0..=count as u32 {
        let [head, tail] = arrow(frame, load, f64::from(k) / count, largest);
        if f64::hypot(tail[0] - head[0], tail[1] - head[1]) > 8.0 {
            svg.arrow(&[tail, head], RED);
        }
    }
}

/// Writes the size of a load that runs over some members: in its middle if it is uniform, else at its
/// ends and wherever it has a peak or a trough.
fn name_run(frame: &PlaneFrame<'_>, run: &[&Spread], largest: f64, svg: &mut Svg) {
    let (first, middle, last) = (run[0], run[run.len() / 2], run[run.len() - 1]);
    let slopes = run
        .iter()
        .map(|&load| (load, norm(load.force[1]) - norm(load.force[0])))
        .filter(|slope| slope.1 != 0.0);
    let turns = slopes.clone().zip(slopes.skip(1)).filter(|(before, after)| before.1 * after.1 < 0.0);
    let peaks = turns.map(|((load, _), _)| (load, 1.0, load.force[1]));
    let places = match run.iter().all(|load| load.force == [first.force[0]; 2]) {
        true => vec![(middle, if run.len() % 2 == 1 { 0.5 } else { 0.0 }, middle.force[0])],
        false => peaks.chain([(first, 0.0, first.force[0]), (last, 1.0, last.force[1])]).collect(),
    };
    for (load, share, force) in places.into_iter().filter(|place| norm(place.2) > 0.0) {
        let [head, tail] = arrow(frame, load, share, largest);
        let way = towards(svg::between(head, tail)).unwrap_or([0.0, -1.0]);
        svg.label(tail, way, &format!("q = {}", rounded(norm(force), 4)), RED);
    }
    for load in run.iter().filter(|load| load.moment != [[0.0; 3]; 2]) {
        let [from, to] = load.moment.map(|moment| rounded(frame.turning(moment), 4));
        let text = if from == to { format!("m = {from}") } else { format!("m = {from} to {to}") };
        svg.label(arrow(frame, load, 0.5, largest)[0], [0.0, 1.0], &text, RED);
    }
}
