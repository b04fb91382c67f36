//! Reads finite element models of any format, and checks, converts, compares or solves them.
//!
//! [`read`] gives a [`Document`]: the common [`Model`] and where it came from. [`Document::solve`]
//! gives its displacements and stresses, [`Document::write`] writes it in another format, and
//! [`compare`] finds what differs between two models. A [`Deck`] is what a keyword deck says, as records
//! to list, check, compare and set. An [`Editor`] moves the nodes of a deck in place, and a [`Template`] is a file parsed once and evaluated for many values of its parameters.
//! The types of the model's parts are in [`model`]; outputs, limits, sweeps and sizing are in [`study`].
//!
//! ```
//! // A shipped format needs no options. This deck is read by its user's own rule file.
//! let mut options = ferule::ReadOptions::default();
//! options.rules = Some("examples/jib.pfr".into());
//! let document = ferule::read("examples/bracket.jib", &options)?;
//!
//! let shapes: Vec<_> = document.model.elements().map(|element| element.block.shape.name()).collect();
//! assert_eq!(shapes, ["line2", "line2"]);
//!
//! let solution = document.solve(&Default::default())?;
//! let [_, sinking, _] = solution.cases[0].displacement[2];
//! assert!((sinking + 2.5).abs() < 1e-9);
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("bracket.json");
//! document.write(&path, &Default::default())?;
//! let copy = ferule::read(&path, &Default::default())?;
//! assert!(ferule::compare(&document.model, &copy.model, 0.0).is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The command line is a user of the library like any other.
extern crate self as ferule;

mod by_rules;
mod catalogue;
#[doc(hidden)]
pub mod cli;
mod copy;
mod deck;
mod diff;
mod document;
mod edit;
mod error;
mod format;
mod id_map;
mod keyword_files;
mod lsp;
mod mechanics;
mod mesh;
mod outputs;
mod parametric;
mod parts;
mod read;
mod restated;
mod rework;
mod solve;
pub mod study;
mod tree;
mod twisted;
mod unfit;
mod view;
mod write;

pub use by_rules::test_writing;
pub use catalogue::catalogue;
pub use deck::Deck;
pub use diff::Comparison;
pub use document::Document;
pub use edit::{Digits, Edited, Editor};
pub use error::{Error, Messages};
pub use ferule_engine::{
    Card, CardDifference, Catalogue, DeckFile, Dependencies, ExampleResults, FieldValue, FormatEntry,
    IdRange, Limits, Location, Message, Numbering, Reference, Renumbering, RuleSet,
};
pub use ferule_model as model;
pub use ferule_model::{Model, compare};
pub use ferule_solver as solver;
#[doc(hidden)]
pub use lsp::lsp_session;
pub use outputs::Outputs;
pub use parts::{PartMass, Parts, WholeMass};
pub use read::{Progress, ReadOptions, Template, check, read};
pub use rework::{Doubt, Rework};
pub use solve::{SolveOptions, solve};
pub use write::{WriteOptions, Written, write};

/// Freeing something large piece by piece takes a while, for which the caller need not wait.
fn free_later(large: impl Send + 'static) {
    rayon::spawn(|| drop(large));
}
