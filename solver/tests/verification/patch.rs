//! What every element must do: hold a constant stress exactly, and move rigidly without energy.

use crate::builder::*;
use crate::verify;
use ferule_model::vector::{add, combine, cross, dot, norm, sub};
use ferule_model::{Family::*, Shape::*, *};

const SURFACES: [Shape; 5] = [Tri3, Tri6, Quad4, Quad8, Quad9];

fn kinds(family: Family) -> Vec<Kind> {
    let shapes =
        Shape::ALL.into_iter().filter(|shape| shape.dimension() == if family == Solid { 3 } else { 2 });
    let mut kinds: Vec<Kind> = shapes.map(|shape| full(shape, family)).collect();
    if !matches!(family, Shell | Membrane) {
        let (linear, quadratic) = if family == Solid { (Hex8, Hex20) } else { (Quad4, Quad8) };
        kinds.extend([
            Kind(linear, family, Integration::Incompatible),
            Kind(quadratic, family, Integration::Reduced),
        ]);
    }
    kinds
}

/// The box from (1, 0, 0) to (2, 1, 1) or its bottom, in irregular elements.
fn patch(kind: Kind, axes: [Vector; 3]) -> Builder {
    let shift = |p: Vector, k: usize| {
        0.3 * p[k] * (1.0 - p[k]) * (7.0 * p[(k + 1) % 3] + 11.0 * p[(k + 2) % 3] + k as f64).sin()
    };
    let map = |p: Vector| combine(&axes, add([1.0 + p[0], p[1], p[2]], [0, 1, 2].map(|k| shift(p, k))));
    Builder::new(isotropic(1e6, 0.25), plate(0.01))
        .grid(kind, &[3, 3, 2][..kind.0.dimension()], map)
        .straighten()
}

fn worst(field: &TensorField, expected: Tensor) -> f64 {
    let error =
        |tensor: &Tensor| tensor.0.iter().zip(expected.0).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    field.nodes.iter().chain(&field.elements).map(error).fold(0.0, f64::max)
}

#[test]
fn every_continuum_element_holds_a_constant_stress_under_pressure() {
    for family in [Solid, PlaneStress, PlaneStrain, Axisymmetric] {
        let mut largest = 0f64;
        for kind in kinds(family) {
            let mut model = patch(kind, Frame::default().axes);
            let side = kind.0.dimension() - 1;
            model.pressure(side, 2.0, |p| near(p[0], 2.0));
            model.pressure(side, 5.0, |p| near(p[1], 1.0));
            model.hold("2", |p| near(p[1], 0.0));
            match family {
                Axisymmetric => model.pressure(side, 2.0, |p| near(p[0], 1.0)),
                _ => model.hold("1", |p| near(p[0], 1.0)),
            }
            if family == Solid {
                model.hold("3", |p| near(p[2], 0.0));
            }
            let zz = match family {
                PlaneStrain => -1.75,
                Axisymmetric => -2.0,
                _ => 0.0,
            };
            let result = model.solve();
            let error = worst(&result.stress, Tensor([-2.0, -5.0, zz, 0.0, 0.0, 0.0]));
            assert!(error < 1e-9, "{kind}: {error}");
            crate::close(result.strain.nodes[0].0[2] + 1.0, (zz + 1.75) / 1e6 + 1.0, 1e-13);
            largest = largest.max(error);
        }
        verify(
            &format!(
                "Patch test, stress: worst of the {} {} elements",
                kinds(family).len(),
                family.name().replace('_', " ")
            ),
            5.0 + largest,
            5.0,
            1e-9,
        );
    }
}

#[test]
fn every_shell_and_membrane_holds_a_constant_stress_in_a_skew_plane() {
    let axes = skew_axes();
    let mut largest = 0f64;
    for kind in SURFACES.iter().flat_map(|&shape| [full(shape, Shell), full(shape, Membrane)]) {
        let mut model = patch(kind, axes);
        for (axis, at, sign) in [(0, 1.0, -1.0), (0, 2.0, 1.0), (1, 0.0, -1.0), (1, 1.0, 1.0)] {
            let traction = [[2.0, 1.0, 0.0], [1.0, -5.0, 0.0]][axis].map(|stress| sign * stress * 0.01);
            model.traction(1, combine(&axes, traction), |p| near(dot(p, axes[axis]), at));
        }
        let result = &model.solution().cases[0];
        let error = worst(&result.stress, Tensor([2.0, -5.0, 0.0, 1.0, 0.0, 0.0]).to_global(&axes));
        assert!(error < 1e-7, "{kind}: {error}");
        largest = largest.max(error);
    }
    verify("Patch test, in-plane stress: worst of the 10 shells and membranes", 5.0 + largest, 5.0, 1e-7);
}

#[test]
fn every_shell_holds_a_constant_curvature() {
    let mut largest = 0f64;
    for shape in SURFACES {
        let mut model = patch(full(shape, Shell), Frame::default().axes);
        for node in model.nodes(|[x, y, _]| near((x - 1.0) * (x - 2.0) * y * (y - 1.0) * 1e3, 0.0)) {
            let [x, y, _] = model.0.nodes.xyz[node.row()];
            let motion = [0.0, 0.0, (x * x + x * y + y * y) / 2.0, x / 2.0 + y, -x - y / 2.0, 0.0];
            (0..6).for_each(|k| model.prescribe(node, k, 1e-3 * motion[k]));
        }
        // MacNeal and Harder's plate patch, whose surface stresses are 2/3 and 1/5 at a tenth of this thickness.
        let error = worst(&model.solve().bottom_stress, Tensor([20.0 / 3.0, 20.0 / 3.0, 0.0, 2.0, 0.0, 0.0]));
        assert!(error < 1e-6, "{shape}: {error}");
        largest = largest.max(error);
    }
    verify("Patch test, bending stress: worst of the 5 shells", 20.0 / 3.0 + largest, 20.0 / 3.0, 1e-6);
}

