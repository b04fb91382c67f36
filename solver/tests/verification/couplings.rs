//! Springs, masses, nodal frames and couplings.

use crate::builder::*;
use crate::members::{cantilever, section};
use crate::{close, verify};
use ferule_model::{Family::*, Shape::*, *};

const TIP: NodeIndex = NodeIndex(1);
/// The tip's deflection along y under a unit force.
const FLEXIBILITY: f64 = 64.0 / 1500.0;

fn beam() -> Builder {
    cantilever(full(Line2, Beam), section())
}

fn spring(model: &mut Builder, spring: ferule_model::Spring, nodes: &[NodeIndex]) {
    model.section(SectionKind::Spring(spring));
    model.element(full(if nodes.len() == 1 { Vertex } else { Line2 }, Family::Spring), nodes);
}

fn force(model: &mut Builder, node: NodeIndex, force: Vector) {
    model.load(Load::Nodal { nodes: vec![node], force, moment: [0.0; 3] });
}

#[test]
fn springs_of_1e20_act_as_rigid_joints_and_report_their_forces() {
    let mut model = beam();
    let [a, b, c] = [[4.0, 0.0, 0.0], [4.0, 0.0, 0.0], [8.0, 0.0, 0.0]].map(|at| model.node(at));
    model.element(full(Line2, Beam), &[b, c]);
    spring(&mut model, ferule_model::Spring::Diagonal([1e20; 6]), &[TIP, a]);
    spring(&mut model, ferule_model::Spring::Diagonal([1e20; 6]), &[a, b]);
    spring(&mut model, ferule_model::Spring::Diagonal([3e20; 6]), &[a, b]);
    force(&mut model, c, [0.0, 1.0, 0.0]);
    let result = model.solve();
    verify("Cantilever joined by springs of 1e20", result.displacement[c.row()][1], 8.0 * FLEXIBILITY, 1e-12);
    close(result.springs[0].forces[5], 4.0, 1e-12);
    close(result.springs[2].forces[1], 0.75, 1e-12);
}

#[test]
fn each_kind_of_spring_props_a_cantilever_in_parallel() {
    use ferule_model::Spring::*;
    let sideways = [0.0, 10.0, 0.0, 0.0, 0.0, 0.0];
    let scalar = Scalar { stiffness: 10.0, freedoms: [Freedom::Y; 2] };
    for (kind, ends) in [
        (Axial(10.0), 2),
        (scalar, 1),
        (scalar, 2),
        (Diagonal(sideways), 1),
        (Bush { stiffness: sideways, at: 0.5 }, 2),
    ] {
        let mut model = beam();
        let ground = model.node([4.0, 2.0, 0.0]);
        model.hold("123456", |p| p[1] == 2.0);
        spring(&mut model, kind, &[TIP, ground][..ends]);
        force(&mut model, TIP, [0.0, 1.0, 0.0]);
        let result = model.solve();
        close(result.displacement[1][1], 1.0 / (10.0 + 1.0 / FLEXIBILITY), 1e-12);
        close(result.balance.reaction[1] + result.balance.ground[1], -1.0, 1e-12);
    }
}

#[test]
fn a_bush_turns_about_its_own_point() {
    let mut model = Builder::new(Material::default(), SectionKind::Plain);
    let ends = [[0.0; 3], [4.0, 0.0, 0.0]].map(|at| model.node(at));
    spring(
        &mut model,
        ferule_model::Spring::Bush { stiffness: [1.0, 2.0, 3.0, 4.0, 5.0, 6.0], at: 0.25 },
        &ends,
    );
    model.hold("123456", |p| p[0] == 0.0);
    force(&mut model, TIP, [0.0, 1.0, 0.0]);
    verify("Bush spring on a lever", model.solve().displacement[1][1], 0.5 + 9.0 / 6.0, 1e-12);
}

#[test]
fn an_offset_mass_twists_its_beam() {
    let mut model = beam();
    model.section(SectionKind::Mass { mass: 2.0, offset: [0.0, 3.0, 0.0] });
    model.element(full(Vertex, Mass), &[TIP]);
    model.load(Load::Gravity { elements: None, acceleration: [0.0, 0.0, 5.0] });
    verify("Offset point mass, twist", model.solve().rotation[1][0], 30.0 * 4.0 / 280.0, 1e-12);
}

