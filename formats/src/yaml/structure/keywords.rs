//! Each keyword of STRUCTURE, its attributes, and the draft record that it becomes.

use crate::yaml::fields::Holds::{
    self, Exactly, Flag, Freedoms, Id, Label, Name, Number, Pairs, Reference, Text, Word,
};
use ferule_engine::{Attr, Kind};

pub(in crate::yaml) struct Keyword {
    /// Its spellings, separated by `|`.
    pub name: &'static str,
    pub kind: Kind,
    /// The draft attributes that the keyword itself gives.
    pub implied: &'static [(Attr, &'static str)],
    pub attributes: &'static [&'static [Attribute]],
}

pub(in crate::yaml) struct Attribute {
    /// Its spellings, separated by `|`; empty if it has only `parts`.
    pub key: &'static str,
    /// The keys that give its values one by one. An empty one is a value that is always 0.
    pub parts: &'static [&'static str],
    /// The draft attribute.
    pub target: Attr,
    /// What it holds, or what each of its `parts` does.
    pub holds: Holds,
    pub is_required: bool,
}

const fn need(key: &'static str, target: Attr, holds: Holds) -> Attribute {
    Attribute { key, parts: &[], target, holds, is_required: true }
}

const fn may(key: &'static str, target: Attr, holds: Holds) -> Attribute {
    Attribute { is_required: false, ..need(key, target, holds) }
}

impl Attribute {
    const fn or(self, parts: &'static [&'static str]) -> Self {
        Self { parts, ..self }
    }
}

const VECTOR: Holds = Exactly(3, &Number);
const NUMBERS: Holds = Holds::Some(&Number);
const IDS: Holds = Holds::Some(&Id);
const NAMES: Holds = Holds::Some(&Name);
const FIXITIES: &[&str] = &["ix", "iy", "iz", "irx", "iry", "irz"];
const FAMILY: Holds = Word(&[
    "unspecified",
    "marker",
    "solid",
    "plane_stress",
    "plane_strain",
    "axisymmetric",
    "shell",
    "membrane",
    "shear_panel",
    "truss",
    "plane_truss",
    "beam",
    "plane_beam",
    "spring",
    "mass",
]);
const INTEGRATION: Holds = Word(&["full", "reduced", "incompatible"]);
const SHAPE: Holds = Word(&[
    "vertex",
    "line2",
    "line3",
    "tri3",
    "tri6",
    "quad4",
    "quad8",
    "quad9",
    "tet4",
    "tet10",
    "pyramid5",
    "pyramid13",
    "wedge6",
    "wedge15",
    "hex8",
    "hex20",
    "hex27",
]);

const NAME: Attribute = may("name", Attr::Name, Label);
const FRAME: &[Attribute] = &[
    need("rotID|id", Attr::Id, Id),
    NAME,
    may("type", Attr::Type, Word(&["rectangular", "cylindrical", "spherical"])),
];
const AXES: &[Attribute] = &[
    need("X", Attr::AxisVector, Number).or(&["Xx", "Xy", "Xz"]),
    need("Y", Attr::PlaneVector, Number).or(&["Yx", "Yy", "Yz"]),
    // Z follows from X and Y. The reader checks it, and takes it out again.
    need("Z", Attr::PlanePoint, Number).or(&["Zx", "Zy", "Zz"]),
    may("O", Attr::Origin, Number).or(&["Ox", "Oy", "Oz"]),
];
const DIRECTION: &[Attribute] =
    &[need("vecID|id", Attr::Id, Id), need("xyz", Attr::Xyz, Number).or(&["x", "y", "z"])];
const ORIENTATION: &[Attribute] = &[
    may("xAxis", Attr::XAxis, VECTOR),
    may("yAxis", Attr::YAxis, VECTOR),
    may("zAxis", Attr::ZAxis, VECTOR),
    may("rotID", Attr::Frame, Id),
    may("integration", Attr::Integration, INTEGRATION),
];
const ELEMENT: &[Attribute] = &[need("elemID|id", Attr::Id, Id)];
const MAKE: &[Attribute] = &[
    may("material|matID", Attr::Material, Reference),
    may("geoID|section", Attr::Section, Reference),
    may("propID", Attr::Part, Id),
    may("vecID", Attr::Direction, Id),
];
const RELEASES: &[Attribute] = &[may("", Attr::Releases, Freedoms).or(&["release1", "release2"])];
const SURFACE: &[Attribute] =
    &[may("thickness", Attr::Thickness, NUMBERS), may("theta", Attr::Angle, Number)];
