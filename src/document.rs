//! A model that was read from files.

use crate::{Message, Messages, Model};
use ferule_engine::{Diagnostic, Origins, Severity, Sources};
use ferule_model::Remark;
use std::path::PathBuf;

/// A model, and what is known of where it came from.
#[derive(Debug)]
#[non_exhaustive]
pub struct Document {
    /// The model.
    pub model: Model,
    /// The name of the format.
    pub format: String,
    /// Every file that was read, the main one first.
    pub files: Vec<PathBuf>,
    /// What is worth knowing, with the faults that [`mesh_is_enough`](crate::ReadOptions::mesh_is_enough) let pass.
    pub warnings: Messages,
    /// How many of the warnings are such faults.
    pub(crate) faults: usize,
    pub(crate) sources: Sources,
    pub(crate) origins: Origins,
}

impl Document {
    /// A remark about the model, with the line that defines its element or node where that is known.
    pub fn locate(&self, remark: &Remark) -> Message {
        let element = remark.element.map(|element| self.origins.element(element));
        let position = element.or(remark.node.map(|node| self.origins.node(node))).unwrap_or_default();
        Diagnostic::new(Severity::Warning, position, &remark.text).locate(&self.sources)
    }
}
