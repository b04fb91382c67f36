//! A deck's parameters, which rules need as numbers while they run.

use super::fields::without_marks;
use super::{Event, Flow, Scanner, Sink};
use crate::expr::expression::Expr;
use crate::expr::formula::{Formula, FormulaError};
use crate::expr::value::Value;
use crate::rules::program::Build;
use ferule_source::{Position, suggestion};
use foldhash::HashMap;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Definition {
    pub name: String,
    /// A number, text, or a formula whose names are not all known yet.
    pub value: Value,
    pub position: Position,
    /// The field that holds its name.
    pub named_at: Position,
    /// Whether fields take its last value, wherever they stand.
    pub is_final: bool,
    is_whole: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Table {
    pub definitions: Vec<Definition>,
    /// By exact name, and by name in capitals for a use in another letter case.
    rows: HashMap<String, usize>,
    folded: HashMap<String, usize>,
    /// The table at the end of an earlier pass.
    earlier: Option<Box<Table>>,
    /// Each definition that has given way to another, with its row.
    pub replaced: Vec<(usize, Definition)>,
}

impl Table {
    /// An empty table that knows this one, with values for those that it could not work out in order.
    pub fn for_next_pass(mut self, values: impl Iterator<Item = (String, f64)>) -> Self {
        values.for_each(|(name, value)| self.definitions[self.rows[&name]].value = value.into());
        Self { earlier: Some(Box::new(Self { earlier: None, ..self })), ..Self::default() }
    }

    /// An empty table that knows this one as it was when only so many definitions had been replaced.
    pub fn as_it_was(&self, replaced: usize) -> Self {
        let (definitions, rows, folded) = (self.definitions.clone(), self.rows.clone(), self.folded.clone());
        let mut then = Self { definitions, rows, folded, ..Self::default() };
        for (row, old) in self.replaced.iter().skip(replaced).rev().filter(|(_, old)| !old.is_final) {
            then.definitions[*row] = old.clone();
        }
        Self { earlier: Some(Box::new(then)), ..Self::default() }
    }

    pub fn earlier(&self) -> Option<&Self> {
        self.earlier.as_deref()
    }

    /// Every definition, in force or not.
    pub fn all(&self) -> impl Iterator<Item = &Definition> {
        self.replaced.iter().map(|(_, old)| old).chain(&self.definitions)
    }

    fn replace(&mut self, row: usize, definition: Definition) -> Definition {
        let old = std::mem::replace(&mut self.definitions[row], definition);
        self.replaced.push((row, old.clone()));
        old
    }

    pub fn find(&self, name: &str) -> Option<&Definition> {
        self.rows
            .get(name)
            .or_else(|| self.folded.get(&name.to_uppercase()))
            .map(|&row| &self.definitions[row])
    }

    fn value(&self, name: &str, in_field: bool) -> Option<&Value> {
        let [now, later] = [Some(self), self.earlier.as_deref()]
            .map(|table| table?.find(name).filter(|d| !d.value.has_formula()));
        later.filter(|later| in_field && later.is_final).or(now).or(later).map(|definition| &definition.value)
    }
}

impl<'s, S: Sink> Scanner<'s, S> {
    fn evaluate(&mut self, formula: &Formula, in_field: bool) -> Result<f64, FormulaError> {
        let result = formula.evaluate(|name| self.parameters.value(name, in_field)?.number());
        self.findings.needs_another_pass |= matches!(result, Err(FormulaError::Unknown(_)));
        result
    }

    fn explained(&mut self, formula: &Formula) -> Result<Value, String> {
        self.evaluate(formula, true).map(Value::Real).map_err(|error| {
            let known = self.parameters.earlier.as_deref().unwrap_or(&self.parameters);
            match &error {
                FormulaError::Unknown(name) if known.find(name).is_some() => {
                    format!("parameter \"{name}\" has no value")
                }
                FormulaError::Unknown(name) => {
                    format!("{error}{}", suggestion(name, known.rows.keys()))
                }
                _ => error.to_string(),
            }
        })
    }

    /// A formula of the deck, in its format's arithmetic.
    fn parse_formula(&self, text: &str) -> Result<Formula, FormulaError> {
        let formula = Formula::parse(text, &self.view.limits)?;
        if !(self.view.rules.formulas.is_some_and(|marks| marks.divides_whole) && text.contains('/')) {
            return Ok(formula);
        }
        let find =
            |name: &str| self.parameters.find(name).or_else(|| self.parameters.earlier.as_ref()?.find(name));
        formula.with_whole_division(|name| find(name).is_some_and(|found| found.is_whole), &self.view.limits)
    }

    pub(super) fn evaluate_field(&mut self, text: &str) -> Result<Value, String> {
        match self.parameters.value(text.trim(), true) {
            Some(value) => Ok(value.clone()),
            None => self.explained(&self.parse_formula(text).map_err(|error| error.to_string())?),
        }
    }

    /// The formula that replaces a parameter's. Letter case matters only between two that differ in it alone.
    fn override_of(&self, name: &str) -> Option<&'s Formula> {
        let known = self.parameters.earlier.as_deref().unwrap_or(&self.parameters);
        let is_meant = |given: &str| {
            given == name || (given.eq_ignore_ascii_case(name) && !known.rows.contains_key(given))
        };
        self.reading.overrides.iter().rfind(|(given, _)| is_meant(given)).map(|(_, formula)| formula)
    }

    pub(super) fn define_parameter(&mut self, build: &'s Build) -> Flow {
        let [name, given, text, mode, whole] = ["name", "value", "text", "redefine", "whole"]
            .map(|name| build.get(name).unwrap_or(&Expr::BLANK));
        let named_at = self.view.position_of(name);
        let (name, position, record) =
            (self.value(name)?.to_string().trim().to_owned(), self.view.position_of(given), self.view.record);
        self.tell(Event::Parameter { name: &name, value: given, item: 0 });
        let (given, text, mode) = (self.value(given)?, self.value(text)?, self.value(mode)?);
        if name.is_empty() {
            return Err(self.fail("this parameter has no name".to_owned()));
        }
        let formula = match (self.override_of(&name), &given) {
            (Some(formula), _) => Some(formula.clone()),
            (None, Value::Text(text)) if !text.is_empty() => {
                let parsed = self.parse_formula(&without_marks(text, self.view.rules.formulas));
                Some(parsed.map_err(|cause| {
                    self.report(
                        self.diagnostic(position, format!("\"{text}\" is no formula: {cause}")).marking(text),
                    )
                })?)
            }
            _ => None,
        };
        let value = match formula {
            Some(formula) => self.evaluate(&formula, false).map_or_else(|_| formula.into(), Value::Real),
            None if !text.is_blank() => text.to_string().into(),
            None => given.number().map_or(Value::Int(0), |_| given),
        };
        let is_whole = self.holds(whole)?;
        let value = match value.number() {
            Some(number) if is_whole => {
                if value.integer().is_none() && self.override_of(&name).is_some() {
                    let message =
                        format!("parameter \"{name}\" is a whole number, so it cannot be set to {value}");
                    self.report(self.diagnostic(position, message));
                }
                Value::Int(number as i64)
            }
            _ => value,
        };
        let mode = mode.text().unwrap_or("error");
        let definition =
            Definition { name: name.clone(), value, position, named_at, is_final: mode == "last", is_whole };
        let table = Arc::make_mut(&mut self.parameters);
        let Some(&row) = table.rows.get(&name) else {
            self.findings.needs_another_pass |=
                table.folded.insert(name.to_uppercase(), table.definitions.len()).is_some();
            table.rows.insert(name, table.definitions.len());
            table.definitions.push(definition);
            return Ok(());
        };
        let first = table.definitions[row].position;
        match mode {
            "local" => self.view.file.hidden.push((row, table.replace(row, definition))),
            "next" | "last" => {
                self.findings.needs_another_pass |= definition.is_final;
                table.replace(row, definition);
            }
            "first" if table.definitions[row].value == definition.value => {}
            "first" => self.warn(record, format!("parameter \"{name}\" keeps its first value")),
            _ => {
                _ = self.report(
                    self.diagnostic(record, format!("parameter \"{name}\" is defined twice"))
                        .related("first defined", first),
                )
            }
        }
        Ok(())
    }

    /// At the end of a file, brings back the definitions that its local ones hid.
    pub(super) fn reveal_parameters(&mut self) {
        for (row, definition) in self.view.file.hidden.drain(..).rev() {
            Arc::make_mut(&mut self.parameters).replace(row, definition);
        }
    }

    pub(super) fn expose(&mut self, owner: &'s Expr, fields: &'s [(Expr, Expr)]) -> Flow {
        let owner = self.value(owner)?;
        for (name, field) in fields {
            let (name, mut value) = (format!("{owner}.{}", self.value(name)?), self.value(field)?);
            let slot = if let Expr::Slot(slot) = field { Some(*slot) } else { None };
            let position = slot.map_or(self.view.record, |slot| self.view.positions[slot]);
            let is_list = matches!(value, Value::List(_));
            let items = if let Value::List(items) = &mut value {
                &mut items[..]
            } else {
                std::slice::from_mut(&mut value)
            };
            for (k, item) in items.iter_mut().enumerate() {
                let name = if is_list { format!("{name}.{}", k + 1) } else { name.clone() };
                if let Some(formula) = self.override_of(&name) {
                    // The formula may use the value that it replaces.
                    let own = |used: &str| item.number().filter(|_| used.eq_ignore_ascii_case(&name));
                    let by_own = formula
                        .evaluate(|used| own(used).or_else(|| self.parameters.value(used, true)?.number()));
                    *item = by_own
                        .map(Value::Real)
                        .or_else(|_| self.explained(formula))
                        .map_err(|cause| self.fail(format!("cannot set {name}: {cause}")))?;
                }
                if let Some(number) = item.number() {
                    self.tell(Event::Parameter { name: &name, value: field, item: k });
                    self.findings.exposed.push((name, number, position));
                }
            }
            slot.into_iter().for_each(|slot| self.view.slots[slot] = std::mem::take(&mut value));
        }
        Ok(())
    }
}
