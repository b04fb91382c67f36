//! Writes a deck for each point of a sweep, for another solver.

use super::subject::Subject;
use crate::keyword_files::KeywordFiles;
use crate::read::open_keyword_files;
use crate::{Digits, Editor, Error, ReadOptions, WriteOptions};
use ferule_engine::Quantity;
use ferule_formats::yaml::Setting;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// Where and how a sweep writes decks instead of solving.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeckOptions {
    /// Each point gets a folder in this one, named by its number.
    pub folder: PathBuf,
    /// The format to convert each model to. Without one, a deck is copied with every other byte kept.
    pub format: Option<String>,
    /// Whether to go on when that format cannot express all of a model.
    pub allow_loss: bool,
}

enum Way {
    /// With the first copy of each included file, to which later points link.
    Edit(Box<KeywordFiles>, Mutex<BTreeMap<PathBuf, PathBuf>>),
    /// With the name of each file.
    Convert(PathBuf, WriteOptions),
}

pub(super) struct DeckWriter {
    folder: PathBuf,
    digits: usize,
    way: Way,
}

/// The deck with some of its parameters or fields at other values.
fn editor<'s>(files: &KeywordFiles, settings: &[(&'s str, &Setting)]) -> Result<Editor, Error> {
    let number = |&(name, setting): &(&'s str, &Setting)| match setting {
        Setting::Known(Quantity::Number(number, _)) => Ok((name, *number)),
        _ => Err(Error::Usage(format!("{name} of a deck can be varied only over numbers"))),
    };
    let mut files = files.clone();
    files.options.set = files.settings_with(&settings.iter().map(number).collect::<Result<Vec<_>, _>>()?);
    Editor::of(files, true)
}

impl DeckWriter {
    pub fn new(
        path: &Path,
        reading: &ReadOptions,
        options: &DeckOptions,
        points: u64,
    ) -> Result<Self, Error> {
        let way = match &options.format {
            None => {
                let needed = "is copied for each point, unless a format to write is named";
                Way::Edit(open_keyword_files(path, reading, needed)?.into(), Mutex::default())
            }
            Some(format) => {
                let catalogue = crate::catalogue();
                let extension = catalogue.find(format).and_then(|entry| entry.extensions.first());
                let extension = extension
                    .ok_or_else(|| Error::Usage(format!("there is no format of decks \"{format}\"")))?;
                let name = Path::new(path.file_stem().unwrap_or_default()).with_added_extension(extension);
                let (format, allow_loss) = (Some(format.clone()), options.allow_loss);
                Way::Convert(name, WriteOptions { format, allow_loss, ..WriteOptions::default() })
            }
        };
        Ok(Self { folder: options.folder.clone(), digits: points.to_string().len(), way })
    }

    /// Fails on what would make every point fail.
    pub fn check(&self, subject: &Subject, [first, last]: [&[(&str, &Setting)]; 2]) -> Result<(), Error> {
        let twice = (0..first.len()).find(|&place| first[..place].iter().any(|own| own.0 == first[place].0));
        match (&self.way, twice) {
            (_, Some(place)) => Err(Error::Usage(format!("{} is varied twice", first[place].0))),
            (Way::Edit(files, _), _) => {
                editor(files, first).or_else(|fault| editor(files, last).map_err(|_| fault)).map(drop)
            }
            (Way::Convert(..), _) => subject.check(first, last).map(drop),
        }
    }

    /// Whether a point needs its model.
    pub fn converts(&self) -> bool {
        matches!(self.way, Way::Convert(..))
    }

    /// Gives the path of the main file within the folder of all, and the warnings.
    pub fn write(
        &self,
        subject: &Subject,
        point: u64,
        settings: &[(&str, &Setting)],
    ) -> Result<(PathBuf, Vec<String>), Error> {
        let folder = self.folder.join(format!("{:01$}", point + 1, self.digits));
        let (mut files, warnings) = match &self.way {
            Way::Edit(files, copies) => {
                let copies = || copies.lock().unwrap_or_else(PoisonError::into_inner);
                let mut editor = editor(files, settings)?;
                editor.copies = copies().clone();
                let (xyz, mut warnings) = (editor.model().nodes.xyz.clone(), editor.warnings.shown.clone());
                let edited = editor.write(&xyz, Digits::Exact, folder)?;
                copies().extend(edited.copies);
                // What the deck itself is warned of would fill every row.
                warnings.retain(|warning| warning.location.is_none());
                warnings.extend(edited.warnings.shown);
                (edited.files, warnings.into_iter().map(|warning| warning.cause).collect())
            }
            Way::Convert(name, options) => {
                let written = crate::write(
                    &subject.meshed(subject.variant(settings).model?),
                    folder.join(name),
                    options,
                )?;
                (written.files, written.losses.iter().map(|loss| format!("not written: {loss}")).collect())
            }
        };
        let main = files.swap_remove(0);
        Ok((main.strip_prefix(&self.folder).unwrap_or(&main).to_owned(), warnings))
    }
}
