//! Hover and completion in a YAML model. A parser would stop at half-typed text, so this only follows indents and brackets.

use super::answers::{explanation, word_around};
use ferule_engine::editor::language::Word;
use ferule_engine::editor::{Explanation, Piece, Proposal, Proposals, Topic};
use ferule_formats::yaml::vocabulary::{holds_records, keys_under};

/// How far back the keys around a place are sought.
const REACH: usize = 64 << 10;

/// A key whose value has not ended.
struct Key<'t> {
    name: &'t str,
    column: usize,
    /// How many brackets are open around it.
    depth: usize,
}

/// The keys around a place.
#[derive(Default)]
struct Place<'t> {
    keys: Vec<Key<'t>>,
    brackets: Vec<u8>,
    /// Whether the last key is on this line, outside any brackets.
    has_key: bool,
    is_comment: bool,
}

impl<'t> Place<'t> {
    fn at(text: &'t [u8], end: usize) -> Self {
        let from = end
            .checked_sub(REACH)
            .and_then(|at| memchr::memchr(b'\n', &text[at..end]).map(|more| at + more + 1));
        let mut place = Self::default();
        // Only the list of records is ever so long.
        place.keys.extend(from.map(|_| Key { name: "STRUCTURE", column: 0, depth: 0 }));
        let mut lines = text[from.unwrap_or(0)..end].split(|&byte| byte == b'\n').peekable();
        while let Some(line) = lines.next() {
            let content = line.trim_ascii();
            if lines.peek().is_none() || !content.is_empty() && !content.starts_with(b"#") {
                place.follow(line);
            }
        }
        place
    }

    fn follow(&mut self, line: &'t [u8]) {
        let is_indent = |at: &usize| match line[*at] {
            b'-' => line.get(at + 1).is_none_or(u8::is_ascii_whitespace),
            byte => byte == b' ' || byte == b'\t',
        };
        let column = (0..line.len()).take_while(is_indent).count();
        // A bracket that was left open ends with its block.
        if self.keys.iter().rfind(|key| key.depth == 0).is_some_and(|key| column <= key.column) {
            self.brackets.clear();
        }
        if self.brackets.is_empty() {
            self.keys.retain(|key| key.depth == 0 && key.column < column);
        }
        (self.has_key, self.is_comment) = (false, false);
        let (mut start, mut at) = (column, column);
        while let Some(&byte) = line.get(at) {
            let depth = self.brackets.len();
            match byte {
                b'#' if at == 0 || line[at - 1].is_ascii_whitespace() => return self.is_comment = true,
                b'"' | b'\'' if line[start..at].trim_ascii().is_empty() => {
                    at += memchr::memchr(byte, &line[at + 1..]).map_or(line.len(), |length| length + 1)
                }
                b'{' | b'[' => self.brackets.push(byte),
                b'}' | b']' | b',' if depth > 0 => {
                    self.keys.retain(|key| key.depth < depth);
                    self.brackets.pop_if(|_| byte != b',');
                }
                b':' if line.get(at + 1).is_none_or(|next| b" \t\r{[\"".contains(next)) => {
                    let name = str::from_utf8(line[start..at].trim_ascii()).unwrap_or_default();
                    self.keys.push(Key { name: name.trim_matches(['"', '\'']), column, depth });
                    self.has_key |= depth == 0;
                }
                _ => {}
            }
            at += 1;
            start = if b"{}[],:".contains(&byte) { at } else { start };
        }
    }

    fn key(&self, from_last: usize) -> Option<&'t str> {
        self.keys.iter().rev().nth(from_last).map(|key| key.name)
    }

    /// Whether a key comes next, and not a value.
    fn takes_key(&self) -> bool {
        let has_own = self.keys.last().is_some_and(|key| key.depth == self.brackets.len());
        match self.brackets.last() {
            None => !self.has_key,
            Some(b'{') => !has_own,
            Some(_) => !has_own && self.key(0).is_some_and(holds_records),
        }
    }
}

fn find(holder: Option<&str>, name: &str) -> Option<Word> {
    keys_under(holder).into_iter().find(|word| word.name.eq_ignore_ascii_case(name))
}

/// `values` are those of the parameters.
pub(super) fn explain(text: &[u8], at: usize, values: &[(String, String)]) -> Option<Explanation> {
    let range = word_around(text, at);
    let name = str::from_utf8(&text[range.clone()]).ok().filter(|name| !name.is_empty())?;
    let place = Some(Place::at(text, range.start)).filter(|place| !place.is_comment)?;
    let of_key = |holder: Option<&str>, name: &str| {
        let title = holder
            .filter(|own| !holds_records(own))
            .map_or(name.to_owned(), |own| format!("{name} of {own}"));
        Some(explanation(&find(holder, name)?, title, range.clone()))
    };
    // A part's parameter, or the variable of a loop, has another value each time.
    let is_inner = place.keys.iter().any(|key| key.name.eq_ignore_ascii_case("PART"));
    let parameter = || {
        let (_, value) = values.iter().find(|(own, _)| own == name)?;
        let lines =
            Vec::from_iter(is_inner.then(|| "That is the model's; the part may have its own.".to_owned()));
        Some(Explanation { range: range.clone(), title: format!("Parameter {name} = {value}"), lines })
    };
    match (place.takes_key(), text[range.end..].starts_with(b":")) {
        (true, true) if place.keys.len() == 1 && place.keys[0].name.eq_ignore_ascii_case("parameters") => {
            parameter()
        }
        (true, true) => of_key(place.key(0), name),
        (true, false) => of_key(place.key(0), name).or_else(parameter),
        (false, _) => parameter().or_else(|| of_key(place.key(1), place.key(0)?)),
    }
}

pub(super) fn proposals(text: &[u8], at: usize, values: &[(String, String)]) -> Option<Proposals> {
    let range = word_around(text, at);
    let place = Some(Place::at(text, range.start)).filter(|place| !place.is_comment)?;
    if !place.takes_key() {
        let words = find(place.key(1), place.key(0)?).map(|word| word.values).unwrap_or_default();
        let parameters = values
            .iter()
            .filter(|_| words.is_empty())
            .map(|(name, value)| Proposal::new(name, Topic::Name, value));
        let all = words.iter().map(|word| Proposal::new(word, Topic::Value, "")).chain(parameters).collect();
        return Some(Proposals { range, all });
    }
    let is_record = place.key(0).is_some_and(holds_records);
    let proposal = |word: &Word| {
        let mut own =
            Proposal::new(word.name, if is_record { Topic::Keyword } else { Topic::Key }, &word.doc);
        if text.get(range.end) == Some(&b':') {
            return own;
        }
        own.pieces.push(Piece::Text(if is_record { ": {" } else { ": " }.into()));
        let required = if is_record { keys_under(Some(word.name)) } else { Vec::new() };
        for (k, key) in required.iter().filter(|key| key.is_required).enumerate() {
            own.pieces.push(Piece::Text(format!("{}{}: ", if k > 0 { ", " } else { "" }, key.name)));
            own.pieces.push(Piece::Field(String::new()));
        }
        own.pieces.extend(is_record.then(|| Piece::Text("}".into())));
        own
    };
    let all = keys_under(place.key(0)).iter().map(proposal).collect();
    Some(Proposals { range, all })
}
