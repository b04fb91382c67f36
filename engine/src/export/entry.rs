//! Runs a reversed rule on the values of its variables.

use super::cells::{Cells, Changes, Mark, Style, Unfit};
use super::reverse::{Head, Op, Reverse};
use crate::expr::convert;
use crate::expr::expression::{Environment, Expr, Question, Table};
use crate::expr::value::Value;
use crate::rules::program::{Card, CardItem, CardLine, Field, Format, KeywordOption};
use ferule_source::Limits;
use std::cell::Cell;
use std::ops::Range;

/// A keyword and its cards.
#[derive(Default)]
pub(super) struct Entry {
    pub text: Vec<u8>,
    /// The turns of its `repeat`, which can join those of an entry with the same text around them.
    pub turns: Option<Range<usize>>,
    pub turn_count: usize,
    /// The layout that it is written in, which is wider than the deck's or the same.
    pub layout: usize,
    /// The layout that it chooses for the rest of the deck.
    pub next_layout: Option<usize>,
    /// The bits of the bindings whose fields are in it.
    pub written: u64,
    pub changes: Changes,
    /// Where its values stand, if that is wanted.
    pub marks: Option<Vec<Mark>>,
}

pub(super) struct Variables<'a> {
    pub reverse: &'a Reverse<'a>,
    pub slots: &'a mut [Value],
    pub tables: &'a [Table],
    pub limits: &'a Limits,
    /// The bits of the bindings that an expression has read.
    pub read: Cell<u64>,
}

impl Environment for Variables<'_> {
    #[inline]
    fn slot(&self, slot: usize) -> &Value {
        self.read.set(self.read.get() | self.reverse.roles.get(slot).map_or(0, |role| role.bit));
        &self.slots[slot]
    }

    fn tables(&self) -> &[Table] {
        self.tables
    }

    fn limits(&self) -> &Limits {
        self.limits
    }

    fn answer(&self, question: &Question) -> Value {
        match question {
            // More data follows, but nothing that a rule looks out for.
            Question::Peek => "?".into(),
            _ => self.reverse.subject.answer(question).unwrap_or_default(),
        }
    }
}

pub(super) struct EntryWriter<'a> {
    pub variables: Variables<'a>,
    style: Style<'a>,
    is_widened: bool,
    pub entry: Entry,
    /// Where the keyword's line starts and ends, and whether a card may still go on it.
    head_start: usize,
    head_end: usize,
    is_head_open: bool,
    /// Blank optional cards, which are written only if another follows.
    blank_lines: usize,
    /// The `repeat` that `entry.turns` came from.
    pub turn: Option<&'a [Op<'a>]>,
    depth: usize,
    skips_turns: bool,
}

impl<'a> EntryWriter<'a> {
    pub fn new(variables: Variables<'a>, style: Style<'a>, layout: usize) -> Self {
        Self {
            variables,
            style: style.in_layout(layout, style.manner.can_widen),
            is_widened: layout != style.manner.layout,
            entry: Entry { layout, ..Entry::default() },
            head_start: 0,
            head_end: 0,
            is_head_open: false,
            blank_lines: 0,
            turn: None,
            depth: 0,
            skips_turns: false,
        }
    }

    /// Adds the keyword and all its cards.
    pub fn whole(&mut self) -> Result<(), Unfit> {
        self.up_to(self.variables.reverse.ops.len())
    }

    /// Adds the keyword, and what the first `count` of its rule's steps give.
    pub fn up_to(&mut self, count: usize) -> Result<(), Unfit> {
        let (reverse, layout) = (self.variables.reverse, self.style.layout);
        reverse.starts.iter().for_each(|(slot, value)| self.variables.slots[*slot] = value.clone());
        let text = &mut self.entry.text;
        self.head_start = text.len();
        match reverse.head {
            Head::None => return self.run(&reverse.ops[..count]),
            Head::Keyword => text.extend_from_slice(reverse.keyword.as_bytes()),
            Head::Filled(slot) => text.extend(self.variables.slots[slot].text().unwrap_or_default().bytes()),
        }
        if let Some(mark) = layout.mark.filter(|_| self.is_widened) {
            text.extend((layout.fields_per_line == 0).then_some(b' '));
            text.push(mark);
        }
        (self.head_end, self.is_head_open, self.blank_lines) = (text.len(), true, 0);
        text.push(b'\n');
        self.run(&reverse.ops[..count])
    }

