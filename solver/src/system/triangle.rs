//! A Cholesky factor, and substitution through it.

use super::cholesky;
use super::matrix::Stiffness;
use super::memory::Values;
use super::panels::{Panel, Panels};
use super::real::Real;
use crate::error::Error;
use rayon::prelude::*;

/// The entries of a panel that one thread takes at least.
const SHARE: usize = 1 << 15;

/// The values that go with some [`Panels`].
pub(super) struct Triangle<T>(Values<T>);

impl<T: Real> Triangle<T> {
    pub fn new(panels: &Panels) -> Result<Self, Error> {
        Values::new(panels.entries()).map(Self)
    }

    /// Fills in the values, and returns the pivots. One below `threshold` becomes [`Real::HELD`].
    pub fn factorize(&mut self, panels: &Panels, matrix: &Stiffness, threshold: f64) -> Vec<f64> {
        cholesky::factorize(panels, matrix, T::rounded(threshold), self.0.get_mut());
        let diagonal = |panel: &Panel| self.0.get()[panel.values.clone()].iter().step_by(panel.height() + 1);
        panels.all.iter().flat_map(diagonal).map(|&root| root.into().powi(2)).collect()
    }

    /// Replaces `vector` with the solution for it. No sum depends on the number of threads.
    pub fn solve(&self, panels: &Panels, vector: &mut [T]) {
        if panels.all.iter().any(is_large) {
            // From inside the pool, handing work over wakes no sleeping caller.
            rayon::scope(|_| self.sweep(panels, vector));
        } else {
            self.sweep(panels, vector);
        }
    }

    fn sweep(&self, panels: &Panels, vector: &mut [T]) {
        let mut local = Vec::new();
        for panel in &panels.all {
            let rows = panels.rows(panel);
            local.clear();
            local.extend(rows.iter().map(|&row| vector[row as usize]));
            forward(panel, &self.0.get()[panel.values.clone()], &mut local);
            rows.iter().zip(&local).for_each(|(&row, &value)| vector[row as usize] = value);
        }
        for panel in panels.all.iter().rev() {
            local.clear();
            local.extend(panels.rows(panel).iter().map(|&row| vector[row as usize]));
            backward(panel, &self.0.get()[panel.values.clone()], &mut local);
            vector[panel.columns.clone()].copy_from_slice(&local[..panel.columns.len()]);
        }
    }
}

fn is_large(panel: &Panel) -> bool {
    panel.values.len() >= 2 * SHARE
}

fn forward<T: Real>(panel: &Panel, values: &[T], local: &mut [T]) {
    let (width, columns) = (panel.columns.len(), || values.chunks(panel.height()));
    let (own, rest) = local.split_at_mut(width);
    for (k, column) in columns().enumerate() {
        own[k] /= column[k];
        let share = own[k];
        own[k + 1..].iter_mut().zip(&column[k + 1..]).for_each(|(value, &entry)| *value -= share * entry);
    }
    let subtract = |start: usize, part: &mut [T]| {
        for (&share, column) in own.iter().zip(columns()) {
            part.iter_mut().zip(&column[width + start..]).for_each(|(value, &entry)| *value -= share * entry);
        }
    };
    if is_large(panel) {
        let length = rest.len().div_ceil(rayon::current_num_threads()).max(SHARE / width);
        rest.par_chunks_mut(length).enumerate().for_each(|(k, part)| subtract(k * length, part));
    } else {
        subtract(0, rest);
    }
}

fn backward<T: Real>(panel: &Panel, values: &[T], local: &mut [T]) {
    let (width, height) = (panel.columns.len(), panel.height());
    let (own, rest) = local.split_at_mut(width);
    let subtract = |(value, column): (&mut T, &[T])| *value -= inner(rest, &column[width..]);
    if is_large(panel) {
        let columns = own.par_iter_mut().zip(values.par_chunks(height));
        columns.with_min_len(SHARE.div_ceil(height)).for_each(subtract);
    } else {
        own.iter_mut().zip(values.chunks(height)).for_each(subtract);
    }
    for (k, column) in values.chunks(height).enumerate().rev() {
        own[k] = (own[k] - inner(&own[k + 1..], &column[k + 1..width])) / column[k];
    }
}

/// Sixteen running sums, which the compiler keeps in vector registers.
pub(super) fn inner<T: Real>(a: &[T], b: &[T]) -> T {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let rest = a_rest.iter().zip(b_rest).fold(T::zeroed(), |sum, (&a, &b)| sum + a * b);
    if a.is_empty() {
        return rest;
    }
    let mut sums = [T::zeroed(); 16];
    a.iter().zip(b).for_each(|(a, b)| (0..16).for_each(|k| sums[k] += a[k] * b[k]));
    sums.into_iter().fold(rest, |all, sum| all + sum)
}
