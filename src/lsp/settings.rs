//! What the editor says of itself and of the user's wishes, and what the server says that it can do.

use super::places::path_of;
use super::text::Unit;
use crate::Limits;
use serde_json::{Value, json};
use std::path::PathBuf;

/// The types of semantic tokens. Two that every theme tells apart stand for fields in turn.
pub(super) const TOKEN_TYPES: [&str; 4] = ["keyword", "comment", "number", "string"];

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// Rule files and folders of them, which come before all others.
    pub rules: Vec<PathBuf>,
    /// The format of every deck.
    pub format: Option<String>,
    /// The decks that are asked first whether they include a file.
    pub main: Vec<PathBuf>,
    /// The folders that the editor has open.
    pub roots: Vec<PathBuf>,
    pub limits: Limits,
    pub unit: Unit,
    pub takes_snippets: bool,
    pub takes_nested_symbols: bool,
}

impl Settings {
    /// Adds what the parameters of `initialize` say. Paths count from the first folder that is open.
    pub(super) fn initialize(&mut self, given: &Value) {
        let folders = given["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        self.roots = folders.chain([&given["rootUri"]]).filter_map(Value::as_str).map(path_of).collect();
        let (options, root) =
            (&given["initializationOptions"], self.roots.first().cloned().unwrap_or_default());
        let paths = |value: &Value| {
            let all = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter();
            Vec::from_iter(
                all.filter_map(Value::as_str).filter(|path| !path.is_empty()).map(|path| root.join(path)),
            )
        };
        self.rules.splice(..0, paths(&options["rules"]));
        self.main = paths(&options["main"]);
        for (name, bound) in self.limits.each() {
            *bound = options["limits"][name].as_f64().map_or(*bound, |given| given as u64);
        }
        let format = options["format"].as_str().filter(|name| !name.is_empty());
        self.format = format.map(str::to_owned).or(self.format.take());

        let (can, document) = (&given["capabilities"], &given["capabilities"]["textDocument"]);
        let mut offered = can["general"]["positionEncodings"].as_array().into_iter().flatten();
        self.unit = offered.find_map(|name| Unit::named(name.as_str()?)).unwrap_or_default();
        self.takes_snippets = document["completion"]["completionItem"]["snippetSupport"] == true;
        self.takes_nested_symbols = document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true;
    }

    /// The result of `initialize`.
    pub(super) fn offer(&self) -> Value {
        json!({
            "serverInfo": {"name": "ferule", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": self.unit.name(),
                "textDocumentSync": {"openClose": true, "change": 2, "save": true},
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": {"prepareProvider": true},
                "completionProvider": {"triggerCharacters": ["*", "/", ":", "@", "&", "<", "="]},
                "documentSymbolProvider": true,
                "foldingRangeProvider": true,
                "semanticTokensProvider": {
                    "legend": {"tokenTypes": TOKEN_TYPES, "tokenModifiers": []},
                    "full": true,
                    "range": true,
                },
            },
        })
    }
}
