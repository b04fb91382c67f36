//! `ferule check --quality`: the shapes of elements against limits, and how the mesh hangs together.

use crate::cli::{table, terminal};
use ferule::model::vector::{norm, sub};
use ferule::model::{ElementIndex, Model};
use ferule::solver::survey::{Quality, joints, qualities};
use serde::Serialize;
use std::collections::BTreeMap;
use std::io::{self, Write};

/// How many examples of a finding are named.
const NAMED: usize = 5;

struct Measure {
    name: &'static str,
    of: fn(&Quality) -> f64,
    /// -1 if less is worse.
    sign: f64,
    limit: f64,
}

const MEASURES: [Measure; 6] = [
    Measure { name: "aspect", of: |own| own.aspect, sign: 1.0, limit: 5.0 },
    Measure { name: "warpage", of: |own| own.warpage, sign: 1.0, limit: 15.0 },
    Measure { name: "skew", of: |own| own.skew, sign: 1.0, limit: 60.0 },
    Measure { name: "jacobian", of: |own| own.jacobian, sign: -1.0, limit: 0.3 },
    Measure { name: "edge", of: |own| own.edge, sign: -1.0, limit: 0.0 },
    Measure { name: "time_step", of: |own| own.time_step, sign: -1.0, limit: 0.0 },
];

/// Reads `NAME=VALUE`.
pub fn limit(text: &str) -> Result<(String, f64), String> {
    let names = Vec::from_iter(MEASURES.iter().map(|measure| measure.name).chain(["coincident"]));
    let (name, value) = text
        .split_once('=')
        .filter(|(name, _)| names.contains(name))
        .ok_or(format!("expected NAME=VALUE, with one of {}", names.join(", ")))?;
    Ok((
        name.to_owned(),
        value
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())
            .ok_or(format!("\"{value}\" is not a number"))?,
    ))
}

/// For each measure, its worst value, that element's row, and how many are beyond the limit.
type Tally = [Option<(f64, usize, usize)>; MEASURES.len()];

/// The worst value of a measure among some elements.
#[derive(Clone, Serialize)]
struct Worst {
    value: f64,
    element: String,
    /// How many are beyond the limit.
    beyond: usize,
}

#[derive(Serialize)]
struct Part {
    part: String,
    id: Option<u64>,
    #[serde(flatten)]
    measures: BTreeMap<&'static str, Worst>,
}

#[derive(Serialize)]
struct Finding {
    count: usize,
    examples: Vec<String>,
}

impl Finding {
    fn of<T>(all: &[T], describe: impl Fn(&T) -> String) -> Self {
        Self { count: all.len(), examples: all.iter().take(NAMED).map(describe).collect() }
    }
}

#[derive(Serialize)]
pub struct Report {
    limits: BTreeMap<&'static str, f64>,
    parts: Vec<Part>,
    /// The elements with the smallest steps, each with its own.
    time_steps: Vec<(String, f64)>,
    coincident_nodes: Finding,
    repeated_elements: Finding,
    flipped_normals: Finding,
    pieces: Finding,
    #[serde(skip)]
    elements: Vec<Quality>,
}

impl Report {
    pub fn of(model: &Model, given: &[(String, f64)]) -> Self {
        let limit = |name: &str, usual: f64| {
            given.iter().rfind(|given| given.0 == name).map_or(usual, |given| given.1)
        };
        let limits = MEASURES.each_ref().map(|measure| limit(measure.name, measure.limit));
        let name = |index: ElementIndex| {
            model.element(index).map(|element| model.element_name(element)).unwrap_or_default()
        };
        let (elements, mut by_part) = (qualities(model), BTreeMap::<_, Tally>::new());
        for (row, (element, own)) in model.elements().zip(&elements).enumerate() {
            let worst = by_part.entry(element.part()).or_default();
            for (k, measure) in MEASURES.iter().enumerate().filter(|(_, measure)| !(measure.of)(own).is_nan())
            {
                let value = (measure.of)(own);
                let (most, at, beyond) = worst[k].get_or_insert((value, row, 0));
                (*most, *at) = if measure.sign * (value - *most) > 0.0 { (value, row) } else { (*most, *at) };
                *beyond += usize::from(measure.sign * (value - limits[k]) > 0.0);
            }
        }
        let part = |(part, worst): (Option<ferule::model::PartIndex>, Tally)| {
            let known =
                MEASURES.iter().zip(worst).filter_map(|(measure, worst)| Some((measure.name, worst?)));
            let measures = known.map(|(measure, (value, row, beyond))| {
                (measure, Worst { value, element: name(ElementIndex::new(row)), beyond })
            });
            Part {
                part: part.map_or("none".into(), |part| model.parts[part.row()].label.to_string()),
                id: part.and_then(|part| model.parts[part.row()].label.id),
                measures: measures.collect(),
            }
        };
        let mut steps: Vec<(f64, u32)> = Vec::new();
        for step in elements.iter().map(|own| own.time_step).zip(0..).filter(|step| !step.0.is_nan()) {
            if steps.get(NAMED - 1).is_none_or(|last| step.0 < last.0) {
                steps.insert(steps.partition_point(|own| own.0 <= step.0), step);
                steps.truncate(NAMED);
            }
        }
        let extent =
            model.nodes.xyz.iter().map(|&point| norm(sub(point, model.nodes.xyz[0]))).fold(0.0, f64::max);
        let reach = limit("coincident", 1e-7 * extent);
        let (found, pair) =
            (joints(model, reach), |&[a, b]: &[ElementIndex; 2]| format!("{} and {}", name(a), name(b)));
        Self {
            limits: MEASURES
                .iter()
                .map(|measure| measure.name)
                .zip(limits)
                .chain([("coincident", reach)])
                .collect(),
            parts: by_part.into_iter().map(part).filter(|part| !part.measures.is_empty()).collect(),
            time_steps: steps.iter().map(|&(step, row)| (name(ElementIndex(row)), step)).collect(),
            coincident_nodes: Finding::of(&found.coincident, |&[a, b]| {
                format!("{} and {}", model.node_name(a), model.node_name(b))
            }),
            repeated_elements: Finding::of(&found.repeated, pair),
            flipped_normals: Finding::of(&found.flipped, pair),
            pieces: Finding::of(&found.pieces, |&(first, count)| {
                format!("{count} with element {}", name(first))
            }),
            elements,
        }
    }

