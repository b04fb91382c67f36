//! Reads keyword decks by rule files.
#![allow(dead_code)]

mod diagnostic;
mod digits;
mod draft;
mod edit;
mod encoding;
mod formula;
mod language;
mod limits;
mod number;
mod resolve;
mod run;
mod source;
mod value;
mod write;

pub use diagnostic::{Diagnostic, Diagnostics, Location, Message, Severity, suggestion};
pub use draft::{Attribute, Draft, Kind, Record, Type};
pub use edit::{Change, Rewrite, Sites};
pub use formula::{Formula, FormulaError};
pub use language::{Catalogue, ExampleResults, FormatEntry, RuleSet, dtd, reference};
pub use limits::{Limits, exceeded};
pub use resolve::{Dependencies, Origins, Override, Resolved};
pub use run::{Reading, find_file};
pub use source::{Position, Source, Sources};
pub use value::Value;
pub use write::{BeamProperties, Mechanics, Output};
