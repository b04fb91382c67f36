//! `--set SELECTOR.FIELD=FORMULA`, and the same from the library.

use crate::cards::DOOR;
use crate::support::{Folder, assert_near, example, motion};

/// The deck after an edit.
#[track_caller]
fn edited(name: &str, deck: &str, setting: &str) -> String {
    let folder = Folder::with(name, deck);
    folder.run(&format!("edit {name} --set {setting} --out new")).succeeds();
    folder.read(&format!("new/{name}"))
}

#[test]
fn only_the_bytes_of_the_field_change() {
    for (setting, old, new) in [
        ("CONTACT_...fs=fs+0.05", "0.2,0.1", "0.25,0.1"),
        ("section:2.nip=old-2", ",,5", ",,3"),
        ("part:Door.title=Hood", "Door", "Hood"),
        ("CONTACT_...dc=1.5", "0.2,0.1", "0.2,0.1,1.5"),
        ("section:2.shrf=0.8", "16,,5", "16,0.8,5"),
        ("node:3.z=0.5", "3,1,1,0", "3,1,1,0.5"),
        ("MAT.4.E=70.5", ",210,", ",70.5,"),
    ] {
        assert_eq!(edited("a.k", DOOR, setting), DOOR.replace(old, new), "{setting}");
    }
}

#[test]
fn a_field_is_set_in_columns_and_options_of_any_format() {
    let bulk = "BEGIN BULK\nPSHELL        10       1     2.0\nMAT1           1  2.1E+5             0.3\n";
    assert_eq!(edited("a.bdf", bulk, "part:10.t=t*1.25"), bulk.replace("2.0", "2.5"));
    let options = "*MATERIAL, NAME=Steel\n*ELASTIC\n210000., 0.3\n*DENSITY\n1.5\n";
    assert_eq!(edited("a.inp", options, "material:steel.name=Iron"), options.replace("Steel", "Iron"));
}

#[test]
fn a_node_that_is_repeated_moves_in_each_of_its_records() {
    let folder = Folder::with("a.bdf", "GRID,3,,1.\nGRID,4,,5.\nGRID,3,,1.\n");
    folder.run("edit a.bdf --translate 0.5,0,0 --out new").succeeds();
    assert_eq!(folder.read("new/a.bdf"), "GRID,3,,1.5\nGRID,4,,5.5\nGRID,3,,1.5\n");
}

#[test]
fn an_absent_card_is_added_with_those_before_it() {
    let folder = Folder::with("a.k", edited("a.k", DOOR, "CONTACT_...soft=2"));
    let contact = &folder.run("cards a.k CONTACT_... --json").json()["cards"][0]["fields"];
    assert!(contact["soft"] == 2 && contact["fs"] == 0.2, "{contact}");
}

#[test]
fn what_cannot_be_set_is_refused_with_the_reason_and_nothing_is_written() {
    let folder = Folder::with("a.k", DOOR.replace("1,2,4", "         1         2         4"));
    for (setting, words) in [
        ("section:2.nip=2.5", "whole number"),
        ("section:2.nipp=2", "has no field \"nipp\""),
        ("material:5.e=1", "no such record"),
        ("part:1.hgid=123456789012", "does not fit"),
    ] {
        let run = folder.run(&format!("edit a.k --set {setting} --out new")).says(&[words]);
        assert!(run.status != Some(0) && !folder.path("new").exists(), "{setting}");
    }
}

#[test]
fn setting_a_field_that_holds_a_parameter_says_so() {
    let deck = DOOR.replace("\n120\n", "\n&END\n").replace("*PART", "*PARAMETER\nREND,120\n*PART");
    Folder::with("a.k", deck).run("edit a.k --set CONTROL_TERMINATION.endtim=5 --out new").says(&["&END"]);
}

#[test]
fn half_the_modulus_doubles_the_deflection_in_solve_and_in_a_sweep() {
    let folder = Folder::with("a.k", example("cantilever.k"));
    let tip = |flags: &str| motion(&folder.run(&format!("solve a.k {flags} --json")).json(), 0, 36)[2];
    assert_near(tip("--set material:1.e=e/2"), 2.0 * tip(""), 1e-9);
    let table = folder.run("sweep a.k --vary material:1.e=100000,200000").succeeds().stdout;
    assert!(table.contains("material:1.e") && table.contains("200000"), "{table}");
}

#[test]
fn a_file_that_changes_while_it_is_open_is_not_saved() {
    let padded =
        format!("{}{DOOR}", "$ a remark that makes the file large enough to be mapped\n".repeat(40_000));
    for replacement in [String::new(), padded.replace("Door", "Hood")] {
        let folder = Folder::with("a.k", &padded);
        let mut deck = ferule::Deck::open(folder.path("a.k"), &Default::default()).unwrap();
        deck.set("material:4.e", "70").unwrap();
        std::thread::sleep(std::time::Duration::from_millis(20));
        folder.write("a.k", replacement);
        let error = deck.save(folder.path("new")).unwrap_err().to_string();
        assert!(error.contains("changed") && !folder.path("new/a.k").exists(), "{error}");
    }
}

const SHEET: &str = "*SECTION_SHELL\n1,16\n1.5,1.5,1.5,1.5\n";

#[test]
fn several_fields_are_set_at_once_and_a_formula_sees_those_before_it() {
    let folder = Folder::with("a.k", SHEET);
    folder.run("edit a.k --set section:1.t1=2.5 --out one").succeeds().says(&["t1,t2,t3,t4"]);
    let said = folder.run("edit a.k --set section:1.t1,t2,t3,t4=old+1 --out all").succeeds().stdout;
    assert!(said.contains("4 fields set"), "{said}");
    assert_eq!(folder.read("all/a.k"), SHEET.replace("1.5", "2.5"));
    folder.run("edit a.k --set section:1.t1=2.5 --set section:1.t2,t3,t4=t1 --out after").succeeds();
    assert_eq!(folder.read("after/a.k"), SHEET.replace("1.5", "2.5"));
}

#[test]
fn what_is_set_follows_what_is_varied_and_cannot_undo_it() {
    let folder = Folder::with("a.k", SHEET);
    folder.run("sweep a.k --vary section:1.t1=0.5,2.5 --set section:1.t2,t3,t4=t1 --decks runs").succeeds();
    assert_eq!(folder.read("runs/2/a.k"), SHEET.replace("1.5", "2.5"));
    folder.run("sweep a.k --vary section:1.t1=0.5,2.5 --set SECTION_SHELL.t1=9.5 --decks wide").succeeds();
    assert_eq!(folder.read("wide/1/a.k"), SHEET.replacen("1.5", "0.5", 1));
}

#[test]
fn a_fault_in_a_value_that_is_set_is_shown_at_its_field() {
    let deck = "*PART\nSkin\n1,1,1\n*MAT_ELASTIC\n1,1.,1.,.3\n*NODE\n9,0,0,0\n".to_owned() + SHEET;
    Folder::with("a.k", deck).run("check a.k --set part:1.mid=9").fails_with(&["material 9", "a.k:3:5"]);
}
