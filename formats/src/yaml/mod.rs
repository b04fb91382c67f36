//! The two YAML formats: STRUCTURE, which is read and written, and OpenBeam, which is read.
//!
//! Both are read once into a [`Script`]: records whose values may be formulas, with the loops and
//! conditions around them. [`Script::expand`] turns it into a draft for each set of parameters.
//! `tree` parses the text, `fields` takes typed values out of its maps, and `document` reads the keys
//! that the two formats share.

mod catalogue;
mod document;
mod fields;
mod marks;
mod openbeam;
mod pieces;
mod plain;
mod script;
mod structure;
mod tree;
pub mod vocabulary;

pub use document::read;
pub use script::{Expansion, Script, Setting, Stated};
pub use structure::write::{Style, Written, write};

/// One of the YAML formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// A `STRUCTURE` list of records.
    Structure,
    /// Lists of `nodes`, `elements`, `constraints` and loads.
    OpenBeam,
}
