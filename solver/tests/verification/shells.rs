//! Shell benchmarks, laminates, offsets and panels.

use crate::builder::*;
use crate::continua::{straight_beam, twisted_beam};
use crate::{close, verify};
use ferule_model::{Family::*, Shape::*, *};
use std::f64::consts::{FRAC_PI_2, PI};

const SHAPES: [Shape; 5] = [Tri3, Quad4, Tri6, Quad8, Quad9];

/// Cells along an edge that give every shape the same nodes.
fn cells(shape: Shape, linear: usize) -> [usize; 2] {
    [if shape == shape.linear() { linear } else { linear / 2 }; 2]
}

#[test]
fn shells_bend_like_macneal_and_harders_beams() {
    for kind in SHAPES.map(|shape| full(shape, Shell)) {
        verify(&format!("Straight beam, out-of-plane shear: {kind}"), straight_beam(kind, 2), 0.4321, 0.03);
        if kind.0 != Tri3 {
            verify(&format!("Straight beam, in-plane shear: {kind}"), straight_beam(kind, 1), 0.1081, 0.02);
        }
        verify(&format!("Twisted beam, in-plane: {kind}"), twisted_beam(kind, 0.32, 2), 0.005424, 0.03);
        verify(
            &format!("Twisted beam, out-of-plane: {kind}"),
            twisted_beam(kind, 0.32, 1),
            0.001754,
            if kind.0 == Tri3 { 0.2 } else { 0.03 },
        );
        verify(
            &format!("Twisted beam, a hundred times thinner: {kind}"),
            twisted_beam(kind, 0.0032, 2),
            5256.0,
            0.03,
        );
    }
}

#[test]
fn the_scordelis_lo_roof_sags_as_published() {
    for shape in SHAPES {
        let map = |[x, y, _]: Vector| {
            [25.0 * x, 25.0 * (40.0 * y).to_radians().sin(), 25.0 * (40.0 * y).to_radians().cos()]
        };
        let mut model = Builder::new(isotropic(4.32e8, 0.0), plate(0.25)).grid(
            full(shape, Shell),
            &cells(shape, 24),
            map,
        );
        model.hold("156", |p| near(p[0], 0.0));
        model.hold("246", |p| near(p[1], 0.0));
        model.hold("234", |p| near(p[0], 25.0));
        model.load(Load::Body { elements: None, force: [0.0, 0.0, -360.0] });
        verify(
            &format!("Scordelis-Lo roof, 25 × 25 nodes: {shape} shell"),
            -model.solve().displacement[model.at(map([0.0, 1.0, 0.0]))][2],
            0.3024,
            0.03,
        );
    }
}

#[test]
fn the_pinched_cylinder_yields_as_published() {
    for shape in SHAPES {
        let map =
            |[x, y, _]: Vector| [300.0 * x, 300.0 * (FRAC_PI_2 * y).sin(), 300.0 * (FRAC_PI_2 * y).cos()];
        let mut model =
            Builder::new(isotropic(3e6, 0.3), plate(3.0)).grid(full(shape, Shell), &cells(shape, 32), map);
        model.hold("156", |p| near(p[0], 0.0));
        model.hold("246", |p| near(p[1], 0.0));
        model.hold("345", |p| near(p[2], 0.0));
        model.hold("234", |p| near(p[0], 300.0));
        model.push(map([0.0; 3]), [0.0, 0.0, -0.25], [0.0; 3]);
        verify(
            &format!("Pinched cylinder, 33 × 33 nodes: {shape} shell"),
            -model.solve().displacement[0][2],
            1.8248e-5,
            0.03,
        );
    }
}

#[test]
fn the_pinched_hemisphere_yields_as_published() {
    for shape in SHAPES {
        let map = |[x, y, _]: Vector| {
            let (around, up) = (FRAC_PI_2 * x, (72.0 * y).to_radians());
            [around.cos() * up.cos(), around.sin() * up.cos(), up.sin()].map(|x| 10.0 * x)
        };
        let mut model = Builder::new(isotropic(6.825e7, 0.3), plate(0.04)).grid(
            full(shape, Shell),
            &cells(shape, 16),
            map,
        );
        model.hold("156", |p| near(p[0], 0.0));
        model.hold("246", |p| near(p[1], 0.0));
        model.hold("3", |p| near(p[0], 10.0));
        model.push([10.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0; 3]);
        model.push([0.0, 10.0, 0.0], [0.0, -1.0, 0.0], [0.0; 3]);
        verify(
            &format!("Pinched hemisphere, 17 × 17 nodes: {shape} shell"),
            model.solve().displacement[0][0],
            0.094,
            0.04,
        );
    }
}

