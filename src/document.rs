//! A model that was read from files.

use crate::keyword_files::KeywordFiles;
use crate::parametric::Parametric;
use crate::{Deck, Error, Message, Messages, Model, ReadOptions};
use ferule_engine::{Diagnostic, Diagnostics, Draft, Origins, Quantity, Resolved, Severity, Sources};
use ferule_model::Remark;
use std::path::PathBuf;
use std::sync::Arc;

/// The most characters of a list in one message.
const LONGEST_LIST: usize = 1100;

/// A model, and what is known of where it came from.
#[derive(Clone, Debug)]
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
    /// The fields that are left out because they cannot change a linear answer, each with its first place.
    pub(crate) inert: Vec<String>,
    pub(crate) deck: Option<KeywordFiles>,
    /// Its cards, if they were recorded as it was read.
    pub(crate) cards: Option<Arc<Deck>>,
    /// Of a YAML model: its outputs and limits, and its parameters with what they measure.
    pub(crate) parametric: Option<Arc<Parametric>>,
    pub(crate) parameters: Vec<(Arc<str>, Quantity)>,
    is_incomplete: bool,
}

pub(crate) fn files_read(sources: &Sources, options: &ReadOptions) -> Vec<PathBuf> {
    sources.files().map(|source| source.path().to_owned()).chain(options.rules.clone()).collect()
}

/// Fails if a reading has faults that the options do not let pass. `more` are those of a deck's cards.
pub(crate) fn judge(
    resolved: &Resolved,
    more: Vec<Diagnostic>,
    sources: &Sources,
    options: &ReadOptions,
) -> Result<(), Error> {
    let found = &resolved.diagnostics;
    let passes = if options.goes_past_missing && options.mesh_is_enough { found.gaps() } else { 0 };
    let has_faults = found.has_faults() || more.iter().any(|one| one.severity != Severity::Warning);
    if found.count(Severity::Mesh) == passes && (options.mesh_is_enough || !has_faults) {
        return Ok(());
    }
    let messages = |severities| Messages::with_more(found, &more, severities, sources, options.shows_all);
    let mut warnings = messages(&[Severity::Warning]);
    // What is not understood is often the cause: it may define what seems to be missing.
    let mut unknown =
        resolved.model.not_understood.iter().filter(|one| !one.harmless && !one.known).peekable();
    let mut list = String::new();
    while let Some(line) = unknown.next_if(|one| list.len() + one.to_string().len() < LONGEST_LIST) {
        list += &format!("\n  - {line}");
    }
    list.extend(Some(unknown.count()).filter(|&left| left > 0).map(|left| format!("\n  and {left} more")));
    warnings.shown.extend((!list.is_empty()).then(|| format!("these are not understood:{list}").into()));
    let known = resolved.model.not_understood.iter().filter(|one| !one.harmless && one.known).count();
    let also = format!("`solve` would refuse {known} more kinds of keyword or field, which `info` lists");
    warnings.shown.extend((known > 0).then(|| also.into()));
    Err(Error::Input { faults: messages(&[Severity::Mesh, Severity::Analysis]), warnings })
}

impl Document {
    pub(crate) fn new(
        model: Model,
        format: String,
        found: &Diagnostics,
        sources: Sources,
        options: &ReadOptions,
    ) -> Self {
        Self {
            model,
            format,
            files: files_read(&sources, options),
            warnings: Messages::of(found, &[Severity::Mesh, Severity::Analysis, Severity::Warning], &sources),
            faults: found.count(Severity::Mesh) + found.count(Severity::Analysis),
            sources,
            origins: Origins::default(),
            inert: Vec::new(),
            deck: None,
            cards: None,
            parametric: None,
            parameters: Vec::new(),
            is_incomplete: found.count(Severity::Mesh) > 0,
        }
    }

    pub(crate) fn resolved(
        resolved: Resolved,
        format: String,
        draft: &Draft,
        deck: Option<KeywordFiles>,
        options: &ReadOptions,
    ) -> Self {
        let placed = |(name, at): &(String, _)| match draft.sources.line(*at) {
            Some((path, line)) => format!("{name} (first at {}:{line})", path.display()),
            None => name.clone(),
        };
        let mut plain =
            Self::new(resolved.model, format, &resolved.diagnostics, draft.sources.clone(), options);
        for unknown in &mut plain.model.not_understood {
            unknown.massless = deck.as_ref().is_some_and(|deck| deck.rules().is_massless(&unknown.name));
        }
        if options.rules.is_some() && !plain.is_incomplete {
            plain.warnings.shown.extend(crate::twisted::warnings(&plain.model));
        }
        Self { origins: resolved.origins, inert: draft.inert.iter().map(placed).collect(), deck, ..plain }
    }

    /// A document for a model that was built by hand, if that is [valid](Model::validate).
    pub fn of(model: Model) -> Result<Self, Error> {
        model.validate().map_err(|fault| Error::Refused(format!("the model is not valid: {fault}")))?;
        Ok(Self::new(model, "model".into(), &Diagnostics::default(), Sources::default(), &Default::default()))
    }

    /// Whether included files or nodes are missing, which [`ReadOptions::goes_past_missing`] let pass. An element
    /// then has row 0 for each node that it lacks, so the model can be counted but not solved, written or drawn.
    pub fn is_incomplete(&self) -> bool {
        self.is_incomplete
    }

    pub(crate) fn refuse_if_incomplete(&self) -> Result<(), Error> {
        if self.is_incomplete {
            Err(Error::Input { faults: self.warnings.clone(), warnings: Messages::default() })
        } else {
            Ok(())
        }
    }

    /// The cards of the files that it was read from, if they are a keyword deck. They are read for this.
    pub fn deck(&self) -> Result<Option<Deck>, Error> {
        self.deck.clone().map(Deck::read).transpose()
    }

    /// A remark about the model, with the line that defines its element or node where that is known.
    pub fn locate(&self, remark: &Remark) -> Message {
        let element = remark.element.map(|element| self.origins.element(element));
        let position = element.or(remark.node.map(|node| self.origins.node(node))).unwrap_or_default();
        Diagnostic::new(Severity::Warning, position, &remark.text).locate(&self.sources)
    }
}
