//! Makes records of the keywords, cards and fields that the scanner tells of.

mod likeness;

pub(crate) use likeness::Likeness;

use super::cells::Packer;
use super::edits::Edits;
use super::links::{Linker, Pending};
use super::records::{Cell, Entry, Inclusion, Link, Records, Standing, range_in};
use super::selector::Selector;
use super::sites::Site;
use crate::expr::value::{Value, text_value};
use crate::rules::program::{Column, Form, Format, Slot, Step};
use crate::scan::{Absence, Block, Event, FieldPlace, FieldRead, Reading, Span, View};
use ferule_source::{Position, Source, encoding, number};
use foldhash::{HashMap, HashSet};
use likeness::{Fate, Sample};
use std::ops::Range;
use std::sync::Arc;

/// Edits each node and element as it is read, so that none need be kept.
pub(crate) type MemberEditor = Arc<dyn Fn(&Entry, &mut Edits) + Send + Sync>;

/// What is asked of a recording besides the usual.
#[derive(Default)]
struct Wishes {
    /// The nodes and elements to keep: those that start here, and those of these keywords.
    records: Vec<Position>,
    keywords: Vec<Selector>,
    /// The fields whose values are not those of their bytes.
    replaced: HashSet<FieldPlace>,
    editor: Option<MemberEditor>,
}

/// A keyword, or a turn of one of its loops, that is being read.
#[derive(Clone, Default)]
struct Frame {
    entry: Entry,
    kind: FrameKind,
    rows: u32,
    /// The first cell of the last row.
    row_start: usize,
    missing_cards: u8,
    pending: Pending,
    /// How many nodes and elements it builds itself, and the variables that their columns are made of.
    built: usize,
    in_columns: Vec<Slot>,
    /// Whether a turn inside it has been a record or a member of a run.
    has_had_record: bool,
    /// The end of the later records of its keyword.
    last_end: Position,
    /// The first inclusion that it may have made.
    first_inclusion: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum FrameKind {
    #[default]
    Keyword,
    /// A keyword whose data is on its own line, so that a run of nodes repeats it.
    InlineKeyword,
    Record,
    Row,
}

#[derive(Default)]
pub(crate) struct Recorder {
    records: Records,
    open: Vec<Frame>,
    next_order: usize,
    wishes: Arc<Wishes>,
    spellings: HashMap<Vec<u8>, Arc<str>>,
    packer: Packer,
    /// What has become of the record that a journal follows.
    sample: Option<Sample>,
    /// Whether nodes or elements each repeat their keyword, so that their runs may go on in a later stretch.
    has_open_runs: bool,
    /// The memory of the last record's links.
    spare_links: Vec<Link>,
    pub edits: Edits,
}

impl Frame {
    fn linker<'a, 'v>(&'a mut self, view: &'a View<'v>) -> Linker<'a, 'v> {
        Linker { view, entry: &mut self.entry, pending: &mut self.pending }
    }

    /// An empty frame for the same keyword.
    fn inner(&self, kind: FrameKind, start: Position) -> Self {
        let Entry { keyword, rule, standing, serial, scope, alternative, is_framing, is_left_out, .. } =
            &self.entry;
        let entry = Entry {
            keyword: keyword.clone(),
            rule: *rule,
            standing: *standing,
            start,
            own_start: start,
            head: self.entry.head,
            is_placed: self.entry.is_placed,
            end: start,
            serial: *serial,
            scope: *scope,
            alternative: *alternative,
            offsets: self.entry.offsets.clone(),
            is_framing: *is_framing,
            is_left_out: *is_left_out,
            ..Entry::default()
        };
        Self { entry, kind, ..Self::default() }
    }

