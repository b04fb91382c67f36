//! The text of an open file, and how the protocol counts its lines and columns.

use super::places::{path_of, real_path};
use ferule_source::encoding;
use lsp_types::{Position, Range, TextDocumentContentChangeEvent};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops;
use std::path::PathBuf;
use std::sync::Arc;

/// By their real paths.
pub(super) type Documents = BTreeMap<PathBuf, Arc<Document>>;

/// What columns are counted in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Unit {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Unit {
    pub fn name(self) -> &'static str {
        ["utf-8", "utf-16", "utf-32"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|unit| unit.name() == name)
    }

    fn count(self, character: char) -> usize {
        [character.len_utf8(), character.len_utf16(), 1][self as usize]
    }
}

/// Turns offsets in a text into positions, and back.
#[derive(Clone, Debug)]
pub(super) struct Lines {
    starts: Vec<usize>,
    unit: Unit,
    /// Whether the text is Windows-1252, and not UTF-8.
    is_single_byte: bool,
    /// The columns of a byte-order mark that the editor has before the text.
    mark: usize,
}

/// The starts of lines within some offsets, both included. A line feed, a carriage return, or the two end a line.
fn starts_in(text: &[u8], first: usize, last: usize) -> impl Iterator<Item = usize> {
    let from = first.saturating_sub(1);
    let ends = memchr::memchr2_iter(b'\n', b'\r', &text[from..last]).map(move |at| from + at);
    ends.filter(|&at| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n')).map(|at| at + 1)
}

fn single_byte(byte: u8) -> char {
    encoding::text(&[byte]).chars().next().unwrap_or('?')
}

impl Lines {
    pub fn new(text: &[u8], unit: Unit) -> Self {
        let starts = std::iter::once(0).chain(starts_in(text, 0, text.len())).collect();
        Self { starts, unit, is_single_byte: str::from_utf8(text).is_err(), mark: 0 }
    }

    /// Some of the text's bytes as the editor shows them.
    pub fn decoded<'t>(&self, bytes: &'t [u8]) -> Cow<'t, str> {
        match self.is_single_byte {
            true => bytes.iter().copied().map(single_byte).collect(),
            false => String::from_utf8_lossy(bytes),
        }
    }

    /// A character that has no byte takes as many as it has columns.
    fn encoded<'t>(&self, text: &'t str) -> Cow<'t, [u8]> {
        if !self.is_single_byte {
            return text.as_bytes().into();
        }
        let byte = |own: char| match own.is_ascii() {
            true => Some(own as u8),
            false => (128..=255).find(|&byte| single_byte(byte) == own),
        };
        let bytes = |own| {
            byte(own)
                .map_or(std::iter::repeat_n(b'?', self.unit.count(own)), |one| std::iter::repeat_n(one, 1))
        };
        text.chars().flat_map(bytes).collect()
    }

    /// Whether a line ends in a carriage return alone.
    pub fn has_lone_returns(&self, text: &[u8]) -> bool {
        self.starts[1..].iter().any(|&start| text[start - 1] == b'\r')
    }

    /// A line, from 0, without its end.
    pub fn line(&self, text: &[u8], line: usize) -> ops::Range<usize> {
        let start = self.starts.get(line).copied().unwrap_or(text.len());
        start..memchr::memchr2(b'\n', b'\r', &text[start..]).map_or(text.len(), |length| start + length)
    }

    /// A column beyond its line means the line's end, and one inside a character means that character.
    pub fn offset(&self, text: &[u8], position: Position) -> usize {
        let line = self.line(text, position.line as usize);
        let mut left =
            (position.character as usize).saturating_sub(if position.line == 0 { self.mark } else { 0 });
        let mut at = line.start;
        for character in self.decoded(&text[line.clone()]).chars() {
            let Some(rest) = left.checked_sub(self.unit.count(character)) else { break };
            (left, at) = (rest, at + if self.is_single_byte { 1 } else { character.len_utf8() });
        }
        at.min(line.end)
    }

    /// The columns of a field may part a character, which then counts as lying after the offset.
    pub fn position(&self, text: &[u8], at: usize) -> Position {
        let mut at = at.min(text.len());
        let line = self.starts.partition_point(|&start| start <= at) - 1;
        while !self.is_single_byte
            && at > self.starts[line]
            && text.get(at).is_some_and(|byte| byte & 0xC0 == 0x80)
        {
            at -= 1;
        }
        let before = &text[self.starts[line]..at];
        let before = before.strip_suffix(b"\r").unwrap_or(before);
        let columns = match before.is_ascii() {
            true => before.len(),
            false => self.decoded(before).chars().map(|character| self.unit.count(character)).sum(),
        };
        Position::new(line as u32, (columns + if line == 0 { self.mark } else { 0 }) as u32)
    }

    pub fn range(&self, text: &[u8], range: ops::Range<usize>) -> Range {
        Range::new(self.position(text, range.start), self.position(text, range.end.max(range.start)))
    }
}

