//! Renames an id or a parameter. The result is read again before the editor gets its edits.

use super::answers::Question;
use super::places::Places;
use crate::format::extension;
use crate::{Deck, Doubt, Error, compare};
use ferule_engine::Source;
use ferule_engine::editor::{Guide, Symbol};
use ferule_model::Topic;
use lsp_types::TextEdit;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::ops::Range;

/// The stretch of each line that differs, with its new bytes.
fn differences<'n>(old: &[u8], new: &'n [u8]) -> Option<Vec<(Range<usize>, &'n [u8])>> {
    let (mut all, mut start, mut new_lines) = (Vec::new(), 0, new.split(|&byte| byte == b'\n'));
    for line in old.split(|&byte| byte == b'\n') {
        let other = new_lines.next()?;
        if line != other {
            let head = line.iter().zip(other).take_while(|(a, b)| a == b).count();
            let tail =
                line[head..].iter().rev().zip(other[head..].iter().rev()).take_while(|(a, b)| a == b).count();
            all.push((start + head..start + line.len() - tail, &other[head..other.len() - tail]));
        }
        start += line.len() + 1;
    }
    new_lines.next().is_none().then_some(all)
}

/// The deck with a name changed, unless that brings a fault or changes the model.
fn with_name(guide: &Guide, deck: &Deck, symbol: &Symbol, name: &str) -> Result<Deck, Error> {
    let (sources, mut files) = (guide.sources(), BTreeMap::new());
    let changes = guide.renamed(symbol, name).map_err(Error::Refused)?;
    let changes = Vec::from_iter(
        changes.iter().filter_map(|(range, new)| Some((sources.find(range.start)?, range, new))),
    );
    for of_file in changes.chunk_by(|a, b| std::sync::Arc::ptr_eq(a.0.0, b.0.0)) {
        let (file, mut bytes, mut done): (&Source, _, _) = (of_file[0].0.0, Vec::new(), 0);
        for ((_, start), range, new) in of_file {
            bytes.extend([&file.bytes()[done..done.max(*start)], new].concat());
            done = start + (range.end.0 - range.start.0) as usize;
        }
        bytes.extend(&file.bytes()[done..]);
        files.insert(file.path().to_owned(), bytes);
    }
    let new = Deck::read(deck.files.with_files(sources, files, false)?)?;
    let count = |error: &Error| if let Error::Input { faults, .. } = error { faults.count() } else { 1 };
    let cause = match (deck.check(), new.check()) {
        (before, Err(after)) if before.as_ref().err().map_or(0, count) < count(&after) => {
            format!("the deck would have more faults:\n{after}")
        }
        (Ok(before), Ok(after)) => {
            let differences = compare(&before.model, &after.model, 0.0);
            match differences.iter().find(|one| !matches!(one.topic, Topic::Names | Topic::Parameters)) {
                Some(difference) => format!("the model would change: {difference}"),
                None => return Ok(new),
            }
        }
        _ => return Ok(new),
    };
    Err(Error::Refused(format!("nothing is renamed, since {cause}")))
}

/// As a `WorkspaceEdit` of the protocol.
pub(super) fn rename(
    question: &Question<'_>,
    guide: &Guide,
    deck: &Deck,
    symbol: &Symbol,
    name: &str,
) -> Result<Value, String> {
    let new = match guide.renumbering(symbol, name).transpose()? {
        Some(how) => {
            let mut new = deck.clone();
            let rework = new.renumber(&how, Doubt::Stop).map_err(|error| error.to_string())?;
            rework.warnings.shown.iter().take(3).for_each(|warning| (question.tell)(warning.to_string()));
            new
        }
        None => with_name(guide, deck, symbol, name).map_err(|error| error.to_string())?,
    };
    let (mut places, mut changes) =
        (Places::new(question.documents, question.settings.unit), BTreeMap::new());
    for file in guide.sources().files() {
        let changed = new.cards.draft().sources.files().find(|own| own.path() == file.path());
        let Some(changed) = changed.filter(|changed| changed.bytes() != file.bytes()) else { continue };
        let edits = differences(file.bytes(), changed.bytes()).filter(|_| extension(file.path()) != "gz");
        let edits =
            edits.ok_or_else(|| format!("an editor cannot make this change to {}", file.path().display()))?;
        let place = places.of(file);
        let edit = |(range, new)| {
            TextEdit::new(place.lines.range(file.bytes(), range), place.lines.decoded(new).into())
        };
        changes.insert(place.uri.clone(), Vec::from_iter(edits.into_iter().map(edit)));
    }
    Ok(json!({"changes": changes}))
}
