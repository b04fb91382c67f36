//! `renumber`, `flatten`, `extract`, and deleting and adding records.

use crate::cards::DOOR;
use crate::support::{Folder, assert_at, example};

const BULK: &str = "SOL 101\nCEND\nSPC = 3\nLOAD = 4\nBEGIN BULK
GRID,10,,0.,0.,0.\nGRID,20,,1.,0.,0.\nGRID,30,,2.,0.,0.\nGRID,40,,3.,0.,0.
CROD,5,7,10,20\nCROD,6,8,20,30\nCROD,9,8,30,40\nPROD,7,2,1.\nPROD,8,12,2.\nMAT1,2,100.\nMAT1,12,50.
SPC1,3,23456,20,THRU,40\nSPC1,3,123456,10\nFORCE,4,40,,5.,1.\nFORCE,4,20,,1.,1.\nENDDATA\n";

const SHEET: &str = "*NODE\n2,0,0\n4,1,0\n6,1,1\n8,0,1\n10,2,0\n12,2,1
*ELEMENT,TYPE=CPS4,ELSET=LEFT\n5,2,4,6,8\n*ELEMENT,TYPE=CPS4,ELSET=RIGHT\n7,4,10,12,6
*NSET,NSET=EDGE\n10,2,12,8\n*NSET,NSET=FOOT,GENERATE\n2,4\n*MATERIAL,NAME=A\n*ELASTIC\n100,0.3\n*MATERIAL,NAME=B\n*ELASTIC\n50,0.3
*SOLID SECTION,ELSET=LEFT,MATERIAL=A\n1\n*SOLID SECTION,ELSET=RIGHT,MATERIAL=B\n1
*BOUNDARY\nEDGE,1,2\n*STEP\n*STATIC\n*CLOAD\n12,1,3\n4,1,1\n*END STEP\n";

pub fn bumper() -> Folder {
    let folder = Folder::new();
    ["bumper.k", "bracket.k", "materials.k"]
        .into_iter()
        .for_each(|name| folder.write(name, example(&format!("bumper/{name}"))));
    folder
}

#[test]
fn renumbering_keeps_the_answer_and_going_back_restores_every_byte() {
    for (name, deck) in [("a.bdf", BULK.into()), ("a.inp", SHEET.into()), ("a.k", example("cantilever.k"))] {
        let folder = Folder::with(name, &deck);
        let answer = |path: String| {
            folder.run(&format!("solve {path} --json")).json()["cases"][0]["displacement"].clone()
        };
        for how in ["--offset 500", "--compact=3"] {
            folder.run(&format!("renumber {name} {how} --out new")).succeeds();
            assert_ne!(folder.read(&format!("new/{name}")).as_bytes(), deck);
            assert_eq!(answer(format!("new/{name}")), answer(name.to_owned()), "{name} {how}");
            let map = folder.read(&format!("new/{name}.ids.csv"));
            let swap = |line: &str| {
                Vec::from_iter([0, 2, 1].map(|k| line.split(',').nth(k).unwrap())).join(",") + "\n"
            };
            folder.write("back.csv", String::from_iter(map.lines().map(swap)));
            folder.run(&format!("renumber new/{name} --table back.csv --out back")).succeeds();
            assert_eq!(folder.read(&format!("back/{name}")).as_bytes(), deck, "{name} {how}");
        }
    }
}

#[test]
fn one_space_or_one_include_is_renumbered_alone() {
    let folder = bumper();
    folder.run("renumber bumper.k --offset 500 --in materials.k --space material --out new").succeeds();
    assert_eq!(folder.read("new/bumper.k.ids.csv"), "space,old,new\nmaterial,1,501\nmaterial,2,502\n");
    assert!(folder.read("new/bracket.k").contains("        20         1       501\n"));
}

#[test]
fn a_renumbering_that_would_spoil_the_deck_is_refused() {
    let folder = bumper();
    folder.write("a.bdf", BULK);
    folder.write("range.csv", "node,30,50\nnode,10,35\n");
    folder.write("clash.csv", "node,30,40\n");
    folder.write("own.k", DOOR.replace("*END", "*OUR_OWN\n1"));
    for (arguments, words) in [
        ("a.bdf --table range.csv", "no longer be a range"),
        ("a.bdf --table clash.csv", "would get the id 40"),
        ("a.bdf --offset -10", "would get the id"),
        ("bumper.k --offset 100000000", "does not fit"),
        ("bumper.k --compact", "flatten the deck first"),
        ("own.k --offset 10", "*OUR_OWN is not known"),
    ] {
        folder.run(&format!("renumber {arguments} --out new")).fails_with(&[words]);
        assert!(!folder.path("new").exists());
    }
    folder.run("renumber own.k --offset 10 --force --out new").succeeds().says(&["warning", "*OUR_OWN"]);
}

