//! Lays out a keyword's cards as they are before anything is filled in.

use super::Piece;
use crate::expr::convert;
use crate::expr::value::Value;
use crate::rules::keywords::Section;
use crate::rules::program::{
    Card, CardItem, CardLine, Field, Form, Format, Layout, Parse, Rule, Separator, Statement, Step,
};
use crate::scan::View;

const MOST_LINES: usize = 16;
/// Of a list that may be longer.
const MOST_ITEMS: usize = 64;

/// A field on its line.
struct Blank {
    name: String,
    default: String,
    /// Its first column and its width, unless it is separated.
    columns: Option<[usize; 2]>,
    is_text: bool,
}

#[derive(Default)]
struct Row {
    /// What stands before the fields.
    lead: String,
    separator: String,
    blanks: Vec<Blank>,
}

/// Follows a rule as it would run if every field were blank.
struct Walk<'v> {
    view: View<'v>,
    layout: &'v Layout,
    /// The first is the keyword's line.
    rows: Vec<Row>,
    options: Vec<String>,
}

fn separator_text(separator: Separator) -> String {
    match separator {
        Separator::Byte(byte) => char::from(byte).into(),
        Separator::Blanks => " ".into(),
    }
}

fn blank(field: &Field, name: &str, columns: Option<[usize; 2]>) -> Blank {
    let mut default = field.column.default.to_string();
    // Some programs take a number without a point for a whole one.
    if field.format == Format::Real && field.column.default.number().is_some() && !default.contains('.') {
        default.insert(default.find('e').unwrap_or(default.len()), '.');
    }
    let fits = columns.is_none_or(|[_, width]| default.len() <= width);
    let is_text = field.format == Format::Text && !field.column.is_right;
    Blank { name: name.to_owned(), default: if fits { default } else { String::new() }, columns, is_text }
}

impl Walk<'_> {
    fn run(&mut self, body: &[Statement]) {
        for statement in body {
            match &statement.step {
                Step::Card(card) if !matches!(card.line, CardLine::Same | CardLine::Above) => self.card(card),
                Step::Parse { from: None, parses } => self.parses(parses),
                Step::Repeat(repeat)
                    if repeat.until.as_ref().is_none_or(|end| end.holds(&self.view) != Ok(true)) =>
                {
                    self.run(&repeat.body)
                }
                Step::While(test, body) if test.holds(&self.view) != Ok(false) => self.run(body),
                Step::If(branches) => {
                    let taken = branches.iter().find(|(test, _)| test.holds(&self.view) == Ok(true));
                    taken.into_iter().for_each(|(_, body)| self.run(body));
                }
                Step::Set(slot, value) => {
                    self.view.slots[*slot] = value.worked_out(&self.view).unwrap_or_default()
                }
                Step::Option(option) => {
                    self.take_default(&option.field);
                    self.options.extend(option.names.first().filter(|_| option.field.is_required).cloned());
                }
                _ => {}
            }
        }
    }

    fn take_default(&mut self, field: &Field) {
        let default = field.default.as_ref().and_then(|default| default.worked_out(&self.view).ok());
        field.slot.into_iter().for_each(|slot| self.view.slots[slot] = default.clone().unwrap_or_default());
    }

    /// Each field of a card with its name.
    fn fields<'c>(&self, card: &'c Card) -> Vec<(&'c Field, &'c str)> {
        let mut all = Vec::new();
        for item in &card.items {
            match item {
                CardItem::One(field) => all.push((field, &*field.column.name)),
                CardItem::List { fields, count, wrap } => {
                    let count = count.as_ref().and_then(|count| count.worked_out(&self.view).ok()?.integer());
                    let turns = count.map_or(wrap / fields.len().max(1), |count| count.max(0) as usize);
                    let turns = if self.layout.length == 0 && count.is_none() { 1 } else { turns };
                    for (turn, field) in
                        (0..turns.clamp(1, MOST_ITEMS)).flat_map(|k| fields.iter().map(move |f| (k, f)))
                    {
                        let own =
                            if let Form::Named(names) = &field.column.form { names.get(turn) } else { None };
                        all.push((field, own.unwrap_or(&field.column.name)));
                    }
                }
            }
        }
        all
    }

    fn card(&mut self, card: &Card) {
        let (layout, fields) = (self.layout, self.fields(card));
        let is_first = self.rows.len() == 1 && self.rows[0].blanks.is_empty();
        if !(is_first && (card.line == CardLine::Keyword || self.view.section.inline)) {
            self.rows.push(Row { lead: card.lead.clone(), ..Row::default() });
        }
        let is_head = self.rows.len() == 1;
        let widths = card
            .widths
            .as_ref()
            .and_then(|widths| convert::widths(&widths.worked_out(&self.view).ok()?).ok());
        let has_columns =
            layout.length > 0 || card.has_lengths || widths.as_ref().is_some_and(|all| !all.is_empty());
        let separator = card.separator.unwrap_or(layout.separator.filter(|_| !has_columns));
        let per_line = if card.separator.is_none() && !card.is_text { layout.fields_per_line } else { 0 };
        let first =
            if is_head { layout.lead.max(self.rows[0].lead.len()) } else { layout.lead * per_line.min(1) };
        let mut column = card.start.unwrap_or(first);
        for (k, (field, name)) in fields.into_iter().enumerate() {
            if per_line > 0 && k > 0 && k % per_line == 0 {
                let lead =
                    layout.continuation.first().map(|&mark| char::from(mark).into()).unwrap_or_default();
                self.rows.push(Row { lead, ..Row::default() });
                column = layout.lead;
            }
            let given = widths.as_ref().and_then(|all| all.get(k).or(all.last()).copied());
            let width = given.unwrap_or(layout.width(if per_line > 0 { 0 } else { field.length }));
            let (start, row) =
                (field.offset.unwrap_or(column), self.rows.last_mut().expect("the keyword's line"));
            column = start + width;
            row.separator = separator.map_or(" ".into(), separator_text);
            let columns = if card.is_text {
                [start + usize::from(is_head && start == row.lead.len()), 0]
            } else {
                [start, width]
            };
            row.blanks.push(blank(field, name, (separator.is_none() || card.is_text).then_some(columns)));
            self.take_default(field);
        }
    }

    /// PIPER's rules go to their lines by themselves.
    fn parses(&mut self, parses: &[Parse]) {
        let mut row = Row::default();
        for parse in parses {
            row.separator = separator_text(parse.separator);
            for place in (0..parse.repeat.min(MOST_ITEMS)).map(|k| parse.offset + k * parse.stride) {
                let columns = (parse.field.length > 0).then_some([place, parse.field.length]);
                row.blanks.push(blank(&parse.field, &parse.field.column.name, columns));
            }
        }
        row.blanks.sort_by_key(|blank| blank.columns);
        self.rows.push(row);
    }
}

