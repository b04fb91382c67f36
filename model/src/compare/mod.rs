//! Finds what differs between two models, whatever their numbering and spelling.
//!
//! Nodes and elements are paired first ([`matching`]). What acts on them is then brought into one
//! canonical table for each kind ([`actions`]), so that a support on a set equals the same
//! support given node by node.

mod actions;
mod matching;
mod properties;

use crate::*;
use matching::Matching;
use std::collections::{BTreeSet, HashMap};
use std::fmt;

/// What a [`Difference`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Topic {
    /// The nodes and their positions.
    Nodes,
    /// The elements' shapes and nodes.
    Elements,
    /// The elements' formulations, materials, sections and axes.
    Properties,
    /// The members of groups.
    Groups,
    /// Supports, and the axes of nodes' freedoms.
    Supports,
    /// Couplings and joints.
    Couplings,
    /// Loads, temperatures, cases and combinations.
    Loads,
    /// Parameters, curves and frames that both models have.
    Parameters,
    /// Ids, names, and definitions that only one model keeps: none of these changes an answer.
    Names,
}

impl Topic {
    /// Every topic.
    pub const ALL: &[Self] = {
        use Topic::*;
        &[Nodes, Elements, Properties, Groups, Supports, Couplings, Loads, Parameters, Names]
    };

    /// The name in lower case.
    pub fn name(self) -> &'static str {
        ["nodes", "elements", "properties", "groups", "supports", "couplings", "loads", "parameters", "names"]
            [self as usize]
    }
}

/// One way in which two models differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// What it is about.
    pub topic: Topic,
    /// What differs, such as `node moved`.
    pub what: String,
    /// How often.
    pub count: usize,
    /// The first few places, in words.
    pub examples: Vec<String>,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} ({})", self.topic.name(), self.what, self.count)?;
        self.examples.iter().try_for_each(|example| write!(f, "\n  {example}"))?;
        if self.count > self.examples.len() { write!(f, "\n  ...") } else { Ok(()) }
    }
}

/// The differences between two [valid](Model::validate) models, in the order of [`Topic`].
///
/// `tolerance` is relative: to the size of the mesh for positions, to the largest of its kind for
/// a load, and to the value itself for a property. The models are the same structure if every
/// difference is about [`Topic::Names`].
pub fn compare(first: &Model, second: &Model, tolerance: f64) -> Vec<Difference> {
    if first == second {
        return Vec::new();
    }
    let matching = Matching::new([first, second], tolerance);
    let mut report = Report::default();
    matching.report(&mut report);
    properties::compare(&matching, &mut report);
    compare_groups(&matching, &mut report);
    actions::compare(&matching, &mut report);
    compare_definitions(&matching, &mut report);
    report.differences.sort_by_key(|difference| difference.topic);
    report.differences
}

const ONLY_IN: [&str; 2] = ["only in the first", "only in the second"];

#[derive(Default)]
struct Report {
    differences: Vec<Difference>,
}

impl Report {
    fn add(&mut self, topic: Topic, what: &str, example: impl FnOnce() -> String) {
        const EXAMPLES: usize = 5;
        let known = self.differences.iter().position(|known| known.topic == topic && known.what == what);
        let row = known.unwrap_or_else(|| {
            self.differences.push(Difference { topic, what: what.into(), count: 0, examples: Vec::new() });
            self.differences.len() - 1
        });
        let difference = &mut self.differences[row];
        difference.count += 1;
        if difference.count <= EXAMPLES {
            difference.examples.push(example());
        }
    }
}

fn is_close(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance * a.abs().max(b.abs())
}

/// Whether the largest gap between two lists is within `reach`.
fn is_within(a: &[f64], b: &[f64], reach: f64) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= reach)
}

/// What makes two labels the same: the name in any letter case, or else the number.
fn label_key(label: &Label) -> String {
    label.to_string().to_lowercase()
}

