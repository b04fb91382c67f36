//! Faults and warnings, and how they are shown.

use crate::encoding;
use crate::files::{Position, Source, Sources};
use std::fmt;

/// How many diagnostics of each severity are kept. The rest are only counted.
const KEPT: usize = 200;
/// How far a marked text is sought: a list of ids may run over many lines.
const SEARCHED: usize = 1 << 18;
/// The most characters of a line that a message shows.
const SHOWN: usize = 160;

/// What a diagnostic spoils.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The mesh is not sound, so nothing can go on.
    Mesh,
    /// Something else is wrong. Commands that need only the mesh show it as a warning.
    Analysis,
    /// Nothing: it is only worth knowing.
    Warning,
}

/// A fault or a warning at a position.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What it spoils.
    pub severity: Severity,
    /// The cause.
    pub message: String,
    /// Where.
    pub position: Position,
    /// The text to mark: its first occurrence at or shortly after `position`.
    pub marked: Option<String>,
    /// Whether the first occurrence is another field with the same text.
    pub marks_second: bool,
    /// What kind of thing is not there, if that is the fault. The marked text is its name.
    pub missing: Option<&'static str>,
    /// A second place, and what stands there.
    pub related: Option<(String, Position)>,
    /// The file and line of the rule that raised it.
    pub rule: Option<String>,
}

impl Diagnostic {
    /// A diagnostic that marks the word at `position`.
    pub fn new(severity: Severity, position: Position, message: impl Into<String>) -> Self {
        Self {
            severity,
            message: message.into(),
            position,
            marked: None,
            marks_second: false,
            missing: None,
            related: None,
            rule: None,
        }
    }

    /// Marks this text instead.
    pub fn marking(self, text: impl ToString) -> Self {
        Self { marked: Some(text.to_string()), ..self }
    }

    /// Says that the fault is that something of this kind and name is not there, and marks the name.
    pub fn about_missing(self, kind: &'static str, name: impl ToString) -> Self {
        Self { missing: Some(kind), ..self.marking(name) }
    }

    fn is_gap(&self) -> bool {
        self.severity == Severity::Mesh && self.missing.is_some()
    }

    /// Adds a second place, shown as "`what` at file:line".
    pub fn related(self, what: impl Into<String>, position: Position) -> Self {
        Self { related: Some((what.into(), position)), ..self }
    }

    /// Works out the lines and columns.
    pub fn locate(&self, sources: &Sources) -> Message {
        let turns = sources.turns_of(self.position);
        let location = sources.find(self.position).map(|(source, at)| {
            let repeated = self.marked.as_ref().filter(|_| self.marks_second);
            let past =
                repeated.and_then(|text| Some(search(&source.bytes()[at..], text.as_bytes())? + text.len()));
            // What a loop worked out is not in the file, and the same digits further down are something else.
            let line = &source.bytes()[at..source.line_around(at).end.max(at)];
            let is_there = |text: &&str| turns.is_empty() || search(line, text.as_bytes()).is_some();
            Location::new(
                source,
                at + past.filter(|_| turns.is_empty()).unwrap_or(0),
                self.marked.as_deref().filter(is_there),
            )
        });
        let related = self.related.iter().filter_map(|(what, position)| {
            let turns: String = sources.turns_of(*position).iter().map(|turn| format!(", {turn}")).collect();
            sources.line(*position).map(|(path, line)| format!("{what} at {}:{line}{turns}", path.display()))
        });
        let related =
            (!turns.is_empty()).then(|| format!("with {}", turns.join(", "))).into_iter().chain(related);
        Message { cause: self.message.clone(), location, notes: related.collect(), rule: self.rule.clone() }
    }
}

/// The diagnostics of one reading.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    counts: [usize; 3],
    gaps: usize,
}

impl Diagnostics {
    /// Adds one, unless the same is already there.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let count = &mut self.counts[diagnostic.severity as usize];
        if *count < KEPT && self.kept.contains(&diagnostic) {
            return;
        }
        *count += 1;
        self.gaps += usize::from(diagnostic.is_gap());
        self.kept.extend((*count <= KEPT).then_some(diagnostic));
    }

    /// Adds those of a later stretch or stage.
    pub fn append(&mut self, other: Self) {
        self.gaps += other.gaps - other.kept.iter().filter(|kept| kept.is_gap()).count();
        other.kept.into_iter().for_each(|diagnostic| self.push(diagnostic));
        for (count, more) in self.counts.iter_mut().zip(other.counts) {
            *count += more.saturating_sub(KEPT);
        }
    }

    /// Whether one more of a severity would be kept.
    pub fn keeps(&self, severity: Severity) -> bool {
        self.count(severity) < KEPT
    }

    /// How many there are of a severity, kept or not.
    pub fn count(&self, severity: Severity) -> usize {
        self.counts[severity as usize]
    }

    /// How many of the faults that spoil the mesh are about something that is missing.
    pub fn gaps(&self) -> usize {
        self.gaps
    }

    /// Whether anything is worse than a warning.
    pub fn has_faults(&self) -> bool {
        self.count(Severity::Mesh) + self.count(Severity::Analysis) > 0
    }

    /// The first few hundred of each severity, in the order in which they were found.
    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.kept.iter()
    }

    /// The same, to change where they point.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Diagnostic> {
        self.kept.iter_mut()
    }
}

/// A place in a file, with the line that holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// The line's text.
    pub text: String,
    /// How many characters are marked.
    pub width: usize,
}

