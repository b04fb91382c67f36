//! How elements join, and where they seem meant to and do not.

use ferule_model::vector::{dot, norm, sub};
use ferule_model::{Coupling, Element, ElementIndex, Family, Model, NodeIndex};
use rayon::prelude::*;

/// What is odd in the way that a mesh hangs together.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Joints {
    /// Each node that stands where an earlier one does, with that one.
    pub coincident: Vec<[NodeIndex; 2]>,
    /// Each element that has the corners and the family of an earlier one, with that one.
    pub repeated: Vec<[ElementIndex; 2]>,
    /// Neighbouring shells of one part whose normals oppose.
    pub flipped: Vec<[ElementIndex; 2]>,
    /// The pieces that no element, coupling or tie joins, the largest first: an element of each, and how many it has.
    pub pieces: Vec<(ElementIndex, usize)>,
}

fn corner_nodes<'a>(element: Element<'a>) -> &'a [NodeIndex] {
    &element.nodes()[..element.block.shape.linear().node_count()]
}

fn coincident(model: &Model, reach: f64) -> Vec<[NodeIndex; 2]> {
    /// No mesh is likely to have many nodes in a plane across this.
    const SLANT: [f64; 3] = [0.412_310_562_6, 0.565_685_424_9, 0.714_142_842_9];
    let xyz = &model.nodes.xyz;
    let mut order: Vec<(f64, u32)> = xyz.iter().map(|&point| dot(point, SLANT)).zip(0..).collect();
    order.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let partner = |place: usize| {
        let (along, row) = order[place];
        let near = order[..place].iter().rev().take_while(|other| along - other.0 <= reach);
        let other = near
            .map(|other| other.1)
            .find(|&other| norm(sub(xyz[other as usize], xyz[row as usize])) <= reach)?;
        Some([row.max(other), row.min(other)].map(NodeIndex))
    };
    let mut pairs: Vec<_> = (0..order.len()).into_par_iter().filter_map(partner).collect();
    pairs.sort_unstable();
    pairs
}

fn repeated(model: &Model) -> Vec<[ElementIndex; 2]> {
    let key = |(element, row): (Element<'_>, u32)| {
        let (family, mut nodes) = (element.block.formulation.family, [u32::MAX; 8]);
        nodes.iter_mut().zip(corner_nodes(element)).for_each(|(place, node)| *place = node.0);
        nodes.sort_unstable();
        // Springs and masses add up by design.
        (!matches!(family, Family::Spring | Family::Mass | Family::Marker)).then_some((
            nodes,
            family as u8,
            row,
        ))
    };
    let mut keys: Vec<_> = model.elements().zip(0..).filter_map(key).collect();
    keys.par_sort_unstable();
    let same = keys.array_windows().filter(|[a, b]| (a.0, a.1) == (b.0, b.1));
    same.map(|[a, b]| [b.2, a.2].map(ElementIndex)).collect()
}

fn flipped(model: &Model) -> Vec<[ElementIndex; 2]> {
    let mut edges = Vec::new();
    let is_shell = |element: &Element<'_>| {
        element.block.shape.dimension() == 2 && element.block.formulation.family != Family::Marker
    };
    for (element, row) in model.elements().zip(0..).filter(|(element, _)| is_shell(element)) {
        for ends in
            element.block.shape.edges().iter().map(|ends| ends.map(|end| element.nodes()[usize::from(end)]))
        {
            edges.push((ends[0].min(ends[1]), ends[0].max(ends[1]), element.part(), ends[0] < ends[1], row));
        }
    }
    edges.par_sort_unstable();
    let shared = edges.chunk_by(|a, b| (a.0, a.1, a.2) == (b.0, b.1, b.2));
    let opposed = shared.filter_map(|users| {
        if let [a, b] = users { (a.3 == b.3).then_some([b.4, a.4].map(ElementIndex)) } else { None }
    });
    let mut pairs: Vec<_> = opposed.collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

fn pieces(model: &Model) -> Vec<(ElementIndex, usize)> {
    fn root(leaders: &mut [usize], mut node: usize) -> usize {
        while leaders[node] != node {
            leaders[node] = leaders[leaders[node]];
            node = leaders[node];
        }
        node
    }
    let mut leaders = Vec::from_iter(0..model.nodes.len());
    let mut join = |nodes: &mut dyn Iterator<Item = NodeIndex>| {
        let Some(first) = nodes.next().map(|first| root(&mut leaders, first.row())) else { return };
        for node in nodes {
            let own = root(&mut leaders, node.row());
            leaders[own] = first;
        }
    };
    let counts = |element: &Element<'_>| element.block.formulation.family != Family::Marker;
    model.elements().filter(counts).for_each(|element| join(&mut element.nodes().iter().copied()));
    for coupling in model.couplings.iter().chain(model.cases.iter().flat_map(|case| &case.couplings)) {
        match coupling {
            Coupling::Equation(terms) => join(&mut terms.iter().map(|term| term.node)),
            Coupling::Rigid { reference, nodes, .. } => join(&mut nodes.iter().copied().chain([*reference])),
            Coupling::Average { reference, sources, .. } => {
                join(&mut sources.iter().map(|source| source.node).chain([*reference]))
            }
            _ => {}
        }
    }
    for tie in &model.ties {
        let leading =
            tie.sides.iter().filter_map(|side| model.element(side.element)).map(|element| element.nodes()[0]);
        join(&mut tie.nodes.iter().copied().chain(leading));
    }
    let mut found = std::collections::BTreeMap::new();
    for (row, element) in model.elements().enumerate().filter(|(_, element)| counts(element)) {
        found.entry(root(&mut leaders, element.nodes()[0].row())).or_insert((ElementIndex::new(row), 0)).1 +=
            1;
    }
    let mut pieces = Vec::from_iter(found.into_values());
    pieces.sort_by_key(|&(first, count)| (std::cmp::Reverse(count), first));
    pieces
}

/// Nodes coincide if they are no further apart than `reach`.
pub fn joints(model: &Model, reach: f64) -> Joints {
    let ((coincident, repeated), (flipped, pieces)) =
        rayon::join(|| (coincident(model, reach), repeated(model)), || (flipped(model), pieces(model)));
    Joints { coincident, repeated, flipped, pieces }
}
