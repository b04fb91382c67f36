//! Beams that lie beside their nodes, in conversions.

use crate::support::{Folder, assert_near, motion};

/// A clamped bar of length 10 along x with E = 1000, pulled by 5 at its node.
fn bar(property: &str, offsets: &str) -> Folder {
    let deck = format!(
        "SOL 101\nCEND\nSPC = 1\nLOAD = 1\nBEGIN BULK\nGRID,1,,0.,0.,0.\nGRID,2,,10.,0.,0.\nMAT1,1,1000.,,0.25\n\
         CBAR,1,1,1,2,0.,1.,0.\n,,,{offsets}\n{property}\nSPC1,1,123456,1\nFORCE,1,2,,5.,1.,0.,0.\nENDDATA\n"
    );
    Folder::with("a.bdf", deck)
}

const GENERAL: &str = "PBAR,1,1,6.,2.,4.5,3.";

#[test]
fn an_offset_across_a_beam_bends_it_in_abaqus_by_the_moment_of_the_pull() {
    // Both have Iz = 2 and Iy = 4.5.
    for (property, keyword) in [(GENERAL, "*CENTROID"), ("PBARL,1,1,,BAR\n,3.,2.", "*BEAM SECTION OFFSET")] {
        let folder = bar(property, "0.,0.5,-2.,0.,0.5,-2.");
        folder.run("convert a.bdf b.inp").succeeds().says(&["that of its section"]);
        assert!(folder.read("b.inp").contains(&format!("{keyword}\n0.5, -2.")), "{}", folder.read("b.inp"));
        folder.run("diff a.bdf b.inp").succeeds();
        let tip = motion(&folder.run("solve b.inp --json").json(), 0, 2);
        // P e L² / (2 E I), away from the side that is pulled.
        assert_near(tip[1], 5.0 * 0.5 * 100.0 / (2000.0 * 2.0), 1e-9);
        assert_near(tip[2], 5.0 * -2.0 * 100.0 / (2000.0 * 4.5), 1e-9);
    }
}

#[test]
fn abaqus_names_offsets_that_differ_between_the_ends_or_run_along_the_beam() {
    for offsets in ["0.,0.,1.,0.,0.,2.", "1.,0.,0.,1.,0.,0."] {
        bar(GENERAL, offsets).run("convert a.bdf b.inp").fails_with(&["differ between its ends"]);
    }
}

#[test]
fn a_box_with_a_thicker_bottom_keeps_its_centroid_on_the_nodes_in_abaqus() {
    let folder = bar("PBARL,1,1,,BOX1\n,2.,3.,0.1,0.1,0.1,0.5", "0.,0.,0.,0.,0.,0.");
    folder.run("convert a.bdf b.inp --allow-loss").succeeds().says(&["shear areas"]);
    let tip = motion(&folder.run("solve b.inp --json").json(), 0, 2);
    assert!(tip[1].abs().max(tip[2].abs()) < 1e-9 * tip[0], "{tip:?}");
}

#[test]
fn the_axes_of_a_beam_follow_the_line_between_the_ends_of_its_offsets() {
    let folder = bar(GENERAL, "0.,0.,0.,0.,7.5,0.");
    let model = folder.model("a.bdf");
    let [x, y, _] = model.member_axes(model.elements().next().unwrap());
    for (found, expected) in x.into_iter().chain(y).zip([0.8, 0.6, 0.0, -0.6, 0.8, 0.0]) {
        assert!((found - expected).abs() < 1e-12, "{x:?} {y:?}");
    }
    // A load of 1 along the bar's own y, which is 12.5 long, becomes a global one.
    folder.write(
        "a.bdf",
        folder.read("a.bdf").replace("FORCE,1,2,,5.,1.,0.,0.", "PLOAD1,1,1,FYE,FR,0.,1.,1.,1."),
    );
    folder.run("convert a.bdf b.bdf --rewrite").succeeds();
    let [a, b] = ["a", "b"].map(|name| motion(&folder.run(&format!("solve {name}.bdf --json")).json(), 0, 2));
    // q L⁴ / (8 E I) along y.
    let sag = 12.5f64.powi(4) / (8000.0 * 2.0);
    for tip in [a, b] {
        assert_near(tip[1], 0.8 * sag, 1e-8);
    }
}
