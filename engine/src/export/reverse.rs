//! A rule made ready to run backwards: its cards, what steers them, and where their fields come from.

use super::derive::{self, Guard, Way, Ways};
use super::subject::Subject;
use super::terms::{Scope, Term};
use crate::expr::expression::{Expr, assignment, clauses};
use crate::expr::formula::syntax::Operator;
use crate::expr::value::Value;
use crate::rules::program::*;
use crate::rules::xml::Tag;
use crate::schema::{Kind, Type};
use ferule_source::suggestion;
use std::collections::{BTreeMap, BTreeSet};

pub(super) struct Reverse<'r> {
    /// The start of the keyword's line.
    pub keyword: String,
    pub head: Head,
    pub subject: Subject<'r, 'static>,
    pub ops: Vec<Op<'r>>,
    pub bindings: Vec<Binding>,
    pub guards: Vec<Guard>,
    /// The name of the list of shapes, for an element.
    pub shapes: Option<Term>,
    /// By slot.
    pub roles: Vec<Role>,
    /// The variables that steer the cards, as they start.
    pub starts: Vec<(Slot, Value)>,
    /// The variable that announces the number of turns.
    pub count: Option<Slot>,
    /// Whether all that differs within a run is inside a `repeat`.
    pub shares_head: bool,
    pub chooses_layout: bool,
    /// Whether its entries never share a keyword.
    pub is_alone: bool,
}

/// What a `write` or `reverse` step compiles to.
pub(super) struct Reversed<'r> {
    /// Each way to write the rule, with the condition on the row.
    pub ways: Vec<(Option<Term>, Reverse<'r>)>,
    /// As in [`Ways`].
    pub when: Option<Term>,
    pub facts: u64,
}

/// The line that an entry starts with.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Head {
    Keyword,
    /// The text in this slot.
    Filled(Slot),
    None,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Role {
    /// The bit of its binding; 0 if it has none.
    pub bit: u64,
    pub steers: bool,
}

#[derive(Clone)]
pub(super) struct Binding {
    pub slot: Slot,
    pub term: Term,
    /// Whether the step states it. If not, it counts only where its field is written.
    pub is_stated: bool,
    /// Whether its field holds one value, not a list.
    pub is_single: bool,
    /// Whether a list given to such a field is written item by item.
    pub spreads: bool,
}

impl Binding {
    fn stated(slot: Slot, term: Term) -> Self {
        Self { slot, term, is_stated: true, is_single: false, spreads: true }
    }
}