    /// Takes in what an inner frame read: as its own fields, or as a further row.
    fn absorb(&mut self, mut inner: Self, as_row: bool) {
        let (first, own) = (self.entry.cells.len() as u32, &mut self.entry);
        let has_own_row = as_row && inner.entry.cells.iter().any(|cell| cell.row == 0);
        let base = self.rows + u32::from(has_own_row);
        for mut cell in inner.entry.cells.to_mut().drain(..) {
            cell.row = if cell.row == 0 && !as_row { 0 } else { base + cell.row };
            own.cells.to_mut().push(cell);
        }
        for mut link in inner.entry.links {
            [link.cell, link.last_cell] =
                [link.cell, link.last_cell].map(|cell| cell.map(|cell| first + cell));
            own.links.push(link);
        }
        own.title = own.title.or(inner.entry.title.filter(|_| !as_row).map(|cell| first + cell));
        own.unread.extend(inner.entry.unread);
        (own.count, own.end) = (own.count + inner.entry.count, own.end.max(inner.entry.end));
        own.is_left_out |= inner.entry.is_left_out;
        own.is_framing &= inner.entry.is_framing;
        (self.rows, self.row_start) = (base + inner.rows, own.cells.len());
    }

    /// Whether a node's or an element's record says more than its columns hold.
    fn has_details(&self) -> bool {
        let is_detail = |cell: &Cell| {
            cell.value.is_true() && cell.column.slot.is_none_or(|slot| !self.in_columns.contains(&slot))
        };
        self.entry.cells.iter().any(is_detail) || !self.entry.unread.is_empty()
    }
}

fn add_unread(entry: &mut Entry, source: &Source, range: Range<usize>) {
    let is_line = |at: usize| at == 0 || source.bytes()[at - 1] == b'\n';
    let text = &source.bytes()[range.clone()];
    // Zeros after a card's last field only repeat the defaults.
    let says_nothing =
        |word: &[u8]| word.is_empty() || !is_line(range.start) && number::real(word, true) == Some(0.0);
    let is_empty = text.split(u8::is_ascii_whitespace).all(says_nothing);
    let range = range_in(source, range);
    entry.end = if text.is_empty() { entry.end } else { entry.end.max(range.end) };
    match entry.unread.last_mut().filter(|last| range.start.0.wrapping_sub(last.end.0) <= 2) {
        Some(last) => last.end = range.end,
        None if is_empty => {}
        None => entry.unread.push(range),
    }
}

impl Recorder {
    pub fn new(reading: &Reading, keywords: Vec<Selector>, editor: Option<MemberEditor>) -> Self {
        let (records, replaced) = (reading.singled_out.clone(), reading.values.keys().copied().collect());
        Self { wishes: Arc::new(Wishes { records, keywords, replaced, editor }), ..Self::default() }
    }

    pub fn finish(mut self) -> Records {
        self.close_store();
        self.records
    }

    /// Makes the records readable, and puts them in order.
    pub fn close_store(&mut self) {
        self.packer.close();
        self.records.entries.sort_by_key(|entry| entry.order);
    }

    /// A record as it is kept.
    fn packed(&mut self, mut entry: Entry) -> Entry {
        self.packer.pack(&mut entry.cells);
        let links = entry.links.drain(..).collect();
        self.spare_links = std::mem::replace(&mut entry.links, links);
        entry
    }

    fn keep(&mut self, entry: Entry) {
        self.note(Fate::Kept, &entry);
        let entry = self.packed(entry);
        self.records.entries.push(entry);
    }

    /// The keyword that is being read, or was last.
    pub fn keyword(&mut self, view: &View<'_>) -> Arc<str> {
        let (line, head) = (view.head.line.bytes(), &view.head);
        let spelt = line[..head.length.min(line.len())].trim_ascii();
        if let Some(known) = self.spellings.get(spelt) {
            return known.clone();
        }
        let words = encoding::text(spelt).to_uppercase();
        let keyword: Arc<str> = if view.section.ignores_blanks {
            words.split_whitespace().collect::<Vec<_>>().join(" ")
        } else {
            words
        }
        .into();
        self.spellings.insert(spelt.to_vec(), keyword.clone());
        keyword
    }

    fn open(&mut self, mut frame: Frame) {
        (frame.entry.order, frame.first_inclusion) = (self.next_order, self.records.inclusions.len());
        (frame.entry.cells, frame.entry.links) = (self.packer.open(), std::mem::take(&mut self.spare_links));
        self.next_order += 1;
        self.open.push(frame);
    }

