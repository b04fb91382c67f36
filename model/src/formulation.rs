//! What an element stands for, beyond its shape.

use serde::{Deserialize, Serialize};

/// The structural theory of an element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Family {
    /// Only the shape is known, so the element cannot be solved.
    #[default]
    Unspecified,
    /// No stiffness or mass: the element carries groups or surface loads, or is only drawn.
    Marker,
    /// A continuum in three dimensions.
    Solid,
    /// A thin sheet in the XY plane.
    PlaneStress,
    /// A slice of a long body, in the XY plane.
    PlaneStrain,
    /// A ring about Y, with X the radius. Nodal loads and reactions are totals around the circle.
    Axisymmetric,
    /// A surface with membrane and bending stiffness.
    Shell,
    /// A surface in space with in-plane stiffness only.
    Membrane,
    /// A quadrilateral that carries in-plane shear only.
    ShearPanel,
    /// A bar: axial stiffness, and torsion if its section has a torsion constant.
    Truss,
    /// A bar in the XY plane.
    PlaneTruss,
    /// A beam in space.
    Beam,
    /// A beam in the XY plane, which bends about global Z: its local z is global Z.
    PlaneBeam,
    /// A spring between two nodes, or from one to the ground.
    Spring,
    /// A point mass.
    Mass,
}

/// How a continuum or shell element is integrated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Integration {
    /// Exactly, for an undistorted element.
    #[default]
    Full,
    /// With one order less. Where that leaves one point, the solver substitutes a sound element.
    Reduced,
    /// With incompatible modes, which keep a linear element from locking in bending.
    Incompatible,
}

/// A family and its integration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Formulation {
    /// The theory.
    pub family: Family,
    /// The quadrature.
    pub integration: Integration,
}

impl From<Family> for Formulation {
    fn from(family: Family) -> Self {
        Self { family, integration: Integration::Full }
    }
}

impl Family {
    /// Every family, with the name used in JSON and in rule files.
    pub const NAMED: &[(Self, &str)] = &[
        (Self::Unspecified, "unspecified"),
        (Self::Marker, "marker"),
        (Self::Solid, "solid"),
        (Self::PlaneStress, "plane_stress"),
        (Self::PlaneStrain, "plane_strain"),
        (Self::Axisymmetric, "axisymmetric"),
        (Self::Shell, "shell"),
        (Self::Membrane, "membrane"),
        (Self::ShearPanel, "shear_panel"),
        (Self::Truss, "truss"),
        (Self::PlaneTruss, "plane_truss"),
        (Self::Beam, "beam"),
        (Self::PlaneBeam, "plane_beam"),
        (Self::Spring, "spring"),
        (Self::Mass, "mass"),
    ];

    /// The name used in JSON and in rule files.
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].1
    }

    /// Whether it is a continuum in the XY plane, whose elements may be wound either way.
    pub fn is_plane_continuum(self) -> bool {
        matches!(self, Self::PlaneStress | Self::PlaneStrain | Self::Axisymmetric)
    }
}

impl Integration {
    /// Every kind, with the name used in JSON and in rule files.
    pub const NAMED: &[(Self, &str)] =
        &[(Self::Full, "full"), (Self::Reduced, "reduced"), (Self::Incompatible, "incompatible")];

    /// The name used in JSON and in rule files.
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].1
    }
}
