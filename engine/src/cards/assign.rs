//! Works out the values that `SELECTOR.FIELD=FORMULA` gives to fields.

use super::records::{Cell, Entry};
use super::selector::Selector;
use crate::expr::formula::{Formula, FormulaError};
use crate::expr::value::Value;
use crate::rules::RuleSet;
use crate::rules::program::{Form, Format};
use crate::scan::FieldPlace;
use ferule_source::{Diagnostic, Limits, Position, Severity, suggestion};
use std::ops::Range;

/// How far from whole the result of arithmetic may be for an integer field.
const NOISE: f64 = 1e-9;

/// A request to set a field in some records.
#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    /// All that stands before the `=`.
    pub target: String,
    pub selector: Selector,
    field: String,
    /// One row, or one item of a list, from 1.
    place: Option<u32>,
    formula: String,
}

/// One field with its new value.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub record: Range<Position>,
    /// The row of the rule that reads it.
    pub rule: Option<u32>,
    pub place: FieldPlace,
    pub cell: Cell,
    pub value: Value,
    /// The fields that had its value as their like, such as the thickness at the other corners.
    pub twins: Vec<String>,
}

/// The other fields of a numbered series, if all have the same real value.
pub(crate) fn twins(entry: &Entry, cell: &Cell) -> Vec<String> {
    let stem = |cell: &Cell| cell.name().strip_suffix(|c: char| c.is_ascii_digit()).map(str::to_owned);
    let is_like = |other: &&Cell| other.row == cell.row && stem(other).is_some() && stem(other) == stem(cell);
    let series: Vec<&Cell> = entry.cells.iter().take(200).filter(is_like).collect();
    let is_even = series.len() > 2
        && matches!(cell.value, Value::Real(_))
        && cell.value.is_true()
        && series.iter().all(|other| other.value == cell.value);
    series.iter().filter(|_| is_even).map(|other| other.name().to_owned()).collect()
}

impl Setting {
    pub fn is_change(&self) -> bool {
        self.cell.value != self.value
            && (self.value.number().is_none() || self.cell.value.number() != self.value.number())
    }
}

impl Assignment {
    /// One for each field that a target lists with commas; `None` if it has the form of a parameter's name.
    pub fn parse(target: &str, formula: &str, rules: &RuleSet) -> Option<Result<Vec<Self>, String>> {
        let Some((selector, field)) = target.rsplit_once('.').filter(|(_, field)| !field.contains(':'))
        else {
            return target
                .contains(':')
                .then(|| Err(format!("\"{target}\" names no field: write {target}.FIELD")));
        };
        // In `CONTACT_...fs` the last of the three dots also serves as the one before the field.
        let selector = if selector.ends_with("..") && !selector.ends_with("...") {
            &target[..=selector.len()]
        } else {
            selector
        };
        if !selector.contains(':') && selector.trim_end_matches('.').contains('.') {
            return None;
        }
        let one = |field: &str| {
            let numbered = field.strip_suffix(']').and_then(|rest| rest.split_once('['));
            let place = numbered.map(|(_, place)| place.trim().parse().ok().filter(|&place| place > 0));
            Ok(Self {
                target: target.to_owned(),
                selector: Selector::parse(selector, rules)?,
                field: numbered.map_or(field, |(field, _)| field).trim().to_lowercase(),
                place: place.map(|place| place.ok_or("rows and items are counted from 1")).transpose()?,
                formula: formula.to_owned(),
            })
        };
        Some(field.split(',').map(one).collect())
    }

    /// The places of the cells that it sets in a record.
    pub fn cells<'a>(&'a self, entry: &'a Entry) -> impl Iterator<Item = usize> + 'a {
        let is_it = |cell: &Cell| cell.name().replace(' ', "") == self.field.replace(' ', "");
        let named = (0..entry.cells.len()).filter(move |&place| is_it(&entry.cells[place]));
        // The blanks that fill the last line of a list are not among its items.
        let counted = named.filter(|&place| {
            entry.cells[place].column.form != Form::List
                || entry.cells[place].value.is_true()
                || self.place.is_some()
        });
        counted
            .zip(1..)
            .filter(|(_, number)| self.place.is_none_or(|place| place == *number))
            .map(|(place, _)| place)
    }

