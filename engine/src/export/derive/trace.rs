//! Follows a rule without a deck, to learn what it builds and refuses in terms of its fields alone.

use super::Places;
use super::lists::{is_blank, picked};
use crate::export::subject::Subject;
use crate::expr::expression::{Expr, Plain, Question};
use crate::expr::formula::syntax::Operator;
use crate::rules::RuleSet;
use crate::rules::program::*;
use ferule_source::{Limits, Position};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// What depends on more than the rule's fields.
const UNKNOWN: Expr = Expr::Ask(Question::Here);
/// The place of the current item of an `each`.
const PLACE: Expr = Expr::Ask(Question::Line);
/// An expression of more parts counts as unknown, since each branch may double it.
const LARGEST: usize = 300;

/// A statement, with the conditions under which it runs.
pub(in crate::export) struct Reached<T> {
    pub position: Position,
    pub conditions: Vec<Expr>,
    pub what: T,
}

type Values = BTreeMap<Slot, Rc<Expr>>;

pub(in crate::export) struct Trace<'a> {
    set: &'a RuleSet,
    subject: &'a Subject<'a, 'a>,
    /// The variables that a step gives a value, which no statement then changes.
    given: &'a BTreeMap<Slot, Expr>,
    /// The rule's fields, if it is followed to find where values go. A list then stands for each of its items in turn,
    /// and maps are empty. Such a trace keeps the builds and the refusals, and the other kind the errors.
    places: Option<&'a Places<'a>>,
    values: Values,
    conditions: Vec<Expr>,
    pub builds: Vec<Reached<Build>>,
    /// The conditions of each `notUnderstood`.
    pub refusals: Vec<Vec<Expr>>,
    /// The text of each `error`.
    pub errors: Vec<Reached<Expr>>,
}

pub(in crate::export) fn is_known(expr: &Expr) -> bool {
    !matches!(expr, Expr::Ask(_)) && expr.operands().iter().all(is_known)
}

pub(in crate::export) fn slots_of(expr: &Expr) -> BTreeSet<Slot> {
    let mut all = BTreeSet::new();
    expr.slots(&mut |slot| _ = all.insert(slot));
    all
}

/// An expression with each of its parts replaced, the innermost first.
pub(in crate::export) fn rebuilt(expr: &Expr, replace: &impl Fn(Expr) -> Expr) -> Expr {
    let mut copy = expr.clone();
    fn change(expr: &mut Expr, replace: &impl Fn(Expr) -> Expr) {
        expr.operands_mut().iter_mut().for_each(|operand| change(operand, replace));
        *expr = replace(std::mem::replace(expr, Expr::BLANK));
    }
    change(&mut copy, replace);
    copy
}

fn truth(expr: &Expr) -> Option<bool> {
    if let Expr::Constant(value) = expr { Some(value.is_true()) } else { None }
}

fn is_constant(expr: &Expr) -> bool {
    !matches!(expr, Expr::Ask(_) | Expr::Slot(_) | Expr::Get(..)) && expr.operands().iter().all(is_constant)
}

fn bounded(expr: Expr) -> Expr {
    let mut size = 0;
    expr.visit(&mut |_| size += 1);
    if size > LARGEST { UNKNOWN } else { expr }
}

/// Works out what is constant in an expression whose operands are folded.
pub(in crate::export) fn folded(set: &RuleSet, expr: Expr) -> Expr {
    match &expr {
        Expr::Constant(_) | Expr::Slot(_) => expr,
        Expr::If(parts) if let Some(holds) = truth(&parts[0]) => parts[2 - usize::from(holds)].clone(),
        Expr::Binary(Operator::And, pair) if pair.iter().any(|one| truth(one) == Some(false)) => {
            Expr::constant(false)
        }
        Expr::Binary(Operator::Or, pair) if pair.iter().any(|one| truth(one) == Some(true)) => {
            Expr::constant(true)
        }
        Expr::First(skips_zero, choices) if let [Expr::Constant(first), later @ ..] = &choices[..] => {
            match later {
                _ if first.is_true() || !skips_zero && !first.is_blank() => choices[0].clone(),
                [only] if !skips_zero => only.clone(),
                _ => folded(set, Expr::First(*skips_zero, later.to_vec())),
            }
        }
        Expr::If(parts) if is_blank(&parts[1]) && is_blank(&parts[2]) => parts[1].clone(),
        _ if is_constant(&expr) => {
            let limits = Limits::default();
            expr.evaluate(&Plain(&[], &set.tables, &limits))
                .map_or(UNKNOWN, |value| Expr::Constant(value.into_owned()))
        }
        _ => expr,
    }
}

