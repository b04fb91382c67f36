//! STRUCTURE: what its records mean, its faults and its limits.

use crate::support::{Folder, assert_near, example, motion};
use std::f64::consts::PI;

const E: f64 = 2e11;
const CLAMPED: &str = "ix: 1, iy: 1, iz: 1, irx: 1, iry: 1, irz: 1";

fn solve(records: &[&str]) -> serde_json::Value {
    let steel = "ISOMATERIAL: {matID: 1, type: elastic, Emod: 2e11, poisson: 0.25, density: 8000}";
    let text: String = records.iter().chain([&steel]).map(|record| format!("- {record}\n")).collect();
    Folder::with("m.yaml", format!("STRUCTURE:\n{text}")).run("solve m.yaml --json").json()
}

/// A beam of length 2 along x, clamped at node 1.
fn cantilever(attributes: &str, records: &[&str]) -> serde_json::Value {
    let root = format!("NODE: {{id: 1, xyz: [0, 0, 0], {CLAMPED}}}");
    let beam = format!("BEAM: {{elemID: 1, nodes: [1, 2], material: 1, geoID: 1, {attributes}}}");
    solve(&[&[&root, "NODE: {id: 2, x: 2, y: 0, z: 0}", &beam], records].concat())
}

const GENERAL: &str = "GENSECTION: {geoID: 1, A: 1e-3, Iy: 4e-6, Iz: 1e-6, J: 2e-6}";
const TIP_LOAD: &str = "NODELOAD: {loadCaseID: 1, nodeID: 2, fz: 1000}";

#[test]
fn the_example_sinks_by_pl3_over_3ei_for_any_length() {
    let folder = Folder::with("c.yaml", example("cantilever.yaml"));
    let inertia = PI / 64.0 * (0.1_f64.powi(4) - 0.09_f64.powi(4));
    let result = folder.run("solve c.yaml --json --set L=2*5 --set D=0.1").json();
    assert_near(motion(&result, 0, 3)[2], -4905.0 * 1000.0 / (3.0 * 2.1e11 * inertia), 1e-3);
    folder.run("solve c.yaml --set wal=1").fails_with(&["no parameter \"wal\"", "did you mean \"wall\"?"]);
}

#[test]
fn each_profile_bends_by_its_second_moment_about_local_y() {
    let bar = |width: f64, height: f64| width * height.powi(3) / 12.0;
    for (section, inertia) in [
        ("PIPE: {D_o: 0.1, T: 0.01", PI / 64.0 * (1e-4 - 0.08_f64.powi(4))),
        ("CIRCLE: {D: 0.1", PI / 64.0 * 1e-4),
        ("RECTANGLE: {H: 0.2, Width: 0.1", bar(0.1, 0.2)),
        (
            "BOX: {H: 0.2, Width: 0.1, T_side: 0.01, T_top: 0.02, T_bottom: 0.02",
            bar(0.1, 0.2) - bar(0.08, 0.16),
        ),
        (
            "ISECTION: {H: 0.2, T_web: 0.01, W_top: 0.1, T_top: 0.02, W_bottom: 0.1, T_bottom: 0.02",
            bar(0.1, 0.2) - bar(0.09, 0.16),
        ),
        ("CHANNEL: {H: 0.2, Width: 0.1, T_web: 0.01, T_flange: 0.02", bar(0.1, 0.2) - bar(0.09, 0.16)),
        // A web and a flange of equal areas, whose centres are 0.06 apart.
        (
            "TSECTION: {H: 0.12, T-web: 0.02, Width: 0.1, T-top: 0.02",
            bar(0.02, 0.1) + bar(0.1, 0.02) + 0.004 * 0.03 * 0.03,
        ),
    ] {
        let result = cantilever("", &[&format!("{section}, geoID: 1, shear: rigid}}"), TIP_LOAD]);
        assert_near(motion(&result, 0, 2)[2], 8000.0 / (3.0 * E * inertia), 1e-9);
    }
}

