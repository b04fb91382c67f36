//! Solid, plane and axisymmetric benchmarks.

use crate::builder::*;
use crate::{close, verify};
use ferule_model::{Family::*, Integration::*, Shape::*, *};
use std::f64::consts::{FRAC_PI_2, PI};

/// MacNeal and Harder's cantilever, 6 by 0.2 by 0.1 in six cells, under a unit tip force.
pub fn straight_beam(kind: Kind, axis: usize) -> f64 {
    let map = |[x, y, z]: Vector| [6.0 * x, 0.2 * y, 0.1 * z];
    let mut model =
        Builder::new(isotropic(1e7, 0.3), plate(0.1)).grid(kind, &[6, 1, 1][..kind.0.dimension()], map);
    model.hold("123456", |p| near(p[0], 0.0));
    let mut traction = [0.0; 3];
    traction[axis] = if kind.1 == Shell { 5.0 } else { 50.0 };
    model.traction(kind.0.dimension() - 1, traction, |p| near(p[0], 6.0));
    model.solve().displacement[model.at([6.0, 0.0, 0.0])][axis]
}

/// Their beam of 12 by 1.1 by 0.32, twisted by a quarter turn. Axis 2 is the tip's width.
pub fn twisted_beam(kind: Kind, thickness: f64, axis: usize) -> f64 {
    let map = |[x, y, z]: Vector| {
        let ((sin, cos), y, z) = (
            (x * FRAC_PI_2).sin_cos(),
            1.1 * (y - 0.5),
            if kind.1 == Shell { 0.0 } else { thickness * (z - 0.5) },
        );
        [12.0 * x, y * cos - z * sin, y * sin + z * cos]
    };
    let mut model = Builder::new(isotropic(29e6, 0.22), plate(thickness)).grid(
        kind,
        &[12, 2, 1][..kind.0.dimension()],
        map,
    );
    model.hold("123456", |p| near(p[0], 0.0));
    let mut traction = [0.0; 3];
    traction[axis] = 1.0 / 1.1 / if kind.1 == Shell { 1.0 } else { thickness };
    model.traction(kind.0.dimension() - 1, traction, |p| near(p[0], 12.0));
    model.solve().displacement[model.at([12.0, 0.0, 0.0])][axis]
}

#[test]
fn solids_bend_like_macneal_and_harders_beams() {
    for kind in [
        Kind(Hex8, Solid, Incompatible),
        full(Hex20, Solid),
        full(Hex27, Solid),
        full(Tet10, Solid),
        full(Wedge15, Solid),
    ] {
        verify(&format!("Straight beam, in-plane shear: {kind}"), straight_beam(kind, 1), 0.1081, 0.06);
        verify(&format!("Straight beam, out-of-plane shear: {kind}"), straight_beam(kind, 2), 0.4321, 0.06);
    }
    for kind in [Kind(Quad4, PlaneStress, Incompatible), full(Quad8, PlaneStress), full(Tri6, PlaneStress)] {
        verify(&format!("Straight beam, in-plane shear: {kind}"), straight_beam(kind, 1), 0.1081, 0.02);
    }
    for kind in [Kind(Hex8, Solid, Incompatible), full(Hex20, Solid), Kind(Hex20, Solid, Reduced)] {
        verify(&format!("Twisted beam, in-plane: {kind}"), twisted_beam(kind, 0.32, 2), 0.005424, 0.01);
        verify(&format!("Twisted beam, out-of-plane: {kind}"), twisted_beam(kind, 0.32, 1), 0.001754, 0.015);
    }
}

/// A tube of radii 3 and 9 in plane strain under unit pressure: ours and Lamé's inner displacement.
fn thick_cylinder(kind: Kind, poisson: f64) -> (f64, f64) {
    let radius = |x: f64| 3.0 * 3f64.powf(x);
    let (sin, cos) = 10f64.to_radians().sin_cos();
    let map = |[x, y, z]: Vector| match kind.1 {
        Axisymmetric => [radius(x), y, 0.0],
        _ => [radius(x) * (10.0 * y).to_radians().cos(), radius(x) * (10.0 * y).to_radians().sin(), z],
    };
    let mut model = Builder::new(isotropic(1000.0, poisson), plate(1.0)).grid(
        kind,
        &[5, 1, 1][..kind.0.dimension()],
        map,
    );
    if kind.1 == Axisymmetric {
        model.hold("2", |_| true);
        model.pressure(1, 1.0, |p| near(p[0], 3.0));
    } else {
        model.0.frames.push(Frame { kind: FrameKind::Cylindrical, ..Frame::default() });
        model.0.nodes.frames = model.nodes(|_| true).into_iter().map(|node| (node, FrameIndex(0))).collect();
        model.hold("2", |p| near(p[1], 0.0) || near(p[1] * cos, p[0] * sin));
        model.hold("3", |_| true);
        model.pressure(kind.0.dimension() - 1, 1.0, |p| near(p[0].hypot(p[1]), 3.0));
    }
    let exact = (1.0 + poisson) * 9.0 / (1000.0 * 72.0) * (27.0 + (1.0 - 2.0 * poisson) * 3.0);
    (model.solve().displacement[model.at([3.0, 0.0, 0.0])][0], exact)
}

