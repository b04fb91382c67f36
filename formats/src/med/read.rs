//! Reading a mesh.

use super::cells::{CELL_TYPES, CellType};
use super::{GROUP_NAME_WIDTH, SHORT_NAME_WIDTH, SIGNATURE};
use crate::ReadError;
use ferule_model::{Block, ElementId, ElementIndex, Family, Group, Model, NodeId, NodeIndex, NotUnderstood};
use hdf5_pure::{AttrValue, Dataset, File, Group as Folder};
use std::collections::{BTreeMap, HashSet};

/// One mesh of a MED file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Mesh {
    /// Nodes, cells and groups, with the mesh's name as the title. Cells below the highest
    /// dimension are [markers](Family::Marker).
    pub model: Model,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl From<hdf5_pure::Error> for ReadError {
    fn from(error: hdf5_pure::Error) -> Self {
        Self::new(format!("this MED file is damaged or cut short ({error})"))
    }
}

type Result<T> = std::result::Result<T, ReadError>;

/// Deflate packs at most 1032 bytes into one, so no honest file holds more than this times its size.
const LARGEST_PACKING: u64 = 1100;

/// Reads the mesh called `name`, or else the first. Its arrays may hold `max_bytes` in all.
pub fn read(bytes: Vec<u8>, name: Option<&str>, max_bytes: u64) -> Result<Mesh> {
    if !bytes.starts_with(SIGNATURE) && !hdf5_pure::is_hdf5_bytes(&bytes) {
        return Err(ReadError::new("this is not a MED file: it does not start as an HDF5 file does"));
    }
    let size = bytes.len() as u64;
    let root = File::from_bytes(bytes)?.root();
    let mesh = Mesh { model: Model::default(), warnings: Vec::new() };
    let mut reader = Reader { mesh, claimed: 0, max_bytes, size };
    reader.file(&root, name)?;
    Ok(reader.mesh)
}

fn folder(parent: &Folder, name: &str) -> Result<Option<Folder>> {
    Ok(parent.iter_groups()?.find(|(found, _)| found == name).map(|(_, folder)| folder))
}

/// The folders in a folder, by name.
fn folders(parent: Option<Folder>) -> Result<BTreeMap<String, Folder>> {
    parent.map_or(Ok(BTreeMap::new()), |parent| Ok(parent.iter_groups()?.collect()))
}

fn integer(folder: &Folder, name: &str) -> Result<Option<i64>> {
    Ok(folder.attrs()?.get(name).and_then(AttrValue::as_i64))
}

/// Names of a fixed width. Older files are in Latin-1.
fn names(bytes: &[u8], width: usize) -> impl Iterator<Item = String> {
    bytes.chunks(width).map(|name| {
        let name = name.split(|&byte| byte == 0).next().unwrap_or(name).trim_ascii();
        str::from_utf8(name).map_or_else(|_| name.iter().copied().map(char::from).collect(), str::to_owned)
    })
}

/// The rows that each family holds.
type Members = BTreeMap<i64, Vec<u32>>;

fn add_members(members: &mut Members, families: &[i64], first_row: usize) {
    let mut row = first_row as u32;
    for run in families.chunk_by(|a, b| a == b) {
        let end = row + run.len() as u32;
        if run[0] != 0 {
            members.entry(run[0]).or_default().extend(row..end);
        }
        row = end;
    }
}

struct Reader {
    mesh: Mesh,
    /// The bytes of the arrays opened so far.
    claimed: u64,
    max_bytes: u64,
    /// The bytes of the file.
    size: u64,
}

