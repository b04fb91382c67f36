//! Hover and completion in a rule file, whose XML may be half typed.

use super::answers::{explanation, word_around};
use ferule_engine::editor::language::{Word, attributes_of, element, elements_in, functions};
use ferule_engine::editor::{Explanation, Piece, Proposal, Proposals, Topic};

/// What comes next at an offset.
#[derive(Clone, Copy, PartialEq)]
enum Place<'t> {
    Text,
    Comment,
    Element,
    EndTag,
    /// Of the innermost element.
    Attribute,
    Value(&'t str),
}

/// With the elements that are open there, the outermost first.
fn place_at(text: &[u8], end: usize) -> (Place<'_>, Vec<&str>) {
    let (mut open, mut place, mut at, mut quote) = (Vec::new(), Place::Text, 0, 0);
    let word = |at: usize| str::from_utf8(&text[word_around(text, at)]).unwrap_or_default();
    while at < end {
        let (rest, byte) = (&text[at..end], text[at]);
        at += 1;
        place = match (place, byte) {
            (Place::Comment, _)
                if rest.starts_with(b"-->") || rest.starts_with(b"?>") || rest.starts_with(b"]]>") =>
            {
                Place::Text
            }
            (Place::Comment, _) => place,
            (_, b'<') => match rest.get(1) {
                Some(b'!') if rest.starts_with(b"<!DOCTYPE") => Place::Text,
                Some(b'!' | b'?') => Place::Comment,
                Some(b'/') => Place::EndTag,
                _ => Place::Element,
            },
            (Place::EndTag, b'>') => {
                open.truncate(open.iter().rposition(|name| *name == word(at - 1)).unwrap_or(open.len()));
                Place::Text
            }
            (Place::Element, _) if word_around(text, at - 1).end < at => {
                open.push(word(at - 1));
                at -= 1;
                Place::Attribute
            }
            (Place::Attribute, b'>') => {
                open.pop_if(|_| text[at - 2] == b'/');
                Place::Text
            }
            (Place::Attribute, b'"' | b'\'') => {
                let name =
                    text[..at - 1].trim_ascii_end().strip_suffix(b"=").unwrap_or_default().trim_ascii_end();
                quote = byte;
                Place::Value(word(name.len()))
            }
            (Place::Value(_), _) if byte == quote => Place::Attribute,
            _ => place,
        };
    }
    (place, open)
}

fn attribute(element: &str, name: &str) -> Option<Word> {
    attributes_of(element).into_iter().find(|word| word.name == name)
}

pub(super) fn explain(text: &[u8], at: usize) -> Option<Explanation> {
    let range = word_around(text, at);
    let (name, (place, open)) = (str::from_utf8(&text[range.clone()]).ok()?, place_at(text, range.start));
    let of_attribute =
        |name: &str| Some((attribute(open.last()?, name)?, format!("{name} of <{}>", open.last()?)));
    let function = || {
        let own =
            functions().into_iter().find(|word| word.name == name && text.get(range.end) == Some(&b'('));
        own.map(|word| (word, name.to_owned()))
    };
    let (word, title) = match place {
        Place::Element | Place::EndTag => (element(name)?, format!("<{name}>")),
        Place::Attribute => of_attribute(name)?,
        Place::Value(attribute) => function().or_else(|| of_attribute(attribute))?,
        Place::Text => function()?,
        Place::Comment => return None,
    };
    Some(explanation(&word, title, range))
}

pub(super) fn proposals(text: &[u8], at: usize) -> Option<Proposals> {
    let mut range = word_around(text, at);
    let (place, open) = place_at(text, range.start);
    let plain = |words: Vec<Word>, topic| {
        let first_line =
            |word: &Word| Proposal::new(word.name, topic, word.doc.lines().next().unwrap_or_default());
        Vec::from_iter(words.iter().map(first_line))
    };
    let all = match place {
        Place::Element => plain(elements_in(open.last().copied()), Topic::Keyword),
        Place::EndTag => vec![Proposal::new(open.last()?, Topic::Keyword, "")],
        Place::Attribute => {
            let mut all = plain(attributes_of(open.last()?), Topic::Key);
            for one in all.iter_mut().filter(|_| text.get(range.end) != Some(&b'=')) {
                one.pieces.extend([
                    Piece::Text("=\"".into()),
                    Piece::Field(String::new()),
                    Piece::Text("\"".into()),
                ]);
            }
            all
        }
        Place::Value(name) => match attribute(open.last()?, name)?.values {
            values if values.is_empty() => plain(functions(), Topic::Name),
            values => {
                range.start -=
                    usize::from(values[0].starts_with('\'') && text[..range.start].ends_with(b"\"'"));
                values.iter().map(|value| Proposal::new(value, Topic::Value, "")).collect()
            }
        },
        Place::Text if matches!(open.last(), Some(&("set" | "let" | "condition"))) => {
            plain(functions(), Topic::Name)
        }
        Place::Text | Place::Comment => return None,
    };
    Some(Proposals { range, all })
}
