//! Compares what paired elements are made of, by value and not by the name of a part.

use super::matching::{Matching, centre};
use super::{Report, Topic, is_close, is_within, label_key, listed};
use crate::values::Values;
use crate::vector::{add, cross, dot, norm, scale, sub, unit};
use crate::*;
use std::collections::HashMap;

pub(super) fn compare(matching: &Matching<'_>, report: &mut Report) {
    let models = matching.models;
    let mut known = HashMap::new();
    for pair in matching.element_pairs() {
        let mut add = |topic, what: &str, detail: &dyn Fn() -> String| {
            report.add(topic, what, || format!("element {}: {}", models[0].element_name(pair[0]), detail()));
        };
        let [a, b] = pair.map(|element| element.block.formulation);
        if a.family != b.family {
            add(Topic::Properties, "family differs", &|| {
                format!("{} against {}", a.family.name(), b.family.name())
            });
        } else if a.integration != b.integration {
            add(Topic::Properties, "integration differs", &|| {
                format!("{} against {}", a.integration.name(), b.integration.name())
            });
        }
        let parts = [0, 1].map(|which| pair[which].part().map(|part| &models[which].parts[part.row()]));
        let has_own_thickness =
            pair.iter().any(|element| element.detail().is_some_and(|d| !d.thickness.is_empty()));
        let key = (pair.map(Element::part), has_own_thickness);
        let differences =
            known.entry(key).or_insert_with(|| part_differences(matching, parts, has_own_thickness));
        for (topic, what, detail) in differences.iter() {
            add(*topic, what, &|| detail.clone());
        }
        let [ours, theirs] =
            [0, 1].map(|which| particulars(matching, which, pair[which], parts[which], has_own_thickness));
        for ((what, scale, a), (_, _, b)) in ours.into_iter().zip(theirs) {
            if !is_within(&a, &b, matching.tolerance.max(1e-12) * scale) {
                add(Topic::Properties, what, &|| format!("{} against {}", listed(&a), listed(&b)));
            }
        }
    }
}

fn section<'a>(model: &'a Model, part: Option<&Part>) -> Option<&'a SectionKind> {
    Some(&model.sections[part?.section?.row()].kind)
}

/// The material of a part, unless it has plies, then those of its section.
fn materials<'a>(model: &'a Model, part: Option<&Part>) -> Vec<&'a Material> {
    let section = section(model, part);
    let stands_alone =
        matches!(section, Some(SectionKind::Laminate(_) | SectionKind::Spring(_) | SectionKind::Mass { .. }));
    let own = part.and_then(|part| part.material).filter(|_| !stands_alone);
    let all = own.into_iter().chain(section.into_iter().flat_map(SectionKind::materials));
    all.map(|material| &model.materials[material.row()]).collect()
}

fn part_differences(
    matching: &Matching<'_>,
    parts: [Option<&Part>; 2],
    has_own_thickness: bool,
) -> Vec<(Topic, &'static str, String)> {
    let mut differences = Vec::new();
    let materials = [0, 1].map(|which| {
        materials(matching.models[which], parts[which]).iter().flat_map(|m| m.values()).collect()
    });
    let sections = [0, 1].map(|which| {
        let mut values =
            section(matching.models[which], parts[which]).map_or(Vec::new(), SectionKind::values);
        values.retain(|&(name, _)| !(has_own_thickness && name == "thickness"));
        values
    });
    for (what, values) in [("material differs", materials), ("section differs", sections)] {
        differences.extend(
            first_difference(&values, matching.tolerance).map(|detail| (Topic::Properties, what, detail)),
        );
    }
    let [a, b] = parts.map(|part| part.map(|part| part.label.clone()).unwrap_or_default());
    if label_key(&a) != label_key(&b) {
        differences.push((Topic::Names, "element is in a part of another name", format!("{a} against {b}")));
    }
    differences
}

fn first_difference([first, second]: &[Values; 2], tolerance: f64) -> Option<String> {
    let describe = |value: Option<&(&str, f64)>| {
        value.map_or("nothing".into(), |(name, value)| format!("{name} {value:?}"))
    };
    let row = (0..first.len().max(second.len())).find(|&row| match (first.get(row), second.get(row)) {
        (Some(a), Some(b)) => a.0 != b.0 || !is_close(a.1, b.1, tolerance),
        _ => true,
    })?;
    Some(format!("{} against {}", describe(first.get(row)), describe(second.get(row))))
}

