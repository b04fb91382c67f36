//! Answers one request, in the protocol's terms.

use super::model::{Content, Language, Model};
use super::settings::Settings;
use super::text::{Document, Documents};
use super::{decks, rule_files, yaml};
use ferule_engine::editor::{Explanation, Piece, Proposal, Proposals, Topic};
use lsp_server::ErrorCode;
use lsp_types::{CompletionItemKind, InsertTextFormat, InsertTextMode, MarkupKind, Position, TextEdit};
use serde_json::{Value, json};

pub(super) type Refusal = (ErrorCode, String);

/// A request about an open file.
pub(super) struct Question<'a> {
    pub settings: &'a Settings,
    pub documents: &'a Documents,
    pub document: &'a Document,
    pub model: Option<&'a Model>,
    pub params: &'a Value,
    /// Shows the user a remark.
    pub tell: &'a dyn Fn(String),
}

impl Question<'_> {
    /// `method` is without its `textDocument/`.
    pub fn answer(&self, method: &str) -> Result<Value, Refusal> {
        let text = &self.document.bytes[..];
        let values = match self.model.map(|model| (model, &model.content)) {
            Some((model, Content::Deck(guide, deck))) => {
                let page = guide.page(&model.files[&self.document.real].source, text);
                return decks::answer(self, method, &page, guide, deck);
            }
            Some((_, Content::Yaml(values))) => Some(&values[..]),
            _ => None,
        };
        let language =
            if values.is_some() { Language::Yaml } else { Language::of(&self.document.path, text) };
        // Another program's YAML is left alone, but a new file may become a model.
        let values =
            values.or((text.iter().filter(|&&byte| byte == b'\n').take(4).count() < 4).then_some(&[]));
        Ok(match (language, method, values) {
            (Language::Rules, "hover", _) => self.hover(rule_files::explain(text, self.cursor()?)),
            (Language::Rules, "completion", _) => {
                self.completion(rule_files::proposals(text, self.cursor()?))
            }
            (Language::Yaml, "hover", Some(values)) => {
                self.hover(yaml::explain(text, self.cursor()?, values))
            }
            (Language::Yaml, "completion", Some(values)) => {
                self.completion(yaml::proposals(text, self.cursor()?, values))
            }
            _ => Value::Null,
        })
    }

    pub fn offset(&self, position: &Value) -> Result<usize, Refusal> {
        let position = serde_json::from_value::<Position>(position.clone());
        position
            .map(|own| self.document.offset(own))
            .map_err(|cause| (ErrorCode::InvalidParams, cause.to_string()))
    }

    pub fn cursor(&self) -> Result<usize, Refusal> {
        self.offset(&self.params["position"])
    }

    /// It is plain text, so that nothing in a deck becomes a link or a picture.
    pub fn hover(&self, explanation: Option<Explanation>) -> Value {
        let Some(Explanation { range, title, lines }) = explanation else { return Value::Null };
        let value = [vec![title], lines].concat().join("\n");
        json!({"contents": {"kind": MarkupKind::PlainText, "value": value}, "range": self.document.range(range)})
    }

    pub fn completion(&self, proposals: Option<Proposals>) -> Value {
        let Proposals { range, all } = proposals.unwrap_or_default();
        let old = &self.document.bytes[range.clone()];
        // An editor matches what is typed from the start of the range, blanks and all.
        let indent = " ".repeat(old.iter().take_while(|&&byte| byte == b' ').count());
        let range = self.document.range(range);
        let item = |(rank, Proposal { label, topic, detail, pieces }): (usize, Proposal)| {
            let is_snippet =
                self.settings.takes_snippets && pieces.iter().any(|one| matches!(one, Piece::Field(_)));
            let kind = match topic {
                Topic::Keyword => CompletionItemKind::KEYWORD,
                Topic::Key => CompletionItemKind::PROPERTY,
                Topic::Value => CompletionItemKind::VALUE,
                Topic::Name => CompletionItemKind::VARIABLE,
            };
            json!({
                "label": label,
                "kind": kind,
                "detail": detail,
                "sortText": format!("{rank:04}"),
                "filterText": format!("{indent}{label}"),
                "textEdit": TextEdit::new(range, written(&pieces, is_snippet)),
                "insertTextFormat": if is_snippet { InsertTextFormat::SNIPPET } else { InsertTextFormat::PLAIN_TEXT },
                "insertTextMode": InsertTextMode::AS_IS,
            })
        };
        json!({"isIncomplete": true, "items": Vec::from_iter(all.into_iter().enumerate().map(item))})
    }
}

/// In a snippet, each field is a stop for the cursor.
fn written(pieces: &[Piece], is_snippet: bool) -> String {
    let escaped = |text: &str| text.replace('\\', r"\\").replace('$', r"\$").replace('}', r"\}");
    let mut stops = 1..;
    let piece = |piece: &Piece| match (piece, is_snippet) {
        (Piece::Text(text) | Piece::Field(text), false) => text.clone(),
        (Piece::Text(text), true) => escaped(text),
        (Piece::Field(text), true) if text.is_empty() => format!("${{{}}}", stops.next().unwrap_or(0)),
        (Piece::Field(text), true) => format!("${{{}:{}}}", stops.next().unwrap_or(0), escaped(text)),
    };
    pieces.iter().map(piece).collect()
}

/// The letters, digits and `_` on both sides of an offset.
pub(super) fn word_around(text: &[u8], at: usize) -> std::ops::Range<usize> {
    let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_' || **byte >= 0x80;
    at - text[..at].iter().rev().take_while(is_part).count()
        ..at + text[at..].iter().take_while(is_part).count()
}

/// A word of the rule language or of YAML.
pub(super) fn explanation(
    word: &ferule_engine::editor::language::Word,
    title: String,
    range: std::ops::Range<usize>,
) -> Explanation {
    let values = (!word.values.is_empty()).then(|| format!("One of: {}", word.values.join(", ")));
    let lines =
        std::iter::once(word.doc.clone()).chain(values).chain(word.is_required.then(|| "Required".into()));
    Explanation { range, title, lines: lines.collect() }
}
