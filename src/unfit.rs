//! Finds the elements that no solver would run.

use crate::{Document, Error, Messages};
use ferule_model::{Elasticity, ElementIndex, Material, Model, Remark};
use ferule_solver::survey::{Unfit, unfit};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Each material whose elastic constants no matter has, at its first element, and whether that is a solid.
/// Programs let members and shells have such constants, since they use only two of the three.
fn impossible_materials(model: &Model) -> Vec<(Remark, bool)> {
    let cause = |material: &Material| match material.elasticity? {
        Elasticity::Isotropic { young, .. } if young < 0.0 => Some(format!("a Young's modulus of {young}")),
        Elasticity::Isotropic { poisson, shear: None, .. } if poisson <= -1.0 || poisson > 0.5 => {
            Some(format!("a Poisson's ratio of {poisson}, which is not between -1 and 0.5"))
        }
        _ => None,
    };
    let (causes, mut found) = (Vec::from_iter(model.materials.iter().map(cause)), BTreeMap::new());
    let has_any = causes.iter().any(Option::is_some);
    for (row, element) in model.elements().enumerate().take_while(|_| has_any) {
        let Some(material) = element.part().and_then(|part| model.parts[part.row()].material) else {
            continue;
        };
        let (Some(cause), label) = (&causes[material.row()], &model.materials[material.row()].label) else {
            continue;
        };
        found.entry((material, element.block.shape.dimension() == 3)).or_insert_with(|| {
            let mut remark = Remark::from(format!(
                "material {label} of element {} has {cause}",
                model.element_name(element)
            ));
            remark.element = Some(ElementIndex::new(row));
            remark
        });
    }
    found.into_iter().map(|((_, is_solid), remark)| (remark, is_solid)).collect()
}

impl Document {
    /// One message stands for all such elements of a part.
    pub(crate) fn refuse_unfit_elements(mut self) -> Result<Self, Error> {
        let (model, mut first, mut found) = (&self.model, 0, BTreeMap::new());
        for block in &model.blocks {
            let judge = |row| Some((row, unfit(model, block.element(row))?));
            let rows: Vec<_> =
                (0..block.len()).into_par_iter().with_min_len(1 << 14).filter_map(judge).collect();
            for (row, why) in rows {
                found
                    .entry((why, block.element(row).part()))
                    .or_insert((first + row, block.element(row), 0))
                    .2 += 1;
            }
            first += block.len();
        }
        let is_strict = self.deck.as_ref().is_some_and(|deck| deck.rules().refuses_inside_out());
        let is_whole = model.not_understood.iter().all(|one| one.harmless);
        let (mut faults, mut warnings) = (Vec::new(), Vec::new());
        for ((why, _), (row, element, count)) in found {
            let (shape, family) = (element.block.shape, element.block.formulation.family.name());
            let cause = match why {
                Unfit::InsideOut => "is inside out: its nodes are in the mirrored order".to_owned(),
                Unfit::Flat => {
                    format!("has no {}", ["extent", "length", "area", "volume"][shape.dimension()])
                }
                Unfit::PlainSection => {
                    "is a shell, but its section is of another kind or gives no thickness".to_owned()
                }
                Unfit::Thin => "has no thickness".to_owned(),
                _ => format!("is a {shape}, but its section is for {family} elements"),
            };
            let more = if count > 1 {
                format!("; the same goes for {} more of its part", count - 1)
            } else {
                String::new()
            };
            let mut remark = Remark::from(format!("element {} {cause}{more}", model.element_name(element)));
            remark.element = Some(ElementIndex::new(row));
            // What is not in the model may give a shell its thickness.
            let may_run = why == Unfit::InsideOut && !is_strict || why == Unfit::PlainSection && !is_whole;
            if may_run { &mut warnings } else { &mut faults }.push(self.locate(&remark));
        }
        for (remark, is_solid) in impossible_materials(model) {
            if is_solid { &mut faults } else { &mut warnings }.push(self.locate(&remark));
        }
        self.warnings.shown.extend(warnings);
        if faults.is_empty() {
            Ok(self)
        } else {
            Err(Error::Input { faults: Messages::from(faults), warnings: self.warnings })
        }
    }
}
