//! The records of a keyword deck.

use crate::array::{collected, points};
use crate::errors::{Said, all_said};
use crate::model::Model;
use crate::options::Pairs;
use crate::{dict, work};
use ferule::{Deck, Doubt, Error, FieldValue, Numbering, Renumbering, Rework};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;
use std::sync::Arc;

/// An offset, a first id or a table.
type Numbers = (Option<i64>, Option<i64>, Vec<(String, i64, i64)>);

type Dict<'py> = Bound<'py, PyDict>;

pub fn value<'py>(py: Python<'py>, own: &FieldValue) -> PyResult<Bound<'py, PyAny>> {
    match own {
        FieldValue::Blank => Ok(py.None().into_bound(py)),
        FieldValue::Integer(number) => number.into_bound_py_any(py),
        FieldValue::Number(number) => number.into_bound_py_any(py),
        FieldValue::List(items) => {
            items.iter().map(|item| value(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        text => text.to_string().into_bound_py_any(py),
    }
}

fn fields<'py>(py: Python<'py>, all: Vec<(String, FieldValue)>) -> PyResult<Dict<'py>> {
    let dict = PyDict::new(py);
    all.into_iter().try_for_each(|(name, own)| dict.set_item(name, value(py, &own)?)).map(|()| dict)
}

#[pyclass(frozen, module = "ferule._native")]
pub struct Card(ferule::Card);

fn wrapped(cards: Vec<ferule::Card>) -> Vec<Card> {
    cards.into_iter().map(Card).collect()
}

#[pymethods]
impl Card {
    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn selector(&self) -> String {
        self.0.selector()
    }

    fn about<'py>(&self, py: Python<'py>) -> PyResult<Dict<'py>> {
        let card = &self.0;
        dict!(py, "keyword" => card.keyword(), "known" => card.is_known(), "count" => card.count(), "space" => card.space(),
            "id" => value(py, &card.id().unwrap_or_default())?, "name" => card.name(), "doc" => card.doc())
    }

    fn place(&self) -> (PathBuf, usize) {
        (self.0.file().to_owned(), self.0.line())
    }

    fn get<'py>(&self, py: Python<'py>, field: &str) -> PyResult<Bound<'py, PyAny>> {
        value(py, &self.0.get(field).ok_or_else(|| PyKeyError::new_err(field.to_owned()))?)
    }

    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Dict<'py>> {
        fields(py, self.0.fields())
    }

    fn rows<'py>(&self, py: Python<'py>) -> PyResult<Vec<Dict<'py>>> {
        self.0.rows().into_iter().map(|row| fields(py, row)).collect()
    }

    fn refers<'py>(&self, py: Python<'py>) -> PyResult<Vec<Dict<'py>>> {
        let one = |own: ferule::Reference| dict!(py, "field" => own.field, "space" => own.space, "id" => value(py, &own.id)?, "last" => own.last);
        self.0.refers().into_iter().map(one).collect()
    }

    fn text(&self) -> Vec<String> {
        self.0.text()
    }
}

#[pyclass(frozen, module = "ferule._native")]
pub struct Cards(Arc<Deck>);

impl From<Deck> for Cards {
    fn from(deck: Deck) -> Self {
        Self(Arc::new(deck))
    }
}

fn words(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}

fn doubt(is_forced: bool) -> Doubt {
    if is_forced { Doubt::GoOn } else { Doubt::Stop }
}

impl Cards {
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        question: impl FnOnce(&Deck) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let own = self.0.clone();
        work::run(py, move || question(&own))
    }

    /// A changed copy, and what the change gave.
    fn changed<T: Send + 'static>(
        &self,
        py: Python<'_>,
        change: impl FnOnce(&mut Deck) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<(Self, T)> {
        self.ask(py, |own| {
            let mut copy = own.clone();
            change(&mut copy).map(|given| (copy.into(), given))
        })
    }

    /// With the warnings and the notes.
    fn reworked(
        &self,
        py: Python<'_>,
        change: impl FnOnce(&mut Deck) -> Result<Rework, Error> + Send + 'static,
    ) -> PyResult<(Self, Vec<Said>, Vec<String>)> {
        self.changed(py, change).map(|(new, rework)| (new, all_said(&rework.warnings), rework.notes))
    }
}

