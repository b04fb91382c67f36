//! What a keyword deck says: its records, to be listed, followed, checked, compared and set.

use crate::document::{files_read, judge};
use crate::keyword_files::{KeywordFiles, unchanged};
use crate::read::open_keyword_files;
use crate::tree::Tree;
use crate::{
    Card, CardDifference, Digits, Document, Edited, Editor, Error, Messages, ReadOptions, Written, mesh,
};
use ferule_engine::{Cards, Draft, Kind, Severity};
use std::borrow::Cow;
use std::path::{Path, PathBuf};

/// The records of a keyword deck. It may be a fragment, lack included files, or have faults.
///
/// A *selector* is a space with an id, a range or a name (`material:4`, `part:100-199`, `part:Hood`), or a
/// keyword, where `...` stands for any ending (`CONTACT_...`).
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let (path, out) = (folder.path().join("steel.k"), folder.path().join("softer"));
/// std::fs::write(&path, "*MAT_ELASTIC\n4, 7.85e-9, 210000.0, 0.3\n")?;
/// let mut deck = ferule::Deck::open(&path, &Default::default())?;
/// assert_eq!(deck.select(&["material:4"])?[0].get("pr").unwrap().number(), Some(0.3));
///
/// deck.set("material:4.e", "e / 3")?;
/// let saved = deck.save(&out)?;
/// assert_eq!(std::fs::read_to_string(&saved.files[0])?, "*MAT_ELASTIC\n4, 7.85e-9, 70000.0, 0.3\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Deck {
    pub(crate) files: KeywordFiles,
    pub(crate) cards: Cards,
}

