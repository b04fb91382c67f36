//! The elements. Each gives a stiffness matrix, nodal forces for its loads, and its stresses.

mod continuum;
mod law;
mod member;
mod placed;
mod sampled;
mod shell;
pub(crate) mod spring;

use crate::dense::Matrix;
use crate::error::Flaw;
use crate::loading::ElementLoads;
use continuum::Continuum;
use ferule_model::vector::{add, cross};
use ferule_model::{MemberResult, ShellResult, Vector};
pub(crate) use law::Law;
use member::Member;
pub(crate) use placed::{GLOBAL_AXES, Placed};
use shell::Shell;

/// A translation and a rotation, or a force and a moment.
pub(crate) type Six = [f64; 6];

#[inline]
pub(crate) fn join([a, b, c]: Vector, [d, e, f]: Vector) -> Six {
    [a, b, c, d, e, f]
}

#[inline]
pub(crate) fn split([a, b, c, d, e, f]: Six) -> (Vector, Vector) {
    ([a, b, c], [d, e, f])
}

/// A tensor at an element's centre and at each of its nodes.
pub(crate) type Spread = ([f64; 6], Vec<[f64; 6]>);

pub(crate) struct Stresses {
    pub stress: Spread,
    pub strain: Spread,
    /// On the bottom of a shell.
    pub bottom: Option<Spread>,
}

/// The results of one element.
#[derive(Default)]
pub(crate) struct Outcome {
    pub equivalent: f64,
    pub stresses: Option<Stresses>,
    pub shell: Option<ShellResult>,
    pub member: Option<MemberResult>,
}

impl<'a> Law<'a> {
    pub fn member(&'a self, placed: &'a Placed<'a>) -> Option<Result<Member<'a>, Flaw>> {
        let Self::Bar(bar) = self else { return None };
        Some(Member::new(placed, bar, self.freedoms(placed.element)))
    }

    /// The stiffness of each node's [freedoms](Self::freedoms) in turn, in global axes. Springs
    /// have [coils](spring::coils) instead.
    pub fn stiffness(&self, placed: &Placed<'_>) -> Result<Matrix, Flaw> {
        let matrix = match self {
            Self::Bulk(bulk) => Continuum::new(placed, bulk)?.stiffness(),
            Self::Sheet(sheet) => Shell::new(placed, sheet)?.stiffness(),
            Self::Bar(bar) => Member::new(placed, bar, self.freedoms(placed.element))?.stiffness(),
            _ => Matrix::default(),
        };
        if matrix.is_finite() {
            Ok(matrix)
        } else {
            Err("has a stiffness that is not a finite number".into())
        }
    }

    /// The forces on the element's nodes that are consistent with its loads. Empty for none.
    pub fn forces(&self, placed: &Placed<'_>, loads: &ElementLoads<'_>) -> Result<Vec<Six>, Flaw> {
        match self {
            Self::Bulk(bulk) => Ok(Continuum::new(placed, bulk)?.forces(loads)),
            Self::Sheet(sheet) => Ok(Shell::new(placed, sheet)?.forces(loads)),
            Self::Bar(bar) => Member::new(placed, bar, self.freedoms(placed.element))?.forces(loads),
            &Self::Mass { mass, offset } => {
                let arm = add(offset, placed.offset(0));
                let force = loads.field.force(add(placed.xyz[0], arm), 0.0, mass);
                Ok(vec![join(force, cross(arm, force))])
            }
            _ => Ok(Vec::new()),
        }
    }

    /// The results of the element, given the motion of its nodes.
    pub fn outcome(
        &self,
        placed: &Placed<'_>,
        motion: &[Six],
        loads: &ElementLoads<'_>,
        divisions: usize,
    ) -> Result<Outcome, Flaw> {
        Ok(match self {
            Self::Bulk(bulk) => Continuum::new(placed, bulk)?.outcome(motion, loads),
            Self::Sheet(sheet) => Shell::new(placed, sheet)?.outcome(motion, loads),
            Self::Bar(bar) => {
                Member::new(placed, bar, self.freedoms(placed.element))?.outcome(motion, loads, divisions)
            }
            _ => Outcome::default(),
        })
    }
}
