//! `ferule convert` to keyword formats: ids, digits, text, losses and users' own rules.

use crate::support::{Folder, assert_near, example, motion, repository_file};

const TARGETS: [&str; 5] = ["k", "inp", "bdf", "ufo", "pc"];

/// One shell with these ids for its first node and for itself.
fn sheet(node: u64, element: u64, x: f64) -> String {
    format!(
        "*NODE\n{node}, {x:e}, 0, 0\n2, 1, 0, 0\n3, 1, 1, 0\n*ELEMENT, TYPE=S3, ELSET=Skin\n{element}, {node}, 2, 3\n"
    )
}

fn read(folder: &Folder, name: &str) -> ferule::Model {
    ferule::read(folder.path(name), &Default::default()).unwrap_or_else(|error| panic!("{error}")).model
}

#[test]
fn ids_that_fit_survive_and_the_others_are_mapped() {
    let folder = Folder::with("a.inp", sheet(123_456_789, 5_000_000_000, 0.0));
    folder.run("convert a.inp b.k").succeeds().says(&["b.k.ids.csv"]);
    assert!(folder.read("b.k").contains("*NODE +\n           123456789"));
    assert!(folder.read("b.k.ids.csv").starts_with("kind,old,new\nelement,5000000000,1\n"));
    folder.run("convert a.inp b.bdf").succeeds();
    assert!(folder.read("b.bdf.ids.csv").contains("node,123456789,4\n"));
    assert_eq!(read(&folder, "b.bdf").nodes.id.iter().map(|id| id.0).collect::<Vec<_>>(), [4, 2, 3]);
}

#[test]
fn the_map_of_an_earlier_conversion_goes_if_no_id_changes() {
    let folder = Folder::with("large.inp", sheet(1, 5_000_000_000, 0.0).replace("Skin", "=Skin"));
    folder.write("small.inp", sheet(1, 1, 0.0));
    for format in ["abaqus", "json"] {
        folder.run("convert large.inp b.dat --to abaqus --rewrite").succeeds();
        folder.run("convert missing.inp b.dat --to abaqus").fails_with(&["missing.inp"]);
        assert!(folder.read("b.dat.ids.csv").contains(",'=Skin,"));
        folder
            .run(&format!("convert small.inp b.dat --to {format}"))
            .succeeds()
            .says(&["b.dat.ids.csv is removed"]);
        assert!(!folder.path("b.dat.ids.csv").exists());
    }
}

#[test]
fn a_users_own_table_in_the_place_of_the_map_is_kept() {
    let folder = Folder::with("a.inp", sheet(1, 1, 0.0));
    for table in ["", "mine\n", "kind,old,new,why\nnode,7,1,welded\n", "kind,old,new\nnode,7,1\nask Sales\n"]
    {
        folder.write("b.inp.ids.csv", table);
        folder.run("convert a.inp b.inp").succeeds().says(&["b.inp.ids.csv does not apply"]);
        assert_eq!(folder.read("b.inp.ids.csv"), table);
    }
}

#[test]
fn instances_become_one_mesh_with_a_map() {
    let copy = |name, x| format!("*INSTANCE, NAME={name}, PART=P\n{x}, 0, 0\n*END INSTANCE\n");
    let deck =
        format!("*PART, NAME=P\n{}*END PART\n{}{}", sheet(1, 1, 0.0), copy("Left", 0), copy("Right", 5));
    let folder = Folder::with("a.inp", deck);
    folder.run("convert a.inp b.k").succeeds();
    for row in ["node,Left.1,1\n", "node,Right.1,4\n", "element,Right.1,2\n"] {
        assert!(folder.read("b.k.ids.csv").contains(row), "{row}");
    }
    folder.run("diff a.inp b.k --only nodes,elements").succeeds();
}

#[test]
fn a_number_takes_the_wide_form_and_any_rounding_is_told() {
    let folder = Folder::with("a.inp", sheet(1, 1, 0.123456789));
    assert!(!folder.run("convert a.inp b.bdf").succeeds().stderr.contains("digits"));
    assert_eq!(folder.read("b.bdf").matches("GRID*").count(), 1);
    assert_eq!(read(&folder, "b.bdf").nodes.xyz[0][0], 0.123456789);

    let long = -1.2345678901234567e-101;
    folder.write("a.inp", sheet(1, 1, long));
    for target in TARGETS {
        let told = folder.run(&format!("convert a.inp b.{target}")).succeeds().stderr.contains("last digits");
        let found = read(&folder, &format!("b.{target}")).nodes.xyz[0][0];
        assert_near(found, long, if told { 1e-8 } else { 2e-15 });
    }
}

