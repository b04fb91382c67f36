//! Solves an expression of a rule for its fields, given the value that it must have.

use super::Places;
use super::lists::{Length, called, count, indexed, is_blank, item, length, place};
use super::trace::{folded, is_known, rebuilt, slots_of};
use crate::export::terms::Term;
use crate::expr::expression::{Expr, Plain};
use crate::expr::formula::syntax::Operator;
use crate::expr::value::Value;
use crate::rules::RuleSet;
use crate::rules::program::{Format, Slot};
use ferule_source::Limits;
use std::collections::BTreeMap;

/// The functions that give their first argument back, for what is written.
const TRANSPARENT: [&str; 10] =
    ["compact", "singles", "trim", "unquote", "upper", "value", "carry", "unit", "abs", "text"];
/// A list is solved item by item up to this length.
const LONGEST: usize = 64;

/// A field, or one item of a field that is a list.
pub(super) type Key = (Slot, Option<usize>);
pub(super) type Terms = BTreeMap<Key, Term>;

pub(super) struct Solver<'a> {
    pub set: &'a RuleSet,
    pub places: &'a Places<'a>,
    /// What is settled already.
    pub known: &'a Terms,
    /// What this solver has settled.
    pub found: Terms,
    /// For an element: the slot of its `nodes`, and whether it has more than one.
    pub nodes: Option<&'a (Slot, Term)>,
    /// Whether one of two open fields in a sum or product may be given a value that changes nothing.
    pub assumes: bool,
    /// The axis and the value, wherever the fields can hold only one component of a vector.
    pub components: Vec<(usize, Term)>,
}

pub(super) fn binary(operator: Operator, [a, b]: [&Term; 2]) -> Term {
    Term::joined([a, b], |pair| Expr::Binary(operator, Box::new(pair)))
}

pub(super) fn call<const N: usize>(name: &str, operands: [&Term; N]) -> Term {
    Term::joined(operands, |all| Expr::call(name, all.into()))
}

pub(super) fn constant(value: impl Into<Value>) -> Term {
    Term::constant(value.into())
}

pub(super) fn item_of(list: &Term, place: usize) -> Term {
    list.within(|list| indexed(list, place))
}

pub(super) fn negated(test: &Term) -> Term {
    test.within(|test| Expr::Not(Box::new(test)))
}

pub(super) fn joined(operator: Operator, tests: impl IntoIterator<Item = Term>) -> Option<Term> {
    tests.into_iter().reduce(|a, b| binary(operator, [&a, &b]))
}

/// Blank unless a condition holds.
pub(super) fn only_if(test: &Term, term: &Term) -> Term {
    Term::joined([test, term], |[test, value]| Expr::If(Box::new([test, value, Expr::BLANK])))
}

/// The tests that all hold just if this one comes out as `wanted`.
pub(super) fn conjuncts(test: &Expr, wanted: bool) -> Vec<Expr> {
    match (test, wanted) {
        (Expr::Not(inner), _) => conjuncts(inner, !wanted),
        (Expr::Binary(Operator::And, pair), true) | (Expr::Binary(Operator::Or, pair), false) => {
            pair.iter().flat_map(|part| conjuncts(part, wanted)).collect()
        }
        (Expr::Binary(Operator::Unequal, pair), false) => vec![Expr::Binary(Operator::Equal, pair.clone())],
        (_, true) => vec![test.clone()],
        (_, false) => vec![Expr::Not(Box::new(test.clone()))],
    }
}

/// The field that an expression is, but for a default.
pub(super) fn field(expr: &Expr) -> Option<Slot> {
    match expr {
        Expr::Slot(slot) => Some(*slot),
        Expr::First(_, choices) => field(choices.first()?),
        _ => None,
    }
}

/// A value of one field with which a condition holds.
fn witness(test: &Expr) -> Option<(Slot, Value)> {
    let operands = match test {
        Expr::Binary(Operator::Or, both) => return witness(&both[0]),
        Expr::Binary(Operator::Equal, both) => &both[..],
        _ => called(test, "among")?,
    };
    let [own, Expr::Constant(value), ..] = operands else { return None };
    Some((field(own)?, value.items().first()?.clone()))
}

