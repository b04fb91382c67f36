//! Finds keywords and starts their rules.

use super::alike::Loop;
use super::lines::Line;
use super::{Block, Event, Head, Scanner, Sink, Unknown, count_unknown};
use crate::expr::value::Value;
use crate::rules::keywords::{Found, Sign, Target};
use crate::rules::program::{Rule, Trigger};
use ferule_source::{Diagnostic, Position, Severity, exceeded};

impl<'s, S: Sink> Scanner<'s, S> {
    /// Moves to the next line. A keyword that may stand anywhere is dealt with on the way.
    #[inline]
    pub(super) fn advance(&mut self) {
        self.idle.turns = 0;
        let view = &mut self.view;
        view.line.advance(&view.rules.comments, view.section, view.separator);
        if (view.line.next - view.line.start) as u64 > view.limits.line_length {
            self.refuse_long_line();
        } else if view.section.has_interrupts && view.ends_block(&view.line) {
            self.follow_interrupts();
        }
    }

    #[cold]
    fn refuse_long_line(&mut self) {
        let message =
            format!("this line is too long: {}", exceeded("line-length", self.view.limits.line_length));
        self.report(Diagnostic::new(Severity::Mesh, self.view.line.position(), message));
        self.view.line.finish();
    }

    /// Makes the current line the first that is not read.
    #[inline]
    pub(super) fn settle(&mut self) {
        if !self.view.line.is_unread {
            self.advance();
        }
    }

    #[inline]
    pub(super) fn find_keyword(&self) -> Option<Found> {
        self.view.section.find(self.view.line.bytes(), self.view.rules)
    }

    /// Reads the rest of the current file.
    pub(super) fn scan(&mut self) {
        self.with_own_stencils(None, Self::scan_keywords)
    }

    fn scan_keywords(&mut self) {
        let mut pace = self.pace();
        loop {
            self.settle();
            self.leave_landmark(false);
            if self.view.line.is_past_end {
                return;
            }
            if !self.keep_pace(&mut pace, Self::read_ahead)
                && self.take_alike(self.next_stop(), usize::MAX) == 0
            {
                self.keyword(self.find_keyword());
            }
        }
    }

    /// Deals with the current line, and those that belong to it.
    pub(super) fn keyword(&mut self, found: Option<Found>) {
        match found.map(|found| found.target) {
            Some(Target::Rule(row, _)) => self.read_record(Loop::Keywords(row), |this| this.dispatch(found)),
            _ => self.dispatch(found),
        }
    }

    pub(super) fn dispatch(&mut self, found: Option<Found>) {
        let (line, section) = (self.view.line, self.view.section);
        if let Some(files) = self.files.as_mut().filter(|_| found.is_some()) {
            files.met_keyword = true;
        }
        match found.map(|found| (found, found.target)) {
            Some((found, Target::Rule(rule, alias))) => {
                self.run_rule(self.view.rules.rule(rule), Some(found), alias);
                // A rule that stays on the keyword's line is done with it.
                self.view.line.is_unread &= !self.view.line.is_head;
            }
            Some((found, Target::Include)) => _ = self.keep_order().map(|()| self.plain_include(found)),
            None if section.is_encrypted(line.bytes()) => self.pass_encrypted(),
            None if line.is_blank() => self.view.line.is_unread = false,
            None if self.is_displaced(&line) => self.pass_lines(false),
            None if !section.is_keyword(line.bytes()) => {
                let name = match self.view.head.rule.filter(|rule| !rule.keywords.is_empty()) {
                    Some(_) => format!("further lines of {}", self.view.keyword()),
                    None => "lines before the first keyword".to_owned(),
                };
                self.left_unread(&name, line.position());
                self.pass_lines(true);
            }
            _ => {
                let (name, harmless) = (section.name_on(line.bytes()), found.is_some());
                self.note(&name, Unknown::once(line.position(), harmless));
                self.tell(Event::Block(Block::Unknown));
                self.pass_lines(false);
                self.tell(Event::End);
            }
        }
    }

    /// Passes over the current line, telling of it or not, and those up to the next keyword.
    fn pass_lines(&mut self, tells_first: bool) {
        if tells_first {
            self.pass_line();
        }
        self.view.line.is_unread = false;
        self.skip_to_keyword();
    }

    /// Passes over the current line as data that no card takes.
    pub(super) fn pass_line(&mut self) {
        let line = self.view.line;
        if self.tells && !self.is_displaced(&line) {
            self.tell(Event::Unread(line.source, line.start..line.end));
        }
        self.view.line.is_unread = false;
    }

