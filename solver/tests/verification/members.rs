//! Beams and trusses against closed forms.

use crate::builder::*;
use crate::{close, verify};
use ferule_model::vector::{combine, dot, scale};
use ferule_model::{Family::*, Shape::*, *};
use ferule_solver::ProfileProperties;
use std::f64::consts::PI;

/// With E = 100 and G = 40: EA = 200, EIy = 300, EIz = 500, GJ = 280.
pub fn section() -> BeamSection {
    BeamSection::new(
        Profile::General { area: 2.0, iy: 3.0, iz: 5.0, iyz: 0.0, torsion: 7.0 },
        BeamShear::Rigid,
    )
}

/// One member of length 4 along x.
fn span(kind: Kind, section: BeamSection) -> Builder {
    Builder::new(isotropic(100.0, 0.25), SectionKind::Beam(section)).grid(kind, &[1], |p| scale(p, 4.0))
}

pub fn cantilever(kind: Kind, section: BeamSection) -> Builder {
    let mut model = span(kind, section);
    model.hold("123456", |p| near(p[0], 0.0));
    model
}

fn line(span: [f64; 2], force: [Vector; 2]) -> Load {
    Load::Line { elements: vec![ElementIndex(0)], axes: LoadAxes::Local, span, force, moment: [[0.0; 3]; 2] }
}

fn point(at: f64, force: Vector, moment: Vector) -> Load {
    Load::Point { elements: vec![ElementIndex(0)], axes: LoadAxes::Global, at, force, moment }
}

fn station(result: &CaseResult, at: f64) -> Station {
    *result.members[0].stations.iter().find(|station| (station.at - at).abs() < 1e-9).unwrap()
}

fn detail(model: &mut Builder) -> &mut ElementDetail {
    model.0.blocks[0].details.entry(0).or_default()
}

#[test]
fn a_skew_timoshenko_cantilever_follows_beam_theory_in_every_freedom() {
    for shape in [Line2, Line3] {
        let (axes, mut section) = (skew_axes(), section());
        section.shear = BeamShear::Factors([0.5, 0.25]);
        let mut model = Builder::new(isotropic(100.0, 0.25), SectionKind::Beam(section)).grid(
            full(shape, Beam),
            &[1],
            |p| scale(axes[0], 4.0 * p[0]),
        );
        detail(&mut model).orientation = Some(Orientation::Y(axes[1]));
        model.hold("123456", |p| p == [0.0; 3]);
        model.push(scale(axes[0], 4.0), combine(&axes, [1.0; 3]), axes[0]);
        let result = model.solve();
        close(dot(result.displacement[1], axes[0]), 4.0 / 200.0, 1e-12);
        close(dot(result.displacement[1], axes[2]), 64.0 / 900.0 + 4.0 / 20.0, 1e-12);
        close(dot(result.rotation[1], axes[0]), 4.0 / 280.0, 1e-12);
        verify(
            &format!("Timoshenko cantilever, tip load: {shape} beam"),
            dot(result.displacement[1], axes[1]),
            64.0 / 1500.0 + 4.0 / 40.0,
            1e-12,
        );
        station(&result, 0.0)
            .forces
            .iter()
            .zip([1.0, 1.0, 1.0, 1.0, -4.0, 4.0])
            .for_each(|(&ours, exact)| close(ours, exact, 1e-12));
        close(dot(result.reaction_moment[0], axes[2]), -4.0, 1e-12);
    }
}

#[test]
fn a_triangular_load_peaks_at_l_over_root_three() {
    for shape in [Line2, Line3] {
        let mut model = span(full(shape, PlaneBeam), section());
        model.hold("12", |p| p[0] != 2.0);
        model.load(line([0.0, 1.0], [[0.0; 3], [0.0, -3.0, 0.0]]));
        let result = model.solve();
        let peak = station(&result, 1.0 / 3f64.sqrt()).forces[5];
        verify(
            &format!("Triangular load, peak moment: {shape} plane beam"),
            peak,
            3.0 * 16.0 / (9.0 * 3f64.sqrt()),
            1e-12,
        );
        close(station(&result, 0.5).displacement[1], -5.0 * 3.0 * 256.0 / (768.0 * 500.0), 1e-12);
    }
}

