//! Keeps account of what was written, and tells what was not.

use super::arranged::{Arranged, Row, Run};
use super::rows;
use crate::schema::Kind;
use ferule_model::{Family, Label, NodeIndex, SectionKind, Topic};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// The most lines of one level; the rest are only counted.
const MOST_LINES: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Level {
    /// The deck gives the same answer.
    Note,
    Loss,
}

#[derive(Clone)]
struct Line {
    level: Level,
    text: String,
    /// The kind of the rows that it is about, how many they are, and the name of the first.
    rows: Option<(Kind, usize, String)>,
}

/// The losses and notes so far.
#[derive(Clone, Default)]
pub(crate) struct Losses {
    lines: Vec<Line>,
    places: foldhash::HashMap<(Level, String, Kind), usize>,
    /// The topics of which something is in another form.
    pub rewritten: BTreeSet<Topic>,
}

/// What may differ once a row of a kind is in another form.
pub(super) fn topics(kind: Kind) -> &'static [Topic] {
    use Kind::*;
    match kind {
        Element => &[Topic::Elements, Topic::Properties],
        Part | Section | Material | NodeThickness | Variation => &[Topic::Properties],
        Group => &[Topic::Groups],
        Support | NodeAxes => &[Topic::Supports],
        Equation | Rigid | Average | Joint | Tie => &[Topic::Couplings],
        Force | Pressure | LineLoad | PointLoad | Gravity | BodyForce | Spin | Temperature | Heating
        | Case | Combination | Modes | Relief => &[Topic::Loads],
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
        | Union
        | Mesh => &[],
    }
}

/// What the model calls a row; empty if nothing.
fn name_of(arranged: &Arranged<'_>, kind: Kind, row: Row) -> String {
    match (kind, arranged.key(kind, row.index)) {
        (Kind::Node, _) => arranged.model.node_name(arranged.node(row)),
        (Kind::Element, _) => arranged.model.element_name(arranged.element(row)),
        (Kind::Parameter, _) => arranged.model.parameters[row.index].name.clone(),
        (_, Some(key)) if key.label != Label::default() => key.label.to_string(),
        _ => String::new(),
    }
}

fn noun(kind: Kind) -> String {
    let spaced = |c: char| [c.is_uppercase().then_some(' '), Some(c.to_ascii_lowercase())];
    match kind {
        Kind::Rigid => "rigid link".to_owned(),
        Kind::Average => "averaging link".to_owned(),
        _ => rows::name_of(kind).chars().flat_map(spaced).flatten().collect(),
    }
}

pub(super) fn described(arranged: &Arranged<'_>, kind: Kind, row: Row) -> String {
    match name_of(arranged, kind, row) {
        name if name.is_empty() => {
            format!("{} {}", if kind == Kind::Setting { "the" } else { "this model's" }, noun(kind))
        }
        name => format!("{} {name}", noun(kind)),
    }
}

impl Losses {
    fn line(&mut self, level: Level, text: String, kind: Kind) -> &mut Line {
        let place = *self.places.entry((level, text, kind)).or_insert_with_key(|key| {
            self.lines.push(Line { level, text: key.1.clone(), rows: None });
            self.lines.len() - 1
        });
        &mut self.lines[place]
    }

    pub(super) fn append(&mut self, later: Self) {
        self.rewritten.extend(later.rewritten);
        for Line { level, text, rows } in later.lines {
            let line = self.line(level, text, rows.as_ref().map_or(Kind::Setting, |rows| rows.0));
            if let Some((kind, count, first)) = rows {
                line.rows.get_or_insert((kind, 0, first)).1 += count;
            }
        }
    }

    pub fn say(&mut self, level: Level, text: String) {
        self.line(level, text, Kind::Setting);
    }

    /// Says something about a row. `{}` in the text stands for the rows of which it is said.
    pub(super) fn count(
        &mut self,
        level: Level,
        text: String,
        arranged: &Arranged<'_>,
        kind: Kind,
        index: usize,
    ) {
        let line = self.line(level, text, kind);
        if kind != Kind::Setting {
            line.rows.get_or_insert_with(|| (kind, 0, name_of(arranged, kind, index.into()))).1 +=
                arranged.members(kind, index);
        }
    }

    pub fn lines(&self, level: Level) -> Vec<String> {
        let spelt = |line: &Line| {
            let Some((kind, count, first)) = &line.rows else {
                return line.text.replace(" of {}", "");
            };
            let rows = match (count, first.is_empty()) {
                (1, true) => format!("1 {}", noun(*kind)),
                (1, false) => format!("{} {first}", noun(*kind)),
                (_, true) => format!("{count} {}s", noun(*kind)),
                (_, false) => format!("{count} {}s, such as {first}", noun(*kind)),
            };
            if line.text.contains("{}") {
                line.text.replacen("{}", &rows, 1)
            } else {
                format!("{} ({rows})", line.text)
            }
        };
        let all = || self.lines.iter().filter(|line| line.level == level);
        let more = all().count().checked_sub(MOST_LINES + 1).map(|more| format!("and {} more", more + 1));
        all().take(MOST_LINES).map(spelt).chain(more).collect()
    }
}

