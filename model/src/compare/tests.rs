use super::*;

/// Two steel beams whose inner ends lie at one place, on nodes with these ids in this order of rows.
fn hinged_beams(ids: [u64; 4], rows: [usize; 4]) -> Model {
    let mut model = Model::default();
    let mut nodes = [NodeIndex(0); 4];
    for point in rows {
        nodes[point] = model.nodes.push(NodeId(ids[point]), [[0.0, 1.0, 1.0, 2.0][point], 0.0, 0.0]);
    }
    let steel = Elasticity::Isotropic { young: 2e11, poisson: 0.25, shear: None };
    model.materials.push(Material { elasticity: Some(steel), ..Material::default() });
    model.parts.push(Part { material: Some(MaterialIndex(0)), ..Part::default() });
    let mut block = Block::new(Shape::Line2, Family::Beam.into());
    block.push(ElementId(1), &nodes[..2], Some(PartIndex(0)));
    block.push(ElementId(2), &nodes[2..], Some(PartIndex(0)));
    model.blocks.push(block);
    model.supports.push(Support { nodes: vec![nodes[0], nodes[2]], freedoms: Freedoms::ALL, value: 0.0 });
    let load = Load::Nodal { nodes: vec![nodes[3]], force: [0.0, 6.0, 0.0], moment: [0.0; 3] };
    model.cases.push(Case { loads: vec![load], ..Case::default() });
    model.groups.push(Group { label: "tip".into(), nodes: vec![nodes[3]], ..Group::default() });
    model
}

fn plain() -> Model {
    hinged_beams([1, 2, 3, 4], [0, 1, 2, 3])
}

fn found(second: &Model) -> Vec<String> {
    let differences = compare(&plain(), second, 1e-9).into_iter();
    differences
        .filter(|difference| difference.topic != Topic::Names)
        .map(|difference| difference.what)
        .collect()
}

#[test]
fn renumbering_changes_only_names_even_among_nodes_at_one_place() {
    for ids in [[40, 30, 20, 10], [1, 3, 2, 4], [4, 3, 2, 1]] {
        let renumbered = hinged_beams(ids, [3, 2, 0, 1]);
        assert_eq!(found(&renumbered), [""; 0], "{ids:?}");
        assert_eq!(compare(&plain(), &renumbered, 1e-9)[0].what, "node renumbered");
    }
}

#[test]
fn other_spellings_of_supports_loads_and_axes_are_equal() {
    let mut model = plain();
    model.supports[0].freedoms = Freedoms::TRANSLATIONS;
    for node in [0, 2] {
        model.cases[0].supports.push(Support {
            nodes: vec![NodeIndex(node)],
            freedoms: Freedoms::ROTATIONS,
            value: 0.0,
        });
    }
    model.cases[0].loads =
        vec![Load::Nodal { nodes: vec![NodeIndex(3)], force: [0.0, 2.0, 0.0], moment: [0.0; 3] }; 3];
    model.parts[0].orientation = Some(Orientation::Y([5.0, 1.0, 0.0]));
    model.materials[0].elasticity =
        Some(Elasticity::Isotropic { young: 2e11, poisson: 0.25, shear: Some(8e10) });
    model.groups[0].label = "TIP".into();
    assert_eq!(compare(&plain(), &model, 1e-9), []);
}

#[test]
fn each_change_is_reported_as_itself_and_as_nothing_else() {
    type Change = fn(&mut Model);
    let changes: [(Change, &str); 9] = [
        (|model| model.nodes.xyz[3][0] += 1e-6, "node moved"),
        (|model| _ = model.nodes.push(NodeId(9), [1.0; 3]), "node only in the second"),
        (|model| model.blocks[0].nodes.swap(0, 1), "element has its nodes in another order"),
        (|model| model.materials[0].density = 1.0, "material differs"),
        (|model| model.parts[0].orientation = Some(Orientation::Z([0.0, 1.0, 0.0])), "axes differ"),
        (|model| model.groups[0].nodes.push(NodeIndex(0)), "group has other members"),
        (|model| model.supports[0].value = 1e-3, "support differs"),
        (|model| model.cases[0].loads.clear(), "force only in the first"),
        (|model| model.cases.push(Case::default()), "case only in the second"),
    ];
    for (change, expected) in changes {
        let mut model = plain();
        change(&mut model);
        assert_eq!(found(&model), [expected]);
    }
}

#[test]
fn a_pressure_equals_a_traction_against_the_outward_normal() {
    let loaded = |direction| {
        let mut model = Model::default();
        let corners = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let nodes: Vec<_> = (1..).zip(corners).map(|(id, xyz)| model.nodes.push(NodeId(id), xyz)).collect();
        model.blocks.push(Block::new(Shape::Tet4, Family::Solid.into()));
        model.blocks[0].push(ElementId(1), &nodes, None);
        let base = ElementSide { element: ElementIndex(0), side: Side::Face(3) };
        let load = Load::Surface { sides: vec![base], direction, intensity: vec![7.0] };
        model.cases.push(Case { loads: vec![load], ..Case::default() });
        model
    };
    assert_eq!(compare(&loaded(None), &loaded(Some([0.0, 0.0, 1.0])), 1e-9), []);
    assert_eq!(compare(&loaded(None), &loaded(Some([0.0, 0.0, -1.0])), 1e-9)[0].what, "surface load differs");
}
