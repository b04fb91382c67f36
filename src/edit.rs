//! Moving the nodes and setting the parameters of a deck, with every other byte kept.

use crate::read::Deck;
use crate::{Error, Messages, Model, Outputs, ReadOptions, mesh};
use ferule_engine::{
    Change, Diagnostic, Draft, Override, Resolved, Rewrite, Severity, Sites, Source, Sources,
};
use ferule_model::Vector;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

/// How deep frames on nodes in frames on nodes may go.
const MOST_ROUNDS: usize = 16;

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
    deck: Deck,
    overrides: Vec<Override>,
    state: State,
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
}

/// One reading of the deck.
#[derive(Debug)]
struct State {
    sources: Sources,
    sites: Sites,
    resolved: Resolved,
    /// Whether moving nodes may move frames, and with them other nodes.
    has_frames_on_nodes: bool,
}

impl State {
    /// Reads the deck with some files replaced.
    fn read(
        deck: &Deck,
        overrides: &[Override],
        replaced: &BTreeMap<PathBuf, Vec<u8>>,
    ) -> Result<Self, Error> {
        let (limits, mut sources, mut files) =
            (deck.options.limits, deck.sources.clone(), deck.files.clone());
        if !replaced.is_empty() {
            sources = Sources::default();
            for (path, bytes) in replaced {
                sources.add(path, bytes.clone(), &limits).map_err(Error::io(path))?;
            }
            for file in &mut files {
                *file = sources.open(file.path(), &limits).map_err(Error::io(file.path()))?;
            }
        }
        let (mut draft, sites) =
            deck.rules.read_for_editing(Draft::new(sources, limits), &files, &deck.reading(overrides));
        mesh::bring_in(&mut draft, &deck.options)?;
        let resolved = draft.resolve(overrides);
        if resolved.diagnostics.count(Severity::Mesh) > 0 {
            return Err(Error::input(&resolved.diagnostics, &draft.sources));
        }
        Ok(Self { has_frames_on_nodes: draft.has_frames_on_nodes(), sources: draft.sources, sites, resolved })
    }
}

impl Editor {
    /// Reads a deck. The parameters of [`ReadOptions::set`] will be written with their new values.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let (deck, overrides) = Deck::open(path.as_ref(), options)?;
        let state = State::read(&deck, &overrides, &BTreeMap::new())?;
        let warnings = Messages::of(
            &state.resolved.diagnostics,
            &[Severity::Analysis, Severity::Warning],
            &state.sources,
        );
        Ok(Self { deck, overrides, state, warnings })
    }

    /// The model as the deck and the options give it.
    pub fn model(&self) -> &Model {
        &self.state.resolved.model
    }

    /// Writes the deck and the files that it includes into a folder, and nowhere else, with each
    /// node at its row of `xyz`. Nothing is written if any node cannot be moved.
    pub fn write(self, xyz: &[Vector], digits: Digits, folder: impl AsRef<Path>) -> Result<Edited, Error> {
        if xyz.len() != self.model().nodes.len() {
            return Err(Error::Usage(format!(
                "{} positions are given for {} nodes",
                xyz.len(),
                self.model().nodes.len()
            )));
        }
        let Self { deck, overrides, mut state, .. } = self;
        let mut replaced = BTreeMap::new();
        for _ in 0..MOST_ROUNDS {
            let State { sources, sites, resolved, .. } = &mut state;
            let (model, origins, is_exact) = (&resolved.model, &resolved.origins, digits == Digits::Exact);
            let mut rewrite = deck.rules.rewrite(
                sources,
                sites,
                &Change { model, origins, xyz, is_exact, overrides: &overrides },
            );
            refuse_anchored(&state, &mut rewrite);
            if rewrite.diagnostics.has_faults() {
                return Err(Error::input(&rewrite.diagnostics, &state.sources));
            }
            let changed: Vec<_> = state.sources.files().filter(|source| rewrite.changes(source)).collect();
            if changed.is_empty() || !state.has_frames_on_nodes {
                return write_tree(&deck, &state, &rewrite, &replaced, folder.as_ref());
            }
            for source in changed {
                let mut bytes = Vec::new();
                rewrite.write(source, &mut bytes).map_err(Error::io(source.path()))?;
                replaced.insert(source.path().to_owned(), bytes);
            }
            state = State::read(&deck, &overrides, &replaced)?;
        }
        Err(Error::Refused(
            "the nodes cannot be moved: the frames that stand on them never come to rest".into(),
        ))
    }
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

