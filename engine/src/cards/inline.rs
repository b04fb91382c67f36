//! Puts the text of included files in the place of the lines that include them.

use super::edits::{Splices, lines};
use super::records::{Entry, Inclusion, Records};
use ferule_source::{Position, Source, Sources};
use foldhash::HashMap;
use std::sync::Arc;

/// A deck as one text.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Inlined<'a> {
    /// The text, in pieces.
    pub text: Vec<&'a [u8]>,
    /// The files that it still includes, since they are moved, have ids or parameters of their own, or are not read:
    /// each with the name by which it is included, unless that is done by another such file.
    pub kept: Vec<(&'a Arc<Source>, Option<&'a str>)>,
}

struct Inliner<'a> {
    records: &'a Records,
    sources: &'a Sources,
    /// With these, files that have ids or a place of their own are put in place too.
    edits: Option<&'a Splices>,
    by_parent: HashMap<u32, Vec<&'a Inclusion>>,
    openings: HashMap<u32, std::ops::Range<Position>>,
    result: Inlined<'a>,
}

pub(crate) fn inlined<'a>(
    records: &'a Records,
    sources: &'a Sources,
    files: &'a [Arc<Source>],
    edits: Option<&'a Splices>,
) -> Inlined<'a> {
    let mut inliner = Inliner {
        records,
        sources,
        edits,
        by_parent: HashMap::default(),
        openings: openings(records, sources),
        result: Inlined::default(),
    };
    records.inclusions.iter().for_each(|one| inliner.by_parent.entry(one.parent).or_default().push(one));
    for (place, file) in files.iter().enumerate() {
        inliner.file(file, 0, place + 1 == files.len());
    }
    inliner.result
}

/// For each included file, its first line if that is a keyword that says nothing.
fn openings(records: &Records, sources: &Sources) -> HashMap<u32, std::ops::Range<Position>> {
    let mut seen = foldhash::HashSet::from_iter([0]);
    let firsts = records.entries.iter().filter(|entry| seen.insert(entry.serial));
    let is_idle = |entry: &&Entry| {
        entry.is_framing
            && entry.cells.each().all(|cell| cell.value.is_blank())
            && !records.stops.contains(&(entry.serial, entry.start))
    };
    let is_one_line = |entry: &Entry| {
        lines(sources, entry.start..entry.end)
            .filter(|all| Some(all) == lines(sources, entry.start..entry.start).as_ref())
    };
    let includes: foldhash::HashSet<Position> =
        records.inclusions.iter().map(|one| one.lines.start).collect();
    firsts
        .filter(is_idle)
        .filter(|entry| !includes.contains(&entry.start))
        .filter_map(|entry| Some((entry.serial, is_one_line(entry)?)))
        .collect()
}

impl<'a> Inliner<'a> {
    fn source(&self, inclusion: &Inclusion) -> Option<&'a Arc<Source>> {
        Some(self.sources.find(inclusion.file?)?.0)
    }

    fn keep(&mut self, inclusion: &'a Inclusion, is_named: bool) {
        self.result
            .kept
            .extend(self.source(inclusion).map(|source| (source, is_named.then_some(&*inclusion.name))));
        let inner =
            inclusion.serial.and_then(|serial| self.by_parent.get(&serial)).cloned().unwrap_or_default();
        inner.into_iter().for_each(|inner| self.keep(inner, false));
    }

    fn add(&mut self, source: &'a Source, serial: u32, bytes: std::ops::Range<usize>) {
        if self.result.text.last().is_some_and(|last| !last.ends_with(b"\n")) && !bytes.is_empty() {
            self.result.text.push(b"\n");
        }
        let pieces = match self.edits {
            Some(edits) => {
                let mut pieces = Vec::new();
                edits.pieces(source, serial, bytes, |piece| pieces.push(piece));
                pieces
            }
            None => vec![&source.bytes()[bytes]],
        };
        self.result.text.extend(pieces.into_iter().filter(|piece| !piece.is_empty()));
    }

    /// Only the last file keeps the keyword that ends it.
    fn file(&mut self, source: &'a Source, serial: u32, is_last: bool) {
        let (bytes, first) = (source.bytes(), source.position(0));
        let offset = |position: Position| {
            position.0.checked_sub(first.0).map(|at| at as usize).filter(|&at| at <= bytes.len())
        };
        let stop = self
            .records
            .stops
            .iter()
            .filter(|stop| stop.0 == serial && !is_last)
            .find_map(|stop| offset(stop.1));
        let mut own = self.by_parent.get(&serial).cloned().unwrap_or_default();
        own.retain(|one| offset(one.lines.start).is_some());
        let mut done = 0;
        // The keyword that only opens an included file would stand in the middle of the deck.
        if let Some(opening) =
            self.openings.get(&serial).and_then(|line| offset(line.start).zip(offset(line.end)))
        {
            self.add(source, serial, 0..opening.0);
            done = opening.1;
        }
        for of_keyword in own.chunk_by(|a, b| a.lines == b.lines) {
            let lines = offset(of_keyword[0].lines.start).zip(offset(of_keyword[0].lines.end));
            let Some((start, end)) = lines.filter(|&(start, _)| {
                start >= done
                    && of_keyword.iter().all(|one| one.is_plain || one.is_movable && self.edits.is_some())
            }) else {
                of_keyword.iter().for_each(|one| self.keep(one, true));
                continue;
            };
            self.add(source, serial, done..start);
            for (source, serial) in
                of_keyword.iter().filter_map(|one| self.source(one).zip(one.serial)).collect::<Vec<_>>()
            {
                self.file(source, serial, false);
            }
            done = (source.line_around(end).end + 1).min(bytes.len());
        }
        self.add(source, serial, done..stop.unwrap_or(bytes.len()).max(done));
    }
}