    /// Where the lines after the keyword's start, unless a card stands on that one.
    pub fn end_of_head(&self) -> Option<usize> {
        (self.entry.text.get(self.head_end) == Some(&b'\n')).then_some(self.head_end + 1)
    }

    /// The text before the turns of the `repeat`.
    pub fn head(mut self) -> Result<Vec<u8>, Unfit> {
        self.skips_turns = true;
        self.whole()?;
        self.entry.text.truncate(self.entry.turns.map_or(usize::MAX, |turns| turns.start));
        Ok(self.entry.text)
    }

    /// Adds one more turn of the `repeat`, which must be the end of the text.
    #[inline]
    pub fn again(&mut self, turn: &'a [Op<'a>]) -> Result<(), Unfit> {
        (self.depth, self.blank_lines) = (1, 0);
        self.entry.turn_count += 1;
        self.turn_of(turn)
    }

    /// A turn keeps its blank optional cards, or the next would be read in their place.
    fn turn_of(&mut self, ops: &'a [Op<'a>]) -> Result<(), Unfit> {
        self.run(ops)?;
        if !self.style.section.skips_blank_lines {
            self.flush_blank_lines();
        }
        Ok(())
    }

    /// Rules compute with what they read; with fields left blank, a fault in that means nothing.
    fn value(&self, expr: &Expr) -> Value {
        expr.evaluate(&self.variables).map_or(Value::Blank, |value| value.into_owned())
    }

    fn run(&mut self, ops: &'a [Op<'a>]) -> Result<(), Unfit> {
        for op in ops {
            match op {
                Op::Card(card) => self.card(card)?,
                Op::Option(option) => self.option(option)?,
                Op::Enter(section) => self.style.section = &self.style.set.sections[*section],
                Op::Layout(layout) => {
                    (self.style, self.entry.next_layout) =
                        (self.style.in_layout(*layout, false), Some(*layout))
                }
                Op::Set(slot, value) => self.variables.slots[*slot] = self.value(value),
                Op::Push(slot, value) => {
                    self.variables.slots[*slot] =
                        Value::List([self.variables.slots[*slot].items(), self.value(value).items()].concat())
                }
                Op::If(branches) => {
                    if let Some((_, ops)) =
                        branches.iter().find(|(test, _)| test.holds(&self.variables) == Ok(true))
                    {
                        self.run(ops)?;
                    }
                }
                Op::Each(item, index, list, ops) => {
                    for (place, value) in self.value(list).items().iter().enumerate() {
                        self.variables.slots[*item] = value.clone();
                        index.iter().for_each(|&index| self.variables.slots[index] = place.into());
                        self.run(ops)?;
                    }
                }
                Op::Repeat(ops, bound) => {
                    self.repeat(ops, bound.iter().any(|&slot| !self.variables.slots[slot].is_blank()))?
                }
            }
        }
        Ok(())
    }

    fn repeat(&mut self, ops: &'a [Op<'a>], has_values: bool) -> Result<(), Unfit> {
        let has_values = has_values || self.skips_turns;
        let is_inline = self.is_head_open && self.style.section.inline;
        let is_main =
            self.depth == 0 && self.entry.turns.is_none() && !is_inline && (has_values || self.is_head_open);
        if has_values {
            self.flush_blank_lines();
        }
        let from = self.entry.text.len();
        if has_values && !self.skips_turns {
            self.depth += 1;
            self.turn_of(ops)?;
            self.depth -= 1;
        }
        if is_main {
            (self.entry.turns, self.entry.turn_count) =
                (Some(from..self.entry.text.len()), has_values.into());
            self.turn = Some(ops);
        }
        Ok(())
    }

    #[inline]
    fn flush_blank_lines(&mut self) {
        (0..std::mem::take(&mut self.blank_lines)).for_each(|_| self.entry.text.push(b'\n'));
    }

    /// Gives a blank field's variable its default, as reading would.
    #[inline]
    fn settle(&mut self, field: &Field) {
        let Some(slot) = field.slot else { return };
        let role = self.variables.reverse.roles[slot];
        self.entry.written |= role.bit;
        if role.steers && (role.bit == 0 || self.variables.slots[slot].is_blank()) {
            self.variables.slots[slot] =
                field.default.as_ref().map_or(Value::Blank, |usual| self.value(usual));
        }
    }

    fn option(&mut self, option: &KeywordOption) -> Result<(), Unfit> {
        let (field, value) = (&option.field, given(&self.variables, &option.field));
        let is_flag = field.format == Format::Flag;
        if let Some(separator) =
            self.style.section.options.filter(|_| if is_flag { value.is_true() } else { !value.is_blank() })
        {
            let (from, text) = (self.entry.text.len(), &mut self.entry.text);
            text.extend([separator, b' ']);
            text.extend_from_slice(option.names[0].as_bytes());
            if !is_flag {
                text.push(b'=');
                self.style.value(field, value, None, text, &mut self.entry.changes)?;
            }
            let length = text.len() - from;
            text[self.head_end..].rotate_right(length);
            self.head_end += length;
        } else if field.is_required {
            return Err(Unfit::Cause(format!("it needs the option {}", field.name)));
        }
        self.settle(field);
        Ok(())
    }

    #[inline]
    fn card(&mut self, card: &'a Card) -> Result<(), Unfit> {
        let widths = card.widths.as_ref().map(|widths| convert::widths(&self.value(widths)));
        let widths = widths.transpose().map_err(Unfit::Cause)?.unwrap_or_default();
        let is_on_head = std::mem::take(&mut self.is_head_open)
            && (card.line == CardLine::Keyword || self.style.section.inline);
        let (before, waiting) = (self.entry.text.len(), self.blank_lines);
        self.flush_blank_lines();
        let Entry { text, changes, marks, .. } = &mut self.entry;
        text.truncate(text.len() - usize::from(is_on_head));
        let start = if is_on_head { self.head_start } else { text.len() };
        let mut cells = Cells::open(self.style, card, text, start, changes);
        (cells.marks, cells.widths) = (marks.as_mut(), widths);
        for item in &card.items {
            match item {
                CardItem::One(field) => {
                    cells.move_to(field.offset);
                    cells.put(field, given(&self.variables, field))?
                }
                CardItem::List { fields, count, wrap } => {
                    list(&self.variables, &mut cells, fields, count.as_ref(), *wrap)?
                }
            }
        }
        let is_blank = cells.is_blank;
        cells.close();
        if is_blank && card.is_optional && !is_on_head {
            self.entry.text.truncate(before);
            self.blank_lines = waiting + 1;
        }
        card.fields().for_each(|field| self.settle(field));
        Ok(())
    }
}

