//! The deflected shape and the reactions.

use super::structure::{self, Weight};
use super::{PlaneFrame, loads};
use crate::actions::Actions;
use crate::markup::rounded;
use crate::svg::{Point, Svg, step, towards};
use ferule_model::vector::norm;
use ferule_model::{CaseResult, Family, Vector};

const BLUE: &str = "#1f63b4";
const GREEN: &str = "#1d7a46";
/// The pixels by which the largest displacement is drawn, at most.
const REACH: f64 = 45.0;

/// Draws them, and returns a remark on the scale.
pub(super) fn draw(frame: &PlaneFrame<'_>, actions: &Actions, result: &CaseResult, svg: &mut Svg) -> String {
    structure::draw(frame, actions, Weight::Background, svg);
    let mut curves: Vec<Vec<(Point, Vector)>> = Vec::new();
    for (member, element) in result.members.iter().filter_map(|m| Some((m, frame.model.element(m.element)?)))
    {
        curves.push(
            member
                .stations
                .iter()
                .map(|station| (frame.along(element, station.at), station.displacement))
                .collect(),
        );
    }
    for spring in frame.lines().filter(|line| line.block.formulation.family == Family::Spring) {
        curves.push(
            spring.nodes().iter().map(|&node| (frame.node(node), result.displacement[node.row()])).collect(),
        );
    }
    let peak =
        curves.iter().flatten().max_by(|a, b| norm(a.1).total_cmp(&norm(b.1))).copied().unwrap_or_default();
    let factor = round_down(REACH / frame.scale / norm(peak.1));
    let moved = |&(at, motion): &(Point, Vector)| step(at, frame.direction(motion), factor * frame.scale);
    for curve in &curves {
        svg.curve(
            &Vec::from_iter(curve.iter().map(moved)),
            &format!(r#"stroke="{BLUE}" stroke-width="2.2""#),
        );
    }
    reactions(frame, actions, result, svg);
    let Some(way) = towards(frame.direction(peak.1)) else { return "Nothing moves.".into() };
    svg.circle(moved(&peak), 3.5, &format!(r#"fill="{BLUE}""#));
    svg.label(moved(&peak), way, &rounded(norm(peak.1), 4), BLUE);
    format!("Largest displacement {}, drawn {} times its size", rounded(norm(peak.1), 4), rounded(factor, 3))
}

/// The nearest of 1, 2, 3 and 5 times a power of ten that is not larger.
fn round_down(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    [5.0, 3.0, 2.0, 1.0]
        .map(|digit| digit * power)
        .into_iter()
        .find(|&round| round <= value && round.is_finite())
        .unwrap_or(1.0)
}

fn reactions(frame: &PlaneFrame<'_>, actions: &Actions, result: &CaseResult, svg: &mut Svg) {
    let largest = |rows: &[Vector]| rows.iter().map(|&row| norm(row)).fold(0.0, f64::max);
    let reach = frame.extent[0].max(frame.extent[1]) / frame.scale;
    let noise = 1e-9 * largest(&result.reaction).max(largest(&result.reaction_moment) / reach);
    let spokes = structure::spokes(frame);
    for &node in actions.held.keys() {
        for axis in frame.axes.into_iter().filter(|&axis| result.reaction[node.row()][axis].abs() > noise) {
            let mut part = [0.0; 3];
            part[axis] = result.reaction[node.row()][axis];
            loads::force(frame, frame.node(node), part, &spokes[node.row()], 24.0, GREEN, svg);
        }
        let moment = frame.turning(result.reaction_moment[node.row()]);
        loads::moment(frame.node(node), if moment.abs() > noise * reach { moment } else { 0.0 }, GREEN, svg);
    }
}
