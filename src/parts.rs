//! What each part of a model is made of, and what it weighs.

use ferule_model::{Model, SectionKind, Vector};
use ferule_solver::survey::weigh;
use serde::Serialize;

/// The mass of a whole model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct WholeMass {
    /// Of all that could be weighed.
    pub total: f64,
    /// The centre of gravity.
    pub centre: Vector,
    /// About that centre: xx, yy, zz, xy, yz, zx.
    pub inertia: [f64; 6],
    /// What could not be weighed, in words.
    pub unweighed: Vec<String>,
}

/// One part, or the elements that have none.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct PartMass {
    /// Its id.
    pub id: Option<u64>,
    /// Its name.
    pub name: Option<String>,
    /// The label of its material.
    pub material: Option<String>,
    /// The label of its section.
    pub section: Option<String>,
    /// That of a shell or a laminate.
    pub thickness: Option<f64>,
    /// How many elements it has.
    pub elements: usize,
    /// What they weigh.
    pub mass: f64,
    /// Their centre of gravity.
    pub centre: Vector,
}

/// The parts of a model with their masses.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Parts {
    /// Of the whole.
    pub mass: WholeMass,
    /// In the model's order, and last any elements without a part.
    pub parts: Vec<PartMass>,
}

impl PartMass {
    fn of(model: &Model, part: &ferule_model::Part) -> Self {
        let section = part.section.map(|section| &model.sections[section.row()]);
        let thickness = section.and_then(|section| match &section.kind {
            SectionKind::Plate(plate) => Some(plate.thickness),
            SectionKind::Laminate(stack) => Some(stack.plies.iter().map(|ply| ply.thickness).sum()),
            _ => None,
        });
        Self {
            id: part.label.id,
            name: part.label.name.clone(),
            material: part.material.map(|material| model.materials[material.row()].label.to_string()),
            section: section.map(|section| section.label.to_string()),
            thickness,
            ..Self::default()
        }
    }
}

impl Parts {
    /// Weighs a model.
    pub fn of(model: &Model) -> Self {
        let weighing = weigh(model);
        let described = model.parts.iter().map(|part| PartMass::of(model, part)).chain([PartMass::default()]);
        let mut parts: Vec<PartMass> = described
            .zip(&weighing.parts)
            .map(|(part, own)| PartMass {
                elements: own.elements,
                mass: own.total,
                centre: own.centre,
                ..part
            })
            .collect();
        parts.pop_if(|loose| loose.elements == 0);
        let lack = |(&(row, lack), count): (&(usize, &str), &usize)| match model.parts.get(row) {
            Some(part) => format!("{count} elements of part {} lack {lack}", part.label),
            None => format!("{count} elements lack a part"),
        };
        let mut unweighed: Vec<String> = weighing.unweighed.iter().map(lack).collect();
        let beyond = model.not_understood.iter().filter(|one| !one.harmless && !one.massless);
        unweighed.extend(beyond.map(|one| format!("any mass that depends on {}", one.name)));
        let whole = weighing.whole;
        Self {
            mass: WholeMass { total: whole.total, centre: whole.centre, inertia: whole.inertia, unweighed },
            parts,
        }
    }
}
