//! The name of a shipped format on the first line, then a deck.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((rules, deck)) = ferule_fuzz::split_format(input) {
        ferule_fuzz::read_deck(rules, deck);
    }
});
