//! Puts a value in the place of a field.

use super::sites::Site;
use crate::rules::RuleSet;
use crate::scan::Span;
use ferule_source::digits::{Room, align_right, spell};
use ferule_source::number::{integer, real, short_real};
use ferule_source::{Diagnostic, Position, Severity, Source, encoding};
use std::ops::Range;

const TAB_STOP: usize = 8;
/// Enough for any number.
const ANY_LENGTH: usize = 32;

/// A stretch of a file, and where its replacement stands in [`Patches::text`].
#[derive(Clone, Debug)]
pub(super) struct Patch {
    pub start: Position,
    pub length: u32,
    pub text: Range<u32>,
    /// The inclusion of the file that it is for, where that matters.
    pub serial: u32,
}

impl Patch {
    pub fn end(&self) -> Position {
        self.start.plus(self.length as usize)
    }
}

/// The patches that one thread has made.
#[derive(Debug, Default)]
pub(super) struct Patches {
    pub list: Vec<Patch>,
    pub text: Vec<u8>,
    /// How many numbers lost digits, and the largest loss with its place.
    pub rounded: usize,
    pub worst: (f64, Position),
    /// A stretch of a file that has no tab, from the start of a line.
    untabbed: Range<Position>,
}

/// A field in its file.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub site: Site,
    pub source: &'a Source,
}

/// What is written into a field.
#[derive(Clone, Copy)]
pub(crate) enum NewValue<'t> {
    Whole(i64),
    /// With its most significant digits.
    Real(f64, usize),
    Text(&'t str),
}

impl<'a> Field<'a> {
    fn offset(&self) -> usize {
        (self.site.start.0 - self.source.position(0).0) as usize
    }

    pub fn bytes(&self) -> &'a [u8] {
        &self.source.bytes()[self.offset()..][..self.site.length as usize]
    }

    /// The number that it spells, unless it is blank or a formula.
    pub fn number(&self, rules: &RuleSet) -> Option<f64> {
        let usual = short_real(self.source.bytes(), self.offset()..self.offset() + self.site.length as usize);
        usual.or_else(|| {
            real(self.bytes().trim_ascii(), rules.formulas.is_none_or(|marks| marks.open.is_some()))
        })
    }

    /// Whether a field that was read without fault holds a formula.
    #[inline]
    pub fn is_formula(&self, rules: &RuleSet) -> bool {
        match rules.formulas.map(|marks| marks.open) {
            None => false,
            Some(Some(mark)) => self.bytes().iter().fold(false, |found, &byte| found | (byte == mark)),
            Some(None) => self.number(rules).is_none() && !self.bytes().trim_ascii().is_empty(),
        }
    }

    pub fn held_a_parameter(&self) -> Diagnostic {
        let held = encoding::text(self.bytes().trim_ascii());
        let message = format!(
            "this field held {held}, and no longer follows that parameter; to keep the link, set the parameter instead"
        );
        Diagnostic::new(Severity::Warning, self.site.start, message).marking(held)
    }

    pub fn is_whole(&self) -> bool {
        integer(self.bytes().trim_ascii()).is_some()
    }

    /// Whether blanks in place of its tabs would leave every field of its line where it is.
    fn is_on_tab_stops(&self) -> bool {
        let (bytes, end) = (self.source.bytes(), self.offset() + self.site.length as usize);
        let start = memchr::memrchr2(b'\n', b'\t', &bytes[..end]);
        if start.is_none_or(|at| bytes[at] == b'\n') {
            return true;
        }
        let column = |column: usize, byte: &u8| {
            if *byte == b'\t' { (column / TAB_STOP + 1) * TAB_STOP } else { column + 1 }
        };
        let first = bytes[self.source.line_around(self.offset()).start..self.offset()].iter().fold(0, column);
        (first + self.site.gap as usize).is_multiple_of(TAB_STOP)
            && (self.site.width as usize).is_multiple_of(TAB_STOP)
    }
}