impl Reader {
    fn file(&mut self, root: &Folder, wanted: Option<&str>) -> Result<()> {
        let version = folder(root, "INFOS_GENERALES")?.ok_or_else(|| {
            ReadError::new("this is an HDF5 file but not a MED file: it has no INFOS_GENERALES")
        })?;
        let [major, minor] =
            [integer(&version, "MAJ")?, integer(&version, "MIN")?].map(|part| part.unwrap_or(0));
        if (major, minor) < (2, 2) {
            return Err(ReadError::new(format!(
                "MED {major}.{minor} is too old: update the file with medimport"
            )));
        }
        let meshes = folders(folder(root, "ENS_MAA")?)?;
        let listed = meshes.keys().map(|name| name.trim()).collect::<Vec<_>>().join(", ");
        let chosen = meshes.iter().find(|(name, _)| wanted.is_none_or(|wanted| name.trim() == wanted));
        let (name, mesh) = chosen.ok_or_else(|| match wanted {
            Some(wanted) if !meshes.is_empty() => {
                ReadError::new(format!("there is no mesh {wanted}; the file has {listed}"))
            }
            _ => ReadError::new("this MED file holds no mesh"),
        })?;
        if meshes.len() > 1 && wanted.is_none() {
            self.mesh
                .warnings
                .push(format!("the file has the meshes {listed}; {name} is read (choose with --mesh)"));
        }
        self.mesh.model.title = name.trim().to_owned();
        // MED 2 keeps the families inside the mesh.
        let families = match folder(mesh, "FAS")? {
            Some(families) => Some(families),
            None => folders(folder(root, "FAS")?)?.remove(name),
        };
        self.unstructured_mesh(mesh, families)?;
        for field in folders(folder(root, "CHA")?)?.keys() {
            self.pass_over(format!("field {field}"), 1, true);
        }
        Ok(())
    }

    fn pass_over(&mut self, name: String, count: usize, harmless: bool) {
        let mut unknown = NotUnderstood::default();
        (unknown.name, unknown.count, unknown.harmless) = (name, count, harmless);
        self.mesh.model.not_understood.push(unknown);
    }

    fn unstructured_mesh(&mut self, mesh: &Folder, families: Option<Folder>) -> Result<()> {
        if integer(mesh, "TYP")?.is_some_and(|kind| kind != 0) {
            return Err(ReadError::new("the mesh is a structured grid; export it as an unstructured mesh"));
        }
        if integer(mesh, "REP")?.is_some_and(|axes| axes == 1 || axes == 2) {
            return Err(ReadError::new(
                "the mesh has cylindrical or spherical coordinates; only Cartesian ones are read",
            ));
        }
        let dimension = integer(mesh, "ESP")?.or(integer(mesh, "DIM")?);
        // From MED 3 on, a mesh has a folder for each time step; the first holds all of it.
        let mut parts = folders(Some(mesh.clone()))?;
        parts.remove("FAS");
        if !parts.contains_key("NOE") {
            if parts.len() > 1 {
                self.pass_over("later time steps of the mesh".into(), parts.len() - 1, true);
            }
            parts = folders(parts.into_values().next())?;
        }
        let nodes = parts.remove("NOE").ok_or_else(|| ReadError::new("the mesh has no nodes"))?;
        let node_members = self.nodes(&nodes, dimension)?;
        let cell_members = self.cells(parts)?;
        self.groups(families, &node_members, &cell_members)
    }

    /// Opens an array, once its claimed size is found to be within bounds.
    fn array(&mut self, folder: &Folder, name: &str) -> Result<Option<Dataset>> {
        let Some((_, array)) = folder.iter_datasets()?.find(|(found, _)| found == name) else {
            return Ok(None);
        };
        let bytes =
            array.shape()?.iter().fold(array.element_size()?.max(1), |bytes, &n| bytes.saturating_mul(n));
        self.claim(bytes, name)?;
        Ok(Some(array))
    }

    fn claim(&mut self, bytes: u64, what: &str) -> Result<()> {
        self.claimed = self.claimed.saturating_add(bytes);
        if self.claimed > self.size.saturating_mul(LARGEST_PACKING) {
            let size = self.size;
            return Err(ReadError::new(format!(
                "{what} claims {bytes} bytes, which a file of {size} cannot hold"
            )));
        }
        if self.claimed > self.max_bytes {
            let limit = ferule_engine::exceeded("decompressed-size", self.max_bytes);
            return Err(ReadError::new(format!("with {what}, the mesh holds too many bytes: {limit}")));
        }
        Ok(())
    }

    /// An optional array with one integer for each of `rows`.
    fn column(&mut self, folder: &Folder, name: &str, rows: usize, owner: &str) -> Result<Option<Vec<i64>>> {
        let Some(array) = self.array(folder, name)? else { return Ok(None) };
        let values = array.read_i64()?;
        if values.len() != rows {
            return Err(ReadError::new(format!("{name} has {} values for {rows} {owner}", values.len())));
        }
        Ok(Some(values))
    }

