//! Goes through the statements of a record again, as if the numbers in its holes were not known.
//!
//! What does not depend on them is worked out once. What does becomes an operation of a [`Program`], and each turn that
//! the rule took by them a guard. What the rule read outside the record becomes a premise.

mod terms;

pub(super) use terms::{Sort, Term};

use super::holes::{Anchor, Holes};
use super::program::{Operation, Place, Program};
use crate::expr::expression::Expr;
use crate::expr::value::Value;
use crate::rules::program::*;
use crate::scan::{Journal, Loop, Noted, Span, View};
use crate::schema::{Attr, Type};
use ferule_source::Position;
use foldhash::{HashMap, HashSet};

/// One attribute of a statement that builds.
pub(super) struct Given<'s> {
    pub attribute: &'s Attribute,
    pub term: Term,
    place: Option<Place>,
}

pub(super) struct Building<'s> {
    pub step: &'s Step,
    pub record: Anchor,
    pub values: Vec<Given<'s>>,
}

impl Building<'_> {
    pub fn get(&self, attr: Attr) -> &Term {
        let given = self.values.iter().find(|given| given.attribute.attr == attr);
        given.map_or(&Term::Known(Value::Blank), |given| &given.term)
    }
}

struct Variable {
    term: Term,
    /// `None` for the start of the record that uses it.
    place: Option<Place>,
}

pub(super) struct Replay<'a, 's> {
    /// It has the program's variables, with the values of the record, until this is dropped.
    pub view: &'a mut View<'s>,
    rules_slots: Vec<Value>,
    holes: &'a Holes<'s>,
    of: Loop<'s>,
    variables: HashMap<Slot, Variable>,
    /// The variables that the record sets at any time, and those that have had fields.
    assigned: HashSet<Slot>,
    from_fields: HashSet<Slot>,
    operations: Vec<Operation>,
    pub premises: Vec<(Expr, Value)>,
    pub buildings: Vec<Building<'s>>,
    puts: Vec<(usize, [Expr; 2])>,
    /// Whether each id that the record gives or uses is fixed, or is just the whole number in a hole.
    pub has_plain_ids: bool,
}

impl Drop for Replay<'_, '_> {
    fn drop(&mut self) {
        self.view.slots = std::mem::take(&mut self.rules_slots);
    }
}

impl<'a, 's> Replay<'a, 's> {
    /// `values` are those in the holes.
    pub fn new(view: &'a mut View<'s>, holes: &'a Holes<'s>, of: Loop<'s>, values: Vec<Value>) -> Self {
        let rules_slots = std::mem::replace(&mut view.slots, values);
        let (variables, assigned, from_fields, operations, premises, buildings) = Default::default();
        Self {
            view,
            rules_slots,
            holes,
            of,
            variables,
            assigned,
            from_fields,
            operations,
            premises,
            buildings,
            puts: Vec::new(),
            has_plain_ids: true,
        }
    }

    /// Whether nothing is left to do for a record but to build.
    pub fn is_idle(&self) -> bool {
        self.operations.is_empty() && self.puts.is_empty()
    }

    /// `None` if the record has done what a stencil cannot.
    pub fn follow(&mut self, journal: &Journal<'s>) -> Option<()> {
        for note in &journal.notes {
            if let Noted::Variable(slot, ..)
            | Noted::Statement(Statement { step: Step::Set(slot, _), .. }, _) = note
            {
                self.assigned.insert(*slot);
            }
        }
        for (row, note) in journal.notes.iter().enumerate() {
            match *note {
                Noted::Statement(statement, record) => {
                    self.statement(&statement.step, record, &journal.notes[row + 1..])?
                }
                Noted::Test(test, has_held) => {
                    self.truth(test)?.is_none_or(|holds| holds == has_held).then_some(())?
                }
                Noted::Cleared(slot) => self.set(slot, Term::Known(Value::Blank), None)?,
                Noted::Field(..) | Noted::Variable(..) => {}
            }
        }
        match self.of {
            Loop::While(test) => self.truth(test)?.unwrap_or(true).then_some(()),
            _ => Some(()),
        }
    }

    /// Whether no other record sees a variable. One of PIPER's loops has all, since it reads its last record by the rule.
    fn is_own(&self, slot: Slot) -> bool {
        match self.of {
            Loop::Repeat(repeat) => repeat.is_pure || repeat.own.contains(&slot),
            Loop::While(_) => true,
            Loop::Keywords(_) => slot >= self.view.rules.shared.slots.len(),
        }
    }

    fn is_state(&self, slot: Slot) -> bool {
        self.view.rules.states.iter().any(|state| state.slot == slot)
    }

