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
