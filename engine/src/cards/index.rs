//! Which records give each id, among the records and in the draft's columns.

use super::numbers::Numbers;
use super::records::{Id, Link, Records};
use crate::lower::draft::column::Column;
use crate::lower::draft::runs::{Key, Runs};
use crate::rules::RuleSet;
use crate::rules::spaces::SpaceId;
use ferule_source::Position;
use foldhash::{HashMap, HashSet};
use std::ops::RangeInclusive;
use std::sync::OnceLock;

/// A record's place among all, and one of its links.
pub(crate) type Giver = (usize, usize);

/// The ids and positions of a run of nodes or elements, with its space.
type MeshRun<'a> = (SpaceId, &'a Column, &'a Column);

/// Those of one id, of which there is mostly one.
#[derive(Debug)]
enum Givers {
    One(Giver),
    Several(Vec<Giver>),
}

impl Givers {
    fn all(&self) -> &[Giver] {
        match self {
            Self::One(only) => std::slice::from_ref(only),
            Self::Several(all) => all,
        }
    }

    fn push(&mut self, giver: Giver) {
        match self {
            Self::One(first) => *self = Self::Several(vec![*first, giver]),
            Self::Several(all) => all.push(giver),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Index {
    /// By the outermost space.
    givers: HashMap<(SpaceId, Id), Givers>,
    spaces: HashSet<SpaceId>,
    by_start: OnceLock<Vec<usize>>,
    /// The ids of the nodes and of the elements, by their spaces.
    mesh: [OnceLock<Vec<(SpaceId, Numbers)>>; 2],
}

/// The nodes and elements of a draft, as ids in the rule set's spaces.
#[derive(Clone, Copy)]
pub(crate) struct Mesh<'a> {
    pub rules: &'a RuleSet,
    pub runs: &'a Runs,
}

impl<'a> Mesh<'a> {
    fn space(&self, name: &str) -> SpaceId {
        self.rules.spaces.find(name).unwrap_or_default()
    }

    /// 0 for a space of nodes and 1 for one of elements.
    pub fn kind_of(&self, space: SpaceId) -> Option<usize> {
        let spaces = &self.rules.spaces;
        spaces.mesh.iter().position(|&own| spaces.outer(space) == spaces.outer(own))
    }

    fn runs(self, kind: usize) -> impl Iterator<Item = MeshRun<'a>> {
        let [node, element] = self.rules.spaces.mesh;
        let nodes =
            self.runs.nodes.iter().filter(move |_| kind == 0).map(move |run| (node, &run.id, &run.position));
        let elements = self.runs.elements.iter().filter(move |_| kind == 1).map(move |run| {
            let own =
                if let Key::Name(name) = &run.header.space { self.rules.spaces.find(name) } else { None };
            (
                own.filter(|&own| self.rules.spaces[own].within == Some(element)).unwrap_or(element),
                &run.id,
                &run.position,
            )
        });
        nodes.chain(elements)
    }

    /// Each id, with the start of its record.
    pub fn ids(self, space: SpaceId) -> impl Iterator<Item = (i64, Position)> {
        let runs = self.kind_of(space).into_iter().flat_map(move |kind| self.runs(kind));
        let runs = runs.filter(move |run| self.rules.spaces.overlap(run.0, space));
        runs.flat_map(|(_, ids, positions)| {
            ids.iter().zip(positions.iter()).map(|(id, at)| (id as i64, Position(at)))
        })
    }

    pub fn records_of(self, space: SpaceId, ids: RangeInclusive<i64>) -> impl Iterator<Item = Position> {
        self.ids(space).filter(move |(id, _)| ids.contains(id)).map(|(_, at)| at)
    }

    /// Visits what the columns of the elements refer to: the space, the id, and the element's record.
    pub fn references(self, wanted: impl Fn(SpaceId) -> bool, mut visit: impl FnMut(SpaceId, &Id, Position)) {
        let [node, part, material, section] =
            ["node", "part", "material", "section"].map(|name| self.space(name));
        for run in &self.runs.elements {
            let size = run.header.spelling.places.len();
            for (place, id) in run.nodes.iter().enumerate().take(if wanted(node) { usize::MAX } else { 0 }) {
                visit(node, &Id::Number(id as i64), Position(run.position.get(place / size)));
            }
            let ends = run.stretches.iter().skip(1).map(|&(row, _)| row as usize).chain([run.id.len()]);
            for (&(start, assignment), end) in run.stretches.iter().zip(ends) {
                let own = &run.assignments[assignment as usize].0;
                for (space, key) in [(part, &own.part), (material, &own.material), (section, &own.section)] {
                    if wanted(space) && *key != Key::None {
                        let id = Id::of(&key.value().to_string(), self.rules);
                        (start as usize..end)
                            .for_each(|row| visit(space, &id, Position(run.position.get(row))));
                    }
                }
            }
        }
    }
}

impl Index {
    pub fn new(records: &Records, rules: &RuleSet) -> Self {
        let mut this = Self::default();
        this.givers.reserve(records.members.len());
        for (row, entry) in records.all().enumerate() {
            for (place, link) in entry.links.iter().enumerate().filter(|(_, link)| link.gives_id()) {
                this.spaces.insert(rules.spaces.outer(link.space));
                this.givers
                    .entry((rules.spaces.outer(link.space), link.id.clone()))
                    .and_modify(|givers| givers.push((row, place)))
                    .or_insert(Givers::One((row, place)));
            }
        }
        this
    }

