//! Takes the records that look just like one that was read before, without running their rule.
//!
//! The text of that record becomes a [`Pattern`]: bytes that must be the same, and [holes](holes) for its numbers.
//! Its statements are [replayed](replay) with the holes unknown, which leaves what depends on them. For most nodes
//! and elements that is nothing, and their numbers go [straight into columns](plain). For any other record it is a
//! short [`Program`].
//!
//! A rule may look at the line after a record, so a record is only taken if the next one fits a pattern too. The last
//! record of a block is always left to the rule.

mod cutting;
mod holes;
mod pattern;
mod plain;
mod program;
mod replay;

pub(crate) use cutting::Wishes;
pub(crate) use holes::{Anchor, Holes};
pub(crate) use pattern::Found;

use super::build::{Builder, context};
use crate::expr::expression::Expr;
use crate::expr::value::Value;
use crate::scan::{Reach, View};
use ferule_source::Position;
use pattern::Pattern;
use plain::Plain;
use program::Program;

/// Records of this many forms can alternate.
const MOST_STENCILS: usize = 24;
/// After so many records, a stretch is likely to go on to its end.
const LONG_STRETCH: usize = 32;

/// The form of a record.
pub(crate) struct Stencil<T> {
    pattern: Pattern,
    makes: Makes,
    /// What the rule has read outside the record, with the values that it found.
    premises: Vec<(Expr, Value)>,
    setting: Setting,
    /// The last epoch in which those were checked, and whether they held.
    checked: (u64, bool),
    /// The last stretch that it was tried in.
    stretch: u64,
    is_used: bool,
    /// What its owner keeps with it.
    pub label: T,
}

enum Makes {
    Plain(Plain),
    Program(Program),
}

/// What decides how a rule cuts lines and numbers ids.
#[derive(PartialEq)]
struct Setting {
    section: usize,
    layout: usize,
    /// That of the keyword, for a turn of one of its loops.
    own_layout: Option<usize>,
    offsets: Vec<i64>,
}

impl Setting {
    fn of(view: &View<'_>, is_turn: bool) -> Self {
        let (section, own_layout) =
            (std::ptr::from_ref(view.section).addr(), is_turn.then_some(view.head.layout));
        Self { section, layout: view.file.layout, own_layout, offsets: view.file.offsets.clone() }
    }
}

impl<T> Stencil<T> {
    /// For a node that goes straight into columns, the holes of its coordinates, if each has one.
    pub fn holes_of_xyz(&self) -> Option<[usize; 3]> {
        if let Makes::Plain(plain) = &self.makes { plain.holes_of_xyz() } else { None }
    }

    /// Says whether it can be used, and if so makes it ready for a stretch.
    #[inline]
    fn wake(&mut self, view: &View<'_>, epoch: u64, stretch: u64) -> bool {
        if self.checked.0 != epoch {
            let holds =
                |(premise, value): &(Expr, Value)| premise.with(view, |now| Ok(now == value)) == Ok(true);
            let is_set_alike = self.setting == Setting::of(view, self.setting.own_layout.is_some());
            self.checked = (epoch, is_set_alike && self.premises.iter().all(holds));
        }
        if let Makes::Plain(plain) = &mut self.makes
            && std::mem::replace(&mut self.stretch, stretch) != stretch
        {
            plain.start(context(view));
        }
        self.checked.1
    }

    /// Whether it puts into a map of which another takes an entry for granted.
    fn upsets(&self, other: &Self) -> bool {
        let Makes::Program(program) = &self.makes else { return false };
        let is_put = |premise: &Expr| matches!(premise, Expr::Get(map, _) if program.puts.iter().any(|put| put.0 == *map));
        other.premises.iter().any(|(premise, _)| is_put(premise))
    }

    fn guards(&self) -> Vec<bool> {
        if let Makes::Program(program) = &self.makes { program.guards().collect() } else { Vec::new() }
    }
}

/// The stencils of one loop, or of the keywords.
pub(crate) struct Stencils<T> {
    known: Vec<Stencil<T>>,
    stretch: u64,
}

impl<T> Default for Stencils<T> {
    fn default() -> Self {
        Self { known: Vec::new(), stretch: 0 }
    }
}

impl<T> Stencils<T> {
    pub fn add(&mut self, new: Stencil<T>) {
        let is_same = |old: &Stencil<T>| {
            old.pattern == new.pattern && old.guards() == new.guards() && old.checked == new.checked
        };
        if new.upsets(&new) {
            return;
        }
        // Premises are not checked again within a stretch.
        self.known.retain(|old| !is_same(old) && !old.upsets(&new) && !new.upsets(old));
        if self.known.len() == MOST_STENCILS {
            let is_useless = |old: &Stencil<T>| !old.is_used || !old.checked.1;
            self.known.remove(self.known.iter().position(is_useless).unwrap_or(0));
        }
        self.known.push(new);
    }