#[test]
fn a_released_end_props_a_cantilever() {
    let mut model = span(full(Line2, Beam), section());
    model.hold("123456", |_| true);
    detail(&mut model).releases[1] = freedoms("56");
    model.0.materials[0].density = 0.5;
    model.load(Load::Gravity { elements: None, acceleration: [0.0, 0.0, -3.0] });
    let result = model.solve();
    verify("Propped cantilever under its weight, reaction", result.reaction[1][2], 3.0 / 8.0 * 12.0, 1e-12);
    close(station(&result, 0.625).forces[4], -9.0 / 128.0 * 48.0, 1e-12);
    close(station(&result, 0.5).displacement[2], -3.0 * 256.0 / (192.0 * 300.0), 1e-12);
}

#[test]
fn a_sliding_end_passes_moment_and_no_shear() {
    let mut model = span(full(Line2, PlaneBeam), section());
    model.hold("126", |_| true);
    detail(&mut model).releases[1] = freedoms("2");
    model.load(line([0.0, 1.0], [[0.0, -3.0, 0.0]; 2]));
    let end = station(&model.solve(), 1.0);
    close(end.forces[5], 48.0 / 6.0, 1e-12);
    close(end.displacement[1], -3.0 * 256.0 / (24.0 * 500.0), 1e-12);
}

#[test]
fn loads_within_a_span_bend_a_cantilever_as_the_tables_say() {
    let tip = |load: Load| {
        let mut model = cantilever(full(Line2, Beam), section());
        model.load(load);
        model.solve()
    };
    let result = tip(point(0.25, [0.0, 2.0, 0.0], [0.0; 3]));
    verify("Cantilever, point load within the span", result.displacement[1][1], 2.0 * 11.0 / 3000.0, 1e-12);
    let jump: Vec<f64> =
        result.members[0].stations.iter().filter(|s| near(s.at, 0.25)).map(|s| s.forces[1].round()).collect();
    assert_eq!(jump, [2.0, 0.0]);
    close(station(&result, 0.25).displacement[1], 2.0 / 1500.0, 1e-12);
    close(tip(point(0.5, [0.0; 3], [0.0, 3.0, 0.0])).displacement[1][2], -3.0 * 2.0 * 3.0 / 300.0, 1e-12);
    close(tip(line([0.0, 0.5], [[0.0, 1.0, 0.0]; 2])).displacement[1][1], 8.0 * 14.0 / (24.0 * 500.0), 1e-12);
    close(station(&tip(line([0.0, 1.0], [[1.0, 0.0, 0.0]; 2])), 0.5).displacement[0], 6.0 / 200.0, 1e-12);
    let twisting = Load::Line {
        elements: vec![ElementIndex(0)],
        axes: LoadAxes::Local,
        span: [0.0, 1.0],
        force: [[0.0; 3]; 2],
        moment: [[1.0, 0.0, 0.0]; 2],
    };
    close(tip(twisting).rotation[1][0], 8.0 / 280.0, 1e-12);
}

#[test]
fn a_heated_bar_between_walls_is_compressed_by_ea_alpha_t() {
    let mut model = span(full(Line2, Truss), section());
    model.hold("123456", |_| true);
    model.0.materials[0].expansion = [1e-3; 3];
    model.load(Load::Heating { elements: vec![ElementIndex(0)], change: 30.0 });
    let result = model.solve();
    verify("Heated bar between walls, force", station(&result, 1.0).forces[0], -6.0, 1e-12);
    close(result.equivalent_stress[0], 3.0, 1e-12);
}

#[test]
fn a_product_of_inertia_bends_a_beam_sideways() {
    let profile = Profile::General { area: 2.0, iy: 3.0, iz: 5.0, iyz: 2.0, torsion: 7.0 };
    let mut model = cantilever(full(Line2, Beam), BeamSection::new(profile, BeamShear::Rigid));
    model.push([4.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0; 3]);
    verify(
        "Unsymmetric bending, sideways deflection",
        model.solve().displacement[1][2],
        -64.0 / 300.0 * 2.0 / 11.0,
        1e-12,
    );
}

#[test]
fn a_pull_beside_an_eccentric_beam_bends_it() {
    let mut model = cantilever(full(Line2, Beam), section());
    detail(&mut model).offsets = vec![[0.0, 0.0, 0.5]; 2];
    model.push([4.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0; 3]);
    verify("Eccentric beam in tension, deflection", model.solve().displacement[1][2], 16.0 / 600.0, 1e-12);
}

#[test]
fn a_settling_support_bends_a_clamped_beam() {
    let mut model = span(full(Line2, PlaneBeam), section());
    model.hold("126", |_| true);
    model.prescribe(NodeIndex(1), 1, 0.1);
    model.0.cases.clear();
    verify("Settling support, reaction", model.solve().reaction[1][1], 12.0 * 500.0 * 0.1 / 64.0, 1e-12);
}

