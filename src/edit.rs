//! Moving the nodes and setting the parameters and fields of a deck, with every other byte kept.

use crate::document::judge;
use crate::keyword_files::{KeywordFiles, unchanged};
use crate::read::open_keyword_files;
use crate::tree::Tree;
use crate::{Error, Messages, Model, ReadOptions, mesh};
use ferule_engine::{Change, Diagnostic, Request, Resolved, Rewrite, Severity, Sites, Sources};
use ferule_model::{Element, SectionIndex, SectionKind, Vector};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How deep frames on nodes in frames on nodes may go.
const MOST_ROUNDS: usize = 16;
const RESTLESS: &str = "the nodes cannot be moved: the frames that stand on them never come to rest";

/// A keyword deck that is open for editing.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let (deck, out) = (folder.path().join("deck.k"), folder.path().join("moved"));
/// std::fs::write(&deck, "*NODE\n$ a remark\n7, 1.0, 0, 0\n")?;
/// let editor = ferule::Editor::open(&deck, &Default::default())?;
/// let raised: Vec<_> = editor.model().nodes.xyz.iter().map(|&[x, y, z]| [x, y, z + 0.5]).collect();
/// let edited = editor.write(&raised, ferule::Digits::Tidy, &out)?;
/// assert_eq!(std::fs::read_to_string(&edited.files[0])?, "*NODE\n$ a remark\n7, 1.0, 0, 0.5\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Editor {
    options: ReadOptions,
    files: KeywordFiles,
    state: State,
    /// Earlier copies of included files, which need not be written again.
    pub(crate) copies: BTreeMap<PathBuf, PathBuf>,
    /// What is worth knowing about the deck. Only its mesh must be sound.
    pub warnings: Messages,
}

/// How many digits of a new coordinate are written, where its field has room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Digits {
    /// All, so that it reads back exactly.
    Exact,
    /// Fifteen, which drops the noise of arithmetic.
    Tidy,
}

/// What an edit wrote.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Edited {
    /// Every file, the main one first.
    pub files: Vec<PathBuf>,
    /// How many of them differ from their originals.
    pub changed: usize,
    /// Values that were rounded to fit, and files that were not copied.
    pub warnings: Messages,
    /// Each included file that was copied as it is, with its copy.
    pub(crate) copies: Vec<(PathBuf, PathBuf)>,
}

/// One reading of the deck.
#[derive(Debug)]
struct State {
    request: Request,
    sources: Sources,
    sites: Sites,
    resolved: Resolved,
    /// Whether moving nodes may move frames, and with them other nodes.
    has_frames_on_nodes: bool,
}

impl State {
    fn read(request: Request, options: &ReadOptions) -> Result<Self, Error> {
        let (mut draft, sites) = request.draft_with_sites();
        mesh::bring_in(&mut draft, options)?;
        let resolved = request.resolve(&draft, options.goes_past_missing);
        unchanged(&draft.sources)?;
        judge(&resolved, Vec::new(), &draft.sources, options)?;
        Ok(Self {
            has_frames_on_nodes: draft.has_frames_on_nodes(),
            sources: draft.sources,
            sites,
            resolved,
            request,
        })
    }

    fn rewrite(&mut self, xyz: &[Vector], digits: Digits) -> Result<Rewrite, Error> {
        let Self { request, sources, sites, resolved, .. } = self;
        let (model, origins, overrides) = (&resolved.model, &resolved.origins, &request.reading.overrides);
        if resolved.diagnostics.count(Severity::Mesh) > 0 && *xyz != model.nodes.xyz {
            return Err(Error::input(&resolved.diagnostics, sources));
        }
        let rewrite = request.rewrite(
            sources,
            sites,
            &Change { model, origins, xyz, is_exact: digits == Digits::Exact, overrides },
        );
        if rewrite.diagnostics.has_faults() {
            return unchanged(sources).and(Err(Error::input(&rewrite.diagnostics, sources)));
        }
        let side_effect = request.sets_fields().then(|| request.side_effect(resolved, sources)).transpose();
        match side_effect.map_err(Error::io(request.files[0].path()))?.flatten() {
            None => Ok(rewrite),
            Some(effect) => unchanged(sources).and(Err(Error::Refused(format!(
                "nothing is written, since with the new values the deck would not read as asked: {effect}\n\
                 a value may call for other cards, hold a separator, or stand in a file that is included twice"
            )))),
        }
    }
}

