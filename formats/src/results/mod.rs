//! A [`Solution`](ferule_model::Solution) as text: a summary, a full listing, or JSON.

mod json;
mod listing;
mod summary;

pub use json::write_json;
pub use listing::write_listing;
pub use summary::write_summary;
pub(crate) use summary::{largest_values, sizes, supported_nodes};

use ferule_model::{ElementIndex, Model};

/// The names of the six section forces of a member.
pub(crate) const SECTION_FORCES: [&str; 6] = ["N", "Vy", "Vz", "T", "My", "Mz"];

pub(crate) fn element_name(model: &Model, index: ElementIndex) -> String {
    model.element(index).map(|element| model.element_name(element)).unwrap_or_default()
}
