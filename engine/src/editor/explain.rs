//! Says what stands at a place, in words.

use super::excerpt::{Excerpt, Spot};
use super::symbols::{Key, Meaning};
use super::{Guide, Page, line_end, line_start, title_of, trimmed};
use crate::cards::records::{Entry, Id, Standing};
use crate::expr::expression::Expr;
use crate::rules::program::{Field, FieldState, Format, Role, Rule, Slot, Step};
use ferule_source::{Position, encoding};
use std::ops::Range;
use std::sync::Arc;

/// How many definitions of one id are named.
const NAMED: usize = 3;

/// What a word or a field is. All its texts are plain.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// The bytes that it is about.
    pub range: Range<usize>,
    /// Their name.
    pub title: String,
    /// Short paragraphs.
    pub lines: Vec<String>,
}

fn fields_of(rule: &Rule) -> Vec<&Field> {
    let mut all = Vec::new();
    for outer in &rule.body {
        outer.visit(&mut |statement| match &statement.step {
            Step::Card(card) => all.extend(card.fields()),
            Step::Option(option) => all.push(&option.field),
            Step::Match { into, .. } => all.extend(into),
            Step::Parse { parses, .. } => all.extend(parses.iter().map(|parse| &parse.field)),
            _ => {}
        });
    }
    all
}

/// Whether an expression only passes a variable on, perhaps in a list or under a condition.
fn passes_on(expression: &Expr, slot: Slot) -> bool {
    match expression {
        Expr::Slot(own) => *own == slot,
        Expr::List(parts) | Expr::First(_, parts) => parts.iter().any(|part| passes_on(part, slot)),
        Expr::If(parts) => parts[1..].iter().any(|part| passes_on(part, slot)),
        _ => false,
    }
}

/// What the model makes of a variable, by the documentation of the first attribute that takes it as it is, or else of
/// the only one that is worked out from it.
fn use_in_model(rule: &Rule, slot: Slot) -> Option<String> {
    let (mut copies, mut taking, mut using) = (vec![slot], Vec::new(), Vec::new());
    for outer in &rule.body {
        outer.visit(&mut |statement| {
            if let Step::Set(copy, value) = &statement.step {
                copies.extend(copies.iter().any(|&slot| passes_on(value, slot)).then_some(*copy));
            }
            let Some(build) = statement.step.build() else { return };
            for (name, _, value) in build.values.iter().filter(|value| value.0 != "id") {
                let attribute = build.kind.attributes().find(|one| one.name == *name);
                let told =
                    attribute.map(|one| format!("the {name} of the {}: {}", build.kind.name(), one.doc));
                if copies.iter().any(|&slot| passes_on(value, slot)) {
                    taking.extend(told);
                } else if value.find_slot(&|used| copies.contains(&used)).is_some() {
                    using.extend(told.filter(|told| !using.contains(told)));
                }
            }
        });
    }
    let only = || Some(format!("Goes into {}", using.first().filter(|_| using.len() == 1)?));
    taking.first().map(|told| format!("Gives {told}")).or_else(only)
}

impl Guide {
    fn place(&self, at: Position) -> String {
        let name = |(path, line): (&std::path::Path, usize)| {
            format!("{}:{line}", path.file_name().unwrap_or_default().display())
        };
        self.sources().line(at).map(name).unwrap_or_default()
    }

    /// A record's keyword and title.
    pub(super) fn summary(entry: &Entry) -> String {
        match title_of(entry).as_str() {
            "" => entry.keyword.to_string(),
            title => format!("{} \"{title}\"", entry.keyword),
        }
    }

    fn explain_reference(&self, key: &Key) -> Vec<String> {
        let (givers, name) =
            (self.givers(key), format!("{} {}", self.rules().spaces[key.space].name, key.id));
        let line = |start| {
            let line =
                self.sources().find(start).map(|(file, at)| &file.bytes()[at..line_end(file.bytes(), at)]);
            encoding::text(line.unwrap_or_default()).split_whitespace().collect::<Vec<_>>().join(" ")
        };
        let told = givers.iter().take(NAMED).map(|giver| {
            let what = giver.entry.map_or_else(|| line(giver.start), Self::summary);
            format!("Refers to {name}: {what}, at {}", self.place(giver.start))
        });
        let none = givers.is_empty().then(|| format!("Refers to {name}, of which no definition is known"));
        told.chain(none).collect()
    }

    /// Makes the first answer as quick as the later ones.
    pub fn prepare(&self) {
        self.cards.recording.references().doubt(&Id::Number(0));
        for file in self.sources().files() {
            // A file builds its table of lines only when it is asked again.
            (0..2).for_each(|_| _ = file.line_number(file.bytes().len()));
        }
    }
}