/// Pairs groups by label and members, then by members alone, then by label alone.
fn compare_groups(matching: &Matching<'_>, report: &mut Report) {
    type Members = (BTreeSet<u32>, BTreeSet<u32>, BTreeSet<Vec<u32>>);
    let members = |which: usize, group: &Group| -> Members {
        let nodes = group.nodes.iter().map(|&node| matching.node(which, node));
        let elements = group.elements.iter().map(|&element| matching.element(which, element));
        let sides = group.sides.iter().map(|&side| matching::sorted(matching.corners(which, side)));
        (nodes.collect(), elements.collect(), sides.collect())
    };
    let mut left: [Vec<(&Label, Members)>; 2] = [0, 1].map(|which| {
        let [own, others] = [which, 1 - which].map(|which| &matching.models[which].groups);
        let differs =
            |&(row, group): &(usize, &Group)| !matching.is_same_mesh || others.get(row) != Some(group);
        own.iter()
            .enumerate()
            .filter(differs)
            .map(|(_, group)| (&group.label, members(which, group)))
            .collect()
    });
    for (by_label, by_members) in [(true, true), (false, true), (true, false)] {
        let key = |(label, members): &(&Label, Members)| {
            (by_label.then(|| (label_key(label), members.0.is_empty())), by_members.then(|| members.clone()))
        };
        let mut waiting: HashMap<_, Vec<_>> = HashMap::new();
        for (row, group) in left[1].drain(..).enumerate().rev() {
            waiting.entry(key(&group)).or_default().push((row, group));
        }
        left[0].retain(|group| {
            let Some((_, (label, theirs))) = waiting.get_mut(&key(group)).and_then(Vec::pop) else {
                return true;
            };
            if !by_label {
                report.add(Topic::Names, "group renamed", || format!("{} is {label}", group.0));
            } else if !by_members {
                let sizes = |(nodes, elements, sides): &Members| nodes.len() + elements.len() + sides.len();
                let example = || format!("{label}: {} against {}", sizes(&group.1), sizes(&theirs));
                report.add(Topic::Groups, "group has other members", example);
            }
            false
        });
        let mut rest: Vec<_> = waiting.into_values().flatten().collect();
        rest.sort_by_key(|(row, _)| *row);
        left[1] = rest.into_iter().map(|(_, group)| group).collect();
    }
    for (which, groups) in left.iter().enumerate().filter(|(_, groups)| !groups.is_empty()) {
        // Some formats can only give elements a part through a set.
        let mut parts: HashMap<PartIndex, BTreeSet<u32>> = HashMap::new();
        for (row, element) in matching.models[which].elements().enumerate() {
            let own = matching.element(which, ElementIndex::new(row));
            element.part().into_iter().for_each(|part| _ = parts.entry(part).or_default().insert(own));
        }
        let parts: HashMap<_, _> = parts
            .into_iter()
            .map(|(part, own)| (label_key(&matching.models[which].parts[part.row()].label), own))
            .collect();
        for (label, (nodes, elements, sides)) in groups {
            match nodes.is_empty() && sides.is_empty() && parts.get(&label_key(label)) == Some(elements) {
                true => report
                    .add(Topic::Names, &format!("set of a part {}", ONLY_IN[which]), || label.to_string()),
                false => {
                    report.add(Topic::Groups, &format!("group {}", ONLY_IN[which]), || label.to_string())
                }
            }
        }
    }
}

/// Compares what has a name of its own and has already had its effect on the rest of the model.
fn compare_definitions(matching: &Matching<'_>, report: &mut Report) {
    type Definitions = fn(&Model) -> Vec<(String, Vec<f64>)>;
    let kinds: [(&str, Definitions); 3] = [
        ("parameter", |model| model.parameters.iter().map(|p| (p.name.clone(), vec![p.value])).collect()),
        ("curve", |model| model.curves.iter().map(|c| (label_key(&c.label), c.points.concat())).collect()),
        ("frame", |model| {
            let named = model.frames.iter().filter(|frame| frame.label != Label::default());
            named.map(|f| (label_key(&f.label), [f.origin, f.axes[0], f.axes[2]].concat())).collect()
        }),
    ];
    for (kind, definitions) in kinds {
        let mut lists = matching.models.map(definitions);
        if kind == "parameter" && are_renumbered_fields(&lists) {
            report.add(Topic::Names, "fields of cards with other ids", || lists[0][0].0.clone());
            lists.iter_mut().for_each(|list| list.retain(|(name, _)| !name.contains('.')));
        }
        let maps = lists
            .each_ref()
            .map(|list| list.iter().map(|(name, values)| (name, values)).collect::<HashMap<_, _>>());
        for which in 0..2 {
            for (name, _) in &lists[which] {
                let ours = maps[which][name];
                let largest = ours.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
                match maps[1 - which].get(name) {
                    None => report.add(Topic::Names, &format!("{kind} {}", ONLY_IN[which]), || name.clone()),
                    Some(theirs) if which == 0 && !is_within(ours, theirs, matching.tolerance * largest) => {
                        let example = || format!("{name}: {} against {}", listed(ours), listed(theirs));
                        report.add(Topic::Parameters, &format!("{kind} differs"), example);
                    }
                    Some(_) => {}
                }
            }
        }
    }
}

/// Whether the values that are named `OWNER.ID.NAME` differ in their ids, and in nothing else.
fn are_renumbered_fields(lists: &[Vec<(String, Vec<f64>)>; 2]) -> bool {
    let fields = |which: usize| lists[which].iter().filter(|(name, _)| name.contains('.'));
    let [first, second] = [0, 1].map(|which| {
        let plain =
            fields(which).map(|(name, values)| (name.split('.').next(), name.rsplit('.').next(), values));
        plain.collect::<Vec<_>>()
    });
    first == second && !fields(0).map(|one| &one.0).eq(fields(1).map(|one| &one.0))
}

/// Numbers for a message.
fn listed(values: &[f64]) -> String {
    let shown: Vec<String> = values.iter().take(12).map(|value| format!("{:?}", value + 0.0)).collect();
    if let [only] = &shown[..] { only.clone() } else { format!("({})", shown.join(", ")) }
}

#[cfg(test)]
mod tests;
