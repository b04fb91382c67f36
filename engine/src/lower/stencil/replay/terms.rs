//! Works out expressions as far as that can be done without the numbers in the holes.

use super::Replay;
use crate::expr::expression::{Expr, Question};
use crate::expr::formula::syntax::Operator;
use crate::expr::value::Value;
use crate::lower::stencil::program::Operation;
use crate::rules::program::Slot;
use crate::scan::Loop;

/// A longer program would gain little.
const MOST_OPERATIONS: usize = 200;

/// What is known of a number.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::lower::stencil) enum Sort {
    /// It is whole, and at least 1.
    Id,
    /// It is written with a point.
    Real,
    Any,
}

impl Sort {
    /// That of a hole with this value.
    pub fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Int(1..) => Some(Self::Id),
            Value::Real(_) => Some(Self::Real),
            _ => None,
        }
    }
}

/// What is known of a value. The slots are the program's.
#[derive(Clone, PartialEq)]
pub(in crate::lower::stencil) enum Term {
    Known(Value),
    Number(Slot, Sort),
    /// Of single values, of which not all are known.
    List(Vec<Term>),
    Unknown(Slot),
}

impl Term {
    pub(super) fn list(items: Vec<Self>) -> Option<Self> {
        let is_single =
            |item: &Self| !matches!(item, Self::Known(Value::List(_)) | Self::List(_) | Self::Unknown(_));
        let values =
            items.iter().map(|item| if let Self::Known(value) = item { Some(value.clone()) } else { None });
        items
            .iter()
            .all(is_single)
            .then(|| values.collect::<Option<Value>>())?
            .map(Self::Known)
            .or(Some(Self::List(items)))
    }

    /// As [`Value::items`], if their number is known.
    pub fn items(&self) -> Option<Vec<Self>> {
        match self {
            Self::Known(value) => Some(value.items().iter().cloned().map(Self::Known).collect()),
            Self::Number(..) => Some(vec![self.clone()]),
            Self::List(items) => Some(items.clone()),
            Self::Unknown(_) => None,
        }
    }

    fn is_list(&self) -> bool {
        matches!(self, Self::List(_) | Self::Known(Value::List(_)))
    }

    pub(super) fn is_plain_id(&self) -> bool {
        match self {
            Self::Known(_) | Self::Number(_, Sort::Id) => true,
            Self::List(items) => items.iter().all(Self::is_plain_id),
            _ => false,
        }
    }
}

impl Replay<'_, '_> {
    pub(super) fn fresh(&mut self, value: Value) -> Slot {
        self.view.slots.push(value);
        self.view.slots.len() - 1
    }

    /// A constant, or a variable of the program.
    pub(super) fn expression(&mut self, term: &Term) -> Expr {
        let items = match term {
            Term::Known(value) => return Expr::Constant(value.clone()),
            Term::Number(slot, _) | Term::Unknown(slot) => return Expr::Slot(*slot),
            Term::List(items) => items,
        };
        let (list, mut values) = (self.view.slots.len(), Vec::new());
        for (item, term) in items.iter().enumerate() {
            values.push(match *term {
                Term::Known(ref value) => value.clone(),
                Term::Number(from, _) => {
                    self.operations.push(Operation::Gather { from, list, item });
                    self.view.slots[from].copy()
                }
                Term::List(_) | Term::Unknown(_) => Value::Blank,
            });
        }
        Expr::Slot(self.fresh(Value::List(values)))
    }

    /// An expression like another, with these operands: its value if they are known, and else an operation.
    fn apply(&mut self, like: &Expr, operands: &[Term]) -> Option<Term> {
        let mut expression = like.clone();
        expression
            .operands_mut()
            .iter_mut()
            .zip(operands)
            .for_each(|(place, term)| *place = self.expression(term));
        let value = expression.worked_out(self.view).ok()?;
        if operands.iter().any(|term| !matches!(term, Term::Known(_))) {
            let slot = self.fresh(value);
            self.operations.push(Operation::Compute(slot, expression));
            return (self.operations.len() <= MOST_OPERATIONS).then_some(Term::Unknown(slot));
        }
        // A keyword's own line is in its pattern.
        let is_outside = matches!(expression, Expr::Ask(_)) && !matches!(self.of, Loop::Keywords(_));
        if is_outside || matches!(expression, Expr::Get(..)) {
            self.premises.push((expression, value.clone()));
        }
        Some(Term::Known(value))
    }