#[test]
fn a_nearly_incompressible_thick_cylinder_follows_lame() {
    for kind in [
        Kind(Hex8, Solid, Incompatible),
        Kind(Hex20, Solid, Reduced),
        Kind(Quad4, PlaneStrain, Incompatible),
        Kind(Quad8, Axisymmetric, Reduced),
    ] {
        let (ours, exact) = thick_cylinder(kind, 0.4999);
        verify(&format!("Thick cylinder, ν = 0.4999: {kind}"), ours, exact, 0.02);
    }
}

#[test]
fn the_error_in_energy_falls_with_the_square_or_fourth_power_of_the_element_size() {
    let surfaces = [Tri3, Quad4, Tri6, Quad8].map(|shape| full(shape, PlaneStress));
    for kind in surfaces.into_iter().chain([Tet4, Hex8, Tet10, Hex20].map(|shape| full(shape, Solid))) {
        // A unit bar spinning about its end has the strain (1 - x²) / 2, so its loads do the work 2/15.
        let error = |cells: usize| {
            let mut model = Builder::new(isotropic(1.0, 0.0), plate(1.0)).grid(
                kind,
                &[cells; 3][..kind.0.dimension()],
                |p| p,
            );
            model.0.materials[0].density = 1.0;
            model.hold("1", |p| near(p[0], 0.0));
            model.hold("23", |_| true);
            model.load(Load::Centrifugal {
                elements: None,
                origin: [0.0; 3],
                axis: [0.0, 1.0, 0.0],
                speed_squared: 1.0,
            });
            let equations = &ferule_solver::equations(&model.0).unwrap()[0].cases[0];
            (equations.loads.iter().zip(&equations.displacements).map(|(f, u)| f * u).sum::<f64>()
                - 2.0 / 15.0)
                .abs()
        };
        let order = if kind.0 == kind.0.linear() { 2.0 } else { 4.0 };
        verify(&format!("Order of convergence in energy: {kind}"), (error(4) / error(8)).log2(), order, 0.05);
    }
}

#[test]
fn cooks_membrane_deflects_as_published() {
    for (kind, tolerance) in [
        (full(Quad4, PlaneStress), 0.03),
        (Kind(Quad4, PlaneStress, Incompatible), 0.005),
        (full(Tri6, PlaneStress), 0.003),
        (full(Quad8, PlaneStress), 0.003),
        (full(Quad4, Shell), 0.01),
    ] {
        let map = |[x, y, _]: Vector| [48.0 * x, 44.0 * x + y * (44.0 - 28.0 * x), 0.0];
        let mut model = Builder::new(isotropic(1.0, 1.0 / 3.0), plate(1.0)).grid(kind, &[16, 16], map);
        model.hold("12345", |p| near(p[0], 0.0));
        model.traction(1, [0.0, 1.0 / 16.0, 0.0], |p| near(p[0], 48.0));
        verify(
            &format!("Cook's membrane, 16 × 16: {kind}"),
            model.solve().displacement[model.at([48.0, 52.0, 0.0])][1],
            23.96,
            tolerance,
        );
    }
}

#[test]
fn a_hole_triples_the_stress_in_a_wide_plate() {
    for (kind, cells) in
        [(full(Quad8, PlaneStress), [40, 16]), (Kind(Quad4, PlaneStress, Incompatible), [80, 32])]
    {
        let map = |[x, y, _]: Vector| {
            let (sin, cos) = (y * FRAC_PI_2).sin_cos();
            let radius = (60.0 / sin.max(cos)).powf(x);
            [radius * cos, radius * sin, 0.0]
        };
        let mut model = Builder::new(isotropic(1e3, 0.3), plate(0.5)).grid(kind, &cells, map);
        model.hold("1", |p| near(p[0], 0.0));
        model.hold("2", |p| near(p[1], 0.0));
        model.pressure(1, -1.0, |p| near(p[0], 60.0));
        verify(
            &format!("Plate with a hole, peak stress: {kind}"),
            model.solve().stress.nodes[model.at([0.0, 1.0, 0.0])].0[0],
            3.0,
            0.02,
        );
    }
}

