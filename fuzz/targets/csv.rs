//! The node table.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((draft, source)) = ferule_fuzz::open(input, ferule_fuzz::limits()) else { return };
    let mut diagnostics = Default::default();
    let model = ferule_formats::csv::read(&source, &mut diagnostics);
    if ferule_fuzz::judge(&diagnostics, &draft.sources) {
        ferule_fuzz::exercise(&model);
    }
});
