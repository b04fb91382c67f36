//! The keywords and records of a file, with their extents.

use super::{Guide, Page, line_end, line_start, offset_in, title_of};
use crate::cards::records::Entry;
use crate::scan::Line;
use ferule_source::Source;
use std::ops::Range;

/// A keyword with its lines, or one of its records.
#[derive(Clone, Debug)]
pub struct Heading {
    /// Its keyword, and its id if it has one.
    pub name: String,
    /// Its title, or how many records it holds.
    pub detail: String,
    /// Its bytes, without the comments that follow.
    pub range: Range<usize>,
    /// The end of its first line.
    pub first_line_end: usize,
    /// Its records, if it has several with ids.
    pub records: Vec<Heading>,
}

impl Guide {
    /// The end of the last line in a stretch that is neither blank nor a comment.
    fn end_of_data(&self, file: &Source, stretch: Range<usize>) -> usize {
        let (rules, text) = (self.rules(), file.bytes());
        let mut end = stretch.end;
        while end > stretch.start {
            let start = line_start(text, end - 1).max(stretch.start);
            let mut line = Line::before(file, start);
            line.advance(&rules.comments, &rules.sections[0], b'\t');
            if line.start == start && !line.is_blank() {
                return line_end(text, start);
            }
            end = start;
        }
        line_end(text, stretch.start)
    }

    fn heading(&self, file: &Source, entry: &Entry, stretch: Range<usize>) -> Heading {
        Heading {
            name: if entry.count > 0 { entry.keyword.to_string() } else { entry.describe() },
            detail: title_of(entry),
            range: stretch.start..self.end_of_data(file, stretch.clone()),
            first_line_end: line_end(file.bytes(), stretch.start),
            records: Vec::new(),
        }
    }

    fn outline(&self, file: &Source) -> Vec<Heading> {
        let own = self.entries().iter().filter(|entry| !entry.keyword.is_empty());
        let mut own = Vec::from_iter(own.filter_map(|entry| Some((offset_in(file, entry.start)?, entry))));
        own.sort_by_key(|(start, _)| *start);
        own.dedup_by_key(|(start, _)| *start);
        let ends = own.iter().skip(1).map(|(start, _)| *start).chain([file.bytes().len()]);
        let own = Vec::from_iter(own.iter().zip(ends).map(|(&(start, entry), end)| (start..end, entry)));
        let rules = self.rules();
        let is_inline =
            |entry: &Entry| rules.sections[entry.rule(rules).map_or(0, |rule| rule.section)].inline;
        let mut all = Vec::new();
        for block in own.chunk_by(|a, b| a.1.head == b.1.head || a.1.keyword == b.1.keyword && is_inline(a.1))
        {
            let (first, stretch) = (block[0].1, block[0].0.start..block[block.len() - 1].0.end);
            let mut heading = self.heading(file, first, stretch);
            let count: usize = block.iter().map(|(_, entry)| entry.count.max(1)).sum();
            if count > 1 {
                let records =
                    block.iter().filter(|(_, entry)| entry.count == 0 && entry.identity().is_some());
                heading.records =
                    records.map(|(stretch, entry)| self.heading(file, entry, stretch.clone())).collect();
                (heading.name, heading.detail) = (first.keyword.to_string(), format!("{count} records"));
            }
            all.push(heading);
        }
        all
    }
}

impl Page<'_> {
    /// Those of the file as it was read. Where each record repeats its keyword, those that follow each other are one.
    pub fn outline(&self) -> Vec<Heading> {
        self.guide.outline(self.file)
    }
}
