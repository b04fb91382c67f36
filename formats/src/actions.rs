//! The supports and loads of a case, in the terms in which they are drawn.

use crate::markup::rounded;
use ferule_model::vector::{add, combine, cross, norm, scale, sub, unit};
use ferule_model::{
    ElementIndex, ElementSide, Load, LoadAxes, Model, NodeIndex, Shape, Side, Support, Vector,
};
use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

/// A point of the mesh, as weights on nodes.
pub(crate) type Place = [(NodeIndex, f64); 3];

pub(crate) fn at_node(node: NodeIndex) -> Place {
    [(node, 1.0), (node, 0.0), (node, 0.0)]
}

/// The point at a share of the way from one node to another.
pub(crate) fn between([first, second]: [NodeIndex; 2], share: f64) -> Place {
    [(first, 1.0 - share), (second, share), (first, 0.0)]
}

pub(crate) fn position(model: &Model, place: Place) -> Vector {
    place.iter().fold([0.0; 3], |sum, &(node, weight)| add(sum, scale(model.nodes.xyz[node.row()], weight)))
}

/// A force and a moment at one place.
pub(crate) struct Concentrated {
    pub place: Place,
    pub force: Vector,
    pub moment: Vector,
}

/// Force and moment per length at both ends of a stretch of a member.
pub(crate) struct Spread {
    pub ends: [NodeIndex; 2],
    pub span: [f64; 2],
    pub force: [Vector; 2],
    pub moment: [Vector; 2],
}

/// The value of each held freedom, in its node's frame.
pub(crate) type Held = Rc<BTreeMap<NodeIndex, [Option<f64>; 6]>>;

/// What acts in one case or combination, in global axes. Loads at one place are summed.
#[derive(Default)]
pub(crate) struct Actions {
    pub held: Held,
    /// On nodes, by their row, and on members, by their row and the share of their length.
    pub concentrated: BTreeMap<(u32, Option<u64>), Concentrated>,
    pub spread: BTreeMap<(ElementIndex, [u64; 2]), Spread>,
    /// At the middle of each loaded side.
    pub tractions: BTreeMap<ElementSide, (Place, Vector)>,
    /// The directions of the forces that act throughout the body.
    pub fields: Vec<Vector>,
    /// In words, the loads that have no place.
    pub notes: Vec<String>,
}

/// The name of each case and combination, in the order of a solution, and no two alike. A model that lists none has one.
pub(crate) fn case_names(model: &Model) -> Vec<String> {
    let combinations = model.combinations.iter().map(|combination| &combination.label);
    let labels = Vec::from_iter(model.cases.iter().map(|case| &case.label).chain(combinations));
    let told_apart = |names: Vec<String>, prefix: &dyn Fn(usize) -> Option<String>| {
        let mut counts: HashMap<&str, usize> = HashMap::new();
        names.iter().for_each(|name| *counts.entry(name).or_default() += 1);
        let own = |(row, name): (usize, &String)| {
            prefix(row).filter(|_| counts[&**name] > 1).unwrap_or_default() + name
        };
        Vec::from_iter(names.iter().enumerate().map(own))
    };
    let by_id =
        |row: usize| labels[row].id.filter(|_| labels[row].name.is_some()).map(|id| format!("{id}: "));
    let names = told_apart(labels.iter().map(ToString::to_string).collect(), &by_id);
    let names = told_apart(names, &|row| Some(format!("({}) ", row + 1)));
    if names.is_empty() { vec!["1".into()] } else { names }
}

/// A supported node as tables and diagrams both call it: by its name, if it has one, and its id.
pub(crate) fn support_name(model: &Model, node: NodeIndex) -> String {
    let id = model.node_name(node);
    model.nodes.names.get(&node).map_or(id.clone(), |name| format!("{name} ({id})"))
}

impl Actions {
    /// The actions of the case in a row of [`case_names`].
    pub fn of(model: &Model, row: usize) -> Self {
        Self::sharing(model, row, &OnceCell::new())
    }

    /// The same for one of many. `common` keeps the supports of all cases, which most have alone.
    pub fn sharing(model: &Model, row: usize, common: &OnceCell<Held>) -> Self {
        let terms = match (model.cases.get(row), model.combinations.get(row.wrapping_sub(model.cases.len())))
        {
            (Some(case), _) => vec![(case, 1.0)],
            (_, Some(sum)) => {
                sum.terms.iter().map(|&(case, factor)| (&model.cases[case.row()], factor)).collect()
            }
            _ => Vec::new(),
        };
        let with = |mut all: Held, support: &Support| {
            for &node in &support.nodes {
                let held = Rc::make_mut(&mut all).entry(node).or_default();
                support.freedoms.iter().for_each(|freedom| held[freedom.index()] = Some(support.value));
            }
            all
        };
        let common = common.get_or_init(|| model.supports.iter().fold(Held::default(), with));
        let held = terms.iter().flat_map(|(case, _)| &case.supports).fold(common.clone(), with);
        let mut actions = Self { held, ..Self::default() };
        for (case, factor) in terms {
            case.loads.iter().for_each(|load| actions.add(model, load, factor));
        }
        actions
    }

