//! The log of a job: its mesh and groups, and its supports and loads as they reach the nodes.

use ferule_model::vector::add;
use ferule_model::{Freedom, Load, Model, NodeIndex, Support, Vector};
use std::collections::BTreeMap;
use std::io::{self, Write};

/// Writes the log. `spread` has, for each case, its loads as [`Load::Nodal`]s.
pub fn write(model: &Model, spread: &[Vec<Load>], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "MESH: {} nodes, {} elements", model.nodes.len(), model.element_count())?;
    for block in &model.blocks {
        writeln!(out, "{:>12} {} ({})", block.len(), block.shape, block.formulation.family.name())?;
    }
    writeln!(out, "\nGROUPS\n{:>12}{:>12}{:>12}  name", "nodes", "elements", "sides")?;
    for group in &model.groups {
        let name = group.label.to_string().replace(char::is_control, " ");
        writeln!(
            out,
            "{:>12}{:>12}{:>12}  {name}",
            group.nodes.len(),
            group.elements.len(),
            group.sides.len()
        )?;
    }
    write_supports(model, "SUPPORTS", &model.supports, out)?;
    for (case, loads) in model.cases.iter().zip(spread) {
        let name = case.label.to_string().replace(char::is_control, " ");
        write_supports(model, &format!("SUPPORTS OF CASE {name}"), &case.supports, out)?;
        write_loads(model, &format!("LOADS OF CASE {name}"), loads, out)?;
    }
    writeln!(out, "\nNODES\n{:>12}{:>16}{:>16}{:>16}", "node", "x", "y", "z")?;
    for (row, xyz) in model.nodes.xyz.iter().enumerate() {
        write_row(&model.node_name(NodeIndex::new(row)), xyz, out)?;
    }
    writeln!(out, "\nELEMENTS\n{:>12}  {:<10} nodes", "element", "shape")?;
    for element in model.elements() {
        write!(out, "{:>12}  {:<10}", model.element_name(element), element.block.shape)?;
        element.nodes().iter().try_for_each(|&node| write!(out, " {}", model.node_name(node)))?;
        writeln!(out)?;
    }
    Ok(())
}

fn write_row(name: &str, values: &[f64], out: &mut impl Write) -> io::Result<()> {
    write!(out, "{name:>12}")?;
    values.iter().try_for_each(|value| write!(out, "{:>16.7e}", value + 0.0))?;
    writeln!(out)
}

fn write_supports(
    model: &Model,
    heading: &str,
    supports: &[Support],
    out: &mut impl Write,
) -> io::Result<()> {
    let mut held = BTreeMap::<NodeIndex, BTreeMap<Freedom, f64>>::new();
    for (support, &node) in
        supports.iter().flat_map(|support| support.nodes.iter().map(move |node| (support, node)))
    {
        held.entry(node).or_default().extend(support.freedoms.iter().map(|freedom| (freedom, support.value)));
    }
    if !held.is_empty() {
        writeln!(out, "\n{heading}\n{:>12}  held", "node")?;
    }
    for (node, freedoms) in held {
        let each = freedoms.iter().map(|(freedom, &value)| {
            if value == 0.0 { freedom.to_string() } else { format!("{freedom}={value:e}") }
        });
        writeln!(out, "{:>12}  {}", model.node_name(node), each.collect::<Vec<_>>().join(" "))?;
    }
    Ok(())
}

fn write_loads(model: &Model, heading: &str, loads: &[Load], out: &mut impl Write) -> io::Result<()> {
    let mut sums = BTreeMap::<NodeIndex, [Vector; 2]>::new();
    for load in loads {
        let Load::Nodal { nodes, force, moment } = load else { continue };
        for &node in nodes {
            let sum = sums.entry(node).or_default();
            *sum = [add(sum[0], *force), add(sum[1], *moment)];
        }
    }
    let width = if sums.values().any(|[_, moment]| *moment != [0.0; 3]) { 6 } else { 3 };
    let columns: String =
        ["fx", "fy", "fz", "mx", "my", "mz"][..width].iter().map(|name| format!("{name:>16}")).collect();
    writeln!(out, "\n{heading}\n{:>12}{columns}", "node")?;
    for (&node, sum) in &sums {
        write_row(&model.node_name(node), &sum.as_flattened()[..width], out)?;
    }
    write_row("total", &sums.values().fold([0.0; 3], |total, [force, _]| add(total, *force)), out)
}
