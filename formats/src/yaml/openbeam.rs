//! OpenBeam's plane frames.

use super::fields::{Fields, Given, Holds};
use super::script::{Script, Step};
use super::tree::Node;
use ferule_engine::{Attr, Diagnostic, Dimension, Kind, Position, Record, Severity, Value, suggestion};
use ferule_model::{Freedom, Freedoms};
use std::collections::{BTreeMap, HashMap, HashSet};

/// OpenBeam fixes the strain per degree.
const EXPANSION: f64 = 12e-6;
/// Euler-Bernoulli beams in a plane do not use it, but a material has one.
const POISSON: f64 = 0.3;

pub(super) const FREEDOMS: &[&str] = &["DX", "DY", "DZ", "RX", "RY", "RZ"];
pub(super) const CONSTRAINTS: &[&str] = &[
    "DX",
    "DY",
    "DZ",
    "RX",
    "RY",
    "RZ",
    "DXDYDZ",
    "RXRYRZ",
    "DXDY",
    "DXDZ",
    "DYDZ",
    "DXDYRZ",
    "DXRZ",
    "DYRZ",
    "DXDYRXRZ",
    "ALL",
    "DXDYDZRXRYRZ",
];
/// What an element or a named section may give.
const PROPERTIES: [&str; 12] =
    ["E", "A", "Iz", "Iy", "J", "G", "K", "Kx", "Ky", "KRz", "profile", "material"];

type Properties = [Given; PROPERTIES.len()];

#[derive(Clone, Copy)]
enum Member {
    Rod,
    /// With the freedoms released at each end, as digits.
    Beam([i64; 2]),
    /// With the property that gives the rate along x, along y and about z.
    Spring([Option<&'static str>; 3]),
}

pub(super) const TYPES: &[&str] = &[
    "BEAM2D_RR",
    "BEAM2D_AA",
    "BEAM2D_AR",
    "BEAM2D_RA",
    "BEAM2D_RD",
    "SPRING_1D",
    "SPRING_XY",
    "SPRING_TORSION",
    "SPRING_DXDYRZ",
];
pub(super) const LOADS: &[&str] = &["TEMPERATURE", "DISTRIB_UNIFORM", "TRIANGULAR", "CONCENTRATED"];
const MEMBERS: [Member; TYPES.len()] = [
    Member::Beam([0, 0]),
    Member::Rod,
    Member::Beam([6, 0]),
    Member::Beam([0, 6]),
    Member::Beam([0, 2]),
    Member::Spring([Some("K"), None, None]),
    Member::Spring([Some("Kx"), Some("Ky"), None]),
    Member::Spring([None, None, Some("K")]),
    Member::Spring([Some("Kx"), Some("Ky"), Some("KRz")]),
];

impl Member {
    fn needs(self) -> Vec<&'static str> {
        match self {
            Self::Rod => vec!["E", "A"],
            Self::Beam(_) => vec!["E", "A", "Iz"],
            Self::Spring(rates) => rates.into_iter().flatten().collect(),
        }
    }

    /// The freedoms of the node at one end that the member stiffens.
    fn uses(self, end: usize) -> Freedoms {
        let (moves, turns) = match self {
            Self::Rod => (true, false),
            Self::Beam(releases) => (true, releases[end] != 6),
            Self::Spring([along, _, about]) => (along.is_some(), about.is_some()),
        };
        let freedoms = [(Freedom::X, moves), (Freedom::Y, moves), (Freedom::RotationZ, turns)];
        freedoms.into_iter().filter(|&(_, is_used)| is_used).map(|(freedom, _)| freedom).collect()
    }
}

#[derive(Default)]
struct Reader {
    sections: BTreeMap<String, (Position, Properties)>,
    /// The named sections that are in the draft.
    added: HashSet<String>,
    /// The freedoms that elements use at each node.
    used: HashMap<i64, Freedoms>,
    /// Whether some element is at fault or has a formula for a node, so that `used` is not whole.
    is_use_unknown: bool,
    frames: usize,
}

pub(super) fn read(document: &mut Fields<'_, '_>) {
    type Item = fn(&mut Reader, &mut Fields<'_, '_>, usize);
    let lists: [(&str, &str, Severity, Item); 6] = [
        ("beam_sections", "a section", Severity::Analysis, Reader::section),
        ("nodes", "a node", Severity::Mesh, Reader::node),
        ("elements", "an element", Severity::Mesh, Reader::element),
        ("constraints", "a constraint", Severity::Analysis, Reader::constraint),
        ("node_loads", "a node load", Severity::Analysis, Reader::node_load),
        ("element_loads", "an element load", Severity::Analysis, Reader::element_load),
    ];
    let mut reader = Reader::default();
    for (key, owner, severity, read) in lists {
        let items: &[Node<'_>] = document.list(key);
        for (row, item) in items.iter().enumerate() {
            if let Some(mut fields) = Fields::new(document.script, owner, item, severity) {
                read(&mut reader, &mut fields, row);
                fields.finish();
            }
        }
    }
}

fn property<'a>(properties: &'a Properties, name: &str) -> &'a Given {
    &properties[PROPERTIES.iter().position(|known| *known == name).expect("a listed property")]
}

