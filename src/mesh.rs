//! MED meshes, read for themselves or for a job that names one.

use crate::{Error, Limits, Model, ReadOptions};
use ferule_engine::{Diagnostic, Diagnostics, Draft, Kind, Position, Severity, Source, find_file};
use ferule_formats::med;
use std::path::Path;

/// Reads a MED file. Messages point to `position`, where another file names it.
pub(crate) fn read(
    source: &Source,
    name: Option<&str>,
    limits: &Limits,
    position: Position,
    diagnostics: &mut Diagnostics,
) -> Model {
    let file = source.path().display().to_string();
    let mut report = |severity, cause: &str| {
        diagnostics.push(Diagnostic::new(severity, position, format!("{file}: {cause}")))
    };
    match med::read(source.bytes().to_vec(), name, limits.decompressed_size) {
        Ok(mut mesh) => {
            mesh.warnings.iter().for_each(|warning| report(Severity::Warning, warning));
            mesh.model.not_understood.iter_mut().for_each(|unknown| unknown.file.clone_from(&file));
            mesh.model
        }
        Err(error) => {
            report(Severity::Mesh, &error.message);
            Model::default()
        }
    }
}

/// Serves a draft's requests for meshes. Without one of them, resolving would only report its groups as missing.
pub(crate) fn bring_in(draft: &mut Draft, options: &ReadOptions) -> Result<(), Error> {
    let mut diagnostics = Diagnostics::default();
    for request in draft.records(Kind::Mesh).cloned().collect::<Vec<_>>() {
        let position = request.position_of("file");
        let name = options.mesh.clone().or(request.has("name").then(|| request.get("name").to_string()));
        let folder =
            draft.sources.line(position).and_then(|(path, _)| path.parent()).unwrap_or(Path::new(""));
        let path = request.get("file").to_string();
        let path = find_file(folder, &path).unwrap_or_else(|| folder.join(path));
        let mesh = match draft.sources.open(&path, &draft.limits) {
            Ok(source) => read(&source, name.as_deref(), &draft.limits, position, &mut diagnostics),
            Err(cause) => {
                let cause = format!("cannot open the mesh {}: {cause}", path.display());
                diagnostics.push(Diagnostic::new(Severity::Mesh, position, cause));
                continue;
            }
        };
        for unknown in &mesh.not_understood {
            draft.not_understood(&unknown.name, position, unknown.harmless);
        }
        draft.add_mesh(&mesh, position);
    }
    diagnostics.iter().for_each(|found| draft.report(found.clone()));
    if diagnostics.has_faults() { Err(Error::input(draft.diagnostics(), &draft.sources)) } else { Ok(()) }
}
