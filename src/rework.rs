//! Renumbering, flattening and taking apart a deck, and deleting and adding records.
//!
//! Each result is read again, and is refused unless it has no new fault and, where it should, the same model.

use crate::{Card, Deck, Error, Messages, Renumbering, free_later};
use ferule_engine::{Diagnostic, Diagnostics, Resolved, Reworked, Severity};
use ferule_model::{ElementId, Model, NodeId, Topic, compare};
use std::collections::HashMap;
use std::io;

/// Moved coordinates are rounded to fit their fields.
const TOLERANCE: f64 = 1e-5;

/// What a rework did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Rework {
    /// Each space in which ids changed, with each old id and its new one.
    pub ids: Vec<(String, Vec<(i64, i64)>)>,
    /// What was left behind or cut down.
    pub notes: Vec<String>,
    /// What is worth knowing.
    pub warnings: Messages,
}

/// What to do about a keyword that could hide an id, or a position that is not moved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// Stop, and name it.
    #[default]
    Stop,
    /// Leave it as it stands, with a warning.
    GoOn,
}

/// A deck's model, and the faults that `check` finds in it.
struct Checked {
    resolved: Resolved,
    faults: Vec<Diagnostic>,
    /// Of very many faults, those that are only counted.
    unlisted: usize,
}

/// Whether a rework leaves ids as they are.
#[derive(Clone, Copy, PartialEq)]
enum Ids {
    Stay,
    Change,
}

impl Checked {
    fn of(deck: &Deck) -> Self {
        let (resolved, more) = deck.cards.check(deck.cards.draft());
        let (found, is_fault) = (&resolved.diagnostics, |one: &Diagnostic| one.severity != Severity::Warning);
        let mut faults: Vec<Diagnostic> = found.iter().filter(|one| is_fault(one)).cloned().collect();
        let unlisted = found.count(Severity::Mesh) + found.count(Severity::Analysis) - faults.len();
        faults.extend(more.into_iter().filter(is_fault));
        Self { faults, unlisted, resolved }
    }

    fn of_both(old: &Deck, new: &Deck) -> (Self, Self) {
        rayon::join(|| Self::of(old), || Self::of(new))
    }

    /// The faults that the deck did not have before. Each old one accounts for one that says the same.
    fn faults_beyond(&self, before: &Self, ids: Ids) -> Diagnostics {
        let gist = |fault: &Diagnostic| {
            let cause = fault.message.split("; did you mean").next().unwrap_or_default();
            cause.replace(|c: char| ids == Ids::Change && c.is_ascii_digit(), "")
        };
        let mut old = HashMap::<String, usize>::new();
        before.faults.iter().for_each(|fault| *old.entry(gist(fault)).or_default() += 1);
        let mut is_old = |fault: &Diagnostic| {
            old.get_mut(&gist(fault)).filter(|left| **left > 0).map(|left| *left -= 1).is_some()
        };
        let mut faults = Diagnostics::default();
        let new = self.faults.iter().filter(|fault| !is_old(fault));
        // One that was only counted may be listed now.
        new.skip(before.unlisted.saturating_sub(self.unlisted)).for_each(|fault| faults.push(fault.clone()));
        if self.unlisted > before.unlisted && !faults.has_faults() {
            let cause = format!("there are {} more faults than before", self.unlisted - before.unlisted);
            faults.push(Diagnostic::new(Severity::Analysis, Default::default(), cause));
        }
        faults
    }
}

impl Deck {
    /// Gives ids new numbers wherever they stand. On an error the deck stays as it was.
    pub fn renumber(&mut self, how: &Renumbering, doubt: Doubt) -> Result<Rework, Error> {
        let old = self.with_settings_written()?;
        let (new, rework) = old.apply(old.cards.renumbered(how).map_err(Error::Refused)?, false, doubt)?;
        let (before, mut after) =
            rayon::join(|| old.cards.request().resolve(old.cards.draft(), false), || Checked::of(&new));
        if !after.faults.is_empty() {
            new.refuse_new_faults(&after, &Checked::of(&old), Ids::Change)?;
        }
        // Rows keep their order, so with the old ids the two models are mostly equal as they stand.
        take_ids(&mut after.resolved.model, &before.model);
        refuse_other_model(&before.model, &after.resolved.model)?;
        free_later((before, after, old));
        free_later(std::mem::replace(self, new));
        Ok(rework)
    }

    /// Makes the deck one file: its includes are put in place, with their offsets and placements applied.
    pub fn flatten(&mut self, doubt: Doubt) -> Result<Rework, Error> {
        let (new, _, rework) = self.with_settings_written()?.flat(doubt)?;
        *self = new;
        Ok(rework)
    }

    /// Keeps only what some selectors pick, all that this needs, and what acts on it alone, as one file.
    pub fn extract(&mut self, selectors: &[&str], doubt: Doubt) -> Result<Rework, Error> {
        let (old, before, first) = self.with_settings_written()?.flat(doubt)?;
        let extracted = old.cards.extracted(selectors, &before.resolved).map_err(Error::Refused)?;
        let (new, mut rework) = old.apply(extracted, true, doubt)?;
        new.refuse_new_faults(&Checked::of(&new), &before, Ids::Stay)?;
        rework.warnings.shown.splice(..0, first.warnings.shown);
        *self = new;
        Ok(rework)
    }

    /// Takes out the records that some selectors pick. What still refers to them is among the warnings.
    pub fn delete(&mut self, selectors: &[&str]) -> Result<Rework, Error> {
        let old = self.with_settings_written()?;
        let (new, mut rework) =
            old.apply(old.cards.without(selectors).map_err(Error::Usage)?, false, Doubt::Stop)?;
        let (before, after) = Checked::of_both(&old, &new);
        let faults = after.faults_beyond(&before, Ids::Stay);
        rework.warnings =
            Messages::of(&faults, &[Severity::Mesh, Severity::Analysis], &new.cards.draft().sources);
        *self = new;
        Ok(rework)
    }

