//! What a rule would refuse of what is written, and what of it cannot be written.

use super::solve::holds_blank;
use super::trace::{Reached, Trace, folded, is_known, rebuilt, slots_of};
use super::{given, is_own};
use crate::export::reverse::{Binding, places};
use crate::export::rows;
use crate::export::subject::Subject;
use crate::export::terms::Scope;
use crate::expr::expression::Expr;
use crate::expr::formula::syntax::Operator;
use crate::rules::RuleSet;
use crate::rules::program::{Report, Slot, Step};
use ferule_source::Position;

/// An `error` of a rule: the condition on the bound variables, and the text.
pub(in crate::export) struct Guard {
    pub test: Expr,
    pub text: Expr,
}

/// The checks of a rule that the values of a step alone decide. `is_open` tells the variables that change within the step.
pub(in crate::export) fn guards(
    set: &RuleSet,
    subject: &Subject<'_, '_>,
    bindings: &[Binding],
    is_open: &dyn Fn(Slot) -> bool,
) -> Vec<Guard> {
    let mut has_errors = false;
    for statement in subject.body {
        statement.visit(&mut |one| {
            has_errors |= matches!(one.step, Step::Report { kind: Report::Error | Report::Fatal, .. })
        });
    }
    if !has_errors {
        return Vec::new();
    }
    let places = places(subject.body);
    let given = given(bindings).into_iter().filter(|(slot, _)| !places.contains_key(slot)).collect();
    let is_bound = |slot| is_open(slot) || bindings.iter().any(|binding| binding.slot == slot);
    let filled = |expr: &Expr| {
        rebuilt(expr, &|part| match part {
            Expr::Slot(slot) if !is_bound(slot) => Expr::BLANK,
            other => folded(set, other),
        })
    };
    let guard = |error: Reached<Expr>| {
        let all = error.conditions.into_iter().reduce(|a, b| Expr::Binary(Operator::And, Box::new([a, b])));
        let test = filled(&all.unwrap_or(Expr::constant(true)));
        let is_decided = is_known(&test) && !slots_of(&test).into_iter().any(is_open);
        (is_decided && !matches!(&test, Expr::Constant(value) if !value.is_true()))
            .then(|| Guard { test, text: filled(&error.what) })
    };
    Trace::of(set, subject, &given, None).errors.into_iter().filter_map(guard).collect()
}

/// The attributes that a row has, and that a statement builds from fields of which none gets a value.
pub(in crate::export) fn one_way(
    scope: &mut Scope<'_>,
    subject: &Subject<'_, '_>,
    bindings: &[Binding],
) -> Vec<(Position, String)> {
    let (given, mut found) = (
        given(bindings).into_iter().filter(|(_, value)| matches!(value, Expr::Constant(_))).collect(),
        Vec::new(),
    );
    let places = places(subject.body);
    let trace = Trace::of(scope.set, subject, &given, Some(&places));
    let is_bound = |slot: &Slot| bindings.iter().any(|binding| binding.slot == *slot);
    for Reached { position, what: build, conditions } in
        trace.builds.iter().filter(|build| is_own(scope.kind(), build.what.kind))
    {
        if !conditions.iter().all(|test| slots_of(test).iter().any(is_bound) || holds_blank(scope.set, test))
        {
            continue;
        }
        for (name, _, value) in &build.values {
            let (slots, is_fact) = (slots_of(value), rows::matters(build.kind, name));
            if is_fact && !slots.is_empty() && !slots.iter().any(is_bound) {
                let names: Vec<String> = slots.into_iter().map(|slot| scope.set.slot_name(slot)).collect();
                let (keyword, names) = (subject.keyword.trim(), names.join(", "));
                found.push((*position, format!("{name} cannot run backwards, so {keyword} is written without it; a step of the <output> can give values to: {names}")));
            }
        }
    }
    found
}
