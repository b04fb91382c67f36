//! Takes the steps of a plan over the rows of an arranged model.

mod entries;
mod evaluate;
mod memo;
mod repeated;

use super::arranged::{Arranged, Row};
use super::cells::{Changes, Manner, Style, Unfit};
use super::fault;
use super::losses::{Coverage, Level, Losses, topics};
use super::page::Page;
use super::plan::{Action, Located, Plan, Step, Template};
use super::reverse::Head;
use super::rows;
use super::terms::{Term, Use};
use crate::expr::map::{Maps, Put};
use crate::expr::value::Value;
use crate::rules::program::Separator;
use crate::schema::Kind;
use evaluate::{Context, evaluate, row_of};
use ferule_source::Diagnostic;
use ferule_source::Limits;
use ferule_source::Position;
use foldhash::HashMap;
use memo::Memo;
use rayon::prelude::*;
use repeated::Repeated;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

type Walked<T = ()> = Result<T, Diagnostic>;

/// Rounding beyond this share of a number is a loss.
const COARSE: f64 = 1e-6;
/// The rows that one thread takes a step on at a time.
const STRETCH: usize = 2048;
/// Where a line that holds a list is broken, after a separator.
const LIST_WIDTH: usize = 48;

pub(super) struct Walk<'p, 'd, 'm> {
    plan: &'p Plan<'p>,
    arranged: &'d Arranged<'m>,
    slots: Vec<Value>,
    limits: Limits,
    maps: Arc<Maps>,
    /// The model, then the row of each step that is under way.
    open: Vec<(Kind, Row)>,
    position: Position,
    coverage: Arc<Coverage>,
    /// `None` on a trial.
    page: Option<Page<'p>>,
    losses: Losses,
    changes: Changes,
    /// The layout that a reader would be in by now.
    layout: usize,
    /// By the addresses of their expressions and rules.
    memos: HashMap<usize, Memo>,
    repeated: HashMap<usize, Repeated>,
}

impl<'p, 'd, 'm> Walk<'p, 'd, 'm> {
    pub fn new(plan: &'p Plan<'p>, arranged: &'d Arranged<'m>) -> Self {
        Self {
            plan,
            coverage: Coverage::new(arranged).into(),
            arranged,
            slots: vec![Value::Blank; plan.slot_count],
            // The limits guard against decks; here the lists are as long as the model makes them.
            limits: Limits::default().without_bounds_on_lists(),
            maps: Maps::empty(plan.set.tables.len()).into(),
            open: vec![(Kind::Setting, Row::default())],
            position: Position::default(),
            page: None,
            losses: Losses::default(),
            changes: Changes::default(),
            layout: plan.layout,
            memos: HashMap::default(),
            repeated: HashMap::default(),
        }
    }

    /// An expression's value for every row of a kind; nothing without an expression.
    pub fn values(self, kind: Kind, term: Option<&Located>) -> Walked<Vec<Value>> {
        self.values_as(kind, term, |value| value)
    }

    /// The same, with each in another form.
    pub fn values_as<T: Send>(
        mut self,
        kind: Kind,
        term: Option<&Located>,
        form: impl Fn(Value) -> T + Sync,
    ) -> Walked<Vec<T>> {
        let Some((position, term)) = term else {
            return Ok(Vec::new());
        };
        self.position = *position;
        let value = |walk: &mut Self, index: usize| {
            walk.open.truncate(1);
            walk.open.push((kind, index.into()));
            walk.value(term).map(&form)
        };
        (0..self.coverage.len(kind))
            .into_par_iter()
            .with_min_len(STRETCH)
            .map_init(|| self.fork(), value)
            .collect()
    }

    /// A walk that goes on from here on another thread, with a page and losses of its own.
    fn fork(&self) -> Self {
        Self {
            slots: self.slots.clone(),
            maps: self.maps.clone(),
            open: self.open.clone(),
            coverage: self.coverage.clone(),
            page: self.page.as_ref().map(|_| Page::default()),
            losses: Losses::default(),
            changes: Changes::default(),
            memos: HashMap::default(),
            repeated: HashMap::default(),
            ..*self
        }
    }

    /// Learns which rows are taken, and gives the elements among them their spellings.
    pub fn trial(mut self) -> Walked<Arc<Coverage>> {
        self.steps(&self.plan.steps).map(|()| self.coverage)
    }

