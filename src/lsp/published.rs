//! Which faults the editor has yet to hear of.

use super::model::{Content, Model, faults_by_uri};
use super::places::Places;
use super::settings::Settings;
use super::text::Documents;
use crate::Messages;
use ferule_engine::{Diagnostic, Severity};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// A larger file takes too long to be read between two keys.
const SMALL_FILE: usize = 128 << 10;

/// The protocol's diagnostics, by the URI of each file.
pub(super) type Faults = BTreeMap<String, Vec<Value>>;

/// By each URI, its faults and the version that they were last sent for.
#[derive(Default)]
pub(super) struct Published(BTreeMap<String, (Vec<Value>, Option<i32>)>);

impl Published {
    /// The parameters of each `publishDiagnostics` that is due, those of changed files first.
    pub fn news<'f>(
        &mut self,
        models: impl Iterator<Item = &'f Faults>,
        documents: &Documents,
    ) -> Vec<Value> {
        let mut now = Self::default().0;
        for (uri, faults) in models.flatten() {
            let known = &mut now.entry(uri.clone()).or_default().0;
            let new = Vec::from_iter(faults.iter().filter(|fault| !known.contains(fault)).cloned());
            known.extend(new);
        }
        documents.values().for_each(|own| now.entry(own.uri.clone()).or_default().1 = Some(own.version));
        let gone = self.0.keys().filter(|uri| !now.contains_key(*uri)).map(|uri| (uri, &[][..], None));
        let changed = now.iter().filter(|(uri, own)| self.0.get(*uri) != Some(own));
        let mut due =
            Vec::from_iter(changed.map(|(uri, (faults, version))| (uri, &faults[..], *version)).chain(gone));
        due.sort_by_key(|(uri, _, version)| {
            version.is_none() || self.0.get(*uri).is_some_and(|old| old.1 == *version)
        });
        let news = due.into_iter().map(|(uri, faults, version)| match version {
            Some(version) => json!({"uri": uri, "diagnostics": faults, "version": version}),
            None => json!({"uri": uri, "diagnostics": faults}),
        });
        let news = news.collect();
        self.0 = now;
        news
    }
}

/// The faults that a deck is likely to have, if no more than one small file has changed since it was read.
pub(super) fn forecast(model: &Model, documents: &Documents, settings: &Settings) -> Option<Faults> {
    let (Content::Deck(guide, _), mut changed) = (&model.content, model.changed_files(documents)) else {
        return None;
    };
    let (real, file) = changed.next().filter(|_| changed.next().is_none())?;
    let document =
        documents.get(real).filter(|own| own.bytes.len().max(file.source.bytes().len()) <= SMALL_FILE)?;
    let forecast = guide.page(&file.source, &document.bytes).forecast()?;

    let (mut all, mut places) = (model.faults.clone(), Places::new(documents, settings.unit));
    let line_of = |fault: &Value| fault["range"]["start"]["line"].as_u64().unwrap_or(0) as usize;
    for (at, text) in forecast.mended.iter().filter(|_| !model.faults.is_empty()) {
        let Some((file, offset)) = guide.sources().find(*at) else { continue };
        let says = |fault: &Value| {
            fault["message"].as_str().is_some_and(|own| own.to_uppercase().contains(&text.to_uppercase()))
        };
        let faults = all.get_mut(&places.uri(file));
        faults.into_iter().for_each(|faults| {
            faults.retain(|fault| line_of(fault) + 1 != file.line_number(offset) || !says(fault))
        });
    }
    let ([old, new], own) = (&forecast.lines, all.entry(document.uri.clone()).or_default());
    own.retain(|fault| !old.contains(&line_of(fault)));
    for fault in own.iter_mut().filter(|fault| line_of(fault) >= old.end) {
        let line = line_of(fault) - old.end + new.end;
        (fault["range"]["start"]["line"], fault["range"]["end"]["line"]) = (line.into(), line.into());
    }
    let messages = [false, true].map(|warns| {
        let such = forecast.faults.iter().filter(|one| (one.severity == Severity::Warning) == warns);
        Messages::from(Vec::from_iter(such.map(|one: &Diagnostic| one.locate(&forecast.sources))))
    });
    for (uri, faults) in faults_by_uri(&mut places, &forecast.sources, messages) {
        all.entry(uri).or_default().extend(faults);
    }
    Some(all)
}
