//! A deck's records, and the questions that may take reading it again.

use super::card::Card;
use super::differences::CardDifference;
use super::sinks::Sinks;
use crate::cards::assign::{Assignment, Setting, twins};
use crate::cards::edits::Edits;
use crate::cards::index::{Index, Mesh, unscoped};
use crate::cards::inline::{Inlined, inlined};
use crate::cards::recorder::{MemberEditor, Recorder};
use crate::cards::records::{Entry, Id, Link, Records};
use crate::cards::references::{Doubts, References};
use crate::cards::selector::Selector;
use crate::cards::{Change, Rewrite, Sites};
use crate::expr::formula::Formula;
use crate::lower::draft::Draft;
use crate::lower::resolve::{Excuse, Leniency, Resolved};
use crate::rules::RuleSet;
use crate::rules::program::Step;
use crate::scan::Reading;
use crate::schema::{Attr, Kind};
use ferule_source::{Diagnostic, Diagnostics, Limits, Position, Severity, Source, Sources};
use foldhash::{HashMap, HashSet};
use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

/// The files of a deck, and how to read them.
#[derive(Clone, Debug)]
pub struct Request {
    /// The rules of their format.
    pub rules: Arc<RuleSet>,
    /// The files that hold the model, without those that they include.
    pub files: Vec<Arc<Source>>,
    /// At least those files.
    pub sources: Sources,
    /// The bounds in force.
    pub limits: Limits,
    /// How to read.
    pub reading: Reading,
    settings: Vec<Setting>,
    /// What picked the records of those.
    selectors: Vec<Selector>,
    /// If there are any, a recording need have no more than the records that these pick.
    focus: Arc<[Selector]>,
}

/// One reading with its records.
#[derive(Debug)]
pub(crate) struct Recording {
    pub rules: Arc<RuleSet>,
    pub records: Records,
    pub draft: Draft,
    index: OnceLock<Index>,
    doubts: OnceLock<Doubts>,
}

impl Recording {
    pub fn mesh(&self) -> Mesh<'_> {
        Mesh { rules: &self.rules, runs: &self.draft.content.runs }
    }

    pub fn references(&self) -> References<'_> {
        let index = self.index.get_or_init(|| Index::new(&self.records, &self.rules));
        References {
            records: &self.records,
            index,
            doubts: &self.doubts,
            mesh: self.mesh(),
            sources: &self.draft.sources,
        }
    }

    pub fn card(self: &Arc<Self>, row: usize) -> Card {
        Card { recording: self.clone(), row, share: None }
    }

    /// The places of the records that fit, in the deck's order. A run stands for its members only if it says more.
    fn rows(&self, fits: impl Fn(&Entry) -> bool) -> Vec<usize> {
        let counts =
            |entry: &Entry| entry.count == 0 || entry.cells.each().any(|cell| !cell.value.is_blank());
        let mut rows: Vec<usize> = self
            .records
            .all()
            .enumerate()
            .filter(|(_, entry)| counts(entry) && fits(entry))
            .map(|(row, _)| row)
            .collect();
        rows.sort_by_key(|&row| self.records.get(row).order);
        rows
    }
}

/// The records of a deck.
#[derive(Clone, Debug)]
pub struct Cards {
    request: Request,
    pub(crate) recording: Arc<Recording>,
}

impl Request {
    /// Files that are read as they are.
    pub fn new(rules: Arc<RuleSet>, files: Vec<Arc<Source>>, sources: Sources, limits: Limits) -> Self {
        let (reading, settings, selectors, focus) = Default::default();
        Self { rules, files, sources, limits, reading, settings, selectors, focus }
    }

    fn read(&self, sinks: &dyn Fn() -> Sinks) -> (Draft, Sinks) {
        let (draft, sinks, _) = self.rules.read_into(
            Draft::new(self.sources.clone(), self.limits),
            &self.files,
            &self.reading,
            0,
            sinks,
        );
        (draft, sinks)
    }

    /// Reads what the deck means.
    pub fn draft(&self) -> Draft {
        self.read(&Sinks::default).0
    }

    /// Reads what the deck means, noting where its coordinates and parameters stand.
    pub fn draft_with_sites(&self) -> (Draft, Sites) {
        self.rules.read_for_editing(Draft::new(self.sources.clone(), self.limits), &self.files, &self.reading)
    }

