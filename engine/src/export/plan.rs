//! Compiles the steps of an `output`.

use super::arranged::Capacity;
use super::bearing::{self, Bearing};
use super::losses::Level;
use super::reverse::{Head, Reverse, Reversed};
use super::subject::Subject;
use super::terms::{Scope, Term, kind_named};
use super::{derive, fault, implied, rows};
use crate::expr::expression::{Expr, assignment, clauses, map_named};
use crate::expr::formula::syntax::Operator;
use crate::rules::RuleSet;
use crate::rules::program::{Layout, Slot};
use crate::rules::xml::Tag;
use crate::schema::Kind;
use crate::schema::spelling::Spelling;
use ferule_model::{Family, FrameKind, Shape};
use ferule_source::Diagnostics;
use ferule_source::Position;
use foldhash::HashMap;
use std::ops::Range;

/// The kinds that are put in another form if no step takes them, and what holds them.
const TRIED: [Kind; 13] = {
    use Kind::*;
    [
        Element,
        Case,
        Combination,
        Rigid,
        Average,
        Pressure,
        LineLoad,
        PointLoad,
        Gravity,
        BodyForce,
        Spin,
        Heating,
        Temperature,
    ]
};

pub(super) struct Plan<'r> {
    pub set: &'r RuleSet,
    pub capacity: Capacity,
    /// The most characters of a line of text.
    pub width: usize,
    /// The layout that the deck starts in.
    pub layout: usize,
    pub space: Option<Located>,
    pub parts_by: Option<Located>,
    pub group_space: Option<Located>,
    pub quadratic: Option<Located>,
    /// The kinds whose rows are put in another form if no step takes them.
    pub lowers: Vec<Kind>,
    pub holds_idle: bool,
    pub steps: Vec<Step<'r>>,
    pub slot_count: usize,
    /// The places of each list of shapes among the capacity's spellings.
    pub lists_of_shapes: HashMap<&'r str, Range<usize>>,
    /// The layouts as they are outside cards.
    pub line_layouts: Vec<Layout>,
    /// The kinds of row that a step writes.
    pub written: Vec<Kind>,
    /// What cannot run backwards, if that is asked for.
    pub advice: Vec<(Position, String)>,
}

pub(super) type Located = (Position, Term);

/// Text, each stretch of which may be followed by a value.
pub(super) type Template = Vec<(String, Option<Term>)>;

pub(super) struct Step<'r> {
    pub position: Position,
    pub each: Option<Kind>,
    /// Whether it also sees the rows that are taken.
    pub again: bool,
    pub when: Option<Term>,
    pub action: Action<'r>,
    /// Whether what it does for one row has no bearing on the next.
    pub is_independent: bool,
    /// Whether it writes of a run what differs between the members, and not for each of them.
    pub tells_members_apart: bool,
    pub bearing: Bearing,
}