    /// Whether any record gives an id in an outermost space.
    pub fn has_any(&self, space: SpaceId) -> bool {
        self.spaces.contains(&space)
    }

    /// The places of all records, in the order of their positions.
    pub fn by_start(&self, records: &Records) -> &[usize] {
        self.by_start.get_or_init(|| {
            let mut rows: Vec<usize> = (0..records.all().count()).collect();
            rows.sort_by_key(|&row| records.get(row).start);
            rows
        })
    }

    /// The givers of each id that has several.
    pub fn repeated(&self) -> impl Iterator<Item = &[Giver]> {
        self.givers.values().map(Givers::all).filter(|all| all.len() > 1)
    }

    /// The records that give an id in a space, or in one that overlaps it. A name may stand after those of scopes.
    pub fn givers<'a>(
        &'a self,
        records: &'a Records,
        rules: &'a RuleSet,
        space: SpaceId,
        id: &Id,
    ) -> impl Iterator<Item = Giver> + use<'a> {
        let found = unscoped(id, rules).find_map(|id| self.givers.get(&(rules.spaces.outer(space), id)));
        found
            .into_iter()
            .flat_map(Givers::all)
            .copied()
            .filter(move |&(row, link)| rules.spaces.overlap(records.get(row).links[link].space, space))
    }

    pub fn is_in_mesh(&self, mesh: Mesh<'_>, link: &Link) -> bool {
        let Some(kind) = mesh.kind_of(link.space) else { return false };
        let all = self.mesh[kind].get_or_init(|| {
            let runs = Vec::from_iter(mesh.runs(kind));
            let ids = |space| runs.iter().filter(move |run| run.0 == space).flat_map(|run| run.1.iter());
            let spaces: HashSet<SpaceId> = runs.iter().map(|run| run.0).collect();
            spaces.into_iter().map(|space| (space, ids(space).map(|id| id as i64).collect())).collect()
        });
        let has = |id: i64| {
            all.iter().any(|(own, ids)| mesh.rules.spaces.overlap(*own, link.space) && ids.contains(id))
        };
        match link.id {
            Id::Number(id) => has(id),
            Id::Name(_) => unscoped(&link.id, mesh.rules).any(|id| matches!(id, Id::Number(id) if has(id))),
        }
    }
}

/// An id, then what is left of it after each dot.
pub(crate) fn unscoped<'a>(id: &'a Id, rules: &'a RuleSet) -> impl Iterator<Item = Id> + 'a {
    let name = if let Id::Name(name) = id { &**name } else { "" };
    std::iter::once(id.clone())
        .chain(name.match_indices('.').map(move |(dot, _)| Id::of(&name[dot + 1..], rules)))
}
