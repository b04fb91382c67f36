//! Tells whether one file is another converted without a loss.

use crate::Document;
use crate::by_rules::{drop_added_groups, is_expected, read_back, untied};
use crate::mechanics::Solver;
use ferule_model::*;
use ferule_solver::ProfileProperties;
use std::collections::HashMap;

impl Document {
    /// Whether this deck is what `source` converts to without a loss, and differs from it only in what has no effect,
    /// in what that conversion says in another form, or in what it adds.
    pub(crate) fn restates(&self, source: &Model, tolerance: f64) -> bool {
        let (Some(deck), untied) = (&self.deck, untied(source)) else { return false };
        let source = untied.as_ref().unwrap_or(source);
        let written = deck.rules().write(source, &Solver).ok();
        let written = written.filter(|output| output.losses.is_empty() && !output.is_mesh);
        let Some((mut copy, output)) =
            written.and_then(|output| Some((read_back(deck.rules(), &output).ok()?.0, output)))
        else {
            return false;
        };
        if compare(&copy, &self.model, tolerance).iter().any(|found| found.topic != Topic::Names) {
            return false;
        }
        drop_added_groups(&mut copy, source, &output);
        // A format may need nodes to orient its beams, sets to hold or load, and links or points for another form.
        let is_rebuilt =
            [Topic::Elements, Topic::Couplings].iter().any(|topic| output.rewritten.contains(topic));
        let may_add = |topic| match topic {
            Topic::Nodes | Topic::Groups => true,
            _ => is_rebuilt && matches!(topic, Topic::Elements | Topic::Couplings),
        };
        let differences = compare(&in_effect(source.clone()), &in_effect(copy), tolerance);
        let has_moved = differences
            .iter()
            .any(|found| found.topic == Topic::Elements && found.what.ends_with("only in the first"));
        let mut loads = source.cases.iter().flat_map(|case| &case.loads);
        let is_heated = loads.any(|load| matches!(load, Load::Temperature(_)));
        let is_harmless = |found: &Difference| {
            let all = |test: fn(&String) -> bool| found.examples.iter().all(test);
            let is_added = may_add(found.topic) && found.what.ends_with("only in the second");
            // An element on other nodes counts as another, and so does its load.
            let is_on_moved = output.rewritten.contains(&Topic::Elements)
                && has_moved
                && found.topic == Topic::Loads
                && all(|one| one.starts_with("element "));
            let is_idle = !is_heated && found.what.trim_start_matches("initial ").starts_with("temperature");
            // A format may need a section where the model has none.
            let is_needed = found.what == "section differs" && all(|one| one.contains("nothing against"));
            is_added || is_on_moved || is_idle || is_needed || found.topic == Topic::Parameters
        };
        differences.iter().all(|found| is_harmless(found) || is_expected(found, &output))
    }
}

/// A model with only what has an effect, and that in one spelling.
fn in_effect(mut model: Model) -> Model {
    let (mut bends, mut turns) = (vec![false; model.sections.len()], vec![false; model.nodes.len()]);
    for element in model.elements() {
        let family = element.block.formulation.family;
        let is_bent = matches!(family, Family::Shell | Family::Beam | Family::PlaneBeam);
        let section = element.part().and_then(|part| model.parts[part.row()].section);
        section.into_iter().for_each(|section| bends[section.row()] |= is_bent);
        if is_bent || family == Family::Spring {
            element.nodes().iter().for_each(|node| turns[node.row()] = true);
        }
    }
    model.sections.iter_mut().zip(bends).for_each(|(section, bends)| simplify(&mut section.kind, bends));
    for supports in model.cases.iter_mut().map(|case| &mut case.supports).chain([&mut model.supports]) {
        let split = |support: &Support| {
            let (turning, others) = support.nodes.iter().partition(|node| turns[node.row()]);
            let moves = support.freedoms.iter().filter(|&one| Freedoms::TRANSLATIONS.contains(one)).collect();
            [(turning, support.freedoms), (others, moves)].map(|(nodes, freedoms)| Support {
                nodes,
                freedoms,
                value: support.value,
            })
        };
        *supports = supports.iter().flat_map(split).collect();
    }
    // A format may need a set for each kind of element in a group.
    let mut by_name = HashMap::<String, Vec<ElementIndex>>::new();
    let name = |group: &Group| group.label.name.clone().filter(|_| !group.elements.is_empty());
    for (name, group) in model.groups.iter().filter_map(|group| Some((name(group)?, group))) {
        by_name.entry(name).or_default().extend(&group.elements);
    }
    for group in &mut model.groups {
        name(group).inspect(|name| group.elements.clone_from(&by_name[name]));
    }
    model
}

/// Gives a beam its shear areas as shares of its area, and takes from what does not bend all that only bending needs.
fn simplify(section: &mut SectionKind, bends: bool) {
    match section {
        SectionKind::Plate(plate) if !bends => (plate.bending_ratio, plate.shear_ratio) = (1.0, None),
        SectionKind::Beam(beam) if let Ok(own) = ProfileProperties::of(beam.profile) => {
            if let BeamShear::Profile(times) = beam.shear {
                beam.shear = BeamShear::Factors([0, 1].map(|k| times[k] * own.shear_area[k] / own.area));
            }
            if !bends {
                beam.profile =
                    Profile::General { area: own.area, iy: 0.0, iz: 0.0, iyz: 0.0, torsion: own.torsion };
                (beam.shear, beam.offset, beam.shear_centre) = (BeamShear::Rigid, [0.0; 2], [0.0; 2]);
            }
        }
        _ => {}
    }
}
