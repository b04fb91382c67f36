//! Which freedoms are unknowns, and how every slot follows from them.

use super::elimination::Elimination;
use super::equations::{self, Equation, in_node_frame};
use super::lists::Lists;
use crate::error::Error;
use crate::structure::Structure;
use ferule_model::Coupling;
use std::ops::Range;

/// The unknowns: first the free ones, then those that supports hold. The free unknowns of one node
/// are consecutive and form a group, and so do its held ones.
pub(crate) struct Numbering {
    /// The slot of each unknown, in its node's own frame.
    pub slots: Vec<usize>,
    pub free: usize,
    /// The first unknown of each group, and the number of unknowns.
    group_starts: Vec<usize>,
    pub free_groups: usize,
    /// Each global slot as factors on unknowns.
    pub expansion: Lists<(u32, f64)>,
    /// For each slot in its node's frame, whether any element, coupling or support acts on it.
    pub is_active: Vec<bool>,
    /// What the couplings demand of the supports' values.
    pub conditions: Vec<Equation>,
}

impl Numbering {
    pub fn new<'a>(
        structure: &Structure<'_>,
        is_held: &[bool],
        couplings: impl Iterator<Item = &'a Coupling>,
    ) -> Result<Self, Error> {
        let (model, count) = (structure.model, structure.slot_count);
        let node_slots = 6 * model.nodes.len();
        let (mut is_used, mut slots) = (vec![false; count], Vec::new());
        for index in structure.indices() {
            structure.slots(index, &mut slots);
            slots.iter().for_each(|&slot| is_used[slot] = true);
        }
        let mut is_active = is_held.to_vec();
        for slot in (0..count).filter(|&slot| is_used[slot]) {
            in_node_frame(model, slot).for_each(|(own, _)| is_active[own] = true);
        }
        let mut all = Vec::new();
        for coupling in couplings {
            equations::of_coupling(model, coupling, &mut all)?;
        }
        all.extend(equations::of_stiff_coils(structure));
        let mut elimination = Elimination::default();
        for equation in &all {
            equation.iter().filter(|term| term.1 != 0.0).for_each(|&(slot, _)| is_active[slot] = true);
            elimination.add(equation, is_held, node_slots);
        }
        elimination.finish();

        let is_free = |&slot: &usize| is_active[slot] && !is_held[slot] && elimination.terms(slot).is_none();
        let mut slots: Vec<usize> = (0..count).filter(is_free).collect();
        let free = slots.len();
        slots.extend((0..count).filter(|&slot| is_held[slot]));
        let starts_group =
            |&k: &usize| k == 0 || k == free || slots[k] >= node_slots || slots[k] / 6 != slots[k - 1] / 6;
        let group_starts: Vec<usize> = (0..slots.len()).filter(starts_group).chain([slots.len()]).collect();
        let mut unknown_of = vec![u32::MAX; count];
        slots.iter().enumerate().for_each(|(unknown, &slot)| unknown_of[slot] = unknown as u32);

        let mut expansion = Lists::default();
        for slot in 0..count {
            for (own, share) in in_node_frame(model, slot).filter(|&(own, _)| is_active[own]) {
                let itself = [(own, 1.0)];
                let terms = elimination.terms(own).map_or(&itself[..], Vec::as_slice);
                expansion
                    .items
                    .extend(terms.iter().map(|&(slot, factor)| (unknown_of[slot], share * factor)));
            }
            expansion.push([]);
        }
        let free_groups = group_starts.partition_point(|&start| start < free);
        Ok(Self {
            slots,
            free,
            group_starts,
            free_groups,
            expansion,
            is_active,
            conditions: elimination.conditions,
        })
    }

    pub fn groups(&self) -> usize {
        self.group_starts.len() - 1
    }

    #[inline]
    pub fn group(&self, group: usize) -> Range<usize> {
        self.group_starts[group]..self.group_starts[group + 1]
    }

    /// For each element, the groups that its stiffness touches.
    pub fn element_groups(&self, structure: &Structure<'_>) -> Lists<u32> {
        let group_of: Vec<u32> =
            (0..self.groups()).flat_map(|group| self.group(group).map(move |_| group as u32)).collect();
        let (mut lists, mut slots, mut groups) = (Lists::default(), Vec::new(), Vec::new());
        for index in structure.indices() {
            structure.slots(index, &mut slots);
            groups.extend(
                slots.iter().flat_map(|&slot| &self.expansion[slot]).map(|term| group_of[term.0 as usize]),
            );
            groups.dedup();
            groups.sort_unstable();
            groups.dedup();
            lists.push(groups.drain(..));
        }
        lists
    }

    /// Puts the free groups in a new order, and returns the new number of each group.
    pub fn reorder(&mut self, order: &[u32]) -> Vec<u32> {
        let (mut slots, mut starts) = (Vec::with_capacity(self.slots.len()), vec![0]);
        let (mut new_unknown, mut new_group) = (vec![0; self.slots.len()], vec![0; self.groups()]);
        for (new, old) in
            order.iter().map(|&group| group as usize).chain(self.free_groups..self.groups()).enumerate()
        {
            new_group[old] = new as u32;
            for unknown in self.group(old) {
                new_unknown[unknown] = slots.len() as u32;
                slots.push(self.slots[unknown]);
            }
            starts.push(slots.len());
        }
        self.expansion.items.iter_mut().for_each(|term| term.0 = new_unknown[term.0 as usize]);
        (self.slots, self.group_starts) = (slots, starts);
        new_group
    }

    /// The generalised forces on the unknowns, from forces on the global slots.
    pub fn reduce(&self, forces: &[f64]) -> Vec<f64> {
        let mut reduced = vec![0.0; self.slots.len()];
        for (slot, force) in forces.iter().enumerate() {
            self.expansion[slot]
                .iter()
                .for_each(|&(unknown, factor)| reduced[unknown as usize] += factor * force);
        }
        reduced
    }

    /// The value of every global slot.
    pub fn expand(&self, unknowns: &[f64]) -> Vec<f64> {
        let value = |slot| {
            self.expansion[slot]
                .iter()
                .fold(0.0, |sum, &(unknown, factor)| sum + factor * unknowns[unknown as usize])
        };
        (0..self.expansion.len()).map(value).collect()
    }
}
