//! The formats that need no rule file, and how a file is known to be in one.

use ferule_formats::med;
use ferule_formats::yaml::Dialect;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    /// `None` leaves it to the file's keys.
    Yaml(Option<Dialect>),
    Json,
    Med,
    Csv,
    Vtu,
}

impl Format {
    const NAMED: [(&str, Self); 7] = [
        ("structure-yaml", Self::Yaml(Some(Dialect::Structure))),
        ("openbeam", Self::Yaml(Some(Dialect::OpenBeam))),
        ("yaml", Self::Yaml(None)),
        ("json", Self::Json),
        ("med", Self::Med),
        ("csv", Self::Csv),
        ("vtu", Self::Vtu),
    ];

    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::NAMED.into_iter().filter(|(_, format)| *format != Self::Yaml(None)).map(|(name, _)| name)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMED.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, format)| format)
    }

    pub fn name(self) -> &'static str {
        Self::NAMED.into_iter().find(|(_, format)| *format == self).map_or("", |(name, _)| name)
    }

    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "yaml" | "yml" => Some(Self::Yaml(None)),
            "json" => Some(Self::Json),
            "med" | "rmed" | "mmed" => Some(Self::Med),
            "csv" | "tsv" => Some(Self::Csv),
            "vtu" => Some(Self::Vtu),
            _ => None,
        }
    }

    /// The format that a file's first bytes show, if they are unmistakable.
    pub fn of_content(bytes: &[u8]) -> Option<Self> {
        if bytes.starts_with(med::SIGNATURE) {
            return Some(Self::Med);
        }
        let head = String::from_utf8_lossy(&bytes[..bytes.len().min(1 << 14)]);
        let has_key = |key: &str| {
            let rests =
                head.lines().filter_map(|line| line.trim_start_matches(['{', '"', ' ']).strip_prefix(key));
            rests.into_iter().any(|rest| rest.trim_start_matches(['"', ' ']).starts_with(':'))
        };
        if has_key("STRUCTURE") {
            Some(Self::Yaml(None))
        } else if head.trim_start().starts_with('{') && head.contains("\"version\"") {
            Some(Self::Json)
        } else if has_key("beam_sections") || has_key("nodes") && head.contains("coords") {
            Some(Self::Yaml(None))
        } else {
            head.get(..8).filter(|start| start.eq_ignore_ascii_case("id,x,y,z")).map(|_| Self::Csv)
        }
    }
}

/// A path's extension in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The extension that a file has once it is unpacked.
pub(crate) fn unpacked_extension(path: &Path) -> String {
    if extension(path) == "gz" { extension(&path.with_extension("")) } else { extension(path) }
}
