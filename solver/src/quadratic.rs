//! Raising a linear mesh to second order.

use ferule_model::vector::{add, scale};
use ferule_model::{
    Block, Coupling, Family, Freedom, Freedoms, Load, Model, NodeId, NodeIndex, NodeTemperature, Shape,
    Support, Term,
};
use std::collections::{BTreeMap, HashMap, HashSet};

/// Gives every linear solid, plane, shell and membrane element a node in the middle of each edge.
///
/// The new nodes follow the old ones, with ids above theirs, and edges stay straight. A new node
/// takes the supports, couplings and groups that both ends of its edge have, and the mean of their
/// temperatures and prescribed displacements. Nodal loads stay where they are. Beams and trusses,
/// which are exact already, keep their two nodes.
pub fn make_quadratic(model: &mut Model) {
    let mut middles = Middles::new(model);
    let mut blocks = std::mem::take(&mut model.blocks);
    // Markers come last, since they may only use nodes that an element with stiffness has.
    for is_marker in [false, true] {
        for block in
            blocks.iter_mut().filter(|block| (block.formulation.family == Family::Marker) == is_marker)
        {
            middles.raise(block, model);
        }
    }
    model.blocks = blocks;

    let mut groups = std::mem::take(&mut model.groups);
    groups.iter_mut().for_each(|group| middles.extend(&mut group.nodes));
    model.groups = groups;
    let mut cases = std::mem::take(&mut model.cases);
    for case in &mut cases {
        let (supports, mut ties) = middles.supports(model, &[&model.supports, &case.supports]);
        case.supports.extend(supports);
        ties.extend(middles.couplings(model, &mut case.couplings));
        case.couplings.extend(ties);
        let given = case
            .loads
            .iter()
            .filter_map(|load| if let Load::Temperature(given) = load { Some(given) } else { None });
        let means = middles.temperatures(given, &model.initial_temperatures);
        case.loads.extend(means.into_iter().map(Load::Temperature));
    }
    model.cases = cases;
    let (supports, mut ties) = middles.supports(model, &[&model.supports]);
    model.supports.extend(supports);
    let mut couplings = std::mem::take(&mut model.couplings);
    ties.extend(middles.couplings(model, &mut couplings));
    model.couplings = [couplings, ties].concat();
    let means = middles.temperatures(model.initial_temperatures.iter(), &[]);
    model.initial_temperatures.extend(means);
}

fn quadratic(block: &Block) -> Option<Shape> {
    use Family::*;
    let raised = [
        Shape::Line3,
        Shape::Tri6,
        Shape::Quad8,
        Shape::Tet10,
        Shape::Pyramid13,
        Shape::Wedge15,
        Shape::Hex20,
    ];
    let gains = matches!(
        block.formulation.family,
        Marker | Solid | PlaneStress | PlaneStrain | Axisymmetric | Shell | Membrane
    );
    raised.into_iter().find(|shape| gains && shape.linear() == block.shape)
}

fn sorted(nodes: &[NodeIndex], edge: [u8; 2]) -> [NodeIndex; 2] {
    let [a, b] = edge.map(|corner| nodes[usize::from(corner)]);
    [a.min(b), a.max(b)]
}

/// The middle nodes of edges.
struct Middles {
    all: HashMap<[NodeIndex; 2], NodeIndex>,
    /// For the lower end of each edge that got a new node, the other end and that node.
    added: BTreeMap<NodeIndex, Vec<(NodeIndex, NodeIndex)>>,
    next_id: u64,
}

impl Middles {
    fn new(model: &Model) -> Self {
        let mut all = HashMap::new();
        for element in model.elements() {
            let (shape, nodes) = (element.block.shape, element.nodes());
            let middles = &nodes[shape.linear().node_count()..];
            all.extend(
                shape.edges().iter().zip(middles).map(|(&edge, &middle)| (sorted(nodes, edge), middle)),
            );
        }
        Self {
            all,
            added: BTreeMap::new(),
            next_id: model.nodes.id.iter().map(|id| id.0.saturating_add(1)).max().unwrap_or(1),
        }
    }

    fn raise(&mut self, block: &mut Block, model: &mut Model) {
        let Some(shape) = quadratic(block) else { return };
        let elements = || block.nodes.chunks(block.shape.node_count());
        let is_known = |nodes| shape.edges().iter().all(|&edge| self.all.contains_key(&sorted(nodes, edge)));
        if block.formulation.family == Family::Marker && !elements().all(is_known) {
            return;
        }
        let mut raised = Vec::with_capacity(block.len() * shape.node_count());
        for nodes in elements() {
            raised.extend_from_slice(nodes);
            raised.extend(shape.edges().iter().map(|&edge| self.middle(sorted(nodes, edge), model)));
        }
        (block.shape, block.nodes) = (shape, raised);
        block.formulation.integration = Default::default();
    }

    fn middle(&mut self, [a, b]: [NodeIndex; 2], model: &mut Model) -> NodeIndex {
        *self.all.entry([a, b]).or_insert_with(|| {
            let nodes = &mut model.nodes;
            let node =
                nodes.push(NodeId(self.next_id), scale(add(nodes.xyz[a.row()], nodes.xyz[b.row()]), 0.5));
            self.next_id = self.next_id.saturating_add(1);
            if let Some(&instance) = nodes.instance.get(a.row()) {
                nodes.instance[node.row()] = instance;
            }
            if let Some(&frame) = nodes.frames.get(&a).filter(|&frame| nodes.frames.get(&b) == Some(frame)) {
                nodes.frames.insert(node, frame);
            }
            self.added.entry(a).or_default().push((b, node));
            node
        })
    }

