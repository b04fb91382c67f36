//! Each element and load of OpenBeam against beam tables.

use crate::support::{Folder, assert_near, example, motion};

const L: f64 = 4.0;
const P: f64 = 1000.0;
const EA: f64 = 2e8;
const EI: f64 = 2e6;
const HEAD: &str = "parameters: {L: 4, P: 1000}\nbeam_sections: [{name: S, E: 2e11, A: 1e-3, Iz: 1e-5}]\n";
const TWO_NODES: &str = "nodes: [{id: 0, coords: [0, 0]}, {id: 1, coords: [L, 0]}]\n";

/// How node 1 moves.
fn solve(model: &str) -> [f64; 6] {
    motion(&Folder::with("m.yaml", format!("{HEAD}{model}")).run("solve m.yaml --json").json(), 0, 1)
}

fn cantilever(loads: &str) -> [f64; 6] {
    solve(&format!(
        "{TWO_NODES}elements: [{{type: BEAM2D_RR, nodes: [0, 1], section: S}}]\nconstraints: [{{node: 0, dof: DXDYRZ}}]\n{loads}"
    ))
}

#[test]
fn each_load_bends_a_cantilever_as_the_tables_say() {
    let on_element = |load: &str| format!("element_loads: [{{element: 0, {load}}}]");
    for (loads, freedom, expected) in [
        ("node_loads: [{node: 1, dof: DY, value: -P}]".to_owned(), 1, -P * L.powi(3) / (3.0 * EI)),
        ("node_loads: [{node: 1, dof: RZ, value: +5*P}]".to_owned(), 5, 5.0 * P * L / EI),
        (on_element("type: DISTRIB_UNIFORM, q: P, DX: 0, DY: -1"), 1, -P * L.powi(4) / (8.0 * EI)),
        (on_element("type: DISTRIB_UNIFORM, q: P, DX: 0.6, DY: 0.8"), 0, 0.6 * P * L * L / (2.0 * EA)),
        (on_element("type: TRIANGULAR, q_ini: P, q_end: 0, DX: 0, DY: 1"), 1, P * L.powi(4) / (30.0 * EI)),
        (
            on_element("type: TRIANGULAR, q_ini: 0, q_end: P, DX: 0, DY: 1"),
            1,
            11.0 * P * L.powi(4) / (120.0 * EI),
        ),
        (
            on_element("type: CONCENTRATED, p: P, dist: 3, DX: 0, DY: 1"),
            1,
            P * 9.0 * (3.0 * L - 3.0) / (6.0 * EI),
        ),
        (on_element("type: TEMPERATURE, deltaT: 50"), 0, 12e-6 * 50.0 * L),
    ] {
        assert_near(cantilever(&loads)[freedom], expected, 1e-9);
    }
}

#[test]
fn a_hinge_between_two_clamped_beams_makes_two_cantilevers() {
    for (first, second) in [("RA", "RR"), ("RR", "AR"), ("RA", "AR")] {
        let moved = solve(&format!(
            "nodes: [{{id: 0, coords: [0, 0]}}, {{id: 1, coords: [L, 0]}}, {{id: 2, coords: [2*L, 0]}}]
elements: [{{type: BEAM2D_{first}, nodes: [0, 1], section: S}}, {{type: BEAM2D_{second}, nodes: [1, 2], section: S}}]
constraints: [{{node: 0, dof: DXDYRZ}}, {{node: 2, dof: DXDYRZ}}]
node_loads: [{{node: 1, dof: DY, value: P}}]"
        ));
        assert_near(moved[1], P * L.powi(3) / (6.0 * EI), 1e-9);
    }
}

#[test]
fn a_sliding_end_passes_no_shear_so_a_moment_turns_it_by_ml_over_ei() {
    let moved = solve(&format!(
        "{TWO_NODES}elements: [{{type: BEAM2D_RD, nodes: [0, 1], section: S, Iz: 2e-5}}]
constraints: [{{node: 0, dof: DXDYRZ}}, {{node: 1, dof: DXDY}}]\nnode_loads: [{{node: 1, dof: RZ, value: P}}]"
    ));
    assert_near(moved[5], P * L / (2.0 * EI), 1e-9);
}

