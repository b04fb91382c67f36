//! The numbers of materials and sections, by name, for code that treats them all alike.

use crate::*;

pub(crate) type Values = Vec<(&'static str, f64)>;

impl Material {
    pub(crate) fn values(&self) -> Values {
        let mut values =
            vec![("density", self.density), ("reference temperature", self.reference_temperature)];
        values.extend(self.expansion.map(|value| ("thermal expansion", value)));
        values.extend(self.yield_stress.map(|value| ("yield stress", value)));
        match self.elasticity {
            None => {}
            Some(Elasticity::Isotropic { young, poisson, shear }) => {
                values.extend([("Young's modulus", young), ("Poisson's ratio", poisson)]);
                let implied = Some(young / (2.0 + 2.0 * poisson)).filter(|shear| shear.is_finite());
                values.extend(shear.or(implied).map(|value| ("shear modulus", value)));
            }
            Some(Elasticity::Orthotropic { young, poisson, shear }) => {
                let names = ["E1", "E2", "E3", "nu12", "nu13", "nu23", "G12", "G13", "G23"];
                values.extend(names.into_iter().zip([young, poisson, shear].concat()));
            }
        }
        values
    }
}

impl SectionKind {
    /// The materials at work in a part with this section: the part's own, where the section has a
    /// use for one, then those that the section names.
    pub fn materials(&self, of_part: Option<MaterialIndex>) -> Vec<MaterialIndex> {
        match self {
            Self::Laminate(laminate) => laminate.plies.iter().map(|ply| ply.material).collect(),
            Self::Plate(plate) => {
                [of_part, plate.bending_material, plate.shear_material].into_iter().flatten().collect()
            }
            Self::Spring(_) | Self::Mass { .. } => Vec::new(),
            _ => Vec::from_iter(of_part),
        }
    }

    pub(crate) fn values(&self) -> Values {
        let each = |name, values: &[f64]| values.iter().map(|&value| (name, value)).collect::<Values>();
        match self {
            Self::Plain => Vec::new(),
            Self::Plate(plate) => vec![
                ("thickness", plate.thickness),
                ("offset", plate.offset),
                ("membrane ratio", plate.membrane_ratio),
                ("bending ratio", plate.bending_ratio),
                ("shear ratio", plate.shear_ratio.unwrap_or(0.0)),
                ("added mass", plate.added_mass),
            ],
            Self::Laminate(laminate) => {
                let plies = laminate
                    .plies
                    .iter()
                    .flat_map(|ply| [("ply thickness", ply.thickness), ("ply angle", ply.angle)]);
                plies
                    .chain([("laminate bottom", laminate.bottom), ("added mass", laminate.added_mass)])
                    .collect()
            }
            Self::Beam(beam) => {
                let shear = match beam.shear {
                    BeamShear::Rigid => each("shear factor", &[0.0; 2]),
                    BeamShear::Factors(factors) => each("shear factor", &factors),
                    BeamShear::Profile(factors) => each("factor on the shear area", &factors),
                };
                [
                    beam.profile.values(),
                    shear,
                    each("offset", &beam.offset),
                    each("shear centre", &beam.shear_centre),
                    each("added mass", &[beam.added_mass]),
                ]
                .concat()
            }
            Self::Spring(Spring::Axial(stiffness)) => vec![("axial stiffness", *stiffness)],
            Self::Spring(Spring::Scalar { stiffness, freedoms }) => {
                [each("stiffness", &[*stiffness]), each("freedom", &freedoms.map(|f| f.index() as f64 + 1.0))]
                    .concat()
            }
            Self::Spring(Spring::Diagonal(stiffness)) => each("stiffness in a freedom", stiffness),
            Self::Spring(Spring::Bush { stiffness, at }) => {
                [each("bush stiffness", stiffness), each("bush position", &[*at])].concat()
            }
            Self::Mass { mass, offset } => [each("mass", &[*mass]), each("offset", offset)].concat(),
        }
    }
}

impl Profile {
    fn values(self) -> Values {
        match self {
            Self::General { area, iy, iz, iyz, torsion } => {
                vec![("area", area), ("Iy", iy), ("Iz", iz), ("Iyz", iyz), ("torsion constant", torsion)]
            }
            Self::Rectangle { height, width } => vec![("rectangle height", height), ("width", width)],
            Self::Circle { diameter } => vec![("circle diameter", diameter)],
            Self::Pipe { diameter, wall } => vec![("pipe diameter", diameter), ("wall", wall)],
            Self::Box { height, width, side, top, bottom } => {
                vec![
                    ("box height", height),
                    ("width", width),
                    ("side", side),
                    ("top", top),
                    ("bottom", bottom),
                ]
            }
            Self::I { height, web, top_width, top, bottom_width, bottom } => {
                let names = ["I height", "web", "top width", "top", "bottom width", "bottom"];
                names.into_iter().zip([height, web, top_width, top, bottom_width, bottom]).collect()
            }
            Self::Channel { height, width, web, flange } => {
                vec![("channel height", height), ("width", width), ("web", web), ("flange", flange)]
            }
            Self::Angle { height, width, web, flange } => {
                vec![("angle height", height), ("width", width), ("web", web), ("flange", flange)]
            }
        }
    }
}
