//! `ferule solve --explain`: the direct stiffness method, step by step.

use ferule::model::{Freedom, NodeIndex};
use ferule::solver::{self, ElementMatrices, Equations};
use ferule::{Error, Model, Outputs};
use ferule_formats::{csv, rounded};
use std::io::{self, Write};
use std::path::PathBuf;

/// The most equations and elements that are printed.
const MOST_EQUATIONS: usize = 30;
const MOST_ELEMENTS: usize = 60;

type Unknown = Option<(NodeIndex, Freedom)>;

/// Returns the working as text. That of a large model goes to files, whose paths `path` gives
/// for their extensions.
pub fn explain(
    model: &Model,
    outputs: &mut Outputs,
    path: &mut impl FnMut(&str) -> PathBuf,
) -> Result<String, Error> {
    let refused = |error: solver::Error| Error::Refused(error.to_string());
    let systems = solver::equations(model).map_err(refused)?;
    let is_small = systems.iter().all(|system| system.unknowns.len() <= MOST_EQUATIONS);
    if is_small && model.element_count() <= MOST_ELEMENTS {
        let elements = solver::element_matrices(model).map_err(refused)?;
        return Ok(systems.iter().map(|system| working(model, system, &elements)).collect());
    }
    for (number, system) in (1..).zip(&systems) {
        let mut path =
            |name: &str| path(&if systems.len() > 1 { format!("{number}.{name}") } else { name.to_owned() });
        outputs.write(path("K.mtx"), |out| stiffness_market(system, out))?;
        outputs.write(path("f.mtx"), |out| vectors_market(system, |case| &case.loads, out))?;
        outputs.write(path("u.mtx"), |out| vectors_market(system, |case| &case.displacements, out))?;
        outputs.write(path("numbering.csv"), |out| numbering(model, system, out))?;
    }
    Ok(format!(
        "With more than {MOST_EQUATIONS} equations or {MOST_ELEMENTS} elements, the working is not printed: K, f and u are \
         written as\nMatrix Market files, with the node and freedom of each equation beside them.\n\n"
    ))
}

fn name(model: &Model, unknown: Unknown) -> String {
    unknown.map_or("stretch".into(), |(node, freedom)| format!("{} {freedom}", model.node_name(node)))
}

/// Right-aligned columns under their heads, each row behind its own.
fn grid(title: &str, heads: &[String], rows: impl Iterator<Item = (String, Vec<String>)>) -> String {
    let lines: Vec<Vec<String>> = [(String::new(), heads.to_vec())]
        .into_iter()
        .chain(rows)
        .map(|(head, cells)| [vec![head], cells].concat())
        .collect();
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0) + 2;
    let widths: Vec<usize> = (0..=heads.len()).map(width).collect();
    let text = |line: &Vec<String>| {
        line.iter().zip(&widths).map(|(cell, width)| format!("{cell:>width$}")).collect::<String>() + "\n"
    };
    format!("{title}\n{}\n", lines.iter().map(text).collect::<String>())
}

fn matrix(title: &str, row_heads: &[String], column_heads: &[String], rows: &[Vec<f64>]) -> String {
    let largest = rows.iter().flatten().fold(0f64, |largest, value| largest.max(value.abs()));
    let cell = |&value: &f64| rounded(if value.abs() < 1e-15 * largest { 0.0 } else { value }, 5);
    grid(
        title,
        column_heads,
        row_heads.iter().cloned().zip(rows.iter().map(|row| row.iter().map(cell).collect())),
    )
}