    fn head_frame(&mut self, view: &View<'_>, block: Option<Block>) -> Frame {
        let has_head = matches!(block, None | Some(Block::Include));
        let (line, rule) =
            (if has_head { view.head.line } else { view.line }, view.head.rule.filter(|_| block.is_none()));
        let keyword = match block {
            Some(Block::Unknown) => view.section.name_on(line.bytes()).into(),
            Some(Block::Encrypted) => encoding::text(line.bytes().trim_ascii()).into(),
            _ => self.keyword(view),
        };
        let standing = match block {
            Some(Block::Encrypted) => Standing::Encrypted,
            Some(Block::Include) => Standing::Known,
            None if view.head.is_known() => Standing::Known,
            _ => Standing::Unknown,
        };
        let mut entry = Entry {
            keyword,
            rule: rule.map(|rule| (rule.row as u32, view.head.alias as u32)),
            standing,
            start: line.position(),
            own_start: line.position(),
            head: line.position(),
            is_placed: view.file.placement != 0,
            end: line.source.position(line.end),
            serial: view.serial as u32,
            scope: view.scope,
            alternative: view.alternative,
            offsets: (!view.file.offsets.is_empty()).then(|| view.file.offsets[..].into()),
            is_left_out: !has_head,
            is_framing: block == Some(Block::Include) || rule.is_some_and(|rule| rule.is_framing),
            ..Entry::default()
        };
        if block == Some(Block::Unknown) {
            let data =
                line.start + view.section.indent(line.bytes()) + view.section.name_length(line.bytes());
            add_unread(&mut entry, line.source, data.min(line.end)..line.end);
        }
        Frame {
            entry,
            kind: if view.section.inline { FrameKind::InlineKeyword } else { FrameKind::Keyword },
            ..Frame::default()
        }
    }

    #[inline(always)]
    pub fn hear(&mut self, view: &View<'_>, event: &Event<'_>) {
        match event {
            Event::Set(..) => {}
            Event::Field(read, value) => self.field(view, read, value),
            _ => self.hear_rare(view, event),
        }
    }

    fn hear_rare(&mut self, view: &View<'_>, event: &Event<'_>) {
        match (event, self.open.last_mut()) {
            (Event::Keyword, _) => {
                let frame = self.head_frame(view, None);
                self.open(frame)
            }
            (Event::Block(block), _) => {
                let frame = self.head_frame(view, Some(*block));
                self.open(frame)
            }
            (Event::Turn(repeat), Some(outer)) => {
                let has_records = repeat
                    .map_or(outer.entry.cells.is_empty() || outer.has_had_record, |repeat| {
                        repeat.has_records
                    });
                let mut frame = outer.inner(
                    if has_records { FrameKind::Record } else { FrameKind::Row },
                    view.line.position(),
                );
                frame.entry.serial = view.serial as u32;
                self.open(frame)
            }
            (Event::End | Event::EndTurn, _) => self.close(view),
            (Event::Card(line), Some(frame)) => {
                (frame.entry.end, frame.pending) =
                    (frame.entry.end.max(line.source.position(line.end)), Pending::Nothing)
            }
            (Event::NoCard, Some(frame)) => frame.missing_cards = frame.missing_cards.saturating_add(1),
            (Event::Option { name, source, value, is_flag }, Some(frame)) => {
                let column = Arc::new(Column::new(name, if *is_flag { Format::Flag } else { Format::Any }));
                let text = &source.bytes()[value.start..value.end];
                let site = Site::of(view, source, *value, 0);
                let value = if *is_flag { Value::Int(1) } else { crate::expr::value::any_value(text) };
                frame.entry.end = frame.entry.end.max(site.start);
                frame.entry.cells.to_mut().push(Cell {
                    column,
                    value,
                    site,
                    row: 0,
                    item: 0,
                    absence: Absence::None,
                    lines_beyond: 0,
                });
            }
            (Event::Unread(source, range), _) => self.unread(view, source, range.clone()),
            (Event::Link(link), _) => {
                // The fields may be those of the record that a row belongs to.
                let keyword = self.open.iter().rposition(|frame| frame.kind != FrameKind::Row).unwrap_or(0);
                let mut frames = self.open.iter_mut().skip(keyword).rev().map(|frame| frame.linker(view));
                let innermost = frames.next();
                let has =
                    |linker: &Linker<'_, '_>| link.fields.first().is_none_or(|&slot| linker.has_field(slot));
                let outer = frames.find(has).filter(|_| !innermost.as_ref().is_some_and(has));
                outer.or(innermost).into_iter().for_each(|mut linker| linker.statement(link));
            }
            (Event::NotUnderstood(..), Some(frame)) => frame.entry.is_left_out = true,
            (Event::Stop, Some(frame)) => self.records.stops.push((view.serial as u32, frame.entry.start)),
            _ => self.follow_files(view, event),
        }
    }