#[test]
fn a_two_bar_truss_follows_virtual_work_in_any_plane() {
    let axes = skew_axes();
    let rod = Profile::General { area: 2.0, iy: 0.0, iz: 0.0, iyz: 0.0, torsion: 0.0 };
    let mut model =
        Builder::new(isotropic(100.0, 0.3), SectionKind::Beam(BeamSection::new(rod, BeamShear::Rigid)));
    let [a, b, c] =
        [[-4.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 3.0, 0.0]].map(|at| model.node(combine(&axes, at)));
    model.element(full(Line2, Truss), &[a, c]);
    model.element(full(Line2, Truss), &[b, c]);
    model.hold("123", |p| near(dot(p, axes[1]), 0.0));
    model.load(Load::Nodal { nodes: vec![c], force: scale(axes[1], 6.0), moment: [0.0; 3] });
    let result = model.solve();
    verify(
        "Two-bar truss in a skew plane",
        dot(result.displacement[2], axes[1]),
        2.0 * 25.0 * 5.0 / 200.0 / 6.0,
        1e-12,
    );
    assert!(dot(result.displacement[2], axes[2]).abs() < 1e-14);
    close(station(&result, 0.0).forces[0], 5.0, 1e-12);

    let working = ferule_solver::equations(&model.0).unwrap().remove(0);
    assert_eq!(working.unknowns, [Freedom::X, Freedom::Y, Freedom::Z].map(|freedom| Some((c, freedom))));
    close(
        working.stiffness.iter().filter(|entry| entry.0 == entry.1).map(|entry| entry.2).sum(),
        80.0,
        1e-12,
    );
    model.load(Load::Nodal { nodes: vec![c], force: scale(axes[2], 0.01), moment: [0.0; 3] });
    assert!(model.error().to_string().contains("nothing gives stiffness to node 3"));
}

#[test]
fn cases_with_different_supports_combine_with_their_stresses() {
    let mut model = cantilever(
        full(Line2, Beam),
        BeamSection::new(Profile::Rectangle { height: 1.0, width: 0.5 }, BeamShear::Rigid),
    );
    model.load(line([0.0, 1.0], [[0.0, 0.0, 1.0]; 2]));
    model.0.cases.push(model.0.cases[0].clone());
    model.0.cases[1].supports.push(Support { nodes: vec![NodeIndex(1)], freedoms: ALL, value: 0.0 });
    model
        .0
        .combinations
        .push(Combination { label: "both".into(), terms: vec![(CaseIndex(0), 2.0), (CaseIndex(1), -3.0)] });
    let cases = model.solution().cases;
    for (case, moment) in cases.iter().zip([8.0, 16.0 / 12.0, 12.0]) {
        close(case.equivalent_stress[0], moment / (0.5 / 6.0), 1e-12);
    }
}

#[test]
fn profiles_have_their_handbook_properties() {
    let of = |profile| ProfileProperties::of(profile).unwrap();
    close(of(Profile::Rectangle { height: 2.0, width: 1.0 }).torsion, 0.2287 * 2.0, 1e-3);
    close(of(Profile::Circle { diameter: 2.0 }).iy, PI / 4.0, 1e-14);
    close(of(Profile::Pipe { diameter: 4.0, wall: 1.0 }).torsion, PI * 15.0 / 2.0, 1e-14);
    let tube = of(Profile::Box { height: 11.0, width: 6.0, side: 1.0, top: 1.0, bottom: 1.0 });
    close(tube.iy, (6.0 * 1331.0 - 4.0 * 729.0) / 12.0, 1e-14);
    close(tube.torsion, 4.0 * 2500.0 / 30.0, 1e-14);
    let tee =
        of(Profile::I { height: 4.0, web: 1.0, top_width: 3.0, top: 1.0, bottom_width: 0.0, bottom: 0.0 });
    assert_eq!((tee.area, tee.centroid, tee.iy), (6.0, [0.0, 0.5], 8.5));
    close(
        of(Profile::Channel { height: 6.0, width: 3.0, web: 1.0, flange: 1.0 }).iy,
        (3.0 * 216.0 - 2.0 * 64.0) / 12.0,
        1e-14,
    );
    close(of(Profile::Angle { height: 3.0, width: 3.0, web: 1.0, flange: 1.0 }).iyz, -1.8, 1e-14);
    assert!(ProfileProperties::of(Profile::Pipe { diameter: 1.0, wall: 0.6 }).is_err());
}