#[test]
fn long_runs_are_written_whole_with_wide_numbers_among_them() {
    let x = |k: u64| if k == 9000 { 1.0 / 3e7 } else { k as f64 * 0.25 };
    let nodes: String =
        (1..=10_002).map(|k| format!("{}, {:e}, {}, 0\n", k * k % 99_999_989, x(k), k % 2)).collect();
    let triangles: String = (1..=10_000u64)
        .map(|k| format!("{k}, {}\n", [k, k + 1, k + 2].map(|k| (k * k % 99_999_989).to_string()).join(", ")))
        .collect();
    let folder = Folder::with("a.inp", format!("*NODE\n{nodes}*ELEMENT, TYPE=S3\n{triangles}"));
    let model = read(&folder, "a.inp");
    for target in TARGETS {
        folder.run(&format!("convert a.inp b.{target}")).succeeds();
        let copy = read(&folder, &format!("b.{target}"));
        assert!(copy.nodes.id == model.nodes.id && copy.blocks[0].nodes == model.blocks[0].nodes, "{target}");
        crate::support::assert_at(&copy.nodes.xyz, &model.nodes.xyz);
    }
}

#[test]
fn names_and_titles_stay_text() {
    let folder = Folder::with("a.inp", sheet(1, 1, 0.0));
    let mut model = read(&folder, "a.inp");
    for text in [
        "*END",
        "ENDDATA",
        "$ no comment",
        "a\n*NODE\n9, 9, 9, 9",
        "x, y $ z ' w # ! %",
        "&size",
        "<p>",
        "NODE  /        9",
        &"é".repeat(90),
    ] {
        model.title = text.to_owned();
        model.groups[0].label.name = Some(text.to_owned());
        for target in TARGETS {
            ferule::write(&model, folder.path(&format!("b.{target}")), &Default::default()).unwrap();
            let copy = read(&folder, &format!("b.{target}"));
            assert_eq!((copy.nodes.len(), copy.element_count()), (3, 1), "{text} in .{target}");
            assert!(copy.not_understood.iter().all(|unknown| unknown.harmless), "{text} in .{target}");
            assert!(
                !copy.title.is_empty() && copy.groups.iter().any(|group| group.elements.len() == 1),
                "{text} in .{target}"
            );
        }
    }
}

#[test]
fn a_loss_stops_the_conversion_unless_it_is_allowed() {
    let steps = "*STEP\n*STATIC\n*CLOAD\n3, 3, 1.\n*END STEP\n*STEP, NAME=Wind\n*STATIC\n*END STEP\n";
    let folder = Folder::with("a.inp", sheet(1, 1, 0.0) + "*CONTACT PAIR\n" + steps);
    folder.run("convert a.inp b.k").fails_with(&["case Wind", "*CONTACT PAIR", "--allow-loss"]);
    assert!(!folder.path("b.k").exists());
    folder.run("convert a.inp b.k --allow-loss").succeeds().says(&["not written: case Wind"]);
    assert_eq!(read(&folder, "b.k").cases.len(), 1);
}

#[test]
fn a_value_that_the_target_refuses_is_a_loss() {
    let mesh = "*NODE\n1,0,0,0\n2,1,0,0\n3,1,1,0\n*ELEMENT_SHELL\n1,1,1,2,3,3\n*PART\n\n1,1,1\n";
    for (young, thickness, loss) in [(-5, 1, "Young's modulus"), (5, -1, "thickness")] {
        let deck = format!("{mesh}*MAT_ELASTIC\n1,1,{young},0.3\n*SECTION_SHELL\n1,16\n{thickness}\n");
        let folder = Folder::with("a.k", deck);
        folder.run("convert a.k b.inp").fails_with(&[loss, "not above 0", "--allow-loss"]);
        folder.run("convert a.k b.inp --allow-loss").succeeds();
        assert_eq!(read(&folder, "b.inp").elements().count(), 1);
    }
}

