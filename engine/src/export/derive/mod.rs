//! Works out from a rule's own statements what its fields must hold for it to build a row.
//!
//! The rule is [traced](trace) to learn what it builds from its fields. Each attribute of that record has its like in
//! the row's [`vocabulary`], and so is an [equation](record), which is [solved](solve) for a field. Where a field makes
//! a [choice](choices) between records, each of its values is a [`Way`] to write the rule, for the rows that suit it.

mod checks;
mod choices;
mod lists;
mod record;
mod solve;
mod trace;
mod vocabulary;

use super::reverse::{Binding, Place};
use super::subject::Subject;
use super::terms::{Scope, Term};
use crate::expr::expression::Expr;
use crate::expr::formula::syntax::Operator;
use crate::rules::program::Slot;
use crate::schema::Kind;
pub(super) use checks::{Guard, guards, one_way};
use record::{Problem, Solution};
use solve::{joined, negated};
use std::collections::BTreeMap;
use trace::Trace;
pub(super) use vocabulary::{goes_with, plain_term};

type Places<'r> = BTreeMap<Slot, Place<'r>>;

/// So many values of a rule's choices are tried at most.
const MOST_TRIES: usize = 256;

/// One way to write a rule.
#[derive(Default)]
pub(super) struct Way {
    /// The rows that are written so.
    pub when: Option<Term>,
    pub bindings: Vec<Binding>,
}

/// All ways to write a rule.
#[derive(Default)]
pub(super) struct Ways {
    pub all: Vec<Way>,
    /// The rows for which there is any, if not all.
    pub when: Option<Term>,
    /// The bits of the facts that the ways write between them, though none reads them whole.
    pub facts: u64,
}

/// What the step gives: constants as they are, and the others as themselves.
fn given(stated: &[Binding]) -> BTreeMap<Slot, Expr> {
    let value = |binding: &Binding| match &binding.term.expr {
        constant @ Expr::Constant(_) => constant.clone(),
        _ => Expr::Slot(binding.slot),
    };
    stated.iter().map(|binding| (binding.slot, value(binding))).collect()
}

fn is_own(row: Kind, built: Kind) -> bool {
    goes_with(row, built)
        || matches!((row, built), (Kind::Case, Kind::Modes | Kind::Relief) | (Kind::NodeAxes, Kind::Frame))
}

/// Solves the rule for each value of its choices. `picked` are those that are made.
fn search(
    scope: &mut Scope<'_>,
    problem: &Problem<'_>,
    picked: &mut BTreeMap<Slot, Expr>,
    tries: &mut usize,
) -> Vec<Solution> {
    *tries += 1;
    let trace = Trace::of(scope.set, problem.subject, picked, Some(problem.places));
    let builds = problem.builds(scope.kind(), &trace);
    // Nodes and elements are too many for a choice in each.
    let is_mesh = matches!(scope.kind(), Kind::Node | Kind::Element) && problem.helper.is_none();
    let has_choices = !is_mesh && *tries < MOST_TRIES;
    let choice = choices::next(scope.set, &builds, problem.places, &|slot| picked.contains_key(&slot));
    let Some(choice) = choice.filter(|_| has_choices) else {
        return problem.solutions(scope, &trace, picked);
    };
    let mut all = Vec::new();
    for value in choice.values {
        picked.insert(choice.slot, Expr::Constant(value));
        all.extend(search(scope, problem, picked, tries));
        if choice.is_indifferent && !all.is_empty() {
            break;
        }
    }
    picked.remove(&choice.slot);
    all
}

/// For each sort of row the solution that says most of it, the narrowest sorts first.
fn best(all: Vec<Solution>) -> Vec<Solution> {
    let mut kept: Vec<Solution> = Vec::new();
    for one in all {
        match kept.iter_mut().find(|earlier| earlier.takes_all_of(&one)) {
            Some(earlier) if earlier.sorts == one.sorts && earlier.said.len() < one.said.len() => {
                *earlier = one
            }
            Some(_) => {}
            None => kept.push(one),
        }
    }
    let is_idle: Vec<bool> =
        kept.iter().map(|one| kept.iter().any(|other| one.only_says_less_than(other))).collect();
    let mut is_idle = is_idle.into_iter();
    kept.retain(|_| is_idle.next() != Some(true));
    kept.sort_by_key(|one| std::cmp::Reverse(one.sorts.len()));
    kept
}

/// The bindings that follow from a rule, besides those of `stated` fields. `attributes` stand in for the row's.
pub(super) fn ways(
    scope: &mut Scope<'_>,
    subject: &Subject<'_, '_>,
    stated: &[Binding],
    attributes: &BTreeMap<&str, Term>,
    places: &Places<'_>,
) -> Ways {
    let problem = Problem::new(scope, subject, stated, attributes, places);
    let mut solutions = search(scope, &problem, &mut given(stated), &mut 0);
    let says_all = |one: &Solution| attributes.keys().all(|name| one.said.contains(name));
    if !attributes.is_empty() && solutions.iter().any(says_all) {
        solutions.retain(says_all);
    }
    let (solutions, mut ways, mut earlier) = (best(solutions), Ways::default(), Vec::new());
    let is_alone = solutions.len() == 1;
    let takes_any = solutions.iter().any(|one| one.sorts.is_empty());
    for solution in solutions {
        let suits = if is_alone { None } else { joined(Operator::And, solution.sort_tests(scope)) };
        let when = match solution.component.as_ref() {
            Some((_, is_there)) => joined(Operator::And, suits.iter().chain([is_there]).cloned()),
            None => joined(Operator::And, suits.iter().cloned().chain(earlier.iter().map(negated))),
        };
        earlier.extend(suits);
        ways.facts |= solution.facts;
        ways.all.push(Way { when, bindings: problem.bindings(scope.kind(), solution.terms) });
    }
    ways.when = joined(Operator::Or, earlier).filter(|_| !takes_any);
    if ways.all.is_empty() {
        ways.all.push(Way::default());
    }
    ways
}
