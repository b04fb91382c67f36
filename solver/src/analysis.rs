//! A linear static analysis from start to end.

use crate::Options;
use crate::dense::add_scaled;
use crate::error::Error;
use crate::loading::Loading;
use crate::recovery;
use crate::structure::Structure;
use crate::system::{Assembled, Response, held_slots};
use ferule_model::{Case, Combination, Model, Solution};
use std::borrow::Cow;
use std::time::Instant;

/// The model's cases, or one without loads if it lists none.
pub(crate) fn cases(model: &Model) -> Result<Cow<'_, [Case]>, Error> {
    if model.element_count() == 0 {
        return Err("the model has no elements".to_owned().into());
    }
    if !model.cases.is_empty() {
        return Ok(Cow::Borrowed(&model.cases));
    }
    if model.supports.iter().all(|support| support.value == 0.0) {
        return Err("the model has no loads and no prescribed displacements, so there is nothing to solve"
            .to_owned()
            .into());
    }
    let mut case = Case::default();
    case.label = 1.into();
    Ok(Cow::Owned(vec![case]))
}

/// The rows of the cases, gathered so that those of one list can share a factor.
pub(crate) fn families(structure: &Structure<'_>, cases: &[Case]) -> Vec<Vec<usize>> {
    let mut families: Vec<(Vec<bool>, Vec<usize>)> = Vec::new();
    for (row, case) in cases.iter().enumerate() {
        let held = held_slots(structure, case);
        match families
            .iter_mut()
            .find(|(other, rows)| *other == held && cases[rows[0]].couplings == case.couplings)
        {
            Some((_, rows)) => rows.push(row),
            None => families.push((held, vec![row])),
        }
    }
    families.into_iter().map(|(_, rows)| rows).collect()
}

pub(crate) fn run(model: &Model, options: &Options) -> Result<Solution, Error> {
    let structure = Structure::new(model)?;
    let cases = cases(model)?;
    let mut solution = Solution::default();
    solution.warnings = structure.substitutions();
    let effort = &mut solution.effort;
    let mut responses = vec![Response::default(); cases.len()];
    for family in families(&structure, &cases) {
        let system = Assembled::new(&structure, &cases[family[0]], options, effort)?
            .factorize(family.len(), effort)?;
        solution.unknowns = solution.unknowns.max(system.numbering.free - system.loose.len());
        for row in family {
            let start = Instant::now();
            let forces = Loading::new(&structure, [(&cases[row].loads[..], 1.0)])?.nodal_forces()?;
            effort.assembly += start.elapsed();
            let start = Instant::now();
            responses[row] = system.respond(&cases[row], &forces)?;
            effort.substitution += start.elapsed();
            for warning in system.warnings(&cases[row], &responses[row]) {
                if !solution.warnings.contains(&warning) {
                    solution.warnings.push(warning);
                }
            }
        }
    }

    let start = Instant::now();
    let alone = |(row, case): (usize, &Case)| Combination {
        label: case.label.clone(),
        terms: vec![(ferule_model::CaseIndex::new(row), 1.0)],
    };
    for Combination { label, terms } in
        cases.iter().enumerate().map(alone).chain(model.combinations.iter().cloned())
    {
        let loading = Loading::new(
            &structure,
            terms.iter().map(|&(case, factor)| (&cases[case.row()].loads[..], factor)),
        )?;
        let response =
            superpose(&structure, terms.iter().map(|&(case, factor)| (&responses[case.row()], factor)));
        let result = recovery::recover(&structure, label, &loading, &response, options.divisions.max(1))?;
        solution.warnings.extend(recovery::warnings(&structure, &result));
        solution.cases.push(result);
    }
    solution.effort.recovery = start.elapsed();
    Ok(solution)
}

fn superpose<'a>(structure: &Structure<'_>, terms: impl Iterator<Item = (&'a Response, f64)>) -> Response {
    let (motion, reactions) = (vec![0.0; structure.slot_count], vec![0.0; 6 * structure.model.nodes.len()]);
    let mut sum = Response { motion, reactions, ..Response::default() };
    for (response, factor) in terms {
        sum.motion.iter_mut().zip(&response.motion).for_each(|(sum, value)| *sum += factor * value);
        sum.reactions.iter_mut().zip(&response.reactions).for_each(|(sum, value)| *sum += factor * value);
        add_scaled(&mut sum.load, factor, &response.load);
        sum.residual = sum.residual.max(response.residual);
    }
    sum
}
