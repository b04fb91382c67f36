//! The text of a record, with holes for its numbers.

use ferule_source::number::{eight_digits_or_faults, real, short_real, to_the_right};
use std::ops::Range;

/// The most values of a record: its holes, then those that are fixed.
pub(super) const MOST_VALUES: usize = 32;
/// The most characters of a separated number, with the blanks before it.
const LONGEST: usize = 40;
const ONES: u64 = 0x0101_0101_0101_0101;

/// Whether a hole may hold this byte.
pub(super) fn is_numeric(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b' ' | b'.' | b'-' | b'+' | b'e' | b'E' | b'd' | b'D')
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Hole {
    None,
    /// A positive whole number in eight columns.
    EightDigits,
    /// The same for one that starts at the left of its columns.
    LeftDigits,
    /// In other columns, or as long as it is.
    Whole(u8),
    FreeWhole,
    /// In columns, and spelt as any number may be.
    WholeWithPoint(u8),
    Real(u8),
    /// A number that ends at this byte.
    FreeReal(u8),
    /// A number that ends its line, within at most 16 columns.
    LastWhole(u8),
    LastReal(u8),
    /// A mark and a word that end their line, within eight columns; and the same in the eight that start the next.
    Label(u8),
    SameLabel,
}

impl Hole {
    /// The bytes of the number that is not whole at an offset.
    #[inline(always)]
    fn real_at(self, text: &[u8], at: usize) -> Option<Range<usize>> {
        match self {
            Self::Real(width) => Some(at..at + usize::from(width)),
            Self::LastReal(width) => Some(at..end_within(text, at, width)?),
            Self::FreeReal(stop) => {
                let from = after_blanks(text, at);
                let length = (0..LONGEST / 8).find_map(|k| {
                    let differences = word(text, from + 8 * k)? ^ (ONES * u64::from(stop));
                    let zeros = differences.wrapping_sub(ONES) & !differences & (ONES * 0x80);
                    (zeros != 0).then(|| 8 * k + zeros.trailing_zeros() as usize / 8)
                })?;
                Some(from..from + length)
            }
            _ => None,
        }
    }

    /// Whether it holds nothing but blanks and digits, and one of those.
    pub fn has_only_digits(self) -> bool {
        matches!(
            self,
            Self::EightDigits | Self::LeftDigits | Self::Whole(_) | Self::FreeWhole | Self::LastWhole(_)
        )
    }

    /// Whether its bytes may be more or fewer.
    pub fn varies(self) -> bool {
        matches!(
            self,
            Self::FreeWhole | Self::FreeReal(_) | Self::LastWhole(_) | Self::LastReal(_) | Self::Label(_)
        )
    }
}

/// What is asked of the numbers that are not whole.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Demands {
    /// A bit for each hole that needs a point, and for each that must not be zero.
    pub point: u32,
    pub not_zero: u32,
    /// Whether `1.5-3` is a number.
    pub bare_exponents: bool,
}

/// Up to eight bytes that must be there, and then a hole.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Step {
    word: u64,
    mask: u64,
    length: u8,
    hole: Hole,
    place: u8,
    /// Holes of eight columns that touch are one step.
    count: u8,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Pattern {
    steps: Vec<Step>,
    /// The most bytes that matching looks at.
    pub reach: usize,
    demands: Demands,
    /// The values that no hole gives, by their places.
    fixed: Vec<(u8, u64)>,
}

/// What was in the holes: whole numbers, or the bits of others.
#[derive(Default)]
pub(crate) struct Found {
    pub values: [u64; MOST_VALUES],
    /// Where each number that is not whole, and each that [varies](Hole::varies), starts in its record, and its length.
    pub spans: [(u16, u16); MOST_VALUES],
}

#[inline(always)]
fn word(text: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*text.get(at..)?.first_chunk()?))
}

#[inline(always)]
fn after_blanks(text: &[u8], mut at: usize) -> usize {
    let last = at + LONGEST / 2;
    while at < last && text.get(at) == Some(&b' ') {
        at += 1;
    }
    at
}

/// Digits, of which there may be 18, and where they end.
fn long_whole(text: &[u8], from: usize, end: usize) -> Option<(u64, usize)> {
    let digits = text.get(from..end.min(from + 18))?.iter().take_while(|byte| byte.is_ascii_digit());
    Some(digits.fold((0, from), |(number, at), digit| (10 * number + u64::from(digit - b'0'), at + 1)))
}

