//! The words of the rule language, from the tables that its checks and its reference come from.

use crate::expr::builtins::BUILTINS;
use crate::expr::expression::SPECIAL;
use crate::expr::formula::functions::FUNCTIONS;
use crate::rules::grammar;
use crate::schema::{Kind, Type};

/// An element, an attribute, a key or a function.
#[derive(Clone, Debug, Default)]
pub struct Word {
    /// How it is spelt.
    pub name: &'static str,
    /// What it means.
    pub doc: String,
    /// Whether what holds it must have it.
    pub is_required: bool,
    /// The words that its value may be, if it is one of a few.
    pub values: Vec<String>,
}

impl Word {
    /// One that is optional and takes any value.
    pub fn new(name: &'static str, doc: &str) -> Self {
        Self { name, doc: doc.to_owned(), ..Self::default() }
    }
}

/// The element of a name.
pub fn element(name: &str) -> Option<Word> {
    let own = grammar::all().find(|element| element.name == name);
    let own = own.map(|own| Word::new(own.name, &format!("{}\n{}", own.doc, own.example)));
    own.or_else(|| Kind::from_name(name).map(|kind| Word::new(kind.name(), kind.doc())))
}

/// The elements that one may hold, or without one the roots of a file.
pub fn elements_in(parent: Option<&str>) -> Vec<Word> {
    let held = |name| grammar::all().find(|element| element.name == name).map_or("", |element| element.holds);
    let holds = parent.map_or("format_description chapter", held);
    let statements = grammar::statements().filter(|_| holds.starts_with("STATEMENT"));
    holds.split(' ').chain(statements).filter_map(element).collect()
}

/// The attributes of an element.
pub fn attributes_of(element: &str) -> Vec<Word> {
    let own = grammar::all().find(|own| own.name == element).map_or(&[][..], |own| own.attributes);
    let mut all = Vec::from_iter(own.iter().map(|(name, values, doc)| Word {
        is_required: name.starts_with('!'),
        values: values.split('|').filter(|word| !matches!(*word, "" | "#")).map(str::to_owned).collect(),
        ..Word::new(name.trim_start_matches('!'), doc)
    }));
    for attribute in Kind::from_name(element).into_iter().flat_map(Kind::attributes) {
        // Such a value is an expression, so a word stands in quotes.
        let words = if let Type::Word(words) = attribute.holds { words } else { &[] };
        let values = words.iter().map(|word| format!("'{word}'")).collect();
        all.push(Word { values, ..Word::new(attribute.name, attribute.doc) });
    }
    if grammar::statements().any(|name| name == element) && all.iter().all(|word| word.name != "when") {
        all.push(Word::new("when", "A condition, without which the statement is passed over."));
    }
    all
}

/// The functions of expressions.
pub fn functions() -> Vec<Word> {
    let described =
        SPECIAL.iter().copied().chain(BUILTINS.iter().map(|builtin| (builtin.usage, builtin.doc)));
    let described = described
        .map(|(usage, doc)| Word::new(usage.split('(').next().unwrap_or(usage), &format!("{usage}: {doc}")));
    described
        .chain(
            FUNCTIONS.iter().map(|own| Word::new(own.name, "A function of numbers, with angles in radians.")),
        )
        .collect()
}