pub(super) enum Op<'r> {
    Card(&'r Card),
    Option(&'r KeywordOption),
    Layout(usize),
    /// Moves to a section, whose keywords text must then not look like.
    Enter(usize),
    Set(Slot, &'r Expr),
    Push(Slot, &'r Expr),
    If(Vec<(&'r Expr, Vec<Op<'r>>)>),
    Each(Slot, Option<Slot>, &'r Expr, Vec<Op<'r>>),
    /// With the bound variables of its fields.
    Repeat(Vec<Op<'r>>, Vec<Slot>),
}

fn visit<'r>(body: &'r [Statement], mut visitor: impl FnMut(&'r Step)) {
    body.iter().for_each(|statement| statement.visit(&mut |statement| visitor(&statement.step)));
}

pub(super) fn builds(rule: &Rule) -> Vec<&Build> {
    builds_in(&rule.body)
}

pub(super) fn builds_in(body: &[Statement]) -> Vec<&Build> {
    let mut all = Vec::new();
    visit(body, |step| all.extend(step.build()));
    all
}

/// A variable that a card or an option fills.
#[derive(Clone, Copy)]
pub(super) struct Place<'r> {
    pub field: &'r Field,
    /// `Some` for a list, with its length if that is stated.
    pub list: Option<Option<&'r Expr>>,
    pub is_option: bool,
}

pub(super) fn places(body: &[Statement]) -> BTreeMap<Slot, Place<'_>> {
    let mut all = Vec::new();
    visit(body, |step| match step {
        Step::Option(option) => all.push(Place { field: &option.field, list: None, is_option: true }),
        Step::Card(card) if card.line != CardLine::Same => card.items.iter().for_each(|item| match item {
            CardItem::One(field) => all.push(Place { field, list: None, is_option: false }),
            CardItem::List { fields, count, .. } => all.extend(fields.iter().map(|field| Place {
                field,
                list: Some(count.as_ref()),
                is_option: false,
            })),
        }),
        _ => {}
    });
    // Of two fields with one variable, a list counts.
    all.sort_by_key(|place| place.list.is_some());
    all.into_iter().filter_map(|place| Some((place.field.slot?, place))).collect()
}

/// The values that an expression's variables must have for it to give `term`, where that is plain.
pub(super) fn invert(expr: &Expr, term: Term, found: &mut Vec<(Slot, Term)>) {
    let is_zero = |expr: &Expr| matches!(expr, Expr::Constant(value) if value.number() == Some(0.0));
    match expr {
        Expr::Slot(slot) => found.push((*slot, term)),
        Expr::First(_, choices) => {
            choices.iter().take(1).for_each(|first| invert(first, term.clone(), found))
        }
        Expr::List(items) => {
            for (place, item) in items.iter().enumerate() {
                invert(item, term.within(|list| Expr::Index(Box::new([list, Expr::constant(place)]))), found);
            }
        }
        Expr::Binary(Operator::Add, pair) if is_zero(&pair[1]) => invert(&pair[0], term, found),
        Expr::Binary(Operator::Subtract, pair) if is_zero(&pair[0]) => invert(
            &pair[1],
            term.within(|value| Expr::Binary(Operator::Subtract, Box::new([pair[0].clone(), value]))),
            found,
        ),
        Expr::Lookup(table, key) => {
            invert(key, term.within(|value| Expr::KeyOf(*table, Box::new(value))), found)
        }
        Expr::Call(builtin, flags) if builtin.usage.starts_with("digits(") => {
            invert(&flags[0], term.within(|freedoms| Expr::call("flags", vec![freedoms])), found)
        }
        _ => {}
    }
}

/// The fields from which a rule builds the open row, or a row that it refers to.
fn implied_bindings(scope: &mut Scope<'_>, rule: &Rule, places: &BTreeMap<Slot, Place<'_>>) -> Vec<Binding> {
    let (own, mut builds) = (scope.kind(), builds(rule));
    builds.retain(|build| derive::goes_with(own, build.kind));
    builds.sort_by_key(|build| build.kind != own);
    let mut bindings = Vec::new();
    for (build, (name, holds, expr)) in
        builds.iter().flat_map(|build| build.values.iter().map(move |value| (build, value)))
    {
        let kind = build.kind;
        let is_text = matches!(expr, Expr::Slot(slot) if places.get(slot).is_some_and(|place| place.field.format == Format::Text));
        let term = derive::plain_term(scope, build, name, *holds, is_text);
        let mut found = Vec::new();
        term.into_iter().for_each(|term| invert(expr, term, &mut found));
        let spreads = matches!(holds, Type::Id(_)) && kind != Kind::Element;
        let binding = |(slot, term)| Binding { slot, term, is_stated: false, is_single: false, spreads };
        bindings.extend(found.into_iter().filter(|(slot, _)| places.contains_key(slot)).map(binding));
    }
    bindings
}

/// The variables that decide which cards are written, and how.
fn steering(body: &[Statement], is_bound: &dyn Fn(Slot) -> bool) -> BTreeSet<Slot> {
    fn add(ops: &[Op<'_>], found: &mut BTreeSet<Slot>) {
        for op in ops {
            let (read, inner): (Vec<&Expr>, Vec<&Vec<Op<'_>>>) = match op {
                Op::Card(card) => {
                    let counts = card.items.iter().filter_map(|item| {
                        if let CardItem::List { count, .. } = item { count.as_ref() } else { None }
                    });
                    (counts.chain(&card.widths).collect(), Vec::new())
                }
                Op::Option(_) | Op::Layout(_) | Op::Enter(_) => continue,
                Op::Set(_, value) | Op::Push(_, value) => (vec![value], Vec::new()),
                Op::If(branches) => branches.iter().map(|(test, ops)| (*test, ops)).unzip(),
                Op::Each(.., list, ops) => (vec![list], vec![ops]),
                Op::Repeat(ops, _) => (Vec::new(), vec![ops]),
            };
            read.into_iter().for_each(|expr| expr.slots(&mut |slot| _ = found.insert(slot)));
            inner.into_iter().for_each(|ops| add(ops, found));
        }
    }
    let mut found = BTreeSet::new();
    loop {
        let before = found.len();
        add(&pruned(body, is_bound, &found), &mut found);
        if found.len() == before {
            return found;
        }
    }
}

/// The statements that write, or steer what does.
fn pruned<'r>(
    body: &'r [Statement],
    is_bound: &dyn Fn(Slot) -> bool,
    steers: &BTreeSet<Slot>,
) -> Vec<Op<'r>> {
    let inner = |body: &'r [Statement]| Some(pruned(body, is_bound, steers)).filter(|ops| !ops.is_empty());
    let is_needed = |slot: &Slot| steers.contains(slot) && !is_bound(*slot);
    let op = |statement: &'r Statement| match &statement.step {
        Step::Card(card) if card.line != CardLine::Same => Some(Op::Card(card)),
        Step::Option(option)
            if option.field.slot.is_some_and(|slot| is_bound(slot) || steers.contains(&slot)) =>
        {
            Some(Op::Option(option))
        }
        Step::Enter(section) => Some(Op::Enter(*section)),
        Step::UseLayout(layout) => Some(Op::Layout(*layout)),
        Step::Set(slot, value) if is_needed(slot) => Some(Op::Set(*slot, value)),
        Step::Push(slot, value) if is_needed(slot) => Some(Op::Push(*slot, value)),
        Step::If(branches) => {
            let mut branches: Vec<_> =
                branches.iter().map(|(test, body)| (test, pruned(body, is_bound, steers))).collect();
            branches.truncate(branches.iter().rposition(|branch| !branch.1.is_empty())? + 1);
            Some(Op::If(branches))
        }
        Step::Each { item, index, list, body } => Some(Op::Each(*item, *index, list, inner(body)?)),
        Step::Repeat(repeat) => Some(Op::Repeat(
            inner(&repeat.body)?,
            places(&repeat.body).into_keys().filter(|&slot| is_bound(slot)).collect(),
        )),
        _ => None,
    };
    body.iter().filter_map(op).collect()
}

