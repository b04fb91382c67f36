//! Runs statements.

use super::alike::{Loop, Noted};
use super::split::Span;
use super::{Absence, Event, FieldRead, Flow, Scanner, Sink, Stop};
use crate::expr::builtins::bounded;
use crate::expr::expression::Expr;
use crate::expr::map::Put;
use crate::expr::regex::Regex;
use crate::expr::value::Value;
use crate::rules::program::*;
use crate::schema::Kind;
use ferule_source::{Diagnostic, Severity, exceeded};

impl<'s, S: Sink> Scanner<'s, S> {
    #[inline]
    pub(super) fn value(&mut self, expression: &Expr) -> Result<Value, Stop> {
        expression.worked_out(&self.view).map_err(|cause| self.fail(cause))
    }

    #[inline]
    pub(super) fn holds(&mut self, condition: &'s Expr) -> Result<bool, Stop> {
        let holds = condition.holds(&self.view).map_err(|cause| self.fail(cause))?;
        self.jot(|| Noted::Test(condition, holds));
        Ok(holds)
    }

    pub(super) fn count(&mut self, expression: &Expr) -> Result<usize, Stop> {
        match self.value(expression)? {
            Value::Blank => Ok(0),
            count => count
                .integer()
                .and_then(|n| usize::try_from(n).ok())
                .ok_or_else(|| self.fail(format!("{count} is not a count"))),
        }
    }

    /// Makes variables blank.
    #[inline]
    pub(super) fn clear(&mut self, slots: &[Slot]) {
        for &slot in slots {
            self.view.slots[slot].assign(Value::Blank);
            self.tell(Event::Set(slot, None));
        }
    }

    /// The same before a record, which must not see what the one before it has left.
    #[inline]
    pub(super) fn clear_stale(&mut self, slots: &[Slot]) {
        self.clear(slots);
        self.journal
            .iter_mut()
            .for_each(|journal| journal.notes.extend(slots.iter().copied().map(Noted::Cleared)));
    }

    pub(super) fn run(&mut self, body: &'s [Statement]) -> Flow {
        for statement in body {
            self.view.statement = statement.position;
            let record = self.view.record;
            self.jot(|| Noted::Statement(statement, record));
            match &statement.step {
                Step::Card(card) => {
                    self.card(card)?;
                    self.jot_variables(card.fields());
                }
                step @ (Step::Node(_) | Step::Element(_)) => self.build(step)?,
                step @ Step::Build(build) if build.kind != Kind::Parameter => self.build(step)?,
                Step::If(branches) => {
                    for (test, body) in branches {
                        if self.holds(test)? {
                            self.run(body)?;
                            break;
                        }
                    }
                }
                // Threads that count the uses of one text slow each other down.
                Step::Set(slot, expression @ Expr::Constant(text @ Value::Text(_)))
                    if self.view.slots[*slot] == *text =>
                {
                    self.view.positions[*slot] = self.view.record;
                    self.tell(Event::Set(*slot, Some(expression)));
                }
                Step::Set(slot, expression) => {
                    let value = self.value(expression)?;
                    self.view.positions[*slot] = self.view.position_of(expression);
                    self.view.slots[*slot].assign(value);
                    self.tell(Event::Set(*slot, Some(expression)));
                }
                Step::Link(link) => self.tell(Event::Link(link)),
                Step::NextLine => self.advance(),
                Step::Parse { from, parses } => {
                    self.parse(*from, parses)?;
                    self.jot_variables(parses.iter().map(|parse| &parse.field));
                }
                other => self.run_rare(other)?,
            }
        }
        Ok(())
    }

