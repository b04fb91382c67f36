//! What is drawn of a model, numbered without gaps.
//!
//! A vertex is a node that can be seen or, after those, a station of a solved member. A cell is a
//! face, line or point of an element, and lists its vertices.

use super::Provenance;
use super::packed::Packed;
use super::surface::outer_faces;
use ferule_model::vector::{add, scale, sub};
use ferule_model::{
    Coupling, Element, ElementIndex, Family, Label, Model, NodeIndex, PartIndex, Shape, Solution, Vector,
};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// The elements that are coloured and hidden together: a part, or the kind of those that have none.
type Piece = Result<PartIndex, (Shape, Family)>;

pub(super) struct Scene<'a> {
    pub model: &'a Model,
    pub nodes: Vec<NodeIndex>,
    pub elements: Vec<(ElementIndex, Element<'a>)>,
    /// For each solved member, the number of its vertices: the most stations that any case has.
    pub stations: Vec<usize>,
    /// Subtracted from every position, so that single precision is enough far from the origin.
    pub centre: Vector,
    vertex_of: Vec<Option<u32>>,
    /// The row in `elements`, and the vertices.
    cells: Vec<(u32, Vec<u32>)>,
}

impl<'a> Scene<'a> {
    pub fn new(model: &'a Model, solution: Option<&Solution>) -> Self {
        let (elements, cells) = visible_cells(model);
        let mut is_shown = vec![true; model.nodes.len()];
        model.blocks.iter().flat_map(|block| &block.nodes).for_each(|node| is_shown[node.row()] = false);
        cells.iter().flat_map(|cell| &cell.1).for_each(|node| is_shown[node.row()] = true);
        let nodes = Vec::from_iter((0..is_shown.len()).filter(|&row| is_shown[row]).map(NodeIndex::new));
        let mut vertex_of = vec![None; is_shown.len()];
        nodes.iter().zip(0..).for_each(|(node, vertex)| vertex_of[node.row()] = Some(vertex));

        let cases = solution.map_or(&[][..], |solution| &solution.cases);
        let members = cases.first().map_or(&[][..], |case| &case.members);
        let most = |row: usize| cases.iter().map(|case| case.members[row].stations.len()).max().unwrap_or(0);
        let stations = Vec::from_iter((0..members.len()).map(most));
        let mut next = nodes.len() as u32;
        let vertices = |(row, nodes): (u32, Vec<NodeIndex>)| match members
            .binary_search_by_key(&elements[row as usize].0, |member| member.element)
        {
            Ok(member) => {
                let first = next;
                next += stations[member] as u32;
                (row, (first..next).collect())
            }
            Err(_) => (row, nodes.iter().filter_map(|node| vertex_of[node.row()]).collect()),
        };
        let cells = cells.into_iter().map(vertices).collect();
        let middle = |axis: usize| {
            let along = || nodes.iter().map(|node| model.nodes.xyz[node.row()][axis]);
            along()
                .reduce(f64::min)
                .zip(along().reduce(f64::max))
                .map_or(0.0, |(low, high)| low.midpoint(high))
        };
        let centre = [0, 1, 2].map(middle);
        Self { model, nodes, elements, stations, centre, vertex_of, cells }
    }

    pub fn vertex(&self, node: NodeIndex) -> Option<u32> {
        self.vertex_of[node.row()]
    }

    /// The point of a member's axis at a share of its length, from [`Self::centre`].
    pub fn along(&self, element: Element<'_>, share: f64) -> Vector {
        let mix = |a: Vector, b: Vector, share: f64| add(a, scale(sub(b, a), share));
        let at = |place: usize| sub(self.model.nodes.xyz[element.nodes()[place].row()], self.centre);
        let on_nodes = match element.nodes().len() {
            2 => mix(at(0), at(1), share),
            _ if share < 0.5 => mix(at(0), at(2), 2.0 * share),
            _ => mix(at(2), at(1), 2.0 * share - 1.0),
        };
        match element.detail().map(|detail| &detail.offsets[..]) {
            Some(&[first, second]) => add(on_nodes, mix(first, second, share)),
            _ => on_nodes,
        }
    }

    /// The mesh, as the page's script takes it.
    pub fn describe(&self, provenance: &Provenance<'_>, packed: &mut Packed) -> Value {
        let model = self.model;
        let (nodes, elements) = (|| self.nodes.iter(), || self.elements.iter().map(|pair| pair.1));
        let piece = |element: Element<'_>| element.part().ok_or(kind(element));
        let (pieces, kinds) = (numbered(elements().map(piece)), numbered(elements().map(kind)));
        let instance = |row: Option<ferule_model::InstanceIndex>| row.map_or(0, |row| row.0 + 1);
        let names = model
            .nodes
            .names
            .iter()
            .filter_map(|(&node, name)| Some((self.vertex(node)?.to_string(), json!(name))));
        let describe_kind = |&(shape, family): &(Shape, Family)| json!({"name": kind_name(shape, family), "dimension": shape.dimension(), "thin": family == Family::Marker});
        json!({
            "centre": self.centre,
            "instances": model.instances,
            "parts": Value::from_iter(pieces.keys().map(|&piece| piece_name(model, piece))),
            "kinds": Value::from_iter(kinds.keys().map(describe_kind)),
            "nodes": {
                "id": packed.ids(nodes().map(|node| model.nodes.id[node.row()].0)),
                "instance": packed.integers(nodes().map(|node| instance(model.nodes.instance.get(node.row()).copied().flatten()))),
                "origin": provenance.places(nodes().map(|&node| provenance.origins.node(node)), packed),
                "names": Value::Object(names.collect()),
                "xyz": ([0, 1, 2].map(|axis| packed.reals(nodes().map(|node| model.nodes.xyz[node.row()][axis] - self.centre[axis])))),
            },
            "elements": {
                "id": packed.ids(elements().map(|element| element.id().0)),
                "instance": packed.integers(elements().map(|element| instance(element.instance()))),
                "origin": provenance.places(self.elements.iter().map(|pair| provenance.origins.element(pair.0)), packed),
                "part": packed.integers(elements().map(|element| pieces[&piece(element)])),
                "kind": packed.integers(elements().map(|element| kinds[&kind(element)])),
            },
            "cells": {
                "element": packed.integers(self.cells.iter().map(|cell| cell.0)),
                "size": packed.integers(self.cells.iter().map(|cell| cell.1.len() as u32)),
                "vertices": packed.integers(self.cells.iter().flat_map(|cell| &cell.1).copied()),
            },
            "stations": self.stations.iter().sum::<usize>(),
            "links": packed.integers(self.links().into_iter().flatten()),
        })
    }

