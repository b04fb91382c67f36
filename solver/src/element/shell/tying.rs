//! Assumed strains for quadratic shells (MITC6 and MITC9).
//!
//! Membrane and transverse shear strains are sampled where they are free of the parasitic terms
//! that would lock a thin element, and interpolated from there in natural components.

use crate::interpolation::{GAUSS_2, GAUSS_3, Rule, Sample, Table};
use ferule_model::Shape;
use std::sync::OnceLock;

/// The natural strains rr, ss and 2 rs of the membrane, then the shears along r and s.
pub(super) type Natural = [f64; 5];

/// How the natural strains at each quadrature point follow from those at the tying points.
pub(super) struct Tying {
    pub samples: Vec<Sample>,
    /// For each quadrature point: the component, the tying point, its component, and the weight.
    pub terms: Vec<Vec<(usize, usize, usize, f64)>>,
}

/// A measurement of a strain field: weights on its components at some points.
type Probe = Vec<([f64; 2], Natural)>;

/// A term of a strain field: for each component in which it appears, a factor and the powers of r and s.
type Mode = Vec<(usize, f64, [i32; 2])>;

impl Tying {
    pub fn of(shape: Shape) -> &'static Self {
        static TYINGS: [OnceLock<Tying>; Shape::ALL.len()] = [const { OnceLock::new() }; Shape::ALL.len()];
        TYINGS[shape as usize].get_or_init(|| {
            let (modes, probes) = if shape == Shape::Tri6 { triangle() } else { quadrilateral() };
            Self::new(shape, &modes, &probes)
        })
    }

    /// Ties the field spanned by `modes` to the true one in each of `probes`.
    fn new(shape: Shape, modes: &[Mode], probes: &[Probe]) -> Self {
        use faer::linalg::solvers::DenseSolveCore;
        let value = |mode: &Mode, [r, s]: [f64; 2]| {
            let mut strain = [0.0; 5];
            mode.iter()
                .for_each(|&(component, factor, [i, j])| strain[component] += factor * r.powi(i) * s.powi(j));
            strain
        };
        let measure = |probe: usize, mode: usize| -> f64 {
            probes[probe]
                .iter()
                .map(|(at, weights)| crate::dense::inner(weights, &value(&modes[mode], *at)))
                .sum()
        };
        let amplitudes = faer::Mat::from_fn(probes.len(), modes.len(), measure).partial_piv_lu().inverse();
        let mut points: Vec<[f64; 2]> = Vec::new();
        let mut place = |at: [f64; 2]| {
            points.iter().position(|&point| point == at).unwrap_or_else(|| {
                points.push(at);
                points.len() - 1
            })
        };
        let mut terms = Vec::new();
        for sample in &Table::of(shape, Rule::Fine).samples {
            let mut here = Vec::new();
            for (k, probe) in probes.iter().enumerate() {
                let mut field = [0.0; 5];
                for (m, mode) in modes.iter().enumerate() {
                    crate::dense::add_scaled(
                        &mut field,
                        amplitudes[(m, k)],
                        &value(mode, [sample.at[0], sample.at[1]]),
                    );
                }
                for &(at, weights) in probe {
                    let point = place(at);
                    let all = (0..25).map(|n| (n / 5, point, n % 5, field[n / 5] * weights[n % 5]));
                    here.extend(all.filter(|term| term.3.abs() > 1e-13));
                }
            }
            terms.push(here);
        }
        Self {
            samples: points.into_iter().map(|[r, s]| Sample::new(shape, [r, s, 0.0], 0.0)).collect(),
            terms,
        }
    }
}

fn only(component: usize) -> Natural {
    std::array::from_fn(|k| f64::from(k == component))
}

/// Each component is a product of Lagrange polynomials through Gauss points, linear along its own
/// direction.
fn quadrilateral() -> (Vec<Mode>, Vec<Probe>) {
    let (two, three) = (&[-GAUSS_2, GAUSS_2][..], &GAUSS_3.map(|(at, _)| at)[..]);
    let (mut modes, mut probes) = (Vec::new(), Vec::new());
    for (component, (along_r, along_s)) in
        [(two, three), (three, two), (two, two), (two, three), (three, two)].into_iter().enumerate()
    {
        for (i, &r) in (0..).zip(along_r) {
            for (j, &s) in (0..).zip(along_s) {
                modes.push(vec![(component, 1.0, [i, j])]);
                probes.push(vec![([r, s], only(component))]);
            }
        }
    }
    (modes, probes)
}

/// Linear fields, with two quadratic terms of shear, tied along the edges and in the mean.
fn triangle() -> (Vec<Mode>, Vec<Probe>) {
    let mut modes: Vec<Mode> =
        (0..5).flat_map(|k| [[0, 0], [1, 0], [0, 1]].map(|powers| vec![(k, 1.0, powers)])).collect();
    modes.extend([vec![(3, 1.0, [1, 1]), (4, -1.0, [2, 0])], vec![(3, 1.0, [0, 2]), (4, -1.0, [1, 1])]]);
    let inside = &Table::of(Shape::Tri6, Rule::Full).samples;
    let mut probes: Vec<Probe> = (0..5)
        .map(|k| inside.iter().map(|sample| ([sample.at[0], sample.at[1]], only(k))).collect())
        .collect();
    for ([r, s], [a, b]) in [([0.0, 0.0], [1.0, 0.0]), ([1.0, 0.0], [-1.0, 1.0]), ([0.0, 0.0], [0.0, 1.0])] {
        for share in [(1.0 - GAUSS_2) / 2.0, (1.0 + GAUSS_2) / 2.0] {
            let at = [r + share * a, s + share * b];
            probes.extend([vec![(at, [a * a, b * b, a * b, 0.0, 0.0])], vec![(at, [0.0, 0.0, 0.0, a, b])]]);
        }
    }
    (modes, probes)
}
