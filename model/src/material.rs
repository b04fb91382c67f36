//! Materials.

use crate::{Label, Vector};
use serde::{Deserialize, Serialize};

/// A material's linear properties.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Material {
    /// What the file calls it.
    pub label: Label,
    /// `None` if the file gives no elastic constants that are understood.
    pub elasticity: Option<Elasticity>,
    /// Mass per volume.
    pub density: f64,
    /// Strain per degree along each material axis.
    pub expansion: Vector,
    /// The temperature without strain, at nodes that have no initial temperature.
    pub reference_temperature: f64,
    /// The stress above which the solver warns.
    pub yield_stress: Option<f64>,
}

/// Elastic constants.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Elasticity {
    /// The same in every direction.
    Isotropic {
        /// Young's modulus.
        young: f64,
        /// Poisson's ratio.
        poisson: f64,
        /// The shear modulus, where the file gives one that is not E / (2 + 2ν).
        shear: Option<f64>,
    },
    /// Engineering constants along the material axes.
    Orthotropic {
        /// E1, E2, E3. E3 is zero for a ply whose file gives in-plane constants only.
        young: Vector,
        /// ν12, ν13, ν23, where νij is the contraction along j under stress along i.
        poisson: Vector,
        /// G12, G13, G23. Zero for G13 and G23 makes a shell rigid in transverse shear.
        shear: Vector,
    },
}