impl Editor {
    /// Reads a deck. The parameters and fields of [`ReadOptions::set`] will be written with their new values; for
    /// that alone, included files and nodes may be missing.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        Self::of(open_keyword_files(path.as_ref(), options, "is edited in place")?, !options.set.is_empty())
    }

    pub(crate) fn of(files: KeywordFiles, goes_past_missing: bool) -> Result<Self, Error> {
        let request = files.request(&[])?;
        Self::with_request(files, request, goes_past_missing)
    }

    /// `request` has all that the options set.
    pub(crate) fn with_request(
        files: KeywordFiles,
        request: Request,
        goes_past_missing: bool,
    ) -> Result<Self, Error> {
        let options = ReadOptions { mesh_is_enough: true, goes_past_missing, ..files.options.clone() };
        let state = State::read(request, &options)?;
        let all = [Severity::Mesh, Severity::Analysis, Severity::Warning];
        let mut warnings = Messages::of(&state.resolved.diagnostics, &all, &state.sources);
        warnings.shown.extend(overridden(&files, &state).into_iter().map(Into::into));
        Ok(Self { warnings, options, files, state, copies: BTreeMap::new() })
    }

    /// The deck with what is set in its bytes, and the warnings about that.
    pub(crate) fn into_patched(self) -> Result<(KeywordFiles, Messages), Error> {
        let xyz = self.model().nodes.xyz.clone();
        self.into_moved(&xyz)
    }

    /// The same with each node at its row of `xyz`.
    pub(crate) fn into_moved(mut self, xyz: &[Vector]) -> Result<(KeywordFiles, Messages), Error> {
        self.refuse_other_count(xyz)?;
        let mut warnings = Messages::default();
        for _ in 0..MOST_ROUNDS {
            let rewrite = self.state.rewrite(xyz, Digits::Exact)?;
            let State { request, sources, has_frames_on_nodes, .. } = &self.state;
            let changed = rewrite.changed_files(sources).map_err(Error::io(request.files[0].path()))?;
            if warnings.count() == 0 {
                warnings = Messages::of(&rewrite.diagnostics, &[Severity::Warning], sources);
            }
            let may_move_again =
                *has_frames_on_nodes && !changed.is_empty() && *xyz != self.model().nodes.xyz;
            let files = self.files.with_files(sources, changed, false)?;
            if !may_move_again {
                return Ok((files, warnings));
            }
            self = Self::of(files, false)?;
        }
        Err(Error::Refused(RESTLESS.into()))
    }

    fn refuse_other_count(&self, xyz: &[Vector]) -> Result<(), Error> {
        match self.model().nodes.len() {
            count if count == xyz.len() => Ok(()),
            count => Err(Error::Usage(format!("{} positions are given for {count} nodes", xyz.len()))),
        }
    }

    pub(crate) fn fields_set(&self) -> usize {
        self.state.request.fields_set()
    }

    /// The model as the deck and the options give it.
    pub fn model(&self) -> &Model {
        &self.state.resolved.model
    }

    /// Writes the deck and the files that it includes into a folder, and nowhere else, with each
    /// node at its row of `xyz`. Nothing is written if any node cannot be moved.
    pub fn write(self, xyz: &[Vector], digits: Digits, folder: impl AsRef<Path>) -> Result<Edited, Error> {
        self.refuse_other_count(xyz)?;
        let Self { options, files, mut state, copies, .. } = self;
        let (mut replaced, mut warnings, first) =
            (Arc::unwrap_or_clone(files.replaced), Vec::new(), state.sources.clone());
        let moves = *xyz != state.resolved.model.nodes.xyz;
        for _ in 0..MOST_ROUNDS {
            let mut rewrite = state.rewrite(xyz, digits)?;
            refuse_anchored(&state, &mut rewrite);
            if rewrite.diagnostics.has_faults() {
                return Err(Error::input(&rewrite.diagnostics, &state.sources));
            }
            warnings.push(Messages::of(&rewrite.diagnostics, &[Severity::Warning], &state.sources));
            if !(moves
                && state.has_frames_on_nodes
                && state.sources.files().any(|source| rewrite.changes(source)))
            {
                let (sources, main) = (&state.sources, state.request.files[0].path());
                let tree =
                    Tree { sources, main, replaced: &replaced, rewrite: Some(&rewrite), copies: &copies };
                let (outputs, mut edited) =
                    tree.write(|path| state.sites.anchor_of(path).is_none(), folder.as_ref())?;
                edited.warnings.more = warnings.iter().map(|round| round.more).max().unwrap_or(0);
                for warning in warnings.into_iter().flat_map(|round| round.shown) {
                    let is_new = !edited.warnings.shown.contains(&warning);
                    edited.warnings.shown.extend(is_new.then_some(warning));
                }
                return unchanged(&first).and_then(|()| outputs.commit()).map(|()| edited);
            }
            let main = state.request.files[0].path().to_owned();
            replaced.extend(rewrite.changed_files(&state.sources).map_err(Error::io(&main))?);
            let mut request = state.request.with_files(&replaced).map_err(Error::io(main))?;
            request.reading.judges_cards = false;
            state = State::read(request, &options)?;
        }
        Err(Error::Refused(RESTLESS.into()))
    }
}

