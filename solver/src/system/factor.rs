//! The sparse Cholesky factor of the free unknowns, with mechanisms held.

use super::cholesky::{self, HELD};
use super::lists::Lists;
use super::matrix::Stiffness;
use super::memory::Values;
use super::numbering::Numbering;
use super::panels::Panels;
use crate::error::Error;

/// An eigenvalue of the equilibrated matrix that rounding alone could produce.
const NOISE: f64 = 2e-15;
/// No pivot above this is taken for a mechanism's.
const SOUND: f64 = 1e-5;

pub(super) struct Factor {
    panels: Panels,
    values: Values,
    /// The unknowns that are held because the matrix is singular, one for each mechanism.
    pub held: Vec<usize>,
    /// An estimate of the smallest eigenvalue, with those held.
    pub softest: f64,
}

impl Factor {
    /// Factorizes an equilibrated matrix.
    ///
    /// In a large model, rounding can leave a mechanism's pivot above that of a sound but slender
    /// structure. The smallest eigenvalue tells them apart, so the threshold for pivots is raised
    /// only while that shows a mechanism.
    pub fn new(matrix: &Stiffness, numbering: &Numbering, graph: &Lists<u32>) -> Result<Self, Error> {
        let (panels, size) = (Panels::new(numbering, graph)?, numbering.free);
        let mut factor =
            Self { values: Values::new(panels.entries())?, panels, held: Vec::new(), softest: 1.0 };
        let mut threshold = 1e-14;
        loop {
            let pivots = factor.factorize(matrix, threshold)?;
            factor.held = (0..size).filter(|&k| pivots[k] > HELD.sqrt()).collect();
            factor.softest = factor.smallest_eigenvalue(size);
            let smallest = pivots.into_iter().fold(f64::INFINITY, f64::min);
            if factor.softest > NOISE || smallest > SOUND {
                return Ok(factor);
            }
            threshold = (100.0 * smallest.max(threshold)).min(SOUND);
        }
    }

    /// Fills in the values, and returns the pivots.
    fn factorize(&mut self, matrix: &Stiffness, threshold: f64) -> Result<Vec<f64>, Error> {
        cholesky::factorize(&self.panels, matrix, threshold, self.values.get_mut());
        let diagonals = self.panels.all.iter().flat_map(|panel| {
            self.values.get()[panel.values.clone()].iter().step_by(self.panels.rows(panel).len() + 1)
        });
        let pivots: Vec<f64> = diagonals.map(|root| root * root).collect();
        if pivots.iter().any(|pivot| !pivot.is_finite()) {
            return Err("the stiffness matrix holds numbers too large to work with".to_owned().into());
        }
        Ok(pivots)
    }

    /// One step of inverse iteration from a fixed, irregular vector.
    fn smallest_eigenvalue(&self, size: usize) -> f64 {
        let scatter = |k: u64| {
            (k.wrapping_mul(k).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 11) as f64 / (1u64 << 53) as f64 - 0.4
        };
        let forces: Vec<f64> = (1..=size as u64).map(scatter).collect();
        let mut motion = forces.clone();
        self.solve(&mut motion);
        let work: f64 = forces.iter().zip(&motion).map(|(force, motion)| force * motion).sum();
        let size: f64 = motion.iter().map(|motion| motion * motion).sum();
        if size > 0.0 { work / size } else { 1.0 }
    }

    /// Replaces forces on the free unknowns with their motion.
    pub fn solve(&self, forces: &mut [f64]) {
        cholesky::solve(&self.panels, self.values.get(), forces);
        self.held.iter().for_each(|&unknown| forces[unknown] = 0.0);
    }
}
