//! Cuts a deck into keywords, cards and fields by running its rules, and hands them to a [`Sink`].

mod ahead;
mod alike;
mod card;
mod execute;
mod fields;
mod findings;
mod generated;
mod guess;
mod include;
mod keywords;
mod labels;
pub(crate) mod landmarks;
mod lines;
mod options;
mod parallel;
pub(crate) mod parameters;
mod paths;
mod piper;
mod quick;
mod sink;
mod split;
mod view;

pub(crate) use alike::{Journal, Loop, Noted, Reach};
pub(crate) use findings::{Findings, Unknown, count_unknown};
pub(crate) use lines::Line;
pub use paths::find_file;
pub(crate) use sink::{Absence, Block, Built, Event, FieldRead, GUESSED_SCOPE, Sink};
pub(crate) use split::Span;
pub(crate) use view::View;

use crate::expr::formula::Formula;
use crate::expr::map::Maps;
use crate::expr::value::Value;
use crate::rules::RuleSet;
use crate::rules::program::{Separator, Trigger};
use ferule_source::{Diagnostic, Limits, Position, Severity, Source, Sources};
use foldhash::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use view::{FileState, Head};

/// How a deck is read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// Formulas that replace those of the deck's parameters.
    pub overrides: Vec<(String, Formula)>,
    /// Grows by the bytes that are read.
    pub progress: Option<Arc<AtomicU64>>,
    /// A keyword, `LINE` of the main file or `FILE:LINE`, whose reading [`Draft::trace`](crate::Draft::trace) then tells.
    pub trace: Option<String>,
    /// Reads on one thread. The result is the same.
    pub sequential: bool,
    /// Runs the rules on every record, not only on the first of those that look alike. The result is the same.
    pub plodding: bool,
    /// Whether a fault in a keyword that has only cards is one of the deck. Otherwise it is a warning, since the
    /// model does not depend on it.
    pub judges_cards: bool,
    /// Values that replace those of single fields.
    pub(crate) values: HashMap<FieldPlace, Value>,
    /// Where those fields stand, in order.
    pub(crate) replaced_at: Vec<Position>,
    /// The records that must go through their rule, in order.
    pub(crate) singled_out: Vec<Position>,
    /// Takes the places from which an editor can read on.
    pub(crate) logbook: Option<Arc<landmarks::Logbook>>,
}

/// Names one field of a deck, the same in every reading of its files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FieldPlace {
    /// Its first byte, or its record's if its card is missing.
    pub at: Position,
    /// The address of its column.
    pub column: usize,
    pub item: u32,
    pub serial: u32,
}

/// Why statements end early.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Stop {
    /// The record cannot be read, and that has been reported.
    Record,
    /// The file is over.
    File,
}

type Flow = Result<(), Stop>;

/// How long a rule has run without moving on.
#[derive(Default)]
struct Idleness {
    /// Loop turns since the last move to another line.
    turns: u64,
    /// The line at which a loop last ran over a list, and the items of all such loops there.
    items: (Position, usize),
}

/// One thread's reading.
struct Scanner<'s, S: Sink> {
    view: View<'s>,
    reading: &'s Reading,
    sink: S,
    /// Whether the sink wants events.
    tells: bool,
    findings: Findings,
    parameters: Arc<parameters::Table>,
    idle: Idleness,
    /// The options of the current keyword, and the separated fields of the current card.
    options: Vec<options::Given<'s>>,
    spans: Vec<Span>,
    labels: Arc<labels::Labels>,
    forms: alike::Forms<S::Stencils>,
    journal: Option<Box<Journal<'s>>>,
    /// Only the thread that reads the deck in order opens files.
    files: Option<include::Files<'s>>,
    /// How often the deck has changed the way in which it goes on, as by an include or a parameter.
    upheavals: u64,
    ahead: ahead::Backoff<S::Stencils>,
    /// What a thread that reads keywords ahead has taken for granted.
    guess: Option<guess::Guess>,
}

impl<'s, S: Sink> Scanner<'s, S> {
    fn new(view: View<'s>, reading: &'s Reading, parameters: Arc<parameters::Table>, sink: S) -> Self {
        let (findings, idle, options, spans, labels, forms, journal, files) = Default::default();
        Self {
            view,
            reading,
            tells: sink.listens(),
            sink,
            findings,
            parameters,
            idle,
            options,
            spans,
            labels,
            forms,
            journal,
            files,
            upheavals: 0,
            ahead: ahead::Backoff::default(),
            guess: None,
        }
    }

    #[inline(always)]
    fn tell(&mut self, event: Event<'_>) {
        if self.tells {
            self.sink.hear(&self.view, event);
        }
    }