/// Says which sections get a new thickness that some of their elements do not follow.
fn overridden(files: &KeywordFiles, state: &State) -> Vec<String> {
    let model = &state.resolved.model;
    let has_own = |element: &Element<'_>| element.detail().is_some_and(|own| !own.thickness.is_empty());
    if !state.request.may_change(ferule_engine::Kind::Section)
        || !model.elements().any(|element| has_own(&element))
    {
        return Vec::new();
    }
    let plain = files.unset();
    let (before, mut counts) = (plain.resolve(&plain.draft(), true).model, BTreeMap::new());
    for (old, new) in before
        .elements()
        .zip(model.elements())
        .filter(|(old, new)| has_own(new) && old.detail() == new.detail())
    {
        let section = |model: &Model, element: Element<'_>| model.parts[element.part()?.row()].section;
        if let Some((old, new)) = section(&before, old).zip(section(model, new))
            && let (SectionKind::Plate(a), SectionKind::Plate(b)) =
                (&before.sections[old.row()].kind, &model.sections[new.row()].kind)
            && a.thickness != b.thickness
        {
            *counts.entry(new).or_insert(0) += 1;
        }
    }
    let say = |(section, count): (SectionIndex, usize)| {
        format!(
            "{count} elements of section {} have a thickness of their own, which overrides the new one",
            model.sections[section.row()].label
        )
    };
    counts.into_iter().map(say).collect()
}

/// A copy of the deck would still include such a file from where it is.
fn refuse_anchored(state: &State, rewrite: &mut Rewrite) {
    for source in state.sources.files() {
        let Some(position) = state.sites.anchor_of(source.path()) else { continue };
        let (severity, outcome) = match rewrite.changes(source) {
            true => (Severity::Mesh, "an edited copy would never be read; make the path relative"),
            false => (Severity::Warning, "it is not copied"),
        };
        let message = format!("{} is reached by an absolute path, so {outcome}", source.path().display());
        rewrite.diagnostics.push(Diagnostic::new(severity, position, message));
    }
}
