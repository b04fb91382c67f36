//! Writes a model by running a rule file's cards backwards.
//!
//! The model is [`arranged`] in [`rows`]. The steps of the file's `output`, compiled to a
//! [`plan`], are [`walk`]ed twice: first only to learn which rows they take, so that the others can
//! be left out or put in another form, then to write. Each `write` step is a [`reverse`]d rule,
//! which gives an [`entry`] of [`cells`] on a [`page`]. What no step wrote is named in [`losses`].

mod arranged;
mod bearing;
mod cells;
mod derive;
mod entry;
mod implied;
mod losses;
mod page;
mod plan;
mod print;
mod restated;
mod reverse;
pub(crate) mod rows;
mod subject;
mod terms;
mod text;
mod walk;
mod winding;

use crate::rules::RuleSet;
use crate::schema::Kind;
use arranged::Arranged;
use ferule_model::{Case, Coupling, Freedom, Load, Model, NodeIndex, Profile, Term, Topic};
use ferule_source::{Diagnostic, Diagnostics, Message, Severity};
use losses::{Coverage, Level, Losses};
use plan::Plan;
use std::collections::BTreeSet;
use std::sync::Arc;
use walk::Walk;

/// The properties of a beam's outline.
#[derive(Clone, Copy, Debug)]
pub struct BeamProperties {
    /// The area.
    pub area: f64,
    /// ∫z² dA, ∫y² dA and ∫yz dA about the centroid.
    pub inertia: [f64; 3],
    /// The torsion constant.
    pub torsion: f64,
    /// The areas that carry shear along y and z.
    pub shear_areas: [f64; 2],
    /// From the middle of the bounding box to the centroid.
    pub centroid: [f64; 2],
}

/// What a writer needs from a solver, to say the same thing in a form that a format has.
pub trait Mechanics: Sync {
    /// `None` if the sizes are impossible.
    fn beam_properties(&self, profile: Profile) -> Option<BeamProperties>;

    /// The corners of an outline, from its centroid. A round one has none.
    fn beam_corners(&self, _profile: Profile) -> Vec<[f64; 2]> {
        Vec::new()
    }

    /// The equations that a link stands for, each with the freedom that follows first.
    fn equations(&self, _model: &Model, _coupling: &Coupling) -> Option<Vec<Vec<Term>>> {
        None
    }

    /// The freedoms that nothing gives any stiffness in a case.
    fn idle_freedoms(&self, _model: &Model, _case: &Case) -> Vec<(NodeIndex, Freedom)> {
        Vec::new()
    }

    /// Gives linear elements nodes in the middle of their edges.
    fn make_quadratic(&self, _model: &mut Model) {}

    /// Loads on nodes that give the same displacements; `None` if they cannot be found.
    fn nodal_forces(&self, model: &Model, loads: &[Load]) -> Option<Vec<Load>>;
}

/// A written deck.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Output {
    /// Its text, in pieces.
    pub text: Vec<Vec<u8>>,
    /// What of the model is not in it.
    pub losses: Vec<String>,
    /// What is in it in another form, or is left out without changing an answer.
    pub notes: Vec<String>,
    /// The topics of which something is in another form, and so need not read back the same.
    pub rewritten: BTreeSet<Topic>,
    /// The kind, the old id or name, and the new one, of all that is called otherwise.
    pub renamed: Vec<(&'static str, String, String)>,
    /// Whether the format holds only a mesh, so that its losses leave out all else.
    pub is_mesh: bool,
}

impl RuleSet {
    /// Writes a [valid](Model::validate) model.
    ///
    /// # Errors
    /// If the rule file cannot write, or a value fits no field.
    pub fn write(&self, model: &Model, mechanics: &dyn Mechanics) -> Result<Output, Vec<Message>> {
        let mut faults = Diagnostics::default();
        let plan = Plan::compile(self, &mut faults);
        let turned = winding::anticlockwise(model);
        let model = turned.as_ref().unwrap_or(model);
        let written = match faults.iter().next() {
            Some(fault) => Err(fault.clone()),
            None => write(&plan, model, mechanics, None),
        };
        let mut output = written.map_err(|fault| vec![fault.locate(&self.sources)])?;
        output
            .notes
            .extend(turned.is_some().then(|| "clockwise plane elements are listed anticlockwise".into()));
        Ok(output)
    }