#[derive(Default)]
struct RowCoverage {
    is_taken: AtomicBool,
    is_omitted: AtomicBool,
    /// A bit for each attribute or fact that a step read.
    carried: AtomicU64,
}

impl RowCoverage {
    fn carried(&self) -> u64 {
        self.carried.load(Relaxed)
    }

    fn is_taken(&self) -> bool {
        self.is_taken.load(Relaxed)
    }
}

/// What the steps have written of each row. Threads only ever add to it.
pub(super) struct Coverage(Vec<Vec<RowCoverage>>);

impl Coverage {
    pub fn new(arranged: &Arranged<'_>) -> Self {
        Self(
            Kind::ALL
                .iter()
                .map(|&kind| (0..arranged.count(kind)).map(|_| RowCoverage::default()).collect())
                .collect(),
        )
    }

    pub fn len(&self, kind: Kind) -> usize {
        self.0[kind as usize].len()
    }

    pub fn is_taken(&self, kind: Kind, index: usize) -> bool {
        self.0[kind as usize][index].is_taken()
    }

    pub fn take(&self, kind: Kind, index: usize) {
        self.0[kind as usize][index].is_taken.store(true, Relaxed);
    }

    pub fn omit(&self, kind: Kind, index: usize) {
        self.0[kind as usize][index].is_omitted.store(true, Relaxed);
    }

    pub fn carry(&self, kind: Kind, index: usize, bits: u64) {
        let row = &self.0[kind as usize][index];
        // Many elements share a part, whose row should stay in every core's cache.
        if bits & !row.carried() != 0 {
            row.carried.fetch_or(bits, Relaxed);
        }
    }

    /// Says what is lost with every row that was not taken, and with every fact that no step read.
    pub fn audit(&self, arranged: &Arranged<'_>, losses: &mut Losses) {
        let is_mesh = arranged.capacity.is_mesh;
        if arranged.has_other_actions && !is_mesh {
            losses.say(Level::Loss, "a kind of load or coupling that no rule file can write".to_owned());
        }
        for kind in
            rows::kinds().filter(|kind| !is_mesh || matches!(kind, Kind::Node | Kind::Element | Kind::Group))
        {
            let facts = if is_mesh && kind != Kind::Group { Vec::new() } else { rows::facts(kind) };
            for (index, covered) in self.0[kind as usize]
                .iter()
                .enumerate()
                .filter(|(_, covered)| !covered.is_omitted.load(Relaxed))
            {
                match if covered.is_taken() {
                    Unwritten::Facts
                } else {
                    unwritten(arranged, kind, index, covered)
                } {
                    Unwritten::Nothing => {}
                    Unwritten::Gone(level, text) => losses.count(level, text, arranged, kind, index),
                    Unwritten::Marker => {
                        let text = "elements that only mark a place are left out".to_owned();
                        losses.count(Level::Note, text, arranged, kind, index);
                        losses.rewritten.extend([Topic::Elements, Topic::Groups]);
                    }
                    Unwritten::Facts => {
                        for (attribute, bit, level, what) in &facts {
                            if covered.carried() & bit == 0
                                && !(attribute.get)(arranged, kind, index.into()).is_blank()
                            {
                                let fate = match (level, attribute.name) {
                                    (Level::Loss, _) => "",
                                    (_, "ownIntegration") => {
                                        losses.rewritten.insert(Topic::Properties);
                                        " becomes that of the format's own element"
                                    }
                                    _ => " is left out",
                                };
                                let text = format!("{what} of {{}}{fate}");
                                losses.count(*level, text, arranged, kind, index);
                            }
                        }
                    }
                }
            }
        }
        for (index, covered) in self.0[Kind::Material as usize].iter().enumerate() {
            let is_dropped =
                covered.is_taken() && covered.carried() & rows::bit(Kind::Material, "shear") == 0;
            if is_dropped && rows::has_rounded_shear(&arranged.model.materials[index]) {
                let text = "the shear modulus of {} is E / (2 + 2 nu) but for its last digit, and is left to follow from them";
                losses.count(Level::Note, text.to_owned(), arranged, Kind::Material, index);
                losses.rewritten.insert(Topic::Properties);
            }
        }
        for (index, run) in arranged.runs.iter().enumerate().filter(|(_, run)| run.spelling.is_some()) {
            let block = &arranged.model.blocks[run.block];
            if block.shape != run.shape {
                let text =
                    format!("the order of {{}}: the shape {} is written as {}", block.shape, run.shape);
                losses.count(Level::Loss, text, arranged, Kind::Element, index);
            }
            let given = block.formulation.family;
            let how = match given {
                _ if given == run.family => continue,
                Family::Unspecified | Family::Marker => {
                    format!("elements of unknown theory are written as {}", run.family.name())
                }
                _ => {
                    losses.rewritten.insert(Topic::Supports);
                    format!("{} is written as {} that is held in its plane", given.name(), run.family.name())
                }
            };
            losses.count(Level::Note, how, arranged, Kind::Element, index);
            losses.rewritten.insert(Topic::Properties);
        }
    }

