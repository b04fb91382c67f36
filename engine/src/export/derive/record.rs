//! Solves the statements that a traced rule reaches, each attribute as one equation.

use super::choices::{ALTERING, SORTING, carried};
use super::lists::{called, is_blank};
use super::solve::{Solver, Terms, binary, call, conjuncts, constant, holds_blank, item_of, joined, only_if};
use super::trace::{Reached, Trace, is_known, slots_of};
use super::vocabulary::{Relation, Wanted, is_set, term_for, word};
use super::{Places, is_own};
use crate::export::reverse::{Binding, builds_in};
use crate::export::rows;
use crate::export::subject::Subject;
use crate::export::terms::{Scope, Term};
use crate::expr::expression::Expr;
use crate::expr::formula::syntax::Operator;
use crate::expr::value::Value;
use crate::rules::program::{Build, Format, Role, Slot};
use crate::schema::Kind;
use std::collections::{BTreeMap, BTreeSet};

/// The attributes that a record's `scale` multiplies.
const SCALED: [&str; 5] = ["value", "force", "moment", "acceleration", "speedSquared"];

/// For some attributes of a row, the words that it may have there.
type Sorts = BTreeMap<(Kind, &'static str), Vec<Value>>;

/// A step's rule, with what the step says of it.
pub(super) struct Problem<'a> {
    pub subject: &'a Subject<'a, 'a>,
    pub places: &'a Places<'a>,
    stated: Terms,
    attributes: &'a BTreeMap<&'a str, Term>,
    /// The kind that the rule builds, if that is not the row's.
    pub helper: Option<Kind>,
    builds_nothing: bool,
    nodes: Option<(Slot, Term)>,
}

