//! Writing a deck by a rule file.

use crate::catalogue::loaded;
use crate::{Error, Model};
use ferule_engine::{BeamProperties, Draft, Limits, Mechanics, Message, Output, Reading, RuleSet, Sources};
use ferule_model::{Load, Profile, Topic, compare};
use ferule_solver::ProfileProperties;

/// Rounding beyond this is a loss of its own.
const TOLERANCE: f64 = 2e-6;

struct Solver;

impl Mechanics for Solver {
    fn beam_properties(&self, profile: Profile) -> Option<BeamProperties> {
        let ProfileProperties { area, iy, iz, iyz, torsion, shear_area, centroid, .. } =
            ProfileProperties::of(profile).ok()?;
        Some(BeamProperties { area, inertia: [iy, iz, iyz], torsion, shear_areas: shear_area, centroid })
    }

    fn nodal_forces(&self, model: &Model, loads: &[Load]) -> Option<Vec<Load>> {
        ferule_solver::nodal_forces(model, loads).ok()
    }
}

pub(crate) struct RuleWriter {
    rules: RuleSet,
    /// A user's rules have no tests of their writing, so what they write is read back.
    is_users: bool,
}

impl RuleWriter {
    pub fn new(rules: Result<RuleSet, Vec<Message>>, is_users: bool) -> Result<Self, Error> {
        Ok(Self { rules: loaded(rules)?, is_users })
    }

    pub fn name(&self) -> &str {
        self.rules.name()
    }

    pub fn write(&self, model: &Model) -> Result<Output, Error> {
        let mut output = loaded(self.rules.write(model, &Solver))?;
        if self.is_users {
            self.read_back(model, &mut output)?;
        }
        Ok(output)
    }

    /// Adds what reads back otherwise. After a change of form, that is to be expected beyond the mesh.
    fn read_back(&self, model: &Model, output: &mut Output) -> Result<(), Error> {
        let (mut sources, limits, name) = (Sources::default(), Limits::default(), "the written deck");
        let source = sources
            .add(name.as_ref(), output.text.concat(), &limits)
            .map_err(Error::io(std::path::Path::new(name)))?;
        let draft = self.rules.read(Draft::new(sources, limits), &[source], &Reading::default());
        let copy = draft.resolve(&[]);
        if copy.diagnostics.has_faults() {
            let faults = Error::input(&copy.diagnostics, &draft.sources);
            output
                .losses
                .push(format!("a sound deck, since these rules do not read what they write:\n{faults}"));
            return Ok(());
        }
        let has_changed_form = output.notes.iter().any(|note| note.contains("written as"));
        for difference in compare(model, &copy.model, TOLERANCE) {
            let example = difference.examples.first().map_or("", String::as_str);
            let text = format!(
                "{} as they were: read back, {} ({}, such as {example})",
                difference.topic.name(),
                difference.what,
                difference.count
            );
            match difference.topic {
                Topic::Names | Topic::Parameters => {}
                Topic::Nodes => output.losses.push(text),
                _ if has_changed_form => output.notes.push(text),
                _ => output.losses.push(text),
            }
        }
        Ok(())
    }
}