    /// A fault in the deck, which spoils what the current rule builds.
    fn diagnostic(&self, position: Position, message: String) -> Diagnostic {
        let severity = match self.view.head.rule {
            Some(rule) if rule.has_only_cards && !self.reading.judges_cards => Severity::Warning,
            rule => rule.map_or(Severity::Mesh, |rule| rule.severity),
        };
        Diagnostic::new(severity, position, message)
    }

    #[cold]
    fn report(&mut self, mut diagnostic: Diagnostic) -> Stop {
        self.note_unusual();
        self.view.is_spoiled |= diagnostic.severity != Severity::Warning;
        if self.findings.diagnostics.keeps(diagnostic.severity) {
            diagnostic.rule =
                Some(self.view.rules.place(self.view.statement)).filter(|place| !place.is_empty());
        }
        self.findings.diagnostics.push(diagnostic);
        Stop::Record
    }

    /// Reports a fault in the current record, unless it may follow from one already reported.
    #[cold]
    fn fail(&mut self, message: String) -> Stop {
        if self.view.is_spoiled {
            Stop::Record
        } else {
            self.report(self.diagnostic(self.view.record, message))
        }
    }
}

/// What one pass over a deck hands to the next.
#[derive(Default)]
pub(crate) struct Foreknowledge {
    pub parameters: parameters::Table,
    /// The values of the final states, and the final maps.
    finals: Vec<Value>,
    pub maps: Option<Maps>,
}

/// The files of one model, and how to read them.
pub(crate) struct Pass<'p> {
    pub rules: &'p RuleSet,
    pub files: &'p [Arc<Source>],
    pub limits: Limits,
    pub reading: &'p Reading,
    /// The section in which the deck starts.
    pub section: usize,
}

/// What a pass leaves.
pub(crate) struct Scanned<S> {
    pub sink: S,
    pub sources: Sources,
    pub findings: Findings,
    /// The last value of each state.
    pub states: Vec<Value>,
    pub learnt: Foreknowledge,
}

impl Pass<'_> {
    /// `files` must not be empty.
    pub fn run<S: Sink>(&self, sources: Sources, sink: S, known: Foreknowledge) -> Scanned<S> {
        let (rules, arena) = (self.rules, typed_arena::Arena::new());
        let view = self.first_view(&known);
        let start = view.line;
        self.reading.logbook.iter().for_each(|logbook| logbook.start());
        let mut scanner = Scanner::new(view, self.reading, Arc::new(known.parameters), sink);
        scanner.files = Some(include::Files::new(sources, &arena, &self.files[0]));
        for (k, file) in self.files.iter().enumerate() {
            scanner.read_main_file(file, k == 0);
        }
        scanner.view.line = start;
        scanner.run_untriggered(Trigger::End);

        let Scanner { view, sink, mut findings, parameters, files, .. } = scanner;
        let states: Vec<Value> = rules.states.iter().map(|state| view.slots[state.slot].clone()).collect();
        let finals = || rules.states.iter().zip(&states).filter(|(state, _)| state.is_final);
        findings.needs_another_pass |= finals().any(|(state, last)| state.first != *last);
        let learnt = Foreknowledge {
            parameters: Arc::unwrap_or_clone(parameters),
            finals: finals().map(|(_, last)| last.clone()).collect(),
            maps: Some(view.maps),
        };
        self.reading.logbook.iter().for_each(|logbook| logbook.finish(&learnt));
        Scanned {
            sink,
            sources: files.map(|files| files.sources).unwrap_or_default(),
            findings,
            states,
            learnt,
        }
    }

    fn first_view(&self, known: &Foreknowledge) -> View<'_> {
        let rules = self.rules;
        let mut slots = vec![Value::Blank; rules.shared.slots.len()];
        rules.states.iter().for_each(|state| slots[state.slot] = state.first.clone());
        let finals = rules.states.iter().filter(|state| state.is_final);
        finals.zip(&known.finals).for_each(|(state, value)| slots[state.slot] = value.clone());
        let separators = rules.layouts.iter().filter_map(|layout| {
            if let Some(Separator::Byte(byte)) = layout.separator { Some(byte) } else { None }
        });
        let line = Line::before(&self.files[0], 0);
        View {
            rules,
            limits: self.limits,
            positions: vec![Position::default(); slots.len()],
            slots,
            maps: Maps::new(rules.tables.len(), known.maps.as_ref(), |place| {
                rules.final_maps.contains(&place)
            }),
            line,
            head: Head { line, data: 0, length: 0, rule: None, alias: 0, suffixes: 0, layout: 0 },
            section: &rules.sections[self.section],
            separator: separators.min().unwrap_or(b'\t'),
            serial: 0,
            file: FileState::default(),
            scope: 0,
            alternative: 0,
            record: line.position(),
            statement: Position::default(),
            is_spoiled: false,
            has_put: None,
            is_read_again: known.maps.is_some(),
        }
    }
}
