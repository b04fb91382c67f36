//! Keeps a current model for each open file.

use super::includers::includers;
use super::model::{Formats, Language, Model, Reader};
use super::server::caught;
use super::settings::Settings;
use super::text::{Document, Documents};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[derive(Default)]
pub(super) struct Checker {
    formats: Option<Formats>,
    /// Each with whether it must be read again though its files seem the same.
    models: Vec<(Arc<Model>, bool)>,
}

/// The editor's files at one moment.
pub(super) struct Round<'a> {
    pub settings: &'a Settings,
    pub documents: &'a Documents,
    /// Is set once that moment has passed.
    pub is_outdated: &'a Arc<AtomicBool>,
    pub catches_panics: bool,
}

impl Round<'_> {
    fn read(
        &self,
        reader: &mut Reader<'_>,
        main: &Path,
        is_outdated: &Arc<AtomicBool>,
    ) -> Option<Arc<Model>> {
        let read = caught(self.catches_panics, || reader.read(main, is_outdated));
        read.unwrap_or_else(|cause| Some(reader.broken(main, cause))).map(Arc::new)
    }

    /// That of the outermost deck that includes a file, or else its own. A first reading is never given up, since
    /// nothing can be answered without one.
    fn first_model(&self, reader: &mut Reader<'_>, document: &Document) -> Option<Arc<Model>> {
        let is_part =
            matches!(Language::of(&document.path, &document.bytes), Language::Deck | Language::Yaml);
        let with_document = |mains: &[std::path::PathBuf], reader: &mut Reader<'_>| {
            let mut models =
                mains.iter().filter(|_| is_part).filter_map(|main| self.read(reader, main, &Arc::default()));
            models.find(|model| model.files.contains_key(&document.real))
        };
        with_document(&self.settings.main, reader)
            .or_else(|| {
                with_document(&if is_part { includers(&document.path, reader) } else { Vec::new() }, reader)
            })
            .or_else(|| self.read(reader, &document.path, &Arc::default()))
    }
}

impl Checker {
    pub fn models(&self) -> Vec<Arc<Model>> {
        self.models.iter().map(|(model, _)| model.clone()).collect()
    }

    /// A file has been saved, which may be a rule file or an include that was missing.
    pub fn doubt_all(&mut self) {
        self.formats = None;
        self.models.iter_mut().for_each(|(_, is_doubted)| *is_doubted = true);
    }

    /// Forgets the models that have no open file which another does not serve better.
    fn prune(&mut self, documents: &Documents) {
        for row in (0..self.models.len()).rev() {
            let model = &self.models[row].0;
            let others =
                || self.models.iter().map(|(other, _)| other).filter(|other| !Arc::ptr_eq(other, model));
            let is_served = |real| {
                others()
                    .any(|other| documents.contains_key(&other.real_main) && other.files.contains_key(real))
            };
            let mut open = documents.keys().filter(|real| model.files.contains_key(*real));
            let is_idle = !documents.contains_key(&model.real_main) && open.all(is_served);
            if is_idle || others().any(|other| other.files.contains_key(&model.real_main)) {
                self.models.remove(row);
            }
        }
    }

    /// `None` if it was given up.
    pub fn refresh(&mut self, round: &Round<'_>) -> Option<()> {
        let Round { settings, documents, .. } = *round;
        self.prune(documents);
        let mut reader = Reader {
            settings,
            documents,
            formats: self.formats.get_or_insert_with(|| Formats::new(settings)),
        };
        for (model, is_doubted) in &mut self.models {
            if *is_doubted || !model.is_current(documents) {
                (*model, *is_doubted) = (round.read(&mut reader, &model.main, round.is_outdated)?, false);
            }
        }
        for document in documents.values() {
            let is_main = |model: &Model| model.real_main == document.real;
            let serves = |model: &Model| is_main(model) || model.files.contains_key(&document.real);
            if !self.models.iter().any(|(model, _)| serves(model)) {
                self.models.push((round.first_model(&mut reader, document)?, false));
            }
        }
        self.prune(documents);
        Some(())
    }
}
