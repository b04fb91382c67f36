//! A rule file, then a zero byte and a deck for it.
#![no_main]

use ferule_engine::Catalogue;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (text, deck) = input.split_at(input.iter().position(|&byte| byte == 0).unwrap_or(input.len()));
    // A file that extends another would open that one.
    if String::from_utf8_lossy(text).contains("extends") {
        return;
    }
    match Catalogue::default().load_text("input.pfr".as_ref(), text) {
        Ok(rules) => ferule_fuzz::read_deck(&rules, deck.get(1..).unwrap_or_default()),
        Err(faults) => faults.iter().for_each(|fault| drop(fault.to_string())),
    }
});
