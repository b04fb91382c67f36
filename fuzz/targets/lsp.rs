//! A file's extension on the first line, then its text. It is cut at one place, and asked everything there.
#![no_main]

use serde_json::{Map, Value, json};

/// The first three meet the reading of the text before the cut.
const METHODS: [&str; 12] = [
    "hover",
    "completion",
    "semanticTokens/range",
    "definition",
    "references",
    "prepareRename",
    "rename",
    "semanticTokens/full",
    "documentSymbol",
    "foldingRange",
    "hover",
    "completion",
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let whole = String::from_utf8_lossy(input);
    let Some((extension, text)) = whole.split_once('\n') else { return };
    // A rule file may name another file to extend, and a model a mesh.
    let names_file = ["extends", "mesh"].iter().any(|word| text.to_lowercase().contains(word));
    if !extension.bytes().all(|byte| byte.is_ascii_alphabetic()) || names_file {
        return;
    }
    let mut limits = ferule_fuzz::limits();
    let limits: Map<String, Value> = limits.each().map(|(name, bound)| (name.into(), json!(bound))).collect();
    let choice = input.iter().fold(0usize, |sum, &byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
    let (line, column) = (choice % (text.lines().count() + 1), (choice >> 16) % 48);
    let (start, end) =
        (json!({"line": line, "character": column}), json!({"line": line, "character": column + 2}));
    let document = json!({"uri": format!("untitled:a.{extension}"), "text": text});
    let params = json!({
        "textDocument": document,
        "contentChanges": [{"range": {"start": start, "end": end}, "text": " "}],
        "position": start,
        "range": {"start": start, "end": {"line": line + 9, "character": 0}},
        "newName": if choice >> 30 & 1 == 0 { "77" } else { "Other" },
    });
    let opening = [
        json!({"id": 0, "method": "initialize", "params": {"initializationOptions": {"limits": limits}}}),
        json!({"method": "textDocument/didOpen", "params": params}),
        json!({"method": "textDocument/didChange", "params": params}),
    ];
    let requests =
        METHODS.map(|name| json!({"id": 1, "method": format!("textDocument/{name}"), "params": params}));
    let sent = ferule::lsp_session(opening.into_iter().chain(requests));
    assert_eq!(sent.iter().filter(|message| message.get("id").is_some()).count(), 1 + METHODS.len());
});
