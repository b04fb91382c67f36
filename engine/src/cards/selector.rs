//! Picks records: by a space with an id, a range or a name, or by a keyword.

use super::records::{Entry, Id, Link, Records};
use crate::expr::expression::Expr;
use crate::expr::value::Value;
use crate::rules::RuleSet;
use crate::rules::program::{Field, Role, Rule, Step};
use crate::rules::spaces::SpaceId;
use crate::schema::{Kind, Type};
use ferule_source::{Position, suggestion};
use std::ops::RangeInclusive;

#[derive(Clone, Debug)]
pub(crate) enum Selector {
    Ids(SpaceId, RangeInclusive<i64>),
    /// An id that is text, or a title; and whether it only gives the start.
    Name(SpaceId, String, bool),
    Keyword(String, bool),
    /// The one record that starts here.
    At(Position),
    /// No record, but as a focus all rules that make nodes or elements.
    Members,
}

/// A keyword without its marks, its blanks or its letter case.
pub(crate) fn squeezed(keyword: &str) -> String {
    keyword.trim_matches(|c: char| !c.is_alphanumeric() && c != '_').replace(' ', "").to_uppercase()
}

impl Selector {
    pub fn parse(text: &str, rules: &RuleSet) -> Result<Self, String> {
        let text = text.trim();
        if let Some(at) = text.strip_prefix("@@").and_then(|at| at.parse().ok()) {
            return Ok(Self::At(Position(at)));
        }
        let (stem, is_open) = text.strip_suffix("...").map_or((text, false), |stem| (stem, true));
        let Some((space, which)) = stem.split_once(':') else {
            // A mark at the end of a start, as in `/MAT/...`, is a part of it.
            let end = if is_open {
                &stem[stem.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_').len()..]
            } else {
                ""
            };
            let keyword = squeezed(stem);
            return match (keyword.is_empty(), is_open) {
                (true, false) => Err(format!("\"{text}\" is no selector: give SPACE:ID or a keyword")),
                (true, true) => Ok(Self::Keyword(keyword, true)),
                _ => Ok(Self::Keyword(keyword + end.trim(), is_open)),
            };
        };
        let space = rules.spaces.find(space.trim()).ok_or_else(|| {
            let mut names: Vec<&str> = rules.spaces.names().collect();
            names.sort_unstable();
            format!(
                "{} has no space \"{space}\" (it has {}){}",
                rules.name,
                names.join(", "),
                suggestion(space, &names)
            )
        })?;
        let which = which.trim();
        let (first, last) = which.split_once('-').unwrap_or((which, which));
        match first.trim().parse().ok().zip(last.trim().parse().ok()).filter(|_| !is_open) {
            Some((first, last)) if first > last => Err(format!("the range in \"{text}\" runs backwards")),
            Some((first, last)) => Ok(Self::Ids(space, first..=last)),
            None if which.is_empty() && !is_open => {
                Err(format!("\"{text}\" needs an id, a range or a name after the colon"))
            }
            None => Ok(Self::Name(space, which.trim_matches(['\'', '"']).to_uppercase(), is_open)),
        }
    }

    /// The space and the ids that it picks, if it picks by them alone.
    pub fn ids(&self) -> Option<(SpaceId, RangeInclusive<i64>)> {
        match self {
            Self::Ids(space, ids) => Some((*space, ids.clone())),
            Self::Name(space, start, true) if start.is_empty() => Some((*space, 0..=i64::MAX)),
            _ => None,
        }
    }

    /// The start of its one record, if that is a node or an element that must be read again.
    pub fn member(&self, records: &Records) -> Option<Position> {
        let Self::At(at) = *self else { return None };
        records.all().all(|entry| entry.own_start != at || entry.count > 0).then_some(at)
    }

    /// A keyword also picks itself with suffixes.
    pub fn has_keyword(&self, entry: &Entry, rules: &RuleSet) -> bool {
        let Self::Keyword(wanted, is_open) = self else { return false };
        let keyword = squeezed(&entry.keyword);
        let Some(rest) = keyword.strip_prefix(wanted) else { return false };
        let is_suffix = || {
            entry.rule(rules).zip(entry.rule).is_some_and(|(rule, (_, alias))| {
                rule.keywords.get(alias as usize).is_some_and(|stem| squeezed(&stem.0).len() <= wanted.len())
                    && rule.suffixes.iter().any(|suffix| rest.starts_with(suffix))
            })
        };
        *is_open || rest.is_empty() || is_suffix()
    }

    /// Whether it picks the record that gives an id.
    pub fn has_id(&self, link: &Link, title: Option<&str>, rules: &RuleSet) -> bool {
        let is_in = |space: SpaceId| link.space == space || rules.spaces[link.space].within == Some(space);
        match (self, &link.id) {
            (Self::Ids(space, ids), Id::Number(id)) => is_in(*space) && ids.contains(id),
            (Self::Name(space, wanted, is_open), id) if is_in(*space) => {
                let fits = |name: &str| {
                    name.to_uppercase().strip_prefix(wanted).is_some_and(|rest| *is_open || rest.is_empty())
                };
                title.is_some_and(fits)
                    || if let Id::Name(name) = id { fits(name) } else { wanted.is_empty() }
            }
            _ => false,
        }
    }

    /// Whether it could pick a record that a rule reads.
    pub fn may_pick(&self, rule: &Rule, rules: &RuleSet) -> bool {
        let space = match self {
            Self::Ids(space, _) | Self::Name(space, ..) => *space,
            Self::At(_) => return true,
            // One of PIPER's rules may read fields for another.
            Self::Members => {
                let builds = |step: &Step| {
                    step.build().is_some_and(|build| matches!(build.kind, Kind::Node | Kind::Element))
                };
                return rule.is_plain || rule.any_step(builds);
            }
            Self::Keyword(wanted, _) => {
                let mut stems = rule.keywords.iter().map(|stem| squeezed(&stem.0));
                return stems.any(|stem| stem.starts_with(wanted) || wanted.starts_with(&stem));
            }
        };
        let is_in = |own: SpaceId| own == space || rules.spaces[own].within == Some(space);
        let is_named = |name: &str| rules.spaces.find(name).is_some_and(is_in);
        let gives = |role| matches!(role, Role::Defines | Role::Joins);
        let is_id = |field: &Field| field.column.link.is_some_and(|(role, own)| gives(role) && is_in(own));
        rule.any_step(|step| match step {
            Step::Card(card) => card.fields().any(is_id),
            Step::Option(option) => is_id(&option.field),
            Step::Match { into, .. } => into.iter().any(is_id),
            Step::Parse { parses, .. } => parses.iter().any(|parse| is_id(&parse.field)),
            Step::Link(link) => {
                gives(link.role)
                    && !matches!(&link.space, Expr::Constant(Value::Text(name)) if !is_named(name))
            }
            step => step.build().filter(|_| !rule.declares_ids).is_some_and(|build| {
                let mut ids = build.values.iter().filter(|value| value.0 == "id");
                ids.any(|id| matches!(id.1, Type::Id(kind) if is_named(kind.name())))
            }),
        })
    }

    pub fn picks(&self, entry: &Entry, rules: &RuleSet) -> bool {
        if let Self::At(at) = *self {
            return entry.own_start == at;
        }
        self.has_keyword(entry, rules)
            || entry.links.iter().any(|link| link.gives_id() && self.has_id(link, entry.title(), rules))
    }
}
