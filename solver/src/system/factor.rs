//! The sparse Cholesky factor of the free unknowns, with mechanisms held.

use super::lists::Lists;
use super::matrix::Stiffness;
use super::memory;
use super::numbering::Numbering;
use crate::error::Error;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::simplicial;
use faer::sparse::linalg::cholesky::supernodal::{self, SupernodalLdltRef, SymbolicSupernodalCholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par};

/// The pivot that replaces one too small, which holds its unknown still.
const HELD: f64 = 1e60;
/// An eigenvalue of the equilibrated matrix that rounding alone could produce.
const NOISE: f64 = 2e-15;
/// No pivot above this is taken for a mechanism's.
const SOUND: f64 = 1e-5;

pub(super) struct Factor {
    symbolic: SymbolicSupernodalCholesky<usize>,
    values: Vec<f64>,
    parallelism: Par,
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
        let symbolic = analyse(numbering, graph)?;
        let (size, entries) = (numbering.free, symbolic.len_val());
        Vec::<f64>::new().try_reserve_exact(entries).map_err(|_| memory::refused(entries))?;
        let parallelism = if entries > 1 << 20 { Par::rayon(0) } else { Par::Seq };
        let mut factor =
            Self { symbolic, values: vec![0.0; entries], parallelism, held: Vec::new(), softest: 1.0 };

        let free_rows = |column| {
            matrix.rows[matrix.starts[column]..matrix.starts[column + 1]].partition_point(|&row| row < size)
        };
        let counts: Vec<usize> = (0..size).map(free_rows).collect();
        let pattern = SymbolicSparseColMatRef::new_checked(
            size,
            size,
            &matrix.starts[..=size],
            Some(&counts),
            &matrix.rows,
        );
        let mut threshold = 1e-14;
        loop {
            let pivots = factor.factorize(SparseColMatRef::new(pattern, &matrix.values), threshold)?;
            factor.held = (0..size).filter(|&k| pivots[k] > HELD.sqrt()).collect();
            factor.softest = factor.smallest_eigenvalue();
            let smallest = pivots.into_iter().fold(f64::INFINITY, f64::min);
            if factor.softest > NOISE || smallest > SOUND {
                return Ok(factor);
            }
            threshold = (100.0 * smallest.max(threshold)).min(SOUND);
        }
    }

    /// Fills in the values, and returns the pivots.
    fn factorize(
        &mut self,
        matrix: SparseColMatRef<'_, usize, f64>,
        threshold: f64,
    ) -> Result<Vec<f64>, Error> {
        let scratch = supernodal::factorize_supernodal_numeric_ldlt_scratch::<usize, f64>(
            &self.symbolic,
            self.parallelism,
            Default::default(),
        );
        supernodal::factorize_supernodal_numeric_ldlt(
            &mut self.values,
            matrix,
            LdltRegularization {
                dynamic_regularization_signs: Some(&vec![1; matrix.nrows()]),
                dynamic_regularization_delta: HELD,
                dynamic_regularization_epsilon: threshold,
            },
            &self.symbolic,
            self.parallelism,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        )
        .map_err(|_| "the stiffness matrix holds numbers too large to work with".to_owned())?;
        let factor = SupernodalLdltRef::new(&self.symbolic, &self.values);
        let diagonals = (0..self.symbolic.n_supernodes()).map(|supernode| factor.supernode(supernode).val());
        Ok(diagonals.flat_map(|block| (0..block.ncols()).map(move |k| block[(k, k)])).collect())
    }

    /// One step of inverse iteration from a fixed, irregular vector.
    fn smallest_eigenvalue(&self) -> f64 {
        let scatter = |k: u64| {
            (k.wrapping_mul(k).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 11) as f64 / (1u64 << 53) as f64 - 0.4
        };
        let forces: Vec<f64> = (1..=self.symbolic.nrows() as u64).map(scatter).collect();
        let mut motion = forces.clone();
        self.solve(&mut motion);
        let work: f64 = forces.iter().zip(&motion).map(|(force, motion)| force * motion).sum();
        let size: f64 = motion.iter().map(|motion| motion * motion).sum();
        if size > 0.0 { work / size } else { 1.0 }
    }

    /// Replaces forces on the free unknowns with their motion.
    pub fn solve(&self, forces: &mut [f64]) {
        let scratch = self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq);
        let column = MatMut::from_column_major_slice_mut(forces, self.symbolic.nrows(), 1);
        let factor = SupernodalLdltRef::new(&self.symbolic, &self.values);
        factor.solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
        );
        self.held.iter().for_each(|&unknown| forces[unknown] = 0.0);
    }
}

/// The structure of the factor. A group's columns are dense among themselves, so its first row
/// stands for all of them in the upper triangle that the analysis walks.
fn analyse(numbering: &Numbering, graph: &Lists<u32>) -> Result<SymbolicSupernodalCholesky<usize>, Error> {
    let size = numbering.free;
    let mut upper = Lists::default();
    for group in 0..numbering.free_groups {
        let earlier = graph[group].iter().take_while(|&&other| other as usize <= group);
        let firsts = earlier.map(|&other| numbering.group(other as usize).start);
        numbering.group(group).for_each(|_| upper.push(firsts.clone()));
    }
    let upper = SymbolicSparseColMatRef::new_checked(size, size, &upper.starts, None, &upper.items);
    let (mut tree, mut counts) = (vec![0; size], vec![0; size]);
    let mut scratch =
        MemBuffer::new(supernodal::factorize_supernodal_symbolic_cholesky_scratch::<usize>(size));
    let stack = MemStack::new(&mut scratch);
    let tree = simplicial::prefactorize_symbolic_cholesky(&mut tree, &mut counts, upper, stack);
    supernodal::factorize_supernodal_symbolic_cholesky(upper, tree, &counts, stack, Default::default())
        .map_err(|_| memory::refused(counts.iter().sum()))
}