/// The number of motions of one element that take no energy, of which the rigid ones must be.
fn free_motions(kind: Kind, section: SectionKind) -> usize {
    let is_spatial = matches!(kind.1, Solid | Shell | Beam);
    let warp = |[x, y, z]: Vector| {
        [1.0 + x + 0.1 * y * y, y + 0.2 * x * y, z + if is_spatial { 0.2 * x * y + 0.1 * x * x } else { 0.0 }]
    };
    let model = Builder::new(isotropic(1.0, 0.3), section).grid(kind, &[1, 1, 1][..kind.0.dimension()], warp);
    let element = ferule_solver::element_matrices(&model.0).unwrap().remove(0);
    let (k, size) = (&element.stiffness, element.freedoms.len());
    if is_spatial {
        let (turn, shift) = ([0.3, -0.5, 0.7], [1.0, 2.0, 3.0]);
        let motion = |(node, freedom): (NodeIndex, Freedom)| {
            [add(shift, cross(turn, model.0.nodes.xyz[node.row()])), turn].as_flattened()[freedom.index()]
        };
        let motion: Vec<f64> = element.freedoms.iter().flatten().copied().map(motion).collect();
        assert!(
            k.iter().all(|row| row.iter().zip(&motion).map(|(k, u)| k * u).sum::<f64>().abs() < 1e-12),
            "{kind}"
        );
    }
    let scaled = faer::Mat::from_fn(size, size, |i, j| k[i][j] / (k[i][i] * k[j][j]).sqrt());
    scaled.self_adjoint_eigenvalues(faer::Side::Lower).unwrap().iter().filter(|&&value| value < 1e-11).count()
}

#[test]
fn elements_have_their_rigid_body_modes_and_no_others() {
    let mut offset = Plate::new(0.05);
    offset.offset = 0.1;
    for (family, rigid) in [(Solid, 6), (Shell, 6), (PlaneStress, 3), (PlaneStrain, 3), (Axisymmetric, 1)] {
        let mut most = 0;
        for kind in kinds(family) {
            // Alone, the two quadratic elements with reduced integration have more freedoms than strains.
            if kind.2 != Integration::Reduced {
                let found = free_motions(kind, SectionKind::Plate(offset.clone()));
                assert_eq!(found, rigid, "{kind}");
                most = most.max(found);
            }
        }
        verify(
            &format!("Modes without energy: each {} element", family.name().replace('_', " ")),
            most as f64,
            rigid as f64,
            0.0,
        );
    }
    assert_eq!(free_motions(Kind(Hex8, Solid, Integration::Reduced), SectionKind::Plain), 6);
    let mut beam = BeamSection::new(
        Profile::Angle { height: 0.2, width: 0.1, web: 0.01, flange: 0.02 },
        BeamShear::Profile([1.0; 2]),
    );
    beam.offset = [0.1, 0.2];
    for shape in [Line2, Line3] {
        assert_eq!(free_motions(full(shape, Beam), SectionKind::Beam(beam.clone())), 6);
    }
}

#[test]
fn every_element_expands_freely_without_stress() {
    for kind in [Solid, PlaneStress, Axisymmetric, Shell].into_iter().flat_map(kinds) {
        let mut model = patch(kind, Frame::default().axes);
        (model.0.materials[0].expansion, model.0.materials[0].reference_temperature) = ([1e-3; 3], 20.0);
        model.load(Load::Temperature(NodeTemperature { nodes: model.nodes(|_| true), value: 30.0 }));
        model.hold("1", |p| kind.1 != Axisymmetric && near(p[0], 1.0));
        model.hold("2", |p| near(p[1], 0.0));
        model.hold("3", |p| near(p[2], 0.0));
        let result = model.solve();
        assert!(worst(&result.stress, Tensor::default()) < 1e-6, "{kind}");
        let corner = result.displacement[model.at([2.0, 1.0, 0.0])];
        assert!(
            norm(sub(corner, [if kind.1 == Axisymmetric { 0.02 } else { 0.01 }, 0.01, 0.0])) < 1e-12,
            "{kind}"
        );
    }
}

#[test]
fn the_reactions_to_gravity_equal_the_weight_of_every_element() {
    for kind in [Solid, PlaneStrain, Axisymmetric, Shell].into_iter().flat_map(kinds) {
        let mut model = patch(kind, Frame::default().axes);
        model.0.materials[0].density = 3.0;
        model.load(Load::Gravity { elements: None, acceleration: [0.0, -2.0, 0.0] });
        model.load(Load::Body { elements: None, force: [0.0, -1.0, 0.0] });
        model.hold("123456", |p| near(p[1], 0.0));
        let volume = match kind.1 {
            Solid => 1.0,
            Axisymmetric => 3.0 * std::f64::consts::PI,
            _ => 0.01,
        };
        crate::close(model.solve().balance.reaction[1], 7.0 * volume, 1e-10);
    }
}