#[pymethods]
impl Cards {
    fn model(&self, py: Python<'_>) -> PyResult<Model> {
        self.ask(py, Deck::document).map(Model::from)
    }

    fn check(&self, py: Python<'_>) -> PyResult<Model> {
        self.ask(py, Deck::check).map(Model::from)
    }

    fn select(&self, py: Python<'_>, selectors: Vec<String>) -> PyResult<Vec<Card>> {
        let select = move |own: &Deck| match selectors.is_empty() {
            true => Ok(own.cards().collect()),
            false => own.select(&words(&selectors)),
        };
        self.ask(py, select).map(wrapped)
    }

    fn targets(&self, py: Python<'_>, card: &Card) -> PyResult<Vec<Card>> {
        let card = card.0.clone();
        self.ask(py, |own| Ok(own.targets(&[card]))).map(wrapped)
    }

    fn users(&self, py: Python<'_>, card: &Card) -> PyResult<Vec<Card>> {
        let card = card.0.clone();
        self.ask(py, |own| Ok(own.users(&[card]).concat())).map(wrapped)
    }

    fn unused(&self, py: Python<'_>) -> PyResult<Vec<Card>> {
        self.ask(py, |own| Ok(own.unused())).map(wrapped)
    }

    fn set(&self, py: Python<'_>, settings: Pairs) -> PyResult<Self> {
        self.changed(py, move |own| own.set_all(&settings)).map(|(new, ())| new)
    }

    fn moved(&self, py: Python<'_>, xyz: &[u8]) -> PyResult<(Self, Vec<Said>)> {
        let xyz = points(xyz)?;
        self.changed(py, move |own| own.move_nodes(&xyz)).map(|(new, warnings)| (new, all_said(&warnings)))
    }

    fn add(&self, py: Python<'_>, text: String) -> PyResult<Self> {
        self.changed(py, move |own| own.add(&text)).map(|(new, ())| new)
    }

    fn delete(
        &self,
        py: Python<'_>,
        cards: Vec<PyRef<'_, Card>>,
    ) -> PyResult<(Self, Vec<Said>, Vec<String>)> {
        let cards = Vec::from_iter(cards.iter().map(|card| card.0.clone()));
        self.reworked(py, move |own| own.delete_cards(&cards))
    }

    fn flatten(&self, py: Python<'_>, force: bool) -> PyResult<(Self, Vec<Said>, Vec<String>)> {
        self.reworked(py, move |own| own.flatten(doubt(force)))
    }

    fn extract(
        &self,
        py: Python<'_>,
        selectors: Vec<String>,
        force: bool,
    ) -> PyResult<(Self, Vec<Said>, Vec<String>)> {
        self.reworked(py, move |own| own.extract(&words(&selectors), doubt(force)))
    }

    /// `numbering` is an offset, a first id or a table. The spaces of the changed ids come each with its count.
    fn renumber<'py>(
        &self,
        py: Python<'py>,
        numbering: Numbers,
        spaces: Vec<String>,
        include: Option<PathBuf>,
        force: bool,
    ) -> PyResult<(Self, Vec<Said>, Dict<'py>)> {
        let mut how = Renumbering::new(match numbering {
            (Some(offset), ..) => Numbering::Offset(offset),
            (_, Some(first), _) => Numbering::Compact(first),
            (.., table) => Numbering::Table(table),
        });
        (how.spaces, how.file) = (spaces, include);
        let (new, Rework { ids, warnings, .. }) =
            self.changed(py, move |own| own.renumber(&how, doubt(force)))?;
        let spaces = Vec::from_iter(ids.iter().map(|(space, pairs)| (space, pairs.len())));
        let pairs = || ids.iter().flat_map(|space| &space.1);
        let ids = dict!(py, "spaces" => spaces, "old" => collected(py, pairs().map(|pair| pair.0))?,
            "new" => collected(py, pairs().map(|pair| pair.1))?)?;
        Ok((new, all_said(&warnings), ids))
    }

    fn save(&self, py: Python<'_>, folder: PathBuf) -> PyResult<(Vec<PathBuf>, Vec<Said>)> {
        self.ask(py, |own| own.save(folder)).map(|saved| (saved.files, all_said(&saved.warnings)))
    }
}
