//! Finds and reads included files.

use super::lines::Line;
use super::paths::{find_file, folder_of, locate, real_path};
use super::{Block, Event, FileState, Flow, Scanner, Sink, Stop};
use crate::expr::expression::Expr;
use crate::expr::value::Value;
use crate::rules::keywords::{Found, Target};
use crate::rules::program::{Include, Trigger};
use crate::schema::Kind;
use ferule_source::{Diagnostic, Limits, Position, Severity, Source, Sources, encoding, exceeded};
use foldhash::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use typed_arena::Arena;

/// Beyond this depth the stack would overflow, whatever the limit says.
const DEEPEST: u64 = 200;

const NOT_FOUND: &str = "cannot find the included file";

/// A file that waits for one that it includes.
struct Waiting<'s> {
    line: Line<'s>,
    file: FileState,
    serial: usize,
}

/// What only the thread that reads a deck in order can do.
pub(super) struct Files<'s> {
    pub sources: Sources,
    pub met_keyword: bool,
    pub has_built: bool,
    arena: &'s Arena<Arc<Source>>,
    main_folder: PathBuf,
    folders: Vec<PathBuf>,
    /// Each file by its real path, with the times that it was included.
    known: HashMap<PathBuf, (&'s Source, u64)>,
    /// The files that include the current one, the outermost first.
    waiting: Vec<Waiting<'s>>,
    /// How many of them wait for a whole file. The others were interrupted in a keyword's lines.
    scanning: usize,
    /// The file that an interrupting rule asks for.
    pending: Option<(&'s Source, FileState)>,
    includes: usize,
    generated: u64,
    is_over: bool,
}

impl<'s> Files<'s> {
    pub fn new(sources: Sources, arena: &'s Arena<Arc<Source>>, main: &Source) -> Self {
        let (folders, known, waiting, pending) = Default::default();
        let main_folder = folder_of(main);
        Self {
            sources,
            met_keyword: false,
            has_built: false,
            arena,
            main_folder,
            folders,
            known,
            waiting,
            scanning: 0,
            pending,
            includes: 0,
            generated: 0,
            is_over: false,
        }
    }

    /// A number that no other included file or alternative has.
    pub fn next_number(&mut self) -> u32 {
        self.includes += 1;
        self.includes as u32
    }

    /// A source for a text that a rule has made from the record at a position.
    pub fn generate(&mut self, text: String, at: Position, limits: &Limits) -> Result<&'s Source, String> {
        let deepest = limits.include_depth.min(DEEPEST);
        self.generated += 1;
        if self.waiting.len() as u64 >= deepest {
            Err(format!("generated lines are nested too deeply: {}", exceeded("include-depth", deepest)))
        } else if self.generated > limits.range_size {
            Err(format!("too many lines are generated: {}", exceeded("range-size", limits.range_size)))
        } else {
            Ok(self.arena.alloc(self.sources.stand_in(text, at)))
        }
    }
}

impl<'s, S: Sink> Scanner<'s, S> {
    pub(super) fn read_main_file(&mut self, source: &'s Source, is_first: bool) {
        let Some(files) = &mut self.files else { return };
        (files.is_over, files.met_keyword) = (false, false);
        files.known.insert(real_path(source.path()), (source, 1));
        (self.view.line, self.view.head.rule) = (Line::before(source, 0), None);
        if is_first {
            self.run_untriggered(Trigger::Start);
        }
        self.scan();
        if self.files.as_ref().is_some_and(|files| !files.met_keyword)
            && !self.files.as_ref().is_some_and(|files| files.has_built)
            && !self.findings.diagnostics.has_faults()
        {
            let cause = if source.bytes().trim_ascii().is_empty() {
                "is empty".to_owned()
            } else {
                format!("has no keyword that the rules for {} know", self.view.rules.name)
            };
            self.report(Diagnostic::new(
                Severity::Mesh,
                source.position(0),
                format!("{} {cause}", source.path().display()),
            ));
        }
    }

    pub(super) fn stop(&mut self, all: bool) -> Stop {
        _ = self.keep_order();
        self.tell(Event::Stop);
        self.view.line.finish();
        if let Some(files) = self.files.as_mut().filter(|_| all) {
            files.is_over = true;
            files.waiting.iter_mut().for_each(|waiting| waiting.line.finish());
        }
        Stop::File
    }

    pub(super) fn add_include_path(&mut self, folder: &'s Expr) -> Flow {
        let name = self.value(folder)?.to_string();
        self.tell(Event::IncludePath(name.trim()));
        if let Some(files) = &mut self.files {
            let bases = [files.main_folder.clone(), folder_of(self.view.line.source)];
            files.folders.extend(bases.iter().filter_map(|base| locate(base, name.trim())));
        }
        Ok(())
    }

