//! The JSON model.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    ferule_formats::json::read(input).iter().for_each(ferule_fuzz::exercise);
});