#[test]
fn an_area_of_zero_is_a_loss_in_a_truss_but_not_in_a_beam() {
    let rest = "GRID,1,,0.,0.,0.\nGRID,2,,9.,0.,0.\nMAT1,1,2.+5,,.3\n";
    let folder = Folder::with("rod.bdf", format!("CROD,1,1,1,2\nPROD,1,1,0.\n{rest}"));
    folder.run("convert rod.bdf b.inp").fails_with(&["area is not above 0"]);
    folder.write("bar.bdf", format!("CBAR,1,1,1,2,0.,1.,0.\nPBAR,1,1,0.,1.,1.,1.\n{rest}"));
    folder.run("convert bar.bdf b.inp").succeeds();
    assert_eq!(read(&folder, "b.inp").sections.len(), 1);
}

#[test]
fn a_shape_that_the_format_lacks_keeps_its_corners() {
    let deck = "*NODE\n1, 0, 0\n2, 1, 0\n3, 2, 0\n*ELEMENT, TYPE=T3D3\n1, 1, 2, 3\n";
    let folder = Folder::with("a.inp", deck);
    folder.run("convert a.inp b.bdf").fails_with(&["line3 is written as line2"]);
    folder.run("convert a.inp b.bdf --allow-loss").succeeds();
    assert_eq!(crate::support::elements(&read(&folder, "b.bdf")), [("line2", vec![1, 3])]);
}

#[test]
fn a_plane_frame_is_held_in_its_plane_and_bends_as_theory_says() {
    let deck = "*NODE\n1, 0, 0\n2, 100, 0\n*ELEMENT, TYPE=B23, ELSET=Arm\n1, 1, 2\n*BEAM GENERAL SECTION, ELSET=Arm\n10., 50.\n0, 0, -1\n2e5, 8e4\n\
                *BOUNDARY\n1, ENCASTRE\n*STEP\n*STATIC\n*CLOAD\n2, 2, -30.\n*END STEP\n";
    let folder = Folder::with("a.inp", deck);
    for target in TARGETS {
        folder.run(&format!("convert a.inp b.{target}")).succeeds();
        let result = folder.run(&format!("solve b.{target} --json")).json();
        assert_near(motion(&result, 0, 2)[1], -30.0 * 100f64.powi(3) / (3.0 * 2e5 * 50.0), 1e-9);
    }
}

#[test]
fn a_spring_in_several_freedoms_becomes_one_for_each() {
    use ferule::model::*;
    let folder = Folder::with(
        "a.inp",
        "*NODE\n1, 0, 0\n2, 1, 1\n*ELEMENT, TYPE=SPRINGA, ELSET=S\n1, 1, 2\n*SPRING, ELSET=S\n\n1.\n*BOUNDARY\n1, 1, 6\n2, 3, 6\n*STEP\n*CLOAD\n2, 1, 6.\n2, 2, 6.\n*END STEP\n",
    );
    let mut model = read(&folder, "a.inp");
    model.sections[0].kind = SectionKind::Spring(Spring::Diagonal([2.0, 3.0, 0.0, 0.0, 0.0, 0.0]));
    for name in ["b.inp", "b.bdf"] {
        ferule::write(&model, folder.path(name), &Default::default()).unwrap();
        let moved = motion(&folder.run(&format!("solve {name} --json")).json(), 0, 2);
        crate::support::assert_at(&[[moved[0], moved[1], moved[2]]], &[[3.0, 2.0, 0.0]]);
    }
}