    /// An include keyword without a rule: the path is the rest of its line, or else the next line.
    pub(super) fn plain_include(&mut self, found: Found) {
        self.begin(None, Some(found), 0);
        self.tell(Event::Block(Block::Include));
        let line = self.view.line;
        let rest = encoding::text(&line.text[self.view.head.data..line.end]);
        // What parts a keyword from its data is no part of the path, but a path may start at the root.
        let rest = rest.trim_start_matches([' ', '\t', ',', '=', '|', ';']);
        let rest =
            rest.strip_prefix("/ ").or(rest.strip_suffix('/').filter(|rest| rest.is_empty())).unwrap_or(rest);
        let mut name = rest.trim().to_owned();
        self.view.line.is_unread = false;
        if name.is_empty() {
            self.advance();
            if !self.view.line.is_past_end && self.find_keyword().is_none() {
                (name, self.view.record, self.view.line.is_unread) =
                    (encoding::text(self.view.line.bytes()).into(), self.view.line.position(), false);
            }
        }
        self.tell(Event::Card(&self.view.line.clone()));
        _ = self.enter(&name, self.view.record, self.view.file.clone(), None);
        self.tell(Event::End);
    }

    /// The offsets that are in force, with more added.
    pub(super) fn added_offsets(&mut self, more: &'s [(usize, Expr)]) -> Result<Vec<i64>, Stop> {
        let mut offsets = self.view.file.offsets.clone();
        for (place, offset) in more {
            if let Some(offset) = self.value(offset)?.integer().filter(|&offset| offset != 0) {
                offsets.resize(self.view.rules.spaces.offsets.len(), 0);
                offsets[*place] = offsets[*place].saturating_add(offset);
            }
        }
        Ok(offsets)
    }

    pub(super) fn include(&mut self, include: &'s Include) -> Flow {
        let (name, position) = (self.value(&include.file)?.to_string(), self.view.position_of(&include.file));
        let mut file = FileState { offsets: self.added_offsets(&include.offsets)?, ..self.view.file.clone() };
        let motion = self.value(&include.motion)?.shifted(self.view.offset_at(Kind::Motion as usize));
        let scale = self.value(&include.scale)?.number().filter(|&scale| scale != 0.0).unwrap_or(1.0);
        if motion.is_true() || scale != 1.0 {
            file.placement =
                self.sink.place(&self.view, motion, scale, self.view.position_of(&include.motion));
        }
        self.enter(&name, position, file, Some(include))
    }

