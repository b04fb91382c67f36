//! Where a reading stands.

use super::lines::Line;
use super::parameters::Definition;
use crate::expr::builtins;
use crate::expr::expression::{Environment, Expr, Question, Table};
use crate::expr::map::{Maps, Put};
use crate::expr::value::Value;
use crate::rules::RuleSet;
use crate::rules::keywords::Section;
use crate::rules::program::{Rule, Slot};
use ferule_source::{Limits, Position, encoding};

/// How far `ahead` looks.
const LOOKAHEAD: usize = 1 << 20;

/// What holds for one file and is put back after a file that it includes.
#[derive(Clone, Default)]
pub(crate) struct FileState {
    /// The sink's number for how the file is moved; 0 if it is not.
    pub placement: u32,
    /// What is added to ids, by the rule set's offsets; empty for nothing.
    pub offsets: Vec<i64>,
    /// What they were before each `shiftIds` that is in force.
    pub(super) earlier_offsets: Vec<Vec<i64>>,
    pub layout: usize,
    /// The parameters that this file's local ones hide, by row.
    pub(super) hidden: Vec<(usize, Definition)>,
}

/// The keyword being read.
#[derive(Clone, Copy)]
pub(crate) struct Head<'s> {
    pub line: Line<'s>,
    /// Where the keyword ends on its line.
    pub data: usize,
    /// Its bytes from the start of the line, with its suffixes.
    pub length: usize,
    pub rule: Option<&'s Rule>,
    pub alias: usize,
    pub suffixes: u64,
    pub layout: usize,
}

impl Head<'_> {
    /// Whether its rule has its cards, and does not just take any keyword that starts like it.
    pub fn is_known(&self) -> bool {
        self.rule.is_some_and(|rule| {
            rule.knows_endings || rule.keywords.get(self.alias).is_none_or(|keyword| !keyword.1)
        })
    }
}

/// Where a reading stands: all that expressions and sinks see of it.
#[derive(Clone)]
pub(crate) struct View<'s> {
    pub rules: &'s RuleSet,
    pub limits: Limits,
    pub slots: Vec<Value>,
    pub line: Line<'s>,
    pub head: Head<'s>,
    pub section: &'s Section,
    /// The byte that, like a tab, makes a line more than plain columns.
    pub separator: u8,
    /// Tells apart the times that one file is included.
    pub serial: usize,
    /// Where each variable's field stands.
    pub positions: Vec<Position>,
    pub maps: Maps,
    /// If anything was put into them since the scanner last looked: whether a final one had been read before.
    pub has_put: Option<bool>,
    pub file: FileState,
    /// The sink's number for the scope of ids, and the alternative that is being read; 0 for none.
    pub scope: u32,
    pub alternative: u32,
    /// Where the record being read starts, and the statement that reads it.
    pub record: Position,
    pub statement: Position,
    /// Whether a fault in this record has been reported, so that what follows from it is not.
    pub is_spoiled: bool,
    /// Whether this is the second pass.
    pub is_read_again: bool,
}

impl<'s> View<'s> {
    /// Whether a map takes entries. In the second pass, a final one has all.
    #[inline]
    pub fn fills(&self, map: usize) -> bool {
        !(self.is_read_again && self.rules.final_maps.contains(&map))
    }

    /// Gives the length of the list that was added to, or else 0.
    pub fn put(&mut self, put: Put) -> usize {
        let is_late = self.rules.final_maps.contains(&put.map) && self.maps.was_read(put.map);
        self.has_put = Some(is_late || self.has_put == Some(true));
        self.maps.put(put)
    }

