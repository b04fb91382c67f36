//! The table of changed ids and names that stands beside a written file.

use crate::{Error, Outputs, Written};
use ferule_formats::csv::write_renumbering;
use std::fs;
use std::path::Path;

/// Commits a written file with its map. If no id changed, the map of an earlier file there goes.
pub(crate) fn commit_with_map(
    mut outputs: Outputs,
    mut written: Written,
    changes: &[(&str, String, String)],
) -> Result<Written, Error> {
    let map = written.files[0].with_added_extension("ids.csv");
    if !changes.is_empty() {
        outputs.write(&map, |out| write_renumbering(changes, out))?;
        written.files.push(map);
        return outputs.commit().map(|()| written);
    }
    let is_input = outputs.is_input(&map);
    outputs.commit()?;
    if let Ok(found) = map.symlink_metadata() {
        let fate = match (found.is_file() && !is_input && is_as_written(&map)).then(|| fs::remove_file(&map))
        {
            Some(Ok(())) => "is removed".to_owned(),
            Some(Err(cause)) => format!("does not apply; it cannot be removed: {cause}"),
            None => "does not apply; it is kept, since it is not as ferule writes it".to_owned(),
        };
        written.notes.push(format!("no id or name changed, so the older {} {fate}", map.display()));
    }
    Ok(written)
}

/// Whether a file has the very bytes that some changes give.
fn is_as_written(path: &Path) -> bool {
    let Ok(bytes) = fs::read(path) else { return false };
    let rows: Result<Vec<(String, String, String)>, _> =
        csv::Reader::from_reader(&bytes[..]).deserialize().collect();
    let Ok(rows) = rows else { return false };
    // A name that a spreadsheet would take for a formula was given a leading mark.
    let changes: Vec<_> = (rows.iter())
        .map(|(kind, old, new)| (kind.as_str(), old.strip_prefix('\'').unwrap_or(old).to_owned(), new))
        .collect();
    let mut again = Vec::new();
    !changes.is_empty() && write_renumbering(&changes, &mut again).is_ok() && again == bytes
}
