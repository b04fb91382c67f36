//! The answers about a keyword deck.

use super::answers::{Question, Refusal};
use super::places::Places;
use super::rename::rename;
use crate::Deck;
use ferule_engine::Position;
use ferule_engine::editor::{Colour, Guide, Heading, Page};
use lsp_server::ErrorCode;
use lsp_types::SymbolKind;
use serde_json::{Value, json};
use std::ops::Range;

/// Of a larger file, an editor must ask for the colours of the lines that it shows.
const MOST_COLOURED: usize = 4 << 20;
/// With more records than this, an outline has only their keywords.
const MOST_RECORDS: usize = 20_000;

pub(super) fn answer(
    question: &Question<'_>,
    method: &str,
    page: &Page<'_>,
    guide: &Guide,
    deck: &Deck,
) -> Result<Value, Refusal> {
    let (params, document) = (question.params, question.document);
    let locations = |ranges: Vec<Range<Position>>| {
        let mut places = Places::new(question.documents, question.settings.unit);
        Value::from_iter(ranges.into_iter().filter_map(|range| places.location(guide.sources(), range)))
    };
    let symbol = || question.cursor().map(|at| page.symbol(at));
    let refused = |cause: String| (ErrorCode::RequestFailed, cause);
    Ok(match method {
        "hover" => question.hover(page.explain(question.cursor()?)),
        "completion" => question.completion(page.proposals(question.cursor()?)),
        "semanticTokens/full" if document.bytes.len() <= MOST_COLOURED => {
            tokens(question, page, 0..document.bytes.len())
        }
        "semanticTokens/range" => {
            let (start, end) =
                (question.offset(&params["range"]["start"])?, question.offset(&params["range"]["end"])?);
            tokens(question, page, start..end.min(start + MOST_COLOURED))
        }
        "documentSymbol" => symbols(question, &outline(page)),
        "foldingRange" => folds(question, &outline(page)),
        "definition" => symbol()?.map_or(Value::Null, |symbol| locations(guide.definitions(&symbol))),
        "references" => symbol()?.map_or(Value::Null, |symbol| {
            let (uses, more) = guide.uses(&symbol, params["context"]["includeDeclaration"] == true);
            if more > 0 {
                (question.tell)(format!("{more} more elements use this, and are not listed"));
            }
            locations(uses)
        }),
        "prepareRename" => match symbol()? {
            Some(symbol) => symbol
                .is_fixed()
                .map_or(Ok(json!(document.range(symbol.range))), |cause| Err(refused(cause.into())))?,
            None => Value::Null,
        },
        "rename" => {
            let symbol = symbol()?.ok_or_else(|| refused("there is no id or parameter here".into()))?;
            rename(question, guide, deck, &symbol, params["newName"].as_str().unwrap_or_default())
                .map_err(refused)?
        }
        _ => Value::Null,
    })
}

fn tokens(question: &Question<'_>, page: &Page<'_>, stretch: Range<usize>) -> Value {
    let (mut data, mut last) = (Vec::new(), lsp_types::Position::default());
    for (range, colour) in page.colours(stretch) {
        let lsp_types::Range { start, end } = question.document.range(range);
        // By their places in the legend.
        let kind = match colour {
            Colour::Keyword => 0,
            Colour::Comment => 1,
            Colour::OddField => 2,
            Colour::EvenField => 3,
        };
        if start.line == end.line && start.character < end.character {
            let column = start.character - if start.line == last.line { last.character } else { 0 };
            data.extend([start.line - last.line, column, end.character - start.character, kind, 0]);
            last = start;
        }
    }
    json!({"data": data})
}

fn outline(page: &Page<'_>) -> Vec<Heading> {
    let mut all = page.outline();
    if all.iter().map(|heading| heading.records.len()).sum::<usize>() > MOST_RECORDS {
        all.iter_mut().for_each(|heading| heading.records.clear());
    }
    all
}

fn symbols(question: &Question<'_>, headings: &[Heading]) -> Value {
    let document = question.document;
    let kind = |own: &Heading| if own.records.is_empty() { SymbolKind::OBJECT } else { SymbolKind::ARRAY };
    let nested = |own: &Heading| {
        json!({
            "name": own.name,
            "detail": own.detail,
            "kind": kind(own),
            "range": document.range(own.range.clone()),
            "selectionRange": document.range(own.range.start..own.first_line_end.min(own.range.end)),
            "children": symbols(question, &own.records),
        })
    };
    let flat = |own: &Heading| {
        let location = json!({"uri": document.uri, "range": document.range(own.range.clone())});
        json!({"name": format!("{} {}", own.name, own.detail).trim_end(), "kind": kind(own), "location": location})
    };
    match question.settings.takes_nested_symbols {
        true => headings.iter().map(nested).collect(),
        false => headings.iter().flat_map(|own| std::iter::once(own).chain(&own.records)).map(flat).collect(),
    }
}

fn folds(question: &Question<'_>, headings: &[Heading]) -> Value {
    // The first record starts on its keyword's line, which can start only one fold.
    let all = headings.iter().flat_map(|own| {
        std::iter::once(own).chain(own.records.iter().filter(|record| record.range.start > own.range.start))
    });
    let ranges =
        all.map(|own| question.document.range(own.range.clone())).filter(|own| own.end.line > own.start.line);
    ranges.map(|own| json!({"startLine": own.start.line, "endLine": own.end.line})).collect()
}
