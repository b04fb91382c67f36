//! What a file said, in any order, before references and formulas are resolved.

pub(crate) mod column;
pub(crate) mod convert;
mod mesh;
pub(crate) mod pile;
pub(crate) mod record;
pub(crate) mod runs;

pub use record::{Record, ScopeId};

use crate::expr::value::Value;
pub(crate) use crate::scan::Unknown;
use crate::scan::count_unknown;
use crate::schema::Kind;
use ferule_source::Limits;
use ferule_source::{Diagnostic, Diagnostics};
use ferule_source::{Position, Sources};
use pile::Piles;
use record::Context;
use runs::Runs;
use std::collections::BTreeMap;

/// A scope other than the whole model's.
#[derive(Clone, Debug)]
pub(crate) struct Scope {
    pub name: String,
    /// The template that an instance copies; `None` for a template.
    pub copies: Option<String>,
    pub position: Position,
}

/// How an included file is moved.
#[derive(Clone, Debug)]
pub(crate) struct Placement {
    /// The context of the line that includes it.
    pub outer: Context,
    pub motion: Value,
    /// Applied to lengths before the motion.
    pub scale: f64,
    pub position: Position,
}

/// What one stretch of input adds to a draft.
#[derive(Clone, Debug, Default)]
pub(crate) struct Content {
    pub runs: Runs,
    pub piles: Piles,
    /// All others.
    pub records: Vec<Record>,
    pub unknown: BTreeMap<String, Unknown>,
    pub diagnostics: Diagnostics,
}

impl Content {
    pub fn note_unknown(&mut self, name: &str, found: Unknown) {
        count_unknown(&mut self.unknown, name, found);
    }

    fn add(&mut self, record: Record) {
        match Piles::take(record.kind) {
            true => self.piles.open(record.kind, record.context).push(&record),
            false => self.records.push(record),
        }
    }

    /// Gives back the room that was kept for more.
    pub fn trim(&mut self) {
        for run in &mut self.runs.nodes {
            [&mut run.id, &mut run.position].into_iter().for_each(column::Column::trim);
            column::trim(&mut run.xyz);
        }
        for run in &mut self.runs.elements {
            [&mut run.id, &mut run.nodes, &mut run.position].into_iter().for_each(column::Column::trim);
            run.details.trim();
        }
        self.piles.all_mut().for_each(pile::Pile::trim);
    }

    pub fn renumber_scopes(&mut self, renumber: impl Fn(u32) -> u32) {
        let nodes = self.runs.nodes.iter_mut().map(|run| &mut run.header.context);
        let elements =
            self.runs.elements.iter_mut().flat_map(|run| [&mut run.header.context, &mut run.details.context]);
        let records = self.records.iter_mut().map(|record| &mut record.context);
        let all =
            nodes.chain(elements).chain(records).chain(self.piles.all_mut().map(|pile| &mut pile.context));
        all.for_each(|context| context.scope.0 = renumber(context.scope.0));
    }

    pub fn append(&mut self, later: Self) {
        self.runs.append(later.runs);
        self.piles.append(later.piles);
        if self.records.is_empty() {
            self.records = later.records;
        } else {
            self.records.extend(later.records);
        }
        later.unknown.iter().for_each(|(name, unknown)| self.note_unknown(name, *unknown));
        self.diagnostics.append(later.diagnostics);
    }
}

/// The records of a model, with the files that they came from. [`Draft::resolve`] makes a model of it.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    /// The files that positions point into.
    pub sources: Sources,
    /// The bounds in force.
    pub limits: Limits,
    /// Whether names of groups, materials and so on match in any letter case.
    pub fold_case: bool,
    /// The units of its numbers, if the file names them.
    pub units: Option<ferule_model::Units>,
    /// How the lines that [`Reading::trace`](crate::Reading::trace) names were read.
    pub trace: Vec<String>,
    /// The fields that were left out because they cannot change a linear answer, each at its first place.
    pub inert: Vec<(String, Position)>,
    pub(crate) content: Content,
    pub(crate) scopes: Vec<Scope>,
    pub(crate) placements: Vec<Placement>,
    /// Whether parameters were already worked into the values, as rules do.
    pub(crate) evaluated: bool,
    scope: ScopeId,
}

impl Draft {
    /// An empty draft over these files.
    pub fn new(sources: Sources, limits: Limits) -> Self {
        Self { sources, limits, ..Self::default() }
    }

    /// Adds a record to the current scope.
    pub fn add(&mut self, mut record: Record) {
        record.context.scope = self.scope;
        self.content.add(record);
    }

    /// As [`Self::add`] for a record without formulas, so that a node or an element takes little room.
    pub fn add_evaluated(&mut self, mut record: Record) {
        record.context.scope = self.scope;
        let added = match record.kind {
            Kind::Node => self.content.runs.add_node(&record),
            Kind::Element => self.content.runs.add_element(&record),
            _ => return self.content.add(record),
        };
        if let Err((attr, cause)) = added {
            self.report(Diagnostic::new(crate::Severity::Mesh, record.position_of(attr), cause));
        }
    }

    /// The highest id of a node and of an element that meshes and evaluated records have brought.
    pub fn highest_ids(&self) -> [u64; 2] {
        let nodes = self.content.runs.nodes.iter().flat_map(|run| run.id.iter()).max();
        [nodes, self.content.runs.elements.iter().flat_map(|run| run.id.iter()).max()]
            .map(Option::unwrap_or_default)
    }

    /// Records a fault or a warning.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.content.diagnostics.push(diagnostic);
    }

    /// Counts something that is not understood. Unless it is harmless, the model cannot be solved.
    pub fn not_understood(&mut self, name: &str, first: Position, harmless: bool) {
        self.content.note_unknown(name, Unknown::once(first, harmless));
    }

    /// What reading has found wrong so far.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.content.diagnostics
    }

    /// Does some work that needs little of the files' text. Large files leave the memory meanwhile.
    pub fn without_text<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        /// For less, starting threads would cost more than is gained.
        const LARGE: usize = 8 << 20;
        if self.sources.files().map(|file| file.bytes().len()).sum::<usize>() < LARGE {
            return work();
        }
        let has_messages = !self.content.unknown.is_empty() || !self.inert.is_empty();
        rayon::join(work, || self.sources.files().for_each(|file| file.set_aside(has_messages))).0
    }

    /// The records of a kind. Loads, supports, couplings, and nodes and elements that went into columns are not kept so.
    pub fn records(&self, kind: Kind) -> impl Iterator<Item = &Record> {
        self.content.records.iter().filter(move |record| record.kind == kind)
    }

    /// Starts a template: records that count once for each instance that copies it.
    pub fn open_template(&mut self, name: &str, position: Position) {
        self.scope = self.add_scope(Scope { name: name.to_owned(), copies: None, position });
    }

    /// Starts a copy of a template, with ids of its own. From outside, its names are `NAME.name`.
    /// [`Kind::Motion`] records without an id move it.
    pub fn open_instance(&mut self, name: &str, template: &str, position: Position) {
        self.scope =
            self.add_scope(Scope { name: name.to_owned(), copies: Some(template.to_owned()), position });
    }

    /// Returns to the whole model's scope.
    pub fn close_scope(&mut self) {
        self.scope = ScopeId::default();
    }

    pub(crate) fn add_scope(&mut self, scope: Scope) -> ScopeId {
        self.scopes.push(scope);
        ScopeId(self.scopes.len() as u32)
    }
}