    /// A note for each statement that is needed for writing, and that cannot be solved for its fields.
    pub fn one_way_statements(&self) -> Vec<Message> {
        let mut found = Plan::with_advice(self).advice;
        found.sort();
        found.dedup();
        found.into_iter().map(|(position, text)| fault(position, text).locate(&self.sources)).collect()
    }

    /// The names of the kinds of record that its rules build.
    pub fn kinds_read(&self) -> Vec<&'static str> {
        let builds = |kind: &Kind| {
            self.rules().any(|rule| reverse::builds(rule).iter().any(|build| build.kind == *kind))
        };
        Kind::ALL.iter().copied().filter(builds).map(Kind::name).collect()
    }

    /// The names of the kinds of record for which it writes cards. None without an `output`.
    pub fn kinds_written(&self) -> Vec<&'static str> {
        let plan = Plan::compile(self, &mut Diagnostics::default());
        Kind::ALL
            .iter()
            .copied()
            .filter(|kind| !self.outputs.is_empty() && plan.written.contains(kind))
            .map(Kind::name)
            .collect()
    }
}

/// Reports the mistakes in a file's `output`.
pub(crate) fn check(set: &RuleSet, diagnostics: &mut Diagnostics) {
    Plan::compile(set, diagnostics);
}

/// A model whose elements have their shapes, ids and parts, and the rows that the steps take of it.
fn arranged<'m>(
    plan: &Plan<'_>,
    model: &'m Model,
    mechanics: &'m dyn Mechanics,
    singles: &[bool],
) -> Result<(Arranged<'m>, Arc<Coverage>), Diagnostic> {
    let mut arranged = Arranged::new(model, mechanics, plan.capacity.clone(), singles);
    while arranged.runs.iter().any(|run| run.shape != run.shape.linear()) {
        let trial = Walk::new(plan, &arranged).trial()?;
        if !arranged.lower_shapes(&|run| trial.is_taken(Kind::Element, run)) {
            break;
        }
    }
    let spaces = Walk::new(plan, &arranged).values(Kind::Element, plan.space.as_ref())?;
    arranged.number_elements(spaces);
    let rounded = |value| text::rounded(&value);
    let traits = Walk::new(plan, &arranged).values_as(Kind::Element, plan.parts_by.as_ref(), rounded)?;
    if traits.iter().any(|one| !one.is_empty()) {
        arranged.arrange_parts(&traits);
    }
    let trial = Walk::new(plan, &arranged).trial()?;
    Ok((arranged, trial))
}

/// Writes a model, or the one that it must first be restated as. Where a step turns out to tell the elements
/// of a run apart, this starts again with them taken one by one.
fn write(
    plan: &Plan<'_>,
    model: &Model,
    mechanics: &dyn Mechanics,
    earlier: Option<Losses>,
) -> Result<Output, Diagnostic> {
    let mut singles = Vec::new();
    loop {
        let (mut arranged, trial) = arranged(plan, model, mechanics, &singles)?;
        let mut losses = earlier.clone().unwrap_or_default();
        if !arranged.is_told_apart() {
            if earlier.is_none()
                && let Some(restated) = restated::restated(plan, &arranged, &trial, &mut losses)?
            {
                drop(arranged);
                return write(plan, &restated, mechanics, Some(losses));
            }
            let output = finish(plan, &mut arranged, &trial, losses);
            if !arranged.is_told_apart() {
                return output;
            }
        }
        arranged.add_singles(&mut singles);
    }
}

fn finish(
    plan: &Plan<'_>,
    arranged: &mut Arranged<'_>,
    trial: &Coverage,
    mut losses: Losses,
) -> Result<Output, Diagnostic> {
    if !plan.capacity.is_mesh {
        arranged.lower_loads(&|kind, row| trial.is_taken(kind, row), &mut losses);
    }
    arranged.close_gaps_between_elements();
    arranged.arrange_groups();
    let spaces = Walk::new(plan, arranged).values(Kind::Group, plan.group_space.as_ref())?;
    arranged.name_groups(&spaces);
    arranged.find_spare_ids();
    let (text, coverage) = Walk::new(plan, arranged).write(&mut losses)?;
    let arranged = &*arranged;
    let ((), renamed) = rayon::join(|| coverage.audit(arranged, &mut losses), || coverage.renamed(arranged));
    Ok(Output {
        text,
        losses: losses.lines(Level::Loss),
        notes: losses.lines(Level::Note),
        rewritten: losses.rewritten,
        renamed,
        is_mesh: plan.capacity.is_mesh,
    })
}

fn fault(position: crate::Position, cause: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Severity::Mesh, position, cause)
}
