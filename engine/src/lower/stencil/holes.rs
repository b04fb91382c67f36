//! Finds the parts of a record's text that may differ in its like.

use super::pattern::{Found, Hole, MOST_VALUES, is_numeric};
use crate::expr::expression::{Expr, equal};
use crate::expr::value::Value;
use crate::rules::keywords::{Sign, in_word, starts_with_digit};
use crate::rules::program::{Field, FieldState, Format, Separator};
use crate::scan::{Span, View};
use std::ops::Range;

/// A byte of a record, in terms that hold for its like, whose numbers may be longer or shorter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Anchor {
    Fixed(u16),
    /// So far beyond the end of the number in a hole.
    After(u8, u16),
    /// The start of the number in a hole, after any blanks.
    Start(u8),
}

impl Anchor {
    /// From the start of the record.
    #[inline(always)]
    pub fn offset(self, found: &Found) -> usize {
        let span = |hole: u8| found.spans[usize::from(hole) % MOST_VALUES];
        usize::from(match self {
            Self::Fixed(offset) => offset,
            Self::After(hole, offset) => span(hole).0 + span(hole).1 + offset,
            Self::Start(hole) => span(hole).0,
        })
    }
}

/// The holes of a record.
pub(crate) struct Holes<'t> {
    /// The record, and its offset in its file.
    pub(super) text: &'t [u8],
    pub(super) start: usize,
    /// In order, with offsets in `text`.
    pub(super) all: Vec<(Range<usize>, Hole)>,
}

/// The bytes of a field, and the kind of hole that they make, if any number there would be taken as this one is.
pub(super) fn hole_of(
    text: &[u8],
    record: usize,
    field: &Field,
    span: Span,
    value: &Value,
) -> Option<(Range<usize>, Hole)> {
    let bytes = &text[span.start..span.end];
    // Only the first value of an inert field that is not its default is noted.
    let is_noted = || {
        let is_other = |usual: &Expr| matches!(usual, Expr::Constant(usual) if !equal(usual, value));
        field.state == FieldState::Inert && field.default.as_ref().is_none_or(is_other)
    };
    let is_real = match value {
        _ if bytes.trim_ascii().is_empty() || field.slot.is_none() => return None,
        _ if !field.is_plain
            && (field.state != FieldState::Meant && !is_noted() || field.known.is_some()) =>
        {
            return None;
        }
        // A zero stands for the default.
        _ if !field.is_plain
            && ferule_source::number::real(bytes.trim_ascii(), true).is_none_or(|n| n == 0.0) =>
        {
            return None;
        }
        Value::Real(_) => true,
        Value::Int(1..) if field.format != Format::Real => false,
        _ => return None,
    };
    if span.width == 0 {
        let end = span.start + bytes.trim_ascii_end().len();
        let token = end - bytes.trim_ascii().len();
        // Of the blanks before it, one may be all that parts it from the field before.
        let blanks = text[record..token].iter().rev().take_while(|&&byte| byte == b' ').count();
        let hole = if is_real { Hole::FreeReal(*text.get(end)?) } else { Hole::FreeWhole };
        return Some((token - blanks.saturating_sub(1)..end, hole));
    }
    // Numbers that start at the left of their columns leave lines of any length.
    let is_ragged = matches!(text.get(span.end), Some(b'\r' | b'\n'))
        && span.width <= 16
        && (bytes.len() < span.width as usize || is_real && bytes[0] != b' ');
    let hole = match (is_real, u8::try_from(bytes.len()).ok()?) {
        (false, width)
            if bytes.contains(&b'.') && matches!(field.format, Format::Integer | Format::Positive) =>
        {
            Hole::WholeWithPoint(width)
        }
        (true, _) if is_ragged => Hole::LastReal(span.width as u8),
        (false, _) if is_ragged => Hole::LastWhole(span.width as u8),
        (true, width) => Hole::Real(width),
        (false, 8) if bytes[7] == b' ' => Hole::LeftDigits,
        (false, 8) => Hole::EightDigits,
        (false, width) => Hole::Whole(width),
    };
    Some((span.start..span.end, hole))
}

impl<'t> Holes<'t> {
    /// `numbers` have offsets in the file. `None` if any could change how the lines are cut.
    pub(super) fn new(
        view: &View<'t>,
        record: Range<usize>,
        numbers: Vec<(Range<usize>, Hole)>,
        has_keyword: bool,
    ) -> Option<Self> {
        let (text, start) = (&view.line.text[record.clone()], record.start);
        let all =
            numbers.into_iter().map(|(range, hole)| (range.start - start..range.end - start, hole)).collect();
        let mut holes = Self { text, start, all };
        holes.all.sort_by_key(|(range, _)| range.start);
        holes.keep_lines(view, has_keyword).then_some(())?;
        holes.add_labels(view);
        let are_apart = holes.all.windows(2).all(|pair| pair[0].0.end <= pair[1].0.start);
        (are_apart && holes.all.len() < MOST_VALUES && holes.all.last()?.0.end < text.len()).then_some(holes)
    }

    /// What stands before an offset on its line.
    fn lead(&self, offset: usize) -> &[u8] {
        self.text[..offset].rsplit(|&byte| byte == b'\n').next().unwrap_or_default()
    }