/// What the fields hold for one value of each choice.
#[derive(Default)]
pub(super) struct Solution {
    pub terms: Terms,
    /// The attributes that they carry.
    pub said: BTreeSet<&'static str>,
    /// The rows that it suits.
    pub sorts: Sorts,
    /// If it writes one component of a vector: which, and whether a row has that.
    pub component: Option<((&'static str, usize), Term)>,
    /// The bits of the facts that all components hold together.
    pub facts: u64,
}

impl Solution {
    fn axis(&self) -> Option<(&'static str, usize)> {
        self.component.as_ref().map(|component| component.0)
    }

    /// The conditions that the rows which it suits meet.
    pub fn sort_tests(&self, scope: &mut Scope<'_>) -> Vec<Term> {
        let tests = self.sorts.iter().filter_map(|((kind, name), words)| {
            Some(call("among", [&scope.attribute(*kind, name)?, &constant(words.clone())]))
        });
        tests.collect()
    }

    /// Whether it sorts rows by the same attributes as another, and suits all that the other does.
    pub fn takes_all_of(&self, other: &Self) -> bool {
        let has = |(key, words): (_, &Vec<Value>)| words.iter().all(|word| self.sorts[key].contains(word));
        self.axis() == other.axis() && self.sorts.keys().eq(other.sorts.keys()) && other.sorts.iter().all(has)
    }

    /// Whether it suits more rows than another only because it leaves out what they differ in.
    pub fn only_says_less_than(&self, other: &Self) -> bool {
        self.component.is_none()
            && self.sorts.iter().all(|(key, words)| other.sorts.get(key) == Some(words))
            && (self.said.len() < other.said.len() || other.component.is_some())
            && self.said.is_subset(&other.said)
    }
}

/// The words that an expression can give, if it gives nothing else.
fn words(expr: &Expr) -> Option<Vec<Value>> {
    match expr {
        Expr::Constant(value) => Some(value.items().to_vec()),
        Expr::If(parts) => Some([words(&parts[1])?, words(&parts[2])?].concat()),
        _ => None,
    }
}

/// What sort of row a statement builds, given the attributes that were solved.
fn sorts(build: &Build, said: &BTreeSet<&str>) -> Sorts {
    let named =
        SORTING.into_iter().filter(|name| rows::find(build.kind, name).is_some()).filter_map(|name| {
            let all = words(build.get(name)?)?;
            let is_any = all.iter().all(|word| matches!(word.text(), Some("measure" | "general")));
            (!is_any).then_some((name, all))
        });
    let has_three = |young: &Expr| matches!(young, Expr::List(_)) || called(young, "slice").is_some();
    let implied: Option<(_, &[&str])> = match build.kind {
        Kind::Group if said.contains("side") || said.contains("corners") => Some(("holds", &["sides"])),
        Kind::Group if said.contains("elements") && !said.contains("nodes") => {
            Some(("holds", &["elements", "parts"]))
        }
        Kind::Group if said.contains("nodes") && !said.contains("elements") => Some(("holds", &["nodes"])),
        Kind::Group if said.contains("parts") && !said.contains("nodes") => Some(("holds", &["parts"])),
        Kind::Material if said.contains("stiffness") || build.get("young").is_some_and(has_three) => {
            Some(("type", &["orthotropic"]))
        }
        _ => None,
    };
    let implied = implied.map(|(name, all)| (name, all.iter().map(|&word| word.into()).collect()));
    named.chain(implied).map(|(name, all)| ((build.kind, name), all)).collect()
}

/// The first of some terms that is not blank.
fn either(terms: &[&Term]) -> Term {
    match terms {
        [only] => (*only).clone(),
        _ => Term::reading(
            Expr::First(false, terms.iter().map(|term| term.expr.clone()).collect()),
            terms.iter().copied(),
        ),
    }
}

impl<'a> Problem<'a> {
    pub fn new(
        scope: &mut Scope<'_>,
        subject: &'a Subject<'a, 'a>,
        stated: &[Binding],
        attributes: &'a BTreeMap<&'a str, Term>,
        places: &'a Places<'a>,
    ) -> Self {
        let (row, builds) = (scope.kind(), builds_in(subject.body));
        let has_own = builds.iter().any(|build| is_own(row, build.kind));
        let mut nodes = || match scope.attribute(Kind::Element, "nodes")?.expr {
            Expr::Slot(slot) => Some((slot, scope.attribute(Kind::Element, "dimension")?)),
            _ => None,
        };
        Self {
            subject,
            places,
            stated: stated.iter().map(|binding| ((binding.slot, None), binding.term.clone())).collect(),
            attributes,
            helper: builds.last().map(|build| build.kind).filter(|_| !has_own),
            builds_nothing: builds.is_empty(),
            nodes: if row == Kind::Element { nodes() } else { None },
        }
    }

    fn relation(&self, row: Kind, build: &Build) -> Option<Relation> {
        // A frame without a label holds the axes of the element whose card it is on.
        let is_inline = row == Kind::Element && build.get("id").is_some_and(|id| matches!(id, Expr::Ask(_)));
        match build.kind {
            kind if is_own(row, kind) => Some(Relation::Own),
            Kind::Frame if word(build, "type").is_some_and(|word| word != "rectangular") => None,
            Kind::Frame if is_inline => Some(Relation::Helper),
            kind => (self.helper == Some(kind)).then_some(Relation::Helper),
        }
    }

    /// The statements that are written for a row, those of its own kind first.
    pub fn builds<'t>(&self, row: Kind, trace: &'t Trace<'_>) -> Vec<&'t Reached<Build>> {
        let is_written = |build: &Build| {
            self.relation(row, build).is_some() && !ALTERING.iter().any(|flag| is_set(build, flag))
        };
        let mut builds: Vec<_> = trace.builds.iter().filter(|build| is_written(&build.what)).collect();
        builds.sort_by_key(|build| build.what.kind != row);
        builds
    }

    fn solver<'s>(&'s self, scope: &Scope<'s>, known: &'s Terms) -> Solver<'s> {
        let (found, components) = Default::default();
        Solver {
            set: scope.set,
            places: self.places,
            known,
            found,
            nodes: self.nodes.as_ref(),
            assumes: false,
            components,
        }
    }

