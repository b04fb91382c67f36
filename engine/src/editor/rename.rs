//! Gives a name, or a parameter, another name wherever it stands. Numbers are left to renumbering.

use super::symbols::{Meaning, Mention};
use super::{Guide, Symbol, places_of};
use crate::cards::records::Id;
use crate::rework::{Numbering, Renumbering};
use crate::rules::keywords::in_word;
use ferule_source::{Position, encoding};
use std::ops::Range;

/// A stretch of a file, and its new text.
pub type Replacement = (Range<Position>, Vec<u8>);

impl Symbol {
    /// Why it cannot be renamed whatever the new name is.
    pub fn is_fixed(&self) -> Option<&'static str> {
        matches!(self.meaning, Meaning::File(_)).then_some("renaming an include would have to move its file")
    }
}

/// A field with other words, in the columns that it had. `words` are rising.
fn refitted(old: &[u8], width: usize, words: &[Range<usize>], new: &[u8]) -> Option<Vec<u8>> {
    let mut text = old.to_vec();
    words.iter().rev().for_each(|word| drop(text.splice(word.clone(), new.iter().copied())));
    // The nearest blank before the first word, which a mark may touch.
    let mut gap = old[..words.first()?.start].iter().rposition(|&byte| byte == b' ');
    let is_at_right = old.last() != Some(&b' ') && old.len() == width;
    while text.len() > width {
        if text.pop_if(|last| *last == b' ').is_none() {
            let at = gap.or_else(|| text.first().filter(|&&first| first == b' ').map(|_| 0))?;
            text.remove(at);
            gap = at.checked_sub(1).filter(|&at| text[at] == b' ');
        }
    }
    while text.len() < old.len() {
        text.insert(gap.filter(|_| is_at_right).unwrap_or(text.len()), b' ');
    }
    Some(text)
}

impl Guide {
    /// How to give a symbol that is a number another; `None` if it is a name.
    ///
    /// # Errors
    /// If the new one is no id.
    pub fn renumbering(&self, symbol: &Symbol, new: &str) -> Option<Result<Renumbering, String>> {
        let Meaning::Id(key) = &symbol.meaning else { return None };
        let Id::Number(old) = key.id else { return None };
        let space = self.rules().spaces[key.space].name.clone();
        let number = new.trim().parse::<i64>().ok().filter(|&number| number > 0);
        let table =
            |number: i64| Numbering::Table(vec![(space.clone(), old, number.saturating_add(key.offset))]);
        let refusal = || format!("the id of {space} {old} must stay a whole number above 0");
        Some(number.map(|number| Renumbering::new(table(number))).ok_or_else(refusal))
    }

    /// Fails if a name may stand where no rule tells what it means.
    fn refuse_hidden(&self, name: &str) -> Result<(), String> {
        let records = &self.cards.recording.records;
        if let Some(unread) = records.inclusions.iter().find(|one| one.serial.is_none()) {
            return Err(format!("{} is not read, so it could hide a use of {name}", unread.name));
        }
        let has_name = |text: &[u8]| {
            let is_apart = |byte: Option<&u8>| byte.is_none_or(|&byte| !in_word(byte));
            places_of(name, text, 0..text.len())
                .any(|at| is_apart(text[..at.start].last()) && is_apart(text.get(at.end)))
        };
        for entry in records.all() {
            let mut cells = entry
                .cells
                .each()
                .take_while(|_| entry.rule(self.rules()).is_some_and(|rule| rule.hides_ids));
            if entry.standing == crate::cards::records::Standing::Encrypted
                || entry.unread.iter().any(|range| has_name(self.sources().bytes(range.clone())))
                || cells.any(|cell| cell.value.text().is_some_and(|text| has_name(text.as_bytes())))
            {
                let (path, line) = self.sources().line(entry.start).unwrap_or(("".as_ref(), 0));
                return Err(format!(
                    "{} at {}:{line} could hide a use of {name}",
                    entry.describe(),
                    path.display()
                ));
            }
        }
        Ok(())
    }

    /// The new text for each stretch that must change so that a symbol has another name, in order.
    ///
    /// # Errors
    /// If the name is unfit, taken or too long for a field, or the old one may stand where it cannot be seen.
    pub fn renamed(&self, symbol: &Symbol, new: &str) -> Result<Vec<Replacement>, String> {
        let (old, is_taken, more_characters) = match &symbol.meaning {
            Meaning::File(_) => return Err(symbol.is_fixed().unwrap_or_default().to_owned()),
            Meaning::Parameter(name, _) => (
                name.clone(),
                self.landmarks.parameters.find(new).is_some_and(|other| other.name != *name),
                "_",
            ),
            Meaning::Id(key) => {
                let id = Id::of(new, self.rules());
                (key.id.to_string(), id != key.id && !self.all_givers(key.space, &id).is_empty(), "_-")
            }
        };
        let is_fit = |c: char| c.is_ascii_alphanumeric() || more_characters.contains(c);
        if !new.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') || !new.chars().all(is_fit) {
            return Err(format!("\"{new}\" is no name: start with a letter, and use letters, digits and _"));
        } else if is_taken {
            return Err(format!("the name {new} is taken"));
        }
        self.refuse_hidden(&old)?;
        let spells_it = |one: &Mention| {
            encoding::text(self.sources().bytes(one.name.clone())).to_uppercase() == old.to_uppercase()
        };
        let (mut mentions, more) = self.mentions(symbol);
        // Where a field has the name from a parameter, reading the result again shows what is left.
        mentions.retain(spells_it);
        if more > 0 {
            return Err(format!("more elements name {old} than can be changed here"));
        }
        let mut changes = Vec::new();
        for alike in mentions.chunk_by(|a, b| a.columns.is_some() && a.columns == b.columns) {
            let Some((field, width)) = &alike[0].columns else {
                changes.push((alike[0].name.clone(), new.into()));
                continue;
            };
            let offset = |at: Position| (at.0 - field.start.0) as usize;
            let words = Vec::from_iter(alike.iter().map(|one| offset(one.name.start)..offset(one.name.end)));
            let text = refitted(self.sources().bytes(field.clone()), *width, &words, new.as_bytes());
            let too_long = || {
                let (path, line) = self.sources().line(field.start).unwrap_or(("".as_ref(), 0));
                format!("{new} does not fit its {width} columns at {}:{line}", path.display())
            };
            changes.push((field.clone(), text.ok_or_else(too_long)?));
        }
        Ok(changes)
    }
}
