//! Which nodes an edit moves.

use ferule::model::{Group, Label, Model, NodeIndex, PartIndex, Vector};
use ferule_engine::{attached_nodes, suggestion};
use std::collections::HashSet;

/// How many names a message lists.
const SHOWN: usize = 10;

/// Gives the nodes of `model` that `table` has their positions in it.
pub fn take_positions(model: &Model, table: &Model, xyz: &mut [Vector]) -> Result<(), String> {
    if table.nodes.is_empty() {
        return Err("it has no nodes".into());
    } else if table.nodes.id == model.nodes.id && table.instances.is_empty() && model.instances.is_empty() {
        xyz.copy_from_slice(&table.nodes.xyz);
        return Ok(());
    }
    // Instances are numbered from 1 as in `model`; one that it lacks matches nothing.
    let keys = |of: &Model| {
        let number = |name: &String| model.instances.iter().position(|own| own.eq_ignore_ascii_case(name));
        let numbers: Vec<usize> =
            of.instances.iter().map(|name| number(name).map_or(usize::MAX, |row| row + 1)).collect();
        let instance =
            |row: usize| of.nodes.instance.get(row).copied().flatten().map_or(0, |own| numbers[own.row()]);
        let mut keys: Vec<_> =
            of.nodes.id.iter().enumerate().map(|(row, id)| ((instance(row), *id), row)).collect();
        keys.sort_unstable();
        keys
    };
    let (own, given) = rayon::join(|| keys(model), || keys(table));
    let (mut own, mut strangers) = (own.into_iter().peekable(), Vec::new());
    for (key, row) in given {
        while own.next_if(|(other, _)| *other < key).is_some() {}
        match own.next_if(|(other, _)| *other == key) {
            Some((_, place)) => xyz[place] = table.nodes.xyz[row],
            None => strangers.push(NodeIndex::new(row)),
        }
    }
    let names: Vec<String> = strangers.iter().take(SHOWN).map(|&node| table.node_name(node)).collect();
    match strangers.len() {
        0 => Ok(()),
        count => Err(format!(
            "the deck lacks {count} of its nodes: {}{}",
            names.join(", "),
            if count > SHOWN { ", …" } else { "" }
        )),
    }
}

/// For each node, whether it is in any of these groups or parts.
pub fn nodes_of(model: &Model, names: &[String]) -> Result<Vec<bool>, String> {
    let mut is_chosen = vec![false; model.nodes.len()];
    for name in names {
        named_nodes(model, name)?.into_iter().for_each(|node| is_chosen[node.row()] = true);
    }
    Ok(is_chosen)
}

/// A name may start with `nodes:`, `elements:` or `part:` to tell apart things that share it.
fn named_nodes(model: &Model, given: &str) -> Result<Vec<NodeIndex>, String> {
    let kinds = ["nodes", "elements", "part"];
    let (wanted, name) =
        given.split_once(':').filter(|(kind, _)| kinds.contains(kind)).unwrap_or(("", given));
    let is_named = |label: &Label| {
        label.name.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(name))
            || label.id.is_some_and(|id| id.to_string() == name)
    };
    let groups = model.groups.iter().filter(|group| is_named(&group.label));
    let groups = groups.map(|group| (kinds[usize::from(group.nodes.is_empty())], group_nodes(model, group)));
    let parts = (0..model.parts.len()).filter(|&row| is_named(&model.parts[row].label)).map(|row| {
        let elements = model.elements().filter(|element| element.part() == Some(PartIndex::new(row)));
        let own: HashSet<NodeIndex> = elements.flat_map(|element| element.nodes()).copied().collect();
        (kinds[2], [attached_nodes(model, |node| own.contains(&node)), Vec::from_iter(own)].concat())
    });
    let mut found: Vec<(&str, Vec<NodeIndex>)> =
        groups.chain(parts).filter(|(kind, _)| wanted.is_empty() || *kind == wanted).collect();
    for (_, nodes) in &mut found {
        nodes.sort_unstable();
        nodes.dedup();
    }
    if found.iter().any(|(_, nodes)| *nodes != found[0].1) {
        let choices: Vec<String> =
            found.iter().map(|(kind, nodes)| format!("{kind}:{name} ({} nodes)", nodes.len())).collect();
        return Err(format!("\"{given}\" could mean {}; name one of them", choices.join(" or ")));
    }
    found.pop().map(|(_, nodes)| nodes).ok_or_else(|| {
        let labels =
            model.groups.iter().map(|group| &group.label).chain(model.parts.iter().map(|part| &part.label));
        let known: Vec<String> = labels.map(Label::to_string).collect();
        format!(
            "the deck has no group or part \"{given}\" (`ferule info` lists its groups){}",
            suggestion(name, known)
        )
    })
}

fn group_nodes(model: &Model, group: &Group) -> Vec<NodeIndex> {
    let mut nodes = group.nodes.clone();
    nodes.extend(
        group.elements.iter().filter_map(|&index| model.element(index)).flat_map(|element| element.nodes()),
    );
    for (element, side) in group.sides.iter().filter_map(|at| Some((model.element(at.element)?, at.side))) {
        let places = element.block.shape.side(side).into_iter().flat_map(|(_, places)| places);
        nodes.extend(places.map(|place| element.nodes()[usize::from(place)]));
    }
    nodes
}