#[test]
fn what_a_step_reads_only_in_another_branch_or_of_another_element_is_lost() {
    let corners: String =
        (0..8).map(|k| format!("{}, {}, {}, {}\n", k + 1, (k + 1) / 2 % 2, k / 2 % 2, k / 4)).collect();
    let material = "*MATERIAL, NAME=M\n*ELASTIC\n1000., 0.\n";
    let brick =
        "*ELEMENT, TYPE=C3D8R, ELSET=B\n1, 1, 2, 3, 4, 5, 6, 7, 8\n*SOLID SECTION, ELSET=B, MATERIAL=M\n";
    let beam = "*ELEMENT, TYPE=B31, ELSET=R\n2, 1, 2\n*BEAM SECTION, ELSET=R, MATERIAL=M, SECTION=RECT, OFFSET1=0.5\n.1, .1\n";
    let plane = "*ELEMENT, TYPE=CPE4I, ELSET=P\n3, 1, 2, 3, 4\n*SOLID SECTION, ELSET=P, MATERIAL=M\n";
    let folder = Folder::with("a.inp", format!("*NODE\n{corners}{material}{brick}{beam}{plane}"));
    folder.run("convert a.inp b.pc").fails_with(&["the offset of"]);
    folder.run("convert a.inp b.k --allow-loss").succeeds().says(&["note: the integration of element 3"]);
}

#[test]
fn a_load_without_a_card_becomes_forces_on_nodes() {
    let rest = "*MATERIAL, NAME=M\n*ELASTIC\n1000., 0.\n*SHELL SECTION, ELSET=Skin, MATERIAL=M\n0.1\n*BOUNDARY\n1, 1, 6\n2, 1, 6\n\
                *STEP\n*STATIC\n*DLOAD\nSkin, P, 6.\n*END STEP\n";
    let folder = Folder::with("a.inp", sheet(1, 1, 0.0) + rest);
    folder.run("convert a.inp b.ufo").succeeds().says(&["pressures are written as the forces on nodes"]);
    let result = folder.run("solve b.ufo --json").json();
    let reactions = result["cases"][0]["reaction"].as_array().unwrap();
    assert_near(reactions.iter().map(|force| force[2].as_f64().unwrap()).sum(), -6.0 * 0.5, 1e-9);
}

#[test]
fn a_users_rules_write_without_an_output() {
    let folder = Folder::with("jib.pfr", example("jib.pfr"));
    folder.write("bracket.jib", example("bracket.jib"));
    folder.run("convert bracket.jib a.json --rules jib.pfr").succeeds();
    folder.run("convert a.json b.jib --to-rules jib.pfr").succeeds();
    assert!(folder.read("b.jib").contains(":JOINTS\n    1       0.0       0.0\n"));
    let result = folder.run("solve b.jib --rules jib.pfr --json").json();
    assert_near(motion(&result, 0, 3)[1], -2.5, 1e-9);

    // The format has no field for a force along x.
    folder.write("c.json", folder.read("a.json").replacen("[0.0,-10000.0,0.0]", "[5.0,-10000.0,0.0]", 1));
    folder.run("convert c.json c.jib --to-rules jib.pfr").fails_with(&["loads as they were"]);
}

#[test]
fn a_change_of_form_excuses_only_its_own_topic_when_a_deck_is_read_back() {
    use ferule::model::*;
    let folder = Folder::with("jib.pfr", example("jib.pfr"));
    folder.write("bracket.jib", example("bracket.jib"));
    let mut options = ferule::ReadOptions::default();
    options.rules = Some(folder.path("jib.pfr"));
    let bracket = ferule::read(folder.path("bracket.jib"), &options).unwrap().model;
    let convert = |change: &dyn Fn(&mut ferule::Model)| {
        let mut model = bracket.clone();
        change(&mut model);
        ferule::write(&model, folder.path("a.json"), &Default::default()).unwrap();
        folder.run("convert a.json b.jib --to-rules jib.pfr")
    };
    let load = |model: &mut Model, load| model.cases[0].loads.push(load);
    // The format has no field for a force along x, and no card for a body force.
    let sideways = Load::Nodal { nodes: vec![NodeIndex::new(2)], force: [5.0, 0.0, 0.0], moment: [0.0; 3] };
    let body = Load::Body { elements: None, force: [0.0, -1e-3, 0.0] };
    convert(&|model| {
        model.parameters.push(Parameter { name: "span".into(), value: 4000.0 });
        load(model, sideways.clone());
    })
    .fails_with(&["loads as they were"]);
    convert(&|model| {
        model.materials[0].elasticity = Some(Elasticity::Isotropic { young: 2e5, poisson: 0.1, shear: None });
        load(model, body.clone());
    })
    .fails_with(&["properties as they were"]);
    assert!(!folder.path("b.jib").exists());
    convert(&|model| load(model, body.clone())).succeeds().says(&["note: loads as they were"]);
}