/// A quarter of a simply supported unit square under unit pressure, with its middle at the origin.
fn square_plate(shape: Shape, material: Material, section: SectionKind) -> (Builder, CaseResult) {
    let mut model =
        Builder::new(material, section).grid(full(shape, Shell), &cells(shape, 16), |p| p.map(|x| x / 2.0));
    model.0.parts[0].orientation = Some(Orientation::X([1.0, 0.0, 0.0]));
    model.hold("156", |p| near(p[0], 0.0));
    model.hold("246", |p| near(p[1], 0.0));
    model.hold("34", |p| near(p[0], 0.5));
    model.hold("35", |p| near(p[1], 0.5));
    model.pressure(2, 1.0, |_| true);
    let result = model.solve();
    (model, result)
}

/// Navier's double series for the middle of that plate, with `term` of the two wave numbers.
fn navier(term: impl Fn(f64, f64) -> f64) -> f64 {
    let odd = || (0..200).map(|k| (f64::from(2 * k + 1) * PI, (-1f64).powi(k)));
    odd()
        .flat_map(|(m, a)| odd().map(move |(n, b)| (m, n, a * b)))
        .map(|(m, n, sign)| 16.0 * sign / (m * n) * term(m, n))
        .sum()
}

#[test]
fn plates_follow_mindlins_theory_from_thick_to_thin() {
    for (shape, thickness) in SHAPES.into_iter().flat_map(|shape| [(shape, 0.2), (shape, 1e-4f64)]) {
        let (bending, shear) = (thickness.powi(3) / 10.92, thickness / 2.6 * 5.0 / 6.0);
        let exact =
            navier(|m, n| 1.0 / (bending * (m * m + n * n).powi(2)) + 1.0 / (shear * (m * m + n * n)));
        let (_, result) = square_plate(shape, isotropic(1.0, 0.3), plate(thickness));
        verify(
            &format!("Square plate, span over thickness {}: {shape} shell", 1.0 / thickness),
            -result.displacement[0][2],
            exact,
            0.004,
        );
        let moment = navier(|m, n| (m * m + 0.3 * n * n) / (m * m + n * n).powi(2));
        close(result.shells[0].bending[0], -moment, 0.02);
    }
}

fn laminate(plies: &[(f64, f64)]) -> (Material, SectionKind) {
    let mut material = Material::default();
    material.elasticity = Some(Elasticity::Orthotropic {
        young: [25.0, 1.0, 0.0],
        poisson: [0.25, 0.0, 0.0],
        shear: [0.5, 0.0, 0.0],
    });
    let mut stack = Laminate::default();
    stack.plies = plies
        .iter()
        .map(|&(angle, thickness)| Ply { material: MaterialIndex(0), thickness, angle })
        .collect();
    stack.bottom = -plies.iter().map(|ply| ply.1).sum::<f64>() / 2.0;
    (material, SectionKind::Laminate(stack))
}

#[test]
fn a_cross_ply_plate_follows_lamination_theory() {
    let [q11, q22, q12] = [25.0, 1.0, 0.25].map(|modulus| modulus / (1.0 - 0.25 * 0.25 / 25.0));
    let (whole, core) = (0.03f64.powi(3) / 12.0, 0.01f64.powi(3) / 12.0);
    let (d11, d22, d3) =
        (q11 * (whole - core) + q22 * core, q22 * (whole - core) + q11 * core, (q12 + 1.0) * whole);
    let deflection = |m: f64, n: f64| 1.0 / (d11 * m.powi(4) + 2.0 * d3 * (m * n).powi(2) + d22 * n.powi(4));
    for shape in [Quad4, Tri3, Quad8] {
        let (material, section) = laminate(&[(0.0, 0.01), (90.0, 0.01), (0.0, 0.01)]);
        let (_, result) = square_plate(shape, material, section);
        verify(
            &format!("Cross-ply plate 0/90/0, deflection: {shape} shell"),
            -result.displacement[0][2],
            navier(deflection),
            0.005,
        );
        let fibre = navier(|m, n| 0.005 * (q11 * n * n + q12 * m * m) * deflection(m, n));
        verify(
            &format!("Cross-ply plate 0/90/0, fibre stress in the 90° ply: {shape} shell"),
            result.shells[0].plies[1][0][0],
            fibre,
            0.02,
        );
    }
}

/// A strip of 10 by 1 with no Poisson effect, clamped at x = 0.
fn strip(shape: Shape, section: SectionKind) -> Builder {
    let mut model =
        Builder::new(isotropic(1e4, 0.0), section)
            .grid(full(shape, Shell), &[20, 1], |[x, y, _]| [10.0 * x, y, 0.0]);
    model.hold("123456", |p| near(p[0], 0.0));
    model
}

#[test]
fn a_sandwich_shears_in_its_core() {
    let mut stack = Laminate::default();
    stack.plies = [(0, 0.001), (1, 1.0), (0, 0.001)]
        .map(|(row, thickness)| Ply { material: MaterialIndex(row), thickness, angle: 0.0 })
        .to_vec();
    let mut model = strip(Quad4, SectionKind::Laminate(stack));
    model.0.materials.push(isotropic(0.002, 0.0));
    model.traction(1, [0.0, 0.0, 1.0], |p| near(p[0], 10.0));
    let exact = 1e3 / (3.0 * 1e4 * 0.001 * 1.001f64.powi(2) / 2.0) + 10.0 / (0.001 * 1.001f64.powi(2));
    verify(
        "Sandwich cantilever: quad4 shell",
        model.solve().displacement[model.at([10.0, 0.0, 0.0])][2],
        exact,
        0.002,
    );
}