    /// Reads what the deck says.
    pub fn cards(&self) -> Cards {
        let recording = self.record(Vec::new());
        Cards { request: Self { sources: recording.draft.sources.clone(), ..self.clone() }, recording }
    }

    /// As [`Self::cards`], but faster, since other records than those of some selectors may be missing.
    fn cards_of(&self, selectors: &[Selector]) -> Cards {
        Self { focus: selectors.into(), ..self.clone() }.cards()
    }

    /// `keywords` are those whose nodes and elements are to be kept as records.
    fn record(&self, keywords: Vec<Selector>) -> Arc<Recording> {
        let (draft, sinks) = self.read(&|| Sinks {
            recorder: Some(Recorder::new(&self.reading, keywords.clone(), None)),
            focus: self.focus.clone(),
            ..Sinks::default()
        });
        let (records, (index, doubts)) =
            (sinks.recorder.map(Recorder::finish).unwrap_or_default(), Default::default());
        Arc::new(Recording { rules: self.rules.clone(), records, draft, index, doubts })
    }

    /// Reads the deck again, and has `editor` see each node and element.
    pub(crate) fn edit_members(&self, editor: MemberEditor) -> Edits {
        let recorder = || Some(Recorder::new(&self.reading, Vec::new(), Some(editor.clone())));
        let focus: Arc<[Selector]> = [Selector::Members].into();
        let (_, sinks) =
            self.read(&|| Sinks { recorder: recorder(), focus: focus.clone(), ..Sinks::default() });
        sinks.recorder.map(|recorder| recorder.edits).unwrap_or_default()
    }

    /// Overrides parameters, and fields named as `SELECTOR.FIELD`, each with a formula, in every later reading.
    ///
    /// # Errors
    /// If a name or a formula makes no sense, why; else the fault of a field that cannot be set. Its position is
    /// in [`sources`](Self::sources).
    pub fn set(&mut self, pairs: &[(String, String)]) -> Result<(), Result<Box<Diagnostic>, String>> {
        let mut assignments = Vec::new();
        for (name, formula) in pairs {
            match Assignment::parse(name, formula, &self.rules).transpose().map_err(Err)? {
                Some(each) => assignments.extend(each.into_iter().map(|assignment| (assignment, formula))),
                None => self.set_parameter(name, formula).map_err(Err)?,
            }
        }
        if assignments.is_empty() {
            return Ok(());
        }
        self.selectors.extend(assignments.iter().map(|(assignment, _)| assignment.selector.clone()));
        let cards = self.cards_of(&self.selectors);
        self.sources = cards.request.sources.clone();
        let parameters = cards.parameters();
        for (assignment, formula) in assignments {
            // A rule may have given a field a name of this form.
            match parameters.contains_key(&assignment.target.to_uppercase()) {
                true => self.set_parameter(&assignment.target, formula).map_err(Err)?,
                false => {
                    self.assign(&cards, &assignment, &parameters).map_err(|fault| Ok(Box::new(fault)))?
                }
            }
        }
        self.reading.singled_out.sort_unstable();
        self.reading.replaced_at = self.reading.values.keys().map(|place| place.at).collect();
        self.reading.replaced_at.sort_unstable();
        Ok(())
    }

    fn set_parameter(&mut self, name: &str, formula: &str) -> Result<(), String> {
        let parsed = Formula::parse(formula, &self.limits)
            .map_err(|cause| format!("cannot set {name} to \"{formula}\": {cause}"))?;
        self.reading.overrides.push((name.to_owned(), parsed));
        Ok(())
    }