#[test]
fn a_flat_deck_has_the_ids_and_places_that_its_includes_gave() {
    let folder = bumper();
    folder.run("flatten bumper.k --out flat/whole.k").succeeds();
    let (text, nodes) = (folder.read("flat/whole.k"), folder.model("flat/whole.k").nodes);
    assert!(
        !text.contains("*INCLUDE")
            && text.matches("*KEYWORD").count() == 1
            && text.matches("*END").count() == 1,
        "{text}"
    );
    assert_at(&[nodes.xyz[nodes.id.iter().position(|id| id.0 == 123).unwrap()]], &[[190.0, 40.0, 48.0]]);
    folder.run("flatten bumper.k --out bracket.k").fails_with(&["is an input"]);
    folder.write("bracket.k", folder.read("bracket.k").replace("*END", "*DEFINE_VECTOR\n5,1.5,0,0,2.5,0,0"));
    folder.run("flatten bumper.k --out other.k").fails_with(&["*DEFINE_VECTOR stands in a moved file"]);
}

#[test]
fn an_extract_keeps_what_its_parts_need_and_solves_alone() {
    let folder = Folder::with("a.bdf", BULK);
    folder.run("extract a.bdf part:7 --out b.bdf").succeeds();
    let text = folder.read("b.bdf");
    assert!(text.contains("MAT1,2,") && !text.contains("MAT1,12") && !text.contains("FORCE,4,40"), "{text}");
    // F L / E A
    assert_eq!(crate::support::motion(&folder.run("solve b.bdf --json").json(), 0, 20)[0], 0.01);

    folder.write("a.inp", SHEET);
    folder.run("extract a.inp elementSet:left --out b.inp").succeeds();
    let text = folder.read("b.inp");
    assert!(
        text.contains("EDGE\n2,8\n")
            && text.contains("*CLOAD\n4,1,1\n")
            && !text.contains("RIGHT")
            && !text.contains("NAME=B"),
        "{text}"
    );
    folder.run("solve b.inp").succeeds();
}

#[test]
fn records_are_deleted_and_added_with_every_other_byte_kept() {
    let folder = Folder::with("a.k", DOOR.replace("*PART\n", "*PART\nHood\n9,2,4\n"));
    folder.run("edit a.k --delete part:Hood --out new").succeeds();
    assert_eq!(folder.read("new/a.k"), DOOR);
    folder.run("edit a.k --delete curve:7 --out new").succeeds().says(&["warning", "curve 7"]);
    folder.write("more.k", "*DEFINE_CURVE\n7\n0,1\n1,2");
    folder.run("edit a.k --add more.k --out twice").fails_with(&["curve 7 is defined twice"]);
    folder.run("edit a.k --delete curve:7 --add more.k --out new").succeeds();
    assert!(folder.read("new/a.k").ends_with("120\n*DEFINE_CURVE\n7\n0,1\n1,2\n*END\n"));
}

#[test]
fn a_thickness_that_would_not_count_everywhere_gives_a_warning() {
    let own = DOOR.replace("*ELEMENT_SHELL\n1,1,1,2,3,3", "*ELEMENT_SHELL_THICKNESS\n1,1,1,2,3,3\n2,2,2,2");
    Folder::with("a.k", own)
        .run("edit a.k --set section:2.t1=1.2 --out new")
        .succeeds()
        .says(&["t1 was equal to t2", "overrides"]);
}

#[test]
fn a_new_fault_does_not_hide_behind_one_that_went() {
    // One load lacks its curve. Deleting it with the other's curve takes one fault away, and brings another.
    let folder = Folder::with(
        "a.k",
        DOOR.replace("*END", "*DEFINE_CURVE\n8\n0,1\n*LOAD_BODY_Z\n8\n*LOAD_BODY_X\n99\n*END"),
    );
    let mut deck = ferule::Deck::open(folder.path("a.k"), &Default::default()).unwrap();
    let warnings = deck.delete(&["LOAD_BODY_X", "curve:8"]).unwrap().warnings.to_string();
    assert!(warnings.contains("curve 8") && !warnings.contains("99"), "{warnings}");
}

