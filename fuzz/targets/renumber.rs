//! The name of a shipped format on the first line, then a deck that is renumbered and taken apart.
#![no_main]

use ferule_engine::{Cards, Numbering, Renumbering, Reworked};
use std::io;

/// The new deck, unless the rework is refused or in doubt.
fn read(old: &Cards, reworked: Result<io::Result<Reworked>, String>) -> Option<Cards> {
    let reworked = reworked.ok()?.ok()?;
    let is_sound =
        ferule_fuzz::judge(&reworked.diagnostics, &old.draft().sources) && reworked.doubts.is_empty();
    Some(old.request().with_files(&reworked.files).ok().filter(|_| is_sound)?.cards())
}

fn renumbered(old: &Cards, numbering: Numbering) -> Option<Cards> {
    read(old, old.renumbered(&Renumbering::new(numbering)))
}

fn is_sound(cards: &Cards) -> bool {
    let (resolved, more) = cards.check(cards.draft());
    resolved.diagnostics.iter().chain(&more).next().is_none()
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(request) =
        ferule_fuzz::split_format(input).and_then(|(rules, deck)| ferule_fuzz::request(rules, deck))
    else {
        return;
    };
    let cards = request.cards();
    let (resolved, _) = cards.check(cards.draft());
    renumbered(&cards, Numbering::Compact(1));
    read(&cards, cards.without(&["material:1-9"]));
    if ferule_fuzz::judge(&resolved.diagnostics, &cards.draft().sources) {
        for selector in ["part:1", "element:1-2"] {
            read(&cards, cards.extracted(&[selector], &resolved));
        }
    }
    // The command refuses a result with a new fault.
    let there = renumbered(&cards, Numbering::Offset(10)).filter(|there| is_sound(&cards) && is_sound(there));
    if let Some(back) = there.and_then(|there| renumbered(&there, Numbering::Offset(-10))) {
        let differences = cards.with_mesh().differences(&back.with_mesh(), 0.0);
        assert!(differences.is_empty(), "there and back changes the deck: {}", differences[0]);
    }
});