    fn add(&mut self, model: &Model, load: &Load, factor: f64) {
        let members = |elements: &[ElementIndex], axes: LoadAxes| {
            let members = elements.iter().filter_map(|&index| {
                let element = model.element(index)?;
                let own = (axes == LoadAxes::Local).then(|| model.member_axes(element));
                let global = move |vector| scale(own.map_or(vector, |axes| combine(&axes, vector)), factor);
                Some((index, *element.nodes().first_chunk::<2>()?, global))
            });
            Vec::from_iter(members)
        };
        #[deny(clippy::wildcard_enum_match_arm)]
        match *load {
            Load::Nodal { ref nodes, force, moment } => {
                for &node in nodes {
                    self.concentrate(
                        (node.0, None),
                        at_node(node),
                        [force, moment].map(|v| scale(v, factor)),
                    );
                }
            }
            Load::Point { ref elements, axes, at, force, moment } => {
                for (index, ends, global) in members(elements, axes) {
                    self.concentrate(
                        (index.0, Some(at.to_bits())),
                        between(ends, at),
                        [force, moment].map(global),
                    );
                }
            }
            Load::Line { ref elements, axes, span, force, moment } => {
                for (index, ends, global) in members(elements, axes) {
                    self.distribute(
                        index,
                        Spread { ends, span, force: force.map(global), moment: moment.map(global) },
                    );
                }
            }
            Load::Surface { ref sides, direction, ref intensity } => {
                let intensity = Vec::from_iter(intensity.iter().map(|value| value * factor));
                sides.iter().for_each(|&side| _ = self.press(model, side, direction, &intensity));
            }
            Load::Gravity { acceleration, .. } => self.field("gravity", scale(acceleration, factor)),
            Load::Body { force, .. } => self.field("force per volume", scale(force, factor)),
            Load::Centrifugal { axis, speed_squared, .. } => {
                let speed = rounded((factor * speed_squared).abs().sqrt(), 4);
                self.note(format!("spin at {speed} rad per time about {}", spelled(axis)));
            }
            Load::Temperature(_) | Load::Heating { .. } => self.note("a change of temperature".into()),
            Load::InertiaRelief { .. } => self.note("inertia relief".into()),
            _ => self.note("a load that is not drawn".into()),
        }
    }

    fn concentrate(&mut self, key: (u32, Option<u64>), place: Place, [force, moment]: [Vector; 2]) {
        let sum =
            self.concentrated.entry(key).or_insert(Concentrated { place, force: [0.0; 3], moment: [0.0; 3] });
        (sum.force, sum.moment) = (add(sum.force, force), add(sum.moment, moment));
    }

    fn distribute(&mut self, element: ElementIndex, load: Spread) {
        let nothing = Spread { force: [[0.0; 3]; 2], moment: [[0.0; 3]; 2], ..load };
        let sum = self.spread.entry((element, load.span.map(f64::to_bits))).or_insert(nothing);
        for end in 0..2 {
            (sum.force[end], sum.moment[end]) =
                (add(sum.force[end], load.force[end]), add(sum.moment[end], load.moment[end]));
        }
    }

    fn press(
        &mut self,
        model: &Model,
        side: ElementSide,
        direction: Option<Vector>,
        intensity: &[f64],
    ) -> Option<()> {
        let element = model.element(side.element)?;
        let shape = element.block.shape;
        let nodes = |side| {
            Some(Vec::from_iter(shape.corners(side)?.iter().map(|&k| element.nodes()[usize::from(k)])))
        };
        let chord =
            |from: NodeIndex, to: NodeIndex| sub(model.nodes.xyz[to.row()], model.nodes.xyz[from.row()]);
        let normal =
            |face: &[NodeIndex]| cross(chord(face[0], face[2]), chord(face[1], face[face.len() - 1]));
        let corners = nodes(side.side)?;
        if shape.linear() == Shape::Line2 {
            let force = [scale(direction?, *intensity.first()?), scale(direction?, *intensity.last()?)];
            let ends = [corners[0], corners[1]];
            self.distribute(side.element, Spread { ends, span: [0.0, 1.0], force, moment: [[0.0; 3]; 2] });
            return Some(());
        }
        let (place, outward) = match corners[..] {
            [a, b] => (between([a, b], 0.5), cross(chord(a, b), normal(&nodes(Side::Face(0))?))),
            [a, b, c] => ([a, b, c].map(|node| (node, 1.0 / 3.0)), normal(&corners)),
            _ => (between([corners[0], corners[2]], 0.5), normal(&corners)),
        };
        let mean = intensity.iter().sum::<f64>() / intensity.len() as f64;
        let traction = scale(direction.or_else(|| Some(scale(unit(outward)?, -1.0)))?, mean);
        let sum = &mut self.tractions.entry(side).or_insert((place, [0.0; 3])).1;
        *sum = add(*sum, traction);
        Some(())
    }

    fn field(&mut self, name: &str, vector: Vector) {
        if norm(vector) > 0.0 {
            self.fields.push(vector);
            self.note(format!("{name} {}", spelled(vector)));
        }
    }

    /// A deck may give every element a load of its own, so only the first few are told.
    fn note(&mut self, text: String) {
        const MOST: usize = 4;
        match self.notes.len() {
            _ if self.notes.contains(&text) => {}
            ..MOST => self.notes.push(text),
            MOST => self.notes.push("more".into()),
            _ => {}
        }
    }
}

fn spelled(vector: Vector) -> String {
    format!("({})", vector.map(|x| rounded(x, 4)).join(", "))
}