    /// The statements that seldom run for each node or element. Apart, they keep `run` small.
    #[inline(never)]
    fn run_rare(&mut self, step: &'s Step) -> Flow {
        if !matches!(step, Step::Repeat(_) | Step::Put { appends: false, .. }) {
            self.note_unusual();
        }
        if step.needs_order() {
            self.keep_order()?;
        }
        match step {
            Step::Repeat(repeat) => self.with_own_stencils(Some(step), |this| this.repeat(repeat))?,
            Step::While(test, body) => {
                self.with_own_stencils(Some(step), |this| this.do_while(test, body))?
            }
            Step::Each { item, index, list, body } => {
                let (position, items) = (self.view.position_of(list), self.value(list)?);
                self.spend_items(items.items().len())?;
                for (k, value) in items.items().iter().enumerate() {
                    (self.view.slots[*item], self.view.positions[*item]) = (value.clone(), position);
                    index.iter().for_each(|&index| self.view.slots[index] = k.into());
                    self.run(body)?;
                }
            }
            Step::Push(slot, more) => {
                let more = self.value(more)?;
                self.guess.iter_mut().for_each(|guess| guess.note_push(*slot, &more));
                bounded(self.view.slots[*slot].append(&more), &self.view.limits)
                    .map_err(|cause| self.fail(cause))?;
            }
            Step::Put { map, key, value, appends } => {
                let put =
                    Put { map: *map, key: self.value(key)?, value: self.value(value)?, appends: *appends };
                bounded(self.put(put), &self.view.limits).map_err(|cause| self.fail(cause))?;
            }
            Step::Shift(offsets) => self.shift(offsets.as_deref())?,
            Step::Alternative(name) => {
                let is_named = !self.value(name)?.is_blank();
                self.view.alternative =
                    self.files.as_mut().filter(|_| is_named).map_or(0, |files| files.next_number());
            }
            Step::Option(option) => self.option(option)?,
            Step::Match { text, pattern, into } => self.capture(text, pattern, into)?,
            Step::Build(build) => {
                self.build(step)?;
                self.define_parameter(build)?;
            }
            Step::Expose { owner, fields } => self.expose(owner, fields)?,
            Step::Report { kind, text, at } => self.say(*kind, text, *at)?,
            Step::Skip(None) => self.skip_to_keyword(),
            Step::Skip(Some(until)) => self.skip_until(until)?,
            Step::Stop { all } => return Err(self.stop(*all)),
            Step::Include(include) => self.include(include)?,
            Step::IncludePath(folder) => self.add_include_path(folder)?,
            Step::ReadText(text) => self.read_text(text)?,
            Step::Scope { template, instance } => self.open_scope(template, instance)?,
            Step::Enter(section) => self.view.section = &self.view.rules.sections[*section],
            Step::UseLayout(layout) => (self.view.file.layout, self.view.head.layout) = (*layout, *layout),
            Step::Card(_)
            | Step::Node(_)
            | Step::Element(_)
            | Step::If(_)
            | Step::Set(..)
            | Step::Link(_)
            | Step::NextLine
            | Step::Parse { .. } => {}
        }
        Ok(())
    }

    #[inline]
    fn build(&mut self, step: &'s Step) -> Flow {
        let built = self.sink.build(&self.view, step).map_err(|cause| {
            self.note_unusual();
            let missed = self
                .view
                .head
                .rule
                .zip(step.build())
                .and_then(|(rule, build)| rule.missed_key(build, &self.view));
            self.fail(missed.map_or(cause.clone(), |missed| format!("{cause}: {missed}")))
        })?;
        self.files.iter_mut().for_each(|files| files.has_built = true);
        built.not_understood.inspect(|name| self.not_understood(name, self.view.record, false));
        Ok(())
    }

    /// Gives the length of the list that was added to, or else 0.
    pub(super) fn put(&mut self, put: Put) -> usize {
        let length = if self.view.fills(put.map) { self.view.put(put) } else { 0 };
        self.heed_puts();
        length
    }

    #[inline]
    pub(super) fn heed_puts(&mut self) {
        if let Some(was_late) = self.view.has_put.take() {
            self.findings.needs_another_pass |= was_late;
            self.forms.doubt();
        }
    }

    fn shift(&mut self, offsets: Option<&'s [(usize, Expr)]>) -> Flow {
        let shifted = offsets.map(|offsets| self.added_offsets(offsets)).transpose()?;
        let file = &mut self.view.file;
        match shifted {
            Some(shifted) => file.earlier_offsets.push(std::mem::replace(&mut file.offsets, shifted)),
            None => file.earlier_offsets.pop().into_iter().for_each(|earlier| file.offsets = earlier),
        }
        Ok(())
    }

