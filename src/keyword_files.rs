//! Opening the files of a keyword deck, and setting its parameters and fields.

use crate::{Error, ReadOptions};
use ferule_engine::{Diagnostics, Request, RuleSet, Source, Sources};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// A deck's files with their rules. Rules see parameters as numbers, so other values need another reading.
#[derive(Clone, Debug)]
pub(crate) struct KeywordFiles {
    /// With nothing set.
    plain: Request,
    pub options: ReadOptions,
    /// The bytes of the files that are no longer as they are on their disk.
    pub replaced: Arc<BTreeMap<PathBuf, Vec<u8>>>,
    /// The files that it was made from, which are never written over.
    pub originals: Vec<PathBuf>,
}

impl KeywordFiles {
    pub fn new(
        rules: Arc<RuleSet>,
        files: Vec<Arc<Source>>,
        sources: Sources,
        options: &ReadOptions,
    ) -> Self {
        let mut plain = Request::new(rules, files, sources, options.limits);
        plain.reading.trace.clone_from(&options.trace);
        plain.reading.progress = Some(options.progress.done.clone());
        Self { plain, options: options.clone(), replaced: Arc::default(), originals: Vec::new() }
    }

    pub fn rules(&self) -> &RuleSet {
        &self.plain.rules
    }

    /// How to read them as they are.
    pub fn unset(&self) -> &Request {
        &self.plain
    }

    /// The same with other bytes for some of `sources`, and nothing set. `is_one` leaves only the main file.
    pub fn with_files(
        &self,
        sources: &Sources,
        mut files: BTreeMap<PathBuf, Vec<u8>>,
        is_one: bool,
    ) -> Result<Self, Error> {
        unchanged(sources)?;
        for (path, bytes) in self.replaced.iter().filter(|_| !is_one) {
            files.entry(path.clone()).or_insert_with(|| bytes.clone());
        }
        let mut plain = self.plain.clone();
        plain.files.truncate(if is_one { 1 } else { usize::MAX });
        let mut plain = plain.with_files(&files).map_err(Error::io(plain.files[0].path()))?;
        plain.reading.judges_cards = false;
        let originals = self
            .originals
            .iter()
            .cloned()
            .chain(sources.files().map(|file| file.path().to_owned()))
            .collect();
        Ok(Self {
            plain,
            options: ReadOptions { set: Vec::new(), ..self.options.clone() },
            replaced: files.into(),
            originals,
        })
    }

    /// What the options set, and some values that take precedence.
    pub fn settings_with(&self, values: &[(&str, f64)]) -> Vec<(String, String)> {
        let given = || values.iter().map(|(name, value)| ((*name).to_owned(), format!("{value:e}")));
        let own = self.options.set.iter().filter(|(name, _)| values.iter().all(|(other, _)| other != name));
        // A field is set both first, for formulas to see it, and last, so that no wider selector undoes it.
        let first = given().filter(|(name, _)| name.contains('.') && !self.options.set.is_empty());
        first.chain(own.cloned()).chain(given()).collect()
    }

    /// How to read them with those.
    pub fn request(&self, values: &[(&str, f64)]) -> Result<Request, Error> {
        let mut request = self.plain.clone();
        let set = request.set(&self.settings_with(values));
        unchanged(&request.sources)?;
        match set {
            Ok(()) => Ok(request),
            Err(Err(cause)) => Err(Error::Usage(cause)),
            Err(Ok(fault)) => {
                let mut faults = Diagnostics::default();
                faults.push(*fault);
                Err(Error::input(&faults, &request.sources))
            }
        }
    }
}

/// Fails if a file is no longer what was read.
pub(crate) fn unchanged(sources: &Sources) -> Result<(), Error> {
    sources.changed_file().map_or(Ok(()), |path| {
        Err(Error::io(path)(std::io::Error::other("it was changed while ferule had it open; try again")))
    })
}
