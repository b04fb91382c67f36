//! Where rule files are found.

use crate::Error;
use ferule_engine::{Catalogue, FormatEntry, Message, RuleSet};
use std::collections::btree_map::{BTreeMap, Entry};
use std::env;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// The formats that have a rule file: those in the folders and files that `FERULE_RULES` lists,
/// those in the user's configuration folder, then the shipped ones.
pub fn catalogue() -> Catalogue {
    catalogue_after(Vec::new())
}

/// The same, after the formats in some further folders and files.
pub(crate) fn catalogue_after(mut places: Vec<PathBuf>) -> Catalogue {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
    places.extend(variable("FERULE_RULES").iter().flat_map(env::split_paths));
    let home = || variable("HOME").map(|home| PathBuf::from(home).join(".config"));
    let configuration = variable("XDG_CONFIG_HOME").or(variable("APPDATA")).map(PathBuf::from).or_else(home);
    places.extend(configuration.map(|folder| folder.join("ferule").join("rules")));
    Catalogue::new(ferule_rules::SHIPPED, &places)
}

/// A format's rules. A program that reads many decks loads a shipped format once.
pub(crate) fn load(catalogue: &Catalogue, format: &FormatEntry) -> Result<Arc<RuleSet>, Vec<Message>> {
    static SHIPPED: Mutex<BTreeMap<String, Arc<RuleSet>>> = Mutex::new(BTreeMap::new());
    // A user's file may change between two readings, and a shipped format may extend it.
    if catalogue.formats().any(|entry| entry.path().is_some()) {
        return catalogue.load(format).map(Arc::new);
    }
    Ok(match SHIPPED.lock().unwrap_or_else(PoisonError::into_inner).entry(format.name.clone()) {
        Entry::Occupied(known) => known.get().clone(),
        Entry::Vacant(place) => place.insert(catalogue.load(format)?.into()).clone(),
    })
}

/// What a rule file gives, or the mistakes in it as an error.
pub(crate) fn loaded<T>(result: Result<T, Vec<Message>>) -> Result<T, Error> {
    result.map_err(|faults| Error::Input { faults: faults.into(), warnings: Default::default() })
}