impl Deck {
    /// Reads a deck, with what [`ReadOptions::set`] sets. Faults in it are no error here.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        Self::read(open_keyword_files(path.as_ref(), options, "has cards")?)
    }

    pub(crate) fn read(files: KeywordFiles) -> Result<Self, Error> {
        Self::read_as(files, true)
    }

    /// `judges_cards` asks for the faults of fields that the model does not use, too.
    pub(crate) fn read_as(files: KeywordFiles, judges_cards: bool) -> Result<Self, Error> {
        let mut request = files.request(&[])?;
        request.reading.judges_cards = judges_cards;
        let cards = request.cards();
        let draft = cards.draft();
        unchanged(&draft.sources)?;
        // A fault with no place is one of the request, such as a parameter that does not exist.
        if draft
            .diagnostics()
            .iter()
            .any(|found| found.severity == Severity::Mesh && found.position == Default::default())
        {
            return Err(Error::input(draft.diagnostics(), &draft.sources));
        }
        Ok(Self { files, cards })
    }

    /// The name of its format.
    pub fn format(&self) -> &str {
        self.files.rules().name()
    }

    /// Every file that was read, the main one first.
    pub fn files(&self) -> Vec<PathBuf> {
        files_read(&self.cards.draft().sources, &self.files.options)
    }

    /// Each file with the ids that it defines, followed by those that it includes.
    pub fn file_tree(&self) -> Vec<crate::DeckFile> {
        self.cards.file_tree()
    }

    /// What reading found wrong or worth knowing. [`check`](Self::check) also follows the references.
    pub fn warnings(&self) -> Messages {
        let draft = self.cards.draft();
        Messages::of(
            draft.diagnostics(),
            &[Severity::Mesh, Severity::Analysis, Severity::Warning],
            &draft.sources,
        )
    }

    /// How the lines that [`ReadOptions::trace`] names were read.
    pub fn trace(&self) -> &[String] {
        &self.cards.draft().trace
    }

    /// Every record in the deck's order, with each run of nodes or elements as one.
    pub fn cards(&self) -> impl ExactSizeIterator<Item = Card> {
        self.cards.all()
    }

    /// The records that any of some selectors picks, in the deck's order. Nodes and elements come one by one.
    pub fn select(&self, selectors: &[&str]) -> Result<Vec<Card>, Error> {
        let picked = self.cards.select(selectors).map_err(Error::Usage)?;
        unchanged(&self.cards.draft().sources).map(|()| picked)
    }

    /// The records that define what some records refer to.
    pub fn targets(&self, cards: &[Card]) -> Vec<Card> {
        self.cards.targets(cards)
    }

    /// For each of some records, those that refer to it. The elements of a part come as runs with a count.
    pub fn users(&self, cards: &[Card]) -> Vec<Vec<Card>> {
        self.cards.users(cards)
    }

    /// The records whose id nothing refers to, then the nodes that nothing uses.
    pub fn unused(&self) -> Vec<Card> {
        self.cards.unused()
    }

    /// Gives the model if the deck has no fault: no wrong field, no reference that leads nowhere, no id that is
    /// defined twice, and nothing that [`read`](crate::read) refuses.
    pub fn check(&self) -> Result<Document, Error> {
        let (options, draft) = (&self.files.options, self.draft()?);
        let (resolved, more) = self.cards.check(&draft);
        let all = [Severity::Mesh, Severity::Analysis, Severity::Warning];
        let warnings =
            Messages::with_more(&resolved.diagnostics, &more, &all, &draft.sources, options.shows_all);
        judge(&resolved, more, &draft.sources, &ReadOptions { mesh_is_enough: false, ..options.clone() })?;
        let mut document =
            Document::resolved(resolved, self.format().to_owned(), &draft, Some(self.files.clone()), options);
        document.warnings = warnings;
        document.refuse_unfit_elements()
    }

    /// What differs from another deck of the same format, record by record and field by field, whatever their
    /// order, spacing or split into files. Numbers that are not whole may differ by `tolerance`, relative to their size.
    ///
    /// Of plain nodes and elements only the number is compared, unless `with_mesh` says so: [`compare`](crate::compare)
    /// does that faster for decks that have a model.
    pub fn differences(&self, other: &Self, tolerance: f64, with_mesh: bool) -> Vec<CardDifference> {
        match with_mesh {
            true => self.cards.with_mesh().differences(&other.cards.with_mesh(), tolerance),
            false => self.cards.differences(&other.cards, tolerance),
        }
    }

    /// Whether another deck defines other ids, and says the same in every field that holds none.
    pub fn is_renumbered(&self, other: &Self, tolerance: f64) -> bool {
        self.cards.is_renumbered(&other.cards, tolerance)
    }

    /// Sets a parameter, or a field named as `SELECTOR.FIELD`, to a formula, which may use the old value. The deck
    /// is read again. On an error it stays as it was.
    pub fn set(&mut self, target: &str, formula: &str) -> Result<(), Error> {
        self.set_all(&[(target.to_owned(), formula.to_owned())])
    }

    /// As [`set`](Self::set) for several targets, each with its formula, which reads the deck only once for all.
    pub fn set_all(&mut self, settings: &[(String, String)]) -> Result<(), Error> {
        let mut files = self.files.clone();
        files.options.set.extend_from_slice(settings);
        Self::read(files).map(|deck| *self = deck)
    }

    /// Moves each node to its row of `xyz`, and gives the warnings of that. On an error the deck stays as it was.
    pub fn move_nodes(&mut self, xyz: &[[f64; 3]]) -> Result<Messages, Error> {
        let (files, warnings) = self.editor()?.into_moved(xyz)?;
        Self::read(files).map(|deck| *self = deck).map(|()| warnings)
    }

    /// The model as the deck now gives it, with the faults that its [`ReadOptions`] let pass.
    pub fn document(&self) -> Result<Document, Error> {
        let (options, draft) = (&self.files.options, self.draft()?);
        let resolved = self.cards.request().resolve(&draft, options.goes_past_missing);
        judge(&resolved, Vec::new(), &draft.sources, options)?;
        Ok(Document::resolved(resolved, self.format().to_owned(), &draft, Some(self.files.clone()), options))
    }

    /// With any mesh that it names.
    fn draft(&self) -> Result<Cow<'_, Draft>, Error> {
        let mut draft = Cow::Borrowed(self.cards.draft());
        if draft.records(Kind::Mesh).next().is_some() {
            mesh::bring_in(draft.to_mut(), &self.files.options)?;
        }
        Ok(draft)
    }

    /// Writes the deck and the files that it includes into a folder, with what was set and every other byte kept.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<Edited, Error> {
        let (sources, main) = (&self.cards.draft().sources, self.cards.request().files[0].path());
        // Only another reading tells where new values go, and which files are included by an absolute path.
        let is_plain = sources.files().all(|file| file.path() == main || file.path().is_relative());
        if is_plain
            && self.files.options.set.is_empty()
            && self.cards.draft().records(Kind::Mesh).next().is_none()
        {
            let (replaced, copies) = (&*self.files.replaced, &Default::default());
            let (outputs, edited) =
                Tree { sources, main, replaced, rewrite: None, copies }.write(|_| true, folder.as_ref())?;
            return unchanged(sources).and_then(|()| outputs.commit()).map(|()| edited);
        }
        let editor = self.editor()?;
        let xyz = editor.model().nodes.xyz.clone();
        editor.write(&xyz, Digits::Exact, folder)
    }

    /// Writes the deck as one file, with the files that it includes in their places. Those that have offsets or a
    /// placement stay files of their own, unless the deck was [flattened](Self::flatten).
    pub fn save_as(&self, path: impl AsRef<Path>) -> Result<Written, Error> {
        let inputs = [self.files(), self.files.originals.clone()].concat();
        let elsewhere =
            || Error::Refused("the deck includes a file that would not be found beside the copy".into());
        match self.files.options.set.is_empty() {
            true => crate::copy::write_cards(&self.cards, &inputs, path.as_ref()),
            false => crate::copy::write(&self.files, &inputs, path.as_ref()),
        }?
        .ok_or_else(elsewhere)
    }

    /// An editor, to move its nodes before it is written.
    pub fn editor(&self) -> Result<Editor, Error> {
        let mut request = self.cards.request().clone();
        request.reading.judges_cards = false;
        Editor::with_request(self.files.clone(), request, true)
    }
}