#[test]
fn a_pull_beside_an_offset_shell_bends_it() {
    for shape in [Quad4, Quad8] {
        let mut section = Plate::new(0.1);
        section.offset = 0.2;
        let mut model = strip(shape, SectionKind::Plate(section));
        model.traction(1, [1e-3, 0.0, 0.0], |p| near(p[0], 10.0));
        let tip = model.solve().displacement[model.at([10.0, 0.0, 0.0])];
        verify(
            &format!("Offset strip in tension, deflection: {shape} shell"),
            tip[2],
            2e-4 * 100.0 / (2.0 * 10.0 / 12.0),
            1e-8,
        );
    }
}

#[test]
fn a_tapered_strip_stretches_by_the_logarithm_of_its_thickness() {
    let mut model = strip(Quad4, SectionKind::Plain);
    let Model { blocks, nodes, .. } = &mut model.0;
    for row in 0..20 {
        let thickness =
            blocks[0].element(row).nodes().iter().map(|node| 0.2 - 0.01 * nodes.xyz[node.row()][0]).collect();
        blocks[0].details.entry(row as u32).or_default().thickness = thickness;
    }
    model.traction(1, [1.0, 0.0, 0.0], |p| near(p[0], 10.0));
    close(model.solve().displacement[model.at([10.0, 0.0, 0.0])][0], 2f64.ln() / 100.0, 1e-3);
}

#[test]
fn a_stiffener_and_its_plate_bend_as_one_section() {
    let mut model =
        Builder::new(isotropic(1e4, 0.0), plate(0.1))
            .grid(full(Quad4, Shell), &[40, 2], |[x, y, _]| [40.0 * x, y, 0.0]);
    let mut web = BeamSection::new(Profile::Rectangle { height: 1.0, width: 0.1 }, BeamShear::Rigid);
    web.offset = [0.0, -0.55];
    model.section(SectionKind::Beam(web));
    for x in (0..40).map(f64::from) {
        let ends = [x, x + 1.0].map(|x| NodeIndex::new(model.at([x, 0.5, 0.0])));
        model.element(full(Line2, Beam), &ends);
    }
    model.hold("123456", |p| near(p[0], 0.0));
    model.push([40.0, 0.5, 0.0], [0.0, 0.0, 1e-3], [0.0; 3]);
    let inertia = (0.1 + 0.001) / 12.0 + 0.05 * 0.55 * 0.55;
    verify(
        "Plate with an offset stiffener: quad4 shell and beam",
        model.solve().displacement[model.at([40.0, 0.5, 0.0])][2],
        64.0 / (3e4 * inertia),
        0.005,
    );
}

#[test]
fn a_beam_passes_its_moment_into_the_plane_of_a_shell() {
    let mut model = strip(Quad4, plate(0.5));
    let ends = [NodeIndex::new(model.at([10.0, 0.0, 0.0])), model.node([12.0, 0.0, 0.0])];
    model.section(SectionKind::Beam(BeamSection::new(Profile::Circle { diameter: 0.5 }, BeamShear::Rigid)));
    model.element(full(Line2, Beam), &ends);
    model.push([12.0, 0.0, 0.0], [0.0; 3], [0.0, 0.0, 1.0]);
    close(model.solve().displacement[model.at([5.0, 0.0, 0.0])][1], 25.0 / (2.0 * 1e4 * 0.5 / 12.0), 0.002);
}

#[test]
fn a_shear_panel_between_rods_carries_a_constant_shear_flow() {
    let mut model = Builder::new(isotropic(260.0, 0.3), plate(0.1)).grid(
        full(Quad4, ShearPanel),
        &[1, 1],
        |[x, y, _]| [2.0 * x, y, 0.0],
    );
    let rod = Profile::General { area: 1.0, iy: 0.0, iz: 0.0, iyz: 0.0, torsion: 0.0 };
    model.section(SectionKind::Beam(BeamSection::new(rod, BeamShear::Rigid)));
    for k in 0..3 {
        model.element(full(Line2, Truss), &[NodeIndex(k), NodeIndex(k + 1)]);
    }
    model.hold("123", |p| near(p[0], 0.0));
    model.push([2.0, 1.0, 0.0], [0.0, 1.0, 0.0], [0.0; 3]);
    let result = model.solve();
    close(result.shells[0].membrane[2], 1.0, 1e-12);
    // By virtual work: the panel, two flanges with a mean force of 1, and the post with 1/2.
    verify("Shear panel between rods", result.displacement[2][1], 2.0 / 10.0 + (4.0 + 0.25) / 260.0, 1e-12);
}
