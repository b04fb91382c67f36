//! MED meshes, and the jobs that stand on them.

use crate::support::{Folder, assert_near, example};
use ferule::model::*;

fn plate() -> Folder {
    let folder = Folder::new();
    ["plate.med", "plate.yaml", "plate.yaf"].into_iter().for_each(|name| folder.write(name, example(name)));
    folder
}

#[test]
fn every_shape_and_overlapping_group_survives_writing() {
    let mut model = Model::default();
    let nodes: Vec<_> =
        (0..27).map(|k| model.nodes.push(NodeId(100 - k), [k as f64, (k * k) as f64, 0.1])).collect();
    for (id, shape) in (50..).zip(Shape::ALL) {
        let mut block =
            Block::new(shape, if shape.dimension() == 3 { Family::Solid } else { Family::Marker }.into());
        block.push(ElementId(id), &nodes[..shape.node_count()], None);
        model.blocks.push(block);
    }
    for (name, rows) in [("a", 0..9), ("Tr\u{e4}ger 2", 5..17), ("none", 0..0)] {
        let mut groups = [Group::default(), Group::default()];
        groups[0].nodes = rows.clone().map(NodeIndex).collect();
        groups[1].elements = rows.map(ElementIndex).collect();
        groups.iter_mut().for_each(|group| group.label = name.into());
        model.groups.extend(groups.into_iter().skip(usize::from(name == "none")));
    }
    let path = Folder::new();
    ferule::write(&model, path.path("all.med"), &Default::default()).unwrap();
    let copy = ferule::read(path.path("all.med"), &Default::default()).unwrap();
    assert_eq!(compare(&model, &copy.model, 0.0), []);
}

#[test]
fn the_stress_beside_a_hole_is_three_times_the_pull_by_either_kind_of_job() {
    let folder = plate();
    for job in ["plate.yaml", "plate.yaf"] {
        let document = ferule::read(folder.path(job), &Default::default()).unwrap();
        let solution = ferule_solver::solve(&document.model).unwrap();
        let largest = solution.cases[0].stress.nodes.iter().map(|stress| stress.0[0]).fold(0.0, f64::max);
        assert_near(largest, 3e6, 0.02);
    }
}

#[test]
fn a_job_leaves_its_log_its_listing_and_its_fields() {
    let folder = plate();
    folder.run("solve plate.yaf --out results").succeeds();
    let log = folder.read("results/plate.log");
    let total = log.lines().find_map(|line| line.trim().strip_prefix("total")).unwrap();
    assert_near(total.split_whitespace().next().unwrap().parse().unwrap(), 1e6 * 0.01 * 1.0, 1e-6);
    assert!(log.contains("SUPPORTS") && log.contains("  right\n"), "{log}");
    assert!(folder.path("results/plate.result.txt").exists());
    folder.run("diff plate.med results/plate.rmed --only nodes,elements").succeeds();
    let info = folder.run("info results/plate.rmed").succeeds().stdout;
    assert!(
        ["DISPLACEMENT", "REACTION", "STRESS_ELEMENTS", "VON_MISES_NODES"]
            .iter()
            .all(|field| info.contains(field)),
        "{info}"
    );
}

