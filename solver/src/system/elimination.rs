//! Exact elimination of linear equations, in any order and however they chain.

use super::equations::Equation;
use std::collections::{BTreeMap, HashMap};

/// A sum whose terms cancel to this share of their sizes is zero.
const CANCELLED: f64 = 1e-10;

/// Slots expressed by others.
#[derive(Default)]
pub(super) struct Elimination {
    /// Each dependent slot with its terms, which name only slots eliminated later or never.
    steps: Vec<(usize, Equation)>,
    step_of: HashMap<usize, usize>,
    /// Equations that came down to held slots alone, which the supports have to meet.
    pub conditions: Vec<Equation>,
}

impl Elimination {
    /// Eliminates a slot that is not held. The slots from `node_slots` on are stretches of springs:
    /// one is chosen only if no freedom of a node is left.
    pub fn add(&mut self, equation: &Equation, is_held: &[bool], node_slots: usize) {
        let Some(&(first, _)) = equation.first() else { return };
        let terms = self.substitute(equation);
        let free = || terms.iter().copied().filter(|&(slot, _)| !is_held[slot] && slot < node_slots);
        let largest =
            |best: (usize, f64), next: (usize, f64)| if next.1.abs() > best.1.abs() { next } else { best };
        let rival = free()
            .filter(|(slot, _)| slot % 6 / 3 == first % 6 / 3)
            .reduce(largest)
            .map_or(0.0, |term| term.1.abs());
        let preferred = free().find(|&(slot, factor)| slot == first && factor.abs() >= 0.01 * rival);
        // A translation before a rotation, whose factor is a length and may be large or small by units alone.
        let translation =
            free().filter(|&(slot, factor)| slot % 6 < 3 && first >= node_slots && factor.abs() > 1e-3);
        let own = || terms.iter().copied().find(|&(slot, _)| slot == first && slot >= node_slots);
        match preferred.or(translation.reduce(largest)).or(free().reduce(largest)).or_else(own) {
            Some((pivot, factor)) => {
                let rest =
                    terms.iter().filter(|term| term.0 != pivot).map(|&(slot, other)| (slot, -other / factor));
                self.step_of.insert(pivot, self.steps.len());
                self.steps.push((pivot, rest.collect()));
            }
            None if terms.is_empty() => {}
            None => self.conditions.push(terms),
        }
    }

    /// The same sum over slots that are not eliminated, by rising slot.
    fn substitute(&self, terms: &[(usize, f64)]) -> Equation {
        // Keyed so that dependent slots come first, the earliest eliminated foremost.
        let mut pending: BTreeMap<(usize, usize), (f64, f64)> = BTreeMap::new();
        let add = |pending: &mut BTreeMap<_, (f64, f64)>, terms: &[(usize, f64)], factor: f64| {
            for &(slot, share) in terms {
                let step = self.step_of.get(&slot).copied().unwrap_or(usize::MAX);
                let (sum, size) = pending.entry((step, slot)).or_default();
                *sum += factor * share;
                *size += (factor * share).abs();
            }
        };
        add(&mut pending, terms, 1.0);
        let mut independent = Vec::new();
        while let Some(((step, slot), (sum, size))) = pending.pop_first() {
            match self.steps.get(step) {
                _ if sum.abs() <= CANCELLED * size => {}
                Some((_, terms)) => add(&mut pending, terms, sum),
                None => independent.push((slot, sum)),
            }
        }
        independent
    }

    /// Rewrites every dependent slot over independent ones alone.
    pub fn finish(&mut self) {
        for step in (0..self.steps.len()).rev() {
            self.steps[step].1 = self.substitute(&self.steps[step].1);
        }
    }

    pub fn terms(&self, slot: usize) -> Option<&Equation> {
        if self.steps.is_empty() { None } else { self.step_of.get(&slot).map(|&step| &self.steps[step].1) }
    }
}