fn working(model: &Model, system: &Equations, elements: &[ElementMatrices]) -> String {
    let code = |unknown: Unknown| {
        system
            .unknowns
            .iter()
            .position(|&other| other == unknown)
            .map_or("-".into(), |row| (row + 1).to_string())
    };
    let is_used = |freedom: &Freedom| {
        let all = elements.iter().flat_map(|element| &element.freedoms).chain(&system.unknowns);
        all.flatten().any(|(_, used)| used == freedom)
    };
    let freedoms: Vec<Freedom> = Freedom::ALL.into_iter().filter(is_used).collect();
    let nodes = (0..model.nodes.len()).map(NodeIndex::new).map(|node| {
        let frame = if model.nodes.frames.contains_key(&node) { " (own frame)" } else { "" };
        (
            format!("node {}{frame}", model.node_name(node)),
            freedoms.iter().map(|&freedom| code(Some((node, freedom)))).collect(),
        )
    });
    let heads: Vec<String> = freedoms.iter().map(Freedom::to_string).collect();
    let mut text = grid("Code numbers (- is supported, follows others or has no stiffness)", &heads, nodes);
    text.extend(elements.iter().map(|element| element_working(model, element, code)));

    let size = system.unknowns.len();
    let codes: Vec<String> = (1..=size).map(|code| code.to_string()).collect();
    let names: Vec<String> = (1..)
        .zip(&system.unknowns)
        .map(|(code, &unknown)| format!("{code} ({})", name(model, unknown)))
        .collect();
    let mut stiffness = vec![vec![0.0; size]; size];
    for &(row, column, value) in &system.stiffness {
        (stiffness[row as usize][column as usize], stiffness[column as usize][row as usize]) = (value, value);
    }
    text += &matrix("Global stiffness matrix K", &names, &codes, &stiffness);
    for case in &system.cases {
        let rows = (0..size).map(|row| {
            (names[row].clone(), vec![rounded(case.loads[row], 6), rounded(case.displacements[row], 6)])
        });
        text += &grid(
            &format!("Case {}: load vector f and displacements u, with K u = f", case.label),
            &["f".into(), "u".into()],
            rows,
        );
    }
    text
}

fn element_working(model: &Model, matrices: &ElementMatrices, code: impl Fn(Unknown) -> String) -> String {
    let Some(element) = model.element(matrices.element) else { return String::new() };
    let nodes: Vec<String> = element.nodes().iter().map(|&node| model.node_name(node)).collect();
    let names: Vec<String> = matrices.freedoms.iter().map(|&unknown| name(model, unknown)).collect();
    let codes: Vec<String> = matrices.freedoms.iter().map(|&unknown| code(unknown)).collect();
    let family = element.block.formulation.family.name().replace('_', " ");
    let mut text =
        format!("Element {}: {family} on nodes {}\n", model.element_name(element), nodes.join(", "));
    text += &format!("  code numbers       {}\n", codes.join(" "));
    let Some(member) = &matrices.member else {
        return text + &matrix("  stiffness matrix in global axes", &names, &names, &matrices.stiffness);
    };
    let local: Vec<String> = nodes
        .iter()
        .flat_map(|node| member.local_freedoms.iter().map(move |freedom| format!("{node} {freedom}'")))
        .collect();
    text += &format!("  length             {}\n", rounded(member.length, 6));
    text +=
        &format!("  direction cosines  {}\n\n", member.axes[0].map(|cosine| rounded(cosine, 6)).join(", "));
    text += &matrix("  transformation matrix T", &local, &names, &member.transformation);
    text += &matrix("  stiffness matrix k in its own axes", &local, &local, &member.local_stiffness);
    text + &matrix("  stiffness matrix in global axes, Tᵀ k T", &names, &names, &matrices.stiffness)
}

fn stiffness_market(system: &Equations, out: &mut impl Write) -> io::Result<()> {
    let size = system.unknowns.len();
    writeln!(
        out,
        "%%MatrixMarket matrix coordinate real symmetric\n{size} {size} {}",
        system.stiffness.len()
    )?;
    system
        .stiffness
        .iter()
        .try_for_each(|(row, column, value)| writeln!(out, "{} {} {value:e}", row + 1, column + 1))
}

/// A column for each case.
fn vectors_market(
    system: &Equations,
    column: fn(&solver::CaseVectors) -> &Vec<f64>,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "%%MatrixMarket matrix array real general")?;
    for (number, case) in (1..).zip(&system.cases) {
        writeln!(out, "% column {number}: case {}", case.label.to_string().escape_debug())?;
    }
    writeln!(out, "{} {}", system.unknowns.len(), system.cases.len())?;
    system.cases.iter().flat_map(column).try_for_each(|value| writeln!(out, "{value:e}"))
}

fn numbering(model: &Model, system: &Equations, out: &mut impl Write) -> io::Result<()> {
    let mut table = ::csv::Writer::from_writer(out);
    table.write_record(["equation", "node", "freedom"])?;
    for (code, unknown) in (1..).zip(&system.unknowns) {
        let (node, freedom) = unknown
            .map_or((String::new(), "stretch"), |(node, freedom)| (model.node_name(node), freedom.name()));
        table.write_record([&code.to_string(), &csv::inert(node), freedom])?;
    }
    table.flush()
}
