//! The STRUCTURE format: a list of records, each a keyword with a map of attributes.

mod emit;
mod generate;
pub(super) mod keywords;
mod place;
mod read;
pub(super) mod write;

pub(super) use read::{read, read_catalogue};