pub(super) enum Action<'r> {
    /// With the keyword's line, if that holds expressions.
    Write(Box<Reverse<'r>>, Template),
    Steps(Vec<Step<'r>>),
    ForItems(Slot, Term, Vec<Step<'r>>),
    Line(Template),
    Say(Level, Template),
    Let(Vec<(Slot, Term)>),
    Put {
        map: usize,
        key: Term,
        value: Term,
        appends: bool,
    },
    /// Counts the facts with these bits as written.
    Excuse(u64),
    Omit,
}

impl Action<'_> {
    /// Whether it leaves nothing for a later row but text. `outer` are the variables that outlive the row.
    fn is_independent(&self, outer: &[Slot]) -> bool {
        let all = |steps: &[Step<'_>]| {
            steps.iter().all(|step| step.each.is_none() && step.action.is_independent(outer))
        };
        match self {
            Self::Write(reverse, _) => !reverse.chooses_layout,
            Self::Steps(steps) => all(steps),
            Self::ForItems(slot, _, steps) => !outer.contains(slot) && all(steps),
            Self::Let(assignments) => assignments.iter().all(|(slot, _)| !outer.contains(slot)),
            Self::Put { .. } => false,
            Self::Line(_) | Self::Say(..) | Self::Excuse(_) | Self::Omit => true,
        }
    }

    pub fn takes_rows(&self) -> bool {
        !matches!(self, Self::Excuse(_) | Self::Say(..) | Self::Let(_) | Self::Put { .. })
    }
}

struct Planner<'r, 'd> {
    scope: Scope<'r>,
    diagnostics: &'d mut Diagnostics,
    tells_nodes_apart: bool,
    written: Vec<Kind>,
    advice: Option<Vec<(Position, String)>>,
}

/// The last `output`, within those that it extends.
fn merged(outputs: &[&Tag]) -> Option<Tag> {
    let (&last, earlier) = outputs.split_last()?;
    let Some(mut base) = merged(earlier).filter(|_| last.flag("extends")) else {
        return Some(last.clone());
    };
    let first_rows =
        base.children.iter().position(|step| step.get("each").is_some()).unwrap_or(base.children.len());
    base.children.splice(first_rows..first_rows, last.children.iter().cloned());
    base.attributes.splice(..0, last.attributes.iter().cloned());
    Some(base)
}

/// Compiles the rules that some steps write by. The steps' own slots come after theirs.
fn compile_rules(set: &RuleSet, steps: &Tag, diagnostics: &mut Diagnostics) {
    for step in steps.children.iter().flat_map(variants) {
        if let Ok(subject) = Subject::of(set, &step) {
            diagnostics.append(subject.rule.mistakes.clone());
        }
        compile_rules(set, &step, diagnostics);
    }
}

/// A step with `named` is one for the rows that have a name, and one for the others.
fn variants(tag: &Tag) -> Vec<Tag> {
    let Some(suffix) = tag.get("named") else {
        return vec![tag.clone()];
    };
    let variant = |(suffix, test)| {
        let mut variant = tag.clone();
        let when = format!("{test} and ({})", tag.get("when").unwrap_or("true"));
        let rule = format!("{}{suffix}", tag.get("rule").unwrap_or_default());
        let own = [("when", when), ("rule", rule)]
            .map(|(name, value)| (name.to_owned(), value, tag.position_of(name)));
        variant.attributes.splice(..0, own);
        variant
    };
    [(suffix, "name"), ("", "not name")].map(variant).into()
}

impl<'r> Plan<'r> {
    pub fn compile(set: &'r RuleSet, diagnostics: &mut Diagnostics) -> Self {
        Self::new(set, diagnostics, None)
    }

    pub fn with_advice(set: &'r RuleSet) -> Self {
        Self::new(set, &mut Diagnostics::default(), Some(Vec::new()))
    }

    fn new(set: &'r RuleSet, diagnostics: &mut Diagnostics, advice: Option<Vec<(Position, String)>>) -> Self {
        let outputs: Vec<&Tag> = set.outputs.iter().filter_map(|output| output.get(diagnostics)).collect();
        let output = merged(&outputs).unwrap_or_else(|| implied::output(set));
        compile_rules(set, &output, diagnostics);
        let mut planner = Planner {
            scope: Scope::new(set),
            diagnostics,
            tells_nodes_apart: false,
            written: Vec::new(),
            advice,
        };
        let mut about = |kind, name| {
            planner.scope.open.push(kind);
            let term = planner.attribute(&output, name).map(|term| (output.position_of(name), term));
            planner.scope.open.pop();
            term
        };
        let (space, parts_by) = (about(Kind::Element, "space"), about(Kind::Element, "partsBy"));
        let group_space = about(Kind::Group, "groupSpace");
        let quadratic = about(Kind::Element, "quadratic");
        let lowers = [Kind::Rigid, Kind::Average, Kind::Combination].map(|kind| (kind.name(), kind));
        let lowers = planner.chosen(&output, "lowers", &lowers);
        let mut steps = planner.steps(&output.children);
        bearing::find(&mut steps, &TRIED);
        if set.outputs.is_empty() && !planner.written.contains(&Kind::Node) {
            let cause = format!(
                "{} cannot be written: none of its rules builds a node from a <card> at a keyword",
                set.name
            );
            planner
                .diagnostics
                .push(fault(set.entries.first().map(|rule| rule.text.position()).unwrap_or_default(), cause));
            planner.written.clear();
        }
        let number = |name| output.get(name).and_then(|text| text.trim().parse::<u64>().ok());
        let frames = [
            ("rectangular", FrameKind::Rectangular),
            ("cylindrical", FrameKind::Cylindrical),
            ("spherical", FrameKind::Spherical),
        ];
        let planes = [Family::PlaneTruss, Family::PlaneBeam, Family::PlaneStress]
            .map(|family| (family.name(), family));
        let mut spellings = Vec::from(Shape::ALL.map(|shape| Spelling::plain(shape).clone()));
        let mut lists_of_shapes = HashMap::default();
        for list in &set.shapes {
            lists_of_shapes
                .insert(list.name.as_str(), spellings.len()..spellings.len() + list.spellings.len());
            spellings.extend(list.spellings.iter().cloned());
        }
        let capacity = Capacity {
            max_id: number("maxId").unwrap_or(u64::MAX).min(999_999_999_999_999_999),
            max_name: number("maxName").unwrap_or(80).max(24) as usize,
            name_marks: format!("_{}", output.get("nameMarks").unwrap_or_default()),
            frames: [vec![FrameKind::Rectangular], planner.chosen(&output, "frames", &frames)].concat(),
            in_space: planner.chosen(&output, "inSpace", &planes),
            splits_groups: group_space.is_some(),
            dense: planner.chosen(
                &output,
                "dense",
                &rows::kinds().map(|kind| (kind.name(), kind)).collect::<Vec<_>>(),
            ),
            is_mesh: output.get("holds") == Some("mesh"),
            tells_nodes_apart: planner.tells_nodes_apart,
            spellings,
            tells_turning_apart: [Kind::Node, Kind::Support, Kind::Force]
                .iter()
                .any(|&kind| planner.scope.has_read(kind, "turns")),
            tells_groups_apart: planner.scope.has_read(Kind::Element, "groups"),
        };
        let layouts: Vec<_> = set.layouts.iter().map(|layout| layout.name.as_str()).zip(0..).collect();
        let layout = planner.chosen(&output, "layout", &layouts).first().copied().unwrap_or(0);
        let Planner { scope, written, advice, .. } = planner;
        let width = number("width").map_or(usize::MAX, |width| width as usize);
        Self {
            set,
            capacity,
            width,
            layout,
            space,
            parts_by,
            group_space,
            quadratic,
            lowers,
            holds_idle: output.get("idle") == Some("held"),
            steps,
            slot_count: scope.slot_count,
            lists_of_shapes,
            line_layouts: set
                .layouts
                .iter()
                .map(|layout| Layout { sign_exponent: false, ..layout.clone() })
                .collect(),
            written,
            advice: advice.unwrap_or_default(),
        }
    }
}

impl<'r> Planner<'r, '_> {
    fn checked<T>(&mut self, position: Position, result: Result<T, String>) -> Option<T> {
        result.map_err(|cause| self.diagnostics.push(fault(position, cause))).ok()
    }

    fn chosen<T: Copy>(&mut self, tag: &Tag, name: &str, choices: &[(&str, T)]) -> Vec<T> {
        let choose = |word: &str| {
            let names = || choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", ");
            let found = choices.iter().find(|choice| choice.0 == word).map(|choice| choice.1);
            found.ok_or_else(|| format!("{name} has \"{word}\", which is none of: {}", names()))
        };
        let chosen = tag.get(name).unwrap_or_default().split_whitespace().map(choose).collect();
        self.checked(tag.position_of(name), chosen).unwrap_or_default()
    }

    /// An expression that is evaluated once for a row.
    fn term(&mut self, position: Position, text: &str) -> Option<Term> {
        let term = self.scope.term(text);
        let term = self.checked(position, term)?;
        self.tells_nodes_apart |= term.uses.iter().any(|one| one.is_own && one.kind == Kind::Node);
        Some(term)
    }

    fn attribute(&mut self, tag: &Tag, name: &str) -> Option<Term> {
        self.term(tag.position_of(name), tag.get(name)?)
    }

    fn template(&mut self, position: Position, mut rest: &str) -> Template {
        let mut template = Template::new();
        while let Some((before, after)) = rest.split_once('{') {
            let split = after.split_once('}').ok_or_else(|| "\"}\" is missing".to_owned());
            let Some((inner, after)) = self.checked(position, split) else {
                break;
            };
            template.push((before.to_owned(), self.term(position, inner)));
            rest = after;
        }
        template.push((rest.to_owned(), None));
        template
    }

    fn steps(&mut self, tags: &[Tag]) -> Vec<Step<'r>> {
        tags.iter().flat_map(variants).filter_map(|tag| self.step(&tag)).collect()
    }

    fn step(&mut self, tag: &Tag) -> Option<Step<'r>> {
        let each = self.checked(tag.position_of("each"), tag.get("each").map(kind_named).transpose())?;
        self.scope.open.extend(each);
        let outer: Vec<Slot> = self.scope.variables.values().copied().collect();
        let (mut when, action) = (
            self.attribute(tag, "when"),
            match tag.name.as_str() {
                "write" | "reverse" => self.writing(tag, &outer),
                _ => self.action(tag).map(|action| (action, None)),
            },
        );
        let (action, suits) = action.unzip();
        if let Some(suits) = suits.flatten() {
            let both =
                |own: Term| Term::joined([&own, &suits], |pair| Expr::Binary(Operator::And, Box::new(pair)));
            when = Some(when.map_or(suits.clone(), both));
        }
        let tells_members_apart = action.as_ref().is_some_and(|action| self.tells_members_apart(action));
        let is_independent = action
            .as_ref()
            .is_some_and(|action| !matches!(action, Action::Let(_)) && action.is_independent(&outer));
        self.scope.open.truncate(self.scope.open.len() - usize::from(each.is_some()));
        self.written.extend(
            each.filter(|_| {
                matches!(action, Some(Action::Write(..) | Action::Steps(_) | Action::ForItems(..)))
            }),
        );
        let again = tag.flag("again") || action.as_ref().is_some_and(|action| !action.takes_rows());
        Some(Step {
            position: tag.position,
            each,
            again,
            when,
            action: action?,
            is_independent,
            tells_members_apart,
            bearing: Bearing::default(),
        })
    }

    /// The kinds of the enclosing runs of whose members a step writes something. Only those of its own are gone through.
    fn outer_members(&self, reverse: &Reverse<'_>) -> impl Iterator<Item = Kind> {
        let (uses, innermost) =
            (reverse.bindings.iter().flat_map(|binding| &binding.term.uses), self.scope.open.len() - 1);
        uses.filter(move |one| one.is_own && one.depth < innermost).map(|one| one.kind)
    }

    fn tells_members_apart(&self, action: &Action<'_>) -> bool {
        let is_own = |template: &Template| template.iter().flat_map(|part| &part.1).any(Term::is_own);
        match action {
            Action::Write(reverse, line) => is_own(line) || self.outer_members(reverse).next().is_some(),
            Action::Line(text) | Action::Say(_, text) => is_own(text),
            _ => false,
        }
    }

    /// A `write` or `reverse`, and the condition under which its rule can build the row.
    fn writing(&mut self, tag: &Tag, outer: &[Slot]) -> Option<(Action<'r>, Option<Term>)> {
        let shapes = self.attribute(tag, "shapes");
        let reversed = Reverse::compile(&mut self.scope, tag, shapes);
        let Reversed { ways, when, facts } = self.checked(tag.position, reversed)?;
        let mut actions = Vec::new();
        for (when, reverse) in ways {
            // A step that states any value has an author who has looked at the rule.
            if let Some(advice) = self
                .advice
                .as_mut()
                .filter(|_| self.scope.set.outputs.is_empty() || tag.text.trim().is_empty())
            {
                let subject = Subject::of(self.scope.set, tag).ok()?;
                advice.extend(derive::one_way(&mut self.scope, &subject, &reverse.bindings));
            }
            let mut uses = reverse.bindings.iter().flat_map(|binding| &binding.term.uses);
            self.written.extend(uses.find(|one| one.kind == Kind::Section).map(|one| one.kind));
            let has_nodes = self.outer_members(&reverse).any(|kind| kind == Kind::Node);
            self.tells_nodes_apart |= has_nodes;
            let line = tag.get("rule").filter(|_| matches!(reverse.head, Head::Filled(_)));
            let line = self.template(tag.position_of("rule"), line.unwrap_or_default());
            actions.push((when, Action::Write(Box::new(reverse), line)));
        }
        actions.extend((facts != 0).then_some((None, Action::Excuse(facts))));
        if let [(None, _)] = actions[..] {
            return Some((actions.pop()?.1, when));
        }
        let step = |(when, action): (Option<Term>, Action<'r>)| Step {
            position: tag.position,
            each: None,
            again: false,
            when,
            is_independent: action.is_independent(outer),
            tells_members_apart: self.tells_members_apart(&action),
            bearing: Bearing::default(),
            action,
        };
        Some((Action::Steps(actions.into_iter().map(step).collect()), when))
    }

    fn action(&mut self, tag: &Tag) -> Option<Action<'r>> {
        let words = || tag.text.split_whitespace();
        Some(match tag.name.as_str() {
            "for" => {
                let (list, outer) = (self.attribute(tag, "in"), self.scope.variables.clone());
                let action = match (tag.get("name"), list) {
                    (Some(name), Some(list)) => {
                        Ok(Action::ForItems(self.scope.variable(name), list, self.steps(&tag.children)))
                    }
                    (None, None) => Ok(Action::Steps(self.steps(&tag.children))),
                    _ => Err("<for> needs both name and in, or neither".to_owned()),
                };
                self.scope.variables = outer;
                self.checked(tag.position, action)?
            }
            "line" => Action::Line(self.template(tag.position, &tag.text)),
            "note" | "loss" => {
                let level = if tag.name == "note" { Level::Note } else { Level::Loss };
                Action::Say(level, self.template(tag.position, &words().collect::<Vec<_>>().join(" ")))
            }
            "put" => {
                let map =
                    self.checked(tag.position_of("map"), map_named(tag.get("map")?, &self.scope.set.tables))?;
                let [key, value] = ["key", "value"].map(|name| self.attribute(tag, name));
                Action::Put { map, key: key?, value: value?, appends: tag.flag("append") }
            }
            "let" => {
                let assign = |clause| {
                    let (name, adds, text) = self.checked(tag.position, assignment(clause))?;
                    let term = self.term(
                        tag.position,
                        &if adds {
                            format!("if(size({name}), [{name}, {text}], [{text}])")
                        } else {
                            text.to_owned()
                        },
                    )?;
                    Some((self.scope.variable(name), term))
                };
                Action::Let(clauses(&tag.text).filter_map(assign).collect())
            }
            _ if words().next().is_none() => Action::Omit,
            _ => {
                let kind = self.scope.kind();
                let bit = |name| {
                    rows::find(kind, name)
                        .map(|found| found.1)
                        .ok_or_else(|| format!("a row of the kind {} has no \"{name}\"", rows::name_of(kind)))
                };
                Action::Excuse(
                    self.checked(tag.position, words().try_fold(0, |bits, name| Ok(bits | bit(name)?)))?,
                )
            }
        })
    }
}
