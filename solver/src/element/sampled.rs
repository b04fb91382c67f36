//! The integration loop that continuum and shell elements share.

use crate::dense::{Matrix, Square, add_scaled, apply, blend, inner};

/// An element at one quadrature point, with `N` measures of strain.
pub(super) struct Point<const N: usize> {
    /// The strains under a unit motion of each freedom: the columns of B.
    pub strains: Vec<[f64; N]>,
    /// Stress per strain.
    pub rigidity: Square<N>,
    /// Stress per degree of restrained heating.
    pub thermal: [f64; N],
    /// The volume or area that the point stands for.
    pub weight: f64,
}

impl<const N: usize> Point<N> {
    pub fn stress(&self, strain: &[f64; N], rise: f64) -> [f64; N] {
        let mut stress = apply(&self.rigidity, strain);
        add_scaled(&mut stress, -rise, &self.thermal);
        stress
    }
}

/// An element at all its points. Freedoms past the nodes' are its own and are condensed out.
pub(super) struct Sampled<const N: usize> {
    pub points: Vec<Point<N>>,
    /// The number of the nodes' freedoms.
    pub external: usize,
}

impl<const N: usize> Sampled<N> {
    fn freedoms(&self) -> usize {
        self.points[0].strains.len()
    }

    /// ∫BᵀDB over the freedoms from `first` on.
    fn integrate(&self, first: usize) -> Matrix {
        let size = self.freedoms() - first;
        let mut matrix = Matrix::zeros(size);
        for point in &self.points {
            let strains = &point.strains[first..];
            for (i, strain) in strains.iter().enumerate() {
                let stress = apply(&point.rigidity, strain).map(|x| x * point.weight);
                matrix[i][..=i]
                    .iter_mut()
                    .zip(strains)
                    .for_each(|(entry, other)| *entry += inner(&stress, other));
            }
        }
        (0..size).for_each(|i| (0..i).for_each(|j| matrix[j][i] = matrix[i][j]));
        matrix
    }

    pub fn stiffness(&self) -> Matrix {
        let mut matrix = self.integrate(0);
        if self.external == matrix.size() {
            return matrix;
        }
        matrix.condense(self.external..matrix.size());
        Matrix::from_fn(self.external, |i, j| matrix[i][j])
    }

    /// -∫Bᵀσ over the freedoms from `first` on.
    fn unbalanced(&self, first: usize, strains: &[[f64; N]], rises: &[f64]) -> Vec<f64> {
        let mut forces = vec![0.0; self.freedoms() - first];
        for ((point, strain), &rise) in self.points.iter().zip(strains).zip(rises) {
            let stress = point.stress(strain, rise);
            let columns = &point.strains[first..];
            forces
                .iter_mut()
                .zip(columns)
                .for_each(|(force, column)| *force -= point.weight * inner(column, &stress));
        }
        forces
    }

    /// The strain at each point, given the nodes' motion and each point's rise in temperature.
    pub fn strains(&self, motion: &[f64], rises: &[f64]) -> Vec<[f64; N]> {
        let mut strains: Vec<_> = self.points.iter().map(|point| blend(motion, &point.strains)).collect();
        if self.external < self.freedoms() {
            let mut own = self.unbalanced(self.external, &strains, rises);
            self.integrate(self.external).solve(&mut own);
            for (strain, point) in strains.iter_mut().zip(&self.points) {
                add_scaled(strain, 1.0, &blend(&own, &point.strains[self.external..]));
            }
        }
        strains
    }

    /// The forces that the element puts on its nodes when it is heated and they are held.
    pub fn thermal_forces(&self, rises: &[f64]) -> Vec<f64> {
        let mut forces = self.unbalanced(0, &self.strains(&[], rises), rises);
        forces.truncate(self.external);
        forces
    }
}