fn read_properties(fields: &mut Fields<'_, '_>) -> Properties {
    PROPERTIES.map(|key| {
        fields.optional(key, if listed_as(key) == Some(key) { Holds::Reference } else { Holds::Number })
    })
}

/// The key whose entry in the catalogue gives a property.
fn listed_as(property: &str) -> Option<&'static str> {
    match property {
        "A" | "Iz" | "Iy" | "J" | "profile" => Some("profile"),
        "E" | "G" | "material" => Some("material"),
        _ => None,
    }
}

impl Reader {
    fn section(&mut self, fields: &mut Fields<'_, '_>, _: usize) {
        let name = fields.required("name", Holds::Text);
        let properties = read_properties(fields);
        if name.exists()
            && let Some((first, _)) =
                self.sections.insert(name.value.to_string(), (name.position, properties))
        {
            let fault = Diagnostic::new(
                Severity::Analysis,
                name.position,
                format!("section {} is defined twice", name.value),
            );
            fields.script.report(fault.related("first", first));
        }
    }

    fn node(&mut self, fields: &mut Fields<'_, '_>, _: usize) {
        let mut node = Record::new(Kind::Node, fields.position);
        fields.required("id", Holds::Id).put(&mut node, Attr::Id);
        let coordinates = fields.required("coords", Holds::Some(&Holds::Number));
        if coordinates.exists()
            && !matches!(coordinates.value, Value::Formula(_))
            && !(2..=3).contains(&coordinates.value.items().len())
        {
            fields.fault(coordinates.position, "coords must be a list of 2 or 3 values".into());
        } else {
            coordinates.put(&mut node, Attr::Xyz);
        }
        fields.optional("label", Holds::Text).put(&mut node, Attr::Name);
        let angles = ["rot_x", "rot_y", "rot_z"].map(|key| fields.optional(key, Holds::Number));
        if angles.iter().any(|angle| angle.value.is_true()) {
            self.frames += 1;
            node.set(Attr::Axes, self.frames.into(), fields.position);
            let frame = turned_frame(fields, &angles).with(Attr::Id, self.frames);
            fields.script.add(frame);
        }
        if node.has(Attr::Id) {
            fields.script.add(node);
        }
    }

    fn element(&mut self, fields: &mut Fields<'_, '_>, row: usize) {
        let kind = fields.required("type", Holds::Word(TYPES));
        let nodes = fields.required("nodes", Holds::Exactly(2, &Holds::Id));
        let named = fields.optional("section", Holds::Text);
        let own = read_properties(fields);
        let member = TYPES.iter().position(|&name| Some(name) == kind.value.text()).map(|row| MEMBERS[row]);
        for end in 0..2 {
            match (member, nodes.value.items().get(end).and_then(Value::integer)) {
                (Some(member), Some(node)) => {
                    let used = self.used.entry(node).or_default();
                    *used = *used | member.uses(end);
                }
                _ => self.is_use_unknown = true,
            }
        }
        let mut element =
            Record::new(Kind::Element, fields.position).with(Attr::Id, row).with(Attr::Shape, "line2");
        if let Some(member) = member {
            self.give_properties(fields, &mut element, member, named, own, row);
        }
        match member {
            // A profile's height lies along local z, so it is turned to stand in the plane.
            Some(Member::Beam(releases)) if element.has(Attr::YAxis) => {
                let turned = releases.map(|freedom| [0, 0, 3, 0, 0, 0, 5_i64][freedom as usize]);
                element = element.with(Attr::Family, "plane_beam").with(Attr::Releases, turned)
            }
            Some(Member::Beam(releases)) => {
                element = element.with(Attr::Family, "plane_beam").with(Attr::Releases, releases)
            }
            Some(Member::Spring(_)) => {
                element = element.with(Attr::Family, "spring").with(Attr::ZAxis, [0.0, 0.0, 1.0])
            }
            _ => element = element.with(Attr::Family, "plane_truss"),
        }
        if nodes.exists() && !nodes.value.items().iter().any(Value::is_blank) {
            nodes.put(&mut element, Attr::Nodes);
            fields.script.add(element);
        }
    }

