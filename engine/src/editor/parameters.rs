//! Finds the names of parameters in fields.

use super::excerpt::{Excerpt, Spot};
use super::symbols::Mention;
use super::{Guide, line_end, offset_in, places_of, trimmed};
use crate::cards::records::Entry;
use crate::rules::keywords::in_word;
use crate::rules::program::Format;
use crate::scan::parameters::Definition;
use crate::schema::Kind;
use ferule_source::{Source, encoding};
use std::ops::Range;

/// How much is read at once in a search, so that uses which follow each other share an excerpt.
const STEP: usize = 4 << 10;

/// Where a definition has its name in the file that holds it. The name may touch what comes before and after it.
pub(super) fn name_in(file: &Source, definition: &Definition) -> Option<Range<usize>> {
    let (text, start) = (file.bytes(), offset_in(file, definition.named_at)?);
    let end = line_end(text, start);
    let value = offset_in(file, definition.position).filter(|value| (start + 1..=end).contains(value));
    let last = value.and_then(|value| places_of(&definition.name, text, start..value).next_back());
    let ends_word = |own: &Range<usize>| text.get(own.end).is_none_or(|&next| !in_word(next));
    last.or_else(|| places_of(&definition.name, text, start..end).find(ends_word))
}

impl Excerpt<'_> {
    fn defines_parameters(&self, entry: &Entry) -> bool {
        let rule = entry.rule(self.page.guide.rules());
        rule.is_some_and(|rule| {
            rule.any_step(|step| step.build().is_some_and(|own| own.kind == Kind::Parameter))
        })
    }

    /// Whether the words in a field may be parameters.
    pub fn is_formula(&self, spot: &Spot<'_>) -> bool {
        let text = self.page.text[spot.range.clone()].trim_ascii();
        let first = text.strip_prefix(b"-").unwrap_or(text).first().copied();
        let is_marked = self.page.guide.rules().formulas.is_some_and(|marks| match marks.open {
            Some(open) => first == Some(open) || marks.brackets.is_some_and(|[open, _]| first == Some(open)),
            None => matches!(spot.cell.column.format, Format::Real | Format::Integer | Format::Positive),
        });
        is_marked || self.defines_parameters(spot.entry)
    }

    /// The definition that a name means at an offset.
    fn definition(&self, name: &str, at: usize) -> Option<&Definition> {
        let before = self.parameters.earlier().and_then(|earlier| earlier.find(name));
        let own = self.parameters.find(name);
        let is_above = |one: &&Definition| {
            own.is_some_and(|own| own.name == one.name)
                && self.offset(one.named_at).is_some_and(|own| own <= at)
        };
        let above = self.parameters.all().filter(is_above).max_by_key(|one| one.named_at);
        // A name that differs only in letter case is the last resort.
        let above =
            above.filter(|above| above.name == name || before.is_none_or(|before| before.name != name));
        before.filter(|before| before.is_final).or(above).or(before).or(own)
    }

    /// Whether a definition is one that it holds, and not one of the whole reading.
    pub fn holds(&self, definition: &Definition) -> bool {
        self.parameters.all().any(|own| std::ptr::eq(own, definition))
    }

    /// The parameters that a field defines or uses, each with its place on the page and whether it is defined there.
    pub fn parameters_in(&self, spot: &Spot<'_>) -> Vec<(Range<usize>, &Definition, bool)> {
        let (text, mut found) = (self.page.text, Vec::new());
        if !self.is_formula(spot) {
            return found;
        }
        let mut at = spot.range.start;
        for definition in self.parameters.all() {
            let name = || {
                let own = name_in(&self.source, definition)?;
                self.offset(self.source.position(own.start)).map(|start| start..start + own.len())
            };
            let is_near = self.offset(definition.named_at).is_some_and(|start| {
                start <= spot.range.end && spot.range.start <= line_end(text, start.min(text.len()))
            });
            let is_within =
                |name: &Range<usize>| spot.range.start <= name.start && name.end <= spot.range.end;
            if let Some(name) = is_near.then(name).flatten().filter(is_within) {
                at = at.max(name.end);
                found.push((name, definition, true));
            }
        }
        while at < spot.range.end {
            let is_part = |byte: &&u8| in_word(**byte) || **byte == b'.' && text[at].is_ascii_digit();
            let word = at..at + text[at..spot.range.end].iter().take_while(is_part).count();
            let is_quoted =
                || text[spot.range.start..at].iter().filter(|byte| b"'\"".contains(byte)).count() % 2 == 1;
            if !word.is_empty() && !text[at].is_ascii_digit() && !is_quoted() {
                let definition = self.definition(&encoding::text(&text[word.clone()]), at);
                found.extend(definition.map(|definition| (word.clone(), definition, false)));
            }
            at = word.end.max(at + 1);
        }
        found
    }
}

impl Guide {
    /// Every field that defines or uses a parameter.
    pub(super) fn mentions_of_parameter(&self, name: &str) -> Vec<Mention> {
        let mark = self.rules().formulas.and_then(|marks| marks.open).map(|mark| format!(r"\x{mark:02x}|"));
        let pattern = format!(r"(?i-u)(?:{}\b){}", mark.unwrap_or_default(), regex::escape(name));
        let mut found = Vec::new();
        for file in self.sources().files() {
            let (text, page) = (file.bytes(), self.page(file, file.bytes()));
            let words = regex::bytes::Regex::new(&pattern);
            let words = words.iter().flat_map(|words| words.find_iter(text));
            // A marked name may touch the next field.
            let words = words
                .filter(|word| word.len() > name.len() || !text.get(word.end()).is_some_and(|&b| in_word(b)));
            let named = self.landmarks.parameters.all().filter(|one| one.name == name);
            let mut places = Vec::from_iter(named.filter_map(|one| offset_in(file, one.named_at)));
            places.extend(words.map(|word| word.start()));
            places.sort_unstable();
            let mut done = 0;
            for at in places {
                if at < done {
                    continue;
                }
                done = page.next_turn(&page.landmark(at).0, at, (at + STEP).min(text.len()));
                let Some(excerpt) = page.excerpt(at..done) else { continue };
                for spot in excerpt.spots().filter(|spot| spot.range.end >= at && spot.range.start < done) {
                    if trimmed(text, spot.range.clone()).len() >= name.len() {
                        let own = excerpt.parameters_in(&spot).into_iter().filter(|one| one.1.name == name);
                        let is_narrowest = |word: &Range<usize>| {
                            excerpt.spot(word.start).is_some_and(|own| own.range == spot.range)
                        };
                        let own = own.filter(|one| is_narrowest(&one.0));
                        found.extend(own.map(|(word, _, defines)| excerpt.mention(&spot, word, defines)));
                    }
                }
            }
        }
        found
    }
}
