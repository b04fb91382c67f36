//! Where rule files are found.

use crate::Error;
use ferule_engine::{Catalogue, Message};
use std::env;
use std::path::PathBuf;

/// The formats that have a rule file: those in the folders and files that `FERULE_RULES` lists,
/// those in the user's configuration folder, then the shipped ones.
pub fn catalogue() -> Catalogue {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
    let mut places: Vec<PathBuf> = variable("FERULE_RULES").iter().flat_map(env::split_paths).collect();
    let home = || variable("HOME").map(|home| PathBuf::from(home).join(".config"));
    let configuration = variable("XDG_CONFIG_HOME").or(variable("APPDATA")).map(PathBuf::from).or_else(home);
    places.extend(configuration.map(|folder| folder.join("ferule").join("rules")));
    Catalogue::new(ferule_rules::SHIPPED, &places)
}

/// What a rule file gives, or the mistakes in it as an error.
pub(crate) fn loaded<T>(result: Result<T, Vec<Message>>) -> Result<T, Error> {
    result.map_err(|faults| Error::Input { faults: faults.into(), warnings: Default::default() })
}
