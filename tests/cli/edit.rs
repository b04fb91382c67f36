//! `ferule edit`: new coordinates and parameters, and every other byte as it was.

use crate::support::{Folder, Run, assert_at};
use std::fs;

const MAIN: &str = "*KEYWORD\r\n$ a remark  \r\n*INCLUDE\r\nmesh/top.k\r\n*OUR_OWN\r\n 1 2 3\r\n*NODE\r\n\
    \x20      1             0.0       1.000E+00             2.0       7       0\r\n\
    $ between\r\n\
    2, 1.50 ,0,0\r\n\
    \x20      3             4.0\r\n\
    4,1\r\n\
    *SET_NODE_LIST_TITLE\r\nTip\r\n9\r\n2,5\r\n*END\r\nafter the end";
const TOP: &str = "*NODE\n       50.25            0.0             0.0\n";

fn deck() -> Folder {
    let folder = Folder::with("main.k", MAIN);
    folder.write("mesh/top.k", TOP);
    folder
}

/// Each node's position, by rising id.
fn positions(folder: &Folder, arguments: &str) -> Vec<[f64; 3]> {
    folder.run(&format!("convert {arguments} table.csv")).succeeds();
    let nodes = ferule::read(folder.path("table.csv"), &Default::default()).unwrap().model.nodes;
    let mut rows: Vec<_> = nodes.id.into_iter().zip(nodes.xyz).collect();
    rows.sort_by_key(|row| row.0);
    rows.into_iter().map(|row| row.1).collect()
}

#[test]
fn only_the_fields_of_coordinates_that_change_are_touched() {
    let folder = deck();
    folder.write("moved.csv", "1,-0.125,1,2\n2,2.5,0,-1\n3,4,0,6\n4,1,0,8\n5,0.75,0,0\n");
    let said = folder.run("edit main.k --nodes moved.csv --out new").succeeds().stdout;
    assert!(said.contains("5 of 5 nodes moved, 2 of 2 files changed"), "{said}");
    let expected = MAIN
        .replace("             0.0 ", "          -0.125 ")
        .replace("2, 1.50 ,0,0", "2, 2.5 ,0,-1.0")
        .replace("4.0\r", &format!("4.0{:>32}\r", "6.0"))
        .replace("4,1\r", "4,1,0.0,8.0\r");
    assert_eq!(folder.read("new/main.k"), expected);
    assert_eq!(folder.read("new/mesh/top.k"), TOP.replace("0.25", "0.75"));
}

