//! The whole model.

use crate::*;
use serde::{Deserialize, Serialize};

/// A finite element model with every reference resolved and every formula evaluated.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The file's title.
    pub title: String,
    /// The units of its numbers, if the file names them.
    pub units: Option<Units>,
    /// How many nodes were merged into others at the same place, if the file asked for that.
    pub merged_nodes: Option<usize>,
    /// The nodes.
    pub nodes: Nodes,
    /// The elements.
    pub blocks: Vec<Block>,
    /// The names of the placed copies, each of which numbers its own nodes and elements.
    pub instances: Vec<String>,
    /// The parts.
    pub parts: Vec<Part>,
    /// The groups.
    pub groups: Vec<Group>,
    /// The local coordinate systems.
    pub frames: Vec<Frame>,
    /// The joints.
    pub joints: Vec<Joint>,
    /// The parameters and named values.
    pub parameters: Vec<Parameter>,
    /// The curves. Loads already hold the values that they take from them.
    pub curves: Vec<Curve>,
    /// The materials.
    pub materials: Vec<Material>,
    /// The sections.
    pub sections: Vec<Section>,
    /// The supports of every case.
    pub supports: Vec<Support>,
    /// The couplings of every case.
    pub couplings: Vec<Coupling>,
    /// The ties between meshes, which hold in every case.
    pub ties: Vec<Tie>,
    /// How masses resist vibration.
    pub mass_matrix: MassMatrix,
    /// The temperatures at which nodes are free of thermal strain.
    pub initial_temperatures: Vec<NodeTemperature>,
    /// The cases.
    pub cases: Vec<Case>,
    /// The combinations of cases.
    pub combinations: Vec<Combination>,
    /// What the file said that is not in this model.
    pub not_understood: Vec<NotUnderstood>,
}

/// A named number.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parameter {
    /// Its name. A value that belongs to a card is named `OWNER.ID.NAME`.
    pub name: String,
    /// Its value.
    pub value: f64,
}

/// A keyword, option, element type or kind of analysis that the rules do not cover.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NotUnderstood {
    /// What it is called.
    pub name: String,
    /// How often it occurs.
    pub count: usize,
    /// The file of its first occurrence.
    pub file: String,
    /// The line of its first occurrence, from 1.
    pub line: usize,
    /// Whether it is known not to change a static answer.
    pub harmless: bool,
    /// Whether the rules know its cards, so that it is only left out of the model.
    #[serde(skip)]
    pub known: bool,
    /// Whether the rules know that it holds no mass.
    #[serde(skip)]
    pub massless: bool,
}

/// The name, then how often and where it first occurs.
impl std::fmt::Display for NotUnderstood {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { name, count, file, line, .. } = self;
        let line = if *line > 0 { format!(":{line}") } else { String::new() };
        match (count, file.is_empty()) {
            (..=1, true) => name.fmt(f),
            (_, true) => write!(f, "{name} ({count} times)"),
            (..=1, false) => write!(f, "{name} (at {file}{line})"),
            (_, false) => write!(f, "{name} ({count} times, first at {file}{line})"),
        }
    }
}

impl Model {
    /// The number of elements in all blocks.
    pub fn element_count(&self) -> usize {
        self.blocks.iter().map(Block::len).sum()
    }

    /// Every element, in the order of [`ElementIndex`].
    pub fn elements(&self) -> impl Iterator<Item = Element<'_>> {
        self.blocks.iter().flat_map(|block| (0..block.len()).map(move |row| block.element(row)))
    }

    /// The element at an index, if there is one.
    #[inline]
    pub fn element(&self, index: ElementIndex) -> Option<Element<'_>> {
        let mut row = index.row();
        for block in &self.blocks {
            if row < block.len() {
                return Some(block.element(row));
            }
            row -= block.len();
        }
        None
    }

    /// Whether any case asks for modes of this kind.
    pub fn asks_for(&self, kind: ModeKind) -> bool {
        self.cases.iter().any(|case| case.modes.is_some_and(|search| search.kind == kind))
    }

    /// The axes of a node's freedoms, or `None` if they are the global ones.
    pub fn node_axes(&self, node: NodeIndex) -> Option<[Vector; 3]> {
        let frame = self.nodes.frames.get(&node)?;
        Some(self.frames[frame.row()].axes_at(self.nodes.xyz[node.row()]))
    }

    /// For each node, the temperature at which it is free of strain: its initial one, or else the
    /// reference temperature of the materials that expand. `None` where those do not agree.
    pub fn unstrained_temperatures(&self) -> Vec<Option<f64>> {
        let mut all = vec![self.reference_temperature(); self.nodes.len()];
        for given in &self.initial_temperatures {
            given.nodes.iter().for_each(|node| all[node.row()] = Some(given.value));
        }
        all
    }

    /// That of the materials that expand, if they agree on it.
    pub(crate) fn reference_temperature(&self) -> Option<f64> {
        let expanding = self.materials.iter().filter(|material| material.expansion != [0.0; 3]);
        let mut all = expanding.map(|material| material.reference_temperature);
        let first = all.next().unwrap_or(0.0);
        all.all(|other| other == first).then_some(first)
    }

    pub(crate) fn materials_of(&self, part: &Part) -> impl Iterator<Item = &Material> {
        let section = part.section.map_or(&SectionKind::Plain, |section| &self.sections[section.row()].kind);
        section.materials(part.material).into_iter().map(|material| &self.materials[material.row()])
    }

    /// A node as its file would name it: `7`, or `Wheel-1.7` in an instance.
    pub fn node_name(&self, node: NodeIndex) -> String {
        self.qualified(self.nodes.instance.get(node.row()).copied().flatten(), self.nodes.id[node.row()].0)
    }

    /// An element as its file would name it.
    pub fn element_name(&self, element: Element<'_>) -> String {
        self.qualified(element.instance(), element.id().0)
    }

    fn qualified(&self, instance: Option<InstanceIndex>, id: u64) -> String {
        match instance {
            Some(instance) => [&self.instances[instance.row()], ".", &id.to_string()].concat(),
            None => id.to_string(),
        }
    }
}