impl Excerpt<'_> {
    fn explain_keyword(&self, at: usize) -> Option<Explanation> {
        let holds = |(_, range): &(&Entry, Range<usize>)| range.contains(&at);
        let (entry, range) =
            self.entries.iter().filter_map(|one| Some((one, self.keyword(one)?))).find(holds)?;
        let rule = entry.rule(self.page.guide.rules());
        let mut lines = Vec::from_iter(rule.map(|rule| rule.doc.clone()).filter(|doc| !doc.is_empty()));
        lines.extend((entry.standing == Standing::Unknown).then(|| "Its cards are not known.".to_owned()));
        let mut names: Vec<&str> = Vec::new();
        for field in rule.into_iter().flat_map(fields_of).map(|field| &*field.column.name) {
            names.extend((field != "-" && !names.contains(&field)).then_some(field));
        }
        lines.extend((!names.is_empty()).then(|| format!("Fields: {}", names.join(", "))));
        Some(Explanation { range, title: entry.keyword.to_string(), lines })
    }

    /// What its rule says of a field.
    fn meaning(&self, spot: &Spot<'_>) -> Vec<String> {
        let (rules, column) = (self.page.guide.rules(), &spot.cell.column);
        let Some(rule) = spot.entry.rule(rules) else { return Vec::new() };
        let is_it = |name: &str| {
            name.eq_ignore_ascii_case(spot.cell.name()) || name.eq_ignore_ascii_case(&column.name)
        };
        let doc = rule.field_docs.iter().rfind(|(name, _)| is_it(name)).map(|(_, doc)| doc.clone());
        let field = fields_of(rule).into_iter().find(|field| Arc::ptr_eq(&field.column, column));
        let mut lines = Vec::from_iter(doc.or_else(|| use_in_model(rule, column.slot?)));
        let link = spot.links().next().map(|link| (link.role, link.space)).or(column.link);
        lines.extend(match link.map(|(role, space)| (role, &rules.spaces[space].name)) {
            Some((Role::Defines, space)) => Some(format!("Gives the id of this {space}")),
            Some((Role::Joins, space)) => Some(format!("Gives the {space} that this record is a part of")),
            Some((_, space)) if spot.links().next().is_none() => Some(format!("Takes the id of a {space}")),
            _ => None,
        });
        lines.extend(
            column.negative.map(|space| format!("A negative value names a {}", rules.spaces[space].name)),
        );
        lines.extend(match field.map(|field| field.state) {
            Some(FieldState::Inert) if link.is_none() && !column.is_title => {
                Some("It cannot change a linear answer".into())
            }
            Some(FieldState::Known) => {
                Some("It is not in the model, so solve needs it at its default".into())
            }
            _ => None,
        });
        let or_zero = if column.zero_is_blank { " (also for 0)" } else { "" };
        lines.push(match field {
            _ if !column.default.is_blank() => format!("Default: {}{or_zero}", column.default),
            Some(field) if field.is_required => "Required".into(),
            Some(field) if field.default.is_some() => {
                format!("Default: worked out from other fields{or_zero}")
            }
            _ => "Default: blank".into(),
        });
        lines
    }

    fn explain_field(&self, spot: &Spot<'_>) -> Explanation {
        let (guide, text, cell) = (self.page.guide, self.page.text, spot.cell);
        let mut lines = self.meaning(spot);
        let parameters = self.parameters_in(spot);
        for (_, definition, _) in &parameters {
            let place = if self.holds(definition) { String::new() } else { guide.place(definition.named_at) };
            let place = if place.is_empty() { place } else { format!(", at {place}") };
            let line = format!("Parameter {} = {}{place}", definition.name, definition.value);
            lines.extend((!lines.contains(&line)).then_some(line));
        }
        let is_worked_out = !parameters.is_empty() && cell.value.number().is_some();
        lines.extend(is_worked_out.then(|| format!("Value: {}", cell.value)));
        if spot.links().next().is_some_and(|link| !link.gives_id()) {
            lines.extend(self.key(spot).iter().flat_map(|key| guide.explain_reference(key)));
        }
        let kind = match cell.column.format {
            Format::Text => "Text",
            Format::Real => "A number",
            Format::Integer => "A whole number",
            Format::Positive => "A whole number above 0",
            Format::Any => "A number or a name",
            Format::Flag => "A flag",
        };
        let before = &text[line_start(text, spot.range.start)..spot.range.start];
        lines.push(match cell.site.width as usize {
            width @ 1.. if !before.contains(&b'\t') => {
                format!("{kind}, in columns {} to {}", before.len() + 1, before.len() + width)
            }
            _ => kind.to_owned(),
        });
        let doc = spot.entry.rule(guide.rules()).map(|rule| &rule.doc).filter(|doc| !doc.is_empty());
        lines.extend(doc.map(|doc| format!("{}: {doc}", spot.entry.keyword)));
        let range = if cell.site.width > 0 { spot.range.clone() } else { trimmed(text, spot.range.clone()) };
        Explanation { range, title: format!("{} of {}", cell.name(), spot.entry.keyword), lines }
    }

    /// The option whose name stands at an offset.
    fn option(&self, at: usize) -> Option<Spot<'_>> {
        let (separator, text) = (self.section().options?, self.page.text);
        let rest = &text[at..line_end(text, at)];
        let length = rest.iter().position(|&byte| byte == separator || byte == b'=').unwrap_or(rest.len());
        self.spot(at + length + usize::from(rest.get(length) == Some(&b'='))).filter(|_| length > 0)
    }
}

impl Page<'_> {
    /// What the keyword, the field or the included file at an offset is.
    pub fn explain(&self, at: usize) -> Option<Explanation> {
        let excerpt = self.excerpt(at..at)?;
        let field =
            || excerpt.spot(at).or_else(|| excerpt.option(at)).map(|spot| excerpt.explain_field(&spot));
        let found = excerpt.explain_keyword(at).or_else(field);
        let Some(symbol) = self.included(at) else { return found };
        let Meaning::File(start) = symbol.meaning else { return found };
        let mut found =
            found.unwrap_or(Explanation { range: symbol.range, title: "A file".into(), lines: Vec::new() });
        found.lines.insert(0, format!("Includes {}", self.guide.sources().find(start)?.0.path().display()));
        Some(found)
    }
}