    pub fn write(mut self, losses: &mut Losses) -> Walked<(Vec<Vec<u8>>, Arc<Coverage>)> {
        (self.page, self.losses) = (Some(Page::default()), std::mem::take(losses));
        self.steps(&self.plan.steps)?;
        let Changes { rounding, has_altered_text } = self.changes;
        if rounding > 0.0 {
            let text = format!(
                "the last digits of some numbers, at most {rounding:.0e} of their value, which do not fit their fields"
            );
            self.losses.say(if rounding > COARSE { Level::Loss } else { Level::Note }, text);
        }
        if has_altered_text {
            self.losses.say(
                Level::Note,
                "some names or titles are shortened, or have _ for a mark of the format".to_owned(),
            );
        }
        *losses = self.losses;
        Ok((self.page.unwrap_or_default().finish()?, self.coverage))
    }

    fn value(&mut self, term: &Term) -> Walked<Value> {
        Ok(self.once(term)?.0)
    }

    /// Evaluates what stands for all members of the open rows.
    fn once(&mut self, term: &Term) -> Walked<(Value, u64)> {
        let (value, read) = self.reading(term)?;
        let is_own = |(place, one): (usize, &Use)| one.is_own && (place >= 64 || read >> place & 1 == 1);
        if term.uses.iter().enumerate().any(is_own) {
            self.ask_for_singles();
        }
        Ok((value, read))
    }

    /// Marks the open runs of elements as ones whose members a step tells apart.
    fn ask_for_singles(&self) {
        let runs = self
            .open
            .iter()
            .filter(|open| open.0 == Kind::Element)
            .map(|open| &self.arranged.runs[open.1.index]);
        runs.filter(|run| run.len > 1).for_each(|run| run.is_told_apart.store(true, Ordering::Relaxed));
    }

    fn reading(&mut self, term: &Term) -> Walked<(Value, u64)> {
        let context = Context { tables: &self.plan.set.tables, limits: &self.limits, maps: &self.maps };
        let (rows, slots) = ((self.arranged, &self.open[..]), &self.slots[..]);
        if let Some(value) = term.expr.direct(slots).filter(|_| term.uses.is_empty()) {
            return Ok((value.copy(), 0));
        }
        let memo = self.memos.entry(std::ptr::from_ref(term).addr()).or_insert_with(|| Memo::new(term));
        let value = memo.value(rows, term, slots, || evaluate(rows.0, rows.1, term, slots, context));
        value.map_err(|cause| self.fault(&cause))
    }

    fn fault(&self, cause: &str) -> Diagnostic {
        let (kind, row) = self.open[self.open.len() - 1];
        fault(
            self.position,
            format!("cannot write {}: {cause}", super::losses::described(self.arranged, kind, row)),
        )
    }

    /// Counts what an expression has read as written. One element does not stand for all of its part.
    fn carry(&mut self, term: &Term, read: u64) {
        for one in memo::places(if self.page.is_some() { read } else { 0 }).map(|place| &term.uses[place]) {
            let is_sample = one.kind == Kind::Element && self.open[one.depth].0 != Kind::Element;
            if let Some(row) = row_of(self.arranged, &self.open, one).filter(|_| !is_sample) {
                self.coverage.carry(one.kind, row.index, one.bit);
                if matches!((one.kind, one.attribute.name), (Kind::Material, "yieldStresses" | "yieldCurve"))
                    && self.arranged.model.materials[row.index].hardening.is_some()
                {
                    self.coverage.carry(one.kind, row.index, rows::bit(one.kind, "yield"));
                }
                // Naming an element's material, or the material itself, writes that of its part.
                let names_material = matches!(
                    (one.kind, one.attribute.name),
                    (Kind::Element, "material") | (Kind::Material, "id" | "key")
                );
                if names_material && let (Kind::Element, row) = self.open[one.depth] {
                    let bit = rows::bit(Kind::Part, "material");
                    self.coverage.carry(Kind::Part, self.arranged.runs[row.index].part, bit);
                }
            }
        }
    }

    fn used(&mut self, term: &Term) -> Walked<Value> {
        let (value, read) = self.once(term)?;
        self.carry(term, read);
        Ok(value)
    }