impl Location {
    fn new(source: &Source, offset: usize, marked: Option<&str>) -> Self {
        let bytes = source.bytes();
        let found =
            marked.and_then(|text| Some((search(&bytes[offset..], text.as_bytes())? + offset, text.len())));
        let (offset, length) = found.unwrap_or_else(|| {
            let line = &bytes[offset..source.line_around(offset).end];
            let blanks = line.iter().position(|byte| !byte.is_ascii_whitespace()).unwrap_or(0);
            let word = line[blanks..].iter().take_while(|byte| !b" \t\r,]}>".contains(byte)).count();
            (offset + blanks, word)
        });
        let line = source.line_around(offset);
        let characters = |range: std::ops::Range<usize>| encoding::text(&bytes[range]).chars().count();
        let printable = |c: char| {
            if c == '\t' {
                ' '
            } else if c.is_control() {
                '\u{FFFD}'
            } else {
                c
            }
        };
        Self {
            file: source.path().display().to_string(),
            line: source.line_number(offset),
            column: characters(line.start..offset) + 1,
            text: encoding::text(bytes[line.clone()].trim_ascii_end()).chars().map(printable).collect(),
            width: characters(offset..(offset + length).min(line.end)).max(1),
        }
    }
}

/// Finds `text` as a word of its own, or touching its neighbours in the first line.
fn search(bytes: &[u8], text: &[u8]) -> Option<usize> {
    let is_word =
        |byte: Option<&u8>| byte.is_some_and(|b| b.is_ascii_alphanumeric() || *b == b'_' || *b == b'.');
    let alone = |at: &usize| !is_word(bytes[..*at].last()) && !is_word(bytes.get(at + text.len()));
    let hits = |end: usize| {
        (0..end).filter(|&at| bytes[at..].get(..text.len()).is_some_and(|own| own.eq_ignore_ascii_case(text)))
    };
    let end_of =
        |line: usize| memchr::memchr_iter(b'\n', bytes).nth(line).unwrap_or(bytes.len()).min(SEARCHED);
    let touching = || hits(end_of(0)).next().filter(|&at| at == 0 || text.len() > 4);
    hits(end_of(0)).find(alone).or_else(touching).or_else(|| hits(bytes.len().min(SEARCHED)).find(alone))
}

/// A diagnostic ready to show. It prints without the leading `error: ` or `warning: `.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// What is wrong.
    pub cause: String,
    /// Where.
    pub location: Option<Location>,
    /// Other places that matter.
    pub notes: Vec<String>,
    /// The file and line of the rule that raised it. It is printed with `{:#}`.
    pub rule: Option<String>,
}

/// A message about no place in particular.
impl From<String> for Message {
    fn from(cause: String) -> Self {
        Self { cause, location: None, notes: Vec::new(), rule: None }
    }
}

const LONGEST_CAUSE: usize = 1200;

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let clean = |c: char| {
            if c.is_control() && c != '\n' { '\u{FFFD}' } else { c }
        };
        // A cause is long when it quotes a long field, so its point is at the end.
        let mut cause: Vec<char> = self.cause.chars().map(clean).collect();
        if cause.len() > LONGEST_CAUSE {
            cause.splice(LONGEST_CAUSE / 2..cause.len() - LONGEST_CAUSE / 2, " … ".chars());
        }
        f.write_str(&String::from_iter(cause))?;
        let margin = " ".repeat(self.location.as_ref().map_or(1, |at| at.line.to_string().len()));
        if let Some(Location { file, line, column, text, width }) = &self.location {
            let cut = if *column > SHOWN - 20 { column - SHOWN / 2 } else { 0 };
            let shown: String = text.chars().skip(cut).take(SHOWN).collect();
            let marks = " ".repeat(column - 1 - cut) + &"^".repeat((*width).min(SHOWN / 2));
            write!(
                f,
                "\n{margin}--> {file}:{line}:{column}\n{margin} |\n{line} | {shown}\n{margin} | {marks}"
            )?;
        }
        for note in &self.notes {
            write!(f, "\n{margin} = {note}")?;
        }
        match &self.rule {
            Some(rule) if f.alternate() => write!(f, "\n{margin} = raised by the rule at {rule}"),
            _ => Ok(()),
        }
    }
}

/// `; did you mean "x"?` for the candidate nearest to `name`, or nothing if none is near.
pub fn suggestion<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> String {
    let folded: String = name.to_lowercase().chars().take(100).collect();
    let distance = |candidate: &str| strsim::damerau_levenshtein(&folded, &candidate.to_lowercase());
    // Of equally near ones, one that starts alike is the likelier.
    let starts_otherwise = |candidate: &str| candidate.to_lowercase().chars().next() != folded.chars().next();
    let score = |candidate: &str| (distance(candidate), starts_otherwise(candidate), candidate.to_owned());
    match candidates.into_iter().take(10_000).map(|c| score(c.as_ref())).min() {
        Some((distance, _, nearest)) if distance <= folded.len().div_ceil(3) => {
            format!("; did you mean \"{nearest}\"?")
        }
        _ => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_shows_the_line_with_the_field_marked() {
        let mut sources = Sources::default();
        let source =
            sources.add("a.txt".as_ref(), b"x\r\n177, 2, 77\r\n".to_vec(), &Default::default()).unwrap();
        let message =
            Diagnostic::new(Severity::Mesh, source.position(3), "no node").marking(77).locate(&sources);
        assert_eq!(message.to_string(), "no node\n --> a.txt:2:9\n  |\n2 | 177, 2, 77\n  |         ^^");
    }
}