#[test]
fn inherited_notes_and_sets_of_the_formats_own_do_not_stop_a_users_rules() {
    let rules =
        r#"<format_description extends="abaqus"><formatInformation format="ours"/></format_description>"#;
    let folder = Folder::with("ours.pfr", rules);
    let deck = "GRID,1,,0.,0.,0.\nGRID,2,,9.,0.,0.\nCBAR,1,1,1,2,0.,1.,0.\nPBARL,1,1,,BAR\n,2.,3.\nMAT1,1,2.+5,,.3\n";
    folder.write("a.bdf", deck);
    folder.run("convert a.bdf b.inp --to-rules ours.pfr").succeeds().says(&["note: properties as they were"]);
}

#[test]
fn a_vector_that_orients_a_solids_material_is_kept() {
    use ferule::model::*;
    let corners: String =
        (0..8).map(|k| format!("{}, {}, {}, {}\n", k + 1, (k + 1) / 2 % 2, k / 2 % 2, k / 4)).collect();
    let rest = "*ELEMENT, TYPE=C3D8, ELSET=B\n1, 1, 2, 3, 4, 5, 6, 7, 8\n*SOLID SECTION, ELSET=B, MATERIAL=M\n*MATERIAL, NAME=M\n\
                *ELASTIC, TYPE=ENGINEERING CONSTANTS\n800., 200., 100., 0., 0., 0., 50., 50.\n50.\n*BOUNDARY\n1, 1, 3\n2, 1, 3\n5, 1, 3\n6, 1, 3\n\
                *STEP\n*STATIC\n*CLOAD\n3, 2, 1.\n4, 2, 1.\n7, 2, 1.\n8, 2, 1.\n*END STEP\n";
    let folder = Folder::with("a.inp", format!("*NODE\n{corners}{rest}"));
    let mut model = read(&folder, "a.inp");
    model.parts[0].orientation = Some(Orientation::X([0.0, 1.0, 0.0]));
    for name in ["b.json", "b.inp", "b.k"] {
        ferule::write(&model, folder.path(name), &Default::default()).unwrap();
        assert_near(motion(&folder.run(&format!("solve {name} --json")).json(), 0, 7)[1], 4.0 / 800.0, 1e-9);
    }
    assert!(folder.run("diff a.inp b.json").stdout.contains("axes differ"));
}

const COUNTED: &str = r#"<format_description>
  <formatInformation format="counted"><keywords start="@"/><layout separator="ws"/></formatInformation>
  <shapes name="sheet"><shape is="tri3"/><shape is="quad4"/></shapes>
  <rule keyword="@POINTS">
    <card><field name="count" format="UI"/></card>
    <repeat times="count"><card builds="node"><field name="id" format="UIpos"/><field name="xyz" repeat="3"/></card></repeat>
  </rule>
  <rule keyword="@FACES">
    <repeat>
      <card><field name="id n" format="UIpos"/><field name="nodes" format="UI" repeat="n"/></card>
      <element id="id" nodes="nodes" shape="sheet" family="shell"/>
    </repeat>
  </rule>
  <rule keyword="@END"><stop/></rule>
</format_description>"#;

#[test]
fn counts_that_announce_records_and_lists_are_filled_in() {
    let folder = Folder::with("counted.pfr", COUNTED);
    folder.write("a.inp", sheet(1, 7, 0.0).replace(", ELSET=Skin", ""));
    folder.run("convert a.inp b.txt --to-rules counted.pfr").succeeds();
    assert_eq!(
        folder.read("b.txt"),
        "@POINTS\n3\n1 0.0 0.0 0.0\n2 1.0 0.0 0.0\n3 1.0 1.0 0.0\n@FACES\n7 3 1 2 3\n@END\n"
    );
}

#[test]
fn mistakes_in_an_output_are_found_with_their_lines() {
    let output = "<output>\n<write rule=\"@POINT\" each=\"node\"/>\n<write rule=\"@FACES\" each=\"element\">m = idd</write>\n<line>{titel}</line></output></format_description>";
    let folder = Folder::with("counted.pfr", COUNTED.replace("</format_description>", output));
    folder.run("rules check counted.pfr").fails_with(&[
        "counted.pfr:16",
        "@POINTS",
        "no variable \"m\"",
        "counted.pfr:18",
        "title",
    ]);
}