const MATERIAL: &[Attribute] = &[
    may("matID|id", Attr::Id, Id),
    NAME,
    may("yield", Attr::Yield, Number),
    may("yieldStresses", Attr::YieldStresses, NUMBERS),
    may("plasticStrains", Attr::PlasticStrains, NUMBERS),
    may("kinematic", Attr::Kinematic, Number),
    may("density", Attr::Density, Number),
    may("thermX", Attr::Expansion, NUMBERS),
    may("refTemp", Attr::ReferenceTemperature, Number),
];
const SECTION: &[Attribute] = &[may("geoID|id", Attr::Id, Id), NAME];
const PROFILE: &[Attribute] = &[
    may("", Attr::Moduli, Number).or(&["Wt", "Wy", "Wz"]),
    may("stressPoints", Attr::StressPoints, Pairs(&Number)),
    may("masslessTwist", Attr::MasslessTwist, Flag),
    may("taper", Attr::TaperSize, NUMBERS),
    may("taperAt", Attr::TaperAt, NUMBERS),
    may("taperPoints", Attr::TaperPoints, Pairs(&Number)),
    may("taperModuli", Attr::TaperModuli, NUMBERS),
    may("", Attr::ShearFactors, Number).or(&["shearY", "shearZ"]),
    may("shear", Attr::Shear, Word(&["profile", "factors", "rigid"])),
    may("offset", Attr::Offset, Exactly(2, &Number)),
    may("addedMass", Attr::AddedMass, Number),
];
const NODES: &[Attribute] = &[
    may("nodeID|nodes", Attr::Nodes, IDS),
    may("nodeRanges", Attr::NodeRanges, Pairs(&Id)),
    may("nodeSet", Attr::NodeGroups, NAMES),
];
const ELEMENTS: &[Attribute] = &[
    may("elemID|elements", Attr::Elements, IDS),
    may("elemRanges", Attr::ElementRanges, Pairs(&Id)),
    may("elemSet", Attr::ElementGroups, NAMES),
    may("set|sets", Attr::Groups, NAMES),
];
const SET: &[Attribute] = &[may("setID|id", Attr::Id, Id), NAME, may("extends", Attr::Amend, Flag)];
const SIDE: &[Attribute] = &[may("side", Attr::Side, Id), may("outer", Attr::Outer, Flag)];
const LOAD: &[Attribute] = &[need("loadCaseID", Attr::Set, Id)];
const RESTRAINT: &[Attribute] = &[may("loadCaseID", Attr::Set, Id)];
const FORCE: &[Attribute] = &[
    may("force", Attr::Force, Number).or(&["fx", "fy", "fz"]),
    may("moment", Attr::Moment, Number).or(&["mx", "my", "mz"]),
];
const MEMBER: &[Attribute] = &[may("local", Attr::Local, Flag), may("distances", Attr::Distances, Flag)];

const SEARCH: &[Attribute] = &[
    may("loadCaseID", Attr::Case, Id),
    NAME,
    may("count", Attr::Count, Number),
    may("lowest", Attr::Lowest, Number),
    may("highest", Attr::Highest, Number),
    may("preload", Attr::Preload, Id),
];

macro_rules! keywords {
    ($($name:literal => $kind:ident $(($($attribute:ident = $value:literal),*))? [$($shared:ident),*] { $($own:expr),* })*) => {
        &[$(Keyword {
            name: $name,
            kind: Kind::$kind,
            implied: &[$($((Attr::$attribute, $value)),*)?],
            attributes: &[&[$($own),*], $($shared),*],
        }),*]
    };
}

