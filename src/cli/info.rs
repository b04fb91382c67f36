//! `ferule info`.

mod includes;
mod parts;

use super::input::{self, Input};
use super::{Outcome, terminal};
use ferule::model::{Label, Model, NotUnderstood, Vector};
use ferule::{Deck, Dependencies, Document};
use serde::Serialize;
use std::collections::BTreeMap;
use std::io::{self, Write};

/// Say what a file holds, and what in it is not understood
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferule info bracket.k
  ferule info car.k --parts --csv > masses.csv
  ferule info frame.yaml --dot | dot -Tsvg > dependencies.svg")]
pub struct Arguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also give each part's material, section, elements and mass, and the model's mass and inertia
    #[arg(long)]
    parts: bool,
    /// Print only the table of --parts, as CSV
    #[arg(long, requires = "parts", conflicts_with = "json")]
    csv: bool,
    /// Give the whole tree of included files, with all the ids that each defines
    #[arg(long)]
    includes: bool,
    /// Also list the dependency levels: what needs nothing, then what needs only that, and so on
    #[arg(long)]
    levels: bool,
    /// Print only the dependency graph, for Graphviz
    #[arg(long, conflicts_with_all = ["json", "levels"])]
    dot: bool,
    #[command(flatten)]
    input: Input,
}

/// What `--json` prints. Keys may be added, but none may change.
#[derive(Serialize)]
struct Summary<'a> {
    format: &'a str,
    title: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    units: Option<&'a ferule::model::Units>,
    #[serde(skip_serializing_if = "Option::is_none")]
    merged_nodes: Option<usize>,
    files: Vec<String>,
    nodes: usize,
    elements: BTreeMap<&'static str, usize>,
    families: BTreeMap<&'static str, usize>,
    /// The least and the greatest coordinates.
    bounds: Option<[Vector; 2]>,
    counts: BTreeMap<&'static str, usize>,
    groups: Vec<GroupSummary<'a>>,
    cases: Vec<String>,
    parameters: BTreeMap<&'a str, f64>,
    /// The commonest first.
    not_understood: Vec<&'a NotUnderstood>,
    warnings: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    levels: Option<Vec<Vec<&'a str>>>,
    #[serde(flatten)]
    parts: Option<&'a parts::Parts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    includes: Option<Vec<serde_json::Value>>,
}

#[derive(Serialize)]
struct GroupSummary<'a> {
    #[serde(flatten)]
    label: &'a Label,
    nodes: usize,
    elements: usize,
    sides: usize,
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut options = arguments.input.lenient();
    options.goes_past_missing = true;
    let wants_graph = arguments.levels || arguments.dot;
    let (document, graph) = input::read_and(&arguments.input.file, &options, |template| {
        wants_graph.then(|| template.dependencies())
    })?;
    let parts = arguments.parts.then(|| parts::Parts::of(&document.model));
    let is_for_people = !(arguments.json || arguments.dot || arguments.csv);
    let has_includes = document.files.len() > 1 + options.rules.iter().len();
    let tree = match arguments.includes {
        true => Some(Deck::open(&arguments.input.file, &options)?),
        false => (is_for_people && has_includes)
            .then(|| Deck::open(&arguments.input.file, &options).ok())
            .flatten(),
    };
    let (tree, summary) = (tree.map(|deck| deck.file_tree()), Summary::new(&document, graph.as_ref()));
    let printed = terminal::print(|out| match (&graph, &parts) {
        (Some(graph), _) if arguments.dot => write_dot(out, graph),
        (_, Some(parts)) if arguments.csv => parts.write_csv(out),
        _ if arguments.json => {
            let includes = tree.as_deref().map(includes::as_json);
            serde_json::to_writer_pretty(&mut *out, &Summary { parts: parts.as_ref(), includes, ..summary })?;
            writeln!(out)
        }
        _ => {
            summary.write(out)?;
            tree.iter().try_for_each(|tree| includes::write(out, tree, arguments.includes))?;
            parts.iter().try_for_each(|parts| writeln!(out).and_then(|()| parts.write(out)))
        }
    });
    // The process ends next, and freeing a large model column by column would only delay that.
    std::mem::forget(document);
    printed
}

fn levels(graph: &Dependencies) -> Vec<Vec<&str>> {
    let mut levels = vec![Vec::new(); graph.vertices.iter().map(|(_, level)| level + 1).max().unwrap_or(0)];
    graph.vertices.iter().for_each(|(name, level)| levels[*level].push(name.as_str()));
    levels
}

fn write_dot(out: &mut impl Write, graph: &Dependencies) -> io::Result<()> {
    let quoted =
        |name: &str| format!("\"{}\"", terminal::printable(name).replace('\\', "\\\\").replace('"', "\\\""));
    writeln!(out, "digraph dependencies {{\n  node [shape=box];")?;
    for level in levels(graph) {
        writeln!(out, "  {{ rank=same; {} }}", level.into_iter().map(quoted).collect::<Vec<_>>().join("; "))?;
    }
    for &(from, to) in &graph.edges {
        writeln!(out, "  {} -> {};", quoted(&graph.vertices[from].0), quoted(&graph.vertices[to].0))?;
    }
    writeln!(out, "}}")
}

fn counts(model: &Model) -> BTreeMap<&'static str, usize> {
    let in_cases = |count: fn(&ferule::model::Case) -> usize| model.cases.iter().map(count).sum::<usize>();
    BTreeMap::from([
        ("instances", model.instances.len()),
        ("parts", model.parts.len()),
        ("frames", model.frames.len()),
        ("joints", model.joints.len()),
        ("curves", model.curves.len()),
        ("materials", model.materials.len()),
        ("sections", model.sections.len()),
        ("supports", model.supports.len() + in_cases(|case| case.supports.len())),
        ("couplings", model.couplings.len() + in_cases(|case| case.couplings.len())),
        ("loads", in_cases(|case| case.loads.len())),
        ("combinations", model.combinations.len()),
    ])
}

