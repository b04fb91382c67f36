//! One HTML page that shows a model and its results, and needs no other file and no network.
//!
//! `surface` finds the faces that can be seen, `scene` numbers what is drawn, `pieces`, `records` and `properties` say
//! what it is made of, and `fields` and `symbols` add each case.
//! Their arrays go into the page `packed`, and the files in `script/` draw
//! them with WebGL. `sections` writes the tables, diagrams and notes as plain HTML.

mod fields;
mod packed;
mod pieces;
mod properties;
mod records;
mod scene;
mod sections;
mod surface;
mod symbols;
mod views;
mod watch;

use crate::actions::Actions;
use crate::markup::Escaped;
use ferule_engine::{Message, Origins, Position, Sources};
use ferule_model::{Element, Model, Solution};
use packed::Packed;
use rayon::prelude::*;
pub use records::{Cell, Record, Records};
use scene::Scene;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use views::{Shows, View};
pub use watch::{following, write_fault};

/// The parts of one script, in which each may use those before it.
const SCRIPT: [&str; 14] = [
    include_str!("script/data.js"),
    include_str!("script/camera.js"),
    include_str!("script/mesh.js"),
    include_str!("script/solids.js"),
    include_str!("script/glyphs.js"),
    include_str!("script/renderer.js"),
    include_str!("script/overlay.js"),
    include_str!("script/legend.js"),
    include_str!("script/inspector.js"),
    include_str!("script/records.js"),
    include_str!("script/parts.js"),
    include_str!("script/viewer.js"),
    include_str!("script/controls.js"),
    include_str!("script/start.js"),
];

/// What a page may load and run: nothing but itself.
const POLICY: &str =
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

/// Where a model came from.
#[derive(Clone, Copy)]
pub struct Provenance<'a> {
    /// The files, the main one first.
    pub files: &'a [PathBuf],
    /// Their content.
    pub sources: &'a Sources,
    /// Where in them each node and element is defined.
    pub origins: &'a Origins,
    /// What the reader and the solver had to say.
    pub warnings: &'a [Message],
    /// Gives the cards of its parts. It runs beside the rest of the work.
    pub records: &'a (dyn Fn() -> Records + Sync),
    /// Gives an element's aspect ratio, warpage, skew, scaled Jacobian, shortest edge and time step, or NaN.
    pub quality: fn(&Model, Element<'_>) -> [f64; 6],
}

impl Provenance<'_> {
    /// A path as the page shows it. The page is meant to be passed on, so the folder of the main
    /// file is left out, and of a file outside it all but its name.
    fn short(&self, path: impl AsRef<Path>) -> String {
        let (path, folder) = (path.as_ref(), self.files.first().and_then(|main| main.parent()));
        match folder.and_then(|folder| path.strip_prefix(folder).ok()).filter(|rest| rest.is_relative()) {
            Some(inside) => inside.display().to_string(),
            None => path.file_name().map(|name| format!("…/{}", name.display())).unwrap_or_default(),
        }
    }

    /// A message with the paths in it made as short.
    fn without_folders(&self, text: &str) -> String {
        let mut files = Vec::from_iter(self.files.iter().map(|file| (file.display().to_string(), file)));
        files.sort_by_key(|(long, _)| std::cmp::Reverse(long.len()));
        let text =
            files.iter().fold(text.to_owned(), |text, (long, file)| text.replace(long, &self.short(file)));
        let folder = self
            .files
            .first()
            .and_then(|main| main.parent())
            .filter(|folder| folder.is_absolute() && folder.parent().is_some());
        folder.map_or(text.clone(), |folder| text.replace(&folder.join("").display().to_string(), ""))
    }

    /// The file and line of each position. Line 0 is nowhere.
    fn places(&self, positions: impl IndexedParallelIterator<Item = Position>, packed: &mut Packed) -> Value {
        let lines: Vec<_> =
            positions.map(|position| self.sources.line(position).unwrap_or((Path::new(""), 0))).collect();
        let (mut names, mut rows, mut file) = (Vec::new(), HashMap::new(), Vec::new());
        for same in lines.chunk_by(|a, b| std::ptr::eq(a.0, b.0)) {
            let row = *rows.entry(same[0].0.as_os_str()).or_insert_with(|| {
                names.push(self.short(same[0].0));
                names.len() as u32 - 1
            });
            file.extend(std::iter::repeat_n(row, same.len()));
        }
        json!({"files": names, "file": packed.integers(file), "line": packed.integers(lines.iter().map(|place| place.1 as u32))})
    }
}

