//! Reads finite element models of any format, and checks, converts, compares or solves them.
//!
//! [`read`] gives a [`Document`]: the common [`Model`] and where it came from. [`Document::write`]
//! writes it in another format, [`solve`] gives its displacements and stresses, and [`compare`] finds what differs between two models. A
//! [`Template`] is a file parsed once and evaluated for many values of its parameters. The types
//! of the model's parts are in [`model`].
//!
//! ```
//! let mut options = ferule::ReadOptions::default();
//! options.set.push(("L".into(), "6".into()));
//! let document = ferule::read("examples/cantilever.yaml", &options)?;
//! assert_eq!(document.model.nodes.xyz.last(), Some(&[6.0, 0.0, 0.0]));
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("cantilever.json");
//! document.write(&path, &Default::default())?;
//! let copy = ferule::read(&path, &Default::default())?;
//! assert!(ferule::compare(&document.model, &copy.model, 0.0).is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod catalogue;
mod document;
mod edit;
mod error;
mod format;
mod mesh;
mod outputs;
mod read;
mod solve;
mod view;
mod write;

pub use catalogue::catalogue;
pub use document::Document;
pub use edit::{Digits, Edited, Editor};
pub use error::{Error, Messages};
pub use ferule_engine::{
    Catalogue, Dependencies, ExampleResults, FormatEntry, Limits, Location, Message, RuleSet,
};
pub use ferule_model as model;
pub use ferule_model::{Model, compare};
pub use ferule_solver as solver;
pub use outputs::Outputs;
pub use read::{Progress, ReadOptions, Template, read};
pub use solve::{SolveOptions, solve};
pub use write::{WriteOptions, Written, write};