    fn follow_files(&mut self, view: &View<'_>, event: &Event<'_>) {
        let (inclusions, serial) = (&mut self.records.inclusions, view.serial as u32);
        match (event, inclusions.last_mut()) {
            (Event::Include(name, all), _) => {
                let own = |(place, all): (usize, &i64)| all.saturating_sub(view.offset_at(place));
                let (name, lines) = ((*name).to_owned(), view.record..view.record);
                inclusions.push(Inclusion {
                    name,
                    file: None,
                    lines,
                    parent: serial,
                    serial: None,
                    is_plain: false,
                    is_movable: false,
                    offsets: all.iter().enumerate().map(own).collect(),
                })
            }
            (Event::Opened { source, is_read, is_moved, .. }, Some(last)) => {
                let is_framing = self.open.last().is_some_and(|frame| frame.entry.is_framing);
                (last.file, last.is_plain) = (Some(source.position(0)), *is_read && !is_moved && is_framing);
                last.is_movable =
                    *is_read && is_framing && self.open.iter().all(|frame| !frame.entry.is_left_out);
            }
            (Event::NotFound, _) => {
                self.open.last_mut().into_iter().for_each(|frame| frame.entry.is_framing = false)
            }
            (Event::Left { has_own_state }, _) => {
                let file = Some(view.line.source.position(0));
                if let Some(left) =
                    inclusions.iter_mut().rev().find(|one| one.file == file && one.serial.is_none())
                {
                    (left.serial, left.is_plain) = (Some(serial), left.is_plain && !has_own_state);
                    left.is_movable &= !has_own_state;
                }
            }
            _ => {}
        }
    }

    fn unread(&mut self, view: &View<'_>, source: &Source, range: Range<usize>) {
        // Lines that follow what a rule has read belong to the record above them.
        let is_within =
            |frame: &&mut Frame| frame.entry.serial == view.serial as u32 || !frame.entry.is_framing;
        if let Some(frame) = self.open.last_mut().filter(is_within) {
            return add_unread(&mut frame.entry, source, range);
        }
        let (serial, start) = (view.serial as u32, source.position(range.start));
        let is_above = |entry: &Entry| entry.serial == serial && !entry.is_framing && entry.start < start;
        if !self.records.entries.last().is_some_and(is_above) {
            self.records.entries.push(Entry {
                order: self.next_order,
                start,
                serial,
                is_left_out: true,
                ..Entry::default()
            });
            self.next_order += 1;
        }
        self.records
            .entries
            .last_mut()
            .into_iter()
            .for_each(|entry| add_unread(entry, source, range.clone()));
    }

