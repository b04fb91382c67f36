//! Iterative refinement for equations that the assembled matrix cannot hold.
//!
//! Rounding leaves the matrix of a very stiff element with a little stiffness against rigid motion,
//! which acts as a spring to the ground and spoils the balance. The forces here come from each
//! element's deformation alone, so they are in equilibrium whatever the rounding.

use super::System;
use super::substitution::length;
use crate::dense::{Square, apply, invert_definite};
use crate::element::{Six, join, split};
use crate::structure::Structure;
use ferule_model::vector::{add, cross, dot, sub};
use ferule_model::{ElementIndex, Family, Vector};
use rayon::prelude::*;
use std::array::from_fn;

const STEPS: usize = 12;
/// The share of the motion by which the last step may change it.
const SETTLED: f64 = 1e-9;
/// The elements whose forces are in memory at once.
const BATCH: usize = 4096;

impl System<'_> {
    /// Improves `motion`, leaves the unbalanced forces in `rest`, and says whether the motion has
    /// settled. All three vectors are scaled as the matrix is.
    pub(super) fn refine(&self, loads: &[f64], motion: &mut [f64], rest: &mut Vec<f64>) -> bool {
        let unbalanced = |motion: &[f64]| -> Vec<f64> {
            let real: Vec<f64> =
                motion.iter().zip(&self.scales).map(|(value, scale)| value * scale).collect();
            let forces =
                self.numbering.reduce(&internal_forces(self.structure, &self.numbering.expand(&real)));
            (0..loads.len()).map(|k| loads[k] - forces[k] * self.scales[k]).collect()
        };
        let (free, mut before) = (self.numbering.free, f64::INFINITY);
        *rest = unbalanced(motion);
        for _ in 0..STEPS {
            let mut change = rest[..free].to_vec();
            self.factor.solve(&self.matrix, &mut change);
            let size = length(&change);
            if size >= before || size.is_nan() {
                return false;
            }
            motion.iter_mut().zip(&change).for_each(|(value, change)| *value += change);
            (*rest, before) = (unbalanced(motion), size);
            if size <= SETTLED * length(&motion[..free]) {
                return true;
            }
        }
        false
    }
}

/// The forces with which the elements resist a motion, in global slots.
fn internal_forces(structure: &Structure<'_>, motion: &[f64]) -> Vec<f64> {
    let of_element = |&index: &ElementIndex| -> Vec<(usize, f64)> {
        let mut slots = Vec::new();
        structure.slots(index, &mut slots);
        let (Ok(matrix), own) = (structure.stiffness(index), deformation(structure, index, &slots, motion))
        else {
            return Vec::new();
        };
        let force = |row: usize| matrix[row].iter().zip(&own).map(|(entry, motion)| entry * motion).sum();
        slots.iter().enumerate().map(|(row, &slot)| (slot, force(row))).collect()
    };
    let mut forces = vec![0.0; structure.slot_count];
    for batch in structure.indices().collect::<Vec<_>>().chunks(BATCH) {
        let terms: Vec<_> = batch.par_iter().with_min_len(64).map(of_element).collect();
        terms.into_iter().flatten().for_each(|(slot, force)| forces[slot] += force);
    }
    forces
}

/// The motion of an element's slots, less a rigid motion that goes with its first node.
fn deformation(structure: &Structure<'_>, index: ElementIndex, slots: &[usize], motion: &[f64]) -> Vec<f64> {
    let family = structure.element(index).block.formulation.family;
    if slots.is_empty() || matches!(family, Family::Spring | Family::Axisymmetric) {
        return slots.iter().map(|&slot| motion[slot]).collect();
    }
    let (xyz, first) = (&structure.model.nodes.xyz, slots[0] / 6);
    let of_node = |node: usize| -> Six {
        from_fn(|k| if slots.contains(&(6 * first + k)) { motion[6 * node + k] } else { 0.0 })
    };
    let (shift, mut turn) = split(of_node(first));
    let relative = |node: usize| (sub(xyz[node], xyz[first]), sub(split(of_node(node)).0, shift));
    if slots.iter().all(|slot| slot % 6 < 3) {
        turn = fitted_turn(structure.element(index).nodes().iter().map(|node| relative(node.row())));
    }
    let strained = |slot: &usize| {
        let (arm, moved) = relative(slot / 6);
        join(sub(moved, cross(turn, arm)), sub(split(of_node(slot / 6)).1, turn))[slot % 6]
    };
    slots.iter().map(strained).collect()
}

/// The rotation that best gives each arm its motion.
fn fitted_turn(points: impl Iterator<Item = (Vector, Vector)>) -> Vector {
    let (mut inertia, mut moment): (Square<3>, Vector) = Default::default();
    for (arm, moved) in points {
        moment = add(moment, cross(arm, moved));
        // The small excess decides the turn about a line of points, which moves none of them.
        let diagonal = (1.0 + 1e-9) * dot(arm, arm);
        inertia = from_fn(|i| from_fn(|j| inertia[i][j] + f64::from(i == j) * diagonal - arm[i] * arm[j]));
    }
    invert_definite(inertia).map_or([0.0; 3], |inverse| apply(&inverse, &moment))
}