    fn get(&mut self, slot: Slot) -> Option<Term> {
        if let Some(variable) = self.variables.get(&slot) {
            return Some(variable.term.clone());
        }
        // It would carry a value over from the record before.
        if self.is_own(slot) && (self.assigned.contains(&slot) || matches!(self.of, Loop::Keywords(_))) {
            return None;
        }
        let value = self.rules_slots.get(slot)?.clone();
        self.premises.push((Expr::Slot(slot), value.clone()));
        self.variables
            .insert(slot, Variable { term: Term::Known(value.clone()), place: Some(Place::Outside(slot)) });
        Some(Term::Known(value))
    }

    /// A state may be given the value that it has.
    fn set(&mut self, slot: Slot, term: Term, place: Option<Place>) -> Option<()> {
        if self.is_own(slot) {
            self.variables.insert(slot, Variable { term, place });
            return Some(());
        }
        (self.is_state(slot) && matches!(term, Term::Known(_)) && self.get(slot)? == term).then_some(())
    }

    fn anchor(&self, position: Position, is_parted_by_blanks: bool) -> Option<Anchor> {
        let offset = position.0.checked_sub(self.view.line.source.position(0).0)?;
        self.holes.anchor(usize::try_from(offset).ok()?, is_parted_by_blanks)
    }

    /// As [`View::position_of`], with `None` within for the record.
    fn place_of(&mut self, expression: &Expr) -> Option<Option<Place>> {
        let mut slots = Vec::new();
        expression.slots(&mut |slot| slots.extend((!self.is_state(slot)).then_some(slot)));
        for slot in slots {
            let term = self.get(slot)?;
            if !self.is_blank(&term)? {
                return Some(self.variables.get(&slot)?.place);
            }
        }
        Some(None)
    }