#[test]
fn a_vector_turns_the_section_and_a_shear_area_adds_its_deflection() {
    for (vector, inertia) in [("UNITVEC", 1e-6), ("ZVECTOR", 1e-6), ("YVECTOR", 4e-6)] {
        let result =
            cantilever("vecID: 5", &[GENERAL, TIP_LOAD, &format!("{vector}: {{vecID: 5, xyz: [1, 3, 0]}}")]);
        assert_near(motion(&result, 0, 2)[2], 8000.0 / (3.0 * E * inertia), 1e-9);
    }
    let result = cantilever("", &[&GENERAL.replace('}', ", shearZ: 0.5}"), TIP_LOAD]);
    assert_near(motion(&result, 0, 2)[2], 8000.0 / (3.0 * E * 4e-6) + 2000.0 / (0.4 * E * 0.5e-3), 1e-9);
}

#[test]
fn an_eccentric_beam_or_load_adds_the_moment_of_its_arm() {
    let (arm, pull) =
        ("ECCENT: {eccID: 3, eX: 0, eY: 0, eZ: 0.1}", "NODELOAD: {loadCaseID: 1, nodeID: 2, fx: 1000");
    let turn = 100.0 * 2.0 / (E * 4e-6);
    assert_near(
        motion(&cantilever("", &[GENERAL, arm, &format!("{pull}, eccID: 3}}")]), 0, 2)[4],
        turn,
        1e-9,
    );
    assert_near(
        motion(&cantilever("ecc1: 3, ecc2: 3", &[GENERAL, arm, &format!("{pull}}}")]), 0, 2)[4],
        -turn,
        1e-9,
    );
}

#[test]
fn cases_come_by_rising_id_and_then_their_combinations() {
    let result = cantilever(
        "",
        &[
            GENERAL,
            "LOADCOMB: {loadCombID: 1, factors: {7: 2, 3: -1/2}}",
            "GRAVITY: {loadCaseID: 7, az: -10}",
            "BEAMLOAD: {loadCaseID: 3, elemID: 1, qz: 100}",
        ],
    );
    for (case, per_length) in [100.0, -80.0, -210.0].into_iter().enumerate() {
        assert_near(motion(&result, case, 2)[2], per_length * 16.0 / (8.0 * E * 4e-6), 1e-9);
    }
}

#[test]
fn a_fixity_is_in_the_axes_of_each_kind_of_frame() {
    for frame in [
        "COORDSYS: {rotID: 4, X: [0, 0, 1], Y: [0, 1, 0], Z: [-1, 0, 0]}",
        "NODTRANS: {rotID: 4, Xx: 0, Xy: 0, Xz: 1, Yx: 0, Yy: 1, Yz: 0, Zx: -1, Zy: 0, Zz: 0}",
        "PCOORDSYS: {rotID: 4, O: [7, 7, 7], X: [7, 7, 9], Z: [6, 7, 7]}",
    ] {
        let result = solve(&[
            &format!("NODE: {{id: 1, xyz: [0, 0, 0], {CLAMPED}}}"),
            "NODE: {id: 2, xyz: [2, 0, 0], ix: true, rotId: 4}",
            "BEAM: {elemID: 1, node1: 1, node2: 2, material: 1, geoID: 1}",
            "NODELOAD: {loadCaseId: 1, nodeID: 2, my: 1000}",
            GENERAL,
            frame,
        ]);
        // The frame's x is global Z, so the end is propped.
        assert_near(motion(&result, 0, 2)[4], 2000.0 / (4.0 * E * 4e-6), 1e-9);
    }
}

