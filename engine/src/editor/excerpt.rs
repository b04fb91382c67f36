//! Reads a few lines of a file's present text again, as the whole reading would.

use super::{Guide, line_start, next_line, offset_in};
use crate::cards::recorder::Recorder;
use crate::cards::records::{Cell, Entry, Link};
use crate::read::sinks::{ExampleLog, Sinks};
use crate::rules::keywords::Section;
use crate::scan::landmarks::Landmark;
use crate::scan::parameters::Table;
use crate::scan::{Absence, Line, Pass, Reading};
use ferule_source::{Diagnostics, Position, Source, Sources};
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// From a landmark that is further back, the reading skips to a record that the whole reading found.
const NEAR: usize = 16 << 10;
/// Of a longer record, only the first lines and those near the place are read.
const LONGEST_RECORD: usize = 128 << 10;
/// What is read beyond the place, so that its record is whole.
const MARGIN: usize = 2 << 10;

/// The present text of one of a guide's files.
pub struct Page<'a> {
    pub(super) guide: &'a Guide,
    /// The file as it was read.
    pub(super) file: &'a Source,
    pub(super) text: &'a [u8],
    /// How many bytes at its start, and at its end, are still as they were.
    pub(super) same: [usize; 2],
}

/// What the rules make of some lines of a page.
pub(super) struct Excerpt<'a> {
    pub page: &'a Page<'a>,
    pub landmark: Landmark,
    /// The first lines of a keyword, if others are skipped, and then a stretch of the page.
    pub source: Arc<Source>,
    lead: usize,
    /// That stretch.
    pub stretch: Range<usize>,
    /// With each node and element.
    pub entries: Vec<Entry>,
    pub parameters: Table,
    pub faults: Diagnostics,
    /// The files that it names, which are not read, each with its offsets.
    pub included: Vec<(String, Vec<i64>)>,
}

/// A field that is written in an excerpt, though it may be blank.
#[derive(Clone)]
pub(super) struct Spot<'e> {
    pub entry: &'e Entry,
    pub cell: &'e Cell,
    /// The cell's place in its record.
    pub place: u32,
    /// Its bytes on the page.
    pub range: Range<usize>,
}

impl<'e> Spot<'e> {
    pub fn links(&self) -> impl Iterator<Item = &'e Link> + use<'e> {
        let place = Some(self.place);
        self.entry.links.iter().filter(move |link| link.cell == place || link.last_cell == place)
    }
}

/// How many bytes some pairs of blocks share, counted as `pair` goes through each.
fn shared<'t, I: Iterator<Item = (&'t u8, &'t u8)>>(
    blocks: impl Iterator<Item = (&'t [u8], &'t [u8])>,
    pair: impl Fn(&'t [u8], &'t [u8]) -> I,
) -> usize {
    let mut count = 0;
    for (a, b) in blocks {
        if a != b {
            return count + pair(a, b).take_while(|(a, b)| a == b).count();
        }
        count += a.len();
    }
    count
}

impl Guide {
    /// `file` is one of its [sources](Self::sources), and `text` what that holds by now.
    pub fn page<'a>(&'a self, file: &'a Source, text: &'a [u8]) -> Page<'a> {
        const BLOCK: usize = 1 << 12;
        let old = file.bytes();
        if std::ptr::eq(old, text) {
            return Page { guide: self, file, text, same: [text.len(), 0] };
        }
        let start = shared(old.chunks(BLOCK).zip(text.chunks(BLOCK)), |a, b| a.iter().zip(b));
        let blocks = old[start..].rchunks(BLOCK).zip(text[start..].rchunks(BLOCK));
        Page {
            guide: self,
            file,
            text,
            same: [start, shared(blocks, |a, b| a.iter().rev().zip(b.iter().rev()))],
        }
    }
}

impl<'a> Page<'a> {
    /// Where an offset was. For new text, that is just before the change.
    pub(super) fn position(&self, at: usize) -> Position {
        let (rest, old) = (self.text.len() - at, self.file.bytes().len());
        let is_changed = self.same[0] < old.max(self.text.len());
        self.file.position(match at {
            _ if at < self.same[0] || !is_changed => at,
            _ if rest < self.same[1] => old - rest,
            _ => self.same[0].saturating_sub(1),
        })
    }

    /// Where a line's start is now, unless it has gone.
    fn offset(&self, at: Position) -> Option<usize> {
        let old = offset_in(self.file, at)?;
        let rest = self.file.bytes().len() - old;
        if old <= self.same[0] { Some(old) } else { (rest < self.same[1]).then(|| self.text.len() - rest) }
    }