impl<'a> Trace<'a> {
    pub fn of(
        set: &'a RuleSet,
        subject: &'a Subject<'a, 'a>,
        given: &'a BTreeMap<Slot, Expr>,
        places: Option<&'a Places<'a>>,
    ) -> Self {
        let (values, conditions, builds, refusals, errors) = Default::default();
        let mut trace = Self { set, subject, given, places, values, conditions, builds, refusals, errors };
        trace.follow(subject.body);
        trace
    }

    fn merges_items(&self) -> bool {
        self.places.is_some()
    }

    /// What a variable holds before the statements that are followed have set it.
    fn unset(&self, slot: Slot) -> Expr {
        let is_whole = std::ptr::eq(self.subject.body, &self.subject.rule.body[..]);
        let is_own = self.merges_items() && is_whole && !self.set.shared.always.contains(&slot);
        if is_own { Expr::BLANK } else { UNKNOWN }
    }

    fn filled(&self, expr: &Expr) -> Expr {
        let whole = rebuilt(expr, &|part| match part {
            Expr::Slot(slot)
                if self.given.get(&slot).is_some_and(is_blank)
                    && let Some(usual @ Expr::Constant(_)) = self
                        .places
                        .and_then(|places| places.get(&slot))
                        .filter(|own| own.list.is_none())
                        .and_then(|own| own.field.default.as_ref()) =>
            {
                usual.clone()
            }
            Expr::Slot(slot) => self
                .given
                .get(&slot)
                .or(self.values.get(&slot).map(|value| &**value))
                .cloned()
                .unwrap_or_else(|| self.unset(slot)),
            // More data follows, whatever it is.
            Expr::Ask(Question::Peek) => part,
            Expr::Not(test) if self.merges_items() && matches!(*test, Expr::Ask(Question::Peek)) => {
                Expr::constant(false)
            }
            Expr::Ask(question) => self.subject.answer(&question).map_or(UNKNOWN, Expr::Constant),
            Expr::Get(..) if self.merges_items() => Expr::BLANK,
            Expr::Get(..) => UNKNOWN,
            Expr::Shifted(_, ids) => *ids,
            Expr::Index(pair) if matches!(pair[1], Expr::Ask(Question::Line)) => pair[0].clone(),
            Expr::Index(pair) if let Some(places) = self.places => folded(self.set, picked(*pair, places)),
            other => folded(self.set, other),
        });
        bounded(whole)
    }

    fn set(&mut self, slot: Option<Slot>, value: Expr) {
        self.values.extend(slot.map(|slot| (slot, Rc::new(value))));
    }

    fn read(&mut self, field: &Field, is_list: bool) {
        let own = Expr::Slot(field.slot.unwrap_or_default());
        let value = match field.default.as_ref().filter(|_| !is_list) {
            Some(usual) => Expr::First(field.column.zero_is_blank, vec![own, self.filled(usual)]),
            None => own,
        };
        self.set(field.slot, value);
    }

    fn reached<T>(&self, statement: &Statement, what: T) -> Reached<T> {
        Reached { position: statement.position, conditions: self.conditions.clone(), what }
    }

