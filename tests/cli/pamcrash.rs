//! PAM-CRASH decks: their spellings, and static answers from theory.

use crate::support::{Folder, assert_near, elements, motion};

/// A line with a keyword, or none, and fields of eight columns.
fn card(keyword: &str, fields: &str) -> String {
    let lead = if keyword.is_empty() { " ".repeat(8) } else { format!("{keyword:6}/ ") };
    fields.split(',').fold(lead, |line, field| format!("{line}{field:>8}")) + "\n"
}

fn nodes(points: &[[u8; 3]]) -> String {
    (1..).zip(points).map(|(id, [x, y, z])| card("NODE", &format!("{id},,{x}.,,{y}.,,{z}."))).collect()
}

fn cube() -> String {
    nodes(&[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])
}

/// Part 1, of a material whose cards follow, in a static analysis. Curve 1 is at 1 when it ends.
fn part(kind: &str, section: &str, material: u16, constants: &str) -> String {
    let head = "ANALYSIS IMPLICIT STATIC LINEAR\nRUNEND/\n TIME 2.\nEND_RUNEND\n";
    let curve = [
        card("FUNCT", "1"),
        "NAME A/B\n".into(),
        card("", ",,0.,,0."),
        card("", ",,4.,,2."),
        card("", ",END"),
    ];
    let (part, mater) = (card("PART", &format!("1,{kind},1")), card("MATER", &format!("1,{material},,2.")));
    format!(
        "{head}{}{part}NAME Part\n\n\n{section}\nEND_PART\n{mater}\nNAME Steel\n{constants}\n\n\n",
        curve.concat()
    )
}

fn named(keyword: &str, fields: &str, selection: &str) -> String {
    card(keyword, fields) + "NAME Some\n" + selection
}

#[test]
fn each_element_has_its_nodes_on_its_own_line_or_the_next() {
    let folder = Folder::with(
        "a.pc",
        "INPUTVERSION 2011\nINCLU / mesh/all nodes.inc\n# remark\n".to_owned()
            + &[
                card("SOLID", "1,1") + "$ between\n" + &card("", ",1,2,3,4,5,6,7,8"),
                card("BSHEL", "2,1") + &card("", ",1,2,3,3,5,6,7,7"),
                card("TETR4", "3,1,1,2,4,5"),
                card("PENTA6", "4,1,1,2,4,5,6,8"),
                card("SHELL", "1,2,1,2,3,3"),
                card("tshel", "2,2,1,2,3,4"),
                card("MEMBR", "1,3,5,6,7"),
                card("BEAM", "1,4,1,2,5") + "\n\n",
                card("BAR", "1,5,2,3"),
                card("SPRING", "1,6,3,4"),
                "ENDDATA\nNODE  / not read".into(),
            ]
            .concat(),
    );
    folder.write("mesh/all nodes.inc", cube().replacen("NODE ", "CNODE", 1));
    let found = elements(&folder.model("a.pc"));
    let expected: [(&str, &[u64]); 10] = [
        ("hex8", &[1, 2, 3, 4, 5, 6, 7, 8]),
        ("line2", &[1, 2]),
        ("line2", &[2, 3]),
        ("line2", &[3, 4]),
        ("quad4", &[1, 2, 3, 4]),
        ("tet4", &[1, 2, 4, 5]),
        ("tri3", &[1, 2, 3]),
        ("tri3", &[5, 6, 7]),
        ("wedge6", &[1, 3, 2, 5, 7, 6]),
        ("wedge6", &[1, 4, 2, 5, 8, 6]),
    ];
    assert_eq!(found, expected.map(|(shape, nodes)| (shape, nodes.to_vec())));
}

#[test]
fn a_selection_takes_ids_ranges_parts_and_other_groups() {
    let groups = "GROUP / 'left side'\n        NOD 1:3 8\n        NOD 5 : 6\n        END\n\
        GROUP / all\n        GRP 'left side'\n        ELE 1\n        END\nGROUP / tips\n        PART>NOD 4\n        END\n";
    let model = Folder::with("a.pc", cube() + &card("BAR", "1,4,4,7") + groups).model("a.pc");
    let sizes: Vec<_> = model.groups.iter().map(|group| (group.nodes.len(), group.elements.len())).collect();
    assert_eq!(sizes, [(6, 0), (6, 1), (2, 0)]);
}

#[test]
fn a_brick_that_is_pulled_in_either_kind_of_frame_stretches_by_hookes_law() {
    let by_vectors = named("FRAME", "1,0,0", &(card("", ",0.,,0.,,1.") + &card("", ",1.,,0.,,0.,7")));
    for frame in [by_vectors, named("FRAME", "1,0,1", &card("", "1,5,2"))] {
        // G = 400 and K = 2000 / 3 are E = 1000 and ν = 0.25.
        let deck = [
            part("SOLID", "", 1, "      400.\n666.666667"),
            cube(),
            card("SOLID", "1,1") + &card("", ",1,2,3,4,5,6,7,8"),
            named("BOUNC", "0,001000", "        NOD 1:4\n        END\n"),
            named("BOUNC", "1,110000", ""),
            named("BOUNC", "2,010000", ""),
            named("CONLO", "0,1,1,2.5,1", "        NOD 5:8\n        END\n"),
            frame,
        ];
        let [x, _, z, ..] =
            motion(&Folder::with("a.pc", deck.concat()).run("solve a.pc --json").json(), 0, 7);
        assert_near(z, 0.01, 1e-8);
        assert_near(x, -0.0025, 1e-8);
    }
}

#[test]
fn a_bar_and_a_beam_yield_as_their_parts_say() {
    let beam = "        5.                  2.        3.        4.\n\n\n\n    0";
    for (kind, section, direction, expected) in [
        ("BAR", "        5.", 1, 10.0 / 5000.0),
        ("BEAM", beam, 2, 1.0 / (3.0 * 3.0)),
        ("BEAM", beam, 3, 1.0 / (3.0 * 2.0)),
    ] {
        let deck = [
            part(kind, section, 201, "     1000.      0.25"),
            nodes(&[[0, 0, 0], [10, 0, 0], [0, 1, 0]]),
            card(kind, if kind == "BAR" { "1,1,1,2" } else { "1,1,1,2,3" }),
            named("BOUNC", "1,111111", ""),
            named("CONLO", &format!("2,{direction},1"), ""),
        ];
        let result = Folder::with("a.pc", deck.concat()).run("solve a.pc --json").json();
        assert_near(motion(&result, 0, 2)[direction - 1], expected, 1e-9);
    }
}

#[test]
fn a_crash_analysis_is_refused_with_all_its_reasons() {
    let deck = part("SHELL", "        1.", 103, "      210.       0.2       0.3")
        .replace("IMPLICIT STATIC LINEAR", "EXPLICIT")
        + &cube()
        + &card("SHELL", "1,1,1,2,3,4")
        + &named("CNTAC", "1,36", "        PART 1\n        END\n");
    Folder::with("a.pc", deck).run("solve a.pc").fails_with(&["explicit", "type 103", "CNTAC"]);
}

#[test]
fn a_record_that_lacks_a_line_is_an_error() {
    let deck = card("SOLID", "1,1")
        + &card("BOUNC", "0,111111")
        + "        NOD 1\n        END\nGROUP / open\n        NOD 1\n"
        + &cube();
    Folder::with("a.pc", deck)
        .run("check a.pc")
        .fails_with(&["a.pc:1", "a.pc:2", "NAME", "a.pc:6", "no END"]);
}
