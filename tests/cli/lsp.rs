//! The language server on half-typed and damaged text. `tests/editors/` has what it answers, with a real client.

use crate::support::{Folder, example, repository_file};
use ferule_formats::yaml::vocabulary::keys_under;
use serde_json::{Value, json};
use std::collections::BTreeMap;

const AT_A_PLACE: [&str; 6] = ["hover", "completion", "definition", "references", "prepareRename", "rename"];
const OF_A_FILE: [&str; 4] =
    ["semanticTokens/range", "semanticTokens/full", "documentSymbol", "foldingRange"];

/// The protocol's position of the end of a text.
fn end_of(text: &str) -> Value {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let last = text.rsplit('\n').next().unwrap();
    json!({"line": text.matches('\n').count(), "character": last.encode_utf16().count()})
}

/// Gives a file each of some texts in turn, and asks everything at an offset in each.
fn ask_everything(name: &str, whole: &str, texts: impl Iterator<Item = (String, usize)>) {
    let document = json!({"uri": format!("untitled:{name}"), "languageId": "", "version": 0, "text": whole});
    let options =
        json!({"rules": "examples/jib.pfr", "limits": {"range-size": 1000, "generated-records": 1000}});
    let mut messages = vec![
        json!({"id": 0, "method": "initialize", "params": {"initializationOptions": options}}),
        json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}),
    ];
    let own = json!({"uri": document["uri"]});
    for (round, (text, at)) in texts.enumerate() {
        let (position, change) = (end_of(&text[..text.floor_char_boundary(at)]), [json!({"text": text})]);
        messages.push(json!({"method": "textDocument/didChange", "params": {"textDocument": own, "contentChanges": change}}));
        let params = json!({
            "textDocument": own,
            "position": position,
            "range": {"start": position, "end": end_of(&text)},
            "context": {"includeDeclaration": true},
            "newName": if round % 2 == 0 { "77" } else { "Other" },
        });
        // The first ones meet the reading of the text before.
        for method in OF_A_FILE[..1].iter().chain(&AT_A_PLACE).chain(&OF_A_FILE).chain(&AT_A_PLACE[..2]) {
            messages.push(
                json!({"id": messages.len(), "method": format!("textDocument/{method}"), "params": params}),
            );
        }
    }
    let asked = Vec::from_iter(messages.iter().filter_map(|message| message.get("id").cloned()));
    let sent = ferule::lsp_session(messages);
    assert_eq!(Vec::from_iter(sent.iter().filter_map(|message| message.get("id").cloned())), asked, "{name}");
    const REQUEST_FAILED: i32 = -32803;
    assert!(
        sent.iter().filter_map(|one| one.get("error")).all(|error| error["code"] == REQUEST_FAILED),
        "{name}"
    );
    assert!(sent.iter().any(|message| message["result"]["contents"].is_object()), "no hover in {name}");
}

/// Each file's name and text, without its comments at the top.
fn samples() -> Vec<(&'static str, String)> {
    let decks = [
        "tests/decks/lsdyna/mutable-parameter.k",
        "tests/data/tripod.bdf",
        "tests/decks/abaqus/names-with-the-assembly-before-them.inp",
        "tests/decks/ansys/forces-that-add-up.inp",
        "tests/decks/pamcrash/area-from-a-parameter.pc",
    ];
    let own =
        ["bracket.jib", "cantilever.yaml", "portal-frame.yaml", "jib.pfr"].map(|name| (name, example(name)));
    let all = decks.into_iter().map(|name| (name, repository_file(name))).chain(own);
    let text = |bytes| {
        let text = String::from_utf8(bytes).unwrap();
        text.split_inclusive('\n')
            .skip_while(|line| line.starts_with(['$', '#']) || line.starts_with("**"))
            .collect()
    };
    all.map(|(name, bytes)| (name, text(bytes))).collect()
}

#[test]
fn every_request_is_answered_after_each_letter_that_is_typed() {
    for (name, text) in samples() {
        ask_everything(name, &text, text.char_indices().map(|(at, _)| (text[..at].to_owned(), at)));
    }
}

#[test]
fn every_request_is_answered_in_damaged_text() {
    let pieces = [
        "",
        "\n",
        "\r",
        "\r\n",
        "\t",
        " ",
        ",",
        "&",
        "<",
        "*",
        "\"",
        "{",
        "é",
        "😀",
        "\u{FEFF}",
        "\0",
        "-",
        "99999999999",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (name, whole) in samples() {
        let damaged = |_| {
            let (mut text, mut at) = (whole.clone(), 0);
            for _ in 0..random.usize(1..4) {
                at = text.floor_char_boundary(random.usize(..=text.len()));
                let end = text.floor_char_boundary(at + [0, 1, 3, 40][random.usize(..4)]);
                text.replace_range(at..end, pieces[random.usize(..pieces.len())]);
            }
            (text, (at + random.usize(..12)).saturating_sub(6))
        };
        ask_everything(name, &whole, (0..200).map(damaged));
    }
}

#[test]
fn requests_out_of_turn_or_of_no_known_form_get_the_errors_of_the_protocol() {
    let document = json!({"uri": "untitled:a.k", "text": "*NODE\n1\n"});
    let sent = ferule::lsp_session([
        json!({"id": 1, "method": "textDocument/hover"}),
        json!({"id": 2, "method": "initialize"}),
        json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}),
        json!({"method": "textDocument/didChange", "params": {"textDocument": document, "contentChanges": 3}}),
        json!({"id": 3, "method": "textDocument/hover", "params": {"textDocument": document}}),
        json!({"id": 4, "method": "textDocument/formatting"}),
        json!({"id": 5, "method": "shutdown"}),
        json!({"id": 6, "method": "textDocument/hover"}),
    ]);
    let codes = sent
        .iter()
        .filter(|one| one.get("id").is_some())
        .map(|one| one["error"]["code"].as_i64().unwrap_or(0));
    assert_eq!(Vec::from_iter(codes), [-32002, 0, -32602, -32601, 0, -32600]);
}