    /// Moves to the line that starts a turn, and says whether the keyword has one.
    #[inline]
    pub(super) fn next_turn(&mut self, repeat: &Repeat) -> bool {
        loop {
            self.settle();
            let line = self.view.line;
            if self.view.ends_block(&line) {
                return false;
            }
            if !line.is_blank() || (repeat.keeps_blank_lines && self.has_data_ahead()) {
                return true;
            }
            self.view.line.is_unread = false;
        }
    }

    /// Whether more than a few blank lines follow before the next keyword.
    fn has_data_ahead(&self) -> bool {
        let mut line = self.view.line;
        let ahead = std::iter::repeat_with(|| {
            line.advance(&self.view.rules.comments, self.view.section, self.view.separator);
            line
        });
        ahead.take(32).take_while(|line| !self.view.ends_block(line)).any(|line| !line.is_blank())
    }

    /// One record of a loop. One that cannot be read does not keep the next from being checked.
    #[inline]
    pub(super) fn turn(&mut self, repeat: &'s Repeat) -> Flow {
        let start = self.view.line.position();
        (self.view.record, self.view.is_spoiled) = (start, false);
        self.tell(Event::Turn(Some(repeat)));
        self.clear_stale(&repeat.stale);
        let result = self.run(&repeat.body);
        self.tell(Event::EndTurn);
        if self.view.line.is_unread && self.view.line.position() == start {
            if repeat.times.is_some() {
                return result;
            } else if result.is_ok() {
                return Err(self.stuck());
            }
            self.view.line.is_unread = false;
        }
        if result == Err(Stop::File) { result } else { Ok(()) }
    }

    fn repeat(&mut self, repeat: &'s Repeat) -> Flow {
        let times = repeat.times.as_ref().map(|times| self.count(times)).transpose()?;
        let (asked_at, mut done, mut pace) = (self.view.record, 0, self.pace());
        while times.is_none_or(|times| done < times) {
            if !self.next_turn(repeat) {
                let Some(times) = times else { break };
                let short = self.diagnostic(
                    asked_at,
                    format!("{times} records are announced here, but only {done} follow"),
                );
                return Err(self.report(short.related("they end", self.view.line.position())));
            }
            if repeat.until.as_ref().map_or(Ok(false), |until| self.holds(until))? {
                break;
            }
            if !self.keep_pace(&mut pace, |this| this.share_turns(repeat)) {
                let taken =
                    self.take_alike(self.next_stop(), times.map_or(usize::MAX, |times| times - done - 1));
                if taken == 0 {
                    self.spend_turn()?;
                    self.read_record(Loop::Repeat(repeat), |this| this.turn(repeat))?;
                }
                done += taken.max(1);
            }
        }
        Ok(())
    }

    #[inline]
    fn spend_turn(&mut self) -> Flow {
        self.idle.turns += 1;
        if self.idle.turns > self.view.limits.rule_steps { Err(self.stuck()) } else { Ok(()) }
    }

    /// Loops over lists may nest, so their items on one line are bounded as one list is.
    fn spend_items(&mut self, count: usize) -> Flow {
        let here = self.view.line.position();
        let before = if self.idle.items.0 == here { self.idle.items.1 } else { 0 };
        self.idle.items = (here, before + count);
        bounded(before + count, &self.view.limits).map(drop).map_err(|cause| self.fail(cause))
    }

    #[cold]
    fn stuck(&mut self) -> Stop {
        let mut message = format!(
            "a loop of the rule at {} makes no progress at this line",
            self.view.rules.place(self.view.statement)
        );
        if self.idle.turns > self.view.limits.rule_steps {
            message = format!("{message}: {}", exceeded("rule-steps", self.view.limits.rule_steps));
        }
        self.report(Diagnostic::new(Severity::Mesh, self.view.line.position(), message));
        self.stop(true)
    }