/// A cantilever of 12 by 0.5 by 0.32 in bricks or quadrilaterals of second order, with the groups of the YAFEMS manual's.
fn cantilever(solid: Shape, side: Shape) -> Model {
    let mut model = Model::default();
    let mut rows = std::collections::BTreeMap::new();
    let mut block = Block::new(solid, Family::Unspecified.into());
    let corners = [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [0, 0, 2], [2, 0, 2], [2, 2, 2], [0, 2, 2]];
    let middles = solid
        .edges()
        .iter()
        .map(|edge| [0, 1, 2].map(|k| edge.iter().map(|&end| corners[usize::from(end)][k] / 2).sum()));
    let places: Vec<[u64; 3]> =
        corners[..solid.linear().node_count()].iter().copied().chain(middles).collect();
    for cell in 0..24 {
        let mut node = |&[i, j, k]: &[u64; 3]| {
            let (id, xyz) = (
                1 + 9 * (2 * cell + i) + 3 * j + k,
                [(2 * cell + i) as f64 * 0.25, j as f64 * 0.25, k as f64 * 0.16],
            );
            *rows.entry(id).or_insert_with(|| model.nodes.push(NodeId(id), xyz))
        };
        block.push(ElementId(cell + 1), &places.iter().map(&mut node).collect::<Vec<_>>(), None);
    }
    model.blocks.push(block);
    let (root, top) =
        if side == Shape::Line3 { (Side::Edge(3), Side::Edge(2)) } else { (Side::Face(0), Side::Face(3)) };
    model.groups.resize(3, Group::default());
    model.groups[0].elements = (0..24).map(ElementIndex).collect();
    model.groups[1].sides = vec![ElementSide { element: ElementIndex(0), side: root }];
    model.groups[2].sides =
        (0..24).map(|row| ElementSide { element: ElementIndex(row), side: top }).collect();
    model
        .groups
        .iter_mut()
        .zip(["Beam", "Fixed", "Load"])
        .for_each(|(group, name)| group.label = name.into());
    model
}

#[test]
fn the_cantilever_of_the_yafems_manual_sinks_by_ql4_over_8ei_in_two_and_three_dimensions() {
    for (solid, side, job) in [
        (
            Shape::Quad8,
            Shape::Line3,
            "beam.med\n1 1 1 1 1\n0.32 2.1e11 0.3\nBeam\n1\nFixed\n1 1\nLoad\n0 -468750 1\nEND",
        ),
        (
            Shape::Hex20,
            Shape::Quad8,
            "beam.med\n1 1 1 1\n2.1e11 0.3\nBeam\n1\nFixed\n1 1 1\nLoad\n0 -468750 0 1\nEND",
        ),
    ] {
        let folder = Folder::with("beam.yaf", job);
        ferule::write(&cantilever(solid, side), folder.path("beam.med"), &Default::default()).unwrap();
        let result = folder.run("solve beam.yaf --json").json();
        let sinks = result["cases"][0]["displacement"]
            .as_array()
            .unwrap()
            .iter()
            .map(|moved| -moved[1].as_f64().unwrap());
        assert_near(
            sinks.fold(0.0, f64::max),
            150e3 * 12_f64.powi(4) / (8.0 * 2.1e11 * 0.32 * 0.125 / 12.0),
            0.015,
        );
    }
}

#[test]
fn a_job_with_a_faulty_mesh_or_group_is_refused_and_leaves_nothing() {
    let mesh = example("plate.med");
    for job in ["plate.yaml", "plate.yaf"] {
        let folder = plate();
        let solve = || folder.run(&format!("solve {job} --out results"));
        folder.write(job, folder.read(job).replace("bottom", "botom"));
        solve().fails_with(&["botom", "bottom, left, plate, right"]);
        folder.write("plate.med", &mesh[..mesh.len() / 2]);
        solve().fails_with(&["plate.med", "cut short", &format!("{job}:")]);
        folder.write("plate.med", "no mesh");
        solve().fails_with(&["plate.med", "not a MED file"]);
        std::fs::remove_file(folder.path("plate.med")).unwrap();
        solve().fails_with(&["cannot open", "plate.med"]);
        assert!(!folder.path("results").exists());
    }
}

#[test]
fn a_property_turns_the_edges_of_a_mesh_into_members() {
    let folder = plate();
    let stiffener = "  - GENSECTION: {geoID: 2, A: 1e-3}\n  - PROPERTY: {set: bottom, family: plane_truss, material: 1, geoID: 2}\n";
    folder.write("plate.yaml", folder.read("plate.yaml") + stiffener);
    let info = folder.run("info plate.yaml --json").json();
    let bottom = info["groups"].as_array().unwrap().iter().find(|group| group["name"] == "bottom").unwrap();
    assert_eq!(info["families"]["plane_truss"], bottom["elements"]);
}