impl Patches {
    /// Replaces some fields of one record, which come in the order of the file.
    pub fn replace<'a>(
        &mut self,
        rules: &RuleSet,
        fields: impl Iterator<Item = (Field<'a>, NewValue<'a>)>,
    ) -> Result<(), (Position, &'static str)> {
        // The columns, or separators, that earlier fields have added at the end of the line.
        let (mut added, mut last) = (0, None::<Field<'_>>);
        for (field, number) in fields {
            let Site { start, length, width, gap, .. } = field.site;
            let before = last.filter(|last| std::ptr::eq(last.source, field.source));
            let end = before.map(|before| before.offset() + before.site.length as usize);
            if end.is_some_and(|end| end > field.offset()) {
                return Err((start, "its field holds another value too"));
            }
            let (first, lacking) =
                (self.text.len(), gap.saturating_sub(if end == Some(field.offset()) { added } else { 0 }));
            if let Some(end) = end.filter(|&end| end < field.offset()) {
                self.text.extend_from_slice(&field.source.bytes()[end..field.offset()]);
            }
            self.put(rules, field, number, lacking as usize).map_err(|cause| (start, cause))?;
            added = gap + width.saturating_sub(length);
            match self.list.last_mut().filter(|_| end.is_some()) {
                Some(patch) => {
                    (patch.length, patch.text.end) =
                        ((start.0 - patch.start.0) as u32 + length, self.text.len() as u32)
                }
                None => self.list.push(Patch {
                    start,
                    length,
                    text: first as u32..self.text.len() as u32,
                    serial: 0,
                }),
            }
            last = Some(field);
        }
        Ok(())
    }

    pub fn splice(&mut self, stretch: Range<Position>, text: &[u8]) {
        let (first, length) = (self.text.len() as u32, (stretch.end.0 - stretch.start.0) as u32);
        self.text.extend_from_slice(text);
        self.list.push(Patch {
            start: stretch.start,
            length,
            text: first..self.text.len() as u32,
            serial: 0,
        });
    }

    pub fn append(&mut self, later: Self) {
        let by = self.text.len() as u32;
        let moved = |patch: Patch| Patch { text: patch.text.start + by..patch.text.end + by, ..patch };
        self.list.extend(later.list.into_iter().map(moved));
        self.text.extend(later.text);
        self.rounded += later.rounded;
        self.worst = if later.worst.0 > self.worst.0 { later.worst } else { self.worst };
    }

    /// The warning that some numbers lost digits.
    pub fn rounding(&self) -> Option<Diagnostic> {
        let (count, (error, at)) = (self.rounded, self.worst);
        let message =
            format!("{count} values are rounded to fit their fields; this one most, by {error:.1e}");
        (count > 0).then(|| Diagnostic::new(Severity::Warning, at, message))
    }

    /// Adds lines, or text, after a position: a value after `lacking` columns or separators for each field.
    pub fn insert<'a>(
        &mut self,
        rules: &RuleSet,
        at: Position,
        pieces: impl Iterator<Item = (Vec<u8>, Option<(Field<'a>, NewValue<'a>)>)>,
    ) -> Result<(), &'static str> {
        let first = self.text.len() as u32;
        for (before, value) in pieces {
            self.text.extend(before);
            value.map(|(field, value)| self.put(rules, field, value, field.site.gap as usize)).transpose()?;
        }
        match self.list.last_mut().filter(|last| last.end() == at && last.text.end == first) {
            Some(last) => last.text.end = self.text.len() as u32,
            None => {
                self.list.push(Patch { start: at, length: 0, text: first..self.text.len() as u32, serial: 0 })
            }
        }
        Ok(())
    }

    #[inline]
    fn is_untabbed(&mut self, field: Field<'_>) -> bool {
        /// How far one search looks.
        const REACH: usize = 1 << 16;
        let (start, end) = (field.site.start, field.site.start.plus(field.site.length as usize));
        if start < self.untabbed.start || end > self.untabbed.end {
            let (bytes, first) = (field.source.bytes(), field.source.line_around(field.offset()).start);
            let ahead = &bytes[first..bytes.len().min(field.offset() + REACH)];
            let length = memchr::memchr(b'\t', ahead).unwrap_or(ahead.len());
            self.untabbed = field.source.position(first)..field.source.position(first + length);
        }
        end <= self.untabbed.end
    }

    #[inline]
    fn put(
        &mut self,
        rules: &RuleSet,
        field: Field<'_>,
        number: NewValue<'_>,
        lacking: usize,
    ) -> Result<(), &'static str> {
        let (site, old) = (field.site, field.bytes());
        let (layout, width) = (&rules.layouts[usize::from(site.layout)], site.width as usize);
        if site.gap == Span::NOWHERE || (width == 0 && site.separator == b' ' && lacking > 1) {
            return Err("its record ends before its field; add the field by hand");
        } else if width > 0 && !self.is_untabbed(field) && !field.is_on_tab_stops() {
            return Err("tabs leave the columns of its field in doubt; replace them by blanks");
        }
        if lacking > 0 {
            self.text.extend(std::iter::repeat_n(if width > 0 { b' ' } else { site.separator }, lacking));
        }
        let (mut length, mut after) = (width, &[][..]);
        if width == 0 {
            let (indent, trimmed) = (old.len() - old.trim_ascii_start().len(), old.trim_ascii().len());
            self.text.extend_from_slice(&old[..indent]);
            length = layout.digits.unwrap_or(ANY_LENGTH).max(trimmed).max(site.stated.into());
            after = &old[indent + trimmed..];
        }
        let first = self.text.len();
        let error = match number {
            // Fortran would put a point into a number that has none.
            NewValue::Whole(number) if let Some(form) = layout.notation.integers => {
                Some(form.spell(number as f64, &mut self.text))
                    .filter(|&error| error == 0.0 && self.text.len() - first <= length)
            }
            NewValue::Whole(number) => {
                self.text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
                (self.text.len() - first <= length).then_some(0.0)
            }
            NewValue::Text(text) => {
                self.text.extend_from_slice(text.as_bytes());
                (width == 0 || text.len() <= width).then_some(0.0)
            }
            NewValue::Real(number, digits) => {
                spell(number, Room { length, digits, sign_exponent: layout.sign_exponent }, &mut self.text)
            }
        };
        let error = error.ok_or("the new value does not fit its field")?;
        self.rounded += usize::from(error > 0.0);
        if error > self.worst.0 {
            self.worst = (error, site.start);
        }
        if width == 0 {
            self.text.extend_from_slice(after);
            return Ok(());
        }
        let was_left = old.first().is_some_and(|&first| first > b' ') && old.trim_ascii_end().len() < width;
        if was_left
            || matches!(number, NewValue::Text(_)) && old.trim_ascii().is_empty()
            || self.text.len() == first + width
        {
            self.text.resize(first + width, b' ');
        } else {
            align_right(&mut self.text, first, width);
        }
        Ok(())
    }
}
