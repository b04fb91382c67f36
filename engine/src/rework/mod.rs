//! Makes a new deck of an old one, keeping every byte that need not change.

mod attached;
mod extract;
mod flatten;
mod records;
mod renumber;

pub use attached::attached_nodes;
pub use renumber::{Numbering, Renumbering};

use crate::cards::edits::Edits;
use crate::cards::records::{Entry, Standing};
use crate::read::Cards;
use ferule_source::{Diagnostic, Diagnostics, Severity};
use foldhash::HashSet;
use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;

/// A deck after a rework.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Reworked {
    /// The new bytes of each file that changes.
    pub files: BTreeMap<PathBuf, Vec<u8>>,
    /// Why it cannot be done, and warnings.
    pub diagnostics: Diagnostics,
    /// What may make the result wrong, such as a keyword whose ids are not known.
    pub doubts: Vec<Diagnostic>,
    /// Each space in which ids change, with each old id and its new one.
    pub ids: Vec<(String, Vec<(i64, i64)>)>,
    /// What is left out or cut down, in words.
    pub notes: Vec<String>,
}

impl Cards {
    fn reworked(&self, edits: Edits) -> io::Result<Reworked> {
        let (splices, diagnostics) = edits.finish(false);
        Ok(Reworked { files: splices.files(&self.draft().sources)?, diagnostics, ..Reworked::default() })
    }

    /// The first record of each keyword that may hold an id unseen, among those that `matter`.
    fn hidden_ids(&self, matters: impl Fn(&Entry) -> bool) -> Vec<Diagnostic> {
        let (records, rules, mut seen) =
            (&self.recording.records, &*self.recording.rules, HashSet::default());
        let cause = |entry: &Entry| {
            let rule = entry.rule(rules);
            if entry.standing != Standing::Known {
                Some("is not known")
            } else if rule.is_some_and(|rule| {
                rule.hides_ids
                    || entry.is_left_out
                        && !rule.declares_ids
                        && !rule.has_only_cards
                        && entry.cells.is_empty()
            }) {
                Some("has fields whose ids are not declared")
            } else {
                (!entry.unread.is_empty() && rule.is_none_or(|rule| !rule.is_inert && !rule.is_framing))
                    .then_some("has data that no field takes")
            }
        };
        let mut doubts = Vec::new();
        for entry in records.all().filter(|entry| matters(entry)) {
            if let Some(cause) = cause(entry).filter(|_| seen.insert(entry.keyword.clone())) {
                let keyword = if entry.keyword.is_empty() { "this text" } else { &entry.keyword };
                let message = format!("{keyword} {cause}, so it could hide an id");
                doubts.push(Diagnostic::new(Severity::Analysis, entry.start, message));
            }
        }
        for unread in records.inclusions.iter().filter(|one| one.serial.is_none()) {
            let message = format!("{} is not read, so it could hide an id", unread.name);
            doubts.push(Diagnostic::new(Severity::Analysis, unread.lines.start, message));
        }
        doubts
    }
}