impl Row {
    /// A comment with the names of its fields, each over its columns.
    fn names(&self, mark: &str) -> String {
        let mut line = mark.to_owned();
        for (k, Blank { name, columns, is_text, .. }) in self.blanks.iter().enumerate() {
            let used = line.chars().count();
            match *columns {
                Some([start, width]) if width > 0 && !is_text => {
                    let room = (start + width).saturating_sub(used);
                    line +=
                        &format!("{:>room$}", name.chars().take(room.saturating_sub(1)).collect::<String>());
                }
                Some([start, width]) => {
                    let name: String =
                        name.chars().take(if width == 0 { usize::MAX } else { width - 1 }).collect();
                    line += &format!("{}{name}", " ".repeat(start.saturating_sub(used).max(1)));
                }
                None => line += &format!("{} {name}", if k > 0 { self.separator.trim() } else { "" }),
            }
        }
        line
    }

    fn lay_out(&self, pieces: &mut Vec<Piece>, is_head: bool) {
        let mut used = self.lead.chars().count();
        pieces.push(Piece::Text(self.lead.clone()));
        for (k, Blank { default, columns, is_text, .. }) in self.blanks.iter().enumerate() {
            let (before, field) = match *columns {
                Some([start, width]) => {
                    let before = " ".repeat(start.saturating_sub(used));
                    used = used.max(start) + width;
                    (before, if *is_text { default.clone() } else { format!("{default:>width$}") })
                }
                None if k > 0 || is_head => (format!("{} ", self.separator.trim()), default.clone()),
                None => (String::new(), default.clone()),
            };
            // Text starts at the left, so its blanks are only needed to reach a further field.
            used -= columns
                .filter(|_| *is_text)
                .map_or(0, |[_, width]| width.saturating_sub(field.chars().count()));
            pieces.extend([Piece::Text(before), Piece::Field(field)]);
        }
    }
}

/// A keyword with as many blanks in it as its format's pattern asks for.
fn widened(keyword: &str, section: &Section) -> String {
    let wider = |count| {
        keyword.rfind(' ').map(|at| format!("{}{}{}", &keyword[..at], " ".repeat(count), &keyword[at..]))
    };
    let fitting = (0..8).map_while(wider).find(|wider| section.is_keyword(wider.as_bytes()));
    fitting.unwrap_or_else(|| keyword.to_owned())
}

/// The lines of a keyword, with comments that name the fields. `suffixes` has a bit for each of the rule's that it has.
pub(super) fn blank_cards<'v>(
    mut view: View<'v>,
    rule: &'v Rule,
    (alias, suffixes): (usize, u64),
    keyword: &str,
) -> Vec<Piece> {
    let (rules, section) = (view.rules, view.section);
    (view.head.rule, view.head.alias, view.head.suffixes) = (Some(rule), alias, suffixes);
    view.slots.resize(view.slots.len().max(rule.slot_count), Value::Blank);
    let head = Row { lead: widened(keyword, section), ..Row::default() };
    let mut walk =
        Walk { layout: &rules.layouts[view.file.layout], view, rows: vec![head], options: Vec::new() };
    if !rule.mistakes.has_faults() {
        walk.run(&rule.body);
    }
    let mark = rules.comments.marks.first().map(|(mark, _)| String::from_utf8_lossy(mark));
    let has_fields = |row: &&Row| row.blanks.iter().any(|blank| blank.name != "-");
    let mut pieces = Vec::new();
    walk.rows[0].lay_out(&mut pieces, true);
    for (name, separator) in walk.options.iter().zip(section.options.into_iter().cycle()) {
        pieces
            .extend([Piece::Text(format!("{} {name}=", char::from(separator))), Piece::Field(String::new())]);
    }
    let names = |row: &Row| mark.as_ref().map(|mark| Piece::Text(format!("\n{}", row.names(mark))));
    // The text must start with the keyword, so where that has fields beside it all names go below their lines.
    let are_below = has_fields(&&walk.rows[0]);
    pieces.extend(names(&walk.rows[0]).filter(|_| are_below));
    for row in walk.rows[1..].iter().filter(|row| has_fields(row) || !row.lead.is_empty()).take(MOST_LINES) {
        pieces.extend(names(row).filter(|_| !are_below));
        pieces.push(Piece::Text("\n".into()));
        row.lay_out(&mut pieces, false);
        pieces.extend(names(row).filter(|_| are_below));
    }
    pieces
}