    /// The optional numbers of nodes or cells, unless they are no use as ids.
    fn numbers(&mut self, folder: &Folder, rows: usize, owner: &str) -> Result<Option<Vec<u64>>> {
        let Some(numbers) = self.column(folder, "NUM", rows, owner)? else { return Ok(None) };
        let mut sorted = numbers.clone();
        sorted.sort_unstable();
        if sorted.first().is_some_and(|&least| least < 0) || sorted.array_windows().any(|[a, b]| a == b) {
            self.mesh
                .warnings
                .push(format!("the numbers of the {owner} repeat or are negative; new ones are given"));
            return Ok(None);
        }
        Ok(Some(numbers.into_iter().map(i64::cast_unsigned).collect()))
    }

    fn nodes(&mut self, folder: &Folder, dimension: Option<i64>) -> Result<Members> {
        let array =
            self.array(folder, "COO")?.ok_or_else(|| ReadError::new("the nodes have no coordinates"))?;
        let coordinates = array.read_f64()?;
        let dimension = match dimension {
            Some(dimension @ 1..=3) if coordinates.len().is_multiple_of(dimension as usize) => {
                dimension as usize
            }
            _ => return Err(ReadError::new("the coordinates do not fit a space of 1, 2 or 3 dimensions")),
        };
        let count = coordinates.len() / dimension;
        check_count(&array, count, "nodes")?;
        if let Some(place) = coordinates.iter().position(|x| !x.is_finite()) {
            return Err(ReadError::new(format!(
                "node {} has a coordinate that is not a number",
                place % count + 1
            )));
        }
        let numbers = self.numbers(folder, count, "nodes")?.unwrap_or_else(|| (1..=count as u64).collect());
        let labels =
            self.array(folder, "NOM")?.map(|array| array.read_raw()).transpose()?.unwrap_or_default();
        let nodes = &mut self.mesh.model.nodes;
        nodes.id = numbers.into_iter().map(NodeId).collect();
        let at = |row: usize| {
            std::array::from_fn(|axis| coordinates.get(axis * count + row).copied().unwrap_or(0.0))
        };
        nodes.xyz = (0..count).map(at).collect();
        let labels = (0..count).map(NodeIndex::new).zip(names(&labels, SHORT_NAME_WIDTH));
        nodes.names = labels.filter(|(_, name)| !name.is_empty()).collect();
        let mut members = Members::new();
        add_members(&mut members, &self.column(folder, "FAM", count, "nodes")?.unwrap_or_default(), 0);
        Ok(members)
    }

    /// Reads the cells (`MAI`), and the faces (`FAC`) and edges (`ARE`) that some writers set apart.
    fn cells(&mut self, parts: BTreeMap<String, Folder>) -> Result<Members> {
        let mut known = Vec::new();
        for (part, folder) in parts {
            for (name, cells) in folders(Some(folder))? {
                let kind = CELL_TYPES.iter().find(|kind| kind.name == name);
                match (kind, self.array(&cells, "NOD")?) {
                    (Some(kind), Some(array)) if ["MAI", "FAC", "ARE"].contains(&part.as_str()) => {
                        known.push((kind, cells, array));
                    }
                    (Some(_), None) => self.pass_over(format!("{name} cells given by their faces"), 1, false),
                    (_, array) => {
                        // Polygons and polyhedra have an index with one more entry than there are cells.
                        let index = self.array(&cells, "IFN")?.or(self.array(&cells, "INN")?);
                        let count = match index {
                            Some(index) => stated_count(&index)?.map(|count| count - 1),
                            None => array.as_ref().map(stated_count).transpose()?.flatten(),
                        };
                        self.pass_over(
                            format!("cell type {name}"),
                            count.unwrap_or(1).max(1) as usize,
                            false,
                        );
                    }
                }
            }
        }
        known.sort_by_key(|(kind, ..)| kind.code());
        let mut members = Members::new();
        for (kind, cells, array) in known {
            let owner = format!("{} cells", kind.name);
            let mut block = self.block(kind, &array, &owner)?;
            let count = block.part.len();
            block.id = self.numbers(&cells, count, &owner)?.into_iter().flatten().map(ElementId).collect();
            let first_row = self.mesh.model.blocks.iter().map(|block| block.part.len()).sum();
            add_members(
                &mut members,
                &self.column(&cells, "FAM", count, &owner)?.unwrap_or_default(),
                first_row,
            );
            self.mesh.model.blocks.extend((count > 0).then_some(block));
        }
        let blocks = &mut self.mesh.model.blocks;
        let mut last = blocks.iter().flat_map(|block| &block.id).max().map_or(0, |id| id.0);
        let highest = blocks.iter().map(|block| block.shape.dimension()).max();
        for block in blocks {
            let count = block.part.len();
            block.id.resize_with(count, || {
                last += 1;
                ElementId(last)
            });
            block.formulation.family = match block.shape.dimension() {
                3 => Family::Solid,
                dimension if Some(dimension) == highest => Family::Unspecified,
                _ => Family::Marker,
            };
        }
        Ok(members)
    }