    /// Whether a value holds in this record. One in which it does otherwise will not be taken.
    fn holds(&mut self, term: &Term) -> bool {
        match *term {
            Term::Known(ref value) => value.is_true(),
            Term::Number(_, Sort::Id) => true,
            Term::List(ref items) => {
                let is_certain = |item: &Term| {
                    matches!(item, Term::Known(value) if value.is_true())
                        || matches!(item, Term::Number(_, Sort::Id))
                };
                items.iter().any(is_certain) || items.iter().any(|item| self.holds(item))
            }
            Term::Number(slot, _) | Term::Unknown(slot) => {
                let holds = self.view.slots[slot].is_true();
                self.operations.push(Operation::Guard(slot, holds));
                holds
            }
        }
    }

    pub(super) fn is_blank(&mut self, term: &Term) -> Option<bool> {
        match term {
            Term::Known(value) => Some(value.is_blank()),
            Term::Number(..) | Term::List(_) => Some(false),
            Term::Unknown(_) => {
                let is_given =
                    self.apply(&Expr::call("given", vec![Expr::BLANK]), std::slice::from_ref(term))?;
                Some(!self.holds(&is_given))
            }
        }
    }

    /// Takes only the records in which an expression has the value that it has in this one.
    pub(super) fn pin(&mut self, expression: &Expr) -> Option<()> {
        let term = self.term(expression)?;
        let value = self.expression(&term).worked_out(self.view).ok()?;
        let is_same = self
            .apply(&Expr::Binary(Operator::Equal, Box::new([Expr::BLANK; 2])), &[term, Term::Known(value)])?;
        self.holds(&is_same).then_some(())
    }

    /// Whether a condition holds; `None` within if it asks about the line, which no hole changes the answer to.
    pub(super) fn truth(&mut self, test: &Expr) -> Option<Option<bool>> {
        Some(match test {
            Expr::Ask(Question::LineHas(part, at_start)) => {
                self.holes.keep_finding(part, *at_start).then_some(None)?
            }
            Expr::Not(operand) => self.truth(operand)?.map(|holds| !holds),
            Expr::Binary(operator @ (Operator::And | Operator::Or), pair) => {
                let deciding = Some(*operator == Operator::Or);
                match self.truth(&pair[0])? {
                    first if first == deciding => first,
                    Some(_) => self.truth(&pair[1])?,
                    None => self.truth(&pair[1])?.filter(|&holds| Some(holds) == deciding),
                }
            }
            // Its later items are not worked out once one holds.
            Expr::List(items) | Expr::First(true, items) => {
                for item in items {
                    if self.truth(item)?? {
                        return Some(Some(true));
                    }
                }
                Some(false)
            }
            _ => Some(self.term(test).map(|term| self.holds(&term))?),
        })
    }

    pub(super) fn term(&mut self, expression: &Expr) -> Option<Term> {
        let operands: Vec<Term> = match expression {
            Expr::Constant(value) => return Some(Term::Known(value.clone())),
            Expr::Slot(slot) => return self.get(*slot),
            Expr::Not(_) | Expr::Binary(Operator::And | Operator::Or, _) => {
                return Some(Term::Known(self.truth(expression)??.into()));
            }
            Expr::If(parts) => {
                return self.truth(&parts[0])?.and_then(|holds| self.term(&parts[if holds { 1 } else { 2 }]));
            }
            Expr::First(skips_zero, choices) => {
                for choice in choices {
                    let term = self.term(choice)?;
                    if if *skips_zero { self.holds(&term) } else { !self.is_blank(&term)? } {
                        return Some(term);
                    }
                }
                return Some(Term::Known(Value::Blank));
            }
            Expr::Ask(Question::Keyword | Question::Spelt | Question::Suffix(_)) => Vec::new(),
            Expr::Ask(_) => return None,
            // A program puts last, so it would not see what the record has put.
            Expr::Get(map, _) if self.puts.iter().any(|put| put.0 == *map) => return None,
            _ => expression.operands().iter().map(|operand| self.term(operand)).collect::<Option<_>>()?,
        };
        let is_shaped = operands.iter().all(|term| !matches!(term, Term::Unknown(_)));
        let is_known = operands.iter().all(|term| matches!(term, Term::Known(_)));
        match (is_shaped && !is_known).then(|| self.by_shape(expression, &operands)).flatten() {
            Some(term) => Some(term),
            None => self.apply(expression, &operands),
        }
    }

