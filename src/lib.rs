//! Reads finite element models, and checks, converts or solves them.

mod error;
mod outputs;
mod read;

pub use error::Error;
pub use ferule_model as model;
pub use ferule_model::Model;
pub use outputs::Outputs;
pub use read::{Document, ReadOptions, Template, read};