    /// Each new node both of whose ends have a value, with the ends and their values.
    fn between<'a, T: Copy>(
        &'a self,
        values: &'a BTreeMap<NodeIndex, T>,
    ) -> impl Iterator<Item = (NodeIndex, [(NodeIndex, T); 2])> {
        values.iter().flat_map(move |(&a, &first)| {
            let edges = self.added.get(&a).into_iter().flatten();
            edges.filter_map(move |&(b, middle)| Some((middle, [(a, first), (b, *values.get(&b)?)])))
        })
    }

    fn extend(&self, nodes: &mut Vec<NodeIndex>) {
        let members = nodes.iter().map(|&node| (node, ())).collect();
        nodes.extend(self.between(&members).map(|(middle, _)| middle));
    }

    /// The supports of the new nodes, and ties for those whose ends are held in different frames.
    fn supports(&self, model: &Model, lists: &[&[Support]]) -> (Vec<Support>, Vec<Coupling>) {
        let mut held: BTreeMap<NodeIndex, [Option<f64>; 6]> = BTreeMap::new();
        for support in lists.iter().copied().flatten() {
            for &node in &support.nodes {
                support
                    .freedoms
                    .iter()
                    .for_each(|freedom| held.entry(node).or_default()[freedom.index()] = Some(support.value));
            }
        }
        let (mut supports, mut ties) = (Vec::new(), Vec::new());
        for (middle, [(a, first), (b, second)]) in self.between(&held) {
            if model.nodes.frames.get(&a) != model.nodes.frames.get(&b) {
                ties.extend(keep_straight(model, middle, [a, b], Freedoms::TRANSLATIONS));
                continue;
            }
            let mean = |freedom: Freedom| {
                Some((freedom, (first[freedom.index()]? + second[freedom.index()]?) / 2.0))
            };
            let means = Freedom::ALL.into_iter().filter_map(mean);
            supports.extend(means.map(|(freedom, value)| Support {
                nodes: vec![middle],
                freedoms: freedom.into(),
                value,
            }));
        }
        (supports, ties)
    }

    /// Adds new nodes to rigid links, and returns ties for those between nodes of equations.
    fn couplings(&self, model: &Model, couplings: &mut [Coupling]) -> Vec<Coupling> {
        let mut tied: BTreeMap<NodeIndex, Freedoms> = BTreeMap::new();
        for coupling in couplings {
            match coupling {
                Coupling::Rigid { nodes, .. } => self.extend(nodes),
                Coupling::Equation(terms) => terms.iter().for_each(|term| {
                    let freedoms = tied.entry(term.node).or_default();
                    *freedoms = *freedoms | term.freedom.into();
                }),
                _ => {}
            }
        }
        let tie = |(middle, [(a, first), (b, second)]): (NodeIndex, [(NodeIndex, Freedoms); 2])| {
            keep_straight(
                model,
                middle,
                [a, b],
                first.iter().filter(|&freedom| second.contains(freedom)).collect(),
            )
        };
        self.between(&tied).flat_map(tie).collect()
    }

    /// The temperatures of the new nodes that have a `given` one at either end.
    fn temperatures<'a>(
        &self,
        given: impl Iterator<Item = &'a NodeTemperature>,
        initial: &[NodeTemperature],
    ) -> Vec<NodeTemperature> {
        let each =
            |list: &NodeTemperature| list.nodes.iter().map(|&node| (node, list.value)).collect::<Vec<_>>();
        let given: Vec<(NodeIndex, f64)> = given.flat_map(each).collect();
        let is_given: HashSet<NodeIndex> = given.iter().map(|entry| entry.0).collect();
        let mut values: BTreeMap<NodeIndex, f64> = initial.iter().flat_map(each).collect();
        values.extend(given);
        let means =
            self.between(&values).filter(|(_, ends)| ends.iter().any(|end| is_given.contains(&end.0)));
        means
            .map(|(middle, [a, b])| NodeTemperature { nodes: vec![middle], value: (a.1 + b.1) / 2.0 })
            .collect()
    }
}

/// Equations that make some freedoms of a middle node the mean of its ends' motion.
fn keep_straight(
    model: &Model,
    middle: NodeIndex,
    ends: [NodeIndex; 2],
    freedoms: Freedoms,
) -> Vec<Coupling> {
    let axes = |node| model.node_axes(node).unwrap_or(crate::element::GLOBAL_AXES);
    let equation = |freedom: Freedom| {
        let (axis, first) = (axes(middle)[freedom.index() % 3], freedom.index() / 3 * 3);
        let mut terms = vec![Term { node: middle, freedom, factor: -1.0 }];
        for node in ends {
            let term = |k: usize| Term {
                node,
                freedom: Freedom::ALL[first + k],
                factor: ferule_model::vector::dot(axis, axes(node)[k]) / 2.0,
            };
            terms.extend((0..3).map(term).filter(|term| term.factor != 0.0));
        }
        Coupling::Equation(terms)
    };
    freedoms.iter().map(equation).collect()
}