    fn steps(&mut self, steps: &'p [Step<'p>]) -> Walked {
        for step in steps {
            let Some(kind) = step.each else {
                self.take_step(step)?;
                continue;
            };
            let case = self.open.iter().rfind(|open| open.0 == Kind::Case).map(|open| open.1.index);
            let ranges = match case {
                Some(_) => [self.arranged.rows_of(kind, None), self.arranged.rows_of(kind, case)],
                None => [0..self.arranged.count(kind), 0..0],
            };
            let is_idle = self.page.is_none() && !step.bearing.is_needed && kind != Kind::Element;
            let is_independent =
                if self.page.is_none() { step.bearing.is_independent } else { step.is_independent };
            if is_idle || ranges.iter().all(Range::is_empty) || self.suits_no_row(step) {
                continue;
            }
            for rows in ranges {
                match is_independent && rows.len() > STRETCH {
                    true => self.side_by_side(step, kind, rows)?,
                    false => self.in_turn(step, kind, rows)?,
                }
            }
        }
        Ok(())
    }

    /// Whether a step's condition fails whatever the row, which saves going through all of them for each case.
    fn suits_no_row(&mut self, step: &Step<'_>) -> bool {
        let depth = self.open.len();
        let when = step.when.as_ref().filter(|when| when.uses.iter().all(|one| one.depth < depth));
        when.is_some_and(|when| self.once(when).is_ok_and(|(holds, _)| !holds.is_true()))
    }

    fn in_turn(&mut self, step: &'p Step<'p>, kind: Kind, rows: Range<usize>) -> Walked {
        for index in rows {
            if step.again || !self.coverage.is_taken(kind, index) {
                self.open.push((kind, index.into()));
                if self.take_step(step)? && step.action.takes_rows() {
                    self.take(step, kind, index);
                }
                self.open.pop();
            }
        }
        Ok(())
    }

    fn side_by_side(&mut self, step: &'p Step<'p>, kind: Kind, rows: Range<usize>) -> Walked {
        let stretch = |from: usize| {
            let mut fork = self.fork();
            fork.in_turn(step, kind, from..rows.end.min(from + STRETCH))
                .map(|()| (fork.page, fork.losses, fork.changes))
        };
        for done in rows.clone().into_par_iter().step_by(STRETCH).map(stretch).collect::<Vec<_>>() {
            let (page, losses, changes) = done?;
            self.page.as_mut().zip(page).map_or(Ok(()), |(own, later)| own.append(later))?;
            self.losses.append(losses);
            self.changes.add(changes);
        }
        Ok(())
    }

    fn take(&mut self, step: &Step<'_>, kind: Kind, index: usize) {
        self.coverage.take(kind, index);
        if kind == Kind::Element
            && !matches!(step.action, Action::Omit)
            && !self.arranged.runs[index].spelling.is_some()
        {
            let run = &self.arranged.runs[index];
            run.spelling.set(run.shape as usize);
        }
    }

    /// The first spelling of the open element's shape in a list of shapes, or by a shape's own name.
    fn spelling(&mut self, list: &Term) -> Walked<Option<usize>> {
        let (name, shape) =
            (self.value(list)?, self.arranged.runs[self.open[self.open.len() - 1].1.index].shape);
        let name = name.text().map_or_else(|| Cow::Owned(name.to_string()), Cow::Borrowed);
        Ok(match self.plan.lists_of_shapes.get(&*name) {
            Some(places) => {
                places.clone().find(|&place| self.arranged.capacity.spellings[place].shape == shape)
            }
            None => (shape.name() == name).then_some(shape as usize),
        })
    }

    /// As [`Self::attempt`]. A trial takes a step that it does not need only to see whether that tells the members of
    /// a run apart, since finding that out later costs a second writing.
    #[inline]
    fn take_step(&mut self, step: &'p Step<'p>) -> Walked<bool> {
        if self.page.is_some() || step.bearing.is_needed {
            return self.attempt(step);
        }
        let (depth, runs) = (self.open.len(), &self.arranged.runs);
        if depth == 1 || self.open.iter().any(|open| open.0 == Kind::Element && runs[open.1.index].len > 1) {
            // It may miss what a skipped step would have set. A real fault is met again in writing.
            _ = self.attempt(step);
            self.open.truncate(depth);
        }
        Ok(false)
    }

    /// Takes a step on the open rows, and tells whether they suited it.
    fn attempt(&mut self, step: &'p Step<'p>) -> Walked<bool> {
        self.position = step.position;
        let (kind, row) = self.open[self.open.len() - 1];
        let (holds, read) = step.when.as_ref().map_or(Ok((true.into(), 0)), |when| self.once(when))?;
        if !holds.is_true() {
            return Ok(false);
        }
        if let Action::Write(reverse, _) = &step.action
            && let Some(list) = &reverse.shapes
        {
            let Some(spelling) = self.spelling(list)? else {
                return Ok(false);
            };
            self.arranged.runs[row.index].spelling.set(spelling);
        }
        if !matches!(step.action, Action::Excuse(_)) {
            step.when.iter().for_each(|when| self.carry(when, read));
        }
        if step.tells_members_apart {
            self.ask_for_singles();
        }
        match &step.action {
            Action::Steps(steps) => self.steps(steps)?,
            Action::ForItems(slot, list, steps) => {
                for item in self.used(list)?.items() {
                    self.slots[*slot] = item.clone();
                    self.steps(steps)?;
                }
            }
            Action::Let(assignments) => {
                for (slot, term) in assignments {
                    let value = self.used(term)?;
                    self.slots[*slot].assign(value);
                }
            }
            Action::Put { map, key, value, appends } => {
                let (key, value) = (self.used(key)?, self.used(value)?);
                Arc::make_mut(&mut self.maps).put(Put { map: *map, key, value, appends: *appends });
            }
            Action::Excuse(bits) => self.coverage.carry(kind, row.index, *bits),
            Action::Omit => self.coverage.omit(kind, row.index),
            _ if self.page.is_none() => {}
            Action::Write(reverse, head) => {
                if let Head::Filled(slot) = reverse.head {
                    self.slots[slot] = String::from_utf8_lossy(&self.filled(head)?).as_ref().into();
                }
                self.entries(reverse)?
            }
            Action::Line(template) => {
                let mut text = self.filled(template)?;
                text.push(b'\n');
                self.page.iter_mut().try_for_each(|page| page.text(std::mem::take(&mut text)))?
            }
            Action::Say(level, template) => {
                let mut text = String::new();
                for (words, term) in template {
                    text += words;
                    text += &term
                        .as_ref()
                        .map(|term| self.value(term))
                        .transpose()?
                        .unwrap_or_default()
                        .as_text();
                }
                self.losses.count(*level, text, self.arranged, kind, row.index);
                if *level == Level::Note && !step.when.as_ref().is_some_and(Term::reads_only_labels) {
                    self.losses.rewritten.extend(topics(kind));
                }
            }
        }
        Ok(true)
    }

    fn style(&self) -> Style<'p> {
        let set = self.plan.set;
        Style {
            set,
            section: &set.sections[0],
            layout: &set.layouts[0],
            manner: Manner::default(),
            width: self.plan.width,
        }
        .in_layout(self.layout, false)
    }

    fn filled(&mut self, template: &Template) -> Walked<Vec<u8>> {
        // Outside cards there are no columns to save.
        let layout = &self.plan.line_layouts[self.layout];
        let (style, mut text, mut start) = (Style { layout, ..self.style() }, Vec::new(), 0);
        for (words, term) in template {
            text.extend_from_slice(words.as_bytes());
            let value = term.as_ref().map(|term| self.used(term)).transpose()?.unwrap_or_default();
            for (place, item) in value.items().iter().enumerate() {
                if place > 0 {
                    text.extend(if let Some(Separator::Byte(separator)) = layout.separator {
                        Some(separator)
                    } else {
                        None
                    });
                    if text.len() - start > LIST_WIDTH {
                        text.push(b'\n');
                        start = text.len();
                    }
                    text.push(b' ');
                }
                let room = style.width.saturating_sub(text.len() - start);
                match item {
                    Value::Real(number) => style
                        .real(*number, None, &mut text, &mut self.changes)
                        .map_err(|unfit| self.unfit(unfit))?,
                    Value::Int(number) => text.extend(itoa::Buffer::new().format(*number).bytes()),
                    other => style.words(&other.to_string(), room, false, &mut text, &mut self.changes),
                }
            }
        }
        text.truncate(text.trim_ascii_end().len());
        Ok(text)
    }

    fn unfit(&self, unfit: Unfit) -> Diagnostic {
        self.fault(&if let Unfit::Cause(cause) = unfit {
            cause
        } else {
            "a value fits none of the layouts".to_owned()
        })
    }
}
