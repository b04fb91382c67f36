//! What can be told of a traced expression's items before any field has a value.

use super::Places;
use crate::expr::expression::Expr;
use crate::expr::formula::syntax::Operator;
use crate::expr::value::Value;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Length {
    Single,
    /// With its number of items, if that is fixed.
    List(Option<usize>),
    Unknown,
}

/// A constant that can be a place in a list.
pub(super) fn place(expr: &Expr) -> Option<usize> {
    if let Expr::Constant(value) = expr { usize::try_from(value.integer()?).ok() } else { None }
}

pub(super) fn is_blank(expr: &Expr) -> bool {
    matches!(expr, Expr::Constant(value) if value.is_blank())
}

/// The operands of a call of the function with this name.
pub(super) fn called<'e>(expr: &'e Expr, name: &str) -> Option<&'e [Expr]> {
    match expr {
        Expr::Call(builtin, operands) if builtin.name() == name => Some(operands),
        Expr::Math(function, operands) if function.name == name => Some(operands),
        _ => None,
    }
}

pub(super) fn indexed(list: Expr, place: usize) -> Expr {
    Expr::Index(Box::new([list, Expr::constant(place)]))
}

fn is_arithmetic(operator: Operator) -> bool {
    matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide)
}

pub(super) fn length(expr: &Expr, places: &Places<'_>) -> Length {
    let of_first = |all: &[Expr]| {
        all.iter().find(|one| !is_blank(one)).map_or(Length::Single, |one| length(one, places))
    };
    match expr {
        Expr::Constant(Value::List(items)) => Length::List(Some(items.len())),
        Expr::Constant(_) | Expr::Math(..) | Expr::Not(_) => Length::Single,
        Expr::Slot(slot) => match places.get(slot).map(|own| own.list) {
            Some(Some(count)) => Length::List(count.and_then(place)),
            Some(None) => Length::Single,
            None => Length::Unknown,
        },
        Expr::List(items) => Length::List(items.iter().map(|item| count(item, places)).sum()),
        Expr::Index(pair) => length(&pair[1], places),
        Expr::If(parts) => of_first(&parts[1..]),
        Expr::First(_, choices) => of_first(choices),
        Expr::Binary(_, pair) => match pair.each_ref().map(|operand| length(operand, places)) {
            [Length::Single, other] | [other, Length::Single] => other,
            [first, second] if first == second => first,
            _ => Length::Unknown,
        },
        _ if called(expr, "norm").or(called(expr, "sum")).is_some() => Length::Single,
        _ => Length::Unknown,
    }
}

/// How many items it adds to a list that holds it.
pub(super) fn count(expr: &Expr, places: &Places<'_>) -> Option<usize> {
    match length(expr, places) {
        Length::Single => Some(1),
        Length::List(count) => count,
        Length::Unknown => None,
    }
}

/// One item of a list, in terms of as little of the list as can be.
pub(super) fn item(list: &Expr, at: usize, places: &Places<'_>) -> Expr {
    let inner = || match list {
        Expr::Constant(value) => Some(Expr::constant(value.items().get(at).cloned())),
        Expr::List(items) => {
            let mut left = at;
            for own in items {
                match left.checked_sub(count(own, places)?) {
                    Some(rest) => left = rest,
                    None if length(own, places) == Length::Single => return Some(own.clone()),
                    None => return Some(item(own, left, places)),
                }
            }
            Some(Expr::BLANK)
        }
        Expr::If(parts) => Some(Expr::If(Box::new([
            parts[0].clone(),
            item(&parts[1], at, places),
            item(&parts[2], at, places),
        ]))),
        Expr::Binary(operator, pair) if is_arithmetic(*operator) && at < count(list, places)? => {
            let part = |operand: &Expr| match length(operand, places) {
                Length::Single => operand.clone(),
                _ => item(operand, at, places),
            };
            Some(Expr::Binary(*operator, Box::new(pair.each_ref().map(part))))
        }
        _ => match called(list, "slice")? {
            [whole, from] => Some(item(whole, place(from)? + at, places)),
            [whole, from, to] if place(from)? + at < place(to)? => {
                Some(item(whole, place(from)? + at, places))
            }
            _ => None,
        },
    };
    inner().unwrap_or_else(|| indexed(list.clone(), at))
}

/// An index into a list, with constant places looked up at once.
pub(super) fn picked([list, index]: [Expr; 2], places: &Places<'_>) -> Expr {
    let one = |at: &Value| Some(item(&list, usize::try_from(at.integer()?).ok()?, places));
    let found = match &index {
        Expr::Constant(Value::List(all)) => all.iter().map(one).collect::<Option<_>>().map(Expr::List),
        Expr::Constant(at) => one(at),
        _ => None,
    };
    found.unwrap_or_else(|| Expr::Index(Box::new([list, index])))
}
