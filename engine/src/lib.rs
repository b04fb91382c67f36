//! Reads, edits and writes keyword decks by rule files.
//!
//! A [`RuleSet`] is a checked `.pfr` file, found in a [`Catalogue`]. Run over a deck it fills a
//! [`Draft`], which [`Draft::resolve`] turns into a model. Readers of other formats add [`Record`]s
//! to a draft themselves. [`RuleSet::write`] runs the same rules backwards.
//!
//! ```
//! use ferule_engine::{Catalogue, Draft, Limits, Reading, Sources};
//!
//! let rules = r#"<format_description>
//!   <formatInformation format="acme"><layout separator=","/></formatInformation>
//!   <rule keyword="@POINTS">
//!     <cards builds="node"><field name="id" format="UIpos"/><field name="xyz" repeat="3"/></cards>
//!   </rule>
//! </format_description>"#;
//! let rules = Catalogue::default().load_text("acme.pfr".as_ref(), rules.as_bytes()).unwrap();
//!
//! let (mut sources, limits) = (Sources::default(), Limits::default());
//! let deck = sources.add("deck".as_ref(), b"@POINTS\n7, 1, 2, 3\n".to_vec(), &limits)?;
//! let draft = rules.read(Draft::new(sources, limits), &[deck], &Reading::default());
//! assert_eq!(draft.resolve(&[]).model.nodes.xyz, [[1.0, 2.0, 3.0]]);
//! # Ok::<(), std::io::Error>(())
//! ```

// Each module uses only those above it.
mod expr;
mod schema;

mod rules;

mod scan;

mod lower;

mod cards;

mod read;

mod rework;

mod export;

mod authoring;

pub mod editor;

pub use authoring::{Catalogue, ExampleResults, FormatEntry, Keyword, Knowledge, dtd, reference};
pub use cards::inline::Inlined;
pub use cards::{Change, Rewrite, Sites};
pub use export::{BeamProperties, Mechanics, Output};
pub use expr::formula::{
    Count, Dimension, Expected, Formula, FormulaError, Item, Language, Names, Quantity, UnitSystem,
};
pub use expr::value::Value;
pub use ferule_source::{
    Diagnostic, Diagnostics, Limits, Location, Message, Position, Severity, Source, Sources, Turn, exceeded,
    suggestion,
};
pub use lower::draft::{Draft, Record};
pub use lower::nearby::Nearby;
pub use lower::resolve::{Dependencies, Order, Origins, Override, Resolved, order};
pub use read::{Card, CardDifference, Cards, DeckFile, FieldValue, IdRange, Reference, Request};
pub use rework::{Numbering, Renumbering, Reworked, attached_nodes};
pub use rules::RuleSet;
pub use scan::{Reading, find_file};
pub use schema::{Attr, Attribute, Kind, Type};