    /// As [`delete`](Self::delete), for single records of this deck.
    pub fn delete_cards(&mut self, cards: &[Card]) -> Result<Rework, Error> {
        let (mut settled, mut selectors) =
            (self.with_settings_written()?, Vec::from_iter(cards.iter().map(Card::selector)));
        if !self.files.options.set.is_empty() {
            // New values may have moved the records, but not changed their order.
            let keywords = std::collections::BTreeSet::from_iter(cards.iter().map(Card::keyword));
            let keywords = Vec::from_iter(keywords);
            let [old, new] = [self.select(&keywords)?, settled.select(&keywords)?];
            let moved: HashMap<_, _> = old.iter().map(Card::selector).zip(new).collect();
            let lost = || Error::Usage("one of the records is not of this deck".into());
            let find = |own: &String| moved.get(own).map(Card::selector).ok_or_else(lost);
            selectors = selectors.iter().map(find).collect::<Result<_, _>>()?;
        }
        let rework = settled.delete(&Vec::from_iter(selectors.iter().map(String::as_str)))?;
        *self = settled;
        Ok(rework)
    }

    /// Adds lines in the deck's own format at the end of its main file. They must bring no fault.
    pub fn add(&mut self, text: &str) -> Result<(), Error> {
        let old = self.with_settings_written()?;
        let (new, _) = old.apply(old.cards.with_text(text), false, Doubt::Stop)?;
        let (before, after) = Checked::of_both(&old, &new);
        new.refuse_new_faults(&after, &before, Ids::Stay).map(|()| *self = new)
    }

    fn with_settings_written(&self) -> Result<Self, Error> {
        if self.files.options.set.is_empty() {
            Ok(self.clone())
        } else {
            Self::read(self.editor()?.into_patched()?.0)
        }
    }

    fn flat(self, doubt: Doubt) -> Result<(Self, Checked, Rework), Error> {
        let before = Checked::of(&self);
        if before.resolved.diagnostics.count(Severity::Mesh) > 0 {
            return Err(Error::input(&before.resolved.diagnostics, &self.cards.draft().sources));
        } else if self.cards.draft().sources.files().count() == 1 {
            return Ok((self, before, Rework::default()));
        }
        let (new, rework) = self.apply(Ok(self.cards.flattened(&before.resolved)), true, doubt)?;
        let after = Checked::of(&new);
        new.refuse_new_faults(&after, &before, Ids::Change)?;
        refuse_other_model(&before.resolved.model, &after.resolved.model).map(|()| (new, after, rework))
    }

    fn apply(
        &self,
        reworked: io::Result<Reworked>,
        is_one_file: bool,
        doubt: Doubt,
    ) -> Result<(Self, Rework), Error> {
        let sources = &self.cards.draft().sources;
        let mut reworked = reworked.map_err(Error::io(&self.files()[0]))?;
        if !reworked.doubts.is_empty() && doubt == Doubt::Stop {
            return Err(Error::Doubtful(
                Vec::from_iter(reworked.doubts.iter().map(|one| one.locate(sources))).into(),
            ));
        } else if reworked.diagnostics.has_faults() {
            return Err(Error::input(&reworked.diagnostics, sources));
        }
        for mut one in reworked.doubts {
            one.severity = Severity::Warning;
            reworked.diagnostics.push(one);
        }
        let warnings = Messages::of(&reworked.diagnostics, &[Severity::Warning], sources);
        let new = Self::read(self.files.with_files(sources, reworked.files, is_one_file)?)?;
        Ok((new, Rework { ids: reworked.ids, notes: reworked.notes, warnings }))
    }

    fn refuse_new_faults(&self, own: &Checked, before: &Checked, ids: Ids) -> Result<(), Error> {
        let faults = own.faults_beyond(before, ids);
        let mut faults =
            Messages::of(&faults, &[Severity::Mesh, Severity::Analysis], &self.cards.draft().sources);
        if faults.shown.is_empty() {
            return Ok(());
        }
        faults
            .shown
            .insert(0, "nothing is written, since the new deck would have these faults".to_owned().into());
        Err(Error::Input { faults, warnings: Messages::default() })
    }
}

/// Gives a model the ids of another, row by row, in each table that is as long.
fn take_ids(model: &mut Model, other: &Model) {
    fn take<T>(rows: &mut [T], others: &[T], copy: impl Fn(&mut T, &T)) {
        if rows.len() == others.len() {
            rows.iter_mut().zip(others).for_each(|(row, other)| copy(row, other));
        }
    }
    macro_rules! labels {
        ($($table:ident)*) => {
            $(take(&mut model.$table, &other.$table, |row, other| row.label.clone_from(&other.label));)*
        };
    }
    labels!(parts groups frames joints curves materials sections cases combinations);
    take(&mut model.nodes.id, &other.nodes.id, NodeId::clone_from);
    take(&mut model.blocks, &other.blocks, |block, other| {
        take(&mut block.id, &other.id, ElementId::clone_from)
    });
    model.parameters.clone_from(&other.parameters);
    model.not_understood.clone_from(&other.not_understood);
}

fn refuse_other_model(before: &Model, after: &Model) -> Result<(), Error> {
    let differences = compare(before, after, TOLERANCE);
    match differences.iter().find(|one| !matches!(one.topic, Topic::Names | Topic::Parameters)) {
        Some(difference) => {
            Err(Error::Refused(format!("nothing is written, since the model would change: {difference}")))
        }
        None => Ok(()),
    }
}