/// The common ones come first, since they are searched in order.
pub(in crate::yaml) const KEYWORDS: &[Keyword] = keywords! {
    "NODE" => Node [] {
        need("id|nodeID", Attr::Id, Id),
        need("xyz", Attr::Xyz, Number).or(&["x", "y", "z"]),
        may("", Attr::Fixed, Flag).or(FIXITIES),
        may("rotID", Attr::Axes, Id),
        NAME
    }
    "BEAM" => Element(Shape = "line2", Family = "beam") [ELEMENT, MAKE, RELEASES, ORIENTATION] {
        need("nodes", Attr::Nodes, Id).or(&["node1", "node2"]),
        may("eccentricities", Attr::Arms, Id).or(&["ecc1", "ecc2"])
    }
    "TRISHELL" => Element(Shape = "tri3", Family = "shell") [ELEMENT, MAKE, SURFACE, ORIENTATION] {
        need("nodes", Attr::Nodes, Id).or(&["node1", "node2", "node3"]),
        may("eccentricities", Attr::Arms, Id).or(&["ecc1", "ecc2", "ecc3"])
    }
    "QUADSHELL" => Element(Shape = "quad4", Family = "shell") [ELEMENT, MAKE, SURFACE, ORIENTATION] {
        need("nodes", Attr::Nodes, Id).or(&["node1", "node2", "node3", "node4"]),
        may("eccentricities", Attr::Arms, Id).or(&["ecc1", "ecc2", "ecc3", "ecc4"])
    }
    "ELEMENT" => Element [ELEMENT, MAKE, RELEASES, SURFACE, ORIENTATION] {
        need("shape", Attr::Shape, SHAPE),
        may("family", Attr::Family, FAMILY),
        need("nodes", Attr::Nodes, IDS),
        may("inertia", Attr::Inertia, NUMBERS),
        may("eccentricities", Attr::Arms, IDS)
    }
    "MEMBER" => Element(Shape = "line2", Family = "beam") [MAKE, RELEASES, ORIENTATION] {
        may("family", Attr::Family, Word(&["beam", "truss", "plane_beam", "plane_truss", "spring"]))
    }
    "PATCH" => Element(Shape = "quad4", Family = "shell") [MAKE, ORIENTATION] {
        may("family", Attr::Family, Word(&["shell", "membrane", "shear_panel", "plane_stress", "plane_strain", "axisymmetric"])),
        may("theta", Attr::Angle, Number)
    }
    "COORDSYS|NODTRANS" => Frame [FRAME, AXES] {}
    "PCOORDSYS" => Frame(Plane = "z") [FRAME] {
        need("O", Attr::Origin, Number).or(&["Ox", "Oy", "Oz"]),
        need("X", Attr::AxisPoint, Number).or(&["Xx", "Xy", "Xz"]),
        need("Z", Attr::PlanePoint, Number).or(&["Zx", "Zy", "Zz"])
    }
    "ECCENT" => Offset [] { need("eccID|id", Attr::Id, Id), need("eXYZ", Attr::Xyz, Number).or(&["eX", "eY", "eZ"]) }
    "UNITVEC|ZVECTOR" => Direction [DIRECTION] {}
    "YVECTOR" => Direction(Axis = "y") [DIRECTION] {}
    "ISOMATERIAL" => Material [MATERIAL] { need("Emod", Attr::Young, Number), need("poisson", Attr::Poisson, Number), may("G", Attr::Shear, Number) }
    "ORTHOMATERIAL" => Material [MATERIAL] {
        need("Emod", Attr::Young, Number).or(&["E1", "E2", "E3"]),
        need("poisson", Attr::Poisson, Number).or(&["nu12", "nu13", "nu23"]),
        need("G", Attr::Shear, Number).or(&["G12", "G13", "G23"])
    }
    "MATERIAL" => Material [MATERIAL] {}
    "PIPE" => Section(Type = "beam", Profile = "pipe") [SECTION, PROFILE] { need("", Attr::Size, Number).or(&["D_o", "T"]) }
    "TSECTION" => Section(Type = "beam", Profile = "i") [SECTION, PROFILE] {
        need("", Attr::Size, Number).or(&["H", "T_web", "Width", "T_top", "", ""])
    }
    "ISECTION|IHPROFIL" => Section(Type = "beam", Profile = "i") [SECTION, PROFILE] {
        need("", Attr::Size, Number).or(&["H", "T_web", "W_top", "T_top", "W_bottom", "T_bottom"])
    }
    "BOX" => Section(Type = "beam", Profile = "box") [SECTION, PROFILE] {
        need("", Attr::Size, Number).or(&["H", "Width", "T_side", "T_top", "T_bottom"])
    }
    "RECTANGLE" => Section(Type = "beam", Profile = "rectangle") [SECTION, PROFILE] { need("", Attr::Size, Number).or(&["H", "Width"]) }
    "CIRCLE" => Section(Type = "beam", Profile = "circle") [SECTION, PROFILE] { need("D", Attr::Size, Number) }
    "CHANNEL" => Section(Type = "beam", Profile = "channel") [SECTION, PROFILE] {
        need("", Attr::Size, Number).or(&["H", "Width", "T_web", "T_flange"])
    }
    "ANGLE" => Section(Type = "beam", Profile = "angle") [SECTION, PROFILE] {
        need("", Attr::Size, Number).or(&["H", "Width", "T_web", "T_flange"])
    }
    "GENSECTION" => Section(Type = "beam", Profile = "general", Shear = "factors") [SECTION, PROFILE] {
        may("", Attr::Size, Number).or(&["A", "Iy", "Iz", "Iyz", "J"])
    }
    "SECTION" => Section [SECTION, PROFILE] {}
    "PLTHICK" => Section(Type = "plate") [SECTION] {
        need("T", Attr::Thickness, Number),
        may("offset", Attr::Offset, Number),
        may("bendingRatio", Attr::BendingRatio, Number),
        may("shearRatio", Attr::ShearRatio, Number),
        may("fibres", Attr::Fibres, Exactly(2, &Number)),
        may("nodalThickness", Attr::NodalThickness, Flag),
        may("addedMass", Attr::AddedMass, Number)
    }
    "PLCOMP" => Section(Type = "laminate") [] {
        may("secID|id", Attr::Id, Id), NAME, may("z0", Attr::Bottom, Number), may("addedMass", Attr::AddedMass, Number)
    }
    "SPRING" => Section [SECTION] {
        need("type", Attr::Type, Word(&["axial", "scalar", "diagonal", "bush"])),
        need("K", Attr::Stiffness, NUMBERS),
        may("freedoms", Attr::Freedoms, Holds::Some(&Freedoms)),
        may("at", Attr::At, Number)
    }
    "MASS" => Section(Type = "mass") [SECTION] { need("mass", Attr::Mass, Number), may("offset", Attr::Offset, VECTOR), may("inertia", Attr::Inertia, NUMBERS) }
    "PROPERTY" => Part [ELEMENTS, ORIENTATION] {
        may("propID|id", Attr::Id, Id), NAME, may("family", Attr::Family, FAMILY),
        may("material|matID", Attr::Material, Reference), may("geoID|secID|section", Attr::Section, Reference)
    }
    "NODESET" => Group(Space = "node", Only = "nodes") [SET, NODES, ELEMENTS] {}
    "ELEMSET" => Group(Space = "element") [SET, ELEMENTS] {}
    "SIDESET" => Group(Space = "side") [SET, NODES, ELEMENTS, SIDE] {}
    "SUPPORT" => Support [NODES, ELEMENTS, RESTRAINT] {
        may("", Attr::Freedoms, Flag).or(FIXITIES), may("value", Attr::Value, Number), may("rotID", Attr::Frame, Id)
    }
    "RIGID" => Rigid [NODES, ELEMENTS, RESTRAINT] { need("reference", Attr::Reference, Id), may("freedoms", Attr::Freedoms, Freedoms) }
    "EQUATION" => Equation [RESTRAINT] {
        need("nodes", Attr::Nodes, IDS), need("freedoms", Attr::Freedoms, Holds::Some(&Freedoms)), need("factors", Attr::Factors, NUMBERS)
    }
    "AVERAGE" => Average [RESTRAINT] {
        need("reference", Attr::Reference, Id), need("freedoms", Attr::Freedoms, Freedoms), need("nodes", Attr::Nodes, IDS),
        need("nodeFreedoms", Attr::NodeFreedoms, Holds::Some(&Freedoms)), need("weights", Attr::Weights, NUMBERS)
    }
    "NODELOAD" => Force [LOAD, NODES, ELEMENTS, FORCE] { may("eccID", Attr::Arm, Id), may("rotID", Attr::Frame, Id) }
    "BEAMLOAD" => LineLoad [LOAD, ELEMENTS, MEMBER] {
        may("q", Attr::Force, Number).or(&["qx", "qy", "qz"]),
        may("qEnd", Attr::EndForce, VECTOR),
        may("moment", Attr::Moment, Number).or(&["mx", "my", "mz"]),
        may("momentEnd", Attr::EndMoment, VECTOR),
        may("span", Attr::Span, Exactly(2, &Number))
    }
    "POINTLOAD" => PointLoad [LOAD, ELEMENTS, FORCE, MEMBER] { need("at", Attr::At, Number) }
    "PRESSURE" => Pressure [LOAD, ELEMENTS, SIDE] { need("value", Attr::Value, NUMBERS), may("direction", Attr::Direction, VECTOR) }
    "GRAVITY" => Gravity [LOAD, ELEMENTS] { may("acceleration", Attr::Acceleration, Number).or(&["ax", "ay", "az"]) }
    "BODYLOAD" => BodyForce [LOAD, ELEMENTS] { may("force", Attr::Force, Number).or(&["fx", "fy", "fz"]) }
    "SPIN" => Spin [LOAD, ELEMENTS] {
        may("origin", Attr::Origin, VECTOR), need("axis", Attr::Axis, VECTOR), need("speedSquared", Attr::SpeedSquared, Number)
    }
    "TEMPERATURE" => Temperature [LOAD, NODES, ELEMENTS] { need("value", Attr::Value, Number) }
    "INITIALTEMP" => Temperature(Initial = "1") [NODES, ELEMENTS] { need("value", Attr::Value, Number) }
    "HEATING" => Heating [LOAD, ELEMENTS] { need("value", Attr::Value, Number) }
    "LOADCASE" => Case [] { need("loadCaseID|id", Attr::Id, Id), NAME }
    "LOADCOMB" => Combination [] { need("loadCombID|id", Attr::Id, Id), NAME }
    "MODES" => Modes(Type = "vibration") [SEARCH] {}
    "BUCKLING" => Modes(Type = "buckling") [SEARCH] { may("loadsOf", Attr::LoadsOf, Id) }
    "MASSMATRIX" => Setting [] { may("lumped", Attr::Lumped, Flag), may("factor", Attr::MassFactor, Number) }
    "TIE" => Tie [NODES, ELEMENTS] {
        may("tieID|id", Attr::Id, Id), NAME, need("to", Attr::Surface, NAMES), may("reach", Attr::Reach, Number), may("rotations", Attr::Rotations, Flag)
    }
    "RELIEF" => Relief [LOAD, NODES] { may("freedoms", Attr::Freedoms, Freedoms) }
    "NODETHICK" => NodeThickness [NODES] { need("T", Attr::Value, Number) }
    "VARIATION" => Variation [] {
        need("material|matID", Attr::Material, Id), need("property", Attr::Property, Word(&["young", "poisson", "shear", "expansion", "yield"])),
        may("component", Attr::Component, Number), need("temperatures", Attr::X, NUMBERS), need("values", Attr::Y, NUMBERS)
    }
    "JOINT" => Joint [] {
        need("jointID|id", Attr::Id, Id), NAME, need("centre", Attr::Centre, Id), may("axisNode", Attr::AxisNode, Id), may("free", Attr::Free, Freedoms)
    }
    "CURVE" => Curve [] { need("curveID|id", Attr::Id, Id), NAME, may("x", Attr::X, NUMBERS), may("y", Attr::Y, NUMBERS) }
    "MESH" => Mesh [] { need("file", Attr::File, Text), may("name", Attr::Name, Text) }
};

