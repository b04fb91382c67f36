//! Changes to the text of records, each for one inclusion of its file.

use super::patch::{Field, NewValue, Patch, Patches};
use super::records::{Cell, Entry};
use crate::rules::RuleSet;
use ferule_source::{Diagnostic, Diagnostics, Position, Severity, Source, Sources};
use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::PathBuf;

/// Fields further apart than this may have another record between them.
const NEAR: u64 = 24;

#[derive(Debug, Default)]
pub(crate) struct Edits {
    patches: Patches,
    pub faults: Diagnostics,
}

/// The whole lines that hold a stretch of a file.
pub(crate) fn lines(sources: &Sources, stretch: Range<Position>) -> Option<Range<Position>> {
    let (source, start) =
        sources.find(stretch.start).filter(|(source, at)| source.position(*at) == stretch.start)?;
    let (bytes, length) = (source.bytes(), stretch.end.0.saturating_sub(stretch.start.0) as usize);
    let end = (start + length).min(bytes.len());
    // A stretch may end just after its last line feed.
    let end = end - usize::from(end > start && bytes[end - 1] == b'\n');
    Some(
        source.position(source.line_around(start).start)
            ..source.position(bytes.len().min(source.line_around(end).end + 1)),
    )
}

impl Edits {
    pub fn refuse(&mut self, position: Position, cause: impl Into<String>) {
        self.faults.push(Diagnostic::new(Severity::Mesh, position, cause));
    }

    /// Gives some fields of a record new values.
    pub fn set(
        &mut self,
        rules: &RuleSet,
        sources: &Sources,
        entry: &Entry,
        mut values: Vec<(&Cell, NewValue<'_>)>,
    ) {
        values.sort_by_key(|(cell, _)| (cell.site.start, cell.site.gap));
        let (mut fields, first) =
            (Vec::<(Field<'_>, _)>::with_capacity(values.len()), self.patches.list.len());
        for (Cell { site, .. }, value) in values {
            let is_in = |source: &&Source| site.start <= source.position(source.bytes().len());
            let find = || sources.find(site.start).filter(|(source, at)| source.position(*at) == site.start);
            match fields.last().map(|last| last.0.source).filter(is_in).or_else(|| Some(&**find()?.0)) {
                Some(source) => fields.push((Field { site: *site, source }, value)),
                None => {
                    return self.refuse(entry.start, "this line stands for records that are not written out");
                }
            }
        }
        for (field, _) in fields.iter().filter(|(field, _)| field.is_formula(rules)) {
            self.faults.push(field.held_a_parameter());
        }
        let are_near = |a: &(Field<'_>, _), b: &(Field<'_>, _)| {
            b.0.site.start.0 <= a.0.site.start.0 + u64::from(a.0.site.length) + NEAR
        };
        for near in fields.chunk_by(are_near) {
            if let Err((position, cause)) = self.patches.replace(rules, near.iter().copied()) {
                self.refuse(position, format!("cannot change {}: {cause}", entry.describe()));
            }
        }
        self.patches.list[first..].iter_mut().for_each(|patch| patch.serial = entry.serial);
    }

    /// Puts a text in the place of a stretch.
    pub fn splice(&mut self, serial: u32, stretch: Range<Position>, text: &[u8]) {
        self.patches.splice(stretch, text);
        self.patches.list.last_mut().into_iter().for_each(|patch| patch.serial = serial);
    }

    /// Takes out the lines that hold a stretch.
    pub fn delete(&mut self, sources: &Sources, serial: u32, stretch: Range<Position>) {
        match lines(sources, stretch.clone()) {
            Some(lines) => self.splice(serial, lines, b""),
            None => self.refuse(stretch.start, "this line stands for records that are not written out"),
        }
    }

    pub fn append(&mut self, later: Self) {
        self.patches.append(later.patches);
        self.faults.append(later.faults);
    }

    /// `by_inclusion` keeps apart the inclusions of a file. Otherwise they must agree.
    pub fn finish(mut self, by_inclusion: bool) -> (Splices, Diagnostics) {
        self.patches.rounding().into_iter().for_each(|warning| self.faults.push(warning));
        let Patches { mut list, text, .. } = self.patches;
        if !by_inclusion {
            list.iter_mut().for_each(|patch| patch.serial = 0);
        }
        list.sort_by_key(|one| (one.serial, one.start, std::cmp::Reverse(one.length)));
        list.dedup_by(|next, last| {
            let overlaps = next.serial == last.serial && next.start < last.end();
            if overlaps && last.text.is_empty() {
                last.length = (last.end().max(next.end()).0 - last.start.0) as u32;
            } else if overlaps && text_of(&text, next) != text_of(&text, last) {
                let cause = "this file is included more than once, and would need other values each time; flatten the deck first";
                self.faults.push(Diagnostic::new(Severity::Mesh, next.start, cause));
            }
            overlaps
        });
        (Splices { list, text }, self.faults)
    }
}

fn text_of<'t>(text: &'t [u8], patch: &Patch) -> &'t [u8] {
    &text[patch.text.start as usize..patch.text.end as usize]
}

/// Edits in order, none of which overlap.
#[derive(Debug, Default)]
pub(crate) struct Splices {
    list: Vec<Patch>,
    text: Vec<u8>,
}

impl Splices {
    fn within(&self, source: &Source, serial: u32, bytes: &Range<usize>) -> &[Patch] {
        let before = |at: usize| {
            self.list.partition_point(|one| (one.serial, one.start) < (serial, source.position(at)))
        };
        // What is added to a file stands at its very end.
        &self.list[before(bytes.start)..before(bytes.end + usize::from(bytes.end == source.bytes().len()))]
    }

    /// Hands over some bytes of one inclusion of a file with their edits, in pieces.
    pub fn pieces<'a>(
        &'a self,
        source: &'a Source,
        serial: u32,
        bytes: Range<usize>,
        mut take: impl FnMut(&'a [u8]),
    ) {
        let offset = |position: Position| ((position.0 - source.position(0).0) as usize).min(bytes.end);
        let (all, mut done) = (source.bytes(), bytes.start);
        for one in self.within(source, serial, &bytes) {
            take(&all[done..offset(one.start)]);
            take(text_of(&self.text, one));
            done = offset(one.end());
        }
        take(&all[done..bytes.end]);
    }

    /// The new bytes of each file that changes, in the encoding and compression that it had.
    pub fn files(&self, sources: &Sources) -> io::Result<BTreeMap<PathBuf, Vec<u8>>> {
        let mut files = BTreeMap::new();
        for source in sources.files() {
            let whole = 0..source.bytes().len();
            let patches = self.within(source, 0, &whole);
            if !patches.is_empty() {
                let added: usize =
                    patches.iter().map(|one| one.text.len().saturating_sub(one.length as usize)).sum();
                let mut bytes = Vec::with_capacity(whole.end + added);
                self.pieces(source, 0, whole, |piece| bytes.extend_from_slice(piece));
                files.insert(source.path().to_owned(), source.storage.pack(bytes)?);
            }
        }
        Ok(files)
    }
}