    fn pass_encrypted(&mut self) {
        let (first, section) = (self.view.line, self.view.section);
        let Some([_, last]) = &section.encrypted else { return };
        self.files.iter_mut().for_each(|files| files.met_keyword = true);
        self.note("an encrypted block", Unknown::once(first.position(), false));
        self.tell(Event::Block(Block::Encrypted));
        let rest = &first.text[first.start..];
        let end = memchr::memmem::find_iter(rest, last).find(|&at| at > 0 && rest[at - 1] == b'\n');
        let end = end.map_or(first.text.len(), |at| first.source.line_around(first.start + at).end);
        self.tell(Event::Unread(first.source, first.next.min(end)..end));
        self.tell(Event::End);
        if end == first.text.len() && memchr::memmem::find(rest, last).is_none() {
            self.report(Diagnostic::new(
                Severity::Mesh,
                first.position(),
                "the file ends inside this encrypted block",
            ));
        }
        self.view.line = Line::before(first.source, (end + 1).min(first.text.len()));
    }

    fn note(&mut self, name: &str, found: Unknown) {
        self.note_unusual();
        self.tell(Event::NotUnderstood(name, found.first));
        count_unknown(&mut self.findings.unknown, name, found);
    }

    /// Counts something that the current rule knows and leaves out of the model.
    pub(super) fn not_understood(&mut self, name: &str, first: Position, harmless: bool) {
        self.note(name, Unknown { count: 1, first, harmless, is_declared: self.view.head.is_known() });
    }

    /// Counts data that the current rule has no field for.
    pub(super) fn left_unread(&mut self, name: &str, first: Position) {
        let harmless = self.view.head.rule.is_some_and(|rule| rule.is_inert);
        self.note(name, Unknown::once(first, harmless));
    }

    pub(super) fn skip_to_keyword(&mut self) {
        self.view.line.is_unread &= !self.view.line.is_head;
        let has_mark = matches!(self.view.section.sign, Sign::Mark(_));
        loop {
            self.settle();
            if self.view.ends_block(&self.view.line) || (!has_mark && self.find_keyword().is_some()) {
                return;
            }
            self.pass_line();
        }
    }

    pub(super) fn run_untriggered(&mut self, trigger: Trigger) {
        let rules = self.view.rules;
        for row in (0..rules.entries.len()).filter(|&row| rules.entries[row].trigger == trigger) {
            self.run_rule(rules.rule(row), None, 0);
        }
    }

    /// Makes the current line the head of a rule.
    pub(super) fn begin(&mut self, rule: Option<&'s Rule>, found: Option<Found>, alias: usize) {
        let line: &mut Line<'s> = &mut self.view.line;
        let mut data = line.start + found.map_or(0, |found| found.length);
        let mut layout = self.view.file.layout;
        if found.is_some() {
            (line.is_head, line.is_unread) = (true, self.view.section.inline);
            let after = &line.text[data..line.end];
            // In a line that goes on with data, a mark must touch the keyword: it could be a sign.
            let marked = if self.view.section.inline { after } else { after.trim_ascii_start() };
            if let Some(own) = marked
                .first()
                .and_then(|&mark| self.view.rules.layouts.iter().position(|l| l.mark == Some(mark)))
            {
                (layout, data) = (own, line.end - marked.len() + 1);
            }
        }
        self.view.head = Head {
            line: *line,
            data,
            length: found.map_or(0, |found| found.length),
            rule,
            alias,
            suffixes: found.map_or(0, |found| found.suffixes),
            layout,
        };
        (self.view.record, self.view.is_spoiled) = (line.position(), false);
    }

    pub(super) fn run_rule(&mut self, rule: &'s Rule, found: Option<Found>, alias: usize) {
        self.begin(Some(rule), found, alias);
        self.view.statement = rule.position;
        if let Some(mistake) = rule.mistakes.iter().next() {
            let mistake = mistake.locate(&self.view.rules.sources);
            let message = format!("the rule for {} has a mistake: {mistake}", self.view.keyword());
            self.report(Diagnostic::new(Severity::Mesh, self.view.record, message));
            self.stop(true);
            return;
        } else if self.view.slots.len() < rule.slot_count {
            self.view.slots.resize(rule.slot_count, Value::Blank);
            self.view.positions.resize(rule.slot_count, Position::default());
        }
        let told =
            std::mem::replace(&mut self.tells, self.sink.listens() && self.sink.follows(&self.view, rule));
        self.tell(Event::Keyword);
        self.clear_stale(&rule.stale);
        let has_options = found.is_some() && self.view.section.options.is_some();
        if has_options {
            self.note_unusual();
            self.read_options(rule);
        }
        let flow = self.run(&rule.body);
        if flow == Err(super::Stop::Record) && found.is_some() {
            self.skip_to_keyword();
        } else if has_options {
            self.report_unused_options();
        }
        self.tell(Event::End);
        self.tells = told;
    }
}