#[test]
fn each_way_to_give_a_shell_its_thickness_stretches_it_by_pl_over_ea() {
    let quad = "QUADSHELL: {elemID: 1, nodes: [1, 2, 3, 4]";
    let laminate = "PLCOMP: {secID: 1, z0: -0.01, plies: [{matID: 1, T: 0.01, theta: 0}, {matID: 1, T: 0.01, theta: 90}]}";
    for (elements, thickness) in [
        (format!("{quad}, material: 1, geoID: 1}}"), 0.01),
        (format!("{quad}, material: 1, secID: 1}}"), 0.01),
        (format!("{quad}, material: -1, secID: 1}}"), 0.02),
        ("TRISHELL: &t {elemID: 1, nodes: [1, 2, 3], material: 1, geoID: 1}\n- TRISHELL: {<<: *t, elemID: 2, nodes: [1, 3, 4]}".into(), 0.01),
    ] {
        let result = solve(&[
            "NODE: {id: 1, xyz: [0, 0, 0], iy: 1}\n- NODE: {id: 2, xyz: [2, 0, 0]}",
            "NODE: {id: 3, xyz: [2, 1, 0]}\n- NODE: {id: 4, xyz: [0, 1, 0]}",
            "NODESET: {name: root, nodes: [1, 4]}\n- NODESET: {name: end, nodeRanges: [[2, 3]]}",
            "SUPPORT: {set: root, ix: 1}\n- SUPPORT: {nodeRanges: [[1, 4]], iz: 1, irx: 1, iry: 1, irz: 1}",
            "NODELOAD: {loadCaseID: 1, set: end, fx: 500}\n- PLTHICK: {geoID: 1, T: 0.01}",
            laminate,
            &elements,
        ]);
        assert_near(motion(&result, 0, 3)[0], 2000.0 / (E * thickness), 1e-6);
    }
}

#[test]
fn each_placed_leg_of_the_table_carries_a_quarter_of_the_load() {
    let result = Folder::with("t.yaml", example("table.yaml")).run("solve t.yaml --json").json();
    let rows = result["nodes"]["xyz"]
        .as_array()
        .unwrap()
        .iter()
        .zip(result["cases"][1]["reaction"].as_array().unwrap());
    let feet: Vec<f64> =
        rows.filter(|(xyz, _)| xyz[2] == 0.0).map(|(_, reaction)| reaction[2].as_f64().unwrap()).collect();
    assert_eq!(feet.len(), 4);
    feet.into_iter().for_each(|reaction| assert_near(reaction, 2e3 / 4.0, 1e-6));
}

#[test]
fn every_fault_is_reported_at_its_line_in_one_run() {
    let lines = [
        ("parameters:", ""),
        ("  a: 2*b", "a -> b -> a"),
        ("  b: a", ""),
        ("  c: 1/0", "division by zero"),
        ("  d: sqrt(-1)", "NaN"),
        ("  d: 1", "\"d\" is repeated"),
        ("STRUCTURE:", ""),
        ("- NODE: {id: 1, x: 0, xyz: [0, 0, 0]}", "two formulations"),
        ("- NODE: {id: 1, xyz: [0, 0, 0]}", "node 1 is defined twice"),
        ("- NODE: {id: 2, xyz: [1,5, 0, 0]}", "decimal comma"),
        ("- NODE: {id: 3, x: 0, y: 0}", "NODE lacks z"),
        ("- NODE: {id: 4.5, xyz: [0, 0, 0]}", "id must be a whole number"),
        ("- NODES: {id: 5}", "did you mean \"NODE\"?"),
        ("- BEAM: {elemID: 1, nodes: [1, 77], material: 1, geoID: 1}", "uses node 77"),
        ("- PIPE: {geoID: 1, D_o: 1, T: [1]}", "T must be a finite number"),
        ("- ISOMATERIAL: {matID: 1, type: plastic, Emod: 1, poisson: 0}", "lacks yield"),
        ("- ISOMATERIAL: {matID: 2, Emod: 1, poison: 0}", "did you mean \"poisson\"?"),
        ("- COORDSYS: {rotID: 1, X: [1, 0, 0], Y: [0, 1, 0], Zx: 0, Zy: 0, Zz: 1}", "different formulations"),
        ("- NODELOAD: {loadCaseID: 1, nodeID: 0, fx: 1}", "which is not defined"),
        ("- LOADCOMB: {loadCombID: 1, factors: {9: 1}}", "case 9"),
    ];
    let run =
        Folder::with("m.yaml", lines.map(|(line, _)| line).join("\n")).run("check m.yaml").fails_with(&[]);
    for (number, (_, cause)) in (1..).zip(lines).filter(|(_, (_, cause))| !cause.is_empty()) {
        let is_it =
            |message: &str| message.contains(cause) && message.contains(&format!("--> m.yaml:{number}:"));
        assert!(run.stderr.split("error: ").any(is_it), "no `{cause}` at line {number} in:\n{}", run.stderr);
    }
}

