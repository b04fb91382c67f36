//! A loaded rule file. What holds for the whole format is ready; each rule is compiled when it is first needed.

use super::compile::Compiler;
use super::grammar;
use super::keywords::{Section, Sign};
use super::program::*;
use super::spaces::Spaces;
use super::xml::{Deferred, Tag};
use crate::expr::expression::{Expr, Table};
use ferule_source::{Diagnostics, Message, Position, Sources};
use foldhash::HashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::AtomicUsize;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

/// A rule file, ready to read and write decks.
#[derive(Debug, Default)]
pub struct RuleSet {
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) extensions: Vec<String>,
    pub(crate) exact_names: bool,
    pub(crate) refuses_inside_out: bool,
    pub(crate) massless: Vec<String>,
    pub(crate) requirements: Vec<Requirement>,
    pub(crate) comments: Comments,
    pub(crate) separator: Option<Separator>,
    pub(crate) formulas: Option<FormulaMarks>,
    /// The words that make a range of two ids in a list, and those that come before its step.
    pub(crate) ranges: [Vec<String>; 2],
    pub(crate) sections: Vec<Section>,
    pub(crate) layouts: Vec<Layout>,
    pub(crate) tables: Vec<Table>,
    /// The places among the tables of the maps that hold all their entries from the start.
    pub(crate) final_maps: Vec<usize>,
    pub(crate) shapes: Vec<Shapes>,
    pub(crate) spaces: Spaces,
    pub(crate) states: Vec<State>,
    /// How many files extend each other in it.
    pub(crate) file_count: usize,
    pub(crate) entries: Vec<Entry>,
    pub(crate) families: Vec<Tag>,
    pub(crate) fragments: HashMap<String, Lazy>,
    pub(crate) outputs: Vec<Lazy>,
    pub(crate) shared: Shared,
    slot_names: Mutex<Vec<String>>,
    /// What the rules compiled so far call not understood, though the model holds it.
    carried: Mutex<BTreeSet<String>>,
    pub(crate) element_count: AtomicUsize,
    pub(crate) sources: Sources,
    pub(crate) warnings: Vec<Message>,
}

/// What a team asks of the records that a selector picks.
#[derive(Debug)]
pub(crate) struct Requirement {
    pub selector: String,
    /// Over the fields that `names` lists. Without one, the records are forbidden.
    pub test: Option<(Expr, String)>,
    pub names: Vec<String>,
    pub is_warning: bool,
    pub reason: String,
    pub position: Position,
}

/// What every rule must know of the others.
#[derive(Debug, Default)]
pub(crate) struct Shared {
    /// States, and the variables of PIPER's statements.
    pub slots: BTreeMap<String, Slot>,
    /// Those that may have a value in any rule.
    pub always: BTreeSet<Slot>,
    /// Those that each rule in PIPER's statements sets, by its row.
    pub set_by: Vec<(usize, BTreeSet<Slot>)>,
    /// The keywords of each of PIPER's components.
    pub components: BTreeMap<String, Vec<String>>,
    /// The keywords whose rules make PIPER parts.
    pub part_keywords: Vec<String>,
}

/// A rule that may not have been compiled yet.
#[derive(Debug)]
pub(crate) struct Entry {
    pub text: Deferred,
    /// Which of the files that extend each other has it, the oldest being 0.
    pub file: usize,
    pub family: Option<usize>,
    pub trigger: Trigger,
    pub compiled: OnceLock<Box<Rule>>,
}

/// An element that is parsed and checked when it is first needed.
#[derive(Debug)]
pub(crate) struct Lazy(Deferred, OnceLock<Box<(Tag, Diagnostics)>>);

impl Lazy {
    pub fn new(text: &Deferred) -> Self {
        Self(text.clone(), OnceLock::new())
    }

    /// Whether a position lies in its text.
    pub fn holds(&self, position: Position) -> bool {
        (self.0.position()..self.0.end()).contains(&position)
    }

    /// `None` if it has mistakes, which are then added to `mistakes`.
    pub fn get(&self, mistakes: &mut Diagnostics) -> Option<&Tag> {
        let (tag, found) = &**self.1.get_or_init(|| Box::new(checked(&self.0)));
        mistakes.append(found.clone());
        (!found.has_faults()).then_some(tag)
    }
}

pub(super) fn checked(text: &Deferred) -> (Tag, Diagnostics) {
    let mut found = Diagnostics::default();
    let tag =
        text.parse().map_err(|fault| found.push(fault)).inspect(|tag| grammar::check(tag, false, &mut found));
    (tag.unwrap_or_default(), found)
}

impl RuleSet {
    /// The format's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What is doubtful in the file, though it can be used.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// Whether its files have this extension, in lower case and without a dot.
    pub fn has_extension(&self, extension: &str) -> bool {
        self.extensions.iter().any(|own| own == extension)
    }

    /// Whether the format's solvers refuse a solid whose nodes are in the mirrored order.
    pub fn refuses_inside_out(&self) -> bool {
        self.refuses_inside_out
    }

    /// Whether something that is not in the model, by its name in messages, is known to hold no mass.
    pub fn is_massless(&self, name: &str) -> bool {
        self.massless
            .iter()
            .any(|start| name.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start)))
    }

    /// Whether something that a deck was found to have stops the solver, but is in the model and can be converted.
    pub fn carries(&self, name: &str) -> bool {
        self.carried().contains(name)
    }

    pub(crate) fn carried(&self) -> MutexGuard<'_, BTreeSet<String>> {
        self.carried.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether it has an `output`, and so is meant to write.
    pub fn has_output(&self) -> bool {
        !self.outputs.is_empty()
    }

    /// The character that starts every keyword line at the top of a deck, if there is one.
    pub fn keyword_mark(&self) -> Option<char> {
        if let Sign::Mark(mark) = self.sections.first()?.sign { Some(mark.into()) } else { None }
    }

    #[inline]
    pub(crate) fn rule(&self, row: usize) -> &Rule {
        self.entries[row].compiled.get_or_init(|| Box::new(Compiler::compile(self, row)))
    }

    /// Every rule, which takes compiling them all.
    pub(crate) fn rules(&self) -> impl Iterator<Item = &Rule> {
        (0..self.entries.len()).map(|row| self.rule(row))
    }

    /// The variable of each slot so far.
    pub(crate) fn slot_names(&self) -> MutexGuard<'_, Vec<String>> {
        self.slot_names.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn slot_name(&self, slot: Slot) -> String {
        self.slot_names()[slot].clone()
    }

    pub(crate) fn new_slot(&self, name: &str) -> Slot {
        let mut names = self.slot_names();
        names.push(name.to_owned());
        names.len() - 1
    }

    /// `file:line` of a place in the rule file.
    pub(crate) fn place(&self, position: Position) -> String {
        self.sources
            .line(position)
            .map_or_else(String::new, |(path, line)| format!("{}:{line}", path.display()))
    }
}
