//! Lets the sink take records that look just like one that was read before, without their rule.
//!
//! Now and then a [`Journal`] follows one record, and the sink tries to make a stencil of it. Whatever fits no
//! stencil, every fault included, is left to the rule, so this changes only the time.

use super::lines::Line;
use super::split::Span;
use super::{Scanner, Sink};
use crate::expr::expression::Expr;
use crate::expr::value::Value;
use crate::rules::program::{Field, Repeat, Slot, Statement, Step};
use ferule_source::Position;
use foldhash::HashMap;

/// The records that a rule reads before the first is followed, and at most between two.
const PATIENCE: (u16, u16) = (4, 4096);
const LONGEST_RECORD: usize = 2000;

/// What a record is one turn of.
#[derive(Clone, Copy)]
pub(crate) enum Loop<'s> {
    Repeat(&'s Repeat),
    While(&'s Expr),
    /// The deck itself, at a keyword of the rule in this row.
    Keywords(usize),
}

/// One thing that a rule did.
pub(crate) enum Noted<'s> {
    /// With the start of the record that it belongs to.
    Statement(&'s Statement, Position),
    /// With whether it held.
    Test(&'s Expr, bool),
    Cleared(Slot),
    Field(&'s Field, Span, Value),
    /// What a card has left in a variable.
    Variable(Slot, Value, Position),
}

/// What a rule did with one record.
pub(crate) struct Journal<'s> {
    pub start: usize,
    /// It changes whenever anything may have changed that a rule can see.
    pub epoch: u64,
    pub notes: Vec<Noted<'s>>,
}

impl<'s> Journal<'s> {
    pub fn steps(&self) -> impl Iterator<Item = &'s Step> {
        self.notes
            .iter()
            .filter_map(|note| if let Noted::Statement(one, _) = note { Some(&one.step) } else { None })
    }
}

/// How far stencils may go.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// Records must start before the first offset, and end by the second.
    pub start: usize,
    pub end: usize,
    pub most: usize,
    /// As in a [`Journal`].
    pub epoch: u64,
}

/// The records that a rule has read since one was followed, and how many make for another.
#[derive(Clone, Copy, Default)]
struct Wait {
    waited: u16,
    patience: u16,
}

impl Wait {
    #[inline]
    fn is_over(&mut self) -> bool {
        self.waited += 1;
        let is_over = self.waited > PATIENCE.0 + self.patience;
        if is_over {
            *self = Self { waited: 0, patience: (2 * self.patience + 1).min(PATIENCE.1) };
        }
        is_over
    }
}

/// What one thread has learnt.
pub(super) struct Forms<T> {
    /// For the keywords, and then for each loop that has run.
    loops: Vec<(T, Wait)>,
    /// The row of each loop by its address, and that of the one under way.
    rows: HashMap<usize, usize>,
    current: usize,
    /// For the keywords, by the rows of their rules.
    waits: Vec<Wait>,
    /// The shared variables that the stencils of keywords may depend on.
    pub shared: Vec<Slot>,
    epoch: u64,
}

impl<T: Default> Default for Forms<T> {
    fn default() -> Self {
        let (rows, current, waits, shared, epoch) = Default::default();
        Self { loops: vec![Default::default()], rows, current, waits, shared, epoch }
    }
}

impl<T> Forms<T> {
    /// Needed whenever anything may have changed that a rule can see.
    #[inline]
    pub fn doubt(&mut self) {
        self.epoch += 1;
    }
}

impl<'s, S: Sink> Scanner<'s, S> {
    /// Keeps the current record from serving as a stencil.
    #[inline]
    pub(super) fn note_unusual(&mut self) {
        if self.journal.is_some() {
            self.journal = None;
        }
    }

    #[inline(always)]
    pub(super) fn jot(&mut self, note: impl FnOnce() -> Noted<'s>) {
        if let Some(journal) = &mut self.journal {
            journal.notes.push(note());
        }
    }

    #[inline]
    pub(super) fn jot_variables(&mut self, fields: impl Iterator<Item = &'s Field>) {
        if let Some(journal) = &mut self.journal {
            let variable =
                |slot: Slot| Noted::Variable(slot, self.view.slots[slot].clone(), self.view.positions[slot]);
            journal.notes.extend(fields.filter_map(|field| field.slot).map(variable));
        }
    }

    /// The first offset in this file, from one on, at which a record or a field must go through its rule.
    #[inline]
    fn next_singled_out(&self, from: usize) -> usize {
        let origin = self.view.line.source.position(0);
        let next = |all: &[Position]| {
            let next = all.get(all.partition_point(|&at| at < origin.plus(from)));
            next.map_or(usize::MAX, |at| (at.0 - origin.0) as usize)
        };
        next(&self.reading.singled_out).min(next(&self.reading.replaced_at))
    }