/// What is particular to an element: each a description, the size it is measured against, and its numbers.
fn particulars(
    matching: &Matching<'_>,
    which: usize,
    element: Element<'_>,
    part: Option<&Part>,
    has_own_thickness: bool,
) -> [(&'static str, f64, Vec<f64>); 4] {
    let model = matching.models[which];
    let plain = ElementDetail::default();
    let detail = element.detail().unwrap_or(&plain);
    // Values at corners are listed by the corners' common numbers, which both models share.
    let corners = || {
        let mut corners: Vec<usize> = (0..element.block.shape.linear().node_count()).collect();
        corners.sort_by_key(|&corner| matching.node(which, element.nodes()[corner]));
        corners.into_iter()
    };
    let has_offsets = detail.offsets.iter().any(|&offset| offset != [0.0; 3]);
    let offsets: Vec<f64> =
        if has_offsets { corners().flat_map(|corner| detail.offsets[corner]).collect() } else { Vec::new() };
    let uniform = match section(model, part) {
        Some(SectionKind::Plate(plate)) => plate.thickness,
        _ => 0.0,
    };
    let thickness: Vec<f64> = match has_own_thickness {
        true => corners().map(|corner| detail.thickness.get(corner).copied().unwrap_or(uniform)).collect(),
        false => Vec::new(),
    };
    let released = detail
        .releases
        .iter()
        .enumerate()
        .flat_map(|(end, set)| set.iter().map(move |f| (6 * end + f.index() + 1) as f64));
    let largest = |values: &[f64]| values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    [
        ("offsets differ", largest(&offsets), offsets),
        ("thickness differs", largest(&thickness), thickness),
        ("end releases differ", 0.0, released.collect()),
        ("axes differ", 10.0, axes_that_matter(model, element, part)),
    ]
}

/// A member's z, or the axes of a material that is not isotropic.
fn axes_that_matter(model: &Model, element: Element<'_>, part: Option<&Part>) -> Vec<f64> {
    let is_directed = |material: &&Material| {
        matches!(material.elasticity, Some(Elasticity::Orthotropic { .. }))
            || material.expansion != [material.expansion[0]; 3]
    };
    let point = |corner: usize| model.nodes.xyz[element.nodes()[corner].row()];
    match (element.block.formulation.family, element.block.shape.dimension(), orientation(model, element)) {
        (Family::Beam, 1, _) => member_axes(model, element)[2].to_vec(),
        (Family::Spring, _, Some(Orientation::Frame(frame))) => frame_axes(model, element, frame).concat(),
        // That only says that the axes are global, and not those of the nodes.
        (Family::Spring, _, Some(Orientation::X([1.0, 0.0, 0.0]))) => {
            let differs = element.nodes().iter().any(|node| model.nodes.frames.contains_key(node));
            if differs { Frame::default().axes.concat() } else { Vec::new() }
        }
        (Family::Spring, 1, Some(_)) => member_axes(model, element).concat(),
        (_, 2 | 3, _) if !materials(model, part).iter().any(is_directed) => Vec::new(),
        (family, 2, given) => {
            let last = 3 % element.block.shape.linear().node_count();
            let normal =
                unit(cross(sub(point(2), point(0)), sub(point(last), point(1)))).unwrap_or([0.0, 0.0, 1.0]);
            let toward = match given {
                Some(Orientation::X(x)) => x,
                Some(Orientation::Frame(frame)) => frame_axes(model, element, frame)[0],
                None if !matches!(family, Family::Shell | Family::Membrane) => [1.0, 0.0, 0.0],
                _ => sub(point(1), point(0)),
            };
            let x = unit(sub(toward, scale(normal, dot(toward, normal)))).unwrap_or_default();
            let (sin, cos) = element.detail().map_or(0.0, |detail| detail.angle).to_radians().sin_cos();
            add(scale(x, cos), scale(cross(normal, x), sin)).to_vec()
        }
        (_, 3, Some(Orientation::Frame(frame))) => frame_axes(model, element, frame).concat(),
        (_, 3, _) => Frame::default().axes.concat(),
        _ => Vec::new(),
    }
}

fn orientation(model: &Model, element: Element<'_>) -> Option<Orientation> {
    element
        .detail()
        .and_then(|detail| detail.orientation)
        .or_else(|| model.parts[element.part()?.row()].orientation)
}

fn frame_axes(model: &Model, element: Element<'_>, frame: FrameIndex) -> [Vector; 3] {
    model.frames[frame.row()].axes_at(centre(model, element))
}

/// The x, y and z of a line element, as [`Orientation`] defines them.
pub(crate) fn member_axes(model: &Model, element: Element<'_>) -> [Vector; 3] {
    let [first, second] =
        [0, 1].map(|end| element.nodes().get(end).map_or([0.0; 3], |node| model.nodes.xyz[node.row()]));
    let x = unit(sub(second, first)).unwrap_or([1.0, 0.0, 0.0]);
    let toward_z = match orientation(model, element) {
        Some(Orientation::Y(y)) => cross(x, y),
        Some(Orientation::Z(z)) => z,
        Some(Orientation::Frame(frame)) => frame_axes(model, element, frame)[2],
        _ if norm(cross(x, [0.0, 0.0, 1.0])) < 1e-6 => [1.0, 0.0, 0.0],
        _ => [0.0, 0.0, 1.0],
    };
    let y = unit(cross(toward_z, x)).unwrap_or_default();
    [x, y, cross(x, y)]
}
