//! A MED file.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let read = ferule_formats::med::read(input.to_vec(), None, ferule_fuzz::limits().decompressed_size);
    read.iter().for_each(|mesh| ferule_fuzz::exercise(&mesh.model));
});
