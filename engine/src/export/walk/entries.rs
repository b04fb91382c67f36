//! Writes the open row by a reversed rule. Long runs are written on all threads.

use super::evaluate::{Context, evaluate};
use super::repeated::Repeated;
use super::{Walk, Walked};
use crate::export::arranged::{Arranged, Row};
use crate::export::cells::{Style, Unfit};
use crate::export::entry::{Entry, EntryWriter, Variables};
use crate::export::fault;
use crate::export::losses::Level;
use crate::export::page::Recount;
use crate::export::print::Print;
use crate::export::reverse::{Binding, Head, Reverse};
use crate::expr::expression::Plain;
use crate::expr::map::Maps;
use crate::expr::value::Value;
use crate::schema::Kind;
use rayon::prelude::*;
use std::ops::Range;

/// The members that one thread writes at a time. They share a layout if they share a keyword's line.
const BATCH: usize = 8192;
/// From this many members on, a [`Print`] is worth making.
const MANY: usize = 12;

/// What writing a row needs, and does not change.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub reverse: &'a Reverse<'a>,
    pub style: Style<'a>,
    context: Context<'a>,
}

impl<'a> Job<'a> {
    pub fn writer<'s>(self, slots: &'s mut [Value], layout: usize) -> EntryWriter<'s>
    where
        'a: 's,
    {
        EntryWriter::new(
            Variables {
                reverse: self.reverse,
                slots,
                tables: &self.style.set.tables,
                limits: self.context.limits,
                read: 0.into(),
            },
            self.style,
            layout,
        )
    }

    /// The usual layout, then each wider one.
    fn layouts(self) -> impl Iterator<Item = usize> {
        let layouts = &self.style.set.layouts;
        let wider = move |&layout: &usize| layouts[layout].wide.filter(|_| self.style.manner.can_widen);
        std::iter::successors(Some(self.style.manner.layout), wider).take(layouts.len())
    }

    pub fn fitted<T>(self, attempt: impl FnMut(usize) -> Result<T, Unfit>) -> Result<T, Unfit> {
        self.layouts()
            .map(attempt)
            .find(|result| !matches!(result, Err(Unfit::Narrow)))
            .unwrap_or(Err(Unfit::Narrow))
    }

    /// The entry of many members, if they differ only in their numbers.
    fn printed(
        self,
        arranged: &Arranged<'_>,
        open: &mut [(Kind, Row)],
        slots: &mut [Value],
        members: Range<usize>,
    ) -> Result<Option<Entry>, Unfit> {
        let last = open.len() - 1;
        let mut print = |layout: usize| {
            for binding in self.reverse.bindings.iter().filter(|binding| binding.term.is_own()) {
                slots[binding.slot] = evaluate(arranged, open, &binding.term, slots, self.context).ok()?.0;
            }
            Print::new(self.writer(slots, layout), self.reverse, self.style, arranged, open[last])
        };
        let prints =
            self.layouts().filter(|_| members.len() >= MANY).map(|layout| Some((layout, print(layout)?)));
        let Some(prints) = prints.collect::<Option<Vec<_>>>().filter(|prints| !prints.is_empty()) else {
            return Ok(None);
        };
        let row = &mut open[last].1;
        let mut entry = Entry {
            written: prints[0].1.written,
            changes: prints[0].1.changes,
            layout: prints[0].0,
            ..Entry::default()
        };
        entry.text.reserve(prints[0].1.length * members.len() + 4096);
        let is_narrow = |result: &Result<(), Unfit>| matches!(result, Err(Unfit::Narrow));
        if prints[0].1.around.is_none() {
            for member in members {
                row.member = member;
                let from = entry.text.len();
                let mut tries = prints.iter().map(|(_, print)| {
                    entry.text.truncate(from);
                    print.add(arranged, *row, &mut entry.text, &mut entry.changes)
                });
                tries.find(|result| !is_narrow(result)).unwrap_or(Err(Unfit::Narrow))?;
            }
            return Ok(Some(entry));
        }
        let mut tries = prints.iter().map(|(layout, print)| {
            let [head, tail] = print.around.as_ref().ok_or(Unfit::Narrow)?;
            entry.text.clone_from(head);
            entry.changes = print.changes;
            for member in members.clone() {
                row.member = member;
                print.add(arranged, *row, &mut entry.text, &mut entry.changes)?;
            }
            (entry.layout, entry.turns, entry.turn_count) =
                (*layout, Some(head.len()..entry.text.len()), members.len());
            entry.text.extend_from_slice(tail);
            Ok(())
        });
        tries.find(|result| !is_narrow(result)).unwrap_or(Err(Unfit::Narrow))?;
        Ok(Some(entry))
    }

    /// The entries of some members of the open run. On a fault, `open` is left at its member.
    fn members(
        self,
        arranged: &Arranged<'_>,
        open: &mut [(Kind, Row)],
        slots: &mut [Value],
        members: Range<usize>,
    ) -> Result<Vec<Entry>, Unfit> {
        if let Some(entry) = self.printed(arranged, open, slots, members.clone())? {
            return Ok(vec![entry]);
        }
        let own: Vec<&Binding> =
            self.reverse.bindings.iter().filter(|binding| binding.term.is_own()).collect();
        let mut bind = |member: usize, slots: &mut [Value]| {
            open[open.len() - 1].1.member = member;
            for binding in &own {
                let value = evaluate(arranged, open, &binding.term, slots, self.context);
                slots[binding.slot] = value.map_err(Unfit::Cause)?.0;
            }
            Ok(())
        };
        if self.reverse.shares_head {
            let together = self.fitted(|layout| {
                let mut writer = self.writer(slots, layout);
                bind(members.start, writer.variables.slots)?;
                writer.whole()?;
                let Some((turn, turns)) = writer.turn.zip(writer.entry.turns.clone()) else {
                    return Ok(None);
                };
                let tail = writer.entry.text.split_off(turns.end);
                writer.entry.text.reserve(turns.len() * members.len() * 9 / 8);
                for member in members.clone().skip(1) {
                    bind(member, writer.variables.slots)?;
                    writer.again(turn)?;
                }
                writer.entry.turns = Some(turns.start..writer.entry.text.len());
                writer.entry.text.extend(tail);
                Ok(Some(writer.entry))
            });
            if let Some(entry) = together? {
                return Ok(vec![entry]);
            }
        }
        let mut entries: Vec<Entry> = Vec::new();
        let mut spare = Vec::new();
        for member in members {
            bind(member, slots)?;
            let mut entry = self.fitted(|layout| {
                let mut writer = self.writer(slots, layout);
                writer.entry.text = std::mem::take(&mut spare);
                writer.entry.text.clear();
                match writer.whole() {
                    Ok(()) => Ok(writer.entry),
                    Err(unfit) => {
                        spare = writer.entry.text;
                        Err(unfit)
                    }
                }
            })?;
            match entries.last_mut().filter(|last| last.turns.is_none() && entry.turns.is_none()) {
                Some(last) => {
                    last.text.extend_from_slice(&entry.text);
                    last.changes.add(entry.changes);
                    spare = std::mem::take(&mut entry.text);
                }
                None => entries.push(entry),
            }
        }
        Ok(entries)
    }
}