#[inline(always)]
fn free_whole(text: &[u8], at: usize) -> Option<(u64, usize)> {
    let values = word(text, at)? ^ (ONES * 0x30);
    let others = (values.wrapping_add(ONES * 0x76) | values) & (ONES * 0x80);
    match others.trailing_zeros() / 8 {
        0 => None,
        8 => long_whole(text, at, at + 18),
        count => Some((ferule_source::number::eight_values(values << (64 - 8 * count)), at + count as usize)),
    }
}

/// Parses fields of eight columns, and says whether all are positive whole numbers.
#[inline(always)]
fn are_digits(fields: &[[u8; 8]], values: &mut [u64], align: impl Fn(u64) -> u64) -> bool {
    let mut faults = 0;
    for (value, field) in values.iter_mut().zip(fields) {
        let (number, own) = eight_digits_or_faults(align(u64::from_le_bytes(*field)));
        (*value, faults) = (number, faults | own | u64::from(number == 0));
    }
    faults == 0
}

#[inline(never)]
fn whole_in_columns(text: &[u8], at: usize, width: usize) -> Option<u64> {
    let (number, end) = long_whole(text, after_blanks(text, at).min(at + width), at + width)?;
    text.get(end..at + width)?.iter().all(|&byte| byte == b' ').then_some(number)
}

#[inline(never)]
fn any_real(text: &[u8], field: Range<usize>, bare_exponents: bool, needs_point: bool) -> Option<f64> {
    let bytes = text.get(field.clone())?;
    let (number, blanks) = (bytes.trim_ascii(), bytes.iter().rev().take_while(|&&byte| byte == b' ').count());
    // A leading plus can also mark a continuation.
    let is_number = || {
        bytes.iter().all(|&byte| is_numeric(byte))
            && number.first() != Some(&b'+')
            && (!needs_point || number.contains(&b'.'))
    };
    short_real(text, field.start..field.end - blanks)
        .or_else(|| is_number().then(|| real(number, bare_exponents))?)
}

#[inline(never)]
fn whole_with_point(text: &[u8], field: Range<usize>, bare_exponents: bool) -> Option<u64> {
    let number = short_real(text, field.clone()).or_else(|| any_real(text, field, bare_exponents, true))?;
    let whole = number as u64;
    (whole as f64 == number && (1..1 << 52).contains(&whole)).then_some(whole)
}

/// A label as eight bytes, filled up with blanks.
#[inline(never)]
fn label(bytes: &[u8], mark: u8) -> Option<u64> {
    let mut padded = [b' '; 8];
    padded.get_mut(..bytes.len())?.copy_from_slice(bytes);
    let is_word = padded[1..].iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b' ');
    (is_word && padded[0] == mark).then_some(u64::from_le_bytes(padded))
}

/// Where the bytes from an offset end: at the end of their line, or after a width of at most 16.
#[inline(always)]
fn end_within(text: &[u8], at: usize, width: u8) -> Option<usize> {
    let controls = |word: u64| word.wrapping_sub(ONES * 0x20) & !word & (ONES * 0x80);
    let length = match controls(word(text, at)?).trailing_zeros() / 8 {
        8 if width > 8 => 8 + controls(word(text, at + 8)?).trailing_zeros() / 8,
        length => length,
    };
    Some(at + length.min(width.into()) as usize)
}

impl Pattern {
    /// `holes` are in the order of the text, and fill the first places.
    pub fn new(text: &[u8], holes: &[(Range<usize>, Hole)], fixed: &[u64], demands: Demands) -> Self {
        let (mut steps, mut from) = (Vec::<Step>::new(), 0);
        let end = (text.len()..text.len(), Hole::None);
        for (place, (range, hole)) in holes.iter().chain([&end]).enumerate() {
            let literal = &text[from..range.start];
            from = range.end;
            let follows = |last: &&mut Step| {
                literal.is_empty()
                    && last.hole == *hole
                    && matches!(hole, Hole::EightDigits | Hole::LeftDigits)
            };
            if let Some(last) = steps.last_mut().filter(follows) {
                last.count += 1;
                continue;
            }
            let count = literal.len().div_ceil(8).max(1);
            for piece in 0..count {
                let bytes = &literal[8 * piece..literal.len().min(8 * piece + 8)];
                let word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
                let mask = u64::MAX.checked_shr(64 - 8 * bytes.len() as u32).unwrap_or(0);
                let hole = if piece + 1 == count { *hole } else { Hole::None };
                steps.push(Step {
                    word,
                    mask,
                    length: bytes.len() as u8,
                    hole,
                    place: place as u8,
                    count: 1,
                });
            }
        }
        let free = holes.iter().filter(|(_, hole)| hole.varies()).count();
        let fixed = (holes.len() as u8..).zip(fixed.iter().copied()).collect();
        Self { steps, reach: text.len() + free * 2 * LONGEST, demands, fixed }
    }

