//! The arguments of every command that reads a model.

use super::terminal;
use clap::Args;
use ferule::{Document, Error, ReadOptions};
use std::path::PathBuf;

/// A file and how to read it.
#[derive(Args)]
pub struct Input {
    /// The deck, model or mesh
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

/// How to read.
#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// The format, where the extension and the content do not tell (see `ferule rules list`)
    #[arg(long, value_name = "FORMAT", conflicts_with = "rules")]
    from: Option<String>,
    /// Read with this rule file
    #[arg(long, value_name = "FILE.pfr")]
    rules: Option<PathBuf>,
    /// Override a parameter, and so everything that depends on it
    #[arg(long, value_name = "NAME=FORMULA", value_parser = assignment)]
    set: Vec<(String, String)>,
}

/// Splits `NAME=VALUE`.
pub fn assignment(text: &str) -> Result<(String, String), String> {
    match text.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
        Some((name, value)) if !name.is_empty() && !value.is_empty() => Ok((name.into(), value.into())),
        _ => Err("expected a name, `=` and a value".into()),
    }
}

impl Reading {
    /// The library's form of these arguments.
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.format = self.from.clone();
        options.rules = self.rules.clone();
        options.set = self.set.clone();
        options
    }
}

impl Input {
    /// Reads the whole model and shows its warnings.
    pub fn read(&self) -> Result<Document, Error> {
        terminal::busy("reading", || ferule::read(&self.file, &self.reading.options()))
    }
}