impl<'p> Walk<'p, '_, '_> {
    pub(super) fn entries(&mut self, reverse: &'p Reverse<'p>) -> Walked {
        let (mut spread, mut unfit) = (Vec::new(), 0);
        let mut read = vec![0; reverse.bindings.len()];
        for (binding, read) in reverse.bindings.iter().zip(&mut read) {
            let value;
            (value, *read) = self.reading(&binding.term)?;
            let value = match value {
                value if binding.term.is_own() => value,
                Value::List(items) if binding.is_single => {
                    match binding.spreads {
                        true => spread.push((binding.slot, items)),
                        false => unfit |= reverse.roles[binding.slot].bit,
                    }
                    Value::Blank
                }
                value => value,
            };
            self.slots[binding.slot].assign(value);
        }
        reverse.count.into_iter().for_each(|slot| self.slots[slot] = Value::Int(1));
        let mut written = 0;
        for item in 0..spread.iter().map(|(_, items)| items.len()).max().unwrap_or(0).max(1) {
            spread
                .iter()
                .for_each(|(slot, items)| self.slots[*slot] = items.get(item).cloned().unwrap_or_default());
            self.guard(reverse);
            for entry in self.written(reverse)? {
                written |= entry.written;
                self.add(reverse, entry)?;
            }
        }
        for (binding, read) in reverse.bindings.iter().zip(read) {
            self.slots[binding.slot].assign(Value::Blank);
            if binding.is_stated || written & !unfit & reverse.roles[binding.slot].bit != 0 {
                self.carry(&binding.term, read);
            }
        }
        Ok(())
    }

