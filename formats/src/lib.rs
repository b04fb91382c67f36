//! The YAML, MED, JSON, VTU and HTML formats of ferule.

mod error;
pub mod json;
pub mod med;

pub use error::ReadError;
