//! Finds references that lead nowhere, ids that are given twice, and what nothing uses.

use super::index::{Index, Mesh, unscoped};
use super::records::{Entry, Id, Link, Records, Standing};
use crate::lower::resolve::Excuse;
use crate::rules::program::Role;
use crate::rules::spaces::SpaceId;
use ferule_source::{Diagnostic, Position, Severity, Sources, encoding, suggestion};
use foldhash::{HashMap, HashSet};
use std::sync::OnceLock;

/// The widths of the columns in which ids may touch.
const WIDTHS: [usize; 4] = [8, 10, 16, 20];

/// What may define ids unseen.
#[derive(Debug, Default)]
pub(crate) struct Doubts {
    /// Each word in a record whose ids are not known, with the first such record.
    words: HashMap<Id, Position>,
    /// The first record that may hold anything at all.
    opaque: Option<Position>,
    has_unread_file: bool,
    /// The ids that records outside the model give, in any space.
    left_out: HashSet<Id>,
    /// The ids that rules without declarations seem to give, in any space.
    inferred: HashSet<Id>,
}

pub(crate) struct References<'a> {
    pub records: &'a Records,
    pub index: &'a Index,
    pub doubts: &'a OnceLock<Doubts>,
    pub mesh: Mesh<'a>,
    pub sources: &'a Sources,
}

