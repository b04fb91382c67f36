//! The regexes of rule files. Compiling one takes longer than a small deck, so it waits for its first use.

use regex::bytes::{self, Captures};
use regex_syntax::hir::{Class, Hir, HirKind, Look};
use std::sync::{Arc, OnceLock};

#[derive(Clone, Debug)]
pub(crate) struct Regex(Arc<Parts>);

#[derive(Debug)]
struct Parts {
    text: String,
    parsed: Hir,
    compiled: OnceLock<Result<bytes::Regex, regex::Error>>,
    /// Most fields are blank.
    matches_nothing: OnceLock<bool>,
    skips_numbers: OnceLock<bool>,
}

/// Whether a regex can take a digit after nothing but blanks, and whether it can match nothing but blanks.
fn first_steps(parsed: &Hir) -> (bool, bool) {
    match parsed.kind() {
        HirKind::Empty | HirKind::Look(_) => (false, true),
        HirKind::Literal(text) => {
            let first = text.0.iter().find(|&&byte| byte != b' ');
            (first.is_some_and(u8::is_ascii_digit), first.is_none())
        }
        HirKind::Class(Class::Bytes(class)) => {
            let has =
                |low: u8, high: u8| class.iter().any(|range| range.start() <= high && low <= range.end());
            (has(b'0', b'9'), has(b' ', b' '))
        }
        HirKind::Class(Class::Unicode(class)) => {
            let has =
                |low: char, high: char| class.iter().any(|range| range.start() <= high && low <= range.end());
            (has('0', '9'), has(' ', ' '))
        }
        HirKind::Repetition(repeated) => {
            let (takes, passes) = first_steps(&repeated.sub);
            (takes, passes || repeated.min == 0)
        }
        HirKind::Capture(group) => first_steps(&group.sub),
        HirKind::Concat(parts) => parts
            .iter()
            .map(first_steps)
            .fold((false, true), |all, own| (all.0 || all.1 && own.0, all.1 && own.1)),
        HirKind::Alternation(choices) => {
            choices.iter().map(first_steps).fold((false, false), |any, own| (any.0 || own.0, any.1 || own.1))
        }
    }
}

impl Regex {
    pub fn new(text: &str) -> Result<Self, String> {
        let wrong = |error: &dyn std::fmt::Display| {
            let cause = error.to_string();
            format!(
                "this regex is wrong: {}",
                cause.lines().last().unwrap_or_default().trim_start_matches("error: ")
            )
        };
        let mut parser = regex_syntax::ParserBuilder::new();
        let parsed = parser.unicode(false).utf8(false).case_insensitive(true).build().parse(text);
        let parsed = parsed.map_err(|error| wrong(&error))?;
        let this = Self(Arc::new(Parts {
            text: text.to_owned(),
            parsed,
            compiled: OnceLock::new(),
            matches_nothing: OnceLock::new(),
            skips_numbers: OnceLock::new(),
        }));
        // What parses can only fail by its size, which takes counted repeats, Unicode classes or a long text.
        let has_large_count =
            text.split('{').skip(1).any(|rest| rest.split('}').next().is_some_and(|count| count.len() > 1));
        let may_be_large =
            has_large_count || text.matches("){").count() > 1 || text.contains("(?u") || text.len() > 1000;
        match may_be_large.then(|| this.compiled()) {
            Some(Err(regex::Error::CompiledTooBig(_))) => Err(wrong(&"it is too large to compile")),
            Some(Err(error)) => Err(wrong(error)),
            _ => Ok(this),
        }
    }

    fn compiled(&self) -> Result<&bytes::Regex, &regex::Error> {
        let compile = || {
            let mut builder = bytes::RegexBuilder::new(&self.0.text);
            builder.unicode(false).case_insensitive(true).multi_line(true).crlf(true).build()
        };
        self.0.compiled.get_or_init(compile).as_ref()
    }

    #[inline]
    pub fn is_match(&self, text: &[u8]) -> bool {
        let is_match = || self.compiled().is_ok_and(|regex| regex.is_match(text));
        if text.is_empty() { *self.0.matches_nothing.get_or_init(is_match) } else { is_match() }
    }

    pub fn captures<'t>(&self, text: &'t [u8]) -> Option<Captures<'t>> {
        self.compiled().ok()?.captures(text)
    }

    /// With the one for the whole match.
    pub fn captures_len(&self) -> usize {
        self.0.parsed.properties().explicit_captures_len() + 1
    }

    /// Whether it matches no line that starts with a digit, after any blanks.
    #[inline]
    pub fn skips_numbers(&self) -> bool {
        *self.0.skips_numbers.get_or_init(|| {
            let parsed = &self.0.parsed;
            parsed.properties().look_set_prefix().contains(Look::Start)
                && first_steps(parsed) == (false, false)
        })
    }

    /// Whether it matches every line that has this start.
    pub fn matches_within(&self, start: &[u8]) -> bool {
        self.compiled().is_ok_and(|regex| regex.shortest_match(start).is_some_and(|end| end < start.len()))
    }

    /// How many bytes at the start of a line decide whether it matches, if only those do.
    pub fn deciding_length(&self) -> Option<usize> {
        let properties = self.0.parsed.properties();
        let looks_further = !properties.look_set().remove(Look::Start).is_empty();
        let length =
            properties.maximum_len().filter(|_| properties.look_set_prefix().contains(Look::Start))?;
        Some(length + usize::from(looks_further))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_regex_that_cannot_match_a_line_of_numbers_skips_them() {
        let skips = |text| Regex::new(text).unwrap().skips_numbers();
        assert!([r"^\s*([a-z]|-1\s*$)", r"^ {0,3}\*", r"^(ab)+\d"].into_iter().all(skips));
        assert!(
            ![r"^\s*\w", r"[a-z]", r"^a*", r"^\s*(x|1\.)", r"^.{8}/", r"^(a|) *7", r"^ "]
                .into_iter()
                .any(skips)
        );
    }
}
