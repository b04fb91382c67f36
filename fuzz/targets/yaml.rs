//! STRUCTURE or OpenBeam, as the keys decide.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let read = ferule_fuzz::Outcome::yaml(input, ferule_fuzz::limits());
    read.iter().filter(|read| read.is_mesh_sound).for_each(|read| ferule_fuzz::exercise(&read.model));
});
