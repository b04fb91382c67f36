//! Finds the decks that may include a file, by the name that they would have to mention.

use super::model::Reader;
use super::places::real_path;
use crate::format::unpacked_extension;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// How many folders above a file's own are searched, unless the editor has one open that is further up.
const ABOVE: usize = 3;
/// Bounds on a search in a large tree.
const MOST_ENTRIES: usize = 20_000;
const MOST_BYTES: u64 = 4 << 30;
const MOST_INCLUDERS: usize = 16;

/// The files that may be decks: beside a file, above it, and anywhere in the open folder that holds it. The nearest first.
fn candidates(file: &Path, reader: &Reader<'_>) -> Vec<PathBuf> {
    let root = reader.settings.roots.iter().find(|root| file.starts_with(root));
    let is_near =
        |(rank, folder): &(usize, &Path)| *rank <= ABOVE || root.is_some_and(|root| folder.starts_with(root));
    let folders = file.ancestors().skip(1).enumerate().take_while(is_near);
    let mut folders = Vec::from_iter(folders.map(|(_, folder)| folder.to_owned()));
    let own = unpacked_extension(file);
    let is_yaml = |extension: &str| matches!(extension, "yaml" | "yml");
    let may_be_deck = |extension: String| match is_yaml(&own) {
        true => is_yaml(&extension),
        false => extension == own || reader.formats.catalogue.with_extension(&extension).is_some(),
    };
    let (mut found, mut next, mut entries, mut bytes) = (Vec::new(), 0, 0, 0);
    while let Some(folder) = folders.get(next).cloned() {
        let listed = folder.read_dir().into_iter().flatten().flatten().take(MOST_ENTRIES - entries);
        let mut listed = Vec::from_iter(listed);
        listed.sort_by_key(|entry| entry.file_name());
        (next, entries) = (next + 1, entries + listed.len());
        for entry in listed.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                let is_new = root.is_some_and(|root| path.starts_with(root)) && !file.starts_with(&path);
                folders.extend(is_new.then_some(path));
            } else if may_be_deck(unpacked_extension(&path)) {
                let size = path.metadata().ok().filter(|own| own.is_file()).map(|own| own.len());
                let size = size.filter(|size| bytes + size <= MOST_BYTES);
                bytes += size.unwrap_or(0);
                found.extend(size.map(|_| path));
            }
        }
    }
    found
}

struct Search<'a> {
    reader: &'a Reader<'a>,
    candidates: &'a [PathBuf],
    seen: HashSet<PathBuf>,
    found: Vec<PathBuf>,
}

impl Search<'_> {
    /// Adds each file that mentions one, after those that mention it in turn.
    fn climb(&mut self, file: &Path) {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        // A name with other letters than ASCII's may be spelt in any encoding.
        let pieces = name.strip_suffix(".gz").unwrap_or(&name).split(|c: char| !c.is_ascii());
        let pattern = Vec::from_iter(pieces.map(regex::escape)).join(r"[\x80-\xff]+");
        let Ok(pattern) = regex::bytes::Regex::new(&format!("(?i-u){pattern}")) else { return };
        for candidate in self.candidates {
            let mentions = |text: &[u8]| {
                let is_apart = |byte: Option<&u8>| {
                    byte.is_none_or(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_')
                };
                pattern
                    .find_iter(text)
                    .any(|at| is_apart(text[..at.start()].last()) && is_apart(text.get(at.end())))
            };
            if self.seen.len() <= MOST_INCLUDERS
                && !self.seen.contains(&real_path(candidate))
                && self
                    .reader
                    .sources()
                    .open(candidate, &Default::default())
                    .is_ok_and(|own| mentions(own.bytes()))
            {
                self.seen.insert(real_path(candidate));
                self.climb(candidate);
                self.found.push(candidate.clone());
            }
        }
    }
}

/// The outermost first. Only reading one tells whether it does include the file.
pub(super) fn includers(file: &Path, reader: &Reader<'_>) -> Vec<PathBuf> {
    if !file.is_file() {
        return Vec::new();
    }
    let candidates = candidates(file, reader);
    let mut search =
        Search { reader, candidates: &candidates, seen: [real_path(file)].into(), found: Vec::new() };
    search.climb(file);
    search.found
}