#[test]
fn a_fault_outside_the_mesh_lets_info_and_convert_go_on_but_is_never_solved() {
    let faulty = String::from_utf8(example("cantilever.yaml")).unwrap().replace("nodeID: 3", "nodeID: 9");
    let folder = Folder::with("m.yaml", faulty);
    assert_eq!(folder.run("info m.yaml --json").says(&["warning", "node 9"]).json()["nodes"], 3);
    folder.run("convert m.yaml m.json").succeeds();
    folder.run("solve m.yaml").fails_with(&["node 9"]);
    folder.run("solve m.json").fails_with(&["faults in the source"]);
}

#[test]
fn a_file_gives_the_same_model_however_it_was_saved() {
    let clean =
        "# Tr\u{e4}ger\nSTRUCTURE:\n  - NODE:\n      id: 1\n      xyz: [1.5, 0, 0]\n      name: Fu\u{df}\n";
    let utf16: Vec<u8> = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<u8> = clean.chars().map(|c| c as u8).collect();
    let texts = [
        clean.replace('\n', " \r\n"),
        clean.replace('\n', "\r"),
        clean.replace("  ", "\t"),
        clean.replace("NODE", "node").replace("xyz", "XYZ"),
    ];
    let folder = Folder::with("clean.yaml", clean);
    folder.run("convert clean.yaml clean.json").succeeds();
    for saved in texts.map(String::into_bytes).into_iter().chain([utf16, latin1]) {
        folder.write("saved.txt", saved);
        folder.run("convert saved.txt saved.json").succeeds();
        assert_eq!(folder.read("saved.json"), folder.read("clean.json"));
    }
}

#[test]
fn aliases_and_nesting_are_refused_at_their_limits() {
    let wide =
        format!("definitions:\n- &a [{}]\n- [{}]\nSTRUCTURE: []", "1, ".repeat(1500), "*a, ".repeat(1500));
    let folder = Folder::with("wide.yaml", wide);
    folder.run("check wide.yaml").fails_with(&["--limit alias-expansion=N", "wide.yaml:"]);
    folder.run("check wide.yaml --limit alias-expansion=3e6").succeeds();
    let doubling: String = (1..60).map(|level| format!("- &a{level} [*a{0}, *a{0}]\n", level - 1)).collect();
    for (text, cause) in [
        (format!("definitions:\n- &a0 x\n{doubling}"), "aliases"),
        ("STRUCTURE: &s [*s]".into(), "contains itself"),
        (format!("STRUCTURE: {}", "[".repeat(1_000_000)), "nested more than 128"),
        (format!("STRUCTURE:\n{}x", "- ".repeat(200)), "nested more than 128"),
    ] {
        Folder::with("m.yaml", text).run("check m.yaml").fails_with(&[cause]);
    }
}

#[test]
fn dependency_levels_put_each_kind_after_those_it_names() {
    let folder = Folder::with("c.yaml", example("cantilever.yaml"));
    let info = folder.run("info c.yaml --json --levels").json();
    let level = |name: &str| {
        info["levels"]
            .as_array()
            .unwrap()
            .iter()
            .position(|level| level.as_array().unwrap().contains(&name.into()))
            .unwrap()
    };
    assert!(["parameter D", "parameter wall", "section", "element"].map(level).is_sorted_by(|a, b| a < b));
    let dot = folder.run("info c.yaml --dot").succeeds().stdout;
    assert!(dot.starts_with("digraph") && dot.contains("\"element\" -> \"node\";"), "{dot}");
}
