//! Finds the nodes that belong to a part by a constraint.

use ferule_model::{Coupling, Element, Model, NodeIndex};

/// The further nodes of the rigid bodies that some nodes make, and those that hang on them alone.
pub fn attached_nodes(model: &Model, is_own: impl Fn(NodeIndex) -> bool) -> Vec<NodeIndex> {
    let (mut all, mut is_meshed) = (Vec::new(), vec![false; model.nodes.len()]);
    let has_extent = |element: &Element<'_>| element.block.shape.dimension() > 0;
    model
        .elements()
        .filter(has_extent)
        .flat_map(|element| element.nodes())
        .for_each(|node| is_meshed[node.row()] = true);
    for coupling in model.couplings.iter().chain(model.cases.iter().flat_map(|case| &case.couplings)) {
        let joined: Vec<NodeIndex> = match coupling {
            Coupling::Rigid { reference, nodes, .. } => nodes.iter().copied().chain([*reference]).collect(),
            Coupling::Average { reference, sources, .. } => {
                sources.iter().map(|source| source.node).chain([*reference]).collect()
            }
            _ => continue,
        };
        let (inside, outside): (Vec<NodeIndex>, Vec<NodeIndex>) =
            joined.into_iter().partition(|&node| is_own(node));
        if !inside.is_empty() && outside.iter().all(|node| !is_meshed[node.row()]) {
            all.extend(outside);
        }
    }
    all
}