    /// What follows from the number of items in the operands, and from which of them are numbers.
    fn by_shape(&mut self, expression: &Expr, operands: &[Term]) -> Option<Term> {
        match (expression, operands) {
            (Expr::List(_), _) => {
                let items = operands
                    .iter()
                    .map(|term| if term.is_list() { term.items() } else { Some(vec![term.clone()]) });
                Term::list(items.collect::<Option<Vec<_>>>()?.concat())
                    .filter(|_| self.view.limits.range_size >= 4096)
            }
            (Expr::Index(_), _) => self.picked(expression, operands),
            (Expr::Call(builtin, _), [first, ..]) => Some(Term::Known(match (builtin.name(), first) {
                ("slice" | "reverse", _) => return self.picked(expression, operands),
                ("given", _) => true.into(),
                ("size", _) => first.items()?.len().into(),
                ("isText", _) | ("isReal", Term::List(_) | Term::Number(_, Sort::Id)) => false.into(),
                ("isReal", Term::Number(_, Sort::Real)) => true.into(),
                _ => return None,
            })),
            (Expr::Binary(Operator::Equal | Operator::Unequal, _), _) => None,
            (Expr::Binary(operator, _), [a, b]) if a.is_list() || b.is_list() => {
                let lists = [a, b].map(|term| term.items().filter(|_| term.is_list()));
                let count = lists.iter().flatten().map(Vec::len).max()?;
                let nth = |side: usize, k: usize| match &lists[side] {
                    Some(items) => items.get(k).cloned().unwrap_or(Term::Known(Value::Blank)),
                    None => operands[side].clone(),
                };
                Term::list(
                    (0..count)
                        .map(|k| self.number(*operator, [nth(0, k), nth(1, k)]))
                        .collect::<Option<_>>()?,
                )
            }
            (Expr::Binary(operator, _), [a, b]) => self.number(*operator, [a.clone(), b.clone()]),
            _ => None,
        }
    }

    /// Lets an expression that only picks among the items of its first operand pick among their places.
    fn picked(&mut self, expression: &Expr, operands: &[Term]) -> Option<Term> {
        let items = operands[0].items().filter(|_| !matches!(operands[0], Term::Known(_)))?;
        let places = [&[Term::Known((0..items.len()).collect())], &operands[1..]].concat();
        places.iter().all(|term| matches!(term, Term::Known(_))).then_some(())?;
        let item = |place: &Value| {
            place.integer().map_or(Term::Known(Value::Blank), |place| items[place as usize].clone())
        };
        match self.apply(expression, &places)? {
            Term::Known(Value::List(places)) => Term::list(places.iter().map(item).collect()),
            Term::Known(place) => Some(item(&place)),
            _ => None,
        }
    }

    /// Arithmetic on two single values, or their comparison, gives a number unless one is text.
    fn number(&mut self, operator: Operator, pair: [Term; 2]) -> Option<Term> {
        let is_number = |term: &Term| {
            matches!(term, Term::Number(..) | Term::Known(Value::Blank | Value::Int(_) | Value::Real(_)))
        };
        let is_real = |term: &Term| matches!(term, Term::Number(_, Sort::Real) | Term::Known(Value::Real(_)));
        let is_arithmetic =
            matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide);
        pair.iter().all(is_number).then_some(())?;
        Some(match self.apply(&Expr::Binary(operator, Box::new([Expr::BLANK; 2])), &pair)? {
            Term::Unknown(slot) if is_arithmetic && pair.iter().any(is_real) => {
                Term::Number(slot, Sort::Real)
            }
            Term::Unknown(slot) => Term::Number(slot, Sort::Any),
            known => known,
        })
    }
}