    fn do_while(&mut self, test: &'s Expr, body: &'s [Statement]) -> Flow {
        let (statement, mut pace) = (self.view.statement, self.pace());
        let mut before: Option<Vec<Value>> = None;
        while !self.view.line.is_past_end && self.holds(test)? {
            self.keep_pace(&mut pace, |_| ());
            if self.take_alike(self.next_stop(), usize::MAX) > 0 {
                continue;
            }
            let start = self.view.line.position();
            let turn = |this: &mut Self| {
                this.tell(Event::Turn(None));
                let result = this.run(body);
                this.tell(Event::EndTurn);
                result
            };
            match self.read_record(Loop::While(test), turn) {
                Err(Stop::File) => return Err(Stop::File),
                Err(Stop::Record) if self.view.line.position() == start => self.advance(),
                _ => {}
            }
            self.view.statement = statement;
            if self.view.line.position() != start {
                before = None;
                continue;
            }
            // A turn that leaves the line and the variables as they were would repeat for ever.
            if self.idle.turns < 4
                && before.replace(self.view.slots.clone()).is_some_and(|slots| slots == self.view.slots)
            {
                return Err(self.stuck());
            }
            self.spend_turn()?;
        }
        Ok(())
    }

    fn skip_until(&mut self, until: &'s Expr) -> Flow {
        self.view.line.is_unread &= !self.view.line.is_head;
        loop {
            self.settle();
            if self.view.line.is_past_end {
                return Err(self.fail(format!("the file ends inside {}", self.view.keyword())));
            }
            self.pass_line();
            if self.holds(until)? {
                return Ok(());
            }
        }
    }

    fn capture(&mut self, text: &'s Expr, pattern: &Regex, into: &'s [Field]) -> Flow {
        let (position, text) = (self.view.position_of(text), self.value(text)?.to_string());
        let captures = pattern.captures(text.as_bytes());
        let line = self.view.line;
        for (field, slot, k) in into.iter().zip(1..).filter_map(|(field, k)| Some((field, field.slot?, k))) {
            let found = captures.as_ref().and_then(|captures| captures.get(k).map(|found| found.range()));
            let part = found.clone().map_or(&[][..], |found| &text.as_bytes()[found]);
            // Where the text is the line's own, the capture has a place that can be marked and edited.
            match memchr::memmem::find(line.bytes(), text.as_bytes()).zip(found) {
                Some((at, found)) => {
                    let span = Span::separated(line.start + at + found.start, line.start + at + found.end);
                    let read =
                        FieldRead { field, source: line.source, span, item: 0, absence: Absence::None };
                    let value = match self.replacement(read) {
                        Some(value) => self.checked(field, value, position)?,
                        None => self.convert_text(field, part, position)?,
                    };
                    self.store(read, value);
                }
                None => {
                    let value = self.convert_text(field, part, position)?;
                    self.clear(&[slot]);
                    (self.view.slots[slot], self.view.positions[slot]) = (value, position);
                }
            }
        }
        Ok(())
    }

    fn say(&mut self, kind: Report, text: &'s Expr, at: Option<Slot>) -> Flow {
        let (text, position) =
            (self.value(text)?.to_string(), at.map_or(self.view.record, |slot| self.view.positions[slot]));
        match kind {
            Report::Fatal => {
                self.report(Diagnostic::new(Severity::Mesh, position, text));
                return Err(self.stop(true));
            }
            Report::Error if self.view.is_spoiled => return Err(Stop::Record),
            Report::Error => return Err(self.report(self.diagnostic(position, text))),
            Report::Warning => self.warn(position, text),
            Report::NotUnderstood | Report::Harmless => {
                self.not_understood(&text, position, kind == Report::Harmless)
            }
        }
        Ok(())
    }

    fn open_scope(&mut self, template: &'s Expr, instance: &'s Expr) -> Flow {
        let names = [self.value(template)?, self.value(instance)?]
            .map(|name| (!name.is_blank()).then(|| name.to_string()));
        let (name, copies) = match names {
            [template, Some(instance)] => (instance, Some(template.unwrap_or_default())),
            [Some(template), None] => (template, None),
            [None, None] => {
                self.view.scope = Default::default();
                return Ok(());
            }
        };
        if !self.sink.renumbers_scopes() {
            self.keep_order()?;
        }
        self.view.scope = self.sink.open_scope(&self.view, name, copies);
        Ok(())
    }
}