/// A file that the editor has open.
#[derive(Clone, Debug)]
pub(super) struct Document {
    pub uri: String,
    /// As the editor names it, and with its links followed.
    pub path: PathBuf,
    pub real: PathBuf,
    pub language: String,
    pub version: i32,
    /// As the file would have them once it is saved, since columns of cards are bytes. Without a byte-order mark.
    pub bytes: Arc<Vec<u8>>,
    pub lines: Lines,
}

impl Document {
    pub fn new(uri: &str, language: &str, version: i32, text: &str, unit: Unit) -> Self {
        let path = path_of(uri);
        let is_recoded = |stored: Vec<u8>| {
            let is_packed =
                [&b"\x1F\x8B"[..], b"\xFF\xFE", b"\xFE\xFF"].iter().any(|mark| stored.starts_with(mark));
            !is_packed && !stored.contains(&0) && str::from_utf8(&stored).is_err()
        };
        let is_single_byte = !text.is_ascii() && path.is_file() && std::fs::read(&path).is_ok_and(is_recoded);
        let lines = Lines { starts: vec![0], unit, is_single_byte, mark: 0 };
        let (uri, language, real) = (uri.to_owned(), language.to_owned(), real_path(&path));
        let mut this = Self { uri, path, real, language, version, bytes: Arc::default(), lines };
        this.replace(0..0, text, true);
        this
    }

    pub fn change(&mut self, change: &TextDocumentContentChangeEvent) {
        let Some(Range { start, end }) = change.range else {
            return self.replace(0..self.bytes.len(), &change.text, true);
        };
        let (first, last) = (start.min(end), start.max(end));
        let takes_mark = first == Position::default() && (last != first || self.lines.mark == 0);
        self.replace(self.offset(first)..self.offset(last), &change.text, takes_mark);
    }

    /// With `takes_mark`, the text says whether there is a byte-order mark.
    fn replace(&mut self, range: ops::Range<usize>, text: &str, takes_mark: bool) {
        const MARK: char = '\u{FEFF}';
        let plain = text.strip_prefix(MARK).filter(|_| takes_mark);
        if takes_mark {
            self.lines.mark = plain.map_or(0, |_| self.lines.unit.count(MARK));
        }
        let new = self.lines.encoded(plain.unwrap_or(text));
        let (end, old) = (range.start + new.len(), &self.bytes);
        self.bytes = Arc::new([&old[..range.start], &new, &old[range.end..]].concat());
        let starts = &mut self.lines.starts;
        let first = starts.partition_point(|&start| start < range.start).max(1);
        let after = starts.partition_point(|&start| start <= range.end);
        starts[after..].iter_mut().for_each(|start| *start = *start - range.end + end);
        starts.splice(first..after, starts_in(&self.bytes, range.start, end));
    }

    pub fn offset(&self, position: Position) -> usize {
        self.lines.offset(&self.bytes, position)
    }

    pub fn range(&self, range: ops::Range<usize>) -> Range {
        self.lines.range(&self.bytes, range)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_in_the_unit_that_was_agreed() {
        for (unit, column) in [(Unit::Utf8, 7), (Unit::Utf16, 4), (Unit::Utf32, 3)] {
            let document = Document::new("untitled:a", "", 0, "\r\nä😀 x\r\n", unit);
            assert_eq!(document.range(9..10).start, Position::new(1, column));
            assert_eq!(document.offset(Position::new(1, column)), 9);
            assert_eq!(document.offset(Position::new(1, 99)), 10);
        }
    }

    #[test]
    fn after_any_changes_the_lines_are_those_of_the_whole_text() {
        let (mut random, mut document) =
            (fastrand::Rng::with_seed(1), Document::new("untitled:a", "", 0, "", Unit::Utf16));
        for _ in 0..5000 {
            let [start, end] = [(); 2].map(|()| Position::new(random.u32(..6), random.u32(..4)));
            let text =
                (0..random.usize(..6)).map(|_| ['a', '\n', '\r', 'é', '😀'][random.usize(..5)]).collect();
            document.change(&TextDocumentContentChangeEvent {
                range: Some(Range { start, end }),
                range_length: None,
                text,
            });
            assert!(str::from_utf8(&document.bytes).is_ok());
            assert_eq!(document.lines.starts, Lines::new(&document.bytes, Unit::Utf16).starts);
        }
    }
}