#[test]
fn the_faults_of_an_edit_are_forecast_on_the_lines_where_the_check_then_finds_them() {
    let folder = Folder::with(
        "car.k",
        "*KEYWORD\n*INCLUDE\nsteel.k\n*PART\nHood\n1,1,4\n*SECTION_SHELL\n1\n1.\n*MAT_ELASTIC\n8,1.,1.\n",
    );
    let sound = "*MAT_ELASTIC\n4,1.,1.\n";
    folder.write("steel.k", sound);
    let edits: [(&str, &[(&str, u64)]); 7] = [
        ("*MAT_ELASTIC\n4,1.,1.x\n", &[("steel.k", 1)]),
        ("$ Steel\n*MAT_ELASTIC\n4,1.,1.x\n", &[("steel.k", 2)]),
        (sound, &[]),
        ("*MAT_ELASTIC\n5,1.,1.\n", &[("car.k", 5)]),
        (sound, &[]),
        ("*MAT_ELASTIC\n4,1.,1.\n*PART\nDoor\n2,1,9\n*PART\nRoof\n3,1,8\n", &[("steel.k", 4)]),
        (sound, &[]),
    ];
    let document = json!({"uri": format!("file://{}", folder.path("steel.k").display()), "text": sound});
    let mut messages = vec![
        json!({"id": 0, "method": "initialize"}),
        json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}),
    ];
    for (text, _) in edits {
        let params =
            json!({"textDocument": document, "contentChanges": [{"text": text}], "position": end_of("")});
        messages.push(json!({"method": "textDocument/didChange", "params": params}));
        // The first is answered before the check, and the second after it.
        messages.extend(
            ["hover", "foldingRange"]
                .map(|name| json!({"id": 1, "method": format!("textDocument/{name}"), "params": params})),
        );
    }
    let (mut faults, mut seen) = (BTreeMap::new(), Vec::new());
    for message in &ferule::lsp_session(messages) {
        if let Some(all) = message["params"]["diagnostics"].as_array() {
            let errors = all.iter().filter(|one| one["severity"] == 1);
            let name = message["params"]["uri"].as_str().unwrap().rsplit('/').next().unwrap().to_owned();
            faults.insert(
                name,
                Vec::from_iter(errors.map(|one| one["range"]["start"]["line"].as_u64().unwrap())),
            );
        } else if message["id"] == 1 {
            seen.push(Vec::from_iter(
                faults.iter().flat_map(|(name, lines)| lines.iter().map(|&line| (name.clone(), line))),
            ));
        }
    }
    let expected = edits.iter().flat_map(|(_, faults)| [faults; 2]);
    let expected =
        expected.map(|faults| Vec::from_iter(faults.iter().map(|&(name, line)| (name.to_owned(), line))));
    assert_eq!(seen, Vec::from_iter(expected));
}

#[test]
fn each_key_that_is_proposed_in_yaml_is_one_that_the_reader_takes() {
    let keys = |holder| Vec::from_iter(keys_under(holder).into_iter().map(|word| word.name));
    let records =
        keys(Some("STRUCTURE")).into_iter().map(|name| (name, format!("STRUCTURE: [{name}: {{KEY: 1}}]")));
    let lists = ["beam_sections", "nodes", "elements", "constraints", "node_loads"]
        .map(|name| (name, format!("{name}: [{{KEY: 1}}]\nelement_loads: []")));
    let folder = Folder::new();
    let faults = |text: &str, key: &str| {
        folder.write("a.yaml", text.replace("KEY", key));
        let mut options = ferule::ReadOptions::default();
        options.format =
            Some(if text.starts_with("STRUCTURE") { "structure-yaml" } else { "openbeam" }.into());
        ferule::read(folder.path("a.yaml"), &options).err().map(|error| error.to_string()).unwrap_or_default()
    };
    for (holder, text) in records.chain(lists) {
        assert!(faults(&text, "nonsense").contains("no key \"nonsense\""), "{holder}");
        for key in keys(Some(holder)) {
            assert!(!faults(&text, key).contains(&format!("no key \"{key}\"")), "{key} of {holder}");
        }
    }
}