    fn assign(
        &mut self,
        cards: &Cards,
        assignment: &Assignment,
        parameters: &HashMap<String, f64>,
    ) -> Result<(), Diagnostic> {
        let (recording, rows) = cards.pick(std::slice::from_ref(&assignment.selector));
        let entries: Vec<&Entry> = rows.iter().map(|&row| recording.records.get(row)).collect();
        let before = std::mem::take(&mut self.settings);
        let mut earlier: HashMap<_, Setting> = before.into_iter().map(|one| (one.place, one)).collect();
        let mut is_used = false;
        for (entry, cell) in entries
            .iter()
            .flat_map(|entry| assignment.cells(entry).map(move |cell| (entry, &entry.cells[cell])))
        {
            let (place, first) = (entry.place_of(cell), earlier.remove(&entry.place_of(cell)));
            let value = assignment.value(
                entry,
                cell,
                |cell| self.reading.values.get(&entry.place_of(cell)),
                |name| parameters.get(&name.to_uppercase()).copied(),
                &self.limits,
            );
            let value = value.map_err(|cause| {
                Diagnostic::new(
                    Severity::Mesh,
                    cell.site.start,
                    format!("cannot set {}: {cause}", assignment.target),
                )
            })?;
            self.reading.values.insert(place, value.clone());
            self.reading.singled_out.push(entry.own_start);
            self.settings.push(Setting {
                record: entry.start..entry.end,
                rule: entry.rule.map(|(row, _)| row),
                place,
                cell: first.map_or_else(|| cell.clone(), |first| first.cell),
                value,
                twins: twins(entry, cell),
            });
            is_used = true;
        }
        self.settings.extend(earlier.into_values());
        if is_used { Ok(()) } else { Err(assignment.miss(&entries)) }
    }

    /// Whether any single fields are set.
    pub fn sets_fields(&self) -> bool {
        self.fields_set() > 0
    }

    /// How many are.
    pub fn fields_set(&self) -> usize {
        self.settings.len()
    }

    /// Moves each fault about a value that is set to its field. The value is not in the file to be found.
    fn point_at_settings(&self, found: &mut Diagnostics) {
        for fault in found.iter_mut().filter(|_| self.sets_fields()) {
            let is_about = |one: &&Setting| {
                one.record.contains(&fault.position) && fault.marked == Some(one.value.to_string())
            };
            if let Some(setting) = self.settings.iter().find(is_about) {
                (fault.position, fault.marked) = (setting.cell.site.start, None);
            }
        }
    }

    /// Whether a parameter is set, or a field whose rule builds records of a kind.
    pub fn may_change(&self, kind: Kind) -> bool {
        let builds = |step: &Step| step.build().is_some_and(|build| build.kind == kind);
        let rows: HashSet<u32> = self.settings.iter().filter_map(|setting| setting.rule).collect();
        !self.reading.overrides.is_empty()
            || rows.into_iter().any(|row| self.rules.rule(row as usize).any_step(builds))
    }

    /// The same files with other bytes for some, and nothing set.
    pub fn with_files(&self, replaced: &BTreeMap<PathBuf, Vec<u8>>) -> io::Result<Self> {
        let mut sources = self.sources.anew();
        for (path, bytes) in replaced {
            sources.add(path, bytes.clone(), &self.limits)?;
        }
        let open = |file: &Arc<Source>| match replaced.contains_key(file.path()) || file.path().is_file() {
            true => sources.open(file.path(), &self.limits),
            // A pipe cannot be read again.
            false => sources.add(file.path(), file.bytes().to_vec(), &self.limits),
        };
        let files = self.files.iter().map(open).collect::<io::Result<_>>()?;
        let mut request = Self::new(self.rules.clone(), files, sources, self.limits);
        request.reading.judges_cards = true;
        Ok(request)
    }

    /// Reads the deck with the new values in its bytes. Gives what then differs from what was asked for, as it
    /// does where a value calls for other cards, or a text holds a separator.
    pub fn side_effect(&self, resolved: &Resolved, sources: &Sources) -> io::Result<Option<String>> {
        /// Values are rounded to fit their fields, with a warning of their own.
        const ROUNDING: f64 = 0.05;
        let (model, origins) = (&resolved.model, &resolved.origins);
        let change = Change { model, origins, xyz: &model.nodes.xyz, is_exact: true, overrides: &[] };
        let rewrite = self.rewrite(sources, &mut Sites::default(), &change);
        let mut written = self.with_files(&rewrite.changed_files(sources)?)?;
        written.reading.overrides.clone_from(&self.reading.overrides);
        let (asked, written) =
            rayon::join(|| self.cards_of(&self.selectors), || written.cards_of(&self.selectors));
        let is_member = |card: &Card| card.row >= card.recording.records.entries.len();
        let counts =
            |one: &&CardDifference| one.field.is_some() || !one.cards.iter().flatten().any(is_member);
        let has_faults = written.draft().diagnostics().has_faults();
        let before =
            has_faults.then(|| self.with_files(&BTreeMap::new())).transpose()?.map(|before| before.draft());
        let is_new = |found: &&Diagnostic| {
            let mut earlier = before.iter().flat_map(|before| before.diagnostics().iter());
            found.severity != Severity::Warning && earlier.all(|old| old.message != found.message)
        };
        let fault = written.draft().diagnostics().iter().find(is_new).map(|fault| fault.message.clone());
        Ok(fault.or_else(|| {
            asked.differences(&written, ROUNDING).iter().find(counts).map(CardDifference::to_string)
        }))
    }