    /// A block that still lacks its ids.
    fn block(&self, kind: &CellType, array: &Dataset, owner: &str) -> Result<Block> {
        let columns = array.read_i64()?;
        let width = kind.order.len();
        if !columns.len().is_multiple_of(width) {
            return Err(ReadError::new(format!("{} node numbers do not make whole {owner}", columns.len())));
        }
        let count = columns.len() / width;
        check_count(array, count, owner)?;
        let node_count = self.mesh.model.nodes.len() as i64;
        if let Some(place) = columns.iter().position(|node| !(1..=node_count).contains(node)) {
            let (cell, node) = (place % count + 1, columns[place]);
            return Err(ReadError::new(format!(
                "cell {cell} of the {owner} uses node {node}, but there are {node_count} nodes"
            )));
        }
        let mut block = Block::new(kind.shape, Family::Unspecified.into());
        block.part = vec![None; count];
        block.nodes = vec![NodeIndex(0); columns.len()];
        for (row, nodes) in block.nodes.chunks_mut(width).enumerate() {
            for (column, &place) in kind.order.iter().enumerate() {
                nodes[place] = NodeIndex::new(columns[column * count + row] as usize - 1);
            }
        }
        Ok(block)
    }

    fn groups(&mut self, families: Option<Folder>, nodes: &Members, cells: &Members) -> Result<()> {
        let mut top = folders(families)?;
        let mut listed = Vec::new();
        for (kind, holds_nodes) in [("NOEUD", true), ("ELEME", false)] {
            listed.extend(folders(top.remove(kind))?.into_values().map(|family| (Some(holds_nodes), family)));
        }
        listed.extend(top.into_values().map(|family| (None, family)));
        let mut groups: BTreeMap<(String, bool), Vec<u32>> = BTreeMap::new();
        let mut seen = HashSet::new();
        for (holds_nodes, family) in listed {
            let (Some(number), Some(list)) = (integer(&family, "NUM")?, folder(&family, "GRO")?) else {
                continue;
            };
            // The standard has node families positive, but writers file them under either heading.
            let holds_nodes = match (nodes.contains_key(&number), cells.contains_key(&number)) {
                (true, false) => true,
                (false, true) => false,
                _ => holds_nodes.unwrap_or(number > 0),
            };
            let rows = if holds_nodes { nodes } else { cells }.get(&number).map_or(&[][..], Vec::as_slice);
            let bytes =
                self.array(&list, "NOM")?.map(|array| array.read_raw()).transpose()?.unwrap_or_default();
            for name in names(&bytes, GROUP_NAME_WIDTH).filter(|name| !name.is_empty()) {
                if seen.insert((name.clone(), holds_nodes, number)) {
                    self.claim(size_of_val(rows) as u64, &format!("group {name}"))?;
                    groups.entry((name, holds_nodes)).or_default().extend(rows);
                }
            }
        }
        for ((name, holds_nodes), mut rows) in groups {
            rows.sort_unstable();
            let mut group = Group::default();
            group.label = name.as_str().into();
            if holds_nodes {
                group.nodes = rows.into_iter().map(NodeIndex).collect();
            } else {
                group.elements = rows.into_iter().map(ElementIndex).collect();
            }
            self.mesh.model.groups.push(group);
        }
        Ok(())
    }
}

fn stated_count(array: &Dataset) -> Result<Option<i64>> {
    Ok(array.attrs()?.get("NBR").and_then(AttrValue::as_i64).filter(|&count| count >= 0))
}

fn check_count(array: &Dataset, found: usize, owner: &str) -> Result<()> {
    match stated_count(array)? {
        Some(stated) if stated != found as i64 => {
            Err(ReadError::new(format!("the mesh states {stated} {owner} but holds {found}")))
        }
        _ => Ok(()),
    }
}
