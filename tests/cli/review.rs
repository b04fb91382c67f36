//! Masses, unfit elements and mesh quality, against geometry.

use crate::support::{Folder, assert_near};

/// A brick of 2 by 3 by 4 with density 0.5, and whatever else.
fn brick(nodes: &str, more: &str) -> Folder {
    let corners = "1,0,0,0\n2,2,0,0\n3,2,3,0\n4,0,3,0\n5,0,0,4\n6,2,0,4\n7,2,3,4\n8,0,3,4";
    let part = "*PART\nBlock\n1,1,1\n*SECTION_SOLID\n1,2\n*MAT_PLASTIC_KINEMATIC\n1,0.5,200,0,1";
    Folder::with("a.k", format!("*NODE\n{corners}\n*ELEMENT_SOLID\n1,1,{nodes}\n{part}\n{more}\n"))
}

const RIGHT: &str = "1,2,3,4,5,6,7,8";

#[test]
fn a_brick_and_a_point_mass_have_the_mass_centre_and_inertia_of_theory() {
    let alone = &brick(RIGHT, "").run("info a.k --parts --json").json()["mass"];
    for (k, expected) in [12.0 * 25.0 / 12.0, 12.0 * 20.0 / 12.0, 12.0 * 13.0 / 12.0].into_iter().enumerate()
    {
        assert_near(alone["inertia"][k].as_f64().unwrap(), expected, 1e-12);
    }
    let info = brick(RIGHT, "*ELEMENT_MASS\n9,7,4").run("info a.k --parts --json").json();
    assert_near(info["mass"]["total"].as_f64().unwrap(), 16.0, 1e-12);
    assert_near(info["mass"]["centre"][2].as_f64().unwrap(), 2.5, 1e-12);
    // The reduced mass is 3, and the point is 1 and 1.5 from the brick's centre.
    assert_near(info["mass"]["inertia"][3].as_f64().unwrap(), -4.5, 1e-12);
    assert_eq!(info["parts"][0]["name"], "Block");
}

#[test]
fn what_cannot_be_weighed_is_named_and_a_name_in_the_table_stays_text() {
    let folder = brick(RIGHT, "");
    folder.write("a.k", folder.read("a.k").replace("1,0.5,", "1,0,").replace("Block", "=Block"));
    let run = folder.run("info a.k --parts --csv").succeeds().says(&["lack a density"]);
    assert!(run.stdout.contains("\n1,'=Block,"), "{}", run.stdout);
}

#[test]
fn elements_that_no_solver_would_run_fail_the_check() {
    brick(RIGHT, "").run("check a.k").succeeds();
    brick("5,6,7,8,1,2,3,4", "").run("check a.k").fails_with(&["element 1 is inside out", "a.k:11"]);
    let shell = |section: &str| format!("*ELEMENT_SHELL\n2,2,1,2,3,4\n*PART\nSkin\n2,2,1\n{section}");
    brick(RIGHT, &shell("*SECTION_SHELL\n2,2\n0"))
        .run("check a.k")
        .fails_with(&["element 2 has no thickness"]);
    brick(RIGHT, &shell("*SECTION_SOLID\n2,1")).run("check a.k").says(&["its section is of another kind"]);
    let flat = brick(RIGHT, "");
    flat.write("a.k", flat.read("a.k").replace(",4\n", ",0\n"));
    let run = flat.run("check a.k --json");
    let report: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(run.status == Some(1) && report["ok"] == false && report["errors"][0]["line"] == 11, "{report}");
    // Nastran takes a solid in either order.
    let bulk =
        "GRID,1\nGRID,2,,1.\nGRID,3,,,1.\nGRID,4,,,,1.\nCTETRA,1,1,1,3,2,4\nPSOLID,1,1\nMAT1,1,1.,,.3\n";
    Folder::with("a.bdf", bulk).run("check a.bdf").succeeds().says(&["inside out"]);
}

#[test]
fn quality_finds_bad_shapes_the_time_step_and_bad_joints() {
    let shells = "*NODE\n11,9,0,0\n12,10,0,0\n13,11,1,0\n14,10,1,0\n15,12,0,0\n16,9,0,0\n*PART\nSkin\n2,2,1\n*SECTION_SHELL\n2,2\n1
*ELEMENT_SHELL\n2,2,11,12,13,14\n3,2,12,13,15,15\n*ELEMENT_SOLID\n4,1,2,3,4,1,6,7,8,5";
    let folder = brick(RIGHT, shells);
    let quality = &folder.run("check a.k --quality --json").json()["quality"];
    let worst = |part: usize, measure: &str| quality["parts"][part][measure]["value"].as_f64().unwrap();
    assert_near(worst(0, "aspect"), 2.0, 1e-12);
    // Without Poisson's effect, sound runs at the root of 200 / 0.5.
    assert_near(worst(0, "time_step"), 2.0 / 20.0, 1e-12);
    assert_near(worst(1, "skew"), 45.0, 1e-12);
    assert_near(worst(1, "jacobian"), 0.5f64.sqrt(), 1e-12);
    let counts = ["coincident_nodes", "repeated_elements", "flipped_normals", "pieces"]
        .map(|name| &quality[name]["count"]);
    assert_eq!(counts, [1, 1, 1, 2]);
    folder.run("check a.k --quality --strict").succeeds();
    folder.run("check a.k --quality --strict --bound skew=40").fails_with(&["beyond"]);
}

#[test]
fn a_contact_holds_no_mass_but_an_unknown_keyword_may() {
    let unweighed =
        |more| brick(RIGHT, more).run("info a.k --parts --json").json()["mass"]["unweighed"].to_string();
    assert_eq!(unweighed("*CONTACT_AUTOMATIC_SINGLE_SURFACE\n0,0,5\n0.2\n1"), "[]");
    assert!(unweighed("*BALLAST\n7,100").contains("*BALLAST"));
}

#[test]
fn a_solid_of_a_material_that_cannot_exist_fails_the_check() {
    brick(RIGHT, "")
        .run("check a.k --set material:1.pr=0.7")
        .fails_with(&["Poisson's ratio of 0.7", "a.k:11"]);
    brick(RIGHT, "").run("check a.k --set material:1.pr=0.5").succeeds();
}

#[test]
fn a_rigid_body_of_nodes_is_not_called_unused() {
    let more = "*SET_NODE_LIST\n3\n1,2\n*CONSTRAINED_NODAL_RIGID_BODY\n50,,3\n*PART\nSpare\n60,1,1";
    let said = brick(RIGHT, more).run("check a.k --unused").succeeds().stdout;
    assert!(said.contains("part 60") && !said.contains("part 50"), "{said}");
}