impl References<'_> {
    fn find_doubts(&self) -> Doubts {
        let (rules, mut doubts) = (self.mesh.rules, Doubts::default());
        doubts.has_unread_file = self.records.inclusions.iter().any(|one| one.serial.is_none());
        for entry in self.records.all() {
            for link in entry.links.iter().filter(|link| link.gives_id()) {
                doubts.left_out.extend(entry.is_left_out.then(|| link.id.clone()));
                doubts.inferred.extend(
                    (link.is_inferred && !rules.spaces[link.space].is_declared).then(|| link.id.clone()),
                );
            }
            let rule = entry.rule(rules);
            if entry.standing == Standing::Encrypted {
                doubts.opaque.get_or_insert(entry.start);
                continue;
            } else if rule.is_some_and(|rule| rule.is_inert && !rule.hides_ids) {
                continue;
            }
            let mut add = |word: &str| {
                let id = Id::of(word.strip_suffix(".0").unwrap_or(word), rules);
                let offsets = entry.offsets.as_deref().filter(|_| matches!(id, Id::Number(_)));
                let shifted = offsets.into_iter().flatten().filter(|offset| **offset != 0);
                let shifted: Vec<Id> = shifted
                    .map(|offset| Id::Number(offset.saturating_add(word.parse().unwrap_or(0))))
                    .collect();
                shifted
                    .into_iter()
                    .chain([id])
                    .for_each(|id| _ = doubts.words.entry(id).or_insert(entry.start));
            };
            let hides = rule.is_some_and(|rule| {
                rule.hides_ids
                    || !rule.declares_ids
                        && entry.links.is_empty()
                        && !rule.has_only_cards
                        && entry.is_left_out
            });
            entry
                .cells
                .each()
                .take_while(|_| hides)
                .filter(|cell| cell.value.is_true())
                .for_each(|cell| add(&cell.value.to_string()));
            for range in &entry.unread {
                for line in encoding::text(self.sources.bytes(range.clone())).lines() {
                    line.split(|c: char| c.is_whitespace() || ",=/;".contains(c))
                        .filter(|word| !word.is_empty())
                        .for_each(&mut add);
                    let widths = if may_touch(line) { &WIDTHS[..] } else { &[] };
                    let columns = widths.iter().flat_map(|&width| line.as_bytes().chunks(width));
                    let columns = columns.filter_map(|column| str::from_utf8(column.trim_ascii()).ok());
                    columns.filter(|column| column.parse::<u64>().is_ok()).for_each(&mut add);
                }
            }
        }
        doubts
    }

    fn doubts(&self) -> &Doubts {
        self.doubts.get_or_init(|| self.find_doubts())
    }

    pub fn doubt(&self, id: &Id) -> Option<Excuse> {
        let doubts = self.doubts();
        let place =
            unscoped(id, self.mesh.rules).find_map(|id| doubts.words.get(&id).copied()).or(doubts.opaque);
        doubts.has_unread_file.then_some(Excuse::UnreadFile).or(place.map(Excuse::Perhaps))
    }

    /// The record that holds a position, with its reference to an id.
    fn link_at(&self, at: Position, id: &Id) -> Option<&Link> {
        let by_start = self.index.by_start(self.records);
        let before = &by_start[..by_start.partition_point(|&row| self.records.get(row).start <= at)];
        let start = self.records.get(*before.last()?).start;
        let entries =
            before.iter().rev().map(|&row| self.records.get(row)).take_while(|entry| entry.start == start);
        entries
            .filter(|entry| at <= entry.end)
            .flat_map(|entry| entry.links.iter().take(64))
            .find(|link| !link.gives_id() && link.id == *id)
    }

    /// Why an id that resolving misses may be right.
    pub fn excuse(&self, fault: &Diagnostic) -> Option<Excuse> {
        let (rules, kind) = (self.mesh.rules, fault.missing.filter(|&kind| kind != "file")?);
        let id = Id::of(fault.marked.as_deref()?, rules);
        if kind == "set" {
            return self.reference_to_nothing(&id, fault.position).map(Excuse::Misplaced);
        }
        let declared =
            self.link_at(fault.position, &id).filter(|link| !link.is_inferred).map(|link| link.space);
        let space = declared.or(rules.spaces.find(kind).filter(|&space| rules.spaces[space].is_declared));
        let excuse = match space {
            Some(space) => (self.index.givers(self.records, rules, space, &id))
                .map(|(row, _)| self.records.get(row).is_left_out)
                .max()
                .map(|is_left_out| if is_left_out { Excuse::Defined } else { Excuse::Empty }),
            None => self.doubts().left_out.contains(&id).then_some(Excuse::Defined),
        };
        excuse.or_else(|| self.doubt(&id))
    }

    /// The reference to an id that leads nowhere: in the record at a position, or else the last one before it.
    fn reference_to_nothing(&self, id: &Id, at: Position) -> Option<Position> {
        let entries = self.records.entries.iter().take_while(|entry| entry.start <= at);
        let links = entries.flat_map(|entry| entry.links.iter().map(move |link| (entry, link)));
        let faults =
            links.filter(|(_, link)| link.id == *id).filter_map(|(entry, link)| self.dangling(entry, link));
        faults.last().map(|(fault, _)| fault.position)
    }

    fn dangling(&self, entry: &Entry, link: &Link) -> Option<(Diagnostic, Option<Excuse>)> {
        let rules = self.mesh.rules;
        if link.is_inferred
            || !matches!(link.role, Role::Refers | Role::Expects)
            || self.index.is_in_mesh(self.mesh, link)
            || self.index.givers(self.records, rules, link.space, &link.id).next().is_some()
            || self.doubts().inferred.contains(&link.id)
        {
            return None;
        }
        let excuse = self.doubt(&link.id);
        let cell = link.cell.map(|cell| &entry.cells[cell as usize]);
        let field = cell.map(|cell| format!("{} of ", cell.name())).unwrap_or_default();
        let cause = match (excuse, &link.id) {
            (Some(_), _) => "only a keyword that is not understood may define".to_owned(),
            (None, Id::Name(name)) => {
                format!("is not defined{}", suggestion(name, self.names_in(link.space)))
            }
            _ => "is not defined".to_owned(),
        };
        let message = format!(
            "{field}{} uses {} {}, which {cause}",
            entry.describe(),
            rules.spaces[link.space].name,
            link.id
        );
        let is_fault = excuse.is_none() && link.role == Role::Refers;
        let mut fault =
            self.at(entry, link, if is_fault { Severity::Analysis } else { Severity::Warning }, message);
        if let Some(Excuse::Perhaps(place)) = excuse {
            fault = fault.related("that keyword is", place);
        }
        Some((fault, excuse))
    }

    fn names_in(&self, space: SpaceId) -> impl Iterator<Item = &str> {
        let links = self
            .records
            .entries
            .iter()
            .take(10_000)
            .flat_map(|entry| entry.identity())
            .filter(move |link| link.space == space);
        links.filter_map(|link| if let Id::Name(name) = &link.id { Some(&**name) } else { None })
    }

    fn at(&self, entry: &Entry, link: &Link, severity: Severity, message: String) -> Diagnostic {
        let site = link.cell.map(|cell| entry.cells[cell as usize].site);
        let text = site
            .map(|site| self.sources.bytes(site.start..site.start.plus(site.length as usize)))
            .unwrap_or_default();
        let indent = text.len() - text.trim_ascii_start().len();
        let fault = Diagnostic::new(severity, entry.position_of(link).plus(indent), message);
        if text.trim_ascii().is_empty() { fault } else { fault.marking(encoding::text(text.trim_ascii())) }
    }

    /// The faults and doubts, but for those that `is_told` says of a record and an id. Then, how many references
    /// only a file that was not read could serve.
    pub fn faults(&self, is_told: impl Fn(&Entry, &Id) -> bool) -> (Vec<Diagnostic>, usize) {
        let (mut faults, mut unserved) = (Vec::new(), 0);
        // A bare mesh numbers its parts without defining them.
        let has_any = |space| self.index.has_any(self.mesh.rules.spaces.outer(space));
        for (row, entry) in self.records.all().enumerate() {
            let is_member = row >= self.records.entries.len();
            for link in entry
                .links
                .iter()
                .filter(|link| !is_member || self.mesh.kind_of(link.space).is_some() || has_any(link.space))
            {
                match self.dangling(entry, link) {
                    Some((_, Some(Excuse::UnreadFile))) => unserved += 1,
                    Some((fault, _)) if !is_told(entry, &link.id) => faults.push(fault),
                    _ => {}
                }
            }
        }
        self.index.repeated().for_each(|givers| self.repeats(givers, &is_told, &mut faults));
        faults.sort_by_key(|fault| fault.position);
        faults.dedup();
        (faults, unserved)
    }

    fn repeats(
        &self,
        givers: &[(usize, usize)],
        is_told: &impl Fn(&Entry, &Id) -> bool,
        faults: &mut Vec<Diagnostic>,
    ) {
        let mut firsts: Vec<(&Entry, &Link)> = Vec::new();
        for &(row, link) in givers {
            let (entry, link) = (self.records.get(row), &self.records.get(row).links[link]);
            // Resolving checks the ids of nodes and elements.
            let is_in_columns = row >= self.records.entries.len() && self.mesh.kind_of(link.space).is_some();
            if link.role != Role::Defines || link.is_inferred || is_in_columns {
                continue;
            }
            let clashes = |(other, own): &&(&Entry, &Link)| {
                let are_apart =
                    entry.alternative != other.alternative && entry.alternative.min(other.alternative) > 0;
                own.space == link.space && other.scope == entry.scope && !are_apart
            };
            match firsts.iter().find(clashes) {
                Some((first, own)) if !is_told(entry, &link.id) => {
                    let message =
                        format!("{} {} is defined twice", self.mesh.rules.spaces[link.space].name, link.id);
                    faults.push(
                        self.at(entry, link, Severity::Analysis, message)
                            .related("first defined", first.position_of(own)),
                    );
                }
                Some(_) => {}
                None => firsts.push((entry, link)),
            }
        }
    }

    /// The records, by their places, whose id nothing refers to, but for those that act by being there.
    /// Then the starts of the records of such nodes.
    pub fn unused(&self) -> (Vec<usize>, Vec<Position>) {
        let rules = self.mesh.rules;
        let outer = |space| rules.spaces.outer(space);
        let (mut used, mut ranges) = (HashSet::default(), HashMap::<SpaceId, Vec<&Link>>::default());
        for link in self.records.all().flat_map(|entry| &entry.links).filter(|link| !link.gives_id()) {
            ranges.entry(outer(link.space)).or_default().extend(link.last.is_some().then_some(link));
            used.extend(unscoped(&link.id, rules).map(|id| (outer(link.space), id)));
        }
        self.mesh.references(|_| true, |space, id, _| _ = used.insert((outer(space), id.clone())));
        let is_unused = |space: SpaceId, id: &Id| {
            !used.contains(&(outer(space), id.clone()))
                && !ranges.get(&outer(space)).into_iter().flatten().any(|range| range.covers(id))
                && !self.doubts().words.contains_key(id)
        };
        let can_be_used = |link: &Link| {
            self.mesh.kind_of(link.space) != Some(1)
                && !rules.spaces[outer(link.space)].acts
                && !rules.spaces[link.space].acts
        };
        let mut seen = HashSet::default();
        // A part that is made of a set of nodes holds them together, whether or not anything names it.
        let acts = |entry: &Entry| {
            let has_nodes = |link: &Link| {
                let givers = self.index.givers(self.records, rules, link.space, &link.id);
                let names_nodes = |own: &Link| self.mesh.kind_of(own.space) == Some(0);
                !link.gives_id()
                    && givers.take(1).any(|(row, _)| self.records.get(row).links.iter().any(names_nodes))
            };
            entry.identity().is_some_and(|own| Some(outer(own.space)) == rules.spaces.find("part"))
                && entry.links.iter().any(has_nodes)
        };
        let mut is_idle = |entry: &Entry| {
            let own = entry.identity().filter(|link| entry.count == 0 && can_be_used(link) && !acts(entry));
            own.is_some_and(|own| {
                entry.links.iter().filter(|link| link.gives_id()).all(|link| is_unused(link.space, &link.id))
                    && seen.insert((own.space, own.id.clone()))
            })
        };
        let rows = (0..self.records.entries.len()).filter(|&row| is_idle(self.records.get(row))).collect();
        let [node, _] = rules.spaces.mesh;
        (
            rows,
            self.mesh
                .ids(node)
                .filter(|&(id, _)| is_unused(node, &Id::Number(id)))
                .map(|(_, at)| at)
                .collect(),
        )
    }
}

/// Whether a line has a word so long that it may be two fields.
fn may_touch(line: &str) -> bool {
    line.split_whitespace().any(|word| word.len() > WIDTHS[0])
}