    /// The patches that make a change, and give the fields that are set their values.
    pub fn rewrite(&self, sources: &Sources, sites: &mut Sites, change: &Change<'_>) -> Rewrite {
        self.rules.rewrite_with(sources, sites, change, &self.settings)
    }

    /// Resolves a draft of these files. Ids that it lacks are judged by the records, which are read only then.
    pub fn resolve(&self, draft: &Draft, keeps_incomplete_mesh: bool) -> Resolved {
        let mut resolved = self.resolve_with_excuses(draft, keeps_incomplete_mesh);
        self.point_at_settings(&mut resolved.diagnostics);
        resolved
    }

    fn resolve_with_excuses(&self, draft: &Draft, keeps_incomplete_mesh: bool) -> Resolved {
        let may_have_excuses = !draft.content.unknown.is_empty() || draft.diagnostics().gaps() > 0;
        let leniency = Leniency { excuse: None, keeps_incomplete_mesh };
        let resolved = draft.resolve_with(&[], leniency);
        let needs_records = |kind| kind == "set" || may_have_excuses && kind != "file";
        if !resolved.diagnostics.iter().filter_map(|found| found.missing).any(needs_records) {
            return resolved;
        }
        drop(resolved);
        let cards = Self { sources: draft.sources.clone(), ..self.clone() }.cards();
        let references = cards.recording.references();
        draft.resolve_with(&[], Leniency { excuse: Some(&|fault| references.excuse(fault)), ..leniency })
    }
}

impl Cards {
    /// What the deck means, as far as reading goes.
    pub fn draft(&self) -> &Draft {
        &self.recording.draft
    }

    /// The files, with all that they include, and how they were read.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// By their names in capitals.
    fn parameters(&self) -> HashMap<String, f64> {
        let records = self.draft().records(Kind::Parameter);
        records
            .filter_map(|record| {
                Some((record.get(Attr::Name).to_string().to_uppercase(), record.get(Attr::Value).number()?))
            })
            .collect()
    }

    /// Every record in the deck's order, with each run of nodes or elements as one.
    pub fn all(&self) -> impl ExactSizeIterator<Item = Card> {
        (0..self.recording.records.entries.len()).map(|row| self.recording.card(row))
    }

    /// A reading in which the nodes and elements that start at some positions, or have some keywords, are records.
    pub(crate) fn with_members(&self, starts: Vec<Position>, keywords: Vec<Selector>) -> Arc<Recording> {
        self.read_again(starts, keywords, self.request.focus.clone())
    }

    fn read_again(
        &self,
        mut starts: Vec<Position>,
        keywords: Vec<Selector>,
        focus: Arc<[Selector]>,
    ) -> Arc<Recording> {
        if starts.is_empty() && keywords.is_empty() {
            return self.recording.clone();
        }
        let mut request = Request { focus, ..self.request.clone() };
        starts.append(&mut request.reading.singled_out);
        starts.sort_unstable();
        request.reading.singled_out = starts;
        request.record(keywords)
    }

    /// As [`Self::with_members`], but faster, since other records than nodes and elements may be missing.
    pub(crate) fn members_at(&self, starts: Vec<Position>) -> Arc<Recording> {
        self.read_again(starts, Vec::new(), [Selector::Members].into())
    }

    /// The same with every node and element as a record.
    pub fn with_mesh(&self) -> Self {
        Self {
            request: self.request.clone(),
            recording: self.with_members(Vec::new(), vec![Selector::Keyword(String::new(), true)]),
        }
    }

