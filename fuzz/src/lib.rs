//! What the fuzz targets share. Any input may be refused; none may panic, hang or give an invalid model.

use ferule_engine::{Change, Diagnostics, Draft, Limits, Reading, RuleSet, Severity, Source, Sources};
use ferule_formats::{json, yaml};
use ferule_model::Model;
use std::sync::Arc;

/// Limits so low that reaching one is quick. No file is ever included.
pub fn limits() -> Limits {
    let mut limits = Limits::default();
    for (name, limit) in limits.named() {
        *limit = match name {
            "include-depth" => 0,
            "decompressed-size" => 1 << 22,
            _ => (*limit).min(2000),
        };
    }
    limits
}

/// An empty draft over one file.
pub fn open(bytes: &[u8]) -> Option<(Draft, Arc<Source>)> {
    let mut sources = Sources::default();
    let source = sources.add("input".as_ref(), bytes.to_vec(), &limits()).ok()?;
    Some((Draft::new(sources, limits()), source))
}

/// Words every message, and says whether the mesh is sound.
pub fn judge(diagnostics: &Diagnostics, sources: &Sources) -> bool {
    diagnostics.iter().for_each(|found| drop(found.locate(sources).to_string()));
    diagnostics.count(Severity::Mesh) == 0
}

/// A model that was read is valid, and can be written and compared.
pub fn exercise(model: &Model) {
    model.validate().expect("a valid model");
    let mut text = Vec::new();
    json::write(model, &mut text).expect("room in memory");
    let copy = json::read(&text).expect("JSON that reads back");
    ferule_model::compare(model, &copy, 1e-9);
    yaml::write(model, yaml::Style::Flow);
}

/// Reads a deck, resolves it and moves its nodes.
pub fn read_deck(rules: &RuleSet, bytes: &[u8]) {
    let Some((draft, source)) = open(bytes) else { return };
    let (draft, mut sites) =
        rules.read_for_editing(draft, std::slice::from_ref(&source), &Reading::default());
    let resolved = draft.resolve(&[]);
    if !judge(&resolved.diagnostics, &draft.sources) {
        return;
    }
    let (model, origins) = (&resolved.model, &resolved.origins);
    exercise(model);
    let xyz: Vec<_> = model.nodes.xyz.iter().map(|point| point.map(|value| value + 0.3)).collect();
    let change = Change { model, origins, xyz: &xyz, is_exact: false, overrides: &[] };
    let rewrite = rules.rewrite(&draft.sources, &mut sites, &change);
    if judge(&rewrite.diagnostics, &draft.sources) {
        rewrite.write(&source, &mut Vec::new()).ok();
    }
}