    /// Counts as lost what the rule would refuse to read.
    fn guard(&mut self, reverse: &Reverse<'_>) {
        let ((kind, row), values) =
            (self.open[self.open.len() - 1], Plain(&self.slots, &self.plan.set.tables, &self.limits));
        if let Some(guard) = reverse.guards.iter().find(|guard| guard.test.holds(&values) == Ok(true)) {
            let cause = guard.text.evaluate(&values).map(|text| text.to_string()).unwrap_or_default();
            let text = format!("a sound {} of {{}}: {cause}", reverse.keyword.trim());
            self.losses.count(Level::Loss, text, self.arranged, kind, row.index);
        }
    }

    fn written(&mut self, reverse: &'p Reverse<'p>) -> Walked<Vec<Entry>> {
        let context = Context { tables: &self.plan.set.tables, limits: &self.limits, maps: &self.maps };
        let mut job = Job { reverse, style: self.style_of(reverse), context };
        let ((kind, row), arranged) = (self.open[self.open.len() - 1], self.arranged);
        let has_own = reverse.bindings.iter().any(|binding| binding.term.is_own());
        let count = arranged.members(kind, row.index);
        if !has_own || count == 1 && !reverse.chooses_layout {
            // The variables hold the values of the only member.
            let repeated = self
                .repeated
                .entry(std::ptr::from_ref(reverse).addr())
                .or_insert_with(|| Repeated::new(reverse));
            return repeated
                .whole(job, &mut self.slots)
                .map(|entry| vec![entry])
                .map_err(|unfit| self.unfit(unfit));
        }
        let (mut batches, mut first) = (Vec::new(), 0);
        let in_turn = |job: Job<'_>, slots: &mut [Value], members| {
            let mut open = self.open.clone();
            (job.members(arranged, &mut open, slots, members), open)
        };
        if reverse.chooses_layout {
            // The first member may leave the deck in another layout, in which all others then start.
            batches.push(in_turn(job, &mut self.slots, 0..1));
            let chosen = batches[0].0.iter().flatten().find_map(|entry| entry.next_layout);
            (job.style, first) = (
                chosen.map_or(job.style, |layout| job.style.in_layout(layout, job.style.manner.can_widen)),
                1,
            );
        }
        match count - first {
            0 => {}
            1..=BATCH => batches.push(in_turn(job, &mut self.slots, first..count)),
            _ => {
                let batch =
                    |from: usize| in_turn(job, &mut self.slots.clone(), from..count.min(from + BATCH));
                batches.par_extend((first..count).into_par_iter().step_by(BATCH).map(batch))
            }
        }
        let mut entries = Vec::new();
        for (batch, open) in batches {
            entries.extend(batch.map_err(|unfit| {
                self.open = open;
                self.unfit(unfit)
            })?);
        }
        Ok(entries)
    }

    fn style_of(&self, reverse: &'p Reverse<'p>) -> Style<'p> {
        // The mark of a wide layout stands at the keyword.
        Style { section: reverse.subject.section, ..self.style() }
            .in_layout(self.layout, reverse.head != Head::None)
    }

    fn add(&mut self, reverse: &'p Reverse<'p>, mut entry: Entry) -> Walked {
        entry.turns.take_if(|_| reverse.is_alone);
        self.changes.add(entry.changes);
        let (style, position, layout) = (self.style_of(reverse), self.position, entry.layout);
        self.layout = entry.next_layout.unwrap_or(self.layout);
        let recount = || {
            let (slot, mut slots, limits) = (reverse.count?, self.slots.clone(), self.limits);
            let recount: Recount<'p> = Box::new(move |count| {
                slots[slot] = count.into();
                let maps = &Maps::empty(style.set.tables.len());
                let context = Context { tables: &style.set.tables, limits: &limits, maps };
                Job { reverse, style, context }.writer(&mut slots, layout).head().map_err(|_| {
                    fault(
                        position,
                        format!("cannot write {}: the count {count} does not fit its field", reverse.keyword),
                    )
                })
            });
            Some(recount)
        };
        self.page.as_mut().map_or(Ok(()), |page| page.entry(entry, recount))
    }
}
