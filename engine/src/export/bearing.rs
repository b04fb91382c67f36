//! Finds the steps that a trial must take: those that decide which rows are taken, and how elements are spelt.

use super::plan::{Action, Step};
use super::terms::Term;
use crate::expr::expression::Expr;
use crate::rules::program::Slot;
use crate::schema::Kind;
use std::collections::BTreeSet;

/// What a step has to do with a trial.
#[derive(Clone, Copy, Default)]
pub(super) struct Bearing {
    pub is_needed: bool,
    /// Whether what the trial needs of it for one row has no bearing on the next.
    pub is_independent: bool,
}

/// What the needed steps depend on.
#[derive(Clone, Default, PartialEq)]
struct Needs {
    kinds: BTreeSet<Kind>,
    slots: BTreeSet<Slot>,
    maps: BTreeSet<usize>,
}

fn inner<'s, 'r>(step: &'s Step<'r>) -> &'s [Step<'r>] {
    if let Action::Steps(steps) | Action::ForItems(_, _, steps) = &step.action { steps } else { &[] }
}

fn inner_mut<'s, 'r>(step: &'s mut Step<'r>) -> &'s mut [Step<'r>] {
    if let Action::Steps(steps) | Action::ForItems(_, _, steps) = &mut step.action { steps } else { &mut [] }
}

impl Needs {
    fn add(&mut self, term: &Term) {
        term.expr.visit(&mut |part| match *part {
            Expr::Slot(slot) => _ = self.slots.insert(slot),
            Expr::Get(map, _) => _ = self.maps.insert(map),
            _ => {}
        });
    }

    /// Says whether any of the steps is needed.
    fn mark(&mut self, steps: &mut [Step<'_>]) -> bool {
        let mut any = false;
        for step in steps {
            let mut is_needed = self.mark(inner_mut(step));
            is_needed |= step.action.takes_rows() && step.each.is_some_and(|kind| self.kinds.contains(&kind));
            match &step.action {
                Action::Write(reverse, _) => {
                    reverse.shapes.iter().for_each(|list| self.add(list));
                    is_needed |= reverse.shapes.is_some();
                }
                Action::Let(assignments) if assignments.iter().any(|(slot, _)| self.slots.contains(slot)) => {
                    assignments.iter().for_each(|(_, term)| self.add(term));
                    is_needed = true;
                }
                Action::Put { map, key, value, .. } if self.maps.contains(map) => {
                    [key, value].into_iter().for_each(|term| self.add(term));
                    is_needed = true;
                }
                Action::ForItems(slot, list, _) if is_needed || self.slots.contains(slot) => {
                    self.add(list);
                    is_needed = true;
                }
                _ => {}
            }
            if is_needed {
                step.when.iter().for_each(|when| self.add(when));
                self.kinds.extend(step.each);
            }
            step.bearing.is_needed = is_needed;
            any |= is_needed;
        }
        any
    }
}

/// The variable of each assignment in some steps.
fn assigned(steps: &[Step<'_>], all: &mut Vec<Slot>) {
    for step in steps {
        match &step.action {
            Action::Let(assignments) => all.extend(assignments.iter().map(|(slot, _)| *slot)),
            Action::ForItems(slot, ..) => all.push(*slot),
            _ => {}
        }
        assigned(inner(step), all);
    }
}

/// Whether a step leaves nothing that a trial needs for a later row. `is_local` tells that of a variable.
fn leaves_nothing(step: &Step<'_>, is_local: &impl Fn(Slot) -> bool) -> bool {
    let own = match &step.action {
        Action::Let(assignments) => assignments.iter().all(|(slot, _)| is_local(*slot)),
        Action::ForItems(slot, ..) => is_local(*slot),
        Action::Put { .. } => false,
        _ => true,
    };
    let mut needed = inner(step).iter().filter(|step| step.bearing.is_needed);
    own && needed.all(|step| step.each.is_none() && leaves_nothing(step, is_local))
}

fn find_independent(steps: &mut [Step<'_>], all: &[Slot]) {
    for step in steps {
        // A variable that is declared outside a step is also assigned there.
        let mut own = Vec::new();
        assigned(inner(step), &mut own);
        own.extend(if let Action::ForItems(slot, ..) = step.action { Some(slot) } else { None });
        let count = |slots: &[Slot], slot: Slot| slots.iter().filter(|&&one| one == slot).count();
        step.bearing.is_independent = leaves_nothing(step, &|slot| count(&own, slot) == count(all, slot));
        find_independent(inner_mut(step), all);
    }
}

/// Gives each step its bearing on a trial that is to learn which rows of some kinds are taken.
pub(super) fn find(steps: &mut [Step<'_>], kinds: &[Kind]) {
    let mut needs = Needs { kinds: kinds.iter().copied().collect(), ..Needs::default() };
    loop {
        let before = needs.clone();
        needs.mark(steps);
        if needs == before {
            break;
        }
    }
    let mut all = Vec::new();
    assigned(steps, &mut all);
    find_independent(steps, &all);
}
