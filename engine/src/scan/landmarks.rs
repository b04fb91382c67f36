//! Where a reading stood now and then, so that a few lines of a large deck can be read again by themselves.

use super::include::Files;
use super::parameters::Table;
use super::{Foreknowledge, Pass, Scanner, Sink, View};
use crate::expr::map::Maps;
use crate::expr::value::Value;
use ferule_source::{Diagnostics, Position, Sources};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The least bytes between two landmarks, unless the way in which the deck goes on has changed.
const SPACING: u64 = 8 << 10;
/// A longer list in a state gathers ids for a check, and lays out no card.
const LONGEST_LIST: usize = 64;

/// The start of a keyword or of an included file.
#[derive(Clone, Default)]
pub(crate) struct Landmark {
    pub position: Position,
    /// For a file that may go on with the data of a keyword in another, that keyword's line.
    pub head: Option<Position>,
    pub section: usize,
    pub layout: usize,
    offsets: Vec<i64>,
    shared: Vec<Value>,
    /// How many definitions of parameters had been replaced.
    replaced: usize,
}

/// Those of one reading, with what it knew at its end.
#[derive(Default)]
pub(crate) struct Landmarks {
    pub all: Vec<Landmark>,
    pub parameters: Table,
    maps: Option<Maps>,
    upheavals: u64,
}

/// Takes the landmarks of a reading, and ends it early once nobody waits for it.
pub(crate) struct Logbook {
    /// `None` once they are taken, so that a further reading of the same request is left alone.
    landmarks: Mutex<Option<Landmarks>>,
    is_outdated: Arc<AtomicBool>,
}

impl std::fmt::Debug for Logbook {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Logbook")
    }
}

impl Logbook {
    pub fn new(is_outdated: Arc<AtomicBool>) -> Self {
        Self { landmarks: Mutex::new(Some(Landmarks::default())), is_outdated }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Landmarks>> {
        self.landmarks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn start(&self) {
        self.lock().iter_mut().for_each(|landmarks| *landmarks = Landmarks::default());
    }

    pub(super) fn finish(&self, learnt: &Foreknowledge) {
        if let Some(landmarks) = &mut *self.lock() {
            (landmarks.parameters, landmarks.maps) = (learnt.parameters.clone(), learnt.maps.clone());
        }
    }

    /// In the order of their positions. Of a file that is included twice, the first time counts.
    pub fn take(&self) -> Landmarks {
        let mut landmarks = self.lock().take().unwrap_or_default();
        landmarks.all.sort_by_key(|one| (one.position, one.head.is_none()));
        landmarks.all.dedup_by_key(|one| (one.position, one.head.is_none()));
        landmarks
    }
}

impl<S: Sink> Scanner<'_, S> {
    #[inline]
    pub(super) fn leave_landmark(&mut self, is_within_keyword: bool) {
        if let Some(logbook) = &self.reading.logbook {
            self.log(logbook, is_within_keyword);
        }
    }

    #[cold]
    fn log(&mut self, logbook: &Logbook, is_within_keyword: bool) {
        let (mut open, view) = (logbook.lock(), &self.view);
        let Some(landmarks) = open.as_mut().filter(|_| self.files.is_some()) else { return };
        let position = view.line.position();
        let is_near =
            |last: &Landmark| last.head.is_none() && position.0.wrapping_sub(last.position.0) < SPACING;
        if landmarks.upheavals == self.upheavals && landmarks.all.last().is_some_and(is_near) {
            return;
        }
        let short = |value: &Value| Value::from((value.items().len() <= LONGEST_LIST).then(|| value.clone()));
        landmarks.upheavals = self.upheavals;
        landmarks.all.push(Landmark {
            position,
            head: is_within_keyword.then(|| view.head.line.position()),
            section: view.rules.sections.iter().position(|own| std::ptr::eq(own, view.section)).unwrap_or(0),
            layout: view.file.layout,
            offsets: view.file.offsets.clone(),
            shared: view.slots.iter().take(view.rules.shared.slots.len()).map(short).collect(),
            replaced: self.parameters.replaced.len(),
        });
        if logbook.is_outdated.load(Relaxed) {
            self.stop(true);
        }
    }
}

impl Pass<'_> {
    /// The start of the first file, as if that stood at a landmark.
    pub fn view_at(&self, landmarks: &Landmarks, landmark: &Landmark) -> View<'_> {
        let mut view = self.first_view(&Foreknowledge::default());
        view.slots.iter_mut().zip(&landmark.shared).for_each(|(slot, value)| *slot = value.clone());
        (view.file.layout, view.file.offsets) = (landmark.layout, landmark.offsets.clone());
        (view.section, view.head.layout) = (&self.rules.sections[landmark.section], landmark.layout);
        if let Some(maps) = &landmarks.maps {
            (view.maps, view.is_read_again) = (maps.logging(), true);
        }
        view
    }

    /// Reads the first file from there. Gives its parameters, with those before as the earlier ones, and its faults.
    pub fn run_at<S: Sink>(
        &self,
        landmarks: &Landmarks,
        landmark: &Landmark,
        sources: Sources,
        sink: S,
    ) -> (S, Table, Diagnostics) {
        let (arena, parameters) =
            (typed_arena::Arena::new(), landmarks.parameters.as_it_was(landmark.replaced));
        let mut scanner =
            Scanner::new(self.view_at(landmarks, landmark), self.reading, parameters.into(), sink);
        scanner.files = Some(Files::new(sources, &arena, &self.files[0]));
        scanner.scan();
        (scanner.sink, Arc::unwrap_or_clone(scanner.parameters), scanner.findings.diagnostics)
    }
}
