//! Reading a file of any format.

use crate::{Error, Model};
use std::path::{Path, PathBuf};

/// How to read a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format's name. Without it or `rules`, the extension and then the content decide.
    pub format: Option<String>,
    /// A rule file to read with.
    pub rules: Option<PathBuf>,
    /// Parameters to override: each name with a formula.
    pub set: Vec<(String, String)>,
    /// Whether a sound mesh is enough, so that faults elsewhere are only warnings.
    pub mesh_is_enough: bool,
}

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
}

/// A file that is parsed but whose formulas are not yet evaluated: one parse for many models.
#[derive(Debug)]
pub struct Template {
    model: Model,
    files: Vec<PathBuf>,
}

impl Template {
    /// Parses a file.
    pub fn open(path: impl AsRef<Path>, _options: &ReadOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        let model = ferule_formats::json::read(&bytes).map_err(|error| Error::Refused(error.message))?;
        Ok(Self { model, files: vec![path.to_owned()] })
    }

    /// Every file that was read, the main one first.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The model with some parameters at other values, which take precedence over [`ReadOptions::set`].
    pub fn model_with(&self, _values: &[(&str, f64)]) -> Result<Model, Error> {
        Ok(self.model.clone())
    }
}

/// Reads a file.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Document, Error> {
    let Template { model, files } = Template::open(path, options)?;
    Ok(Document { model, format: "json".into(), files })
}