#[test]
fn a_spinning_disc_grows_by_the_textbook_amount() {
    let mut model = Builder::new(isotropic(1e3, 0.3), SectionKind::Plain).grid(
        full(Quad8, Axisymmetric),
        &[8, 1],
        |[x, y, _]| [2.0 * x, 0.01 * y, 0.0],
    );
    model.0.materials[0].density = 5.0;
    model.hold("2", |p| near(p[1], 0.0));
    model.hold("1", |p| near(p[0], 0.0));
    model.load(Load::Centrifugal {
        elements: None,
        origin: [0.0, 3.0, 0.0],
        axis: [0.0, 1.0, 0.0],
        speed_squared: 7.0,
    });
    verify(
        "Spinning disc, growth of the radius: quad8 axisymmetric",
        model.solve().displacement[model.at([2.0, 0.0, 0.0])][0],
        0.7 * 35.0 * 8.0 / 4e3,
        1e-4,
    );
}

#[test]
fn an_orthotropic_bar_stretches_by_its_off_axis_modulus() {
    let (sin, cos) = (PI / 6.0).sin_cos();
    let compliance =
        cos.powi(4) / 140.0 + (1.0 / 5.0 - 0.6 / 140.0) * (sin * cos).powi(2) + sin.powi(4) / 10.0;
    for kind in [full(Hex8, Solid), full(Quad4, PlaneStress), full(Quad4, Shell), full(Tri6, Membrane)] {
        let mut material = Material::default();
        material.elasticity = Some(Elasticity::Orthotropic {
            young: [140.0, 10.0, 12.0],
            poisson: [0.3, 0.25, 0.4],
            shear: [5.0, 4.0, 3.0],
        });
        let mut model =
            Builder::new(material, plate(1.0)).grid(kind, &[2, 2, 1][..kind.0.dimension()], |p| p);
        model
            .0
            .frames
            .push(Frame { axes: [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]], ..Frame::default() });
        model.0.parts[0].orientation = Some(Orientation::Frame(FrameIndex(0)));
        model.hold("1", |p| near(p[0], 0.0));
        model.hold("2", |p| near(p[0] + p[1], 0.0));
        model.hold("3", |p| near(p[2], 0.0));
        model.pressure(kind.0.dimension() - 1, -1.0, |p| near(p[0], 1.0));
        verify(
            &format!("Orthotropic bar at 30°: {kind}"),
            model.solve().displacement[model.at([1.0, 0.0, 0.0])][0],
            compliance,
            1e-10,
        );
    }
}

#[test]
fn plane_elements_may_be_numbered_clockwise() {
    let mut model =
        Builder::new(isotropic(4.0, 0.0), plate(0.3))
            .grid(full(Tri3, PlaneStress), &[2, 2], |[x, y, _]| [y, x, 0.0]);
    model.hold("12", |p| near(p[0], 0.0));
    model.pressure(1, 2.0, |p| near(p[0], 1.0));
    let result = model.solve();
    close(result.displacement[model.at([1.0, 1.0, 0.0])][0], -0.5, 1e-12);
    close(result.balance.reaction[0], 0.6, 1e-12);
}

#[test]
fn raising_the_order_frees_tetrahedra_from_locking() {
    let mut model = Builder::new(isotropic(1e7, 0.0), SectionKind::Plain).grid(
        full(Tet4, Solid),
        &[12, 1, 1],
        |[x, y, z]| [6.0 * x, 0.2 * y, 0.1 * z],
    );
    model.hold("123", |p| near(p[0], 0.0));
    model.traction(2, [0.0, 50.0, 0.0], |p| near(p[0], 6.0));
    let tip = model.at([6.0, 0.0, 0.0]);
    assert!(model.solve().displacement[tip][1] < 0.2 * 0.108);
    ferule_solver::make_quadratic(&mut model.0);
    assert_eq!((model.0.blocks[0].shape, model.0.nodes.len()), (Tet10, 25 * 3 * 3));
    close(model.solve().displacement[tip][1], 0.108, 0.005);
}

