//! Keeps users' text from being read as anything but text.

use crate::expr::value::Value;
use crate::rules::RuleSet;
use crate::rules::keywords::Section;
use crate::rules::program::CommentPlace;

/// Text without line ends, comment marks, or any of `separators`.
pub(super) fn inert(set: &RuleSet, text: &str, separators: &[char]) -> String {
    let replaced = |c: char| match c {
        _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') => ' ',
        _ => c,
    };
    let mut text = text.chars().map(replaced).collect::<String>().trim().replace(separators, "_");
    for (mark, place) in &set.comments.marks {
        let mark = String::from_utf8_lossy(mark);
        text = match place {
            CommentPlace::Anywhere => text.replace(&*mark, "_"),
            CommentPlace::Item => format!(" {text}").replace(&format!(" {mark}"), " _")[1..].to_owned(),
            _ => continue,
        };
    }
    let formula = set.formulas.and_then(|marks| marks.open).map(char::from);
    match formula.and_then(|open| text.strip_prefix('-').unwrap_or(&text).strip_prefix(open)) {
        Some(rest) => format!("_{rest}"),
        None => text,
    }
}

/// Text that can start a line of data: indented where that is enough, else marked.
pub(super) fn at_line_start(set: &RuleSet, section: &Section, text: String) -> String {
    let is_active = |line: &str| {
        let is_comment = set.comments.marks.iter().any(|(mark, place)| match place {
            CommentPlace::Start => line.as_bytes().starts_with(mark),
            _ => line.trim_start().as_bytes().starts_with(mark),
        });
        is_comment || section.is_keyword(line.as_bytes())
    };
    [text.clone(), format!(" {text}")]
        .into_iter()
        .find(|line| !is_active(line))
        .unwrap_or_else(|| format!("_{text}"))
}

pub(super) fn cut(text: &str, bytes: usize) -> &str {
    text[..text.floor_char_boundary(bytes)].trim_end()
}

/// Bytes that are the same for values that differ only by rounding; none for a blank.
pub(super) fn rounded(value: &Value) -> Vec<u8> {
    /// The last bits of a number, without which it has eleven digits.
    const DROPPED: u32 = 17;
    fn add(value: &Value, out: &mut Vec<u8>) {
        match (value, value.number()) {
            (Value::List(items), _) => items.iter().for_each(|item| add(item, out)),
            (_, Some(number)) => {
                let bits = if number.abs() < 1e-30 { 0 } else { number.to_bits() };
                out.extend_from_slice(&(bits.wrapping_add(1 << (DROPPED - 1)) >> DROPPED).to_le_bytes()[..6])
            }
            _ => out.extend_from_slice(value.as_text().as_bytes()),
        }
        out.push(b' ');
    }
    if value.is_blank() {
        return Vec::new();
    }
    let mut out = Vec::with_capacity(7 * value.items().len() + 1);
    add(value, &mut out);
    out
}
