//! The YAML, MED, JSON, VTU and HTML formats of ferule.

mod error;
pub mod json;

pub use error::ReadError;