    fn follow(&mut self, body: &[Statement]) {
        for statement in body {
            match &statement.step {
                Step::Card(card) if card.line == CardLine::Same => {
                    card.fields().for_each(|field| self.set(field.slot, UNKNOWN))
                }
                Step::Card(card) => card.items.iter().for_each(|item| match item {
                    CardItem::One(field) => self.read(field, false),
                    CardItem::List { fields, .. } => fields.iter().for_each(|field| self.read(field, true)),
                }),
                Step::Option(option) => self.read(&option.field, false),
                Step::Match { into, .. } => into.iter().for_each(|field| self.set(field.slot, UNKNOWN)),
                Step::Set(slot, value) => self.set(Some(*slot), self.filled(value)),
                Step::Push(slot, value) => {
                    let value = match self.values.get(slot).map(|old| &**old) {
                        _ if !self.merges_items() => UNKNOWN,
                        None => self.filled(value),
                        Some(Expr::Constant(old)) if old.items().is_empty() => self.filled(value),
                        Some(old) => bounded(Expr::List(vec![old.clone(), self.filled(value)])),
                    };
                    self.set(Some(*slot), value);
                }
                Step::If(branches) => self.branches(branches),
                Step::Each { item, index, list, body } => {
                    self.set(Some(*item), if self.merges_items() { self.filled(list) } else { UNKNOWN });
                    self.set(*index, if self.merges_items() { PLACE } else { UNKNOWN });
                    self.turns(body, UNKNOWN);
                }
                Step::Repeat(repeat) => {
                    // A loop whose fields are given nothing is not written.
                    let own = crate::export::reverse::places(&repeat.body).into_keys();
                    let any = Expr::List(
                        own.map(|slot| self.given.get(&slot).cloned().unwrap_or(Expr::Slot(slot))).collect(),
                    );
                    self.turns(&repeat.body, any)
                }
                Step::Report { kind: Report::Error | Report::Fatal, text, .. } if !self.merges_items() => {
                    self.errors.push(self.reached(statement, self.filled(text)))
                }
                Step::Report { kind: Report::NotUnderstood, .. } if self.merges_items() => {
                    self.refusals.push(self.conditions.clone())
                }
                step => {
                    let Some(build) = step.build().filter(|_| self.merges_items()) else { continue };
                    let values =
                        build.values.iter().map(|(name, holds, value)| (*name, *holds, self.filled(value)));
                    let build = Build {
                        kind: build.kind,
                        values: values.collect(),
                        attrs: Vec::new(),
                        is_plain: build.is_plain,
                    };
                    self.builds.push(self.reached(statement, build));
                }
            }
        }
    }

    /// Follows one turn of a loop, which is taken if a condition holds.
    fn turns(&mut self, body: &[Statement], condition: Expr) {
        if self.merges_items() {
            return self.follow(body);
        }
        let mut changed = Vec::new();
        for statement in body {
            statement.visit(&mut |statement| {
                if let Step::Set(slot, _) | Step::Push(slot, _) = statement.step {
                    changed.push(slot);
                }
            });
        }
        changed.iter().for_each(|&slot| self.set(Some(slot), UNKNOWN));
        self.conditions.push(condition);
        self.follow(body);
        self.conditions.pop();
        changed.iter().for_each(|&slot| self.set(Some(slot), UNKNOWN));
    }

    fn branches(&mut self, branches: &[(Expr, Vec<Statement>)]) {
        let Some(((test, body), later)) = branches.split_first() else { return };
        let test = self.filled(test);
        match truth(&test) {
            Some(true) => return self.follow(body),
            Some(false) => return self.branches(later),
            None => {}
        }
        let before = self.values.clone();
        self.conditions.push(test.clone());
        self.follow(body);
        let taken = std::mem::replace(&mut self.values, before);
        self.conditions.pop();
        self.conditions.push(Expr::Not(Box::new(test.clone())));
        self.branches(later);
        self.conditions.pop();
        let slots: BTreeSet<Slot> = taken.keys().chain(self.values.keys()).copied().collect();
        for slot in slots {
            let is_shared = self.set.shared.always.contains(&slot);
            let both = [taken.get(&slot), self.values.get(&slot)];
            if !matches!(both, [Some(a), Some(b)] if Rc::ptr_eq(a, b)) {
                let [a, b] = both.map(|value| {
                    value.map_or(if is_shared { UNKNOWN } else { Expr::BLANK }, |value| (**value).clone())
                });
                // What is read in a branch that only the deck could choose is not written.
                let is_aside =
                    self.merges_items() && is_blank(&a) && !is_known(&test) && slots_of(&test).is_empty();
                self.set(
                    Some(slot),
                    if is_aside { b } else { bounded(Expr::If(Box::new([test.clone(), a, b]))) },
                );
            }
        }
    }
}