impl<'a> Summary<'a> {
    fn new(document: &'a Document, graph: Option<&'a Dependencies>) -> Self {
        let model = &document.model;
        let (mut elements, mut families) = (BTreeMap::new(), BTreeMap::new());
        for block in &model.blocks {
            *elements.entry(block.shape.name()).or_default() += block.len();
            *families.entry(block.formulation.family.name()).or_default() += block.len();
        }
        let widen = |[least, greatest]: [Vector; 2], xyz: &Vector| {
            [std::array::from_fn(|k| least[k].min(xyz[k])), std::array::from_fn(|k| greatest[k].max(xyz[k]))]
        };
        let mut not_understood: Vec<_> = model.not_understood.iter().collect();
        not_understood.sort_by_key(|unknown| (unknown.harmless, std::cmp::Reverse(unknown.count)));
        let groups = model.groups.iter().map(|group| GroupSummary {
            label: &group.label,
            nodes: group.nodes.len(),
            elements: group.elements.len(),
            sides: group.sides.len(),
        });
        Self {
            format: &document.format,
            title: &model.title,
            units: model.units.as_ref(),
            merged_nodes: model.merged_nodes,
            files: document.files.iter().map(|file| file.display().to_string()).collect(),
            nodes: model.nodes.len(),
            elements,
            families,
            bounds: model.nodes.xyz.first().map(|&first| model.nodes.xyz.iter().fold([first; 2], widen)),
            counts: counts(model),
            groups: groups.collect(),
            cases: model.cases.iter().map(|case| case.label.to_string()).collect(),
            parameters: model
                .parameters
                .iter()
                .map(|parameter| (parameter.name.as_str(), parameter.value))
                .collect(),
            not_understood,
            warnings: document.warnings.count(),
            levels: graph.map(levels),
            parts: None,
            includes: None,
        }
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let mut row = |heading: &str, text: String| match text.is_empty() {
            true => Ok(()),
            false => writeln!(out, "{heading:<13}{}", terminal::printable(text.replace('\n', " "))),
        };
        let tally = |counts: &BTreeMap<&str, usize>| {
            counts.iter().map(|(name, count)| format!("{count} {name}")).collect::<Vec<_>>().join(", ")
        };
        row("format", self.format.into())?;
        row("title", self.title.into())?;
        row("files", abridged(self.files.iter().cloned()))?;
        row("units", self.units.map(ToString::to_string).unwrap_or_default())?;
        row("nodes", self.nodes.to_string())?;
        row("merged nodes", self.merged_nodes.map(|count| count.to_string()).unwrap_or_default())?;
        row("elements", if self.elements.is_empty() { "0".into() } else { tally(&self.elements) })?;
        row("families", tally(&self.families))?;
        let range = |[least, greatest]: [Vector; 2], k: usize| {
            format!("{} {:?} to {:?}", ["x", "y", "z"][k], least[k], greatest[k])
        };
        row(
            "bounds",
            self.bounds.map(|bounds| [0, 1, 2].map(|k| range(bounds, k)).join(", ")).unwrap_or_default(),
        )?;
        for (name, count) in self.counts.iter().filter(|(_, count)| **count > 0) {
            row(name, count.to_string())?;
        }
        let group = |group: &GroupSummary<'_>| {
            let sizes = [("nodes", group.nodes), ("elements", group.elements), ("sides", group.sides)];
            let sizes = tally(&sizes.into_iter().filter(|&(_, count)| count > 0).collect());
            format!("{} ({})", group.label, if sizes.is_empty() { "empty" } else { &sizes })
        };
        row("groups", abridged(self.groups.iter().map(group)))?;
        row("cases", abridged(self.cases.iter().cloned()))?;
        row(
            "parameters",
            abridged(self.parameters.iter().map(|(name, value)| format!("{name} = {value:?}"))),
        )?;
        for (level, names) in self.levels.iter().flatten().enumerate() {
            row(&format!("level {level}"), names.join(", "))?;
        }
        let headings = [
            "not understood",
            "known, but beyond what `solve` does",
            "passed over, since they cannot change a static answer",
        ];
        for (kind, heading) in headings.into_iter().enumerate() {
            let listed = self
                .not_understood
                .iter()
                .filter(|unknown| kind == if unknown.harmless { 2 } else { usize::from(unknown.known) });
            for (place, NotUnderstood { name, count, file, line, .. }) in listed.enumerate() {
                if place == 0 {
                    writeln!(out, "\n{heading}:")?;
                }
                let line = if *line > 0 { format!(":{line}") } else { String::new() };
                writeln!(
                    out,
                    "{}",
                    terminal::printable(format_args!("{count:>8}  {name:<32} {file}{line}"))
                )?;
            }
        }
        Ok(())
    }
}

/// The first few of a list. `--json` has them all.
fn abridged(items: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 12;
    const WIDTH: usize = 240;
    let (count, mut width) = (items.len(), 0);
    let has_room = |item: &String| {
        width += item.len() + 2;
        width - item.len() < WIDTH
    };
    let shown = Vec::from_iter(items.take(SHOWN).take_while(has_room));
    let more = (count > shown.len()).then(|| format!("and {} more", count - shown.len()));
    shown.into_iter().chain(more).collect::<Vec<_>>().join(", ")
}
