//! Results as JSON, version 1. A later release may add keys, and keeps these.

use ferule_model::{CaseResult, ElementId, Model, NodeId, Solution, Tensor, TensorField, Vector};
use serde::Serialize;
use std::io::{self, Write};

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    nodes: Nodes<'a>,
    elements: Elements,
    cases: Vec<Case<'a>>,
    unknowns: usize,
    warnings: Vec<&'a str>,
}

#[derive(Serialize)]
struct Nodes<'a> {
    id: &'a [NodeId],
    xyz: &'a [Vector],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    instance: Vec<Option<&'a str>>,
}

#[derive(Serialize)]
struct Elements {
    id: Vec<ElementId>,
}

#[derive(Serialize)]
struct Case<'a> {
    name: String,
    displacement: &'a [Vector],
    rotation: &'a [Vector],
    reaction: &'a [Vector],
    reaction_moment: &'a [Vector],
    #[serde(skip_serializing_if = "Option::is_none")]
    stress: Option<Field<'a, Tensor>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bottom_stress: Option<Field<'a, Tensor>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    strain: Option<Field<'a, Tensor>>,
    von_mises: Columns<f64>,
    principal_stress: Columns<Vector>,
    shells: Vec<Shell<'a>>,
    members: Vec<Member>,
    springs: Vec<Spring>,
    residual: f64,
    load_sum: Vector,
    reaction_sum: Vector,
    ground_sum: Vector,
}

#[derive(Serialize)]
struct Field<'a, T> {
    nodes: &'a [T],
    elements: &'a [T],
}

#[derive(Serialize)]
struct Columns<T> {
    nodes: Vec<T>,
    elements: Vec<T>,
}

#[derive(Serialize)]
struct Shell<'a> {
    element: usize,
    membrane: Vector,
    bending: Vector,
    shear: [f64; 2],
    plies: &'a [[Vector; 2]],
}

#[derive(Serialize)]
struct Member {
    element: usize,
    axes: [Vector; 3],
    at: Vec<f64>,
    forces: Vec<[f64; 6]>,
    displacement: Vec<Vector>,
    stress: Vec<f64>,
}

#[derive(Serialize)]
struct Spring {
    element: usize,
    forces: [f64; 6],
}

impl<'a> Case<'a> {
    fn new(case: &'a CaseResult) -> Self {
        let field = |field: &'a TensorField| {
            (!field.nodes.is_empty()).then_some(Field { nodes: &field.nodes, elements: &field.elements })
        };
        let principal = |tensors: &[Tensor]| tensors.iter().map(|tensor| tensor.principal()).collect();
        let shells = case.shells.iter().map(|shell| Shell {
            element: shell.element.row(),
            membrane: shell.membrane,
            bending: shell.bending,
            shear: shell.shear,
            plies: &shell.plies,
        });
        let members = case.members.iter().map(|member| Member {
            element: member.element.row(),
            axes: member.axes,
            at: member.stations.iter().map(|station| station.at).collect(),
            forces: member.stations.iter().map(|station| station.forces).collect(),
            displacement: member.stations.iter().map(|station| station.displacement).collect(),
            stress: member.stations.iter().map(|station| station.stress).collect(),
        });
        Self {
            name: case.label.to_string(),
            displacement: &case.displacement,
            rotation: &case.rotation,
            reaction: &case.reaction,
            reaction_moment: &case.reaction_moment,
            stress: field(&case.stress),
            bottom_stress: field(&case.bottom_stress),
            strain: field(&case.strain),
            von_mises: Columns { nodes: case.node_von_mises(), elements: case.equivalent_stress.clone() },
            principal_stress: Columns {
                nodes: principal(&case.stress.nodes),
                elements: principal(&case.stress.elements),
            },
            shells: shells.collect(),
            members: members.collect(),
            springs: case
                .springs
                .iter()
                .map(|spring| Spring { element: spring.element.row(), forces: spring.forces })
                .collect(),
            residual: case.balance.residual,
            load_sum: case.balance.load,
            reaction_sum: case.balance.reaction,
            ground_sum: case.balance.ground,
        }
    }
}

/// Writes every result on one line, with a row for each node or element in the model's order.
pub fn write_json(model: &Model, solution: &Solution, out: &mut impl Write) -> io::Result<()> {
    let instance = model
        .nodes
        .instance
        .iter()
        .map(|instance| instance.map(|row| model.instances[row.row()].as_str()))
        .collect();
    let document = Document {
        version: 1,
        nodes: Nodes { id: &model.nodes.id, xyz: &model.nodes.xyz, instance },
        elements: Elements { id: model.elements().map(|element| element.id()).collect() },
        cases: solution.cases.iter().map(Case::new).collect(),
        unknowns: solution.unknowns,
        warnings: solution.warnings.iter().map(|warning| warning.text.as_str()).collect(),
    };
    serde_json::to_writer(&mut *out, &document)?;
    writeln!(out)
}
