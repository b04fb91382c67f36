//! The stiffness of a member's cross-section.

use super::{Elastic, ProfileProperties};
use crate::dense::Square;
use crate::error::Flaw;
use ferule_model::{BeamSection, BeamShear, Family, Material};

/// A cross-section with its material. Pairs are for deflection along y, then along z.
#[derive(Clone, Debug)]
pub(crate) struct Bar<'a> {
    pub material: &'a Material,
    pub profile: ProfileProperties,
    /// Whether it is a beam's.
    pub bends: bool,
    /// EA.
    pub axial: f64,
    /// GJ.
    pub torsion: f64,
    /// EI.
    pub bending: Square<2>,
    /// 1 / GA.
    pub shear_compliance: [f64; 2],
    /// Mass per length.
    pub mass: f64,
    /// Whether the mass is at the ends.
    pub lumped: bool,
    pub offset: [f64; 2],
    pub shear_centre: [f64; 2],
}

impl<'a> Bar<'a> {
    pub fn new(section: &BeamSection, material: &'a Material, family: Family) -> Result<Self, Flaw> {
        let elastic = Elastic::new(material)?;
        let (young, [shear_y, _, shear_z]) = (elastic.young[0], elastic.shear);
        if !(young >= 0.0 && shear_y >= 0.0 && young + shear_y > 0.0 && shear_y.is_finite()) {
            return Err(elastic.unstable());
        }
        let profile =
            ProfileProperties::of(section.profile).map_err(|error| format!("cannot be built: {error}"))?;
        let shear_area = match section.shear {
            BeamShear::Profile(factors) => [0, 1].map(|k| factors[k] * profile.shear_area[k]),
            BeamShear::Factors(factors) => factors.map(|factor| factor * profile.area),
            _ => [0.0; 2],
        };
        let shear = [shear_y * shear_area[0], shear_z * shear_area[1]];
        let inertia = match family {
            Family::Beam => [[profile.iz, profile.iyz], [profile.iyz, profile.iy]],
            Family::PlaneBeam => [[profile.iz, 0.0], [0.0, profile.iy]],
            _ => [[0.0; 2]; 2],
        };
        let twists = matches!(family, Family::Beam | Family::Truss);
        Ok(Self {
            material,
            bends: matches!(family, Family::Beam | Family::PlaneBeam),
            axial: young * profile.area,
            torsion: if twists { shear_y * profile.torsion } else { 0.0 },
            bending: inertia.map(|row| row.map(|x| young * x)),
            shear_compliance: shear.map(|rigidity| if rigidity > 0.0 { 1.0 / rigidity } else { 0.0 }),
            mass: material.density * profile.area + section.added_mass,
            lumped: section.lumped,
            offset: section.offset,
            shear_centre: if family == Family::Beam { section.shear_centre } else { [0.0; 2] },
            profile,
        })
    }
}
