//! From the motion of the nodes to stresses and forces.

use crate::dense::add_scaled;
use crate::element::{Law, Six, Spread, split};
use crate::error::Error;
use crate::loading::{Loading, in_batches};
use crate::structure::Structure;
use crate::system::Response;
use ferule_model::{CaseResult, ElementIndex, Label, Remark, SpringResult, Tensor, TensorField};

/// The results of a case. `divisions` is the number of stretches between a beam's stations.
pub(crate) fn recover(
    structure: &Structure<'_>,
    label: Label,
    loading: &Loading<'_>,
    response: &Response,
    divisions: usize,
) -> Result<CaseResult, Error> {
    let nodes = structure.model.nodes.len();
    let motion: &[Six] = &response.motion.as_chunks().0[..nodes];
    let mut result = CaseResult::default();
    result.label = label;
    (result.displacement, result.rotation) = motion.iter().map(|&node| split(node)).unzip();
    (result.reaction, result.reaction_moment) =
        response.reactions.as_chunks().0.iter().map(|&node| split(node)).unzip();
    (result.balance.residual, result.balance.load) = (response.residual, response.load);
    result.reaction.iter().for_each(|reaction| add_scaled(&mut result.balance.reaction, 1.0, reaction));

    let has_sheets = structure.laws().iter().any(|law| matches!(law, Law::Sheet(_)));
    let has_tensors = has_sheets || structure.laws().iter().any(|law| matches!(law, Law::Bulk(_)));
    let mut fields = [has_tensors, has_tensors, has_sheets].map(|is_present| {
        let mut field = TensorField::default();
        if is_present {
            (field.elements, field.nodes) =
                (vec![Tensor::default(); structure.len()], vec![Tensor::default(); nodes]);
        }
        field
    });
    let (mut meeting, mut faults) = (vec![0u32; nodes], Vec::new());
    let outcome = |index: ElementIndex| {
        let placed = structure.placed(index);
        let motion: Vec<Six> = placed.element.nodes().iter().map(|node| motion[node.row()]).collect();
        structure.law(index).outcome(&placed, &motion, &loading.on(index), divisions)
    };
    in_batches(structure.len(), outcome, |index, outcome| {
        let Ok(outcome) = outcome.map_err(|flaw| faults.push(structure.fault(index, &flaw))) else { return };
        result.equivalent_stress.push(outcome.equivalent);
        result.shells.extend(outcome.shell);
        result.members.extend(outcome.member);
        let Some(stresses) = outcome.stresses else { return };
        let nodes = structure.element(index).nodes();
        nodes.iter().for_each(|node| meeting[node.row()] += 1);
        let spreads: [&Spread; 3] =
            [&stresses.stress, &stresses.strain, stresses.bottom.as_ref().unwrap_or(&stresses.stress)];
        for (field, (centre, at_nodes)) in
            fields.iter_mut().zip(spreads).filter(|(field, _)| !field.nodes.is_empty())
        {
            field.elements[index.row()] = Tensor(*centre);
            nodes
                .iter()
                .zip(at_nodes)
                .for_each(|(node, value)| add_scaled(&mut field.nodes[node.row()].0, 1.0, value));
        }
    });
    Error::check(faults)?;
    for field in &mut fields {
        for (sum, &count) in field.nodes.iter_mut().zip(&meeting) {
            sum.0 = sum.0.map(|value| value / f64::from(count.max(1)));
        }
    }
    [result.stress, result.strain, result.bottom_stress] = fields;
    add_springs(structure, &response.motion, &mut result);
    Ok(result)
}

fn add_springs(structure: &Structure<'_>, motion: &[f64], result: &mut CaseResult) {
    for (&element, coils) in &structure.springs {
        let mut spring = SpringResult::default();
        spring.element = element;
        for coil in coils {
            let force = coil.rate * coil.measure().map(|(slot, factor)| factor * motion[slot]).sum::<f64>();
            spring.forces[coil.place] = force;
            for &(slot, factor) in coil.stretch.iter().filter(|(slot, _)| slot % 6 < 3) {
                result.balance.ground[slot % 6] -= force * factor;
            }
        }
        result.springs.push(spring);
    }
}

/// Warns of a large residual, and of stresses beyond a material's yield stress.
pub(crate) fn warnings(structure: &Structure<'_>, result: &CaseResult) -> Vec<Remark> {
    let mut warnings = Vec::new();
    if result.balance.residual > 1e-4 {
        let (case, residual) = (&result.label, result.balance.residual);
        warnings.push(
            format!("in case {case}, the equations are met only to {residual:.0e} of the loads").into(),
        );
    }
    let limits = structure.indices().filter_map(|index| Some((index, structure.law(index).yield_stress()?)));
    let yielded: Vec<_> = limits
        .map(|(index, limit)| (index, result.equivalent_stress[index.row()], limit))
        .filter(|(_, stress, limit)| stress > limit)
        .collect();
    if let Some((index, stress, limit)) = yielded.iter().max_by(|a, b| (a.1 / a.2).total_cmp(&(b.1 / b.2))) {
        let more =
            if yielded.len() > 1 { format!(", as do {} more", yielded.len() - 1) } else { String::new() };
        let text = format!(
            "passes its yield stress in case {} ({stress:.4e} against {limit:.4e}){more}; the solution is elastic all the same",
            result.label
        );
        warnings.push(structure.fault(*index, &text));
    }
    warnings
}