    /// The pairs of vertices that couplings tie, and each end of a solved member with its node.
    fn links(&self) -> Vec<[u32; 2]> {
        let mut links = Vec::new();
        for coupling in
            self.model.couplings.iter().chain(self.model.cases.iter().flat_map(|case| &case.couplings))
        {
            let tied: Vec<NodeIndex> = match coupling {
                Coupling::Equation(terms) => terms.iter().map(|term| term.node).collect(),
                Coupling::Rigid { reference, nodes, .. } => {
                    [reference].into_iter().chain(nodes).copied().collect()
                }
                Coupling::Average { reference, sources, .. } => {
                    [*reference].into_iter().chain(sources.iter().map(|source| source.node)).collect()
                }
                _ => Vec::new(),
            };
            links.extend(
                tied.iter().skip(1).filter_map(|&node| Some([self.vertex(tied[0])?, self.vertex(node)?])),
            );
        }
        for (row, vertices) in self.cells.iter().filter(|cell| cell.1[0] as usize >= self.nodes.len()) {
            let ends = self.elements[*row as usize]
                .1
                .nodes()
                .iter()
                .zip([vertices[0], vertices[vertices.len() - 1]]);
            links.extend(ends.filter_map(|(&node, station)| Some([self.vertex(node)?, station])));
        }
        links.sort_unstable();
        links.dedup();
        links
    }
}

type Cells = Vec<(u32, Vec<NodeIndex>)>;

/// The elements that can be seen, and their cells. A line's nodes run from one end to the other.
fn visible_cells(model: &Model) -> (Vec<(ElementIndex, Element<'_>)>, Cells) {
    let mut is_structural = vec![false; model.nodes.len()];
    let (markers, others): (Vec<_>, Vec<_>) =
        model.blocks.iter().partition(|block| block.formulation.family == Family::Marker);
    for block in others.iter().filter(|block| !markers.is_empty() && block.shape.dimension() > 1) {
        block.nodes.iter().for_each(|node| is_structural[node.row()] = true);
    }
    let mut faces = outer_faces(model).into_iter().peekable();
    let (mut elements, mut cells) = (Vec::new(), Vec::new());
    for (row, element) in model.elements().enumerate() {
        let (index, shape, nodes) = (ElementIndex::new(row), element.block.shape, element.nodes());
        let (before, number) = (cells.len(), elements.len() as u32);
        match (shape, shape.dimension()) {
            // A marker on the side of another element would only flicker against it.
            _ if kind(element).1 == Family::Marker && nodes.iter().all(|node| is_structural[node.row()]) => {}
            (Shape::Line3, _) => cells.push((number, vec![nodes[0], nodes[2], nodes[1]])),
            (_, ..3) => cells.push((number, nodes.to_vec())),
            _ => {
                while let Some((_, places)) =
                    faces.next_if(|face| face.element == index).and_then(|face| shape.side(face.side))
                {
                    cells.push((number, places.iter().map(|&place| nodes[usize::from(place)]).collect()));
                }
            }
        }
        elements.extend((cells.len() > before).then_some((index, element)));
    }
    (elements, cells)
}

/// Each distinct key with its place in their order.
fn numbered<K: Ord>(keys: impl Iterator<Item = K>) -> BTreeMap<K, u32> {
    let mut numbers = BTreeMap::new();
    keys.for_each(|key| _ = numbers.insert(key, 0));
    numbers.values_mut().zip(0..).for_each(|(number, place)| *number = place);
    numbers
}

fn kind(element: Element<'_>) -> (Shape, Family) {
    (element.block.shape, element.block.formulation.family)
}

fn kind_name(shape: Shape, family: Family) -> String {
    if family == Family::Unspecified {
        shape.to_string()
    } else {
        format!("{shape} {}", family.name().replace('_', " "))
    }
}

fn piece_name(model: &Model, piece: Piece) -> String {
    let (row, part) = match piece {
        Ok(part) => (part.row(), &model.parts[part.row()]),
        Err((shape, family)) => return kind_name(shape, family),
    };
    match &part.label {
        Label { id: Some(id), name: Some(name) } => format!("{id} {name}"),
        Label { id: Some(id), .. } => format!("part {id}"),
        Label { name: Some(name), .. } => name.clone(),
        _ => {
            let section = part.section.map(|section| ("section", &model.sections[section.row()].label));
            let material = part.material.map(|material| ("material", &model.materials[material.row()].label));
            let named = section.into_iter().chain(material).filter(|(_, label)| **label != Label::default());
            let words =
                named.map(|(what, label)| label.name.clone().unwrap_or_else(|| format!("{what} {label}")));
            let join = |a: String, b: String| if a == b { a } else { format!("{a}, {b}") };
            words.reduce(join).unwrap_or_else(|| format!("part {}", row + 1))
        }
    }
}