#[test]
fn raising_the_order_carries_temperatures_and_prescribed_displacements() {
    let mut model =
        Builder::new(isotropic(1.0, 0.0), plate(1.0)).grid(full(Quad4, PlaneStress), &[2, 2], |p| p);
    model.0.materials[0].expansion = [0.1; 3];
    model.load(Load::Temperature(NodeTemperature { nodes: model.nodes(|_| true), value: 1.0 }));
    for node in model.nodes(|p| near(p[0], 0.0)) {
        model.prescribe(node, 0, 0.0);
        model.prescribe(node, 1, 0.1 * model.0.nodes.xyz[node.row()][1]);
    }
    ferule_solver::make_quadratic(&mut model.0);
    assert!(model.solve().node_von_mises().iter().all(|&stress| stress < 1e-12));
}

#[test]
fn a_pressure_becomes_the_textbook_nodal_forces_of_a_quadratic_face() {
    let mut model =
        Builder::new(Material::default(), SectionKind::Plain).grid(full(Quad8, Marker), &[1, 1], |p| p);
    model.pressure(2, 12.0, |_| true);
    let loads = ferule_solver::nodal_forces(&model.0, &model.0.cases[0].loads).unwrap();
    assert_eq!(loads.len(), 8);
    for load in loads {
        let Load::Nodal { nodes, force, .. } = load else { panic!("{load:?}") };
        close(force[2], if nodes[0].row() < 4 { 1.0 } else { -4.0 }, 1e-12);
    }
}

/// Large enough to be cut by planes alone and factorized in single precision.
fn bulky_block() -> Builder {
    Builder::new(isotropic(200.0, 0.25), SectionKind::Plain).grid(full(Hex8, Solid), &[22, 21, 21], |p| p)
}

#[test]
fn a_bulky_solid_has_every_digit_of_the_exact_answer_on_any_number_of_threads() {
    let mut model = bulky_block();
    ["1", "2", "3"].into_iter().enumerate().for_each(|(axis, held)| model.hold(held, |p| p[axis] == 0.0));
    model.traction(2, [10.0, 0.0, 0.0], |p| near(p[0], 1.0));
    let [one, many] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut solution = pool.install(|| model.solution());
        assert!(solution.effort.single_precision && solution.warnings.is_empty());
        solution.cases.remove(0).displacement
    });
    assert_eq!(one, many);
    for (motion, place) in one.iter().zip(&model.0.nodes.xyz) {
        let strains = [0.05, -0.0125, -0.0125];
        (0..3).for_each(|axis| assert!((motion[axis] - strains[axis] * place[axis]).abs() < 1e-13));
    }
}

#[test]
fn a_bulky_solid_that_can_slide_is_still_found_to_be_a_mechanism() {
    let mut model = bulky_block();
    ["1", "2"].into_iter().enumerate().for_each(|(axis, held)| model.hold(held, |p| p[axis] == 0.0));
    model.traction(2, [10.0, 0.0, 0.0], |p| near(p[0], 1.0));
    let solution = model.solution();
    assert!(solution.warnings[0].text.contains("mechanism that no load moves"), "{:?}", solution.warnings);
    close(solution.cases[0].displacement[model.at([1.0; 3])][0], 0.05, 1e-10);
    assert!(!solution.effort.single_precision);
}

#[test]
fn a_bulky_solid_that_is_nearly_incompressible_keeps_its_answer() {
    for poisson in [0.4999, 0.499_999] {
        let mut model = bulky_block();
        model.0.materials[0] = isotropic(200.0, poisson);
        ["1", "2", "3"].into_iter().enumerate().for_each(|(axis, held)| model.hold(held, |p| p[axis] == 0.0));
        model.traction(2, [10.0, 0.0, 0.0], |p| near(p[0], 1.0));
        close(model.solution().cases[0].displacement[model.at([1.0; 3])][1], -0.05 * poisson, 1e-7);
    }
}

#[test]
fn the_order_of_the_equations_and_the_number_of_threads_change_nothing() {
    let mut model =
        Builder::new(isotropic(1.0, 0.3), SectionKind::Plain).grid(full(Hex8, Solid), &[12, 10, 10], |p| p);
    model.hold("123", |p| near(p[0], 0.0));
    model.traction(2, [0.0, 1.0, 0.0], |p| near(p[0], 1.0));
    let corner = model.at([1.0; 3]);
    let tip = |ordering, threads| {
        let mut options = ferule_solver::Options::default();
        options.ordering = ordering;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| ferule_solver::solve_with(&model.0, &options)).unwrap().cases[0].displacement[corner]
            [1]
    };
    assert_eq!(tip(ferule_solver::Ordering::Best, 1), tip(ferule_solver::Ordering::Best, 5));
    close(
        tip(ferule_solver::Ordering::NestedDissection, 3),
        tip(ferule_solver::Ordering::MinimumDegree, 1),
        1e-11,
    );
}
