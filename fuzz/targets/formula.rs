//! A formula, in which every name is worth its length.
#![no_main]

use ferule_engine::{Formula, Limits};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Formula::parse(text, &Limits::default())
        .and_then(|formula| formula.evaluate(|name| Some(name.len() as f64)))
    {
        Ok(value) => assert!(value.is_finite()),
        Err(fault) => drop(fault.to_string()),
    }
});
