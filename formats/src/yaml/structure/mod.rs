//! The STRUCTURE format: a list of records, each a keyword with a map of attributes.

mod emit;
mod keywords;
mod read;
pub(super) mod write;

pub(super) use read::read;