    fn field(&mut self, view: &View<'_>, read: &FieldRead<'_>, value: &Value) {
        let (FieldRead { field, source, span, absence, .. }, place) = (*read, FieldPlace::of(view, *read));
        let Some(frame) = self.open.last_mut() else { return };
        let (text, column) = (&source.bytes()[span.start..span.end], &field.column);
        let is_written = !value.is_blank() && field.default.is_none() && !column.zero_is_blank;
        let text = if is_written { text } else { text.trim_ascii() };
        let value = match value {
            _ if !self.wishes.replaced.is_empty() && self.wishes.replaced.contains(&place) => value.clone(),
            _ if column.format == Format::Flag => Value::from((absence == Absence::None).then_some(1i64)),
            _ if text.is_empty() => Value::Blank,
            _ if column.zero_is_blank && number::real(text, true) == Some(0.0) => Value::Int(0),
            Value::Blank => {
                if text == b"0" {
                    Value::Int(0)
                } else {
                    text_value(text)
                }
            }
            value => value.copy(),
        };
        if absence == Absence::None && span.gap != Span::NOWHERE {
            frame.entry.end = frame.entry.end.max(source.position(span.end));
        }
        let site = Site { start: place.at, ..Site::of(view, source, span, field.length) };
        let is_option = |cell: &&mut Cell| {
            cell.site.start == site.start && cell.site.length == site.length && cell.column.slot.is_none()
        };
        let may_be_option = view.section.options.is_some() && absence == Absence::None;
        let given =
            frame.entry.cells.to_mut().iter_mut().take(if may_be_option { 64 } else { 0 }).find(is_option);
        if let Some(given) = given {
            // The option is there already, under the name that the deck gives it.
            if field.slot.is_none() && column.link.is_none() {
                return;
            }
            given.value = Value::Blank;
            Arc::make_mut(&mut given.column).name = "-".into();
        } else if &*column.name == "-" || &*column.name == "..." {
            return add_unread(&mut frame.entry, source, span.start..span.end);
        }
        let cells = frame.entry.cells.to_mut();
        let is_new_row = || {
            frame.row_start >= cells.len()
                || cells[frame.row_start..]
                    .iter()
                    .any(|cell| cell.row == 0 || Arc::ptr_eq(&cell.column, column))
        };
        if column.form == Form::Row && is_new_row() {
            (frame.rows, frame.row_start) = (frame.rows + 1, cells.len());
        }
        let lines_beyond = match absence {
            Absence::Card => frame.missing_cards,
            Absence::Continuation(lines) => lines,
            _ => 0,
        };
        let row = if column.form == Form::Row { frame.rows } else { 0 };
        frame.entry.title = frame.entry.title.or(column.is_title.then_some(cells.len() as u32));
        cells.push(Cell {
            column: self.packer.column(column),
            value,
            site,
            row,
            item: place.item,
            absence,
            lines_beyond,
        });
        if column.link.is_some() || column.negative.is_some() {
            frame.linker(view).last_cell();
        }
    }

    pub fn built(&mut self, view: &View<'_>, step: &Step) {
        let Some((frame, build)) = self.open.last_mut().zip(step.build()) else { return };
        let is_edited = self.wishes.editor.is_some() && !matches!(step, Step::Build(_));
        frame.linker(view).infer(build, is_edited || view.head.rule.is_some_and(|rule| !rule.declares_ids));
        if matches!(step, Step::Build(_)) {
            return;
        }
        frame.built += 1;
        if frame.built == 1 {
            let columns =
                build.values.iter().filter(|value| matches!(value.0, "id" | "xyz" | "nodes" | "part"));
            columns.for_each(|value| value.2.slots(&mut |slot| frame.in_columns.push(slot)));
        }
    }

    fn keeps(&self, view: &View<'_>, frame: &Frame) -> bool {
        self.wishes.editor.is_some()
            || frame.has_details()
            || self.wishes.records.binary_search(&frame.entry.start).is_ok()
            || self.wishes.keywords.iter().any(|keyword| keyword.has_keyword(&frame.entry, view.rules))
    }

    /// A stretch of nodes and elements that each repeat their keyword has one entry for each keyword. Says whether
    /// there was one to add these to.
    #[inline]
    fn joins_run(&mut self, keyword: &Arc<str>, serial: u32, count: usize) -> bool {
        self.has_open_runs = true;
        let mut stretch =
            self.records.entries.iter_mut().rev().take_while(|last| last.count > 0 && last.serial == serial);
        stretch.find(|last| last.keyword == *keyword).map(|same| same.count += count).is_some()
    }

    fn add_run(&mut self, run: Entry) {
        if !self.joins_run(&run.keyword, run.serial, run.count) {
            self.records.entries.push(run);
        }
    }