#[inline]
fn given<'v>(variables: &'v Variables<'_>, field: &Field) -> &'v Value {
    field
        .slot
        .filter(|&slot| variables.reverse.roles[slot].bit != 0)
        .map_or(&Value::Blank, |slot| &variables.slots[slot])
}

#[inline]
fn list<'a>(
    variables: &Variables<'_>,
    cells: &mut Cells<'a>,
    fields: &'a [Field],
    count: Option<&Expr>,
    wrap: usize,
) -> Result<(), Unfit> {
    let longest = fields.iter().map(|field| given(variables, field).items().len()).max().unwrap_or(0);
    let stated = count.map(|count| {
        count.evaluate(variables).ok().and_then(|count| count.integer()).unwrap_or(0).clamp(0, 1 << 24)
            as usize
    });
    let turns = stated.unwrap_or(longest);
    let has_more = |field: &&Field| given(variables, field).items().iter().skip(turns).any(Value::is_true);
    if let Some(field) = fields.iter().filter(|_| longest > turns).find(has_more) {
        return Err(Unfit::Cause(format!("{} holds {turns} values, not {longest}", field.name)));
    }
    cells.move_to(fields.first().and_then(|field| field.offset));
    let is_full = |on_line: usize| wrap > 0 && on_line > 0 && on_line + fields.len() > wrap;
    for turn in 0..turns {
        if is_full(cells.on_line) {
            cells.wrap(stated.is_some() && fields.len() == 1);
        }
        let item = |field| given(variables, field).items().get(turn).unwrap_or(&Value::Blank);
        let ends_line = turn + 1 < longest && is_full(cells.on_line + fields.len());
        if let Some((first, others)) = fields.split_first() {
            match ends_line && fields.iter().all(|field| item(field).is_blank()) {
                true => cells.put_last(first, item(first))?,
                false => cells.put(first, item(first))?,
            }
            others.iter().try_for_each(|field| cells.put(field, item(field)))?;
        }
    }
    Ok(())
}