    /// Gives an element the named section, or one of its own where it overrides that or is a spring.
    fn give_properties(
        &mut self,
        fields: &mut Fields<'_, '_>,
        element: &mut Record,
        member: Member,
        named: Given,
        mut own: Properties,
        row: usize,
    ) {
        let name = named.value.to_string();
        let is_shared =
            named.exists() && !own.iter().any(Given::exists) && !matches!(member, Member::Spring(_));
        if named.exists() {
            let Some((_, shared)) = self.sections.get(&name) else {
                let cause = format!(
                    "element {row} uses section {name}, which is not defined{}",
                    suggestion(&name, self.sections.keys())
                );
                return fields.script.report(Diagnostic::new(Severity::Analysis, named.position, cause));
            };
            own.iter_mut()
                .zip(shared)
                .filter(|(own, _)| !own.exists())
                .for_each(|(own, shared)| *own = shared.clone());
        }
        let is_listed = |key: &str| listed_as(key).is_some_and(|entry| property(&own, entry).exists());
        if let Some(key) =
            ["A", "Iz", "Iy", "J"].into_iter().find(|key| is_listed(key) && property(&own, key).exists())
        {
            let cause = format!("element {row} has both a profile and {key}: give one");
            return fields.script.report(Diagnostic::new(
                Severity::Analysis,
                property(&own, key).position,
                cause,
            ));
        } else if is_listed("profile") && matches!(member, Member::Beam(_)) {
            element.set(Attr::YAxis, [0.0, 0.0, -1.0].into(), fields.position);
        }
        let lacking: Vec<_> = member
            .needs()
            .into_iter()
            .filter(|key| !property(&own, key).exists() && !is_listed(key))
            .collect();
        if !lacking.is_empty() {
            let cause = format!("element {row} needs {}, on itself or in its section", lacking.join(", "));
            return fields.script.report(Diagnostic::new(Severity::Analysis, fields.position, cause));
        }
        let key = if is_shared { named.value } else { (row + 1).into() };
        element.set(Attr::Section, key.clone(), fields.position);
        if !matches!(member, Member::Spring(_)) {
            element.set(Attr::Material, key.clone(), fields.position);
        }
        if !is_shared || self.added.insert(name) {
            add_properties(fields.script, key, member, &own);
        }
    }

    fn constraint(&mut self, fields: &mut Fields<'_, '_>, _: usize) {
        let node = fields.required("node", Holds::Id);
        let dof = fields.required("dof", Holds::Word(CONSTRAINTS));
        let value = fields.optional("value", Holds::Number);
        let Some(name) = dof.value.text().filter(|_| node.exists()) else { return };
        let held = || {
            Freedom::ALL
                .into_iter()
                .filter(|freedom| name == "ALL" || name.contains(FREEDOMS[freedom.index()]))
        };
        if let Some(used) =
            node.value.integer().and_then(|node| self.used.get(&node)).filter(|_| !self.is_use_unknown)
        {
            let idle: Vec<_> = held()
                .filter(|&freedom| !used.contains(freedom))
                .map(|freedom| FREEDOMS[freedom.index()])
                .collect();
            if !idle.is_empty() {
                fields.warn(
                    dof.position,
                    format!(
                        "no element uses {} of node {}, so holding it changes nothing",
                        idle.join(", "),
                        node.value
                    ),
                );
            }
        }
        let mut support = Record::new(Kind::Support, fields.position);
        support.set(Attr::Freedoms, held().map(|freedom| freedom.index() + 1).collect(), dof.position);
        node.put(&mut support, Attr::Nodes);
        value.put(&mut support, Attr::Value);
        fields.script.add(support);
    }

    fn node_load(&mut self, fields: &mut Fields<'_, '_>, _: usize) {
        let mut force = Record::new(Kind::Force, fields.position).with(Attr::Set, 1_i64);
        fields.required("node", Holds::Id).put(&mut force, Attr::Nodes);
        let dof = fields.required("dof", Holds::Word(FREEDOMS));
        dof.with(FREEDOMS.iter().position(|&name| Some(name) == dof.value.text()).map(|row| row + 1))
            .put(&mut force, Attr::Freedom);
        fields.required("value", Holds::Number).put(&mut force, Attr::Value);
        if force.has(Attr::Nodes) && force.has(Attr::Freedom) {
            fields.script.add(force);
        }
    }