#[test]
fn a_roller_is_in_the_axes_of_its_node_and_a_load_is_global() {
    for (turn, held) in
        [("rot_z: 45", "DY"), ("rot_z: 45, rot_x: 90", "DYDZ"), ("rot_z: 135, rot_y: 180", "DX")]
    {
        let moved = solve(&format!(
            "nodes: [{{id: 0, coords: [0, 0]}}, {{id: 1, coords: [L, 0], {turn}}}]
elements: [{{type: BEAM2D_AA, nodes: [0, 1], E: 2e11, A: 1e-3}}]
constraints: [{{node: 0, dof: DXDY}}, {{node: 1, dof: {held}}}]\nnode_loads: [{{node: 1, dof: DY, value: P}}]"
        ));
        assert_near(moved[0], P * L / EA, 1e-9);
        assert_near(moved[1], P * L / EA, 1e-9);
    }
}

#[test]
fn a_settlement_of_a_propped_end_turns_it_by_3d_over_2l() {
    let moved = solve(&format!(
        "{TWO_NODES}elements: [{{type: BEAM2D_RR, nodes: [0, 1], section: S}}]
constraints: [{{node: 0, dof: DXDYRZ}}, {{node: 1, dof: DY, value: L/1000}}]\nnode_loads:\nelement_loads: []"
    ));
    assert_near(moved[5], 1.5e-3, 1e-9);
}

#[test]
fn a_spring_acts_along_its_nodes_or_in_global_axes_where_they_coincide() {
    for (end, spring, held, loaded, freedom, stiffness) in [
        ("3, 4", "SPRING_1D, K: 500", "DY", "DX", 0, 500.0 * 0.36),
        ("0, 0", "SPRING_1D, K: 500", "DY", "DX", 0, 500.0),
        ("0, 2", "SPRING_XY, Kx: 500, Ky: 200", "DY", "DX", 0, 200.0),
        ("0, 0", "SPRING_XY, Kx: 500, Ky: 200", "DX", "DY", 1, 200.0),
        ("0, 0", "SPRING_TORSION, K: 5e5", "DXDY", "RZ", 5, 5e5),
        ("1, 0", "SPRING_DXDYRZ, Kx: 1, Ky: 2, KRz: 3e5", "DXDY", "RZ", 5, 3e5),
    ] {
        let moved = solve(&format!(
            "nodes: [{{id: 0, coords: [0, 0]}}, {{id: 1, coords: [{end}]}}]\nelements: [{{nodes: [0, 1], type: {spring}}}]
constraints: [{{node: 0, dof: ALL}}, {{node: 1, dof: {held}}}]\nnode_loads: [{{node: 1, dof: {loaded}, value: P}}]"
        ));
        assert_near(moved[freedom], P / stiffness, 1e-9);
    }
}

#[test]
fn holding_a_freedom_that_no_element_uses_is_a_warning_at_its_line() {
    let rod =
        "elements: [{type: BEAM2D_AA, nodes: [0, 1], section: S}]\nconstraints: [{node: 0, dof: DXDYRZ}]";
    let folder = Folder::with("m.yaml", format!("{HEAD}{TWO_NODES}{rod}"));
    folder.run("check m.yaml").succeeds().says(&["warning: no element uses RZ of node 0", "m.yaml:5:"]);
}

#[test]
fn every_fault_is_reported_in_one_run() {
    let model = "nodes: [{id: 1, coords: [0, 0]}, {id: 2, coords: [LL, 0]}]
elements:
- {type: BEAM2D_RR, nodes: [1, 2], section: T}
- {type: BEAM2D_RR, nodes: [1, 2], E: 1, A: 1}
- {type: BEAM3D, nodes: [1, 2], section: S}
constraints: [{node: 0, dof: DXDY}]
element_load: []";
    Folder::with("m.yaml", format!("{HEAD}{model}")).run("check m.yaml").fails_with(&[
        "no parameter \"LL\"; did you mean \"L\"?",
        "uses section T, which is not defined",
        "element 1 needs Iz",
        "type must be one of BEAM2D_RR",
        "m.yaml:8:",
        "did you mean \"element_loads\"?",
    ]);
}

#[test]
fn the_example_is_held_by_reactions_that_equal_its_snow() {
    let folder = Folder::with("frame.yaml", example("portal-frame.yaml"));
    let result = folder.run("solve frame.yaml --json --set span=8").json();
    let reactions = result["cases"][0]["reaction"].as_array().unwrap();
    assert_near(reactions.iter().map(|reaction| reaction[1].as_f64().unwrap()).sum(), 8.0 * 2.5e3, 1e-9);
}
