//! JSON and YAML that ferule writes, and that every later release must open.

use crate::support::Folder;
use serde_json::json;

const EVERY_RECORD: &str = include_str!("../data/every-record.yaml");
/// Written by the first release. Never write it again: add another file beside it.
const VERSION_1: &str = include_str!("../data/version-1.json");

#[test]
fn a_json_model_of_version_1_opens_as_the_model_that_it_was_made_from() {
    let folder = Folder::with("stored.json", VERSION_1);
    folder.write("source.yaml", EVERY_RECORD);
    let report = folder.run("diff source.yaml stored.json --tolerance 1e-14 --json").json();
    assert_eq!(report, json!({"same": true, "differences": [], "notes": []}));
}

#[test]
fn every_record_survives_json_and_both_styles_of_yaml() {
    let folder = Folder::with("source.yaml", EVERY_RECORD);
    for target in ["copy.json", "block.yaml", "flow.yaml --style flow"] {
        folder.run(&format!("convert source.yaml {target}")).succeeds();
        let copy = target.split(' ').next().unwrap();
        assert_eq!(
            folder.run(&format!("diff source.yaml {copy} --tolerance 1e-14")).succeeds().stdout,
            "the models are the same\n"
        );
        assert_eq!(
            folder.run(&format!("info {copy} --json")).json()["title"],
            "Every record: \"quoted\", \u{e9}"
        );
    }
    assert!(
        folder.read("flow.yaml").contains("{PIPE: {geoID: 1, D_o: 0.1, T: 0.01, shearY: 0.9, shearZ: 1.0}}")
    );
    assert!(folder.read("block.yaml").contains("  - PIPE:\n      geoID: 1\n      D_o: 0.1\n"));
}

#[test]
fn json_starts_with_the_mesh_as_columns_of_rows() {
    let folder = Folder::with(
        "m.yaml",
        "STRUCTURE:
- NODE: {id: 20, xyz: [0.1 + 0.2, 0, 0]}
- NODE: {id: 10, xyz: [1, 0, 0]}
- ELEMENT: {elemID: 7, shape: line2, nodes: [10, 20]}",
    );
    folder.run("convert m.yaml m.json").succeeds();
    let model: serde_json::Value = serde_json::from_str(&folder.read("m.json")).unwrap();
    assert_eq!(model["version"], 1);
    assert_eq!(
        model["nodes"],
        json!({"id": [20, 10], "xyz": [[0.30000000000000004, 0.0, 0.0], [1.0, 0.0, 0.0]]})
    );
    assert_eq!(
        ["shape", "id", "nodes"].map(|key| model["blocks"][0][key].clone()),
        [json!("line2"), json!([7]), json!([[1, 0]])]
    );
}

#[test]
fn a_faulty_json_model_is_an_error_at_its_line() {
    let model = |block: &str| {
        format!(
            "{{\"version\": 1,\n\"nodes\": {{\"id\": [1, 2], \"xyz\": [[0, 0, 0], [1, 0, 0]]}},\n\"blocks\": [{block}]}}"
        )
    };
    for (text, cause, line) in [
        (model(r#"{"shape": "line2", "id": [7], "nodes": [[0, 2]]}"#), "no row 2 among the 2 nodes", 3),
        (model(r#"{"shape": "line2", "id": [7, 8], "nodes": [[0, 1]]}"#), "2 values where 4", 3),
        (model(r#"{"shape": "tri3", "id": [7], "nodes": [[0, 1]]}"#), "a tri3 has 3 nodes, not 2", 3),
        (
            model(r#"{"shape": "line2", "id": [7], "nodes": [[0, 1]], "parts": []}"#),
            "unknown field `parts`",
            3,
        ),
        (model("").replace("[1, 2]", "[1, 1]"), "node 1 is defined twice", 2),
        (model("").replace(": 1,", ": 2,"), "version 2", 1),
        (model("")[..30].to_owned(), "EOF", 2),
    ] {
        Folder::with("m.json", text).run("check m.json").fails_with(&[cause, &format!("m.json:{line}:")]);
    }
}

#[test]
fn yaml_stops_at_a_loss_unless_it_is_allowed_and_maps_the_ids_that_change() {
    let folder = Folder::with(
        "m.json",
        r#"{"version": 1, "nodes": {"id": [1, 2], "xyz": [[0, 0, 0], [1, 0, 0]]},
        "blocks": [{"shape": "line2", "id": [7], "nodes": [[0, 1]]}, {"shape": "vertex", "id": [7], "nodes": [[0]]}],
        "not_understood": [{"name": "contact", "count": 2, "file": "m.k", "line": 9}]}"#,
    );
    folder.run("convert m.json m.yaml").fails_with(&["contact (2 times, first at m.k:9)", "--allow-loss"]);
    assert!(!folder.path("m.yaml").exists());
    folder
        .run("convert m.json m.yaml --allow-loss")
        .succeeds()
        .says(&["not written: contact", "m.yaml.ids.csv"]);
    assert_eq!(folder.read("m.yaml.ids.csv"), "kind,old,new\nvertex,7,8\n");
    folder.run("diff m.json m.yaml").succeeds();
}
