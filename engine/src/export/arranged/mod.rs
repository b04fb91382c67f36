//! A model arranged for one format: ids that fit, parts of one kind each, loads in one form.

mod elements;
mod groups;
mod keys;
mod loads;
mod nodes;
mod parts;
mod restraints;

pub(super) use elements::{Run, Traits};
pub(super) use groups::GroupRow;
pub(super) use keys::Key;
pub(super) use loads::{ForceRow, Piece, TemperatureRow};
pub(super) use parts::{PartRow, SectionRow};
pub(super) use restraints::SupportRow;

use super::Mechanics;
use crate::schema::Kind;
use crate::schema::spelling::Spelling;
use ferule_model::*;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// What a format can hold, from the attributes of its `output`.
#[derive(Clone, Debug)]
pub(super) struct Capacity {
    pub max_id: u64,
    pub max_name: usize,
    /// What a key may hold besides letters, digits and `_`.
    pub name_marks: String,
    pub frames: Vec<FrameKind>,
    /// The plane families that are written as their kin in space.
    pub in_space: Vec<Family>,
    pub splits_groups: bool,
    /// The kinds whose ids run from 1 without gaps.
    pub dense: Vec<Kind>,
    pub is_mesh: bool,
    /// Whether the elements of a run must be in the same groups.
    pub tells_groups_apart: bool,
    /// Whether the nodes of a row must all turn, or none.
    pub tells_turning_apart: bool,
    /// Whether each node is a run of its own.
    pub tells_nodes_apart: bool,
    /// VTK's order of each shape, then those of the format.
    pub spellings: Vec<Arc<Spelling>>,
}

/// A row of some kind. Nodes and elements come in runs of like members.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Row {
    pub index: usize,
    pub member: usize,
}

impl From<usize> for Row {
    fn from(index: usize) -> Self {
        Self { index, member: 0 }
    }
}

/// Rows that belong to a case, or with `None` to all. They are kept in the order of their cases.
pub(super) type InCases<T> = Vec<(Option<usize>, T)>;

pub(super) struct Arranged<'m> {
    pub model: &'m Model,
    pub mechanics: &'m dyn Mechanics,
    pub capacity: Capacity,
    keys: BTreeMap<Kind, Vec<Key>>,
    /// The first of the ids that nothing has, for each kind.
    spare: BTreeMap<Kind, u64>,
    /// What no key starts with.
    pub spare_stem: String,
    /// The ids of the dense kinds from before they were made so.
    pub own_ids: BTreeMap<Kind, Vec<u64>>,

    pub node_ids: Vec<u64>,
    pub last_node_id: u64,
    /// Above every id that is given or spare.
    pub last_id: u64,
    /// For each node, whether a beam or a shell has it.
    pub turns: Vec<bool>,
    pub node_runs: Vec<Range<usize>>,
    /// The model's, then those that stand in for them at single nodes.
    pub frames: Vec<Frame>,
    pub node_frames: BTreeMap<NodeIndex, usize>,
    pub node_axes: Vec<(usize, Vec<NodeIndex>)>,

    pub element_ids: Vec<u64>,
    pub runs: Vec<Run>,
    /// The rows of `runs`, in the order of the model's elements.
    run_order: Vec<usize>,
    /// For each element, its row of `runs`.
    run_rows: Vec<u32>,
    pub parts: Vec<PartRow>,
    pub sections: Vec<SectionRow>,
    /// For each material, the families that use it.
    pub material_users: Vec<Vec<Family>>,
    pub groups: Vec<GroupRow>,
    /// For each run, the rows of its groups, if those are told apart.
    pub run_groups: Vec<Vec<usize>>,

    /// For each node, the freedoms that every case holds at zero, and whether any case holds any.
    pub held: Vec<(Freedoms, bool)>,
    pub supports: InCases<SupportRow>,
    pub couplings: BTreeMap<Kind, InCases<&'m Coupling>>,

    pub forces: InCases<ForceRow>,
    pub temperatures: InCases<TemperatureRow>,
    /// Whether the initial temperatures hold those of the materials.
    pub has_absorbed_references: bool,
    /// Whether the model has a kind of load or coupling that has no rows.
    pub has_other_actions: bool,
    pub pieces: BTreeMap<Kind, InCases<Piece<'m>>>,
}