    /// Why no field of these records is set.
    pub fn miss(&self, entries: &[&Entry]) -> Diagnostic {
        let Some(first) = entries.first() else {
            return Diagnostic::new(
                Severity::Mesh,
                Position::default(),
                format!("cannot set {}: the deck has no such record", self.target),
            );
        };
        let mut names: Vec<&str> = Vec::new();
        for name in entries.iter().take(20).flat_map(|entry| entry.cells.iter().take(200)).map(Cell::name) {
            names.extend(Some(name).filter(|name| *name != "-" && !names.contains(name)));
        }
        let cause = match self.place {
            Some(place) if names.contains(&&*self.field) => format!("has fewer than {place} of them"),
            _ if names.is_empty() => "has no fields that the rules know".to_owned(),
            _ => format!(
                "has no field \"{}\" (it has {}){}",
                self.field,
                names.join(", "),
                suggestion(&self.field, &names)
            ),
        };
        Diagnostic::new(
            Severity::Mesh,
            first.start,
            format!("cannot set {}: {} {cause}", self.target, first.describe()),
        )
    }

    /// The new value of a cell. `set` gives the value of one that has been set before.
    pub fn value<'v>(
        &self,
        entry: &Entry,
        cell: &Cell,
        set: impl Fn(&Cell) -> Option<&'v Value>,
        parameter: impl Fn(&str) -> Option<f64>,
        limits: &Limits,
    ) -> Result<Value, String> {
        let (text, column, old) = (self.formula.trim(), &cell.column, set(cell).unwrap_or(cell.effective()));
        let quoted = ['\'', '"'].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
        let as_text = || match quoted.unwrap_or(text) {
            text if text.contains(char::is_control) => {
                Err("a field cannot hold a line end or a tab".to_owned())
            }
            text => Ok(Value::from(text)),
        };
        match column.format {
            Format::Flag => return Err("it is an option without a value".to_owned()),
            Format::Text => return as_text(),
            Format::Any if quoted.is_some() => return as_text(),
            _ => {}
        }
        let formula =
            Formula::parse(&text.replace(&self.target, "old"), limits).map_err(|cause| cause.to_string())?;
        let beside = |name: &str| {
            let other = entry.cells.iter().find(|other| {
                other.name().eq_ignore_ascii_case(name) && (other.row == 0 || other.row == cell.row)
            })?;
            number_of(set(other).unwrap_or(other.effective()))
        };
        let number = formula.evaluate(|name| {
            match name.eq_ignore_ascii_case("old") || name.eq_ignore_ascii_case(&self.field) {
                true => number_of(old),
                false => parameter(name).or_else(|| beside(name)),
            }
        });
        let is_id = entry
            .links
            .iter()
            .any(|link| link.cell.is_some_and(|own| std::ptr::eq(&entry.cells[own as usize], cell)));
        let holds_ids = column.format == Format::Any
            && (column.link.is_some() || is_id && !matches!(old, Value::Real(_)));
        let number = match number {
            Err(FormulaError::Unknown(name))
                if name == text && column.format == Format::Any && (holds_ids || old.text().is_some()) =>
            {
                return as_text();
            }
            Err(FormulaError::Unknown(name))
                if old.text().is_some() && (name == "old" || name == self.field) =>
            {
                return Err(format!("it holds \"{old}\", which is not a number"));
            }
            Err(FormulaError::Unknown(name)) => {
                return Err(format!("there is no parameter or field \"{name}\""));
            }
            number => number.map_err(|cause| cause.to_string())?,
        };
        let whole = Some(number.round())
            .filter(|whole| (whole - number).abs() <= NOISE * whole.abs().max(1.0) && whole.abs() < 9e15);
        match (column.format, whole) {
            (Format::Positive, Some(..1.0)) => Err(format!("it must be 1 or more, not {number}")),
            (Format::Integer | Format::Positive, Some(whole)) => Ok(Value::Int(whole as i64)),
            (Format::Any, Some(whole)) if holds_ids || matches!(old, Value::Int(_)) => {
                Ok(Value::Int(whole as i64))
            }
            (format, None) if matches!(format, Format::Integer | Format::Positive) || holds_ids => {
                Err(format!("it is a whole number, and cannot be {number}"))
            }
            _ => Ok(Value::Real(number)),
        }
    }
}

fn number_of(value: &Value) -> Option<f64> {
    value.number().or(value.is_blank().then_some(0.0))
}
