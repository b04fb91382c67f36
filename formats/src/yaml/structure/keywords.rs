//! Each keyword of STRUCTURE, its attributes, and the draft record that it becomes.

use crate::yaml::fields::Holds::{self, Exactly, Flag, Freedoms, Id, Name, Number, Pairs, Text, Word};
use ferule_engine::Kind;

pub(super) struct Keyword {
    /// Its spellings, separated by `|`.
    pub name: &'static str,
    pub kind: Kind,
    /// The draft attributes that the keyword itself gives.
    pub implied: &'static [(&'static str, &'static str)],
    pub attributes: &'static [&'static [Attribute]],
}

pub(super) struct Attribute {
    /// Its spellings, separated by `|`; empty if it has only `parts`.
    pub key: &'static str,
    /// The keys that give its values one by one. An empty one is a value that is always 0.
    pub parts: &'static [&'static str],
    /// The draft attribute.
    pub target: &'static str,
    /// What it holds, or what each of its `parts` does.
    pub holds: Holds,
    pub is_required: bool,
}

const fn need(key: &'static str, target: &'static str, holds: Holds) -> Attribute {
    Attribute { key, parts: &[], target, holds, is_required: true }
}

const fn may(key: &'static str, target: &'static str, holds: Holds) -> Attribute {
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

const NAME: Attribute = may("name", "name", Text);
const FRAME: &[Attribute] = &[
    need("rotID|id", "id", Id),
    NAME,
    may("type", "type", Word(&["rectangular", "cylindrical", "spherical"])),
];
const AXES: &[Attribute] = &[
    need("X", "axisVector", Number).or(&["Xx", "Xy", "Xz"]),
    need("Y", "planeVector", Number).or(&["Yx", "Yy", "Yz"]),
    // Z follows from X and Y. The reader checks it, and takes it out again.
    need("Z", "planePoint", Number).or(&["Zx", "Zy", "Zz"]),
    may("O", "origin", Number).or(&["Ox", "Oy", "Oz"]),
];
const DIRECTION: &[Attribute] =
    &[need("vecID|id", "id", Id), need("xyz", "xyz", Number).or(&["x", "y", "z"])];
const ORIENTATION: &[Attribute] = &[
    may("xAxis", "xAxis", VECTOR),
    may("yAxis", "yAxis", VECTOR),
    may("zAxis", "zAxis", VECTOR),
    may("rotID", "frame", Id),
    may("integration", "integration", INTEGRATION),
];
const ELEMENT: &[Attribute] = &[
    need("elemID|id", "id", Id),
    may("material|matID", "material", Id),
    may("geoID", "section", Id),
    may("propID", "part", Id),
    may("vecID", "direction", Id),
];
const RELEASES: &[Attribute] = &[may("", "releases", Freedoms).or(&["release1", "release2"])];
const SURFACE: &[Attribute] = &[may("thickness", "thickness", NUMBERS), may("theta", "angle", Number)];
const MATERIAL: &[Attribute] = &[
    need("matID|id", "id", Id),
    NAME,
    may("yield", "yield", Number),
    may("density", "density", Number),
    may("thermX", "expansion", NUMBERS),
    may("refTemp", "referenceTemperature", Number),
];
const SECTION: &[Attribute] = &[need("geoID|id", "id", Id), NAME];
const PROFILE: &[Attribute] = &[
    may("", "shearFactors", Number).or(&["shearY", "shearZ"]),
    may("shear", "shear", Word(&["profile", "factors", "rigid"])),
    may("offset", "offset", Exactly(2, &Number)),
    may("addedMass", "addedMass", Number),
];
const NODES: &[Attribute] = &[
    may("nodeID|nodes", "nodes", IDS),
    may("nodeRanges", "nodeRanges", Pairs(&Id)),
    may("nodeSet", "nodeGroups", NAMES),
];
const ELEMENTS: &[Attribute] = &[
    may("elemID|elements", "elements", IDS),
    may("elemRanges", "elementRanges", Pairs(&Id)),
    may("elemSet", "elementGroups", NAMES),
    may("set|sets", "groups", NAMES),
];
const SET: &[Attribute] = &[may("setID|id", "id", Id), NAME, may("extends", "amend", Flag)];
const SIDE: &[Attribute] = &[may("side", "side", Id), may("outer", "outer", Flag)];
const LOAD: &[Attribute] = &[need("loadCaseID", "set", Id)];
const RESTRAINT: &[Attribute] = &[may("loadCaseID", "set", Id)];
const FORCE: &[Attribute] = &[
    may("force", "force", Number).or(&["fx", "fy", "fz"]),
    may("moment", "moment", Number).or(&["mx", "my", "mz"]),
];
const MEMBER: &[Attribute] = &[may("local", "local", Flag), may("distances", "distances", Flag)];

macro_rules! keywords {
    ($($name:literal => $kind:ident $(($($attribute:literal = $value:literal),*))? [$($shared:ident),*] { $($own:expr),* })*) => {
        &[$(Keyword {
            name: $name,
            kind: Kind::$kind,
            implied: &[$($(($attribute, $value)),*)?],
            attributes: &[&[$($own),*], $($shared),*],
        }),*]
    };
}

/// The common ones come first, since they are searched in order.
pub(super) const KEYWORDS: &[Keyword] = keywords! {
    "NODE" => Node [] {
        need("id|nodeID", "id", Id),
        need("xyz", "xyz", Number).or(&["x", "y", "z"]),
        may("", "fixed", Flag).or(FIXITIES),
        may("rotID", "axes", Id),
        NAME
    }
    "BEAM" => Element("shape" = "line2", "family" = "beam") [ELEMENT, RELEASES, ORIENTATION] {
        need("nodes", "nodes", Id).or(&["node1", "node2"]),
        may("eccentricities", "arms", Id).or(&["ecc1", "ecc2"])
    }
    "TRISHELL" => Element("shape" = "tri3", "family" = "shell") [ELEMENT, SURFACE, ORIENTATION] {
        need("nodes", "nodes", Id).or(&["node1", "node2", "node3"]),
        may("eccentricities", "arms", Id).or(&["ecc1", "ecc2", "ecc3"])
    }
    "QUADSHELL" => Element("shape" = "quad4", "family" = "shell") [ELEMENT, SURFACE, ORIENTATION] {
        need("nodes", "nodes", Id).or(&["node1", "node2", "node3", "node4"]),
        may("eccentricities", "arms", Id).or(&["ecc1", "ecc2", "ecc3", "ecc4"])
    }
    "ELEMENT" => Element [ELEMENT, RELEASES, SURFACE, ORIENTATION] {
        need("shape", "shape", SHAPE),
        may("family", "family", FAMILY),
        need("nodes", "nodes", IDS),
        may("eccentricities", "arms", IDS)
    }
    "COORDSYS|NODTRANS" => Frame [FRAME, AXES] {}
    "PCOORDSYS" => Frame("plane" = "z") [FRAME] {
        need("O", "origin", Number).or(&["Ox", "Oy", "Oz"]),
        need("X", "axisPoint", Number).or(&["Xx", "Xy", "Xz"]),
        need("Z", "planePoint", Number).or(&["Zx", "Zy", "Zz"])
    }
    "ECCENT" => Offset [] { need("eccID|id", "id", Id), need("eXYZ", "xyz", Number).or(&["eX", "eY", "eZ"]) }
    "UNITVEC|ZVECTOR" => Direction [DIRECTION] {}
    "YVECTOR" => Direction("axis" = "y") [DIRECTION] {}
    "ISOMATERIAL" => Material [MATERIAL] { need("Emod", "young", Number), need("poisson", "poisson", Number), may("G", "shear", Number) }
    "ORTHOMATERIAL" => Material [MATERIAL] {
        need("Emod", "young", Number).or(&["E1", "E2", "E3"]),
        need("poisson", "poisson", Number).or(&["nu12", "nu13", "nu23"]),
        need("G", "shear", Number).or(&["G12", "G13", "G23"])
    }
    "MATERIAL" => Material [MATERIAL] {}
    "PIPE" => Section("type" = "beam", "profile" = "pipe") [SECTION, PROFILE] { need("", "size", Number).or(&["D_o", "T"]) }
    "TSECTION" => Section("type" = "beam", "profile" = "i") [SECTION, PROFILE] {
        need("", "size", Number).or(&["H", "T_web", "Width", "T_top", "", ""])
    }
    "ISECTION|IHPROFIL" => Section("type" = "beam", "profile" = "i") [SECTION, PROFILE] {
        need("", "size", Number).or(&["H", "T_web", "W_top", "T_top", "W_bottom", "T_bottom"])
    }
    "BOX" => Section("type" = "beam", "profile" = "box") [SECTION, PROFILE] {
        need("", "size", Number).or(&["H", "Width", "T_side", "T_top", "T_bottom"])
    }
    "RECTANGLE" => Section("type" = "beam", "profile" = "rectangle") [SECTION, PROFILE] { need("", "size", Number).or(&["H", "Width"]) }
    "CIRCLE" => Section("type" = "beam", "profile" = "circle") [SECTION, PROFILE] { need("D", "size", Number) }
    "CHANNEL" => Section("type" = "beam", "profile" = "channel") [SECTION, PROFILE] {
        need("", "size", Number).or(&["H", "Width", "T_web", "T_flange"])
    }
    "ANGLE" => Section("type" = "beam", "profile" = "angle") [SECTION, PROFILE] {
        need("", "size", Number).or(&["H", "Width", "T_web", "T_flange"])
    }
    "GENSECTION" => Section("type" = "beam", "profile" = "general", "shear" = "factors") [SECTION, PROFILE] {
        may("", "size", Number).or(&["A", "Iy", "Iz", "Iyz", "J"])
    }
    "PLTHICK" => Section("type" = "plate") [SECTION] {
        need("T", "thickness", Number),
        may("offset", "offset", Number),
        may("bendingRatio", "bendingRatio", Number),
        may("shearRatio", "shearRatio", Number),
        may("addedMass", "addedMass", Number)
    }
    "PLCOMP" => Section("type" = "laminate") [] {
        need("secID|id", "id", Id), NAME, may("z0", "bottom", Number), may("addedMass", "addedMass", Number)
    }
    "SPRING" => Section [SECTION] {
        need("type", "type", Word(&["axial", "scalar", "diagonal", "bush"])),
        need("K", "stiffness", NUMBERS),
        may("freedoms", "freedoms", Holds::Some(&Freedoms)),
        may("at", "at", Number)
    }
    "MASS" => Section("type" = "mass") [SECTION] { need("mass", "mass", Number), may("offset", "offset", VECTOR) }
    "PROPERTY" => Part [ELEMENTS, ORIENTATION] {
        may("propID|id", "id", Id), NAME, may("family", "family", FAMILY),
        may("material|matID", "material", Id), may("geoID|secID", "section", Id)
    }
    "NODESET" => Group("space" = "node", "only" = "nodes") [SET, NODES, ELEMENTS] {}
    "ELEMSET" => Group("space" = "element") [SET, ELEMENTS] {}
    "SIDESET" => Group("space" = "side") [SET, NODES, ELEMENTS, SIDE] {}
    "SUPPORT" => Support [NODES, ELEMENTS, RESTRAINT] {
        may("", "freedoms", Flag).or(FIXITIES), may("value", "value", Number), may("rotID", "frame", Id)
    }
    "RIGID" => Rigid [NODES, ELEMENTS, RESTRAINT] { need("reference", "reference", Id), may("freedoms", "freedoms", Freedoms) }
    "EQUATION" => Equation [RESTRAINT] {
        need("nodes", "nodes", IDS), need("freedoms", "freedoms", Holds::Some(&Freedoms)), need("factors", "factors", NUMBERS)
    }
    "AVERAGE" => Average [RESTRAINT] {
        need("reference", "reference", Id), need("freedoms", "freedoms", Freedoms), need("nodes", "nodes", IDS),
        need("nodeFreedoms", "nodeFreedoms", Holds::Some(&Freedoms)), need("weights", "weights", NUMBERS)
    }
    "NODELOAD" => Force [LOAD, NODES, ELEMENTS, FORCE] { may("eccID", "arm", Id), may("rotID", "frame", Id) }
    "BEAMLOAD" => LineLoad [LOAD, ELEMENTS, MEMBER] {
        may("q", "force", Number).or(&["qx", "qy", "qz"]),
        may("qEnd", "endForce", VECTOR),
        may("moment", "moment", Number).or(&["mx", "my", "mz"]),
        may("momentEnd", "endMoment", VECTOR),
        may("span", "span", Exactly(2, &Number))
    }
    "POINTLOAD" => PointLoad [LOAD, ELEMENTS, FORCE, MEMBER] { need("at", "at", Number) }
    "PRESSURE" => Pressure [LOAD, ELEMENTS, SIDE] { need("value", "value", NUMBERS), may("direction", "direction", VECTOR) }
    "GRAVITY" => Gravity [LOAD, ELEMENTS] { may("acceleration", "acceleration", Number).or(&["ax", "ay", "az"]) }
    "BODYLOAD" => BodyForce [LOAD, ELEMENTS] { may("force", "force", Number).or(&["fx", "fy", "fz"]) }
    "SPIN" => Spin [LOAD, ELEMENTS] {
        may("origin", "origin", VECTOR), need("axis", "axis", VECTOR), need("speedSquared", "speedSquared", Number)
    }
    "TEMPERATURE" => Temperature [LOAD, NODES, ELEMENTS] { need("value", "value", Number) }
    "INITIALTEMP" => Temperature("initial" = "1") [NODES, ELEMENTS] { need("value", "value", Number) }
    "HEATING" => Heating [LOAD, ELEMENTS] { need("value", "value", Number) }
    "LOADCASE" => Case [] { need("loadCaseID|id", "id", Id), NAME }
    "LOADCOMB" => Combination [] { need("loadCombID|id", "id", Id), NAME }
    "JOINT" => Joint [] {
        need("jointID|id", "id", Id), NAME, need("centre", "centre", Id), may("axisNode", "axisNode", Id), may("free", "free", Freedoms)
    }
    "CURVE" => Curve [] { need("curveID|id", "id", Id), NAME, may("x", "x", NUMBERS), may("y", "y", NUMBERS) }
    "MESH" => Mesh [] { need("file", "file", Text), NAME }
};

/// The attributes of an `INSTANCE` that move it.
pub(super) const MOTION: &[Attribute] = &[
    may("origin", "origin", VECTOR),
    may("axis", "axis", VECTOR),
    may("angle", "angle", Number),
    may("translate", "translate", VECTOR),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_attribute_leads_to_one_of_its_record() {
        for keyword in KEYWORDS {
            let own = keyword.attributes.iter().copied().flatten().map(|attribute| attribute.target);
            for target in own.chain(keyword.implied.iter().map(|implied| implied.0)) {
                assert!(keyword.kind.attribute(target).is_some(), "{} leads to {target}", keyword.name);
            }
        }
    }

    #[test]
    fn the_manual_names_every_keyword_and_attribute() {
        let Ok(manual) =
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/structure-yaml.md"))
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
