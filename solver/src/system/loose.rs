//! Directions in which a single node has no stiffness, such as across a truss or about a hinge.

use super::matrix::Stiffness;
use super::numbering::Numbering;
use crate::dense::Matrix;
use crate::structure::Structure;

/// The share of a node's stiffness below which a direction has none.
const NONE: f64 = 1e-14;
/// The same where only bars and membranes meet. Coordinates written with six digits leave this
/// much across a truss that is meant to be flat.
const SLACK: f64 = 1e-10;

/// A direction without stiffness among a node's translations, or among its rotations.
pub(crate) struct Loose {
    /// The first of the consecutive unknowns that it concerns.
    pub first: usize,
    /// A unit vector over them.
    pub direction: Vec<f64>,
}

impl Loose {
    /// The unknown that moves most.
    pub fn main_unknown(&self) -> usize {
        let sizes = self.direction.iter().map(|share| share.abs()).enumerate();
        self.first + sizes.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(k, _)| k)
    }
}

/// Finds the loose directions and grounds each with a spring. They are null vectors of the whole
/// matrix, so this changes no answer unless a load acts along one.
pub(super) fn ground(structure: &Structure<'_>, numbering: &Numbering, matrix: &mut Stiffness) -> Vec<Loose> {
    let node_slots = 6 * structure.model.nodes.len();
    let mut traces = vec![0.0; node_slots / 3];
    for (unknown, &slot) in numbering.slots.iter().enumerate().filter(|(_, slot)| **slot < node_slots) {
        traces[slot / 3] += matrix.diagonal(unknown).abs();
    }
    let is_slack = structure.slack_nodes();
    let (mut found, mut next) = (Vec::new(), 0);
    for triple in numbering.slots[..numbering.free].chunk_by(|a, b| a / 3 == b / 3) {
        let (first, size) = (next, triple.len());
        next += size;
        let Some(&trace) = traces.get(triple[0] / 3) else { continue };
        let place = |i: usize, j: usize| matrix.starts[first + i.min(j)] + i.abs_diff(j);
        let reference = if trace > 0.0 { trace } else { 1.0 };
        let entry = |i: usize, j: usize| {
            if i.max(j) < size { matrix.values[place(i, j)] / reference } else { f64::from(i == j) }
        };
        let [a, b, c] = std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)));
        let threshold = if is_slack[triple[0] / 6] { SLACK } else { NONE };
        // No eigenvalue exceeds one, so the determinant bounds the smallest from below.
        if ferule_model::vector::dot(a, ferule_model::vector::cross(b, c)) > threshold {
            continue;
        }
        let block = Matrix::from_fn(size, entry);
        let is_diagonal = (0..size).all(|i| (0..i).all(|j| block[i][j] == 0.0));
        let along_axis = |k: usize| (block[k][k], (0..size).map(|i| f64::from(i == k)).collect());
        let pairs = if is_diagonal { (0..size).map(along_axis).collect() } else { block.eigenpairs() };
        for (_, direction) in pairs.into_iter().filter(|pair| pair.0.abs() <= threshold) {
            for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                matrix.values[matrix.starts[first + j] + i - j] += reference * direction[i] * direction[j];
            }
            found.push(Loose { first, direction });
        }
    }
    found
}