    /// As if so many bytes at an offset were others.
    pub(super) fn excerpt_with(&'a self, at: usize, replaced: usize, new: &[u8]) -> Option<Excerpt<'a>> {
        self.read(at..at, Some((at..at + replaced, new)))
    }

    pub(super) fn excerpt(&'a self, wanted: Range<usize>) -> Option<Excerpt<'a>> {
        self.read(wanted, None)
    }

    /// The first offset after another at which lines are cut in a new way.
    pub(super) fn next_turn(&self, landmark: &Landmark, after: usize, bound: usize) -> usize {
        let all = &self.guide.landmarks.all;
        let later = all[all.partition_point(|one| one.position <= self.position(after))..].iter();
        let turns = later
            .take_while(|one| one.position <= self.position(bound))
            .filter(|one| (one.section, one.layout) != (landmark.section, landmark.layout));
        turns.filter_map(|one| self.offset(one.position)).find(|&at| at > after).unwrap_or(bound).min(bound)
    }

    /// The last landmark of this file at or before an offset, with where it is now.
    pub(super) fn landmark(&self, at: usize) -> (Landmark, usize) {
        let all = &self.guide.landmarks.all;
        let (before, after) = all.split_at(all.partition_point(|one| one.position <= self.position(at)));
        let is_own = |one: &&Landmark| offset_in(self.file, one.position).is_some();
        let mut own = before.iter().rev().take_while(is_own);
        match own.find_map(|one| Some((one, self.offset(one.position).filter(|&own| own <= at)?))) {
            Some((one, start)) => (one.clone(), line_start(self.text, start)),
            None => (after.first().filter(is_own).cloned().unwrap_or_default(), 0),
        }
    }

    /// The lines from a keyword's up to the start of a record, or else its first few.
    fn lead(&self, head: Position) -> &'a [u8] {
        let guide = self.guide;
        let Some((file, start)) = guide.sources().find(head) else { return b"" };
        let text = file.bytes();
        if !std::ptr::eq(&**file, self.file) {
            return &text[start..next_line(text, start)];
        }
        let entry = guide.starts.get(guide.starts.partition_point(|one| one.0 <= head)).map(|one| one.0);
        let sample = guide.samples.get(guide.samples.partition_point(|&one| one <= head)).copied();
        let next = entry.into_iter().chain(sample).min().and_then(|next| offset_in(file, next));
        let next = next.filter(|next| next - start < NEAR).map(|next| line_start(text, next).max(start));
        &text[start..next.unwrap_or_else(|| next_line(text, start + MARGIN))]
    }

    /// What to read first, and where to go on, so as to reach an offset soon.
    fn approach(&self, landmark: &Landmark, from: usize, at: usize) -> (&'a [u8], usize) {
        let (guide, then, text) = (self.guide, self.position(at), self.text);
        if at - from <= NEAR {
            return (landmark.head.map_or(&[][..], |head| self.lead(head)), from);
        }
        let section = &guide.rules().sections[landmark.section];
        let is_keyword = |start: &usize| {
            section.find(text[*start..next_line(text, *start)].trim_ascii_end(), guide.rules()).is_some()
        };
        let entry = guide.entry_before(then).filter(|entry| entry.own_start >= landmark.position);
        let sample = guide.samples[..guide.samples.partition_point(|&one| one <= then)].last().copied();
        let own_start =
            entry.map(|entry| if entry.own_start <= then { entry.own_start } else { entry.start });
        let known = own_start.into_iter().chain(sample).filter_map(|start| self.offset(start));
        let record =
            known.filter(|&start| start <= at).max().map_or(from, |start| line_start(text, start).max(from));
        let lead = entry.map(|entry| entry.head).or(landmark.head).map_or(&[][..], |head| self.lead(head));
        if at - record <= LONGEST_RECORD {
            return (if is_keyword(&record) { &[] } else { lead }, record);
        }
        let above = |start: &usize| start.checked_sub(1).map(|end| line_start(text, end));
        let lines = std::iter::successors(Some(line_start(text, at)), above);
        match lines.take_while(|start| at - start <= LONGEST_RECORD).find(is_keyword) {
            Some(keyword) => (&[], keyword),
            None => (lead, line_start(text, at - MARGIN)),
        }
    }

    fn read(&'a self, wanted: Range<usize>, change: Option<(Range<usize>, &[u8])>) -> Option<Excerpt<'a>> {
        let (landmark, from) = self.landmark(wanted.start);
        let (lead, start) = self.approach(&landmark, from, wanted.start);
        let stretch = start..next_line(self.text, wanted.end + MARGIN);
        // A line of its own at the start keeps the rest from being taken for a packed or recoded file.
        let mut bytes = [b"\n", lead].concat();
        bytes.extend((!bytes.ends_with(b"\n")).then_some(b'\n'));
        let lead = bytes.len();
        bytes.extend(&self.text[stretch.clone()]);
        if let Some((range, new)) = change {
            bytes.splice(range.start - start + lead..range.end - start + lead, new.iter().copied());
        }
        let (limits, mut sources, length) =
            (self.guide.cards.request().limits, Sources::default(), bytes.len());
        let source =
            sources.add(self.file.path(), bytes, &limits).ok().filter(|one| one.bytes().len() == length)?;

        let reading = Reading { sequential: true, plodding: true, judges_cards: true, ..Reading::default() };
        let members = Arc::new(Mutex::new(Vec::new()));
        let kept = members.clone();
        let keep =
            move |member: &Entry, _: &mut _| kept.lock().iter_mut().for_each(|all| all.push(member.clone()));
        let recorder = Some(Recorder::new(&reading, Vec::new(), Some(Arc::new(keep))));
        let sinks = Sinks { recorder, example: Some(ExampleLog::default()), ..Sinks::default() };
        let files = std::slice::from_ref(&source);
        let pass = Pass { rules: self.guide.rules(), files, limits, reading: &reading, section: 0 };
        let (sinks, parameters, faults) = pass.run_at(&self.guide.landmarks, &landmark, sources, sinks);
        let (mut entries, included) = (sinks.recorder?.finish().entries, sinks.example?.included);
        entries.append(&mut *members.lock().ok()?);
        Some(Excerpt { page: self, landmark, source, lead, stretch, entries, parameters, faults, included })
    }
}

impl Excerpt<'_> {
    /// Where one of its positions is on the page.
    pub fn offset(&self, at: Position) -> Option<usize> {
        Some(offset_in(&self.source, at)?.checked_sub(self.lead)? + self.stretch.start)
    }

    /// Its lines that are no comments, as their data on the page.
    pub fn lines(&self) -> impl Iterator<Item = Range<usize>> {
        let (rules, mut line) = (self.page.guide.rules(), Line::before(&self.source, self.lead));
        std::iter::from_fn(move || {
            line.advance(&rules.comments, self.section(), b'\t');
            let start = self.offset(line.position()).filter(|_| !line.is_past_end)?;
            Some(start..start + line.end - line.start)
        })
    }

    pub fn section(&self) -> &Section {
        &self.page.guide.rules().sections[self.landmark.section]
    }

    pub fn spots(&self) -> impl Iterator<Item = Spot<'_>> {
        self.entries.iter().flat_map(move |entry| {
            let cells = entry.cells.iter().zip(0..).filter(|(cell, _)| cell.absence == Absence::None);
            cells.filter(|(cell, _)| cell.name() != "-" && cell.site.gap == 0).filter_map(
                move |(cell, place)| {
                    let start = self.offset(cell.site.start)?;
                    let end = (start + cell.site.length as usize).min(self.stretch.end);
                    Some(Spot { entry, cell, place, range: start.min(end)..end })
                },
            )
        })
    }