fn range_of<T>(rows: &InCases<T>, case: Option<usize>) -> Range<usize> {
    rows.partition_point(|row| row.0 < case)..rows.partition_point(|row| row.0 <= case)
}

/// Evaluates `$body` with `$rows` as the rows of a kind that belongs to cases; else `$other`.
macro_rules! in_cases {
    ($arranged:expr, $kind:expr, |$rows:ident| $body:expr, $other:expr) => {
        match ($kind, $arranged.couplings.get(&$kind), $arranged.pieces.get(&$kind)) {
            (Kind::Support, ..) => {
                let $rows = &$arranged.supports;
                $body
            }
            (Kind::Force, ..) => {
                let $rows = &$arranged.forces;
                $body
            }
            (Kind::Temperature, ..) => {
                let $rows = &$arranged.temperatures;
                $body
            }
            (_, Some($rows), _) => $body,
            (_, _, Some($rows)) => $body,
            _ => $other,
        }
    };
}

impl<'m> Arranged<'m> {
    /// `singles` tells for each element whether it must be a run of its own; empty for none.
    pub fn new(model: &'m Model, mechanics: &'m dyn Mechanics, capacity: Capacity, singles: &[bool]) -> Self {
        let mut arranged = Self {
            model,
            mechanics,
            capacity,
            keys: BTreeMap::new(),
            spare: BTreeMap::new(),
            spare_stem: String::new(),
            own_ids: BTreeMap::new(),
            node_ids: Vec::new(),
            last_node_id: 0,
            last_id: 0,
            turns: nodes::turning(model),
            node_runs: Vec::new(),
            frames: model.frames.clone(),
            node_frames: BTreeMap::new(),
            node_axes: Vec::new(),
            element_ids: Vec::new(),
            runs: Vec::new(),
            run_order: Vec::new(),
            run_rows: Vec::new(),
            parts: Vec::new(),
            sections: Vec::new(),
            material_users: Vec::new(),
            groups: Vec::new(),
            run_groups: Vec::new(),
            held: Vec::new(),
            supports: Vec::new(),
            couplings: BTreeMap::new(),
            forces: Vec::new(),
            temperatures: Vec::new(),
            has_absorbed_references: false,
            has_other_actions: false,
            pieces: BTreeMap::new(),
        };
        arranged.arrange_node_axes();
        arranged.arrange_supports();
        arranged.arrange_couplings();
        arranged.arrange_nodes(arranged.capacity.tells_nodes_apart);
        arranged.arrange_runs(singles);
        arranged.arrange_parts(&[]);
        arranged.arrange_loads();
        arranged.name_definitions();
        arranged
    }

    /// The number of rows.
    pub fn count(&self, kind: Kind) -> usize {
        let others = || match kind {
            Kind::Setting => 1,
            Kind::Node => self.node_runs.len(),
            Kind::NodeAxes => self.node_axes.len(),
            Kind::Element => self.runs.len(),
            Kind::Parameter => self.model.parameters.len(),
            _ => self.keys.get(&kind).map_or(0, Vec::len),
        };
        in_cases!(self, kind, |rows| rows.len(), others())
    }

    /// The number of members in a row.
    pub fn members(&self, kind: Kind, index: usize) -> usize {
        match kind {
            Kind::Node => self.node_runs[index].len(),
            Kind::Element => self.runs[index].len,
            _ => 1,
        }
    }

    /// The ids of all nodes or elements, before any gaps between them were closed.
    pub fn own_ids(&self, kind: Kind) -> &[u64] {
        self.own_ids.get(&kind).unwrap_or(if kind == Kind::Node { &self.node_ids } else { &self.element_ids })
    }

    pub fn own_id(&self, kind: Kind, row: Row) -> u64 {
        let first =
            if kind == Kind::Node { self.node_runs[row.index].start } else { self.runs[row.index].first };
        self.own_ids(kind)[first + row.member]
    }

