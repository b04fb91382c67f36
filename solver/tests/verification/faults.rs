//! Models that cannot be solved, or not without a word.

use crate::builder::*;
use crate::close;
use crate::members::{cantilever, section};
use ferule_model::{Family::*, Shape::*, *};

fn cube(cells: usize) -> Builder {
    Builder::new(isotropic(2e11, 0.3), SectionKind::Plain).grid(
        full(Hex8, Solid),
        &[cells; 3],
        |[x, y, z]| [x, 0.7 * y + 0.01 * x * z, 1.3 * z],
    )
}

#[test]
fn a_swaying_frame_is_a_mechanism_with_a_node_and_a_freedom() {
    let mut model = Builder::new(isotropic(100.0, 0.3), SectionKind::Beam(section()));
    let corners = [[0.0; 3], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0], [1.0, 0.0, 0.0]].map(|at| model.node(at));
    corners.windows(2).for_each(|ends| _ = model.element(full(Line2, PlaneTruss), ends));
    model.hold("12", |p| p[1] == 0.0);
    model.push([0.0, 1.0, 0.0], [0.0, -1.0, 0.0], [0.0; 3]);
    let solution = model.solution();
    assert!(solution.warnings[0].text.contains("mechanism that no load moves"));
    close(solution.cases[0].displacement[1][1], -1.0 / 200.0, 1e-12);

    model.push([0.0, 1.0, 0.0], [0.001, 0.0, 0.0], [0.0; 3]);
    let fault = &model.error().faults[0];
    assert!(fault.text.contains("mechanism") && fault.text.contains("freedom ux"), "{}", fault.text);
    assert!(corners[1..3].contains(&fault.node.unwrap()));
}

#[test]
fn a_free_solid_is_held_under_balanced_loads_and_refused_under_others() {
    let mut model = cube(10);
    model.pressure(2, 5.0, |p| near(p[0], 0.0));
    model.pressure(2, 5.0, |p| near(p[0], 1.0));
    model.pressure(2, 5.0, |p| near(p[1], 0.01 * p[0] * p[2] / 1.3));
    model.pressure(2, 5.0, |p| near(p[1], 0.7 + 0.01 * p[0] * p[2] / 1.3));
    model.pressure(2, 5.0, |p| near(p[2], 0.0));
    model.pressure(2, 5.0, |p| near(p[2], 1.3));
    let solution = model.solution();
    assert!(solution.warnings[0].text.ends_with("and in 5 more"), "{:?}", solution.warnings);
    solution.cases[0].stress.elements.iter().for_each(|stress| close(stress.0[1], -5.0, 1e-7));
    model.push([0.0; 3], [0.01, 0.0, 0.0], [0.0; 3]);
    assert!(model.error().to_string().contains("mechanism"));
}

#[test]
fn a_slender_beam_of_many_elements_is_no_mechanism() {
    let mut model = Builder::new(isotropic(100.0, 0.3), SectionKind::Beam(section())).grid(
        full(Line2, PlaneBeam),
        &[2000],
        |p| p,
    );
    model.hold("126", |p| p[0] == 0.0);
    model.push([1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0; 3]);
    let solution = model.solution();
    close(solution.cases[0].displacement[2000][1], 1.0 / 1500.0, 1e-8);
    assert!(solution.warnings[0].text.contains("ill-conditioned"), "{:?}", solution.warnings);
}

#[test]
fn an_arm_ten_orders_stiffer_than_its_beam_leaves_the_balance_intact() {
    let mut model = cantilever(full(Line2, Beam), section());
    model.0.materials.push(isotropic(1e12, 0.3));
    model.section(SectionKind::Beam(section()));
    let end = model.node([4.3, 0.7, 0.0]);
    model.element(full(Line2, Beam), &[NodeIndex(1), end]);
    model.push([4.3, 0.7, 0.0], [0.0, 1.0, 0.0], [0.0; 3]);
    let result = model.solution().cases.remove(0);
    close(result.reaction[0][1], -1.0, 1e-9);
    close(result.displacement[1][1], (64.0 / 3.0 + 0.3 * 8.0) / 500.0, 1e-8);
}

#[test]
fn a_moment_on_a_solid_is_refused() {
    let mut model = cube(1);
    model.hold("123", |p| p[0] == 0.0);
    model.push([1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
    assert_eq!(
        model.error().to_string(),
        "case 1 loads a mechanism: nothing gives stiffness to node 2, freedom ry"
    );
}

#[test]
fn inverted_and_flat_elements_are_all_named() {
    let mut model = cube(2);
    model.0.blocks[0].nodes[8..16].rotate_left(4);
    model.0.blocks[0].nodes.copy_within(24..28, 28);
    let faults = model.error().faults;
    assert!(faults[0].text.starts_with("element 2 is inverted"), "{faults:?}");
    assert!(faults[1].text.starts_with("element 4 is flat"), "{faults:?}");
    assert_eq!(faults.iter().map(|fault| fault.element.unwrap().row()).collect::<Vec<_>>(), [1, 3]);
}

#[test]
fn what_an_element_lacks_is_said_once_for_its_part() {
    let text = |change: &dyn Fn(&mut Model)| {
        let mut model = cube(2);
        change(&mut model.0);
        model.error().to_string()
    };
    assert_eq!(
        text(&|model| model.parts[0].material = None),
        "element 1 has no material; the same goes for 7 more"
    );
    assert!(text(&|model| model.materials[0] = isotropic(1.0, 0.5)).contains("Poisson's ratio"));
    assert!(
        text(&|model| model.blocks[0].formulation.family = Unspecified).contains("hex8 of unspecified type")
    );
    assert!(
        text(&|model| model.blocks[0].formulation.family = Shell)
            .contains("shell element with the shape hex8")
    );
    assert!(text(&|model| model.cases.clear()).contains("nothing to solve"));
}

#[test]
fn a_factor_beyond_the_memory_is_refused_with_its_size() {
    let mut options = ferule_solver::Options::default();
    options.memory_limit = Some(1 << 20);
    let error = ferule_solver::solve_with(&cube(9).0, &options).unwrap_err().to_string();
    assert!(error.contains("3000 equations needs") && error.contains("only 1.0 MiB"), "{error}");
}

#[test]
fn passing_the_yield_stress_is_a_warning_that_names_the_element() {
    let mut model = cantilever(full(Line2, Beam), section());
    model.0.materials[0].yield_stress = Some(10.0);
    model.push([4.0, 0.0, 0.0], [19.0, 0.0, 0.0], [0.0; 3]);
    assert_eq!(model.solution().warnings, []);
    model.push([4.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0; 3]);
    assert!(
        model.solution().warnings[0]
            .text
            .starts_with("element 1 passes its yield stress in case 1 (1.0500e1")
    );
}

#[test]
fn one_point_bricks_are_replaced_with_a_word() {
    let mut model = cube(2);
    model.0.blocks[0].formulation.integration = Integration::Reduced;
    model.hold("123", |p| p[0] == 0.0);
    assert!(
        model.solution().warnings[0].text.contains("one-point bricks are solved with incompatible modes")
    );
}
