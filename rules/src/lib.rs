//! The rule files that ferule ships.

/// The name and the text of every `.pfr` file in this crate's folder.
pub const SHIPPED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));