    fn close(&mut self, view: &View<'_>) {
        let Some(mut frame) = self.open.pop() else { return };
        let is_keyword = matches!(frame.kind, FrameKind::Keyword | FrameKind::InlineKeyword);
        if is_keyword {
            // An include that interrupts this keyword has its lines already.
            let own = self.records.inclusions[frame.first_inclusion..]
                .iter_mut()
                .filter(|one| one.parent == frame.entry.serial && one.lines.is_empty());
            own.for_each(|one| one.lines = frame.entry.start..frame.entry.end.max(frame.last_end));
        }
        if frame.built > 0 {
            let mut run = frame.inner(frame.kind, frame.entry.start);
            (run.entry.count, run.entry.order, run.entry.end) =
                (frame.entry.count + frame.built, frame.entry.order, frame.entry.end);
            if let Some(editor) = &self.wishes.editor {
                editor(&frame.entry, &mut self.edits);
                self.note(Fate::Edited, &frame.entry);
                self.packer.recycle(frame.entry.cells);
            } else if self.keeps(view, &frame) {
                let first = self
                    .open
                    .last()
                    .filter(|outer| !is_keyword && outer.kind == FrameKind::Keyword && !outer.has_had_record);
                let start = first.map_or(frame.entry.start, |outer| outer.entry.start);
                let member = Entry { start, count: 0, ..frame.entry };
                self.note(Fate::Member, &member);
                let member = self.packed(member);
                self.records.members.push(member);
            } else {
                self.packer.recycle(frame.entry.cells);
            }
            frame = run;
        }
        match (frame.kind, self.open.last_mut()) {
            (FrameKind::InlineKeyword, _) if frame.entry.count > 0 && frame.entry.cells.is_empty() => {
                self.note(Fate::Run, &frame.entry);
                self.add_run(frame.entry)
            }
            (FrameKind::Record | FrameKind::Row, Some(outer)) => {
                let is_record = frame.kind == FrameKind::Record || frame.entry.count > 0;
                let is_first = is_record && !std::mem::replace(&mut outer.has_had_record, true);
                if is_first || !is_record || frame.entry.count > 0 {
                    let as_row = !is_first || frame.entry.count > 0;
                    outer.entry.own_start =
                        if as_row { outer.entry.own_start } else { frame.entry.own_start };
                    outer.absorb(frame, as_row);
                } else if frame.entry.cells.iter().any(|cell| !cell.value.is_blank())
                    || !frame.entry.unread.is_empty()
                {
                    outer.last_end = outer.last_end.max(frame.entry.end);
                    self.keep(frame.entry);
                }
            }
            // A rule that runs before the first line or after the last has no record.
            _ if frame.entry.keyword.is_empty() => {}
            _ => self.keep(frame.entry),
        }
    }

    pub fn fork(&self) -> Self {
        let open = self
            .open
            .last()
            .map(|frame| Frame { has_had_record: true, ..frame.inner(frame.kind, frame.entry.start) });
        Self { open: Vec::from_iter(open), wishes: self.wishes.clone(), ..Self::default() }
    }

    pub fn edits_members(&self) -> bool {
        self.wishes.editor.is_some()
    }

    pub fn join(&mut self, mut later: Self, renumber_scope: impl Fn(u32) -> u32) {
        let Records { entries, members, .. } = &mut later.records;
        entries.iter_mut().chain(members).for_each(|entry| entry.scope = renumber_scope(entry.scope));
        if let Some((own, theirs)) = self.open.last_mut().zip(later.open.pop()) {
            own.absorb(theirs, true);
        }
        for mut entry in later.records.entries {
            entry.order += self.next_order;
            if later.has_open_runs && entry.count > 0 && entry.cells.is_empty() {
                self.add_run(entry)
            } else {
                self.records.entries.push(entry)
            }
        }
        let first = self.next_order;
        self.records.members.extend(
            later.records.members.into_iter().map(|member| Entry { order: first + member.order, ..member }),
        );
        self.next_order += later.next_order;
        self.edits.append(later.edits);
    }
}