    /// `later` are the notes that follow its own.
    fn statement(&mut self, step: &'s Step, record: Position, later: &[Noted<'s>]) -> Option<()> {
        let is_pipers = matches!(self.of, Loop::While(_));
        match step {
            Step::If(_) => {}
            Step::NextLine if is_pipers => {}
            Step::Repeat(repeat) if !is_pipers => {
                repeat.times.iter().try_for_each(|times| self.pin(times))?
            }
            Step::Set(slot, value) if !is_pipers => {
                let (term, place) = (self.term(value)?, self.place_of(value)?);
                let place = place.or(self.anchor(record, false).map(Place::Within));
                self.set(*slot, term, place)?
            }
            Step::Card(card) if !is_pipers && matches!(card.line, CardLine::Next | CardLine::Keyword) => {
                let layout = &self.view.rules.layouts[self.view.head.layout];
                let by_blanks =
                    !card.is_text && card.separator.unwrap_or(layout.separator) == Some(Separator::Blanks);
                let has_turns = matches!(self.of, Loop::Repeat(_));
                (!(has_turns && card.line == CardLine::Keyword)).then_some(())?;
                card.widths.iter().try_for_each(|widths| self.pin(widths))?;
                for item in &card.items {
                    let fields = match item {
                        CardItem::One(field) => std::slice::from_ref(field),
                        CardItem::List { fields, count, .. } => {
                            count.iter().try_for_each(|count| self.pin(count)).map(|()| fields)?
                        }
                    };
                    fields.iter().try_for_each(|field| self.field(field, later, by_blanks))?;
                }
            }
            Step::Parse { from: None, parses } => parses.iter().try_for_each(|parse| {
                self.field(&parse.field, later, parse.separator == Separator::Blanks)
            })?,
            Step::Link(link) => self.has_plain_ids &= self.is_plain(link),
            Step::Put { map, key, value, appends: false } => {
                let pair = [self.term(key)?, self.term(value)?].map(|term| self.expression(&term));
                self.puts.push((*map, pair));
            }
            _ => self.build(step, record)?,
        }
        Some(())
    }

    /// Gives a field's variable the value that it had, with a hole's number for each item that came from one.
    fn field(&mut self, field: &'s Field, later: &[Noted<'s>], is_parted_by_blanks: bool) -> Option<()> {
        let Some(slot) = field.slot else { return Some(()) };
        let own = || later.iter().take_while(|note| matches!(note, Noted::Field(..) | Noted::Variable(..)));
        let mut results = own().filter_map(|note| match note {
            Noted::Variable(own, value, position) if *own == slot => Some((value, *position)),
            _ => None,
        });
        let (value, position) = results.next().filter(|_| results.next().is_none())?;
        let mut spans: Vec<Span> = own()
            .filter_map(|note| match note {
                Noted::Field(own, span, _) if std::ptr::eq(*own, field) => Some(*span),
                _ => None,
            })
            .collect();
        let text = self.view.line.text;
        let is_written = |span: &Span| !text[span.start..span.end].trim_ascii().is_empty();
        let items = if let Value::List(items) = value { &items[..] } else { std::slice::from_ref(value) };
        if spans.len() != items.len() {
            spans.retain(is_written);
        }
        let has_holes = spans.iter().any(|span| self.holes.hole_in(span.start..span.end).is_some());
        (spans.len() == items.len() || !has_holes).then_some(())?;
        let default = field.default.as_ref().filter(|default| !matches!(default, Expr::Constant(_)));
        let mut terms = Vec::new();
        for (item, value) in items.iter().enumerate() {
            let span = spans.get(item);
            terms.push(match (span.and_then(|span| self.holes.hole_in(span.start..span.end)), default) {
                (Some(hole), _) => {
                    Term::Number(hole, Sort::of(value).filter(|_| self.view.slots[hole] == *value)?)
                }
                (None, Some(_))
                    if field.column.zero_is_blank || spans.len() != items.len() && items.len() > 1 =>
                {
                    return None;
                }
                (None, Some(default)) if !span.is_some_and(is_written) => {
                    self.term(default).filter(|term| self.is_now(term, value))?
                }
                _ => Term::Known(value.clone()),
            });
        }
        let has_links = field.column.link.is_some() || field.column.negative.is_some();
        self.has_plain_ids &= !has_links || terms.iter().all(Term::is_plain_id);
        let term = if matches!(value, Value::List(_)) { Term::list(terms)? } else { terms.pop()? };
        self.from_fields.insert(slot);
        let place = self.anchor(position, is_parted_by_blanks).map(Place::Within);
        (place.is_some() || value.is_blank()).then_some(())?;
        self.is_own(slot).then(|| self.set(slot, term, place))?
    }

    /// Whether a single value is this in the record.
    fn is_now(&self, term: &Term, value: &Value) -> bool {
        match term {
            Term::Known(known) => known == value,
            Term::Number(slot, _) | Term::Unknown(slot) => self.view.slots[*slot] == *value,
            Term::List(_) => false,
        }
    }

    fn is_plain(&mut self, link: &Link) -> bool {
        let before = self.operations.len();
        let is_known = |this: &mut Self, value: &Expr| matches!(this.term(value), Some(Term::Known(_)));
        let is_plain = is_known(self, &link.space)
            && link.ids.as_ref().is_none_or(|ids| is_known(self, ids))
            && link.fields.iter().all(|&slot| match self.get(slot) {
                Some(Term::Known(_)) => true,
                term => {
                    link.ids.is_none()
                        && self.from_fields.contains(&slot)
                        && term.is_some_and(|term| term.is_plain_id())
                }
            });
        // The model does not depend on a link, and the recorder takes no stencil whose links need working out.
        let is_idle = self.operations.len() == before;
        self.operations.truncate(before);
        is_plain && is_idle
    }

    fn build(&mut self, step: &'s Step, record: Position) -> Option<()> {
        let (build, mut values) = (step.build().filter(|_| !step.needs_order())?, Vec::new());
        for (attribute, (_, holds, value)) in build.attrs.iter().zip(&build.values) {
            let term = self.term(value)?;
            let place = if term == Term::Known(Value::Blank) { None } else { self.place_of(value)? };
            let is_inferred =
                self.view.head.rule.is_none_or(|rule| !rule.declares_ids) || !matches!(step, Step::Build(_));
            let is_id = matches!(holds, Type::Id(_)) && matches!(value, Expr::Slot(_) | Expr::List(_));
            self.has_plain_ids &=
                !(is_inferred && (is_id || attribute.attr == Attr::Amend)) || term.is_plain_id();
            values.push(Given { attribute, term, place });
        }
        self.buildings.push(Building { step, record: self.anchor(record, false)?, values });
        Some(())
    }

    pub fn program(&mut self) -> Option<Program> {
        let inputs = (0..self.holes.all.len())
            .map(|hole| Sort::of(&self.view.slots[hole]) != Some(Sort::Real))
            .collect();
        let (mut program, mut buildings) =
            (Program { inputs, ..Program::default() }, std::mem::take(&mut self.buildings));
        buildings.sort_by_key(|building| matches!(building.step, Step::Build(_)));
        for Building { step, record, values } in buildings {
            let whole = step.build()?;
            let mut build =
                Build { kind: whole.kind, values: Vec::new(), attrs: Vec::new(), is_plain: whole.is_plain };
            for (Given { attribute, term, place }, (name, holds, _)) in values.into_iter().zip(&whole.values)
            {
                if matches!(&term, Term::Known(value) if value.is_blank()) && !attribute.is_column {
                    continue;
                }
                let place = place
                    .filter(|place| *place != Place::Within(record))
                    .map(|place| (self.fresh(true.into()), place));
                program.places.extend(place);
                build
                    .attrs
                    .push(Attribute { fields: Vec::from_iter(place.map(|place| place.0)), ..*attribute });
                build.values.push((name, *holds, self.expression(&term)));
            }
            program.builds.push((record, step.with(build)));
        }
        (program.slots, program.operations) = (self.view.slots.clone(), std::mem::take(&mut self.operations));
        program.puts = std::mem::take(&mut self.puts);
        program.positions = vec![Position::default(); program.slots.len()];
        Some(program)
    }
}