/// Whether an expression reads a field, or that item of it.
fn reads(expr: &Expr, key: Key) -> bool {
    match (expr, key.1) {
        (Expr::Slot(slot), _) => *slot == key.0,
        (Expr::Index(pair), Some(at)) if place(&pair[1]).is_some_and(|other| other != at) => false,
        _ => expr.operands().iter().any(|operand| reads(operand, key)),
    }
}

/// Whether a condition holds while all fields are blank.
pub(super) fn holds_blank(set: &RuleSet, test: &Expr) -> bool {
    let filled = rebuilt(test, &|part| if let Expr::Slot(_) = part { Expr::BLANK } else { part });
    filled.holds(&Plain(&[], &set.tables, &Limits::default())) == Ok(true)
}

impl Solver<'_> {
    fn get(&self, key: Key) -> Option<&Term> {
        self.found.get(&key).or_else(|| self.known.get(&key))
    }

    /// Whether a field, or any item of it, is settled.
    pub fn has(&self, slot: Slot) -> bool {
        let range = (slot, None)..=(slot, Some(usize::MAX));
        [&self.found, self.known].iter().any(|terms| terms.range(range.clone()).next().is_some())
    }

    fn settle(&mut self, key: Key, term: &Term) {
        let is_open = match key {
            (slot, None) => !self.has(slot),
            (slot, _) => self.get((slot, None)).or(self.get(key)).is_none(),
        };
        if is_open && self.places.contains_key(&key.0) {
            let expr = rebuilt(&term.expr, &|part| folded(self.set, part));
            let uses = if let Expr::Constant(_) = expr { Vec::new() } else { term.uses.clone() };
            self.found.insert(key, Term { expr, uses });
        }
    }

    /// An expression about the rows, if all its fields are settled.
    pub fn on_rows(&self, expr: &Expr) -> Option<Term> {
        fn fill<'s>(solver: &'s Solver<'_>, expr: &mut Expr, terms: &mut Vec<&'s Term>) -> Option<()> {
            let term = match &*expr {
                Expr::Ask(_) => return None,
                Expr::Slot(slot) => Some(solver.get((*slot, None))?),
                Expr::Index(pair) if let (Expr::Slot(slot), Some(at)) = (&pair[0], place(&pair[1])) => {
                    solver.get((*slot, Some(at)))
                }
                _ => None,
            };
            match term {
                Some(term) => {
                    *expr = term.expr.clone();
                    terms.push(term);
                }
                None => {
                    expr.operands_mut().iter_mut().try_for_each(|operand| fill(solver, operand, terms))?;
                    *expr = folded(solver.set, std::mem::replace(expr, Expr::BLANK));
                }
            }
            Some(())
        }
        if !is_known(expr) || expr.find_slot(&|slot| !self.has(slot)).is_some() {
            return None;
        }
        let (mut filled, mut terms) = (expr.clone(), Vec::new());
        fill(self, &mut filled, &mut terms)?;
        Some(Term::reading(filled, terms))
    }

    /// The same for a condition. Whether an element has a node is asked of its shape, which like elements share.
    fn test_on_rows(&self, test: &Expr) -> Option<Term> {
        let term = self.on_rows(test)?;
        Some(match (&term.expr, self.nodes) {
            (Expr::Index(pair), Some((nodes, has_two))) if field(&pair[0]) == Some(*nodes) => {
                match place(&pair[1]) {
                    Some(0) => constant(true),
                    Some(1) => has_two.clone(),
                    _ => term,
                }
            }
            _ => term,
        })
    }

    /// Those of some conditions that the rows decide, as one, and the others.
    pub fn decided(&self, tests: Vec<Expr>) -> (Option<Term>, Vec<Expr>) {
        let (mut on_rows, mut open) = (Vec::new(), Vec::new());
        for test in tests {
            match self.test_on_rows(&test) {
                Some(Term { expr: Expr::Constant(value), .. }) if value.is_true() => {}
                Some(term) => on_rows.push(term),
                None => open.push(test),
            }
        }
        (joined(Operator::And, on_rows), open)
    }

    /// What solving would settle, which is not kept.
    fn tried(&mut self, expr: &Expr, term: &Term) -> Terms {
        if let Expr::Constant(_) = expr {
            return Terms::new();
        }
        let before: Vec<Key> = self.found.keys().copied().collect();
        self.solve(expr, term);
        self.found.extract_if(.., |key, _| before.binary_search(key).is_err()).collect()
    }

    pub fn solve(&mut self, expr: &Expr, term: &Term) {
        match expr {
            Expr::Slot(slot) => self.settle((*slot, None), term),
            Expr::First(_, choices) => choices
                .iter()
                .find(|choice| !is_blank(choice))
                .into_iter()
                .for_each(|first| self.solve(first, term)),
            Expr::List(items) if items.len() == 1 => self.solve(&items[0], term),
            Expr::List(items) => {
                let mut from = 0;
                for own in items {
                    let count = count(own, self.places).unwrap_or(1);
                    let part = match count {
                        1 => item_of(term, from),
                        _ => call("slice", [term, &constant(from), &constant(from + count)]),
                    };
                    self.solve(own, &part);
                    from += count;
                }
            }
            Expr::Index(pair) => match (&pair[0], place(&pair[1])) {
                (Expr::Slot(slot), Some(at)) => self.settle((*slot, Some(at)), term),
                (Expr::First(_, choices), Some(at)) if let [first, ..] = &choices[..] => {
                    self.solve(&item(first, at, self.places), term)
                }
                (Expr::Binary(Operator::Add, both), Some(at)) if place(&both[1]) == Some(0) => {
                    self.solve(&item(&both[0], at, self.places), term)
                }
                _ => {}
            },
            Expr::If(parts) => self.solve_choice(parts, term),
            Expr::Binary(operator, pair) => self.solve_arithmetic(*operator, pair, term),
            Expr::Lookup(table, key) => self.solve(key, &self.key_of(*table, term)),
            Expr::KeyOf(table, value) => {
                self.solve(value, &term.within(|key| Expr::Lookup(*table, Box::new(key))))
            }
            Expr::Math(function, operands) => self.solve_call(function.name, operands, term),
            Expr::Call(builtin, operands) => self.solve_call(builtin.name(), operands, term),
            _ => {}
        }
    }

    /// The key of a value, or of each of a list of small whole numbers.
    fn key_of(&self, table: usize, term: &Term) -> Term {
        let key = |value: Expr| Expr::KeyOf(table, Box::new(value));
        let values = self.set.tables[table].rows.iter().map(|row| row.2.integer());
        let last = values.collect::<Option<Vec<i64>>>().and_then(|all| all.into_iter().max());
        match last.filter(|&last| last < LONGEST as i64 && !term.uses.is_empty()) {
            Some(last) => {
                let keys = Expr::List((0..=last).map(|value| key(Expr::constant(value))).collect());
                term.within(|value| Expr::Index(Box::new([keys, value])))
            }
            None => term.within(key),
        }
    }

    fn solve_call(&mut self, name: &str, operands: &[Expr], term: &Term) {
        use Operator::*;
        match (name, operands) {
            ("digits", [flags]) => self.solve(flags, &only_if(term, &call("flags", [term]))),
            ("reverse", [list]) => self.solve(list, &call("reverse", [term])),
            ("fill", [one, _]) => self.solve(one, &item_of(term, 0)),
            // The greatest of them is the first that is still open.
            ("max", all) if let Some(open) = all.iter().find(|one| self.on_rows(one).is_none()) => {
                self.solve(open, term)
            }
            ("zip", lists) => {
                let (size, step) = (call("size", [term]), constant(lists.len()));
                let padded = binary(Add, [&size, &constant(lists.len() - 1)]);
                let whole = binary(Subtract, [&padded, &binary(Remainder, [&padded, &step])]);
                let turns = call("sequence", [&constant(1i64), &binary(Divide, [&whole, &step])]);
                let ends = binary(Multiply, [&turns, &step]);
                for (k, list) in lists.iter().enumerate() {
                    let places = binary(Subtract, [&ends, &constant(lists.len() - k)]);
                    let items = Term::joined([term, &places], |pair| Expr::Index(Box::new(pair)));
                    self.solve(list, &only_if(&size, &items));
                }
            }
            // A stretch of some characters, such as freedoms from a first to a last.
            ("slice", [Expr::Constant(Value::Text(all)), from, to]) => {
                let [all, own] = [&constant(&**all), term].map(|text| call("split", [text, &constant("")]));
                let first = call("find", [&all, &item_of(&own, 0)]);
                self.solve(from, &first);
                self.solve(to, &binary(Add, [&first, &call("size", [&own])]));
            }
            ("slice", [list, from, rest @ ..]) if let Some(from) = place(from) => {
                match rest.first().map_or_else(|| count(list, self.places), place) {
                    Some(to) => (from..to.min(from + LONGEST))
                        .for_each(|at| self.solve(&item(list, at, self.places), &item_of(term, at - from))),
                    None if from == 0 => self.solve(list, term),
                    None => {}
                }
            }
            ("text", [_, _, ..]) => {}
            (_, [first, ..]) if TRANSPARENT.contains(&name) => self.solve(first, term),
            _ => {}
        }
    }

    /// A field that does no more than switch something on.
    fn switch(&self, test: &Expr) -> Option<Slot> {
        let own = self.places.get(&field(test)?).filter(|own| own.list.is_none())?.field;
        let is_switch = matches!(own.format, Format::Integer | Format::Flag) && own.column.link.is_none();
        own.slot.filter(|_| is_switch)
    }

    fn solve_choice(&mut self, [test, first, second]: &[Expr; 3], term: &Term) {
        let (decided, open) = self.decided(conjuncts(test, true));
        if open.is_empty() {
            let Some(test) = decided else { return self.solve(first, term) };
            let (ours, theirs, blank) =
                (self.tried(first, term), self.tried(second, term), constant(Value::Blank));
            for &key in ours.keys().chain(theirs.keys()) {
                let [a, b] = [&ours, &theirs].map(|terms| terms.get(&key).unwrap_or(&blank));
                self.settle(key, &Term::joined([&test, a, b], |parts| Expr::If(Box::new(parts))));
            }
            return;
        }
        if let (Expr::Constant(word @ Value::Text(_)), Some((slot, value))) = (first, witness(test)) {
            let is_it = binary(Operator::Equal, [term, &constant(word.clone())]);
            let later = self.tried(second, term).remove(&(slot, None)).unwrap_or(constant(Value::Blank));
            let parts = [&is_it, &constant(value), &later];
            return self.settle((slot, None), &Term::joined(parts, |parts| Expr::If(Box::new(parts))));
        }
        // A test of the fields that its branch fills asks only whether they are there. Rows hold numbers, not words.
        let ours = if called(test, "isText").is_some() { Terms::new() } else { self.tried(first, term) };
        let is_own = |test: &Expr| ours.keys().any(|&key| reads(test, key));
        let switches: Vec<Slot> = match is_blank(second) {
            true => open.iter().filter(|test| !is_own(test)).filter_map(|test| self.switch(test)).collect(),
            false => Vec::new(),
        };
        let is_met = |test: &Expr| {
            is_own(test)
                || holds_blank(self.set, test)
                || field(test).is_some_and(|own| switches.contains(&own))
        };
        if !open.iter().all(is_met) {
            return self.solve(second, term);
        }
        if !ours.is_empty() {
            switches.into_iter().for_each(|slot| self.settle((slot, None), &call("given", [term])));
        }
        for (key, own) in ours {
            self.settle(key, &decided.as_ref().map_or(own.clone(), |test| only_if(test, &own)));
        }
    }

    /// Settles one of two open operands so that the other has the whole value.
    fn assume(&mut self, operator: Operator, [a, b]: &[Expr; 2], term: &Term) -> Option<()> {
        let single = |own: &Expr| field(own).filter(|_| length(own, self.places) == Length::Single);
        let factor = |own: &Expr, other: &Expr| {
            let value = match own {
                _ if called(other, "unit").is_some() => call("norm", [term]),
                Expr::First(_, choices) if choices.last().and_then(place) == Some(1) => {
                    constant(Value::Blank)
                }
                _ => {
                    Some(constant(1i64)).filter(|_| matches!(length(other, self.places), Length::List(_)))?
                }
            };
            Some((single(own)?, value))
        };
        let (slot, value) = match operator {
            Operator::Multiply => factor(a, b).or_else(|| factor(b, a))?,
            Operator::Add => (single(b)?, constant(Value::Blank)),
            _ => return None,
        };
        (!self.has(slot)).then(|| self.settle((slot, None), &value))
    }

    fn solve_arithmetic(&mut self, operator: Operator, pair: &[Expr; 2], term: &Term) {
        use Operator::*;
        // What depends on earlier keywords alone is taken to be blank, as it is at the start of a deck.
        let settled = |solver: &Self, operand: &Expr| {
            solver.on_rows(operand).or_else(|| {
                let start = Plain(&[], &solver.set.tables, &Limits::default());
                let value = slots_of(operand).is_empty().then(|| operand.evaluate(&start).ok())??;
                value.is_true().then(|| constant(value.into_owned()))
            })
        };
        let (unknown, other, is_first) = match pair.each_ref().map(|operand| settled(self, operand)) {
            [None, Some(other)] => (&pair[0], other, true),
            [Some(other), None] => (&pair[1], other, false),
            [None, None] if self.assumes && self.assume(operator, pair, term).is_some() => {
                return self.solve_arithmetic(operator, pair, term);
            }
            _ => return,
        };
        let value = match (operator, is_first, &other.expr) {
            // Text before an id only keeps it apart from other kinds.
            (Add, _, Expr::Constant(value)) if !value.is_true() || value.text().is_some() => {
                return self.solve(unknown, term);
            }
            (Multiply, _, Expr::Constant(zero)) if !zero.is_true() => return,
            (Multiply, _, Expr::Constant(one)) if one.number() == Some(1.0) => {
                return self.solve(unknown, term);
            }
            (Multiply, _, Expr::Constant(Value::List(axis)))
                if length(unknown, self.places) == Length::Single =>
            {
                let mut parts = axis.iter().enumerate().filter(|part| part.1.is_true());
                if let (Some((k, factor)), None) = (parts.next(), parts.next()) {
                    self.components.push((k, item_of(term, k)));
                    let product = [unknown.clone(), Expr::Constant(factor.clone())];
                    self.solve_arithmetic(Multiply, &product, &item_of(term, k));
                }
                return;
            }
            (Add, ..) => binary(Subtract, [term, &other]),
            (Subtract, true, _) => binary(Add, [term, &other]),
            (Subtract, false, _) => binary(Subtract, [&other, term]),
            (Multiply, ..) => only_if(&other, &binary(Divide, [term, &other])),
            (Divide, true, _) => binary(Multiply, [term, &other]),
            (Divide, false, _) => only_if(term, &binary(Divide, [&other, term])),
            (Power, true, Expr::Constant(_)) => {
                binary(Power, [term, &binary(Divide, [&constant(1i64), &other])])
            }
            _ => return,
        };
        self.solve(unknown, &only_if(&call("given", [term]), &value));
    }

    /// Fills the fields that a rule accepts only if they equal something that is settled. `is_copy` tells those
    /// that nothing is built from, which may repeat another.
    pub fn require(&mut self, test: &Expr, is_copy: &dyn Fn(Slot) -> bool) {
        let sides = match (test, called(test, "among")) {
            (Expr::Binary(Operator::Equal, pair), _) => vec![(&pair[0], &pair[1]), (&pair[1], &pair[0])],
            (_, Some([own, .., other])) if field(own).is_some_and(is_copy) && !slots_of(other).is_empty() => {
                vec![(own, other)]
            }
            _ => Vec::new(),
        };
        for (own, other) in sides {
            self.on_rows(other).into_iter().for_each(|value| self.solve(own, &value));
        }
    }
}