    /// The ids and names that did not survive, with what stands for them.
    pub fn renamed(&self, arranged: &Arranged<'_>) -> Vec<(&'static str, String, String)> {
        let (model, mut all) = (arranged.model, Vec::new());
        let written = |kind: Kind, ids| {
            let bit = rows::bit(kind, "ownId");
            if self.0[kind as usize].iter().any(|row| row.carried() & bit != 0) {
                arranged.own_ids(kind)
            } else {
                ids
            }
        };
        let (node_ids, element_ids) =
            (written(Kind::Node, &arranged.node_ids), written(Kind::Element, &arranged.element_ids));
        let text = |id: u64| itoa::Buffer::new().format(id).to_owned();
        let is_new = |(row, id): &(usize, &u64)| {
            **id != model.nodes.id[*row].0 || model.nodes.instance.get(*row).is_some_and(Option::is_some)
        };
        let nodes: Vec<_> = node_ids.iter().enumerate().filter(is_new).collect();
        let is_written = |run: &(usize, &Run)| run.1.spelling.is_some();
        let members = |(index, run): (usize, &Run)| {
            let ids = element_ids[run.first..][..run.len].iter().enumerate();
            ids.map(move |(member, id)| (arranged.element(Row { index, member }), *id))
        };
        let elements = arranged.runs.iter().enumerate().filter(is_written).flat_map(members);
        let elements: Vec<_> =
            elements.filter(|(own, id)| *id != own.id().0 || own.instance().is_some()).collect();
        // Grown by doubling, the list would be copied whole.
        all.reserve(
            nodes.len()
                + elements.len()
                + model.nodes.names.len()
                + model.groups.len()
                + 4 * arranged.parts.len(),
        );
        all.par_extend(
            nodes.par_iter().map(|&(row, id)| ("node", model.node_name(NodeIndex::new(row)), text(*id))),
        );
        all.extend(
            model
                .nodes
                .names
                .iter()
                .map(|(node, name)| ("node", name.clone(), node_ids[node.row()].to_string())),
        );
        all.par_extend(
            elements.par_iter().map(|&(element, id)| ("element", model.element_name(element), text(id))),
        );
        for kind in rows::kinds() {
            let bits = ["id", "name", "key"].map(|name| rows::bit(kind, name));
            for (index, covered) in self.0[kind as usize].iter().enumerate() {
                let Some(key) = arranged.key(kind, index) else {
                    break;
                };
                let [has_id, has_name, has_word] = bits.map(|bit| covered.carried() & bit != 0);
                let new = match (has_id, has_word) {
                    (true, _) => key.id.to_string(),
                    (_, true) => key.word.clone(),
                    _ => continue,
                };
                let id = key.label.id.map(|id| id.to_string()).filter(|id| *id != new);
                let name = key.label.name.clone().filter(|name| !(has_name || has_word && *name == key.word));
                all.extend(id.into_iter().chain(name).map(|old| (kind.name(), old, new.clone())));
            }
        }
        all.dedup();
        all
    }
}

/// What it means that no step took a row.
enum Unwritten {
    Nothing,
    /// It may have been written with another row, so its facts decide.
    Facts,
    /// It only marks a place, and its groups keep its nodes.
    Marker,
    Gone(Level, String),
}

fn unwritten(arranged: &Arranged<'_>, kind: Kind, index: usize, covered: &RowCoverage) -> Unwritten {
    let note = |text: &str| Unwritten::Gone(Level::Note, text.to_owned());
    let is_named = arranged.key(kind, index).is_some_and(|key| key.label != Label::default());
    let unused = || {
        if is_named && covered.carried() == 0 {
            note("what no element uses is left out")
        } else {
            Unwritten::Nothing
        }
    };
    match kind {
        Kind::Setting => Unwritten::Facts,
        Kind::NodeAxes => Unwritten::Nothing,
        Kind::Frame if !is_named => Unwritten::Nothing,
        Kind::Part if arranged.is_used(index) => Unwritten::Facts,
        Kind::Section if arranged.sections[index].part.is_some_and(|part| arranged.is_used(part)) => {
            Unwritten::Facts
        }
        Kind::Section if *arranged.sections[index].kind == SectionKind::Plain => Unwritten::Nothing,
        Kind::Part | Kind::Section => unused(),
        Kind::Material if arranged.material_users[index].is_empty() => unused(),
        Kind::Curve => note("curves are left out, since the loads hold their values"),
        // A name with a point stands for a field of a card.
        Kind::Parameter if arranged.model.parameters[index].name.contains('.') => Unwritten::Nothing,
        Kind::Parameter => note("parameters are written as their values"),
        Kind::Element if arranged.runs[index].family == Family::Marker => Unwritten::Marker,
        Kind::Element => {
            let (shape, family) =
                (arranged.element(index.into()).block.shape, arranged.runs[index].family.name());
            Unwritten::Gone(
                Level::Loss,
                format!("{{}}: the format has no such {family} of the shape {shape}"),
            )
        }
        Kind::Case => Unwritten::Gone(Level::Loss, "{}, with all that acts there".to_owned()),
        _ => Unwritten::Gone(Level::Loss, "{}".to_owned()),
    }
}