#[test]
fn an_inclined_roller_reacts_along_its_normal() {
    let mut model = cantilever(full(Line2, PlaneTruss), section());
    model
        .0
        .frames
        .push(Frame { axes: [[0.8, 0.6, 0.0], [-0.6, 0.8, 0.0], [0.0, 0.0, 1.0]], ..Frame::default() });
    model.0.nodes.frames.insert(TIP, FrameIndex(0));
    model.prescribe(TIP, 1, 0.0);
    force(&mut model, TIP, [0.0, -4.0, 0.0]);
    let result = model.solve();
    verify("Inclined roller, reaction", result.reaction[1][0], -3.0, 1e-12);
    close(result.displacement[1][1], -3.0 * 4.0 / 200.0 * 0.75, 1e-12);
}

#[test]
fn rigid_links_and_equations_chain_in_any_order() {
    for is_reversed in [false, true] {
        let mut model = beam();
        let [a, b, c] = [5.0, 6.0, 9.0].map(|x| model.node([x, 0.0, 0.0]));
        let term = |node, factor| Term { node, freedom: Freedom::Y, factor };
        model.0.couplings = vec![
            Coupling::Rigid { reference: TIP, nodes: vec![a], freedoms: ALL },
            Coupling::Rigid { reference: a, nodes: vec![b], freedoms: ALL },
            Coupling::Rigid { reference: TIP, nodes: vec![b], freedoms: ALL },
            Coupling::Equation(vec![term(b, 3.0), term(c, -1.0)]),
        ];
        if is_reversed {
            model.0.couplings.reverse();
        }
        force(&mut model, c, [0.0, 1.0, 0.0]);
        // A force of 3 on an arm of 2 beyond the tip.
        let exact = 9.0 * (216.0 - 8.0) / 1500.0;
        close(model.solve().displacement[c.row()][1], exact, 1e-12);
        if is_reversed {
            verify(
                "Chain of rigid links and a lever equation",
                model.solve().displacement[c.row()][1],
                exact,
                1e-12,
            );
        }
    }
}

#[test]
fn an_averaging_link_shares_a_load_like_a_bolt_group() {
    let mut model = Builder::new(Material::default(), SectionKind::Plain);
    let bolts =
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]].map(|at| model.node(at));
    for (k, bolt) in bolts.into_iter().enumerate() {
        spring(
            &mut model,
            ferule_model::Spring::Diagonal([1.0, 1.0 + k as f64, 1.0, 0.0, 0.0, 0.0]),
            &[bolt],
        );
    }
    let reference = model.node([3.0, 0.0, 0.0]);
    let sources =
        bolts.map(|node| WeightedNode { node, freedoms: Freedoms::TRANSLATIONS, weight: 2.0 }).to_vec();
    model.0.couplings.push(Coupling::Average { reference, freedoms: ALL, sources });
    force(&mut model, reference, [0.0, 4.0, 0.0]);
    let result = model.solve();
    verify(
        "Averaging link, force on the nearest of four bolts",
        -result.springs[0].forces[1],
        1.0 + 3.0,
        1e-12,
    );
    close(result.springs[2].forces[1], 2.0, 1e-12);
}

#[test]
fn a_support_on_a_rigid_links_follower_takes_the_reaction() {
    let mut model = beam();
    model.0.supports.clear();
    let foot = model.node([0.0, -1.0, 0.0]);
    model.hold("123456", |p| p[1] < 0.0);
    model.0.couplings.push(Coupling::Rigid { reference: NodeIndex(0), nodes: vec![foot], freedoms: ALL });
    force(&mut model, TIP, [2.0, 1.0, 0.0]);
    close(model.solve().reaction_moment[foot.row()][2], -2.0, 1e-12);

    model.prescribe(NodeIndex(0), 2, 0.1);
    assert!(model.error().to_string().contains("the supports contradict a coupling"));
}