    /// How many measures of elements are beyond their limits.
    pub fn beyond(&self) -> usize {
        self.parts.iter().flat_map(|part| part.measures.values()).map(|worst| worst.beyond).sum()
    }

    /// Each measure, for each element.
    pub fn arrays(&self) -> Vec<(&'static str, Vec<f64>)> {
        MEASURES
            .iter()
            .map(|measure| (measure.name, self.elements.iter().map(measure.of).collect()))
            .collect()
    }

    /// Unless `shows_all`, a large model's table has only the parts that are beyond a limit.
    pub fn write(&self, out: &mut impl Write, shows_all: bool) -> io::Result<()> {
        let row = |first: &str, cell: &dyn Fn(&Measure) -> String| {
            [first.to_owned()].into_iter().chain(MEASURES.iter().map(cell)).collect()
        };
        let bound = |measure: &Measure| {
            format!(
                "{} {}",
                if measure.sign > 0.0 { "<=" } else { ">=" },
                table::figure(self.limits[measure.name])
            )
        };
        let mut rows: Vec<Vec<String>> =
            vec![row("part", &|measure| measure.name.to_owned()), row("limit", &bound)];
        let is_shown = |part: &&Part| {
            shows_all || self.parts.len() <= 30 || part.measures.values().any(|worst| worst.beyond > 0)
        };
        for part in self.parts.iter().filter(is_shown) {
            let id = part.id.map(|id| id.to_string()).filter(|id| *id != part.part);
            let label = id.map_or(part.part.clone(), |id| format!("{id} {}", part.part));
            rows.push(row(&label, &|measure| match part.measures.get(measure.name) {
                // An angle so small is the noise of arithmetic.
                Some(Worst { value, beyond: 0, .. }) if measure.sign > 0.0 && *value < 1e-5 => "0".into(),
                Some(Worst { value, beyond: 0, .. }) => table::figure(*value),
                Some(Worst { value, element, beyond }) => {
                    format!("{} at element {element} ({beyond} beyond)", table::figure(*value))
                }
                None => String::new(),
            }));
        }
        table::write(out, &rows)?;
        if let hidden @ 1.. = self.parts.len() + 2 - rows.len() {
            writeln!(out, "{hidden} parts are within all limits; --all lists them")?;
        }
        writeln!(out)?;
        let steps = Vec::from_iter(
            self.time_steps
                .iter()
                .map(|(element, step)| format!("{} at element {element}", table::figure(*step))),
        );
        if !steps.is_empty() {
            writeln!(out, "smallest time steps: {}", terminal::printable(steps.join(", ")))?;
        }
        for (what, finding) in [
            ("coincident nodes", &self.coincident_nodes),
            ("repeated elements", &self.repeated_elements),
            ("flipped normals", &self.flipped_normals),
            ("pieces that share no node or link", &self.pieces),
        ] {
            let more = if finding.count > NAMED { ", …" } else { "" };
            let examples = if finding.count > 0 {
                format!(" ({}{more})", finding.examples.join(", "))
            } else {
                String::new()
            };
            writeln!(out, "{what}: {}{}", finding.count, terminal::printable(examples))?;
        }
        Ok(())
    }
}
