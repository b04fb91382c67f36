//! The name of a shipped format on the first line, then a deck.
#![no_main]

use ferule_engine::{Catalogue, RuleSet};
use std::sync::LazyLock;

static FORMATS: LazyLock<Vec<RuleSet>> = LazyLock::new(|| {
    let catalogue = Catalogue::new(ferule_rules::SHIPPED, &[]);
    catalogue.formats().map(|format| catalogue.load(format).expect("a sound rule file")).collect()
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    for rules in FORMATS.iter() {
        if let Some([b'\n', deck @ ..]) = input.strip_prefix(rules.name().as_bytes()) {
            ferule_fuzz::read_deck(rules, deck);
        }
    }
});