/// The attributes of an `INSTANCE` that move it.
pub(in crate::yaml) const MOTION: &[Attribute] = &[
    may("origin", Attr::Origin, VECTOR),
    may("axis", Attr::Axis, VECTOR),
    may("angle", Attr::Angle, Number),
    may("translate", Attr::Translate, VECTOR),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_attribute_leads_to_one_of_its_record() {
        for keyword in KEYWORDS {
            let own = keyword.attributes.iter().copied().flatten().map(|attribute| attribute.target);
            for target in own.chain(keyword.implied.iter().map(|implied| implied.0)) {
                assert!(keyword.kind.holds(target).is_some(), "{} leads to {target}", keyword.name);
            }
        }
    }

    #[test]
    fn the_manual_names_every_keyword_and_attribute() {
        let page =
            |name| std::fs::read_to_string(format!("{}/../docs/{name}.md", env!("CARGO_MANIFEST_DIR")));
        let Ok(manual) =
            ["structure-yaml", "parametric"].map(page).into_iter().collect::<Result<String, _>>()
        else {
            return eprintln!("this is a packaged crate, without the manual");
        };
        for keyword in KEYWORDS {
            let attributes = keyword.attributes.iter().copied().flatten();
            let keys = attributes.flat_map(|attribute| {
                attribute.key.split('|').take(1).chain(attribute.parts.iter().copied())
            });
            for word in keys.chain(keyword.name.split('|')).filter(|word| !word.is_empty()) {
                assert!(
                    manual.contains(&format!("`{word}`")),
                    "{word} of {} is not in the manual",
                    keyword.name
                );
            }
        }
    }
}
