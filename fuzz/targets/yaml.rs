//! STRUCTURE or OpenBeam, as the keys decide.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((mut draft, source)) = ferule_fuzz::open(input) else { return };
    ferule_formats::yaml::read(&mut draft, &source, None);
    let resolved = draft.resolve(&[]);
    if ferule_fuzz::judge(&resolved.diagnostics, &draft.sources) {
        ferule_fuzz::exercise(&resolved.model);
    }
});