#[test]
fn single_records_are_set_and_deleted_among_those_that_share_an_id() {
    let folder = Folder::with("a.bdf", BULK);
    let mut deck = ferule::Deck::open(folder.path("a.bdf"), &Default::default()).unwrap();
    let (forces, nodes) = (deck.select(&["FORCE"]).unwrap(), deck.select(&["node:20"]).unwrap());
    deck.set(&format!("{}.f", forces[0].selector()), "1234.5").unwrap();
    deck.set(&format!("{}.x1", nodes[0].selector()), "1.25").unwrap();
    deck.delete_cards(&forces[1..]).unwrap();
    deck.save(folder.path("new")).unwrap();
    let expected = BULK.replace(",5.,1.\nFORCE,4,20,,1.,1.", ",1234.5,1.").replace("20,,1.,", "20,,1.25,");
    assert_eq!(folder.read("new/a.bdf"), expected);
}

#[test]
fn an_assembly_is_taken_apart_by_its_instances() {
    let part = |name: &str| {
        format!(
            "*PART,NAME={name}\n*NODE\n1,0,0,0\n2,1,0,0\n*ELEMENT,TYPE=T3D2,ELSET=ALL\n1,1,2\n*NSET,NSET=TIP\n2
*SOLID SECTION,ELSET=ALL,MATERIAL={name}\n1\n*END PART\n"
        )
    };
    let placed = |(node, (name, part)): (u32, (&str, &str))| {
        format!(
            "*INSTANCE,NAME={name},PART={part}\n0,{node},0\n*END INSTANCE\n*NODE\n{node},1,{node},0\n*NSET,NSET=GRIP{name}\n{node}
*NSET,NSET=FOOT,INSTANCE={name}\n1\n*SURFACE,TYPE=NODE,NAME=END{name}\n{name}.TIP
*COUPLING,REF NODE=GRIP{name},SURFACE=END{name},CONSTRAINT NAME={name}\n*KINEMATIC\n1,{node}\n"
        )
    };
    let instances = String::from_iter((1..).zip([("A", "SOFT"), ("B", "HARD"), ("C", "SOFT")]).map(placed));
    let deck = format!(
        "{}{}*ASSEMBLY,NAME=WHOLE\n{instances}*END ASSEMBLY\n*MATERIAL,NAME=SOFT\n*ELASTIC\n10,0\n*MATERIAL,NAME=HARD\n*ELASTIC\n100,0
*BOUNDARY\nFOOT,1,3\nC.2,2,3\n*STEP\n*STATIC\n*CLOAD\nGRIPA,1,1\nGRIPB,1,2\nGRIPC,1,3\n*END STEP\n",
        part("SOFT"),
        part("HARD")
    );
    let folder = Folder::with("a.inp", deck);
    // F L / E A
    for (selector, nodes, couplings, stretch) in
        [("instance:B", 3, 1, 0.02), ("instance:A", 3, 1, 0.1), ("part:SOFT", 6, 2, 0.3)]
    {
        folder.run(&format!("extract a.inp {selector} --out b.inp")).succeeds();
        let (text, model) = (folder.read("b.inp"), folder.model("b.inp"));
        assert_eq!(
            (model.nodes.len(), model.materials.len(), text.matches("*KINEMATIC").count()),
            (nodes, 1, couplings),
            "{text}"
        );
        let solution = ferule::solve(&model, &Default::default()).unwrap();
        crate::support::assert_near(solution.cases[0].largest_displacement().unwrap().1, stretch, 1e-9);
    }
    folder.run("extract a.inp nodeSet:FOOT --out b.inp").fails_with(&["by its parts or instances"]);
}

#[test]
fn a_part_that_is_only_a_named_set_is_extracted_by_that_name() {
    let deck = "*NODE\n1,0,0,0\n2,1,0,0\n3,2,0,0\n*ELEMENT,TYPE=T3D2,ELSET=Left\n1,1,2\n*ELEMENT,TYPE=T3D2,ELSET=Right\n2,2,3\n\
        *MATERIAL,NAME=M\n*ELASTIC\n1.,.3\n*SOLID SECTION,ELSET=Left,MATERIAL=M\n1.\n*SOLID SECTION,ELSET=Right,MATERIAL=M\n2.\n";
    let folder = Folder::with("a.inp", deck);
    folder.run("extract a.inp part:Right --out b.inp").succeeds();
    let model = folder.model("b.inp");
    assert_eq!((crate::support::elements(&model), model.parts.len()), (vec![("line2", vec![2, 3])], 1));
}