fn write_tree(
    deck: &Deck,
    state: &State,
    rewrite: &Rewrite,
    replaced: &BTreeMap<PathBuf, Vec<u8>>,
    folder: &Path,
) -> Result<Edited, Error> {
    let mut sources: Vec<&Source> = state.sources.files().map(|source| &**source).collect();
    let inputs: Vec<PathBuf> = sources.iter().map(|source| source.path().to_owned()).collect();
    sources.retain(|source| state.sites.anchor_of(source.path()).is_none());
    sources.sort_by_key(|source| source.path() != deck.files[0].path());
    let files = places(&sources, folder)?;
    let (mut outputs, mut changed) = (Outputs::new(&inputs), 0);
    for (source, place) in sources.into_iter().zip(&files) {
        let (is_patched, earlier) = (rewrite.changes(source), replaced.get(source.path()));
        changed += usize::from(is_patched || earlier.is_some());
        outputs.write(place, |out| match earlier {
            Some(bytes) if !is_patched => out.write_all(bytes),
            None if !is_patched && source.path().is_file() => {
                io::copy(&mut fs::File::open(source.path())?, out).map(drop)
            }
            _ => rewrite.write(source, out),
        })?;
    }
    outputs.commit()?;
    Ok(Edited {
        files,
        changed,
        warnings: Messages::of(&rewrite.diagnostics, &[Severity::Warning], &state.sources),
    })
}

/// Where each file goes. `folder` stands for the deepest folder that the include paths never leave.
fn places(sources: &[&Source], folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let absolute = |path: &Path| std::path::absolute(path).map_err(Error::io(path));
    let main = absolute(sources[0].path())?;
    let start = main.parent().map_or(0, |parent| parent.components().count());
    let (mut root, mut paths) = (without_dots(main.parent().unwrap_or(&main)), Vec::new());
    for source in sources {
        let path = absolute(source.path())?;
        let on_the_way = path
            .ancestors()
            .skip(1)
            .enumerate()
            .filter(|(k, at)| *k == 0 || at.components().count() >= start);
        for (_, passed) in on_the_way {
            while !without_dots(passed).starts_with(&root) && root.pop() {}
        }
        paths.push(without_dots(&path));
    }
    let mut places: Vec<PathBuf> = Vec::new();
    for path in &paths {
        let inside = path
            .strip_prefix(&root)
            .unwrap_or(path)
            .components()
            .filter(|part| matches!(part, Component::Normal(_)));
        let place = folder.join(inside.collect::<PathBuf>());
        let existing =
            place.ancestors().take_while(|at| *at != folder).find(|at| at.symlink_metadata().is_ok());
        let leaves = |at: &Path| {
            at.canonicalize()
                .ok()
                .zip(folder.canonicalize().ok())
                .is_none_or(|(at, folder)| !at.starts_with(folder))
        };
        if let Some(link) = existing.filter(|at| leaves(at)) {
            return Err(Error::Refused(format!(
                "{} leads out of {}, where nothing is written",
                link.display(),
                folder.display()
            )));
        }
        places.push(place);
    }
    paths.sort();
    match paths.array_windows().find(|[a, b]| a == b) {
        Some([path, _]) => Err(Error::Refused(format!(
            "through a link, two files would both be copied as {}",
            path.display()
        ))),
        None => Ok(places),
    }
}

fn without_dots(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut plain, part| {
        if part == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(part);
        }
        plain
    })
}