#[test]
fn a_deck_keeps_its_encoding_and_its_line_ends() {
    let forms: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{FEFF}{text}").into_bytes(),
        |text| text.replace('\n', "\r").into_bytes(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for stored in forms {
        let text = "*NODE\n$ Tr\u{e4}ger\n1,1.5,0,0\n";
        let folder = Folder::with("a.k", stored(text));
        folder.run("edit a.k --out same").succeeds();
        folder.run("edit a.k --translate 1,0,0 --out moved").succeeds();
        assert_eq!(fs::read(folder.path("same/a.k")).unwrap(), stored(text));
        assert_eq!(fs::read(folder.path("moved/a.k")).unwrap(), stored(&text.replace("1.5", "2.5")));
    }
}

#[test]
fn a_group_is_scaled_then_turned_then_translated() {
    let folder = deck();
    folder
        .run("edit main.k --group tip --scale 2 --rotate z,90 --about 1,0,0 --translate -1,0,3 --out new")
        .succeeds();
    let expected = [[0.0, 1.0, 2.0], [0.0, 1.0, 3.0], [4.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, -1.5, 3.0]];
    assert_eq!(positions(&folder, "new/main.k"), expected);
    folder.run("edit main.k --group tap --scale 2 --out new").fails_with(&["did you mean \"Tip\""]);
    assert_eq!(folder.run("edit main.k --rotate 0,0,0,90 --out new").status, Some(2));
}

#[test]
fn positions_come_from_any_model_and_must_be_of_the_decks_nodes() {
    let folder = deck();
    folder.write("posed.k", "*NODE\n5,7,8,9\n");
    folder.run("edit main.k --nodes posed.k --out new").succeeds();
    assert_eq!(
        (folder.read("new/main.k").as_str(), positions(&folder, "new/main.k")[4]),
        (MAIN, [7.0, 8.0, 9.0])
    );
    folder.write("moved.csv", "Node;X;Y;Z\r\n5;0,5;0;0\r\n77;0;0;0\r\n");
    folder
        .run("edit main.k --nodes moved.csv --out other")
        .fails_with(&["moved.csv", "lacks 1 of its nodes: 77"]);
    assert!(!folder.path("other").exists());
}

#[test]
fn digits_that_do_not_fit_are_reported() {
    let folder = deck();
    folder.write("moved.csv", "1,-12345.678901234567,1,2\n");
    folder
        .run("edit main.k --nodes moved.csv --out new")
        .succeeds()
        .says(&["1 values are rounded", "main.k:8:"]);
    assert!(folder.read("new/main.k").contains("       1-12345.678901235       1.000E+00"));
}

const PLACED: &str = "*DEFINE_TRANSFORMATION\n1\nROTATE,0,0,1,0,0,0,90\nTRANSL,10,0,0\n";

#[test]
fn a_node_under_an_include_transform_is_written_in_its_own_terms() {
    let placed = |offset: u32| format!("*INCLUDE_TRANSFORM\npart.k\n{offset}\n\n\n1\n");
    let folder = Folder::with("main.k", PLACED.to_owned() + &placed(100));
    folder.write("part.k", "*NODE\n1,1.0,0,0\n");
    folder.write("moved.csv", "101,10,3,0\n");
    folder.run("edit main.k --nodes moved.csv --out new").succeeds();
    assert_eq!(folder.read("new/part.k"), "*NODE\n1,3.0,0,0\n");

    folder.write("main.k", PLACED.to_owned() + &placed(100) + &placed(200));
    folder
        .run("edit main.k --nodes moved.csv --out twice")
        .fails_with(&["placed more than once", "part.k:2:"]);
    folder.run("edit main.k --out twice").succeeds();
}

#[test]
fn a_formula_is_refused_but_its_parameter_can_be_set() {
    let text = "*PARAMETER\nRL               2.0IN                 3\n*NODE\n1,&L,0,0\n*MAT_ELASTIC\n         4    7850.0     2e+11       0.3\n";
    let folder = Folder::with("a.k", text);
    folder.run("edit a.k --translate 1,0,0 --out new").fails_with(&["is a formula", "a.k:4:3"]);
    folder.run("edit a.k --set none=1 --out new").fails_with(&["none"]);
    folder.run("edit a.k --translate 0,1,0 --set l=N/2 --set N=5 --set MAT.4.E=7e10 --out new").succeeds();
    let expected = text
        .replace("2.0", "2.5")
        .replace(" 3\n", " 5\n")
        .replace("&L,0", "&L,1.0")
        .replace("2e+11", "7.e10");
    assert_eq!(folder.read("new/a.k"), expected);
}

/// Nodes in frames, which stand on nodes.
const FRAMES: &str = r#"<format_description><formatInformation format="frames"><separator>ws</separator></formatInformation>
  <rule keyword="@N"><cards builds="node"><field name="id frame" format="UI"/><field name="xyz" repeat="3"/></cards></rule>
  <rule keyword="@F"><repeat><card><field name="id o z x" format="UI"/></card>
    <frame id="id" type="cylindrical" originNode="o" axis="z" axisNode="z" plane="x" planeNode="x"/></repeat></rule>
  <rule keyword="@ROW"><card><field name="y"/></card><repeat><card><field name="id" format="UI"/><field name="x"/></card>
    <node id="id" xyz="[2 * x, y, 0]"/></repeat></rule></format_description>"#;

#[test]
fn a_node_in_a_frame_is_written_in_it_even_when_the_frame_moves() {
    let text = "@N\n1 0 1 0 0\n2 0 1 0 1\n3 0 2 0 0\n4 7 2 270 0\n5 7 1 0 0\n@F\n7 1 2 3\n";
    let folder = Folder::with("a.txt", text);
    folder.write("f.pfr", FRAMES);
    folder.write("moved.csv", "4,1,-3,0\n5,1,1,0\n");
    folder.run("edit a.txt --rules f.pfr --nodes moved.csv --out new").succeeds();
    assert_eq!(folder.read("new/a.txt"), text.replace("2 270", "3.0 270").replace("5 7 1 0", "5 7 1 90.0"));

    let mut expected = positions(&folder, "a.txt --rules f.pfr");
    expected[2] = [1.0, 1.0, 0.0];
    folder.write("moved.csv", "3,1,1,0\n");
    folder.run("edit a.txt --rules f.pfr --nodes moved.csv --out new").succeeds();
    assert_at(&positions(&folder, "new/a.txt --rules f.pfr"), &expected);
}

#[test]
fn a_coordinate_that_is_computed_or_shared_is_refused() {
    let folder = Folder::with("a.txt", "@ROW\n5\n1 0\n2 1\n");
    folder.write("f.pfr", FRAMES);
    folder
        .run("edit a.txt --rules f.pfr --translate 1,0,0 --out new")
        .fails_with(&["has no field", "a.txt:3:"]);
    folder.write("moved.csv", "2,2,6,0\n");
    folder
        .run("edit a.txt --rules f.pfr --nodes moved.csv --out new")
        .fails_with(&["other nodes", "a.txt:2:"]);
}

#[test]
fn a_rule_file_in_pipers_plain_language_edits_too() {
    let folder = Folder::with("a.txt", "PT    4  1.5  2.5  3.5 end\nLAW|2|210.0\n");
    folder.write(
        "p.pfr",
        r#"<format_description><formatInformation format="p"><separator>|</separator></formatInformation>
        <rule keyword="PT"><parseRule><curLine/><parse format="UI" offset="2" length="5"><variableAssign name="id"/></parse>
          <parse format="F" offset="7" length="5" repeat="3"><variableAssign name="xyz"/></parse></parseRule>
          <objectNode><setId><variable name="id"/></setId><setCoord><variable name="xyz"/></setCoord></objectNode></rule>
        <rule keyword="LAW"><parseRule><curLine/><parse format="UI" offset="1" length="0"><variableAssign name="id"/></parse>
          <parse format="F" offset="2" length="0"><variableAssign name="e"/></parse></parseRule>
          <objectParameter><setId><variable name="id"/></setId><setValue><type>E</type><value><variable name="e"/></value></setValue>
          </objectParameter></rule></format_description>"#,
    );
    folder.run("edit a.txt --rules p.pfr --translate 0,10,0 --set LAW.2.E=70 --out new").succeeds();
    assert_eq!(folder.read("new/a.txt"), "PT    4  1.5 12.5  3.5 end\nLAW|2|70.0\n");
}

#[test]
fn a_deck_long_enough_for_many_threads_moves_every_node() {
    let text = |shift: f64| {
        let line = |id: u32| {
            format!("{id:8}{:16?}{:16?}{:>16}\n", f64::from(id) + shift, f64::from(id % 7) - shift, "1e0")
        };
        format!("*NODE\n{}*END\n", (1..40_000).rev().map(line).collect::<String>())
    };
    let folder = Folder::with("a.k", text(0.0));
    folder.run("edit a.k --translate 0.5,-0.5,0 --out new").succeeds();
    assert!(folder.read("new/a.k") == text(0.5));
    folder.run("convert new/a.k moved.csv").succeeds();
    folder.run("edit a.k --nodes moved.csv --out again").succeeds();
    assert!(folder.read("again/a.k") == text(0.5));
}

#[test]
fn nothing_is_written_outside_the_folder_whatever_the_includes_say() {
    let folder = Folder::with("job/run/main.k", "*INCLUDE\n../../common/top.k\n");
    folder.write("common/top.k", TOP);
    folder.run("edit job/run/main.k --translate 1,0,0 --out job/new").succeeds();
    assert_eq!(
        (positions(&folder, "job/new/job/run/main.k")[0], folder.read("common/top.k").as_str()),
        ([1.25, 0.0, 0.0], TOP)
    );

    folder.run("edit common/top.k --translate 1,0,0 --out common").fails_with(&["is an input"]);
    let common = folder.path("common").display().to_string();
    for include in
        [format!("*INCLUDE\n{common}/top.k\n"), format!("*INCLUDE_PATH\n{common}\n*INCLUDE\ntop.k\n")]
    {
        folder.write("far.k", include);
        let far = folder.path("far.k").display().to_string();
        Run::of(&mut folder.command(["edit", &far, "--scale", "2", "--out", "far"]))
            .fails_with(&["absolute path", "far.k:"]);
        folder.run("edit far.k --out far").succeeds().says(&["not copied"]);
        assert_eq!(fs::read_dir(folder.path("far")).unwrap().count(), 1);
    }
}

#[test]
#[cfg(unix)]
fn a_link_in_the_folder_is_not_followed_out_of_it() {
    let folder = deck();
    folder.write("elsewhere/keep", "");
    folder.write("new/keep", "");
    std::os::unix::fs::symlink(folder.path("elsewhere"), folder.path("new/mesh")).unwrap();
    folder.run("edit main.k --out new").fails_with(&["leads out of new"]);
    assert!(!folder.path("elsewhere/top.k").exists() && !folder.path("new/main.k").exists());
}

#[test]
fn every_format_keeps_its_own_spelling_around_a_new_coordinate() {
    // Node 7 rises from z = 3.5 to 4.25.
    for (name, deck) in [
        ("a.inp", "** remark\n*Node, nset=All\n  7,  1.,   2.,  3.5\n*Ours\n3.50\n"),
        ("a.bdf", "BEGIN BULK\nGRID           7              1.      2.     3.5        123 $ 3.50\nENDDATA"),
        (
            "a.nas",
            "GRID*                  7                              1.              2.\n*                    3.5\n",
        ),
        ("a.dat", "GRID,7,,1.,2.,3.5,,123\n"),
        ("a.pc", "$ 3.50\nNODE  /        7              1.              2.             3.5\nENDDATA\n"),
        ("a.ufo", " NODE 7  1 4/2\n   3.5  1 1 1 ! 3.50\n"),
        ("a.rad", "/NODE\n         7                  1.                  2.                 3.5\n/END\n"),
    ] {
        let folder = Folder::with(name, deck);
        folder.run(&format!("edit {name} --translate 0,0,0.75 --out new")).succeeds();
        let is_in_columns = deck.contains("    3.5");
        let old = if is_in_columns { " 3.5" } else { "3.5" };
        let at = deck
            .match_indices(old)
            .map(|(at, _)| at)
            .find(|at| !deck[at + old.len()..].starts_with('0'))
            .unwrap();
        assert_eq!(
            folder.read(&format!("new/{name}")),
            [&deck[..at], "4.25", &deck[at + old.len()..]].concat()
        );
        let said = folder.run(&format!("diff {name} new/{name}")).fails_with(&[]).stdout;
        assert!(said.contains("node 7 by 7.500e-1"), "{said}");
    }
}

#[test]
fn a_node_of_an_instance_a_system_or_a_cylindrical_frame_is_written_in_its_own_terms() {
    let instance = "*PART, NAME=P\n*NODE\n1, 1., 0., 0.\n*END PART\n*ASSEMBLY, NAME=A\n*INSTANCE, NAME=I, PART=P\n\
        5., 0., 0.\n5., 0., 0., 5., 0., 1., 90.\n*END INSTANCE\n*END ASSEMBLY\n";
    // Each node is at (5, 1, 0), and moves to (4, 0, 0).
    for (name, deck, line) in [
        ("a.inp", instance, "1, 0.0, 1.0, 0."),
        ("a.inp", "*SYSTEM\n5., 0., 0., 5., 1., 0.\n4., 0., 0.\n*NODE\n1, 1., 0., 0.\n", "1, 0.0, 1.0, 0."),
        ("a.bdf", "CORD2C,3,,5.,0.,0.,5.,0.,1.\n,6.,0.,0.\nGRID,1,3,1.,90.,0.\n", "GRID,1,3,1.,180.0,0."),
    ] {
        let folder = Folder::with(name, deck);
        folder.run(&format!("edit {name} --translate -1,-1,0 --out new")).succeeds();
        let written = folder.read(&format!("new/{name}"));
        assert!(written.lines().any(|own| own == line), "{written}");
    }
}

#[test]
fn a_material_value_is_set_in_its_field_in_every_format() {
    let mater = "MATER /        4     101\n\nNAME Steel\n     200.0                 0.3\nNODE  /        1\n";
    for (name, deck, parameter) in [
        ("a.k", "*NODE\n1\n*MAT_ELASTIC\n4,1,200.0,0.3\n", "MAT.4.E"),
        ("a.inp", "*NODE\n1,0,0,0\n*PARAMETER\ne = 200.0\n*MATERIAL, NAME=Steel\n*ELASTIC\n<e>, 0.3\n", "e"),
        ("a.inp", "*NODE\n1,0,0,0\n*MATERIAL, NAME=Steel\n*ELASTIC\n200.0, 0.3\n", "MATERIAL.Steel.E"),
        ("a.bdf", "GRID,1\nMAT1,4,200.0,,.3\n", "MAT1.4.E"),
        ("a.pc", mater, "MATER.4.E"),
        ("a.ufo", "NODE 1 0 0 0\nMISOIEP 4 200.0 0.3\n", "MISOIEP.4.E"),
    ] {
        let folder = Folder::with(name, deck);
        folder.run(&format!("edit {name} --set {parameter}=141/2 --out new")).succeeds();
        let new = if name == "a.pc" { " 70.5" } else { "70.5" };
        assert_eq!(folder.read(&format!("new/{name}")), deck.replace("200.0", new));
    }
}

#[test]
fn a_deck_with_copied_lines_is_kept_and_only_copied_nodes_stop_a_move() {
    let nodes = "BEGIN BULK\nGRID,1,,0.,0.,0.\n=,*1,=,*1.,==\n";
    let rods = "BEGIN BULK\nGRID,1,,0.,0.,0.\nGRID,2,,1.,0.,0.\nCROD,1,1,1,2\n=,*1,==\n";
    let folder = Folder::with("nodes.bdf", nodes);
    folder.run("edit nodes.bdf --out same").succeeds();
    assert_eq!(folder.read("same/nodes.bdf"), nodes);
    folder.run("edit nodes.bdf --translate 0,2,0 --out no").fails_with(&["nodes.bdf:3", "not written out"]);
    folder.write("rods.bdf", rods);
    folder.run("edit rods.bdf --translate 0,2,0 --out moved").succeeds();
    assert_eq!(folder.read("moved/rods.bdf"), rods.replace(",0.,0.\n", ",2.0,0.\n"));
}
