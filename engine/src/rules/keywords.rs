//! Finds the keyword at the start of a line.

use super::RuleSet;
use crate::expr::regex::Regex;

const LONGEST_NAME: usize = 100;

/// What a keyword leads to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Target {
    /// A rule, and which of its keywords.
    Rule(usize, usize),
    Harmless,
    /// An include keyword without a rule.
    Include,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    pub target: Target,
    /// The bytes up to the keyword's end, suffixes included.
    pub length: usize,
    /// A bit for each of the rule's suffixes.
    pub suffixes: u64,
}

/// A node of the trie. They lie in one list, since a manual has tens of thousands. Row 0 also stands for none.
#[derive(Clone, Copy, Debug, Default)]
struct Branch {
    byte: u8,
    first_child: u32,
    sibling: u32,
    /// One more than the row of its targets, if a keyword ends here.
    ending: u32,
    /// One more than the row of a table of its children, if it has many.
    fan: u32,
}

/// The children of a branch, by the bytes from a blank to `_`.
type Fan = [u32; 64];
const FAN_FROM: usize = 4;

#[derive(Clone, Copy, Debug, Default)]
struct Ending {
    whole: Option<Target>,
    prefix: Option<Target>,
}

/// What marks a line as a keyword's, even if the keyword is unknown.
#[derive(Clone, Debug, Default)]
pub(crate) enum Sign {
    Mark(u8),
    Pattern(Regex),
    #[default]
    Letter,
}

/// A stretch of a deck with keywords of its own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Section {
    pub name: String,
    pub sign: Sign,
    /// What else may stand in the place of a [`Sign::Mark`].
    pub other_marks: Vec<u8>,
    /// The most blanks that may come before a keyword.
    pub indent: usize,
    pub ignores_blanks: bool,
    pub skips_blank_lines: bool,
    pub inline: bool,
    pub options: Option<u8>,
    pub has_interrupts: bool,
    /// What joins the parts of one keyword, besides `_`.
    pub joiners: Vec<u8>,
    /// The suffixes that only let a record have a name.
    pub naming: Vec<String>,
    /// Whether the start of an option's name is enough.
    pub abbreviates: bool,
    /// The starts of the first and last lines of an encrypted block.
    pub encrypted: Option<[Vec<u8>; 2]>,
    /// Whether a word of some keyword starts with a digit, so that an id after another keyword could spell it.
    pub has_numbered_keywords: bool,
    trie: Vec<Branch>,
    endings: Vec<Ending>,
    fans: Vec<Fan>,
}

#[inline]
pub(crate) fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

#[inline]
pub(crate) fn in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte >= 0x80
}

/// After any blanks.
#[inline]
pub(crate) fn starts_with_digit(line: &[u8]) -> bool {
    line.iter().find(|&&byte| byte != b' ').is_some_and(u8::is_ascii_digit)
}

impl Section {
    /// Adds a keyword, and returns what it led to before.
    pub fn insert(&mut self, keyword: &str, target: Target) -> Option<Target> {
        let stem = keyword.strip_suffix("...");
        if self.trie.is_empty() {
            self.trie.push(Branch::default());
        }
        self.has_numbered_keywords |=
            keyword.as_bytes().windows(2).any(|pair| pair[1].is_ascii_digit() && !in_word(pair[0]));
        let (mut at, mut was_blank) = (0, false);
        for byte in stem.unwrap_or(keyword).trim().bytes() {
            let is_blank = byte.is_ascii_whitespace();
            if !(is_blank && (was_blank || self.ignores_blanks)) {
                at = self.step_or_add(at, if is_blank { b' ' } else { byte.to_ascii_uppercase() });
            }
            was_blank = is_blank;
        }
        if self.trie[at].ending == 0 {
            self.endings.push(Ending::default());
            self.trie[at].ending = self.endings.len() as u32;
        }
        let ending = &mut self.endings[self.trie[at].ending as usize - 1];
        if stem.is_some() { &mut ending.prefix } else { &mut ending.whole }.replace(target)
    }

    fn step_or_add(&mut self, at: usize, byte: u8) -> usize {
        self.step(at, byte).unwrap_or_else(|| {
            let new = self.trie.len();
            let sibling = std::mem::replace(&mut self.trie[at].first_child, new as u32);
            self.trie.push(Branch { byte, sibling, ..Branch::default() });
            let children = std::iter::successors(Some(new), |&child| {
                Some(self.trie[child].sibling as usize).filter(|&next| next != 0)
            });
            let unlisted = if self.trie[at].fan == 0 { FAN_FROM } else { 1 };
            if self.trie[at].fan != 0 || children.clone().count() == FAN_FROM {
                let children: Vec<usize> = children.take(unlisted).collect();
                self.fan_out(at, &children);
            }
            new
        })
    }

    fn fan_out(&mut self, at: usize, children: &[usize]) {
        if self.trie[at].fan == 0 {
            self.fans.push([0; 64]);
            self.trie[at].fan = self.fans.len() as u32;
        }
        let fan = &mut self.fans[self.trie[at].fan as usize - 1];
        for &child in children {
            let place = fan.get_mut(usize::from(self.trie[child].byte.wrapping_sub(b' ')));
            place.into_iter().for_each(|place| *place = child as u32);
        }
    }

    #[inline]
    fn step(&self, at: usize, byte: u8) -> Option<usize> {
        let fan = self.fans.get((self.trie[at].fan as usize).wrapping_sub(1));
        let listed = fan.and_then(|fan| fan.get(usize::from(byte.wrapping_sub(b' '))));
        let mut child = *listed.unwrap_or(&self.trie[at].first_child) as usize;
        while child != 0 && self.trie[child].byte != byte {
            child = self.trie[child].sibling as usize;
        }
        (child != 0).then_some(child)
    }

