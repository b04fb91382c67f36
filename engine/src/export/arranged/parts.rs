//! Parts and sections that each serve one family. Every element has a part, and every part a section.

use super::{Arranged, Key, gathered};
use crate::export::BeamProperties;
use crate::schema::Kind;
use ferule_model::*;
use rayon::prelude::*;
use std::sync::Arc;

pub(crate) struct PartRow {
    pub source: Option<PartIndex>,
    pub family: Family,
    pub material: Option<MaterialIndex>,
    /// A row of the arranged sections.
    pub section: usize,
    /// Its first run.
    pub run: Option<usize>,
}

pub(crate) struct SectionRow {
    /// Shared by the rows that a section is split into, if they serve one family.
    pub kind: Arc<SectionKind>,
    pub family: Family,
    /// The first of the arranged parts that has it.
    pub part: Option<usize>,
    pub properties: Option<BeamProperties>,
    pub shapes: Vec<Shape>,
}

fn usual_family(kind: &SectionKind) -> Family {
    match kind {
        SectionKind::Plate(_) | SectionKind::Laminate(_) => Family::Shell,
        SectionKind::Beam(_) => Family::Beam,
        SectionKind::Spring(_) => Family::Spring,
        SectionKind::Mass { .. } => Family::Mass,
        _ => Family::Solid,
    }
}

/// What a plane member does not use is made harmless: a truss must not turn, and a beam in space
/// must have some stiffness even where it is held.
fn in_plane(all: BeamProperties, family: Option<Family>) -> BeamProperties {
    let [iy, iz, _] = all.inertia;
    let or_iz = |value: f64| if value > 0.0 { value } else { iz };
    match family {
        Some(Family::PlaneTruss) => BeamProperties { torsion: 0.0, ..all },
        Some(Family::PlaneBeam) => BeamProperties {
            inertia: [or_iz(iy), iz, 0.0],
            torsion: if all.torsion > 0.0 { all.torsion } else { or_iz(iy) + iz },
            ..all
        },
        _ => all,
    }
}

