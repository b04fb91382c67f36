//! What a deck says: every keyword as records of named fields, with the ids that they define and refer to.
//!
//! The [`recorder`] makes [`records`] of what the scanner tells. They lose nothing, know no physics, and exist
//! for a deck that is broken. Plain nodes and elements are only counted, since the draft has them as columns.

pub(crate) mod assign;
pub(crate) mod cells;
pub(crate) mod compare;
pub(crate) mod edits;
mod fields;
pub(crate) mod index;
pub(crate) mod inline;
mod links;
mod nodes;
pub(crate) mod numbers;
pub(crate) mod patch;
pub(crate) mod recorder;
pub(crate) mod records;
pub(crate) mod references;
mod rewrite;
pub(crate) mod selector;
pub(crate) mod sites;

pub use rewrite::{Change, Rewrite};
pub use sites::Sites;
