//! Finds the fields that choose what a rule builds, such as the type of a section, and the values worth trying.

use super::Places;
use super::lists::called;
use super::solve::field;
use super::trace::{Reached, slots_of};
use crate::expr::expression::Expr;
use crate::expr::formula::syntax::Operator;
use crate::expr::value::Value;
use crate::rules::RuleSet;
use crate::rules::program::{Build, Format, Slot};
use crate::schema::Type;
use std::collections::BTreeSet;

/// The attributes that tell apart the rows of one kind.
pub(super) const SORTING: [&str; 2] = ["type", "profile"];
/// Flags that make the other attributes mean something else than a row's.
pub(super) const ALTERING: [&str; 5] = ["distances", "projected", "remove", "intersect", "thicknessShares"];

pub(super) struct Choice {
    pub slot: Slot,
    /// In the order of preference.
    pub values: Vec<Value>,
    /// Whether any value that gives a record is as good as another.
    pub is_indifferent: bool,
}

/// The fields whose values go into an expression's, and do not only steer it.
pub(super) fn carried(expr: &Expr, all: &mut BTreeSet<Slot>) {
    match expr {
        Expr::Slot(slot) => _ = all.insert(*slot),
        Expr::Index(pair) => carried(&pair[0], all),
        Expr::If(parts) => parts[1..].iter().for_each(|branch| carried(branch, all)),
        _ => expr.operands().iter().for_each(|operand| carried(operand, all)),
    }
}

/// Each field that is compared with a constant, and that constant.
fn compared(expr: &Expr, all: &mut Vec<(Slot, Value)>) {
    expr.visit(&mut |part| {
        let operands = match part {
            Expr::Binary(Operator::Equal, pair) => Some(&pair[..]),
            _ => called(part, "among").or(called(part, "starts")),
        };
        if let Some([own, others @ ..]) = operands
            && let Some(slot) = field(own)
        {
            let values =
                others.iter().filter_map(|one| if let Expr::Constant(one) = one { Some(one) } else { None });
            all.extend(values.flat_map(Value::items).map(|value| (slot, value.clone())));
        }
    });
}

/// The first field that is not `passed`, and that decides whether one of the statements runs or what it builds.
pub(super) fn next(
    set: &RuleSet,
    builds: &[&Reached<Build>],
    places: &Places<'_>,
    passed: &dyn Fn(Slot) -> bool,
) -> Option<Choice> {
    let (mut constants, mut axes, mut switches, mut flags) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut values = BTreeSet::new();
    for Reached { conditions, what, .. } in builds {
        for test in conditions {
            compared(test, &mut constants);
            switches.extend(super::solve::conjuncts(test, true).iter().filter_map(field));
        }
        for (name, holds, value) in &what.values {
            if SORTING.contains(name) {
                compared(value, &mut constants);
            } else if ALTERING.contains(name) {
                flags.extend(slots_of(value));
            } else if !matches!(holds, Type::Flag | Type::Text | Type::Word(_)) {
                carried(value, &mut values);
                value.visit(&mut |part| {
                    if let Expr::Lookup(table, key) = part
                        && set.tables[*table].rows.iter().all(|row| matches!(row.2, Value::List(_)))
                    {
                        axes.extend(slots_of(key).into_iter().map(|slot| (slot, *table)));
                    }
                });
            }
        }
    }
    let choice = |slot: Slot| {
        let own = places.get(&slot).filter(|own| own.list.is_none() && !passed(slot))?.field;
        let table = axes.iter().find(|axis| axis.0 == slot).map(|axis| &set.tables[axis.1]);
        let spelt = |start: &Value| {
            let fits =
                |one: &&Value| one.to_string().starts_with(&start.to_string()) && start.text().is_some();
            own.known.iter().flatten().find(fits).unwrap_or(start).clone()
        };
        let named: Vec<Value> =
            constants.iter().filter(|one| one.0 == slot).map(|one| spelt(&one.1)).collect();
        let is_indifferent = named.is_empty() && table.is_none();
        let mut all = match (&own.known, table) {
            (_, None) if values.contains(&slot) => return None,
            (Some(known), _) if table.is_some() || flags.contains(&slot) => known.clone(),
            (_, Some(table)) if named.is_empty() => table.rows.iter().map(|row| row.0.clone()).collect(),
            // One that is not named stands for an `else`.
            _ if !named.is_empty() => {
                let other = own.known.iter().flatten().find(|one| !named.contains(one)).cloned();
                named.into_iter().chain(other).collect()
            }
            _ if matches!(own.format, Format::Integer | Format::Flag) && own.column.link.is_none() => {
                return Some(Choice { slot, values: vec![Value::Blank, 1i64.into()], is_indifferent: false });
            }
            _ => return None,
        };
        // An option is left out if it can be, but a card reads best with its type spelt out.
        if !own.is_required {
            all.insert(if places[&slot].is_option { 0 } else { all.len() }, Value::Blank);
        }
        let firsts = all.iter().enumerate().filter(|(k, value)| !all[..*k].contains(value));
        Some(Choice { slot, values: firsts.map(|one| one.1.clone()).collect(), is_indifferent })
    };
    let slots = constants.iter().map(|one| one.0).chain(axes.iter().map(|one| one.0));
    slots.chain(switches.iter().copied()).chain(flags.iter().copied()).find_map(choice)
}
