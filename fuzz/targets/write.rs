//! `json`, `yaml` or the name of a shipped format on the first line, then a file to edit and to
//! write in every format.
#![no_main]

#[path = "../../src/mechanics.rs"]
mod mechanics;

use ferule_engine::{Limits, RuleSet};
use ferule_formats::{csv, json, med, vtu, yaml};
use ferule_fuzz::{FORMATS, Outcome};
use ferule_model::Model;
use std::sync::LazyLock;

static WRITERS: LazyLock<Vec<&RuleSet>> = LazyLock::new(|| {
    FORMATS.iter().map(|rules| &**rules).filter(|rules| !rules.kinds_written().is_empty()).collect()
});

/// The model, if its mesh is sound, and whether the rest is too.
fn read(input: &[u8]) -> Option<(Model, bool)> {
    if let Some(text) = input.strip_prefix(b"json\n") {
        return Some((json::read(text).ok()?, true));
    }
    let read = match input.strip_prefix(b"yaml\n") {
        Some(text) => Outcome::yaml(text, ferule_fuzz::limits())?,
        None => {
            let (rules, deck) = ferule_fuzz::split_format(input)?;
            ferule_fuzz::edit(rules, deck);
            Outcome::deck(rules, deck, ferule_fuzz::limits(), false)?
        }
    };
    read.is_mesh_sound.then_some((read.model, !read.has_faults))
}

/// The usual limits, since what is written may be larger than its source. No file is included.
fn ample() -> Limits {
    let mut limits = Limits::default();
    limits.include_depth = 0;
    limits
}

fn assert_whole(format: &str, copy: Option<Outcome>, model: &Model) {
    let copy = copy.expect("text");
    assert!(!copy.has_faults, "{format} does not read back: {}", copy.messages.join("\n"));
    let unknown = copy.model.not_understood.iter().find(|unknown| !unknown.harmless);
    assert!(unknown.is_none(), "{format} does not understand its own {unknown:?}");
    assert!(copy.model.nodes.len() >= model.nodes.len(), "{format} loses nodes");
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((model, is_sound)) = read(input) else { return };
    for rules in WRITERS.iter() {
        match rules.write(&model, &mechanics::Solver) {
            Ok(deck) if is_sound && deck.losses.is_empty() => {
                let text = deck.text.concat();
                assert_whole(rules.name(), Outcome::deck(rules, &text, ample(), false), &model);
                ferule_fuzz::edit(rules, &text);
            }
            Ok(_) => {}
            Err(faults) => faults.iter().for_each(|fault| drop(fault.to_string())),
        }
    }
    for style in [yaml::Style::Block, yaml::Style::Flow] {
        let document = yaml::write(&model, style);
        if is_sound && document.losses.is_empty() {
            assert_whole("yaml", Outcome::yaml(document.text.as_bytes(), ample()), &model);
        }
    }
    let mut out = Vec::new();
    json::write(&model, &mut out).expect("room in memory");
    csv::write(&model, &mut out).expect("room in memory");
    vtu::write(&model, None, &mut out).expect("room in memory");
    med::write(&model, None, &mut out).expect("room in memory");
});