    /// The next line, without moving to it.
    #[inline]
    pub fn following(&self) -> Line<'s> {
        self.after(&self.line)
    }

    #[inline]
    pub fn after(&self, line: &Line<'s>) -> Line<'s> {
        let mut line = *line;
        line.advance(&self.rules.comments, self.section, self.separator);
        line
    }

    /// Whether a line is no data of the current keyword.
    #[inline]
    pub fn ends_block(&self, line: &Line<'_>) -> bool {
        line.is_past_end || (!line.is_head && self.section.is_keyword(line.bytes()))
    }

    /// What is added to the ids that take the offset with this place.
    #[inline]
    pub fn offset_at(&self, place: usize) -> i64 {
        self.file.offsets.get(place).copied().unwrap_or(0)
    }

    /// Where the first field that an expression uses stands; else the record.
    #[inline]
    pub fn position_of(&self, expression: &Expr) -> Position {
        let is_state = |slot: Slot| {
            slot < self.rules.shared.slots.len() && self.rules.states.iter().any(|state| state.slot == slot)
        };
        self.position_of_slot(expression.find_slot(&|slot| !self.slots[slot].is_blank() && !is_state(slot)))
    }

    /// The same, given the expression's variables that are no states.
    #[inline(always)]
    pub fn position_of_first(&self, slots: &[Slot]) -> Position {
        self.position_of_slot(slots.iter().copied().find(|&slot| !self.slots[slot].is_blank()))
    }

    #[inline(always)]
    fn position_of_slot(&self, slot: Option<Slot>) -> Position {
        slot.map(|slot| self.positions[slot]).filter(|position| position.0 > 0).unwrap_or(self.record)
    }

    pub fn keyword(&self) -> Value {
        match self.head.rule.and_then(|rule| rule.keywords.get(self.head.alias)) {
            Some((keyword, false)) => Value::Text(keyword.clone()),
            None if self.head.rule.is_some() => "the file".into(),
            _ => self.section.name_on(self.head.line.bytes()).into(),
        }
    }
}

impl Environment for View<'_> {
    #[inline(always)]
    fn slot(&self, slot: Slot) -> &Value {
        &self.slots[slot]
    }

    fn tables(&self) -> &[Table] {
        &self.rules.tables
    }

    fn limits(&self) -> &Limits {
        &self.limits
    }

    fn rule_keyword(&self) -> Option<&str> {
        let (keyword, is_start) = self.head.rule?.keywords.get(self.head.alias)?;
        (!is_start).then_some(keyword)
    }

    fn entry(&self, map: usize, key: &Value) -> &Value {
        self.maps.get(map, key)
    }

    fn keys(&self, map: usize) -> Value {
        self.maps.keys(map)
    }

    fn offset(&self, space: &str) -> i64 {
        let spaces = &self.rules.spaces;
        spaces.find(space).map_or(0, |space| self.offset_at(spaces[space].offset))
    }

    #[inline]
    fn answer(&self, question: &Question) -> Value {
        let Question::Suffix(suffix) = question else { return self.answer_rare(question) };
        let (known, mut given) = (self.head.rule.map_or(&[][..], |rule| &rule.suffixes), self.head.suffixes);
        while given != 0
            && !known.get(given.trailing_zeros() as usize).is_some_and(|own| own.eq_ignore_ascii_case(suffix))
        {
            given &= given - 1;
        }
        (given != 0).into()
    }
}

impl View<'_> {
    #[inline(never)]
    fn answer_rare(&self, question: &Question) -> Value {
        let text = |bytes: &[u8]| Value::from(&*encoding::text(bytes.trim_ascii_end()));
        match question {
            Question::LineHas(part, true) => builtins::starts_with(self.line.bytes(), part).into(),
            Question::LineHas(part, false) => builtins::contains(self.line.bytes(), part).into(),
            Question::Keyword => self.keyword(),
            Question::Spelt => self.section.name_on(self.head.line.bytes()).into(),
            Question::Suffix(_) => self.answer(question),
            Question::Line => text(self.line.bytes()),
            Question::Rest => {
                text(self.head.line.text[self.head.data..self.head.line.end].trim_ascii_start())
            }
            Question::Peek => {
                let line =
                    if self.line.is_unread && !self.line.is_head { self.line } else { self.following() };
                if self.ends_block(&line) { Value::Blank } else { text(line.bytes()) }
            }
            Question::Here => format!("#{}.{}", self.line.position().0, self.serial).into(),
            Question::Ahead(pattern) => {
                let rest = &self.line.text[self.line.start..];
                pattern.is_match(&rest[..rest.len().min(LOOKAHEAD)]).into()
            }
        }
    }
}
