//! Colours that show keywords, comments, and where one field ends and the next starts.

use super::{Page, line_end, line_start, next_line, trimmed};
use std::ops::Range;

/// How much is read at once.
const STEP: usize = 64 << 10;

/// What a stretch of a line is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// A keyword with its suffixes.
    Keyword,
    /// A comment with its mark.
    Comment,
    /// The first, third or any other such field of its line.
    OddField,
    /// A field between those.
    EvenField,
}

impl Page<'_> {
    /// Those of the lines that a stretch touches, in order. None overlap or go beyond a line.
    pub fn colours(&self, stretch: Range<usize>) -> Vec<(Range<usize>, Colour)> {
        let (mut all, mut start) = (Vec::new(), line_start(self.text, stretch.start));
        while start < stretch.end {
            let bound = next_line(self.text, (stretch.end - 1).min(start + STEP));
            let end = self.next_turn(&self.landmark(start).0, start, bound);
            let found = self.colours_of_lines(start..end).unwrap_or_default();
            all.extend(found.into_iter().filter(|(range, _)| (start..end).contains(&range.start)));
            start = end;
        }
        all.sort_by_key(|(range, _)| range.start);
        all.dedup_by(|next, last| next.0.start < last.0.end);
        all
    }

    fn colours_of_lines(&self, lines: Range<usize>) -> Option<Vec<(Range<usize>, Colour)>> {
        let (excerpt, text) = (self.excerpt(lines.clone())?, self.text);
        let mut all = Vec::new();
        let mut add = |range: Range<usize>, colour| {
            let range = trimmed(text, range.start..range.end.min(line_end(text, range.start)));
            all.extend((!range.is_empty()).then_some((range, colour)));
        };
        excerpt
            .entries
            .iter()
            .filter_map(|entry| excerpt.keyword(entry))
            .for_each(|at| add(at, Colour::Keyword));

        // The lines before the excerpt are comments at the top of the file.
        let mut done = lines.start.min(excerpt.stretch.start);
        for data in excerpt.lines().chain(std::iter::once(excerpt.stretch.end..excerpt.stretch.end)) {
            while done < data.start {
                add(done..data.start, Colour::Comment);
                done = next_line(text, done);
            }
            done = data.end;
        }

        let mut fields =
            Vec::from_iter(excerpt.spots().map(|spot| spot.range).filter(|range| !range.is_empty()));
        fields.sort_by_key(|range| (range.start, std::cmp::Reverse(range.end)));
        let (mut line, mut is_even) = (usize::MAX, false);
        for (k, range) in fields.iter().enumerate() {
            // A field that a rule cuts up further gives way to its parts.
            if fields.get(k + 1).is_none_or(|next| next.start >= range.end) {
                let own = line_end(text, range.start);
                (line, is_even) = (own, own == line && !is_even);
                add(range.clone(), if is_even { Colour::EvenField } else { Colour::OddField });
            }
        }
        Some(all)
    }
}