impl Arranged<'_> {
    /// Splits the model's parts by family, and by `traits`, of which each run has one. An empty
    /// trait suits any part.
    pub fn arrange_parts(&mut self, traits: &[Vec<u8>]) {
        let model = self.model;
        let source = |run: usize| (self.element(run.into()).part(), self.runs[run].family as usize);
        let split = |((source, _), runs): ((Option<PartIndex>, usize), Vec<usize>)| {
            let own = |run: usize| traits.get(run).map(Vec::as_slice).filter(|own| !own.is_empty());
            let usual = runs.iter().find_map(|&run| own(run)).unwrap_or_default();
            let mut parts = gathered(runs.iter().map(|&run| (own(run).unwrap_or(usual), run)));
            parts.iter_mut().for_each(|(_, runs)| runs.sort_by_key(|&run| own(run).is_none()));
            parts.into_iter().map(move |(text, runs)| (source, text, runs))
        };
        let whole = gathered((0..self.runs.len()).map(|run| (source(run), run)));
        let mut parts: Vec<_> = whole.into_par_iter().flat_map_iter(split).collect();
        let mut is_used = vec![false; model.parts.len()];
        parts.iter().filter_map(|part| part.0).for_each(|part| is_used[part.row()] = true);
        let unused = (0..model.parts.len()).filter(|&part| !is_used[part]);
        parts.extend(unused.map(|part| (Some(PartIndex::new(part)), &[][..], Vec::new())));
        parts.sort_by_key(|part| (part.0.is_none(), part.0));

        let kind_of = |section: Option<SectionIndex>| {
            section.map_or(&SectionKind::Plain, |section| &model.sections[section.row()].kind)
        };
        let mut wanted = Vec::new();
        self.parts.clear();
        for (row, (source, text, runs)) in parts.into_iter().enumerate() {
            let (part, run) = (source.map(|part| &model.parts[part.row()]), runs.first().copied());
            let section = part.and_then(|part| part.section);
            let family = run.map_or_else(|| usual_family(kind_of(section)), |run| self.runs[run].family);
            let needs_material = !matches!(family, Family::Spring | Family::Mass | Family::Marker);
            let material = part.and_then(|part| part.material).filter(|_| needs_material);
            runs.into_iter().for_each(|run| self.runs[run].part = row);
            wanted.push(((section, family as usize, text), row));
            self.parts.push(PartRow { source, family, material, section: 0, run });
        }
        let mut sections = gathered(wanted);
        let mut is_used = vec![false; model.sections.len()];
        sections.iter().filter_map(|row| row.0.0).for_each(|section| is_used[section.row()] = true);
        let unused = (0..model.sections.len()).filter(|&section| !is_used[section]);
        sections.extend(unused.map(|section| ((Some(SectionIndex::new(section)), 0, &[][..]), Vec::new())));
        sections.sort_by_key(|row| (row.0.0.is_none(), row.0.0));
        let (mut labels, mut last) = (Vec::with_capacity(sections.len()), None);
        self.sections = Vec::with_capacity(sections.len());
        for (row, ((source, ..), parts)) in sections.into_iter().enumerate() {
            let (kind, part) = (kind_of(source), parts.first().copied());
            let family = part.map_or_else(|| usual_family(kind), |part| self.parts[part].family);
            let run = part.and_then(|part| self.parts[part].run);
            let given = run.map(|run| model.blocks[self.runs[run].block].formulation.family);
            let is_alike = last.replace((source, family, given)) == Some((source, family, given));
            let (kind, properties) = match self.sections.last().filter(|_| is_alike) {
                Some(last) => (last.kind.clone(), last.properties),
                None => self.as_used(kind, given),
            };
            parts.into_iter().for_each(|part| self.parts[part].section = row);
            labels.push((
                source.map(|section| model.sections[section.row()].label.clone()).unwrap_or_default(),
                0,
            ));
            self.sections.push(SectionRow { kind, family, part, properties, shapes: Vec::new() });
        }
        self.find_section_shapes();
        let keys = rayon::join(|| self.keys_for(Kind::Section, labels, &[]), || self.part_keys(&[]));
        self.keys.extend([(Kind::Section, keys.0), (Kind::Part, keys.1)]);
        self.find_material_users();
    }

    /// A section as the elements of a family use it.
    fn as_used(
        &self,
        kind: &SectionKind,
        family: Option<Family>,
    ) -> (Arc<SectionKind>, Option<BeamProperties>) {
        let kind = match (kind, family) {
            (_, Some(Family::Marker | Family::Solid | Family::Axisymmetric)) => SectionKind::Plain,
            (SectionKind::Plain, Some(Family::PlaneStress | Family::PlaneStrain)) => {
                SectionKind::Plate(Plate::default())
            }
            _ => kind.clone(),
        };
        let properties = match &kind {
            SectionKind::Beam(beam) => self.mechanics.beam_properties(beam.profile),
            _ => None,
        };
        (kind.into(), properties.map(|all| in_plane(all, family)))
    }

    pub(super) fn find_section_shapes(&mut self) {
        self.sections.iter_mut().for_each(|section| section.shapes.clear());
        for run in &self.runs {
            let (shapes, shape) = (&mut self.sections[self.parts[run.part].section].shapes, run.shape);
            shapes.extend((!shapes.contains(&shape)).then_some(shape));
        }
    }

    pub(super) fn part_keys(&self, reserved: &[&str]) -> Vec<Key> {
        let label = |part: &PartRow| part.source.map(|part| self.model.parts[part.row()].label.clone());
        let labels = self.parts.iter().map(|part| (label(part).unwrap_or_default(), 0)).collect();
        self.keys_for(Kind::Part, labels, reserved)
    }

    fn find_material_users(&mut self) {
        self.material_users = vec![Vec::new(); self.model.materials.len()];
        let use_of =
            |part: &PartRow| (Arc::as_ptr(&self.sections[part.section].kind), part.material, part.family);
        for part in self.parts.chunk_by(|a, b| use_of(a) == use_of(b)).map(|alike| &alike[0]) {
            for material in self.sections[part.section].kind.materials(part.material) {
                let users = &mut self.material_users[material.row()];
                users.extend((!users.contains(&part.family)).then_some(part.family));
            }
        }
    }

    /// Whether any element of a part is written.
    pub fn is_used(&self, part: usize) -> bool {
        self.parts[part].run.is_some_and(|run| self.runs[run].spelling.is_some())
    }
}