    pub(crate) fn pick(&self, selectors: &[Selector]) -> (Arc<Recording>, Vec<usize>) {
        let (rules, mesh) = (&*self.request.rules, self.recording.mesh());
        let starts = selectors
            .iter()
            .filter_map(Selector::ids)
            .flat_map(|(space, ids)| mesh.records_of(space, ids))
            .chain(selectors.iter().filter_map(|one| one.member(&self.recording.records)))
            .collect();
        let runs = || self.recording.records.entries.iter().filter(|entry| entry.count > 0);
        let keywords =
            selectors.iter().filter(|one| runs().any(|run| one.has_keyword(run, rules))).cloned().collect();
        let recording = self.with_members(starts, keywords);
        let rows = recording.rows(|entry| selectors.iter().any(|one| one.picks(entry, rules)));
        (recording, rows)
    }

    pub(crate) fn selectors(&self, texts: &[&str]) -> Result<Vec<Selector>, String> {
        texts.iter().map(|text| Selector::parse(text, &self.request.rules)).collect()
    }

    /// The records that any of some selectors picks, in the deck's order.
    ///
    /// # Errors
    /// If one is no selector.
    pub fn select(&self, selectors: &[&str]) -> Result<Vec<Card>, String> {
        let (recording, rows) = self.pick(&self.selectors(selectors)?);
        Ok(rows.into_iter().map(|row| recording.card(row)).collect())
    }

    /// The records that define what some records refer to.
    pub fn targets(&self, cards: &[Card]) -> Vec<Card> {
        let links = || cards.iter().flat_map(|card| &card.entry().links).filter(|link| !link.gives_id());
        let rules = &*self.request.rules;
        let mut wanted: HashMap<Id, Vec<&Link>> = HashMap::default();
        links().for_each(|link| {
            unscoped(&link.id, rules).for_each(|id| wanted.entry(id).or_default().push(link))
        });
        let ranges: Vec<&Link> = links().filter(|link| link.last.is_some()).collect();
        let is_wanted = |space, id: &Id| {
            let named =
                wanted.get(id).into_iter().flatten().chain(ranges.iter().filter(|range| range.covers(id)));
            named.into_iter().any(|link| rules.spaces.overlap(link.space, space))
        };
        let (mesh, spaces) = (self.recording.mesh(), links().map(|link| link.space).collect::<HashSet<_>>());
        let starts = spaces
            .into_iter()
            .flat_map(|space| mesh.ids(space).filter(move |&(id, _)| is_wanted(space, &Id::Number(id))));
        let recording = self.with_members(starts.map(|(_, at)| at).collect(), Vec::new());
        let rows = recording
            .rows(|entry| entry.links.iter().any(|link| link.gives_id() && is_wanted(link.space, &link.id)));
        rows.into_iter().map(|row| recording.card(row)).collect()
    }

    /// For each of some records, those that refer to it. The elements that use a node are records; those that use
    /// anything else are counted by their runs.
    pub fn users(&self, cards: &[Card]) -> Vec<Vec<Card>> {
        let (rules, mesh) = (&*self.request.rules, self.recording.mesh());
        let mut given: HashMap<Id, Vec<(usize, &Link)>> = HashMap::default();
        for (place, card) in cards.iter().enumerate() {
            card.entry()
                .links
                .iter()
                .filter(|link| link.gives_id())
                .for_each(|link| given.entry(link.id.clone()).or_default().push((place, link)));
        }
        let spaces: HashSet<_> =
            given.values().flatten().map(|(_, link)| rules.spaces.outer(link.space)).collect();
        let owners = |space, id: &Id| {
            let found = given
                .get(id)
                .into_iter()
                .flatten()
                .filter(move |(_, link)| rules.spaces.overlap(link.space, space));
            found.map(|(place, _)| *place)
        };
        let mut runs: Vec<(Position, usize)> = self
            .all()
            .filter(|card| card.count().is_some())
            .map(|card| (card.entry().start, card.row))
            .collect();
        runs.sort_unstable();
        let (mut starts, mut shares) = (Vec::new(), BTreeMap::<(usize, usize), usize>::new());
        mesh.references(
            |space| spaces.contains(&rules.spaces.outer(space)),
            |space, id, at| {
                for place in owners(space, id) {
                    match runs[..runs.partition_point(|run| run.0 <= at)].last() {
                        Some(&(_, run)) if mesh.kind_of(space).is_none() => {
                            *shares.entry((place, run)).or_default() += 1
                        }
                        _ => starts.push(at),
                    }
                }
            },
        );
        let (recording, mut users) = (self.with_members(starts, Vec::new()), vec![Vec::new(); cards.len()]);
        let is_counted = |row: usize, link: &Link| {
            row >= recording.records.entries.len()
                && rules.spaces.find("part").is_some_and(|part| rules.spaces.overlap(part, link.space))
        };
        let numbers: BTreeMap<i64, &Id> = given
            .keys()
            .filter_map(|id| if let Id::Number(number) = id { Some((*number, id)) } else { None })
            .collect();
        for (row, entry) in recording.records.all().enumerate() {
            let mut places = Vec::new();
            for link in entry.links.iter().filter(|link| !link.gives_id() && !is_counted(row, link)) {
                match (&link.id, link.last) {
                    (&Id::Number(first), Some(last)) if first <= last => {
                        places.extend(numbers.range(first..=last).flat_map(|(_, id)| owners(link.space, id)))
                    }
                    (id, _) => unscoped(id, rules).for_each(|id| places.extend(owners(link.space, &id))),
                }
            }
            places.sort_unstable();
            places.dedup();
            places.into_iter().for_each(|place| users[place].push(recording.card(row)));
        }
        for ((place, run), count) in shares {
            users[place].push(Card { share: Some(count), ..self.recording.card(run) });
        }
        users
    }

