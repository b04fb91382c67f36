//! Conjugate gradients, which give a factor in single precision the answers of one in double.
//!
//! Such a factor takes half the time and half the memory. It only proposes directions: forces are
//! always worked out from the matrix itself, in double precision.

use super::matrix::Stiffness;
use super::panels::Panels;
use super::substitution::length;
use super::triangle::{Triangle, inner};

/// The equations of the first unknowns of an equilibrated matrix, with their rounded factor.
pub(super) struct Gradients<'a> {
    pub matrix: &'a Stiffness,
    pub panels: &'a Panels,
    pub factor: &'a Triangle<f32>,
}

impl Gradients<'_> {
    /// Replaces forces with their motion, and says whether, within so many steps, the unbalanced
    /// forces have fallen to `tolerance` or to what rounding the motion leaves of them.
    pub fn solve(&self, vector: &mut [f64], tolerance: f64, steps: usize) -> bool {
        // With the largest force at one, no square leaves the range of the numbers.
        let unit = vector.iter().fold(0.0, |most, force| force.abs().max(most));
        if unit == 0.0 {
            return true;
        }
        let mut rest: Vec<f64> = vector.iter().map(|force| force / unit).collect();
        let (mut motion, mut last) = (vec![0.0; rest.len()], None::<(Vec<f64>, Vec<f64>, f64)>);
        let is_met = (0..steps).any(|_| {
            let mut direction = self.propose(&rest);
            // Made conjugate outright, as rounding keeps the proposals from being quite linear.
            if let Some((before, resisted, energy)) = &last {
                let share = inner(&direction, resisted) / energy;
                add(&mut direction, -share, before);
            }
            let resisted = self.matrix.times(&direction);
            let energy = inner(&direction, &resisted);
            let stride = inner(&direction, &rest) / energy;
            add(&mut motion, stride, &direction);
            add(&mut rest, -stride, &resisted);
            last = Some((direction, resisted, energy));
            length(&rest) <= (tolerance / unit).max(f64::EPSILON * length(&motion))
        });
        vector.iter_mut().zip(motion).for_each(|(value, motion)| *value = motion * unit);
        is_met
    }

    fn propose(&self, forces: &[f64]) -> Vec<f64> {
        let size = length(forces);
        let mut rounded: Vec<f32> = forces.iter().map(|force| (force / size) as f32).collect();
        self.factor.solve(self.panels, &mut rounded);
        rounded.into_iter().map(f64::from).collect()
    }
}

fn add(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}
