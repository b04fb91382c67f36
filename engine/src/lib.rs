//! Reads keyword decks by rule files.
#![allow(dead_code)]

mod diagnostic;
mod draft;
mod encoding;
mod formula;
mod limits;
mod resolve;
mod source;
mod value;

pub use diagnostic::{Diagnostic, Diagnostics, Location, Message, Severity, suggestion};
pub use draft::{Attribute, Draft, Kind, Record, Type};
pub use formula::{Formula, FormulaError};
pub use limits::{Limits, exceeded};
pub use resolve::{Dependencies, Origins, Override, Resolved};
pub use source::{Position, Source, Sources};
pub use value::Value;