#[test]
fn rules_in_pipers_statements_say_that_they_cannot_write() {
    let folder = Folder::with("plain.pfr", repository_file("benches/plain.pfr"));
    folder.write("a.inp", sheet(1, 1, 0.0));
    folder.run("convert a.inp b.txt --to-rules plain.pfr").fails_with(&["cannot be written", "<card>"]);
}

/// A tetrahedron with a pressure on a face, of a material with these fields after its modulus.
fn pressed(material: &str) -> String {
    format!(
        "SOL 101\nCEND\nSPC = 1\nLOAD = 1\nBEGIN BULK\nGRID,1,,0.,0.,0.\nGRID,2,,1.,0.,0.\nGRID,3,,0.,1.,0.\nGRID,4,,0.,0.,1.\n\
        SPC1,1,123,1,2,3\nCTETRA,1,1,1,2,3,4\nPSOLID,1,1\nMAT1,1,210000.,{material}\nPLOAD4,1,1,1.,2.,3.,,2,1\nENDDATA\n"
    )
}

#[test]
fn a_shear_modulus_that_is_rounded_in_its_last_digit_is_a_note() {
    // E / (2 + 2 nu) is 80769.23.
    for (shear, is_rounded) in
        [("80770.", true), ("80760.", true), ("8.1+4", true), ("80750.", false), ("8.+4", false)]
    {
        let run = Folder::with("a.bdf", pressed(&format!("{shear},.3"))).run("convert a.bdf b.k");
        if is_rounded {
            run.succeeds().says(&["last digit"])
        } else {
            run.fails_with(&["shear modulus"])
        };
    }
}

#[test]
fn diff_passes_a_conversion_without_loss_but_no_change_to_it() {
    for material in [",.3,,,20.", "80770.,.3"] {
        let folder = Folder::with("a.bdf", pressed(material));
        for target in ["b.inp", "b.k"] {
            folder.run(&format!("convert a.bdf {target}")).succeeds().says(&["forces on nodes"]);
            assert!(folder.run(&format!("diff a.bdf {target}")).succeeds().stdout.contains("note on loads"));
            folder.run(&format!("diff {target} a.bdf")).succeeds();
            assert_eq!(folder.run(&format!("diff a.bdf {target} --only loads")).status, Some(1));
        }
        folder.write("a.bdf", pressed(material).replace("1.,2.,3.", "1.,2.,4."));
        assert_eq!(folder.run("diff a.bdf b.inp").status, Some(1));
    }
}

#[test]
fn an_extension_that_several_formats_share_names_the_one_that_is_written() {
    let folder = Folder::with("a.inp", sheet(1, 1, 0.0));
    folder.run("convert a.inp T1.FEM").succeeds().says(&["written as nastran", "sesam", "--to"]);
    for command in ["convert a.inp T1.FEM --to nastran", "convert a.inp b.bdf"] {
        assert!(!folder.run(command).succeeds().stderr.contains("--to"));
    }
}

#[test]
fn an_include_right_after_another_keyword_is_replaced_and_not_that_keyword() {
    let folder = Folder::with("a.inp", "*HEADING\n*INCLUDE, INPUT=mesh.inp\n");
    folder.write("mesh.inp", sheet(1, 1, 0.0));
    folder.run("convert a.inp b.inp").succeeds();
    assert_eq!(folder.read("b.inp"), format!("*HEADING\n{}", sheet(1, 1, 0.0)));
}

#[test]
fn diff_passes_a_conversion_that_spells_shear_areas_otherwise_and_fails_a_changed_one() {
    let deck = "GRID,1,,0.,0.,0.\nGRID,2,,10.,0.,0.\nMAT1,1,1000.,,0.25\nCBAR,1,1,1,2,0.,1.,0.\nPBARL,1,1,,ROD\n,2.\n";
    let folder = Folder::with("a.bdf", deck);
    folder.run("convert a.bdf b.k").succeeds();
    folder.run("diff a.bdf b.k").succeeds();
    folder.write("a.bdf", deck.replace(",2.\n", ",2.1\n"));
    folder.run("diff a.bdf b.k").fails_with(&[]);
}
