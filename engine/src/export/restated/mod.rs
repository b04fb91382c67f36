//! Changes a model into one that says the same with what a format has.

mod combinations;
mod links;

use super::Mechanics;
use super::arranged::Arranged;
use super::losses::{Coverage, Level, Losses};
use super::plan::Plan;
use super::walk::Walk;
use crate::schema::Kind;
use ferule_model::*;
use ferule_source::Diagnostic;

/// `None` if the model can stay as it is.
pub(super) fn restated(
    plan: &Plan<'_>,
    arranged: &Arranged<'_>,
    trial: &Coverage,
    losses: &mut Losses,
) -> Result<Option<Model>, Diagnostic> {
    let (model, mechanics) = (arranged.model, arranged.mechanics);
    let mut changed = None;
    if Walk::new(plan, arranged)
        .values(Kind::Element, plan.quadratic.as_ref())?
        .iter()
        .any(|value| value.is_true())
    {
        mechanics.make_quadratic(changed.insert(model.clone()));
        losses.say(
            Level::Note,
            "linear elements get nodes in the middle of their edges, which changes the answer a little"
                .to_owned(),
        );
        if dents(model) {
            let text = "the spread of forces on nodes: they stay on the corners of the quadratic elements, and dent the mesh there";
            losses.say(Level::Loss, text.to_owned());
        }
        losses.rewritten.extend(Topic::ALL);
    }
    if plan.lowers.iter().any(|&kind| arranged.count(kind) > 0) {
        let left = |kind: Kind| {
            (0..arranged.count(kind))
                .filter(move |&row| plan.lowers.contains(&kind) && !trial.is_taken(kind, row))
        };
        let places =
            [Kind::Rigid, Kind::Average].into_iter().flat_map(|kind| left(kind).map(move |row| (kind, row)));
        let links: Vec<&Coupling> = places.map(|(kind, row)| arranged.couplings[&kind][row].1).collect();
        if !links.is_empty() {
            links::lower(model, changed.get_or_insert_with(|| model.clone()), &links, mechanics);
            losses.say(
                Level::Note,
                "some rigid or averaging links are written as the equations that they stand for".to_owned(),
            );
            losses.rewritten.insert(Topic::Couplings);
        }
        let rows: Vec<usize> = left(Kind::Combination).collect();
        if !rows.is_empty() && combinations::lower(changed.get_or_insert_with(|| model.clone()), &rows) {
            losses.say(
                Level::Note,
                "combinations are written as cases with the sums of their loads".to_owned(),
            );
            losses.rewritten.extend([Topic::Loads, Topic::Supports]);
        }
    }
    if plan.holds_idle {
        let supports = idle_supports(changed.as_ref().unwrap_or(model), mechanics);
        if supports.iter().any(|supports| !supports.is_empty()) {
            let cases = &mut changed.get_or_insert_with(|| model.clone()).cases;
            cases.iter_mut().zip(supports).for_each(|(case, supports)| case.supports.extend(supports));
            losses.say(Level::Note, "freedoms that nothing gives any stiffness are held".to_owned());
            losses.rewritten.insert(Topic::Supports);
        }
    }
    Ok(changed)
}

/// Whether a force acts at a corner of a linear continuum, or in the plane of a linear shell. Across a shell it does
/// little harm.
fn dents(model: &Model) -> bool {
    let mut forces = foldhash::HashMap::<NodeIndex, Vec<Vector>>::default();
    for load in model.cases.iter().flat_map(|case| &case.loads) {
        if let Load::Nodal { nodes, force, .. } = load {
            nodes.iter().for_each(|&node| forces.entry(node).or_default().extend(vector::unit(*force)));
        }
    }
    model.elements().any(|element| {
        let (shape, family) = (element.block.shape, element.block.formulation.family);
        let is_across = |force: Vector| {
            family == Family::Shell && vector::dot(model.material_axes(element)[2], force).abs() > 0.95
        };
        let mut on_corners = element.nodes().iter().filter_map(|node| forces.get(node)).flatten();
        shape.dimension() > 1
            && shape == shape.linear()
            && family != Family::Marker
            && on_corners.any(|&force| !is_across(force))
    })
}

/// For each case, what holds the freedoms without stiffness.
fn idle_supports(model: &Model, mechanics: &dyn Mechanics) -> Vec<Vec<Support>> {
    let is_firm = |block: &Block| {
        matches!(
            block.formulation.family,
            Family::Solid
                | Family::Shell
                | Family::Beam
                | Family::Marker
                | Family::PlaneStress
                | Family::PlaneStrain
                | Family::Axisymmetric
        ) && block.details.values().all(|detail| detail.releases == [Freedoms::NONE; 2])
    };
    let is_coupled = !model.couplings.is_empty() || model.cases.iter().any(|case| !case.couplings.is_empty());
    // Finding them takes the whole stiffness matrix.
    if model.blocks.iter().all(is_firm) && !is_coupled {
        return Vec::new();
    }
    let mut all: Vec<Vec<Support>> = Vec::new();
    for (row, case) in model.cases.iter().enumerate() {
        let is_alike = |other: &Case| other.supports == case.supports && other.couplings == case.couplings;
        let held = |(node, freedom)| Support {
            nodes: vec![node],
            freedoms: [freedom].into_iter().collect(),
            value: 0.0,
        };
        all.push(match model.cases[..row].iter().position(is_alike) {
            Some(earlier) => all[earlier].clone(),
            None => mechanics.idle_freedoms(model, case).into_iter().map(held).collect(),
        });
    }
    all
}
