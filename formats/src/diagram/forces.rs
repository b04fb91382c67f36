//! The diagrams of axial force, shear and moment.
//!
//! A member is read from left to right, or upwards if it is vertical, whatever the order of its
//! nodes. Its upper side is then the left one.

use super::structure::{self, Weight};
use super::{Diagram, PlaneFrame};
use crate::actions::Actions;
use crate::markup::rounded;
use crate::svg::{Point, Svg, between, left_of, step, towards};
use ferule_model::vector::combine;
use ferule_model::{CaseResult, MemberResult, NodeIndex, Station};
use std::collections::HashMap;

/// The pixels by which the largest value is drawn.
const REACH: f64 = 52.0;
/// The colours of positive and of negative values.
const COLOURS: [&str; 2] = ["#1f63b4", "#c2334d"];
/// Only the largest values are written, where more would cover the drawing.
const MOST_LABELS: usize = 80;

/// A straight stretch of members along which the value has no jump.
struct Run {
    ends: [NodeIndex; 2],
    along: Point,
    values: Vec<(Point, f64)>,
}

/// Draws a diagram, and returns its title and a remark on its peak and its signs.
pub(super) fn draw(
    frame: &PlaneFrame<'_>,
    diagram: Diagram,
    actions: &Actions,
    result: &CaseResult,
    svg: &mut Svg,
) -> (&'static str, String) {
    let (title, signs, side) = match diagram {
        Diagram::Axial => ("Axial force", "tension is positive (blue)", 1.0),
        Diagram::Shear => ("Shear force", "positive (blue) turns a slice clockwise", 1.0),
        _ => ("Bending moment", "drawn on the side in tension, with sagging positive (blue)", -1.0),
    };
    let members = Vec::from_iter(result.members.iter().filter_map(|member| Run::of(frame, member, diagram)));
    let peak = members.iter().flat_map(|run| &run.values).map(|value| value.1).fold(0.0, larger);
    if peak.abs() <= noise(frame, result, diagram) {
        structure::draw(frame, actions, Weight::Subject, svg);
        return (title, "Zero throughout".into());
    }
    let runs = joined(members, 1e-6 * peak.abs());
    // The bands of a truss would run into each other at full height.
    let mean_length = runs.iter().map(Run::length).sum::<f64>() / runs.len() as f64;
    let reach =
        if runs.iter().all(|run| run.is_level(peak)) { (0.12 * mean_length).clamp(8.0, 30.0) } else { REACH };
    let mut labels = Vec::new();
    for run in &runs {
        let tip = |(at, value): (Point, f64)| step(at, left_of(run.along), side * reach * value / peak.abs());
        for lobe in run.lobes() {
            let colour = COLOURS[usize::from(lobe.iter().map(|value| value.1).fold(0.0, larger) < 0.0)];
            let outline =
                [lobe[0].0].into_iter().chain(lobe.iter().copied().map(tip)).chain([lobe[lobe.len() - 1].0]);
            svg.line(
                outline,
                &format!(r#"stroke="{colour}" stroke-width="1.2" fill="{colour}" fill-opacity="0.16""#),
            );
        }
        for (at, value, inward) in
            run.peaks(peak).into_iter().filter(|place| place.1.abs() > 1e-4 * peak.abs())
        {
            let way = step([0.0; 2], left_of(run.along), side * value.signum());
            labels.push((
                step(tip((at, value)), run.along, inward * (0.2 * run.length()).min(16.0)),
                way,
                value,
            ));
        }
    }
    structure::draw(frame, actions, Weight::Subject, svg);
    labels.sort_by(|a, b| b.2.abs().total_cmp(&a.2.abs()));
    for (at, way, value) in labels.into_iter().take(MOST_LABELS) {
        svg.label(at, way, &rounded(value, 4), COLOURS[usize::from(value < 0.0)]);
    }
    (title, format!("Peak {}; {signs}", rounded(peak, 4)))
}

fn larger(a: f64, b: f64) -> f64 {
    if b.abs() > a.abs() { b } else { a }
}

/// The value below which a diagram is mere rounding beside the other section forces.
fn noise(frame: &PlaneFrame<'_>, result: &CaseResult, diagram: Diagram) -> f64 {
    let lever = frame.extent[0].max(frame.extent[1]) / frame.scale;
    let stations = result.members.iter().flat_map(|member| &member.stations);
    let forces = stations
        .flat_map(|station| (0..6).map(|k| station.forces[k].abs() / if k < 3 { 1.0 } else { lever }));
    1e-9 * forces.fold(0.0, f64::max) * if diagram == Diagram::Moment { lever } else { 1.0 }
}

/// Joins each run to the one that goes straight on from its end with the same value.
fn joined(mut members: Vec<Run>, tolerance: f64) -> Vec<Run> {
    let progress = |run: &Run| run.values[0].0[0] * run.along[0] + run.values[0].0[1] * run.along[1];
    members.sort_by(|a, b| progress(a).total_cmp(&progress(b)));
    let (mut runs, mut ending_at) = (Vec::<Run>::new(), HashMap::<NodeIndex, Vec<usize>>::new());
    for member in members {
        let leads_here = |&place: &usize| {
            let run = &runs[place];
            run.ends[1] == member.ends[0]
                && run.along[0] * member.along[0] + run.along[1] * member.along[1] > 1.0 - 1e-6
                && (run.values[run.values.len() - 1].1 - member.values[0].1).abs() <= tolerance
        };
        let before =
            ending_at.get(&member.ends[0]).and_then(|places| places.iter().copied().find(leads_here));
        ending_at.entry(member.ends[1]).or_default().push(before.unwrap_or(runs.len()));
        match before {
            Some(place) => {
                runs[place].ends[1] = member.ends[1];
                runs[place].values.extend(&member.values[1..]);
            }
            None => runs.push(member),
        }
    }
    runs
}

impl Run {
    fn of(frame: &PlaneFrame<'_>, member: &MemberResult, diagram: Diagram) -> Option<Self> {
        let element = frame.model.element(member.element)?;
        let mut ends = *element.nodes().first_chunk::<2>()?;
        let own = towards(between(frame.node(ends[0]), frame.node(ends[1])))?;
        let is_reversed = if own[0].abs() > 1e-6 { own[0] < 0.0 } else { own[1] > 0.0 };
        let sense = if is_reversed { -1.0 } else { 1.0 };
        let value = |station: &Station| {
            let [axial, along_y, along_z, _, about_y, about_z] = station.forces;
            let (shear, up) = (frame.direction(combine(&member.axes, [0.0, along_y, along_z])), left_of(own));
            match diagram {
                Diagram::Axial => axial,
                Diagram::Shear => -shear[0] * up[0] - shear[1] * up[1],
                _ => sense * frame.turning(combine(&member.axes, [0.0, about_y, about_z])),
            }
        };
        let mut values =
            Vec::from_iter(member.stations.iter().map(|s| (frame.along(element, s.at), value(s))));
        if is_reversed {
            ends.reverse();
            values.reverse();
        }
        (values.len() > 1).then_some(Self { ends, along: step([0.0; 2], own, sense), values })
    }

    fn length(&self) -> f64 {
        let [x, y] = between(self.values[0].0, self.values[self.values.len() - 1].0);
        x.hypot(y)
    }

    fn is_level(&self, peak: f64) -> bool {
        self.values.iter().all(|value| (value.1 - self.values[0].1).abs() <= 1e-6 * peak.abs())
    }

    /// The values, cut where they change sign.
    fn lobes(&self) -> Vec<Vec<(Point, f64)>> {
        let (mut lobes, mut lobe) = (Vec::new(), vec![self.values[0]]);
        for pair in self.values.windows(2) {
            let [(from, before), (to, after)] = [pair[0], pair[1]];
            if (before < 0.0) != (after < 0.0) {
                let zero = (step(from, between(from, to), before / (before - after)), 0.0);
                lobe.push(zero);
                lobes.push(std::mem::replace(&mut lobe, vec![zero]));
            }
            lobe.push(pair[1]);
        }
        lobes.push(lobe);
        lobes
    }

    /// The places worth a number: the ends, each crest and trough, and the middle of each level
    /// stretch. The last of the three is 1 or -1 at an end, and points into the run.
    fn peaks(&self, peak: f64) -> Vec<(Point, f64, f64)> {
        let levels = Vec::from_iter(self.values.chunk_by(|a, b| (a.1 - b.1).abs() <= 1e-9 * peak.abs()));
        let worth = |(k, level): (usize, &&[(Point, f64)])| {
            let ((from, value), to) = (level[0], level[level.len() - 1].0);
            let middle = step(from, between(from, to), 0.5);
            match (k.checked_sub(1).map(|k| levels[k][0].1), levels.get(k + 1).map(|level| level[0].1)) {
                _ if (middle[0] - from[0]).hypot(middle[1] - from[1]) > 5.0 => Some((middle, value, 0.0)),
                (Some(before), Some(after)) => {
                    ((before < value) == (after < value)).then_some((middle, value, 0.0))
                }
                (before, _) => Some((middle, value, if before.is_none() { 1.0 } else { -1.0 })),
            }
        };
        levels.iter().enumerate().filter_map(worth).collect()
    }
}
