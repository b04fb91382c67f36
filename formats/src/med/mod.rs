//! Salome's MED files: meshes with their groups, and result fields.
//!
//! A MED file is an HDF5 tree. `ENS_MAA/<mesh>` holds the nodes (`NOE`) and a folder of cells for
//! each shape (`MAI/TE4`), with arrays stored column by column and numbered from 1. Each node and
//! cell has one family, and `FAS` lists the groups that each family is in. `CHA` holds the fields.

mod cells;
mod families;
mod fields;
mod read;
mod write;

pub use read::{Mesh, read};
pub use write::{losses, write};

/// The first bytes of every HDF5 file.
pub const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

/// The bytes in a group's name.
const GROUP_NAME_WIDTH: usize = 80;
/// The bytes in the name of a node, an axis or a component.
const SHORT_NAME_WIDTH: usize = 16;

#[cfg(test)]
mod tests;