    /// The fault, and whether reading should end because a limit is passed.
    fn open_file(&mut self, name: &str) -> Result<&'s Source, (String, bool)> {
        let (current, limits) = (self.view.line.source, self.view.limits);
        let files = self.files.as_mut().ok_or_else(Default::default)?;
        if name.is_empty() {
            return Err(("the name of the file to include is missing".to_owned(), false));
        }
        let deepest = limits.include_depth.min(DEEPEST);
        if files.waiting.len() as u64 >= deepest {
            return Err((
                format!("includes are nested too deeply: {}", exceeded("include-depth", deepest)),
                true,
            ));
        }
        let mut folders = vec![folder_of(current), files.main_folder.clone()];
        folders.dedup();
        folders.extend(files.folders.iter().cloned());
        let Some(path) = folders.iter().find_map(|folder| find_file(folder, name)) else {
            let tried: Vec<String> =
                folders.iter().take(8).map(|folder| folder.join(".").display().to_string()).collect();
            return Err((format!("{NOT_FOUND} \"{name}\" (looked in {})", tried.join(", ")), false));
        };
        let real = real_path(&path);
        if !files.known.contains_key(&real) {
            let source = files
                .sources
                .open(&path, &limits)
                .map_err(|e| (format!("cannot read {}: {e}", path.display()), false))?;
            files.known.insert(real.clone(), (files.arena.alloc(source), 0));
        }
        let Some((source, times)) = files.known.get_mut(&real) else {
            return Err(Default::default());
        };
        *times += 1;
        let open: Vec<&Source> =
            files.waiting.iter().map(|waiting| waiting.line.source).chain([current]).collect();
        if let Some(first) = open.iter().position(|&other| std::ptr::eq(other, *source)) {
            let path: Vec<String> = open[first..]
                .iter()
                .chain([&*source])
                .map(|file| file.path().display().to_string())
                .collect();
            return Err((format!("a file includes itself: {}", path.join(" -> ")), false));
        }
        if *times > limits.include_repeats {
            return Err((
                format!(
                    "\"{name}\" is included too often: {}",
                    exceeded("include-repeats", limits.include_repeats)
                ),
                true,
            ));
        }
        Ok(source)
    }

    fn enter(&mut self, name: &str, position: Position, file: FileState, how: Option<&Include>) -> Flow {
        let name = name.trim().trim_matches(['\'', '"']);
        let (is_data, is_read) = how.map_or((false, true), |how| (how.is_data, !how.is_unread));
        self.tell(Event::Include(name, &file.offsets));
        if !self.sink.opens_files() {
            return Ok(());
        }
        let source = match self.open_file(name) {
            Ok(source) => source,
            Err((cause, is_fatal)) => {
                let severity = if is_read { Severity::Mesh } else { Severity::Warning };
                let mut fault = Diagnostic::new(severity, position, cause).marking(name);
                fault.missing = fault.message.starts_with(NOT_FOUND).then_some("file");
                self.tell(Event::NotFound);
                self.report(fault);
                return if is_fatal { Err(self.stop(true)) } else { Ok(()) };
            }
        };
        if let Some(files) = self.files.as_ref().filter(|_| self.tells) {
            let nearby = [folder_of(self.view.line.source), files.main_folder.clone()];
            let is_nearby = &|| nearby.iter().any(|folder| find_file(folder, name).is_some());
            let is_moved =
                file.offsets != self.view.file.offsets || file.placement != self.view.file.placement;
            self.tell(Event::Opened { name, source, position, is_nearby, is_read, is_moved });
        }
        if !is_read {
            return Ok(());
        }
        if is_data {
            self.view.line.is_unread &= !self.view.line.is_head;
            self.suspend(source, file);
            return Ok(());
        }
        let rule = self.view.head.rule;
        if let Some(files) =
            self.files.as_mut().filter(|_| rule.is_some_and(|rule| rule.trigger == Trigger::Anywhere))
        {
            files.pending = Some((source, file));
            return Ok(());
        }
        self.scan_inside(source, file)
    }

    /// Reads all of another source, then goes on with the current rule.
    pub(super) fn scan_inside(&mut self, source: &'s Source, file: FileState) -> Flow {
        // The source may run the very rule that asks for it.
        let locals = self.view.head.rule.map_or(&[][..], |rule| &rule.locals);
        let values: Vec<Value> = locals.iter().map(|&slot| self.view.slots[slot].clone()).collect();
        let saved = (self.view.head, self.view.record, std::mem::take(&mut self.options));
        self.suspend(source, file);
        let outer =
            self.files.as_mut().map(|files| std::mem::replace(&mut files.scanning, files.waiting.len()));
        self.view.head.rule = None;
        self.scan();
        self.files.iter_mut().for_each(|files| files.scanning = outer.unwrap_or(0));
        self.resume();
        (self.view.head, self.view.record, self.options) = saved;
        locals.iter().zip(values).for_each(|(&slot, value)| self.view.slots[slot] = value);
        if self.files.as_ref().is_some_and(|files| files.is_over) { Err(Stop::File) } else { Ok(()) }
    }

    fn suspend(&mut self, source: &'s Source, file: FileState) {
        _ = self.keep_order();
        let Some(files) = &mut self.files else { return };
        files.includes += 1;
        files.waiting.push(Waiting {
            line: std::mem::replace(&mut self.view.line, Line::before(source, 0)),
            file: std::mem::replace(&mut self.view.file, FileState { hidden: Vec::new(), ..file }),
            serial: std::mem::replace(&mut self.view.serial, files.includes),
        });
        self.leave_landmark(true);
    }

    fn resume(&mut self) {
        _ = self.keep_order();
        let outer =
            self.files.as_ref().and_then(|files| files.waiting.last()).map(|waiting| waiting.file.layout);
        let has_own_state = !self.view.file.hidden.is_empty() || outer != Some(self.view.file.layout);
        self.tell(Event::Left { has_own_state });
        self.reveal_parameters();
        if let Some(waiting) = self.files.as_mut().and_then(|files| files.waiting.pop()) {
            (self.view.line, self.view.file, self.view.serial) = (waiting.line, waiting.file, waiting.serial);
        }
    }

    /// Runs the rules that may stand anywhere, and leaves the files that they opened, until the
    /// current line is one for the interrupted rule.
    #[cold]
    pub(super) fn follow_interrupts(&mut self) {
        let is_interrupting =
            |this: &Self| this.view.head.rule.is_some_and(|rule| rule.trigger == Trigger::Anywhere);
        let interrupts = |found: Found| matches!(found.target, Target::Rule(rule, _) if self.view.rules.entries[rule].trigger == Trigger::Anywhere);
        if self.guess.is_some() && (self.view.line.is_past_end || self.find_keyword().is_some_and(interrupts))
        {
            _ = self.keep_order();
        }
        while let Some(files) = self.files.as_ref().filter(|_| !is_interrupting(self)) {
            if self.view.line.is_past_end && files.waiting.len() > files.scanning {
                self.resume();
            } else if let Some(found @ Found { target: Target::Rule(rule, alias), .. }) = self.find_keyword()
                && self.view.rules.entries[rule].trigger == Trigger::Anywhere
            {
                let saved = (
                    self.view.head,
                    self.view.record,
                    self.view.statement,
                    self.view.is_spoiled,
                    std::mem::take(&mut self.options),
                );
                _ = self.keep_order();
                self.run_rule(self.view.rules.rule(rule), Some(found), alias);
                (self.view.head, self.view.record, self.view.statement, self.view.is_spoiled, self.options) =
                    saved;
                self.view.line.is_unread &= !self.view.line.is_head;
                self.files.iter_mut().for_each(|files| files.met_keyword = true);
                if let Some((source, file)) = self.files.as_mut().and_then(|files| files.pending.take()) {
                    self.suspend(source, file);
                }
            } else {
                return;
            }
            if !self.view.line.is_unread {
                self.view.line = self.view.following();
            }
        }
    }
}