    /// The narrowest field that holds the byte at an offset, or else one that ends there.
    pub fn spot(&self, at: usize) -> Option<Spot<'_>> {
        let rank = |spot: &Spot<'_>| {
            let is_full = spot.cell.site.width > 0 && spot.range.len() >= spot.cell.site.width as usize;
            (
                at == spot.range.end,
                at == spot.range.end && is_full,
                spot.range.len(),
                spot.links().next().is_none(),
            )
        };
        self.spots().filter(|spot| spot.range.start <= at && at <= spot.range.end).min_by_key(rank)
    }

    /// Where a record's keyword stands on the page.
    pub fn keyword(&self, entry: &Entry) -> Option<Range<usize>> {
        let start = self.offset(entry.head).filter(|&start| start < self.stretch.end)?;
        Some(self.page.guide.keyword_at(entry, self.page.text, start)).filter(|range| !range.is_empty())
    }
}

impl Guide {
    /// The bytes of a record's keyword, given the start of its line in a text.
    pub(super) fn keyword_at(&self, entry: &Entry, text: &[u8], start: usize) -> Range<usize> {
        let (rules, line) = (self.rules(), &text[start..super::line_end(text, start)]);
        let section = &rules.sections[entry.rule(rules).map_or(0, |rule| rule.section)];
        let indent = line.len() - line.trim_ascii_start().len();
        let known = section.find(line, rules).filter(|_| entry.rule.is_some()).map(|found| found.length);
        let length =
            if entry.keyword.is_empty() { 0 } else { known.unwrap_or(indent + section.name_length(line)) };
        super::trimmed(text, start..start + length.min(line.len()))
    }
}
