//! Hooke's law. Strains are xx, yy, zz, xy, yz, zx, with engineering shear.

use crate::dense::{Square, apply, congruent, inner, invert_definite, transpose};
use crate::error::Flaw;
use ferule_model::{Elasticity, Family, Material, Vector};
use std::array::from_fn;

/// The places of xx, yy and xy among the six.
const IN_PLANE: [usize; 3] = [0, 1, 3];

/// A material's constants along its own axes.
#[derive(Clone, Debug)]
pub(crate) struct Elastic<'a> {
    pub material: &'a Material,
    pub young: Vector,
    /// G12, G23, G13: in the order of the strains.
    pub shear: Vector,
    /// ν12, ν13, ν23.
    poisson: Vector,
}

impl<'a> Elastic<'a> {
    pub fn new(material: &'a Material) -> Result<Self, Flaw> {
        match material.elasticity {
            Some(Elasticity::Isotropic { young, poisson, shear }) => {
                let shear = shear.unwrap_or(young / (2.0 + 2.0 * poisson));
                Ok(Self { material, young: [young; 3], shear: [shear; 3], poisson: [poisson; 3] })
            }
            Some(Elasticity::Orthotropic { young, poisson, shear: [g12, g13, g23] }) => {
                Ok(Self { material, young, shear: [g12, g23, g13], poisson })
            }
            _ => Err(format!("has material {}, which has no elastic constants", material.label)),
        }
    }

    /// Strain per stress. Terms of a modulus that is zero are infinite.
    fn compliance(&self) -> Square<6> {
        let mut compliance = [[0.0; 6]; 6];
        for (k, (i, j)) in [(0, 1), (0, 2), (1, 2)].into_iter().enumerate() {
            compliance[k][k] = 1.0 / self.young[k];
            compliance[k + 3][k + 3] = 1.0 / self.shear[k];
            compliance[i][j] = -self.poisson[k] / self.young[i];
            compliance[j][i] = compliance[i][j];
        }
        compliance
    }

    /// Stress per strain in plane stress, as xx, yy, xy.
    pub fn plane_stiffness(&self) -> Result<Square<3>, Flaw> {
        let compliance = self.compliance();
        invert_definite(IN_PLANE.map(|i| IN_PLANE.map(|j| compliance[i][j]))).ok_or_else(|| self.unstable())
    }

    /// The strain through the thickness under a plane stress and a rise in temperature.
    pub fn thinning(&self, stress: Vector, rise: f64) -> f64 {
        let compliance = self.compliance();
        inner(&IN_PLANE.map(|j| compliance[2][j]), &stress) + self.material.expansion[2] * rise
    }

    pub fn unstable(&self) -> Flaw {
        format!(
            "has material {}, whose elastic constants are not those of a stable solid: the moduli must be \
             positive, and an isotropic Poisson's ratio above -1 and below 0.5",
            self.material.label
        )
    }
}

/// The law of a continuum element.
#[derive(Clone, Debug)]
pub(crate) struct Bulk<'a> {
    pub elastic: Elastic<'a>,
    /// Stress per strain along the material axes.
    stiffness: Square<6>,
    /// The thickness of a plane element.
    pub thickness: f64,
    /// Mass per area of a plane element beyond the material's.
    pub added_mass: f64,
}

impl<'a> Bulk<'a> {
    pub fn new(elastic: Elastic<'a>, family: Family, thickness: f64, added_mass: f64) -> Result<Self, Flaw> {
        let mut stiffness = [[0.0; 6]; 6];
        if family == Family::PlaneStress {
            for (i, row) in IN_PLANE.into_iter().zip(elastic.plane_stiffness()?) {
                IN_PLANE.into_iter().zip(row).for_each(|(j, value)| stiffness[i][j] = value);
            }
        } else {
            let mut compliance = elastic.compliance();
            // A slice or a ring never shears out of its plane, so these moduli may be left out.
            for k in (4..6).filter(|&k| family != Family::Solid && elastic.shear[k - 3] == 0.0) {
                compliance[k][k] = compliance[3][3];
            }
            stiffness = invert_definite(compliance).ok_or_else(|| elastic.unstable())?;
        }
        Ok(Self { elastic, stiffness, thickness, added_mass })
    }

    /// Stress per strain and stress per degree of restrained heating, in global axes.
    pub fn along(&self, axes: Option<[Vector; 3]>) -> (Square<6>, [f64; 6]) {
        let [x, y, z] = self.elastic.material.expansion;
        let thermal = apply(&self.stiffness, &[x, y, z, 0.0, 0.0, 0.0]);
        let Some(axes) = axes else { return (self.stiffness, thermal) };
        let pairs = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0)];
        let turn: Square<6> = from_fn(|local| {
            let (a, b) = (axes[pairs[local].0], axes[pairs[local].1]);
            pairs.map(|(i, j)| (a[i] * b[j] + a[j] * b[i]) * if local < 3 { 0.5 } else { 1.0 })
        });
        (congruent(&self.stiffness, &turn), apply(&transpose(&turn), &thermal))
    }
}