    /// Each attribute of a statement that has fields, with the value that it must have. `freedom` is the one of a force
    /// that is written, from 0.
    fn equations<'b>(
        &self,
        scope: &mut Scope<'_>,
        build: &'b Build,
        known: &Terms,
        freedom: Option<usize>,
    ) -> Vec<(&'static str, &'b Expr, Term)> {
        let relation = self.relation(scope.kind(), build).unwrap_or(Relation::Own);
        let scale = build.get("scale").filter(|scale| build.kind != Kind::Union && !is_blank(scale));
        let scale = scale.and_then(|scale| self.solver(scope, known).on_rows(scale));
        let mut equation = |(name, holds, value): &'b (&'static str, _, Expr)| {
            let mut fields = BTreeSet::new();
            carried(value, &mut fields);
            let has = |format| {
                fields.iter().filter_map(|slot| self.places.get(slot)).any(|own| own.field.format == format)
            };
            let (is_text, needs_id) = (has(Format::Text), has(Format::Positive));
            let term = match (self.attributes.get(name), *name, freedom) {
                (Some(stated), ..) => Some(stated.clone()).filter(|stated| !is_blank(&stated.expr)),
                _ if SORTING.contains(name) || slots_of(value).is_empty() => None,
                (_, "freedom", Some(k)) => Some(constant(k + 1)),
                (_, "value", Some(k)) => Self::force(scope, build, k),
                _ => {
                    let wanted = Wanted { build, name, holds: *holds, value, is_text, needs_id };
                    term_for(scope, self.places, relation, wanted)
                }
            }?;
            let unscaled =
                |scale: &Term| binary(Operator::Divide, [&term, &either(&[scale, &constant(1i64)])]);
            Some((
                *name,
                value,
                scale.as_ref().filter(|_| SCALED.contains(name)).map_or(term.clone(), unscaled),
            ))
        };
        build.values.iter().filter_map(&mut equation).collect()
    }

    fn force(scope: &mut Scope<'_>, build: &Build, freedom: usize) -> Option<Term> {
        let values =
            scope.attribute(Kind::Force, if is_set(build, "nodeAxes") { "nodeValues" } else { "values" });
        Some(item_of(&values?, freedom))
    }

    /// What the fields must hold for one statement to build the row, and the condition on the row under which it does.
    fn of_build(
        &self,
        scope: &mut Scope<'_>,
        reached: &Reached<Build>,
        known: &Terms,
        freedom: Option<usize>,
    ) -> Option<(Solution, Option<Term>)> {
        let (build, mut solution) = (&reached.what, Solution::default());
        let equations = self.equations(scope, build, known, freedom);
        let mut solver = self.solver(scope, known);
        let (test, open) =
            solver.decided(reached.conditions.iter().flat_map(|test| conjuncts(test, true)).collect());
        // An offset that is a share of the thickness can be solved once the thickness is.
        let mut components = Vec::new();
        loop {
            let before = solver.found.len();
            for (name, value, term) in &equations {
                let count = solver.found.len();
                solver.solve(value, term);
                if solver.found.len() > count {
                    solution.said.insert(name);
                    components.extend(solver.components.iter().map(|(k, part)| ((*name, *k), part.clone())));
                }
                solver.components.clear();
            }
            if solver.found.len() == before && std::mem::replace(&mut solver.assumes, true) {
                break;
            }
        }
        let is_met = |test: &Expr| {
            !is_known(test)
                || slots_of(test).into_iter().any(|slot| solver.has(slot))
                || holds_blank(scope.set, test)
        };
        if !open.iter().all(is_met) {
            return None;
        }
        solution.terms = solver.found;
        if let Some(k) = freedom.filter(|_| solution.said.contains("freedom")) {
            components.extend(Self::force(scope, build, k).map(|part| (("freedom", k), part)));
            solution.facts = rows::bit(Kind::Force, "force") | rows::bit(Kind::Force, "moment");
        }
        let axis = components.first().map(|first| first.0);
        solution.component = axis.zip(joined(Operator::Or, components.into_iter().map(|one| one.1)));
        let is_restated =
            solution.said.iter().any(|name| *name != "id" && self.attributes.contains_key(name));
        if self.relation(scope.kind(), build) == Some(Relation::Own)
            && !(is_restated && build.kind == Kind::Group)
        {
            solution.sorts = sorts(build, &solution.said);
        }
        // A statement that only the deck could choose may not be the one that runs.
        Some((solution, test.or_else(|| (!open.iter().all(is_known)).then(|| constant(true)))))
    }

    /// One solution, or one for each freedom of a force; none if the rule builds nothing with the `picked` values.
    pub fn solutions(
        &self,
        scope: &mut Scope<'_>,
        trace: &Trace<'_>,
        picked: &BTreeMap<Slot, Expr>,
    ) -> Vec<Solution> {
        let builds = self.builds(scope.kind(), trace);
        let has_freedom = |build: &&Reached<Build>| {
            let freedom = build.what.get("freedom").filter(|_| !self.attributes.contains_key("freedom"));
            freedom.is_some_and(|freedom| slots_of(freedom).iter().any(|slot| !picked.contains_key(slot)))
        };
        let freedoms = match scope.kind() == Kind::Force && builds.iter().any(has_freedom) {
            true => (0..6).map(Some).collect(),
            false => vec![None],
        };
        freedoms
            .into_iter()
            .filter_map(|freedom| self.solution(scope, trace, &builds, picked, freedom))
            .collect()
    }

    fn solution(
        &self,
        scope: &mut Scope<'_>,
        trace: &Trace<'_>,
        builds: &[&Reached<Build>],
        picked: &BTreeMap<Slot, Expr>,
        freedom: Option<usize>,
    ) -> Option<Solution> {
        let (mut whole, mut known, mut is_built) =
            (Solution::default(), self.stated.clone(), self.builds_nothing);
        for (&slot, value) in picked {
            known.entry((slot, None)).or_insert_with(|| Term { expr: value.clone(), uses: Vec::new() });
        }
        for alike in builds.chunk_by(|a, b| a.what.kind == b.what.kind) {
            // Statements that the row chooses between may share fields.
            let mut shared = Terms::new();
            let sorted =
                alike.iter().filter(|one| SORTING.iter().any(|name| word(&one.what, name).is_some()));
            let has_rivals = sorted.count() > 1;
            for reached in alike {
                let Some((own, test)) = self.of_build(scope, reached, &known, freedom) else { continue };
                let sorts = if has_rivals { own.sort_tests(scope) } else { Vec::new() };
                let test = joined(Operator::And, test.into_iter().chain(sorts));
                for (key, term) in own.terms {
                    // Ids and positions that go straight to their fields are printed fastest.
                    match test.as_ref().filter(|_| !term.is_own()).map(|test| only_if(test, &term)) {
                        Some(term) => {
                            let both = shared.get(&key).map_or(term.clone(), |first| either(&[first, &term]));
                            shared.insert(key, both)
                        }
                        None => known.insert(key, term),
                    };
                }
                whole.said.extend(own.said);
                whole.sorts.extend(own.sorts.into_iter().filter(|_| !has_rivals));
                (whole.facts, whole.component) = (whole.facts | own.facts, whole.component.or(own.component));
                is_built = true;
            }
            shared.into_iter().for_each(|(key, term)| _ = known.entry(key).or_insert(term));
        }
        let required = self.required(scope, trace, &known);
        known.extend(required);
        known.retain(|key, _| !self.stated.contains_key(key));
        is_built.then_some(Solution { terms: known, ..whole })
    }

    /// The fields that no attribute fills, but that the rule would not be understood without; and labels.
    fn required(&self, scope: &mut Scope<'_>, trace: &Trace<'_>, known: &Terms) -> Terms {
        let (mut solver, mut values, row) = (self.solver(scope, known), BTreeSet::new(), scope.kind());
        trace
            .builds
            .iter()
            .flat_map(|build| &build.what.values)
            .for_each(|value| carried(&value.2, &mut values));
        for conditions in &trace.refusals {
            if let [only] = &conditions.iter().filter(|test| is_known(test)).collect::<Vec<_>>()[..] {
                conjuncts(only, false)
                    .iter()
                    .for_each(|test| solver.require(test, &|slot| !values.contains(&slot)));
            }
        }
        let needs_label = self.builds_nothing || rows::find(row, "id").is_none();
        for (&slot, place) in self.places.iter().filter(|place| place.1.list.is_none()) {
            let term = match place.field.column.link {
                Some((Role::Defines | Role::Joins, _))
                    if needs_label && place.field.format != Format::Text =>
                {
                    scope.attribute(row, "spareId")
                }
                Some((Role::Refers, _)) if self.builds_nothing => {
                    scope.attribute(row, &scope.set.slot_name(slot))
                }
                _ => None,
            };
            term.into_iter().for_each(|term| solver.solve(&Expr::Slot(slot), &term));
        }
        solver.found
    }

    /// A binding for each field, with the items of a list gathered.
    pub fn bindings(&self, row: Kind, terms: Terms) -> Vec<Binding> {
        let (slots, blank) = (terms.keys().map(|key| key.0).collect::<BTreeSet<_>>(), constant(Value::Blank));
        let spreads = !matches!(self.helper.unwrap_or(row), Kind::Element | Kind::Material);
        let binding = |slot: Slot| {
            let last = terms.range((slot, None)..=(slot, Some(usize::MAX))).next_back()?.0.1;
            let list = last.map(|last| {
                let items: Vec<&Term> =
                    (0..=last).map(|k| terms.get(&(slot, Some(k))).unwrap_or(&blank)).collect();
                Term::reading(Expr::List(items.iter().map(|item| item.expr.clone()).collect()), items)
            });
            let term = either(&list.iter().chain(terms.get(&(slot, None))).collect::<Vec<_>>());
            (!is_blank(&term.expr)).then_some(Binding {
                slot,
                term,
                is_stated: false,
                is_single: false,
                spreads,
            })
        };
        slots.into_iter().filter_map(binding).collect()
    }
}
