//! Compares what paired elements are made of, by value and not by the name of a part.

use super::matching::Matching;
use super::{ONLY_IN, Report, Topic, is_close, is_within, label_key, listed};
use crate::values::Values;
use crate::*;
use std::collections::HashMap;

pub(super) fn compare(matching: &Matching<'_>, report: &mut Report) {
    let models = matching.models;
    let (mut known, mut rows, mut last) = (Vec::new(), HashMap::new(), None);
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
        if last.is_none_or(|(before, _)| before != key) {
            let row = *rows.entry(key).or_insert_with(|| {
                let turn = |which: usize| {
                    parts[which].map(|part| (part.orientation, models[which].is_anisotropic(part)))
                };
                known.push((part_differences(matching, parts, has_own_thickness), turn(0) == turn(1)));
                known.len() - 1
            });
            last = Some((key, row));
        }
        let (differences, are_turned_alike) = &known[last.map_or(0, |(_, row)| row)];
        for (topic, what, detail) in differences.iter() {
            add(*topic, what, &|| detail.clone());
        }
        if matching.is_same_mesh && *are_turned_alike && pair[0].detail() == pair[1].detail() {
            continue;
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

fn part_differences(
    matching: &Matching<'_>,
    parts: [Option<&Part>; 2],
    has_own_thickness: bool,
) -> Vec<(Topic, &'static str, String)> {
    let mut differences = Vec::new();
    // One that all materials share is compared as the temperature of the nodes.
    let has_own_references = matching.models.iter().any(|model| model.reference_temperature().is_none());
    let materials = [0, 1].map(|which| {
        let materials = parts[which].into_iter().flat_map(|part| matching.models[which].materials_of(part));
        let mut values: Values = materials.flat_map(Material::values).collect();
        values.retain(|&(name, _)| name != "reference temperature" || has_own_references);
        values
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
    let own = [0, 1].map(|which| {
        parts[which].into_iter().flat_map(move |part| matching.models[which].materials_of(part))
    });
    let [ours, theirs] = own;
    differences
        .extend(ours.zip(theirs).find_map(|pair| hardening_difference(pair.into(), matching.tolerance)));
    let kinds = [0, 1].map(|which| section(matching.models[which], parts[which]));
    differences.extend(fibre_difference(kinds, matching.tolerance));
    let [a, b] = kinds.map(|kind| matches!(kind, Some(SectionKind::Beam(beam)) if beam.massless_twist));
    if a != b && matching.models.iter().all(|model| model.asks_for(ModeKind::Vibration)) {
        differences.push((
            Topic::Properties,
            "inertia in twist differs",
            format!("none {}", ONLY_IN[usize::from(b)]),
        ));
    }
    let [a, b] = parts.map(|part| part.map(|part| part.label.clone()).unwrap_or_default());
    if label_key(&a) != label_key(&b) {
        differences.push((Topic::Names, "element is in a part of another name", format!("{a} against {b}")));
    }
    differences
}

/// Curves are compared by their values, whatever points spell them. Many formats have none, so only
/// two that contradict each other make another structure.
fn hardening_difference(materials: [&Material; 2], tolerance: f64) -> Option<(Topic, &'static str, String)> {
    let (a, b) = match materials.map(|material| material.hardening.as_ref()) {
        [None, None] => return None,
        [Some(a), Some(b)] => (a, b),
        [_, second] => {
            return Some((
                Topic::Names,
                "yield curve is kept in one",
                ONLY_IN[usize::from(second.is_some())].into(),
            ));
        }
    };
    let largest = a.points.iter().fold(0.0, |largest: f64, point| largest.max(point[1].abs()));
    // The rounding of a short stretch grows where it is drawn out, so each curve's far end counts only if it is the nearer.
    let ends = [a, b].map(|curve| curve.points.last().map_or(0.0, |point| point[0]));
    let are_straight = a.points.len() == 2 && b.points.len() == 2;
    let mut strains = a
        .points
        .iter()
        .chain(&b.points)
        .map(|point| point[0])
        .filter(|&at| !are_straight || at <= ends[0].min(ends[1]));
    let detail = match strains.find(|&at| (a.at(at) - b.at(at)).abs() > 10.0 * tolerance * largest) {
        Some(at) => format!("{:?} against {:?} at a plastic strain of {at:?}", a.at(at), b.at(at)),
        None if is_close(a.kinematic, b.kinematic, tolerance) => return None,
        None => format!("kinematic share {:?} against {:?}", a.kinematic, b.kinematic),
    };
    Some((Topic::Properties, "yield curve differs", detail))
}

/// A format may have room for only some of the places at which stresses are taken. That changes no
/// stress at the others, so only places that contradict each other make another structure.
fn fibre_difference(
    kinds: [Option<&SectionKind>; 2],
    tolerance: f64,
) -> Option<(Topic, &'static str, String)> {
    let lists = kinds.map(|kind| kind.map_or(Vec::new(), SectionKind::fibres));
    let unmatched = [0, 1].map(|which| {
        let is_unmatched = |(name, ours): &&(&str, Vec<f64>)| {
            let reach = tolerance * ours.iter().map(|value| value.abs()).sum::<f64>();
            !lists[1 - which].iter().any(|(other, theirs)| name == other && is_within(ours, theirs, reach))
        };
        lists[which].iter().find(is_unmatched).map(|(name, values)| format!("{name} {}", listed(values)))
    });
    let kept = |which: usize, one| {
        (Topic::Names, "stresses are taken at more places", format!("{one} {}", ONLY_IN[which]))
    };
    match unmatched {
        [Some(a), Some(b)] => {
            Some((Topic::Properties, "stresses are taken elsewhere", format!("{a} against {b}")))
        }
        [Some(one), None] => Some(kept(0, one)),
        [None, other] => other.map(|one| kept(1, one)),
    }
}

/// Values are paired by name, and those of one name, such as the plies' angles, in their order.
fn first_difference(lists: &[Values; 2], tolerance: f64) -> Option<String> {
    lists.iter().flatten().find_map(|&(name, _)| {
        let [mut ours, mut theirs] =
            lists.each_ref().map(|list| list.iter().filter(move |one| one.0 == name).map(|one| one.1));
        let describe =
            |value: Option<f64>| value.map_or("nothing".into(), |value| format!("{name} {value:?}"));
        loop {
            match (ours.next(), theirs.next()) {
                (None, None) => return None,
                (Some(a), Some(b)) if is_close(a, b, tolerance) => {}
                // It is often worked out from two rounded moduli, and may be 0.
                (Some(a), Some(b)) if name == "Poisson's ratio" && (a - b).abs() <= 0.1 * tolerance => {}
                (a, b) => return Some(format!("{} against {}", describe(a), describe(b))),
            }
        }
    })
}

/// What is particular to an element: each a description, the size it is measured against, and its numbers.
fn particulars(
    matching: &Matching<'_>,
    which: usize,
    element: Element<'_>,
    part: Option<&Part>,
    has_own_thickness: bool,
) -> [(&'static str, f64, Vec<f64>); 5] {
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
    // It plays next to no part in statics, where many formats leave it out.
    let vibrates = || matching.models.iter().any(|model| model.asks_for(ModeKind::Vibration));
    let inertia = detail.inertia.filter(|_| vibrates()).map_or(Vec::new(), Vec::from);
    let largest = |values: &[f64]| values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    [
        ("offsets differ", largest(&offsets), offsets),
        ("thickness differs", largest(&thickness), thickness),
        ("inertia differs", largest(&inertia), inertia),
        ("end releases differ", 0.0, released.collect()),
        ("axes differ", 10.0, axes_that_matter(model, element, part)),
    ]
}

/// A member's z, or the axes of a spring or of a material that is not isotropic.
fn axes_that_matter(model: &Model, element: Element<'_>, part: Option<&Part>) -> Vec<f64> {
    match (element.block.formulation.family, element.block.shape.dimension(), model.orientation(element)) {
        (Family::Beam, 1, _) => model.member_axes(element)[2].to_vec(),
        // That only says that the axes are global, and not those of the nodes.
        (Family::Spring, _, Some(Orientation::X([1.0, 0.0, 0.0])))
            if !element.nodes().iter().any(|node| model.nodes.frames.contains_key(node)) =>
        {
            Vec::new()
        }
        (Family::Spring, _, Some(_)) => model.material_axes(element).concat(),
        _ if !part.is_some_and(|part| model.is_anisotropic(part)) => Vec::new(),
        (_, 2, _) => model.material_axes(element)[0].to_vec(),
        (_, 3, _) => model.material_axes(element).concat(),
        _ => Vec::new(),
    }
}