    /// Whether one would have taken the record at an offset, whatever its numbers.
    pub fn cover(&mut self, view: &View<'_>, epoch: u64, at: usize) -> bool {
        let (found, stretch) = (&mut Found::default(), self.stretch);
        self.known.iter_mut().any(|stencil| {
            stencil.pattern.fit_apart(view.line.text, at, found).is_some()
                && stencil.wake(view, epoch, stretch)
                && stencil.guards().is_empty()
        })
    }
}

/// Hears of the records that stencils take.
pub(crate) trait Listener<T> {
    fn admits(&self, _label: &T) -> bool {
        true
    }

    fn took(&mut self, _label: &mut T, _view: &View<'_>, _record: Position, _found: &Found) {}
}

impl<T> Listener<T> for () {}

/// One stretch of records that fit.
struct Stretch<'a, 'v, T, L> {
    builder: &'a mut Builder,
    view: &'a mut View<'v>,
    stencils: &'a mut [Stencil<T>],
    listener: &'a mut L,
    epoch: u64,
    number: u64,
}

impl<T, L: Listener<T>> Stretch<'_, '_, T, L> {
    /// The first stencil from a row on that fits at an offset, and where its record ends.
    #[inline(never)]
    fn search(&mut self, from: usize, but: usize, at: usize, found: &mut Found) -> Option<(usize, usize)> {
        let text = self.view.line.text;
        let mut others = self.stencils.iter_mut().enumerate().skip(from);
        others.find_map(|(which, stencil)| {
            let is_worth = stencil.pattern.may_fit(text, at) && which != but;
            let is_ready = is_worth && stencil.wake(self.view, self.epoch, self.number);
            Some((which, is_ready.then(|| stencil.pattern.fit_apart(text, at, found))??))
        })
    }

    /// Says whether the stencil could make a record of what was found.
    #[inline(always)]
    fn make(&mut self, which: usize, at: usize, found: &Found, is_same: bool, room: usize) -> bool {
        let (stencil, position) = (&mut self.stencils[which], self.view.line.source.position(at));
        let is_made = self.listener.admits(&stencil.label)
            && match &mut stencil.makes {
                Makes::Plain(plain) => {
                    plain.add(&mut self.builder.content.runs, found, position, is_same, room)
                }
                Makes::Program(program) => program.run(self.builder, self.view, found, position),
            };
        if is_made {
            stencil.is_used = true;
            self.listener.took(&mut stencil.label, self.view, position, found);
        }
        is_made
    }

    /// Tries the other stencils of the same text, whose numbers have led the rule another way.
    #[inline(never)]
    fn make_otherwise(&mut self, but: usize, record: [usize; 2], found: &mut Found) -> bool {
        let mut from = 0;
        while let Some((which, end)) = self.search(from, but, record[0], found) {
            if end == record[1] && self.make(which, record[0], found, false, 0) {
                return true;
            }
            from = which + 1;
        }
        false
    }

    fn run(&mut self, mut at: usize, reach: Reach) -> (usize, usize) {
        let (mut found, mut ahead, text) =
            (&mut Found::default(), &mut Found::default(), self.view.line.text);
        let Some((mut which, mut next)) = self.search(0, usize::MAX, at, found) else { return (at, 0) };
        let (mut count, mut last) = (0, usize::MAX);
        while at < reach.start && next <= reach.end && count < reach.most {
            let alike = self.stencils[which].pattern.fit(text, next, ahead).map(|end| (which, end));
            let Some(following) = alike.or_else(|| self.search(0, which, next, ahead)) else { break };
            let room = if count == LONG_STRETCH {
                ((reach.start.min(text.len()) - at) / (next - at) * 17 / 16).min(1 << 16)
            } else {
                0
            };
            if self.make(which, at, found, last == which, room) {
                last = which;
            } else if self.make_otherwise(which, [at, next], found) {
                last = usize::MAX;
            } else {
                break;
            }
            std::mem::swap(&mut found, &mut ahead);
            (at, (which, next), count) = (next, following, count + 1);
        }
        (at, count)
    }
}

impl Builder {
    /// Takes the records from the current line on that fit. Gives where it stopped, and their number.
    #[inline]
    pub fn take_alike<T>(
        &mut self,
        view: &mut View<'_>,
        stencils: &mut Stencils<T>,
        reach: Reach,
        listener: &mut impl Listener<T>,
    ) -> (usize, usize) {
        let start = view.line.start;
        if !stencils.known.iter().any(|stencil| stencil.pattern.may_fit(view.line.text, start)) {
            return (start, 0);
        }
        stencils.stretch += 1;
        let (number, stencils) = (stencils.stretch, &mut stencils.known[..]);
        Stretch { builder: self, view, stencils, listener, epoch: reach.epoch, number }.run(start, reach)
    }
}