    /// Whether a line opens an encrypted block.
    #[inline]
    pub fn is_encrypted(&self, line: &[u8]) -> bool {
        self.encrypted
            .as_ref()
            .is_some_and(|[from, _]| line.first() == from.first() && line.starts_with(from))
    }

    /// Whether the byte at an offset belongs to the word before it.
    #[inline]
    fn goes_on(&self, line: &[u8], at: usize) -> bool {
        let joins = |byte| {
            self.joiners.iter().any(|joiner| joiner == byte)
                && line.get(at + 1).is_some_and(|&next| in_word(next))
        };
        line.get(at).is_some_and(|byte| in_word(*byte) || joins(byte))
    }

    #[inline]
    pub fn indent(&self, line: &[u8]) -> usize {
        // A tab is as good as any number of blanks.
        let counts = |&&byte: &&u8| byte == b' ' || (byte == b'\t' && self.indent == usize::MAX);
        line.iter().take(self.indent).take_while(counts).count()
    }

    /// Whether a line starts a keyword, known or not.
    #[inline]
    pub fn is_keyword(&self, line: &[u8]) -> bool {
        self.is_encrypted(line)
            || match &self.sign {
                Sign::Mark(mark) => line.get(self.indent(line)).is_some_and(|first| {
                    first == mark || self.other_marks.iter().any(|other| other == first)
                }),
                Sign::Letter => line.get(self.indent(line)).is_some_and(u8::is_ascii_alphabetic),
                Sign::Pattern(pattern) => {
                    !(starts_with_digit(line) && pattern.skips_numbers()) && pattern.is_match(line)
                }
            }
    }

    #[inline]
    fn ends_word(&self, line: &[u8], end: usize) -> bool {
        let rest = if self.ignores_blanks { line[end..].trim_ascii_start() } else { &line[end..] };
        !self.goes_on(rest, 0) || line[..end].last().is_some_and(|&last| !in_word(last))
    }

    /// The longest keyword at the start of a line.
    #[inline]
    pub fn find(&self, line: &[u8], rules: &RuleSet) -> Option<Found> {
        let (start, mut bound) = (self.indent(line), usize::MAX);
        loop {
            let (end, Ending { whole, prefix }) = self.longest(line, start, bound)?;
            if let Some(found) = whole.and_then(|target| self.with_suffixes(line, end, target, rules, false))
            {
                return Some(found);
            } else if let Some(target) = prefix.filter(|_| end > start || self.is_keyword(line)) {
                let length = end + (end..).take_while(|&at| self.goes_on(line, at)).count();
                let found = self.with_suffixes(line, end, target, rules, true);
                return Some(Found { length, ..found.unwrap_or(Found { target, length, suffixes: 0 }) });
            }
            bound = end;
        }
    }

    /// The longest start of a line that the trie has an ending for, of those that end before `bound`.
    #[inline]
    fn longest(&self, line: &[u8], start: usize, bound: usize) -> Option<(usize, &Ending)> {
        let (mut end, mut at, mut best) = (start, 0, (0, 0));
        while let Some(branch) = self.trie.get(at).filter(|_| end < bound) {
            if branch.ending != 0 {
                best = (end, branch.ending);
            }
            let Some(&byte) = line.get(end).filter(|_| branch.first_child != 0) else { break };
            let mut wanted = byte.to_ascii_uppercase();
            if is_blank(byte) && end > start {
                end += line[end..].iter().take_while(|&&byte| is_blank(byte)).count() - 1;
                wanted = b' ';
                if self.ignores_blanks {
                    end += 1;
                    wanted = line.get(end).map_or(0, u8::to_ascii_uppercase);
                }
            }
            let Some(next) = self.step(at, wanted) else { break };
            (at, end) = (next, end + 1);
        }
        Some((best.0, self.endings.get((best.1 as usize).wrapping_sub(1))?))
    }

    #[inline]
    fn with_suffixes(
        &self,
        line: &[u8],
        mut end: usize,
        target: Target,
        rules: &RuleSet,
        after_prefix: bool,
    ) -> Option<Found> {
        let known = if let Target::Rule(rule, _) = target { &rules.rule(rule).suffixes[..] } else { &[] };
        let mut suffixes = 0;
        while !known.is_empty() {
            let fits = |suffix: &String| {
                line[end..]
                    .get(..suffix.len())
                    .is_some_and(|next| next.eq_ignore_ascii_case(suffix.as_bytes()))
            };
            match known
                .iter()
                .enumerate()
                .filter(|(_, suffix)| fits(suffix))
                .max_by_key(|(_, suffix)| suffix.len())
            {
                Some((k, suffix)) => (suffixes, end) = (suffixes | 1 << k, end + suffix.len()),
                None if after_prefix && self.goes_on(line, end) => end += 1,
                None => break,
            }
        }
        self.ends_word(line, end).then_some(Found { target, length: end, suffixes })
    }

    /// The name of the keyword on a line, for messages.
    pub fn name_on(&self, line: &[u8]) -> String {
        let name = ferule_source::encoding::text(&line.trim_ascii()[..self.name_length(line)]).to_uppercase();
        name.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Its bytes, without the blanks before it.
    pub fn name_length(&self, line: &[u8]) -> usize {
        let line = line.trim_ascii();
        let marked = usize::from(line.first().is_some_and(|&first| !in_word(first)));
        let goes_on = |at: &usize| match line[*at] {
            byte if self.ignores_blanks => byte != self.options.unwrap_or(b','),
            byte => self.goes_on(line, *at) || (marked == 1 && line[0] == byte),
        };
        marked + (marked..line.len()).take_while(goes_on).take(LONGEST_NAME).count()
    }
}
