//! The rule language: loading, checking and compiling `.pfr` files.

pub(crate) mod builtins;
mod cards;
mod catalogue;
mod compile;
mod examples;
pub(crate) mod expression;
pub(crate) mod grammar;
pub(crate) mod keywords;
mod piper;
pub(crate) mod program;
mod reference;
pub(crate) mod regex;
mod statements;
mod variables;
pub(crate) mod xml;

pub use catalogue::{Catalogue, FormatEntry};
pub use examples::ExampleResults;
pub use program::RuleSet;
pub use reference::{dtd, reference};
