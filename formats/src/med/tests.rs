use super::write::{nest, set_integers};
use super::*;
use ferule_model::{Family, NodeIndex, Shape};
use hdf5_pure::{FileBuilder, GroupBuilder};

/// A file in the layout of MED 2.3, with a mesh for each name.
fn old_file(names: &[&str], fill: impl Fn(&mut GroupBuilder)) -> Vec<u8> {
    let mut file = FileBuilder::new();
    let mut version = file.create_group("INFOS_GENERALES");
    set_integers(&mut version, &[("MAJ", 2), ("MIN", 3)]);
    file.add_group(version.finish());
    let mut meshes = file.create_group("ENS_MAA");
    for name in names {
        nest(&mut meshes, name, |mesh| {
            set_integers(mesh, &[("DIM", 2)]);
            fill(mesh);
        });
    }
    file.add_group(meshes.finish());
    file.finish().unwrap()
}

fn triangle(mesh: &mut GroupBuilder, cell_type: &str, nodes: [i32; 3]) {
    nest(mesh, "NOE", |folder| {
        _ = folder.create_dataset("COO").with_f64_data(&[0.0, 1.0, 0.0, 0.0, 0.0, 2.0])
    });
    nest(mesh, "MAI", |cells| {
        nest(cells, cell_type, |folder| _ = folder.create_dataset("NOD").with_i32_data(&nodes));
        nest(cells, "SE2", |folder| _ = folder.create_dataset("NOD").with_i32_data(&[1, 2, 2, 3]));
    });
}

#[test]
fn arrays_are_read_column_by_column_and_counted_from_one() {
    let model =
        read(old_file(&["m"], |mesh| triangle(mesh, "TR3", [1, 2, 3])), None, u64::MAX).unwrap().model;
    assert_eq!(model.nodes.xyz, [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0]]);
    assert_eq!(model.blocks[0].nodes, [0, 1, 1, 2].map(NodeIndex));
    let found: Vec<_> = model
        .elements()
        .map(|element| (element.id().0, element.block.shape, element.block.formulation.family))
        .collect();
    assert_eq!(
        found,
        [
            (1, Shape::Line2, Family::Marker),
            (2, Shape::Line2, Family::Marker),
            (3, Shape::Tri3, Family::Unspecified)
        ]
    );
}

#[test]
fn of_several_meshes_the_first_is_read_with_a_warning_unless_one_is_named() {
    let read =
        |name| read(old_file(&["coarse", "fine"], |mesh| triangle(mesh, "TR3", [1, 2, 3])), name, u64::MAX);
    assert!(read(None).unwrap().warnings[0].contains("coarse, fine; coarse is read"));
    let fine = read(Some("fine")).unwrap();
    assert_eq!((fine.model.title.as_str(), fine.warnings.len()), ("fine", 0));
    assert!(read(Some("rough")).unwrap_err().message.contains("the file has coarse, fine"));
}

#[test]
fn a_cell_of_an_unknown_type_is_listed_and_one_on_a_missing_node_is_an_error() {
    let read = |name, nodes| read(old_file(&["m"], |mesh| triangle(mesh, name, nodes)), None, u64::MAX);
    let unknown = &read("POG", [1, 2, 3]).unwrap().model.not_understood[0];
    assert_eq!((unknown.name.as_str(), unknown.harmless), ("cell type POG", false));
    assert!(read("TR3", [1, 2, 4]).unwrap_err().message.contains("uses node 4"));
}

#[test]
fn sizes_are_checked_before_anything_is_allocated() {
    let boasting = old_file(&["m"], |mesh| {
        nest(mesh, "NOE", |folder| {
            folder.create_dataset("COO").with_f64_data(&[0.0; 4]);
            folder
                .create_dataset("NUM")
                .with_i64_data(&vec![0; 1 << 20])
                .with_chunks(&[1 << 20])
                .with_deflate(1);
        });
    });
    assert!(read(boasting, None, 1000).unwrap_err().message.contains("NUM"));
    let honest = old_file(&["m"], |mesh| triangle(mesh, "TR3", [1, 2, 3]));
    assert!(read(honest, None, 50).unwrap_err().message.contains("--limit decompressed-size=N"));
}