    /// Called at the start of a record. Takes those that fit a stencil, as far as they start before
    /// `end` and are at most `most`, and gives their number.
    #[inline]
    pub(super) fn take_alike(&mut self, end: usize, most: usize) -> usize {
        if self.journal.as_ref().is_some_and(|journal| self.view.line.start < journal.start + LONGEST_RECORD)
        {
            return 0;
        }
        self.note_unusual();
        let reach = Reach {
            start: end,
            end: self.next_singled_out(self.view.line.start),
            most,
            epoch: self.forms.epoch,
        };
        let (stencils, wait) = &mut self.forms.loops[self.forms.current];
        let (at, count) = self.sink.take_alike(&mut self.view, stencils, reach);
        if count > 0 {
            // The records of a loop are followed sooner again while stencils pay.
            wait.patience = usize::from(wait.patience).saturating_sub(count) as u16;
            self.heed_puts();
            self.view.line = Line::before(self.view.line.source, at);
            self.advance();
        }
        count
    }

    /// Runs a loop, or with `None` goes through keywords, with the stencils that it has had before.
    pub(super) fn with_own_stencils<T>(
        &mut self,
        of: Option<&'s Step>,
        run: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let Forms { loops, rows, current, .. } = &mut self.forms;
        let row = of.map_or(0, |step| *rows.entry(std::ptr::from_ref(step).addr()).or_insert(loops.len()));
        loops.resize_with(loops.len().max(row + 1), Default::default);
        // What kept its records from having a stencil may be otherwise in this block.
        loops[row].1.patience /= 2;
        let outer = std::mem::replace(current, row);
        self.forms.doubt();
        let result = run(self);
        self.forms.current = outer;
        result
    }

    /// Reads one record by its rule, and now and then makes a stencil of it.
    #[inline]
    pub(super) fn read_record<T>(&mut self, of: Loop<'s>, read: impl FnOnce(&mut Self) -> T) -> T {
        let (start, upheavals, Forms { loops, current, waits, .. }) =
            (self.view.line.start, self.upheavals, &mut self.forms);
        let wait = match of {
            Loop::Keywords(row) => {
                waits.resize(waits.len().max(row + 1), Wait::default());
                &mut waits[row]
            }
            Loop::Repeat(_) => &mut loops[*current].1,
            Loop::While(_) => {
                // This record may read a variable that a stencil's record would have set.
                loops[*current].0 = Default::default();
                &mut loops[*current].1
            }
        };
        let is_followed = self.journal.is_none() && wait.is_over() && !self.reading.plodding;
        if is_followed {
            self.journal = Some(Box::new(Journal { start, epoch: 0, notes: Vec::new() }));
            self.sink.follow();
        }
        let result = read(self);
        let is_pure = match of {
            Loop::Repeat(repeat) => repeat.is_pure,
            Loop::While(_) => false,
            Loop::Keywords(row) => self.view.rules.rule(row).is_pure,
        };
        if !is_pure {
            self.forms.doubt();
        }
        if let Some(journal) = self.journal.take_if(|_| is_followed).filter(|_| upheavals == self.upheavals) {
            self.learn(*journal, of);
        }
        result
    }

    /// A rule may look at the line after a record, so another record must start there.
    #[inline(never)]
    fn learn(&mut self, journal: Journal<'s>, of: Loop<'s>) {
        let upheavals = self.upheavals;
        if self.view.is_spoiled {
            return;
        } else if !matches!(of, Loop::While(_)) {
            self.settle();
        }
        let (view, line) = (&self.view, self.view.line);
        let starts_another = match of {
            Loop::Repeat(repeat) => repeat.until.is_none() && !view.ends_block(&line) && !line.is_blank(),
            Loop::While(_) => true,
            Loop::Keywords(_) => view.ends_block(&line) && view.section.is_keyword(view.head.line.bytes()),
        };
        let is_near = upheavals == self.upheavals
            && (journal.start + 1..journal.start + LONGEST_RECORD).contains(&line.start);
        if !(starts_another && is_near && line.is_unread && !line.is_past_end)
            || self.next_singled_out(journal.start) < line.start
        {
            return;
        }
        let Forms { loops, current, shared, epoch, .. } = &mut self.forms;
        if let (Loop::Keywords(_), Some(rule)) = (of, view.head.rule) {
            rule.shared.iter().for_each(|slot| shared.extend((!shared.contains(slot)).then_some(slot)));
        }
        self.sink.learn(
            &mut self.view,
            &Journal { epoch: *epoch, ..journal },
            of,
            line.start,
            &mut loops[*current].0,
        );
    }
}