    #[inline(always)]
    fn real(&self, text: &[u8], field: Range<usize>, place: usize) -> Option<u64> {
        let Demands { point, not_zero, bare_exponents } = self.demands;
        let number = short_real(text, field.clone())
            .or_else(|| any_real(text, field, bare_exponents, point >> place & 1 == 1))?;
        (not_zero >> place & 1 == 0 || number != 0.0).then_some(number.to_bits())
    }

    /// As [`Self::fit`], which is long, for where its speed matters less.
    #[inline(never)]
    pub fn fit_apart(&self, text: &[u8], start: usize, found: &mut Found) -> Option<usize> {
        self.fit(text, start, found)
    }

    /// Whether the first bytes at an offset fit.
    #[inline(always)]
    pub fn may_fit(&self, text: &[u8], start: usize) -> bool {
        self.steps.first().zip(word(text, start)).is_some_and(|(step, word)| word & step.mask == step.word)
    }

    /// Where the record that starts at an offset ends, if it fits.
    #[inline(always)]
    pub fn fit(&self, text: &[u8], start: usize, found: &mut Found) -> Option<usize> {
        let mut at = start;
        for step in &self.steps {
            if word(text, at)? & step.mask != step.word {
                return None;
            }
            at += usize::from(step.length);
            let place = usize::from(step.place) % MOST_VALUES;
            let (value, end) = match step.hole {
                Hole::EightDigits | Hole::LeftDigits => {
                    let count = usize::from(step.count);
                    let (fields, values) = (
                        text.get(at..at + 8 * count)?.as_chunks().0,
                        found.values.get_mut(place..place + count)?,
                    );
                    if step.hole == Hole::LeftDigits || !are_digits(fields, values, |word| word) {
                        are_digits(fields, values, to_the_right).then_some(())?;
                    }
                    at += 8 * count;
                    continue;
                }
                Hole::None => continue,
                Hole::Whole(width) => {
                    let end = at + usize::from(width);
                    let at_once = match text
                        .get(at..end)?
                        .split_last_chunk()
                        .map(|(before, last)| (before, eight_digits_or_faults(u64::from_le_bytes(*last))))
                    {
                        Some((before, (number, 0))) if before.iter().all(|&byte| byte == b' ') => {
                            Some(number)
                        }
                        _ => whole_in_columns(text, at, width.into()),
                    };
                    (at_once.filter(|&number| number > 0)?, end)
                }
                Hole::WholeWithPoint(width) => {
                    let end = at + usize::from(width);
                    (whole_with_point(text, at..end, self.demands.bare_exponents)?, end)
                }
                Hole::FreeWhole => {
                    let from = after_blanks(text, at);
                    let (number, end) = free_whole(text, from).filter(|found| found.0 > 0)?;
                    found.spans[place] = ((from - start) as u16, (end - from) as u16);
                    (number, end)
                }
                Hole::LastWhole(width) => {
                    let end = end_within(text, at, width)?;
                    let at_once = free_whole(text, at).filter(|found| found.1 == end).map(|found| found.0);
                    found.spans[place] = ((at - start) as u16, (end - at) as u16);
                    (
                        at_once
                            .or_else(|| whole_in_columns(text, at, end - at))
                            .filter(|&number| number > 0)?,
                        end,
                    )
                }
                Hole::Real(_) | Hole::LastReal(_) | Hole::FreeReal(_) => {
                    let field = step.hole.real_at(text, at)?;
                    found.spans[place] = ((field.start - start) as u16, field.len() as u16);
                    (self.real(text, field.clone(), place)?, field.end)
                }
                Hole::Label(mark) => {
                    let end = end_within(text, at, 8)?;
                    found.spans[place] = ((at - start) as u16, (end - at) as u16);
                    (label(&text[at..end], mark)?, end)
                }
                Hole::SameLabel => (
                    word(text, at)
                        .filter(|&again| again == found.values[place.wrapping_sub(1) % MOST_VALUES])?,
                    at + 8,
                ),
            };
            (found.values[place], at) = (value, end);
        }
        self.fixed.iter().for_each(|&(place, value)| found.values[usize::from(place) % MOST_VALUES] = value);
        Some(at)
    }
}
