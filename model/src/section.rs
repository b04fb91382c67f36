//! Cross-sections, thicknesses, spring rates and masses.

use crate::{Freedom, Label, MaterialIndex, Vector};
use serde::{Deserialize, Serialize};

/// What an element needs beyond its nodes and its material.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Section {
    /// What the file calls it.
    pub label: Label,
    /// Its data.
    pub kind: SectionKind,
}

/// The data of a section.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum SectionKind {
    /// No data: a solid's section, or one whose data is not understood.
    Plain,
    /// One layer, for shells, membranes, panels and plane elements.
    Plate(Plate),
    /// Several layers.
    Laminate(Laminate),
    /// For beams and trusses.
    Beam(BeamSection),
    /// For springs.
    Spring(Spring),
    /// For point masses.
    Mass {
        /// The mass.
        mass: f64,
        /// From the node to the centre of mass, in global axes.
        offset: Vector,
    },
}

/// A homogeneous sheet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Plate {
    /// The thickness.
    pub thickness: f64,
    /// From the nodes to the middle surface, along the normal.
    pub offset: f64,
    /// The in-plane stiffness over that of a homogeneous sheet.
    pub membrane_ratio: f64,
    /// The bending stiffness over that of a homogeneous sheet.
    pub bending_ratio: f64,
    /// The share of the thickness that carries transverse shear; `None` for no shear flexibility.
    pub shear_ratio: Option<f64>,
    /// Mass per area beyond the material's.
    pub added_mass: f64,
    /// The material in bending, if it is not the part's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bending_material: Option<MaterialIndex>,
    /// The material in transverse shear, if it is not the part's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shear_material: Option<MaterialIndex>,
}

impl Plate {
    /// A plain sheet with its nodes on its middle surface.
    pub fn new(thickness: f64) -> Self {
        Self {
            thickness,
            offset: 0.0,
            membrane_ratio: 1.0,
            bending_ratio: 1.0,
            shear_ratio: Some(5.0 / 6.0),
            added_mass: 0.0,
            bending_material: None,
            shear_material: None,
        }
    }
}

impl Default for Plate {
    fn default() -> Self {
        Self::new(1.0)
    }
}

/// A stack of plies.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Laminate {
    /// From the nodes to the underside of the first ply, along the normal.
    pub bottom: f64,
    /// From the bottom up.
    pub plies: Vec<Ply>,
    /// Mass per area beyond the materials'.
    pub added_mass: f64,
}

/// One layer of a laminate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ply {
    /// Its material.
    pub material: MaterialIndex,
    /// Its thickness.
    pub thickness: f64,
    /// Degrees about the normal from the element's material axis.
    pub angle: f64,
}

/// The cross-section of a beam or a truss.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct BeamSection {
    /// Its outline, or its properties.
    pub profile: Profile,
    /// Its flexibility in transverse shear.
    pub shear: BeamShear,
    /// From the line of the nodes to the centroid, along local y and z.
    pub offset: [f64; 2],
    /// Mass per length beyond the material's.
    pub added_mass: f64,
    /// From the centroid to the shear centre, along local y and z. Loads across a beam act through it.
    #[serde(default)]
    pub shear_centre: [f64; 2],
    /// Whether a member's mass is at its ends, so that its own weight does not bend it between them.
    #[serde(default)]
    pub lumped: bool,
}

impl BeamSection {
    /// A section with its centroid on the line of the nodes.
    pub fn new(profile: Profile, shear: BeamShear) -> Self {
        Self { profile, shear, offset: [0.0; 2], added_mass: 0.0, shear_centre: [0.0; 2], lumped: false }
    }
}

/// How a beam deforms in transverse shear.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BeamShear {
    /// Not at all (Euler-Bernoulli).
    Rigid,
    /// With the profile's own shear areas, times these along y and z (Timoshenko).
    Profile([f64; 2]),
    /// With these shares of the area along y and z. Zero is rigid.
    Factors([f64; 2]),
}

/// A beam's outline. Heights lie along local z, with the top at +z, and widths along local y.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Profile {
    /// Properties about the centroid: `iy` = ∫z² dA, `iz` = ∫y² dA, `iyz` = ∫yz dA.
    General {
        area: f64,
        iy: f64,
        iz: f64,
        iyz: f64,
        torsion: f64,
    },
    Rectangle {
        height: f64,
        width: f64,
    },
    Circle {
        diameter: f64,
    },
    /// `diameter` is the outer one.
    Pipe {
        diameter: f64,
        wall: f64,
    },
    /// Outer dimensions, and the thickness of each side wall, the top and the bottom.
    Box {
        height: f64,
        width: f64,
        side: f64,
        top: f64,
        bottom: f64,
    },
    /// `top` and `bottom` are the flanges' thicknesses. A T has no bottom flange: zero for both
    /// its sizes.
    I {
        height: f64,
        web: f64,
        top_width: f64,
        top: f64,
        bottom_width: f64,
        bottom: f64,
    },
    /// The web is at -y and the flanges point to +y.
    Channel {
        height: f64,
        width: f64,
        web: f64,
        flange: f64,
    },
    /// The upright `web` is at -y, and the `flange` at the bottom points to +y.
    Angle {
        height: f64,
        width: f64,
        web: f64,
        flange: f64,
    },
}

/// The stiffness of a spring. A spring with one node has the ground as its second.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Spring {
    /// Along the line between the nodes.
    Axial(f64),
    /// Between one freedom of each node, in the nodes' frames unless the element has an orientation.
    Scalar {
        /// The stiffness.
        stiffness: f64,
        /// The freedom at the first node and at the second.
        freedoms: [Freedom; 2],
    },
    /// Resists the difference between the nodes in each of the six freedoms, in the element's axes.
    Diagonal([f64; 6]),
    /// Six stiffnesses in the element's axes, at a point that rigid arms join to the nodes.
    Bush {
        /// The stiffness in each freedom.
        stiffness: [f64; 6],
        /// Where the point is, from 0 at the first node to 1 at the second.
        at: f64,
    },
}