    fn element_load(&mut self, fields: &mut Fields<'_, '_>, _: usize) {
        let element = fields.required("element", Holds::Id);
        let kind = fields.required("type", Holds::Word(LOADS));
        let position = fields.position;
        let (mut load, intensities) = match kind.value.text() {
            Some("TEMPERATURE") => (Record::new(Kind::Heating, position), &[][..]),
            Some("DISTRIB_UNIFORM") => (Record::new(Kind::LineLoad, position), &[("q", Attr::Force)][..]),
            Some("TRIANGULAR") => (
                Record::new(Kind::LineLoad, position),
                &[("q_ini", Attr::Force), ("q_end", Attr::EndForce)][..],
            ),
            Some(_) => (
                Record::new(Kind::PointLoad, position).with(Attr::Distances, true),
                &[("p", Attr::Force)][..],
            ),
            None => return fields.take_the_rest(),
        };
        if load.kind() == Kind::Heating {
            fields.required("deltaT", Holds::Number).put(&mut load, Attr::Value);
        } else {
            let direction = direction(fields);
            for &(key, attribute) in intensities {
                let intensity = fields.required(key, Holds::Number);
                let vector: Value =
                    direction.iter().map(|share| fields.compute("$1*$2", &[&intensity, share])).collect();
                intensity.with(vector).put(&mut load, attribute);
            }
        }
        if load.kind() == Kind::PointLoad {
            fields.required("dist", Holds::Number).put(&mut load, Attr::At);
        }
        if element.exists() {
            element.put(&mut load, Attr::Elements);
            fields.script.add(load.with(Attr::Set, 1_i64));
        }
    }
}

/// A load's direction, in global axes.
fn direction(fields: &mut Fields<'_, '_>) -> [Given; 3] {
    let direction = [
        fields.required("DX", Holds::Number),
        fields.required("DY", Holds::Number),
        fields.optional("DZ", Holds::Number),
    ];
    let squares = direction
        .iter()
        .map(|share| share.value.number().or((!share.exists()).then_some(0.0)).map(|x| x * x));
    if let Some(length) = squares.sum::<Option<f64>>().map(f64::sqrt)
        && (length - 1.0).abs() > 0.01
        && direction[..2].iter().all(Given::exists)
    {
        fields.warn(
            direction[0].position,
            format!("DX, DY and DZ should form a unit vector; its length of {length:.4} scales the load"),
        );
    }
    direction
}

/// The frame turned by yaw about Z, then pitch about the new y, then roll about the new x.
fn turned_frame(fields: &mut Fields<'_, '_>, angles: &[Given; 3]) -> Record {
    let [roll, pitch, yaw] =
        angles.each_ref().map(|angle| angle.with(fields.compute("radians($1)", &[angle])));
    let mut axis =
        |components: [&str; 3]| components.map(|component| fields.compute(component, &[&roll, &pitch, &yaw]));
    let x = axis(["cos($3)*cos($2)", "sin($3)*cos($2)", "-sin($2)"]);
    let y = axis([
        "cos($3)*sin($2)*sin($1) - sin($3)*cos($1)",
        "sin($3)*sin($2)*sin($1) + cos($3)*cos($1)",
        "cos($2)*sin($1)",
    ]);
    Record::new(Kind::Frame, fields.position).with(Attr::AxisVector, x).with(Attr::PlaneVector, y)
}

fn add_properties(script: &mut Script, key: Value, member: Member, properties: &Properties) {
    let given = |name: &str| property(properties, name).clone();
    let or_zero =
        |name: Option<&str>| name.map(given).filter(Given::exists).map_or(Value::Int(0), |given| given.value);
    let position = given(member.needs()[0]).position.max(given("material").position);
    let section = Record::new(Kind::Section, position).with(Attr::Id, key.clone());
    if let Member::Spring([x, y, z]) = member {
        return script.add(
            section
                .with(Attr::Type, "diagonal")
                .with(Attr::Stiffness, [x, y, None, None, None, z].map(or_zero)),
        );
    }
    let size = [Some("A"), Some("Iy"), Some("Iz"), None, Some("J")].map(or_zero);
    let section = section.with(Attr::Type, "beam").with(Attr::Shear, "rigid");
    match given("profile") {
        name if name.exists() => script.steps.push(Step::Listed(section, name)),
        _ => {
            script.add(section.with(Attr::Profile, "general").with_at(Attr::Size, size, given("A").position))
        }
    }
    let mut material = Record::new(Kind::Material, position).with(Attr::Id, key);
    for (key, attribute) in [("E", Attr::Young), ("G", Attr::Shear)] {
        given(key).put(&mut material, attribute);
    }
    match given("material") {
        name if name.exists() => script.steps.push(Step::Listed(material, name)),
        _ => {
            let per_degree = script.units.as_ref().map_or(1.0, |units| units.size(Dimension::TEMPERATURE));
            script.add(material.with(Attr::Poisson, POISSON).with(Attr::Expansion, EXPANSION * per_degree));
        }
    }
}
