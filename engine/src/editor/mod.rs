//! What an editor asks about a deck or a rule file. It knows no protocol.
//!
//! A [`Guide`] is one reading of a whole deck, which may take a second. A [`Page`] lays the present text of one of its
//! files over that. It answers from an *excerpt*: a few lines around the place, which the rules read again from the
//! last landmark of the whole reading. So an answer takes the same short time in any deck, and fits the text even
//! while the guide is out of date.

mod blank_cards;
mod colours;
mod excerpt;
mod explain;
mod forecast;
pub mod language;
mod outline;
mod parameters;
mod proposals;
mod rename;
mod symbols;

pub use colours::Colour;
pub use excerpt::Page;
pub use explain::Explanation;
pub use forecast::Forecast;
pub use outline::Heading;
pub use proposals::{Piece, Proposal, Proposals, Topic};
pub use rename::Replacement;
pub use symbols::Symbol;

use crate::cards::records::Entry;
use crate::read::{Cards, Request};
use crate::rules::RuleSet;
use crate::scan::landmarks::{Landmarks, Logbook};
use ferule_source::{Diagnostic, Position, Severity, Source, Sources, suggestion};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The bytes between the nodes and elements whose starts are kept.
const SAMPLING: u64 = 4 << 10;
/// Seeking the nearest of a manual's keywords takes some milliseconds.
const MOST_SUGGESTIONS: usize = 20;

/// One reading of a deck, with what is needed to find one's way in it.
pub struct Guide {
    cards: Cards,
    landmarks: Landmarks,
    /// The own start of each entry with its row, rising.
    starts: Vec<(Position, usize)>,
    /// The starts of some nodes and elements, rising.
    samples: Vec<Position>,
}

impl Guide {
    /// Reads a deck as `check` does. Gives up as soon as it can once `is_outdated` is set.
    pub fn read(mut request: Request, is_outdated: &Arc<AtomicBool>) -> Option<Self> {
        let logbook = Arc::new(Logbook::new(is_outdated.clone()));
        (request.reading.logbook, request.reading.judges_cards) = (Some(logbook.clone()), true);
        let (cards, landmarks) = (request.cards(), logbook.take());
        if is_outdated.load(Relaxed) {
            return None;
        }
        let (entries, runs) = (&cards.recording.records.entries, &cards.draft().content.runs);
        let mut starts = Vec::from_iter(entries.iter().map(|entry| entry.own_start).zip(0..));
        let mut samples = Vec::new();
        let nodes = runs.nodes.iter().map(|run| &run.position);
        for column in nodes.chain(runs.elements.iter().map(|run| &run.position)) {
            let mut last = 0;
            for at in column.iter().step_by(16) {
                if last == 0 || at.abs_diff(last) >= SAMPLING {
                    samples.push(Position(at));
                    last = at;
                }
            }
        }
        starts.sort();
        samples.sort();
        Some(Self { cards, landmarks, starts, samples })
    }

    /// The deck's records.
    pub fn cards(&self) -> &Cards {
        &self.cards
    }

    /// Every file that was read.
    pub fn sources(&self) -> &Sources {
        &self.cards.draft().sources
    }

    fn rules(&self) -> &RuleSet {
        &self.cards.recording.rules
    }

    fn entries(&self) -> &[Entry] {
        &self.cards.recording.records.entries
    }

    /// The last entry that starts at or before a position, in any file.
    fn entry_before(&self, at: Position) -> Option<&Entry> {
        let after = self.starts.partition_point(|start| start.0 <= at);
        // The first record of a keyword starts at the keyword's line, though its own lines come later.
        let next = self.starts.get(after).map(|next| &self.entries()[next.1]).filter(|next| next.start <= at);
        next.or_else(|| Some(&self.entries()[self.starts[..after].last()?.1]))
    }

    /// A warning at the first of each keyword, option or stretch of data that no rule declares.
    pub fn unknown(&self) -> Vec<Diagnostic> {
        let keywords = std::cell::LazyCell::new(|| self.rules().keywords());
        let all = self.cards.draft().content.unknown.iter();
        let all = all.filter(|(_, found)| !found.harmless && !found.is_declared).enumerate();
        all.map(|(rank, (name, found))| {
            let is_keyword = self.entry_before(found.first).is_some_and(|entry| *entry.keyword == **name);
            let whole = || keywords.iter().map(|one| &one.name).filter(|one| !one.ends_with("..."));
            let hint =
                if is_keyword && rank < MOST_SUGGESTIONS { suggestion(name, whole()) } else { String::new() };
            let times = if found.count > 1 { format!(" ({} times)", found.count) } else { String::new() };
            Diagnostic::new(Severity::Warning, found.first, format!("not understood: {name}{times}{hint}"))
        })
        .collect()
    }
}

/// A record's title, or no text. Unlike [`Entry::title`], it leaves the cells packed.
fn title_of(entry: &Entry) -> String {
    let title = entry.title.and_then(|cell| entry.cells.each().nth(cell as usize));
    title.map(|cell| cell.value.to_string()).unwrap_or_default()
}

/// The offset of a position, if it lies in a file.
fn offset_in(file: &Source, at: Position) -> Option<usize> {
    usize::try_from(at.0.checked_sub(file.position(0).0)?).ok().filter(|&offset| offset <= file.bytes().len())
}

fn line_start(text: &[u8], at: usize) -> usize {
    memchr::memrchr(b'\n', &text[..at.min(text.len())]).map_or(0, |end| end + 1)
}

/// The start of the next line, or the end of the text.
fn next_line(text: &[u8], at: usize) -> usize {
    let at = at.min(text.len());
    memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |length| at + length + 1)
}

/// The end of a line before its line end.
fn line_end(text: &[u8], at: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &text[at..]).map_or(text.len(), |length| at + length)
}

/// A stretch without its outer blanks.
fn trimmed(text: &[u8], range: Range<usize>) -> Range<usize> {
    let own = &text[range.clone()];
    let start = range.end - own.trim_ascii_start().len();
    start..start + own.trim_ascii().len()
}

/// Each place where a name stands in a stretch, in any letter case.
fn places_of<'a>(
    name: &'a str,
    text: &'a [u8],
    within: Range<usize>,
) -> impl DoubleEndedIterator<Item = Range<usize>> + 'a {
    let places = within.clone().map(|start| start..start + name.len());
    places.filter(move |own| own.end <= within.end && text[own.clone()].eq_ignore_ascii_case(name.as_bytes()))
}