    /// Whether nothing in the holes can make a line a comment, a keyword or a continuation.
    fn keep_lines(&self, view: &View<'_>, has_keyword: bool) -> bool {
        let (rules, section, text) = (view.rules, view.section, self.text);
        let separators = rules.layouts.iter().filter_map(|layout| {
            if let Some(Separator::Byte(byte)) = layout.separator { Some(byte) } else { None }
        });
        let comments = rules.comments.marks.iter().map(|mark| mark.0[0]);
        let mut marks = comments.chain(separators).chain(section.other_marks.iter().copied());
        let is_decided = |before: &[u8], hole: Hole| match &section.sign {
            Sign::Mark(mark) => !is_numeric(*mark),
            Sign::Pattern(pattern) => {
                // A hole before this one on its line has been asked about too.
                let is_first = before.iter().all(|&byte| byte == b' ');
                let is_number = if is_first { hole.has_only_digits() } else { starts_with_digit(before) };
                is_number && pattern.skips_numbers()
                    || pattern.deciding_length().is_some_and(|length| length <= before.len())
                    || pattern.matches_within(before)
            }
            Sign::Letter => true,
        };
        // A line whose lead is blank goes on from the one before, whatever follows.
        let could_lead = |blanks: usize| {
            rules.layouts.iter().any(|layout| match layout.fields_per_line {
                0 if layout.continuation.is_empty() => false,
                // So does one that starts with any number, if all of those do.
                0 => !b"0123456789+-.".iter().all(|start| layout.continuation.contains(start)),
                _ => blanks < layout.lead.max(1) || layout.mark.is_some_and(is_numeric),
            })
        };
        let is_safe = |(range, hole): &(Range<usize>, Hole)| {
            let (before, is_free) =
                (self.lead(range.start), matches!(hole, Hole::FreeWhole | Hole::FreeReal(_)));
            let ends_well =
                !is_free || text.get(range.end).is_some_and(|&next| next == b' ' || !is_numeric(next));
            let leads = before.trim_ascii().is_empty() && could_lead(before.len());
            let could_extend = has_keyword
                && before.len() == range.start
                && range.start == self.all[0].0.start
                && (before.last().is_none_or(|&last| in_word(last)) || section.has_numbered_keywords);
            is_decided(before, *hole)
                && ends_well
                && !leads
                && !could_extend
                && (is_free || !text.contains(&b'\t'))
        };
        !marks.any(is_numeric) && self.all.iter().all(is_safe)
    }

    /// Makes holes of each label that ends a line in columns and starts the next.
    fn add_labels(&mut self, view: &View<'_>) {
        let (layout, text) = (&view.rules.layouts[view.file.layout], self.text);
        let has_columns = !text.contains(&b'\t') && !text.contains(&view.separator);
        if !(layout.has_labels
            && layout.lead == 8
            && has_columns
            && matches!(view.section.sign, Sign::Letter))
        {
            return;
        }
        for next in memchr::memchr_iter(b'\n', text).map(|end| end + 1) {
            let line = self.lead(next - 1);
            let line = line.strip_suffix(b"\r").unwrap_or(line);
            let column = layout.lead + layout.length * layout.fields_per_line;
            let (Some(label @ [mark, ..]), Some(again)) = (line.get(column..), text.get(next..next + 8))
            else {
                continue;
            };
            if label.len() <= 8
                && layout.continuation.contains(mark)
                && label.trim_ascii_end() == again.trim_ascii_end()
            {
                let start = next - 1 - self.lead(next - 1).len() + column;
                self.all.extend([
                    (start..start + label.len(), Hole::Label(*mark)),
                    (next..next + 8, Hole::SameLabel),
                ]);
            }
        }
        self.all.sort_by_key(|(range, _)| range.start);
    }

    /// Whether no hole can decide if a line has some bytes.
    pub(super) fn keep_finding(&self, part: &[u8], at_start: bool) -> bool {
        let is_absent =
            |byte: &u8| !is_numeric(*byte) && !self.text.iter().any(|own| own.eq_ignore_ascii_case(byte));
        let reaches_hole = |(range, _): &(Range<usize>, Hole)| {
            let lead = self.lead(range.start);
            part.get(lead.len()).is_some_and(|&next| is_numeric(next))
                && part[..lead.len()].eq_ignore_ascii_case(lead)
        };
        let is_decided_early = at_start && !self.all.iter().any(reaches_hole);
        let has_labels = self.all.iter().any(|(_, hole)| *hole == Hole::SameLabel);
        !has_labels
            && (is_decided_early || part.iter().any(is_absent) || !part.iter().any(|&byte| is_numeric(byte)))
    }

    /// The hole that has any of some bytes of the file.
    pub fn hole_in(&self, bytes: Range<usize>) -> Option<usize> {
        self.all.iter().position(|(range, _)| {
            !bytes.is_empty() && self.start + range.start < bytes.end && bytes.start < self.start + range.end
        })
    }

    /// The bytes of the number in a hole, if it ends its line and so leaves it longer or shorter.
    pub fn ragged_length(&self, hole: u8) -> Option<usize> {
        let (range, kind) = self.all.get(usize::from(hole))?;
        matches!(kind, Hole::LastWhole(_) | Hole::LastReal(_)).then_some(range.len())
    }

    /// `None` if the offset in the file is not in the record. Where blanks part the fields, a field starts with its number.
    pub fn anchor(&self, offset: usize, is_parted_by_blanks: bool) -> Option<Anchor> {
        let offset = offset.checked_sub(self.start).filter(|&offset| offset <= self.text.len())?;
        let mut anchor = Anchor::Fixed(offset as u16);
        for ((range, hole), place) in self.all.iter().zip(0..).filter(|((_, hole), _)| hole.varies()) {
            let is_free = matches!(hole, Hole::FreeWhole | Hole::FreeReal(_));
            if is_free && is_parted_by_blanks && range.contains(&offset) {
                return Some(Anchor::Start(place));
            } else if range.end <= offset {
                anchor = Anchor::After(place, (offset - range.end) as u16);
            } else if range.start < offset {
                return None;
            }
        }
        Some(anchor)
    }
}