    /// The case that a row belongs to, if it belongs to one.
    pub fn case_of(&self, kind: Kind, index: usize) -> Option<usize> {
        in_cases!(self, kind, |rows| rows[index].0, None)
    }

    /// The rows that belong to one case alone, or with `None` to all cases.
    pub fn rows_of(&self, kind: Kind, case: Option<usize>) -> Range<usize> {
        in_cases!(
            self,
            kind,
            |rows| range_of(rows, case),
            0..if case.is_none() { self.count(kind) } else { 0 }
        )
    }

    /// A number that elements of one shape and theory share, or parts of one family and material, or sections that
    /// differ only in what they are called.
    #[inline]
    pub fn likeness(&self, kind: Kind, index: usize) -> u64 {
        let with = |row: usize, small: usize| (row as u64) << 8 | small as u64;
        match kind {
            Kind::Element => with(self.runs[index].block, self.runs[index].shape as usize),
            Kind::Part => {
                let part = &self.parts[index];
                with(part.material.map_or(0, |material| material.row() + 1), part.family as usize)
            }
            Kind::Section => Arc::as_ptr(&self.sections[index].kind).addr() as u64,
            _ => index as u64,
        }
    }

    /// The row of another kind that a row refers to.
    pub fn link(&self, kind: Kind, index: usize, target: Kind) -> Option<usize> {
        let next = |kind, index: Option<usize>| self.link(kind, index?, target);
        match (kind, target) {
            _ if kind == target => Some(index),
            (_, Kind::Setting) => Some(0),
            (Kind::Element, Kind::Part) => Some(self.runs[index].part),
            (_, Kind::Case) => self.case_of(kind, index),
            (Kind::Element, Kind::Frame) => self.material_frame(index),
            (Kind::Element, _) => next(Kind::Part, Some(self.runs[index].part)),
            (Kind::Part, Kind::Section) => Some(self.parts[index].section),
            (Kind::Part, Kind::Material) => self.parts[index].material.map(MaterialIndex::row),
            (Kind::Part, _) => next(Kind::Element, self.parts[index].run),
            (Kind::Section, _) => next(Kind::Part, self.sections[index].part),
            (Kind::NodeAxes, _) => Some(self.node_axes[index].0),
            (Kind::Support, _) => self.supports[index].1.frame,
            _ => next(Kind::Element, self.pieces.get(&kind)?[index].1.element().map(|at| self.run_of(at))),
        }
    }
}

/// The kinds that [`Arranged::link`] leads to from a kind.
pub(super) fn links(kind: Kind) -> &'static [Kind] {
    use Kind::*;
    match kind {
        Element | Part | Section => &[Element, Part, Section, Material, Frame],
        NodeAxes => &[Frame],
        Support => &[Frame, Case],
        Pressure | LineLoad | PointLoad => &[Element, Part, Section, Material, Case],
        Equation | Rigid | Average | Force | Gravity | BodyForce | Spin | Temperature | Heating => &[Case],
        Setting
        | Parameter
        | Curve
        | Motion
        | Move
        | Kind::Box
        | Direction
        | Offset
        | Frame
        | Node
        | Material
        | Group
        | Joint
        | Union
        | Case
        | Combination
        | Mesh
        | Modes
        | Tie
        | Relief
        | NodeThickness
        | Variation => &[],
    }
}

/// Gathers the items that have equal keys, in the order in which the keys first come.
fn gathered<K: std::hash::Hash + Eq + Clone, T>(items: impl IntoIterator<Item = (K, T)>) -> Vec<(K, Vec<T>)> {
    let (mut places, mut lists) = (foldhash::HashMap::default(), Vec::<(K, Vec<T>)>::new());
    let mut place = 0;
    for (key, item) in items {
        if lists.get(place).is_none_or(|(last, _)| *last != key) {
            place = *places.entry(key).or_insert_with_key(|key: &K| {
                lists.push((key.clone(), Vec::with_capacity(1)));
                lists.len() - 1
            });
        }
        lists[place].1.push(item);
    }
    lists
}