/// Whether anything outside a `repeat` writes or reads one of these variables.
fn touches(ops: &[Op<'_>], own: &[Slot]) -> bool {
    let is_own = |field: &Field| field.slot.is_some_and(|slot| own.contains(&slot));
    let reads = |expr: &Expr| {
        let mut found = false;
        expr.slots(&mut |slot| found |= own.contains(&slot));
        found
    };
    ops.iter().any(|op| match op {
        Op::Card(card) => card.fields().any(is_own),
        Op::Option(option) => is_own(&option.field),
        Op::Set(_, value) | Op::Push(_, value) => reads(value),
        Op::If(branches) => branches.iter().any(|(test, ops)| reads(test) || touches(ops, own)),
        Op::Each(.., list, ops) => reads(list) || touches(ops, own),
        Op::Repeat(..) | Op::Layout(_) | Op::Enter(_) => false,
    })
}

impl<'r> Reverse<'r> {
    /// The field of a variable, by its address.
    pub fn field(&self, slot: Slot, address: usize) -> Option<&'r Field> {
        let mut fields = Vec::new();
        visit(self.subject.body, |step| {
            if let Step::Card(card) = step {
                fields.extend(card.fields())
            }
        });
        fields
            .into_iter()
            .find(|field| field.slot == Some(slot) && std::ptr::from_ref(*field).addr() == address)
    }

    /// The ways in which a step writes its rule.
    pub fn compile(scope: &mut Scope<'r>, tag: &Tag, shapes: Option<Term>) -> Result<Reversed<'r>, String> {
        let set = scope.set;
        let subject = Subject::of(set, tag)?;
        let Subject { keyword, rule, body, .. } = subject;
        if rule.is_plain {
            return Err(format!(
                "the rule of {keyword} is in PIPER's statements, which declare no cards and so cannot write"
            ));
        }
        let (places, solves) = (places(body), tag.name == "reverse");
        let (mut stated, attributes) = stated_bindings(scope, &subject, &places, tag)?;
        let mut ways = Ways { all: vec![Way::default()], ..Ways::default() };
        if solves {
            let named = |&slot: &Slot| Some((slot, Expr::Slot(*scope.variables.get(&set.slot_name(slot))?)));
            let named = places
                .keys()
                .chain(rule.shared.iter().filter(|slot| !places.contains_key(slot)))
                .filter(|&&slot| stated.iter().all(|binding| binding.slot != slot))
                .filter_map(named);
            let binding = |(slot, expr)| Binding::stated(slot, Term { expr, uses: Vec::new() });
            stated.extend(named.map(binding).collect::<Vec<_>>());
            ways = derive::ways(scope, &subject, &stated, &attributes, &places);
        }
        let mut all = Vec::new();
        for way in ways.all {
            let mut bindings = [stated.clone(), way.bindings].concat();
            if !solves || set.outputs.is_empty() && way.when.is_none() {
                bindings.extend(implied_bindings(scope, rule, &places));
            }
            all.push((way.when, Self::bound(scope, tag, &subject, &places, bindings, shapes.clone())?));
        }
        Ok(Reversed { ways: all, when: ways.when, facts: ways.facts })
    }

    /// Of two bindings of a variable, the first counts.
    fn bound(
        scope: &mut Scope<'r>,
        tag: &Tag,
        subject: &Subject<'r, '_>,
        places: &BTreeMap<Slot, Place<'_>>,
        mut bindings: Vec<Binding>,
        shapes: Option<Term>,
    ) -> Result<Self, String> {
        let (set, &Subject { keyword, rule, body, .. }) = (scope.set, subject);
        let counted = |binding: &Binding| match places.get(&binding.slot)?.list?? {
            &Expr::Slot(slot) if places.contains_key(&slot) => {
                let term = binding.term.within(|list| Expr::call("size", vec![list]));
                Some(Binding { slot, term, is_stated: false, is_single: true, spreads: false })
            }
            _ => None,
        };
        bindings.extend(bindings.iter().filter_map(counted).collect::<Vec<_>>());
        let mut seen = BTreeSet::new();
        bindings.retain(|binding| seen.insert(binding.slot));
        if bindings.len() > 63 {
            return Err("a step can fill at most 63 variables".to_owned());
        }
        let mut roles = vec![Role::default(); set.slot_names().len()];
        for (place, binding) in bindings.iter_mut().enumerate() {
            binding.is_single = places.get(&binding.slot).is_some_and(|place| place.list.is_none());
            roles[binding.slot].bit = 1 << place;
        }
        let mut count = None;
        let mut chooses_layout = false;
        visit(body, |step| match step {
            Step::UseLayout(_) => chooses_layout = true,
            &Step::Repeat(Repeat { times: Some(Expr::Slot(slot)), .. })
                if places.contains_key(&slot) && !seen.contains(&slot) =>
            {
                count = count.or(Some(slot))
            }
            _ => {}
        });
        count.into_iter().for_each(|slot| roles[slot].bit = 1 << 63);
        let is_bound = |slot: Slot| roles[slot].bit != 0;
        let steers = steering(body, &is_bound);
        let ops = pruned(body, &is_bound, &steers);
        let first =
            |slot: Slot| set.states.iter().find(|state| state.slot == slot).map(|state| state.first.clone());
        let starts = steers
            .iter()
            .filter(|&&slot| !is_bound(slot))
            .map(|&slot| (slot, first(slot).unwrap_or_default()))
            .collect();
        steers.iter().for_each(|&slot| roles[slot].steers = true);
        let own: Vec<Slot> =
            bindings.iter().filter(|binding| binding.term.is_own()).map(|binding| binding.slot).collect();
        let constant =
            |build: &&Build| build.get("shape").filter(|shape| matches!(shape, Expr::Constant(_))).cloned();
        let shapes =
            shapes.or_else(|| Some(Term { expr: builds(rule).iter().find_map(constant)?, uses: Vec::new() }));
        let head = match tag.get("rule") {
            _ if tag.get("fragment").is_some() => Head::None,
            Some(line) if line != keyword => Head::Filled(scope.variable("{keyword}")),
            _ => Head::Keyword,
        };
        Ok(Self {
            keyword: keyword.to_owned(),
            head,
            guards: derive::guards(set, subject, &bindings, &|slot| {
                own.contains(&slot) || count == Some(slot)
            }),
            subject: Subject {
                keyword: "",
                section: subject.section,
                rule,
                body,
                word: subject.word.clone(),
                suffixes: subject.suffixes,
            },
            chooses_layout,
            is_alone: tag.flag("alone"),
            shares_head: !touches(&ops, &own) && !tag.flag("alone"),
            ops,
            bindings,
            shapes: shapes.filter(|_| scope.kind() == Kind::Element),
            roles,
            starts,
            count,
        })
    }
}

/// What a step's text gives to the rule's variables, and to the attributes of what the rule builds.
fn stated_bindings<'t>(
    scope: &mut Scope<'_>,
    subject: &Subject<'_, '_>,
    places: &BTreeMap<Slot, Place<'_>>,
    tag: &'t Tag,
) -> Result<(Vec<Binding>, BTreeMap<&'t str, Term>), String> {
    let (set, mut bindings, mut attributes) = (scope.set, Vec::new(), BTreeMap::new());
    let slots = || subject.rule.locals.iter().copied().chain(set.states.iter().map(|state| state.slot));
    let builds = if tag.name == "reverse" { builds_in(subject.body) } else { Vec::new() };
    let built = || builds.iter().flat_map(|build| &build.values).map(|value| value.0);
    for clause in clauses(&tag.text) {
        let (name, _, text) = assignment(clause)?;
        match slots().find(|&slot| set.slot_name(slot) == name) {
            Some(slot) if places.contains_key(&slot) || built().all(|own| own != name) => {
                bindings.push(Binding::stated(slot, scope.term(text)?))
            }
            _ if built().any(|own| own == name) => _ = attributes.insert(name, scope.term(text)?),
            _ => {
                let names = slots().map(|slot| set.slot_name(slot)).chain(built().map(str::to_owned));
                return Err(format!("this rule has no variable \"{name}\"{}", suggestion(name, names)));
            }
        }
    }
    Ok((bindings, attributes))
}