    /// The records whose id nothing refers to, with the nodes that nothing uses.
    pub fn unused(&self) -> Vec<Card> {
        let (rows, nodes) = self.recording.references().unused();
        let (wanted, recording) =
            (HashSet::from_iter(nodes.iter().copied()), self.with_members(nodes, Vec::new()));
        let members = recording.records.entries.len()..recording.records.all().count();
        let nodes = members
            .filter(|&row| wanted.contains(&recording.records.get(row).own_start))
            .map(|row| recording.card(row));
        rows.into_iter().map(|row| self.recording.card(row)).chain(nodes).collect()
    }

    /// Resolves the deck, and finds each reference that leads nowhere and each id that is given twice. Gives
    /// the faults that resolving does not report, in the order of the files. `draft` is [`Self::draft`], or that
    /// with a mesh brought in.
    pub fn check(&self, draft: &Draft) -> (Resolved, Vec<Diagnostic>) {
        let (references, rules) = (self.recording.references(), &*self.request.rules);
        let asked = Mutex::new(Vec::new());
        let excuse = |fault: &Diagnostic| {
            let excuse = references.excuse(fault);
            let place = if let Some(Excuse::Misplaced(place)) = excuse { place } else { fault.position };
            asked.lock().into_iter().for_each(|mut asked| asked.push((place, fault.marked.clone())));
            excuse
        };
        let mut resolved =
            draft.resolve_with(&[], Leniency { excuse: Some(&excuse), keeps_incomplete_mesh: false });
        let twice = resolved
            .diagnostics
            .iter()
            .filter(|found| found.related.is_some())
            .map(|found| (found.position, found.marked.clone()));
        let mut told: HashMap<Id, Vec<Position>> = HashMap::default();
        for (at, id) in asked.into_inner().unwrap_or_default().into_iter().chain(twice) {
            id.inspect(|id| told.entry(Id::of(id, rules)).or_default().push(at));
        }
        told.values_mut().for_each(|places| places.sort_unstable());
        let is_told = |entry: &Entry, id: &Id| {
            told.get(id).is_some_and(|places| {
                places.get(places.partition_point(|&at| at < entry.start)).is_some_and(|&at| at <= entry.end)
            })
        };
        let (mut faults, unserved) = references.faults(is_told);
        faults.extend(self.breaches());
        if unserved > 0 {
            let message = format!(
                "{unserved} more references cannot be checked, since they may lead into a file that was not read"
            );
            faults.push(Diagnostic::new(Severity::Warning, Position::default(), message));
        }
        self.request.point_at_settings(&mut resolved.diagnostics);
        (resolved, faults)
    }

    /// The deck as one text, as far as that says the same.
    pub fn inlined(&self) -> Inlined<'_> {
        inlined(&self.recording.records, &self.draft().sources, &self.request.files, None)
    }
}