fn write_head(title: &str, out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>{}</title>\n<style>\n{}</style>",
        Escaped(title),
        include_str!("page.css")
    )
}

/// The scene with its cases, and the text of their arrays.
fn drawn<'a>(
    model: &'a Model,
    solution: Option<&Solution>,
    views: &[View<'_>],
    provenance: &Provenance<'_>,
) -> io::Result<(Scene<'a>, Value, String)> {
    let (scene, mut packed) = (Scene::new(model, solution, views.len()), Packed::default());
    let mut data = scene.describe(provenance, &mut packed);
    data["fields"] = properties::describe(&scene, provenance, &mut packed).into();
    let (common, mut cones) = Default::default();
    let case = |view: &View<'_>| {
        let actions = Actions::sharing(model, view.row, &common);
        // The loads of the case that lends a mode its supports may have no part in it.
        let actions =
            if view.is_case() { actions } else { Actions { held: actions.held, ..Actions::default() } };
        let results = match (&view.shows, solution) {
            (Shows::Envelope, Some(solution)) => {
                Some(fields::describe_envelope(&scene, solution, views, &mut packed))
            }
            _ => view.result.as_ref().map(|result| fields::describe(&scene, result, &mut packed)),
        };
        json!({
            "name": view.name,
            "mode": if let Shows::Mode(cells) = &view.shows { Some(cells) } else { None },
            "notes": actions.notes,
            "symbols": symbols::describe(&scene, &actions, &mut cones, &mut packed),
            "results": results,
        })
    };
    data["cases"] = views.iter().map(case).collect();
    Ok((scene, data, packed.finish()?))
}

/// Writes the page, with the results of every case if there is a solution.
pub fn write(
    model: &Model,
    solution: Option<&Solution>,
    provenance: &Provenance<'_>,
    out: &mut impl Write,
) -> io::Result<()> {
    let views = views::views(model, solution);
    let (drawn, records) = rayon::join(|| drawn(model, solution, &views, provenance), provenance.records);
    let (scene, mut data, arrays) = drawn?;
    data["parts"] = scene.describe_parts(&records, provenance);
    data["records"] = records.all.iter().map(|record| record.describe(provenance)).collect();
    data["tree"] = records.tree.iter().map(|(file, depth)| json!([provenance.short(file), depth])).collect();
    let cut_short =
        records.is_cut_short.then(|| "the cards of some parts, since there are too many".to_owned());
    let left_out = Vec::from_iter(scene.left_out.iter().cloned().chain(cut_short));
    data["leftOut"] = left_out.clone().into();
    // Without a `<`, no name can end the script element or start a comment in it.
    let data = data.to_string().replace('<', "\\u003c");

    let file = provenance.files.first().map(|main| provenance.short(main)).unwrap_or_default();
    let title = model.title.lines().map(str::trim).find(|line| !line.is_empty()).unwrap_or(&file);
    write_head(title, out)?;
    sections::write(model, solution, &views, provenance, [title, &file], &left_out, out)?;
    writeln!(out, "<script id=\"data\" type=\"application/json\">{data}</script>")?;
    writeln!(out, "<script id=\"arrays\" type=\"text/plain\">{arrays}</script>")?;
    writeln!(out, "<script type=\"module\">\n{}</script>", SCRIPT.join("\n"))
}
