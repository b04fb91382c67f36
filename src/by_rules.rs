//! Writing a deck by a rule file.

use crate::catalogue::loaded;
use crate::mechanics::Solver;
use crate::{Error, Model};
use ferule_engine::{Draft, Kind, Limits, Message, Output, Reading, RuleSet, Sources};
use ferule_model::{Difference, Group, NodeId, Topic, compare};
use std::collections::HashSet;
use std::sync::Arc;

/// Rounding beyond this is a loss of its own.
const TOLERANCE: f64 = 2e-6;

pub(crate) struct RuleWriter {
    rules: Arc<RuleSet>,
    /// A user's rules have no tests of their writing, so what they write is read back.
    is_users: bool,
}

impl RuleWriter {
    pub fn new(rules: Result<Arc<RuleSet>, Vec<Message>>, is_users: bool) -> Result<Self, Error> {
        Ok(Self { rules: loaded(rules)?, is_users })
    }

    pub fn name(&self) -> &str {
        self.rules.name()
    }

    /// A shipped rule file without an `output` is for reading only.
    pub fn can_write(&self) -> bool {
        self.is_users || self.rules.has_output()
    }

    pub fn write(&self, model: &Model) -> Result<Output, Error> {
        let untied = untied(model);
        let model = untied.as_ref().unwrap_or(model);
        let mut output = loaded(self.rules.write(model, &Solver))?;
        output
            .notes
            .extend(untied.is_some().then(|| "ties are written as the equations that they stand for".into()));
        if self.is_users {
            check(&self.rules, model, &mut output);
        }
        Ok(output)
    }
}

/// Adds what reads back otherwise. That is to be expected only of the topics that were rewritten.
fn check(rules: &RuleSet, model: &Model, output: &mut Output) {
    let mut copy = match read_back(rules, output) {
        Ok((copy, None)) => copy,
        Ok((_, Some(faults))) | Err(faults) => {
            output
                .losses
                .push(format!("a sound deck, since these rules do not read what they write:\n{faults}"));
            return;
        }
    };
    drop_added_groups(&mut copy, model, output);
    for difference in compare(model, &copy, TOLERANCE) {
        let example = difference.examples.first().map_or("", String::as_str);
        let text = format!(
            "{} as they were: read back, {} ({}, such as {example})",
            difference.topic.name(),
            difference.what,
            difference.count
        );
        match difference.topic {
            Topic::Names | Topic::Parameters => {}
            Topic::Properties | Topic::Supports | Topic::Couplings | Topic::Loads if output.is_mesh => {}
            _ if is_expected(&difference, output) => output.notes.push(text),
            _ => output.losses.push(text),
        }
    }
}

/// A model with equations for its ties, if it has any.
pub(crate) fn untied(model: &Model) -> Option<Model> {
    (!model.ties.is_empty()).then(|| {
        let mut untied = model.clone();
        untied.couplings.extend(ferule_solver::tie_equations(model));
        untied.ties.clear();
        untied
    })
}

/// The model of a written deck, and its faults if it has any.
pub(crate) fn read_back(rules: &RuleSet, output: &Output) -> Result<(Model, Option<Error>), Error> {
    let (mut sources, limits, name) = (Sources::default(), Limits::default(), "the written deck");
    let source = sources
        .add(name.as_ref(), output.text.concat(), &limits)
        .map_err(Error::io(std::path::Path::new(name)))?;
    let draft = rules.read(Draft::new(sources, limits), &[source], &Reading::default());
    let copy = draft.resolve(&[]);
    let faults = copy.diagnostics.has_faults().then(|| Error::input(&copy.diagnostics, &draft.sources));
    Ok((copy.model, faults))
}

/// Writes each example of a rule file that is a sound deck by itself, and reads it back. Gives a message for each
/// that comes back otherwise, though nothing was said to be lost.
pub fn test_writing(rules: &RuleSet) -> Vec<Message> {
    let failure = |(mut message, mut model): (Message, Model)| {
        // Positions are compared against the size of the mesh, which one node alone does not give.
        if let ([id], [xyz]) = (&model.nodes.id[..], &model.nodes.xyz[..]) {
            model.nodes.push(NodeId(id.0 + 1), xyz.map(|part| 2.0 * part + 1.0));
        }
        let mut output = rules.write(&model, &Solver).ok().filter(|output| output.losses.is_empty())?;
        check(rules, &model, &mut output);
        (message.cause, message.notes) =
            ("this example does not read back as it was written".to_owned(), output.losses);
        (!message.notes.is_empty()).then_some(message)
    };
    rules.example_models().into_iter().filter_map(failure).collect()
}

/// Whether a conversion may read back with this difference. The rule of integration is that of the format's element.
pub(crate) fn is_expected(difference: &Difference, output: &Output) -> bool {
    difference.topic == Topic::Names
        || output.rewritten.contains(&difference.topic)
        || difference.what == "integration differs"
}

/// A format may need sets of its own, for its parts or its loads. They take nothing from the model.
pub(crate) fn drop_added_groups(copy: &mut Model, model: &Model, output: &Output) {
    fn keys(group: &Group) -> impl Iterator<Item = String> {
        let name = group.label.name.as_deref().map(str::to_lowercase);
        group.label.id.map(|id| id.to_string()).into_iter().chain(name)
    }
    let renamed = output.renamed.iter().filter(|(kind, ..)| *kind == Kind::Group.name());
    let new_keys = renamed.map(|(.., new)| new.to_lowercase());
    let known: HashSet<String> = model.groups.iter().flat_map(keys).chain(new_keys).collect();
    copy.groups.retain(|group| keys(group).any(|key| known.contains(&key)));
}