#[test]
fn sections_whose_fields_are_named_values_do_not_differ_by_their_ids() {
    let deck = "GRID,1\nGRID,2,,1.\nGRID,3,,,1.\nGRID,4,,1.,1.\nCTRIA3,1,2,1,2,3\nCTRIA3,2,3,2,4,3\n\
        PSHELL,2,1,1.5\nPSHELL,3,1,2.5\nMAT1,1,1.,,.3\n";
    let folder = Folder::with("a.bdf", deck);
    folder.run("renumber a.bdf --compact --out new").succeeds();
    folder.run("diff a.bdf new/a.bdf --model").succeeds();
}

#[test]
fn an_include_that_follows_the_rows_of_a_keyword_takes_only_its_own_place() {
    let folder = Folder::with(
        "job.inp",
        "*PARAMETER\nyoung = 2.\n*INCLUDE, INPUT=steel.inp\n*NODE\n1, 0.\n*INCLUDE, INPUT=more.inp\n",
    );
    folder.write("steel.inp", "*MATERIAL, NAME=S\n*ELASTIC\n<young>, 0.3\n");
    folder.write("more.inp", "2, 1.\n");
    folder.run("flatten job.inp --out one.inp").succeeds();
    let flat = "*PARAMETER\nyoung = 2.\n*MATERIAL, NAME=S\n*ELASTIC\n<young>, 0.3\n*NODE\n1, 0.\n2, 1.\n";
    assert_eq!(folder.read("one.inp"), flat);
}

/// A triangle and a tetrahedron, each of a part of its own, as LS-DYNA spells them with repeated nodes.
const HALF: &str = "*NODE\n1,1,0,0\n2,2,0,0\n3,1,1,0\n4,1,0,1\n*ELEMENT_SHELL\n1,1,1,2,3,3\n*ELEMENT_SOLID\n2,2,1,2,3,4,4,4,4,4\n\
    *PART\nSkin\n1,1,1\nCore\n2,2,1\n*SECTION_SHELL\n1,2\n1.\n*SECTION_SOLID\n2,10\n*MAT_ELASTIC\n1,6.,200.,.3\n";

#[test]
fn a_mirrored_include_is_flattened_with_its_elements_right_side_out() {
    let main = "*DEFINE_TRANSFORMATION\n1\nMIRROR,0,0,0,1,0,0\n*INCLUDE_TRANSFORM\nhalf.k\n10,20\n0\n0\n1\n";
    let folder = Folder::with("a.k", main);
    folder.write("half.k", HALF);
    folder.run("flatten a.k --out flat.k").succeeds();
    folder.run("check flat.k").succeeds();
    let model = folder.model("flat.k");
    assert_eq!(model.nodes.xyz[1], [-2.0, 0.0, 0.0]);
    // Seen from above, the triangle still runs anticlockwise.
    assert!(crate::support::elements(&model).contains(&("tri3", vec![12, 11, 13])));
    folder.write("half.k", HALF.to_owned() + "*SET_SEGMENT\n1\n1,2,3,3\n");
    folder.run("flatten a.k --out faces.k").fails_with(&["*SET_SEGMENT", "direction"]);
}

#[test]
fn an_extracted_rigid_part_keeps_the_mass_on_its_extra_node() {
    let more = "*MAT_RIGID\n2,6.,200.,.3\n*NODE\n9,5,5,5\n*CONSTRAINED_EXTRA_NODES_NODE\n1,9\n*ELEMENT_MASS\n7,9,2.\n";
    let folder = Folder::with("a.k", HALF.replace("Skin\n1,1,1", "Skin\n1,1,2") + more);
    folder.run("extract a.k part:1 --out b.k").succeeds();
    assert!(folder.read("b.k").contains("*CONSTRAINED_EXTRA_NODES_NODE"));
    // Half a unit of area with a density of 6, and the point mass.
    assert_eq!(folder.run("info b.k --parts --json").json()["mass"]["total"], 5.0);
}
