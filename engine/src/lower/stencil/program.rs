//! What is left of a rule once all is known of a record but its numbers.

use super::holes::Anchor;
use super::pattern::{Found, MOST_VALUES};
use crate::expr::expression::Expr;
use crate::expr::map::Put;
use crate::expr::value::Value;
use crate::lower::build::Builder;
use crate::rules::program::{Slot, Step};
use crate::scan::View;
use ferule_source::Position;

/// Its variables are its own. The first are the holes.
pub(super) enum Operation {
    Compute(Slot, Expr),
    /// The rule would go another way unless a variable holds, or unless it does not.
    Guard(Slot, bool),
    /// A number becomes an item of a list.
    Gather {
        from: Slot,
        list: Slot,
        item: usize,
    },
}

/// Where a value stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Within(Anchor),
    /// Where one of the rule's variables does.
    Outside(Slot),
}

#[derive(Default)]
pub(super) struct Program {
    pub slots: Vec<Value>,
    pub positions: Vec<Position>,
    /// For each hole, whether its number is whole.
    pub inputs: Vec<bool>,
    pub operations: Vec<Operation>,
    /// The variables that only stand for a place.
    pub places: Vec<(Slot, Place)>,
    /// Each with the start of its record. They have only variables and constants, so none can fail but the first, which
    /// may be a node or an element.
    pub builds: Vec<(Anchor, Step)>,
    /// Each map with a key and a value, which are variables or constants. They are put once all is built.
    pub puts: Vec<(usize, [Expr; 2])>,
}

impl Program {
    pub fn guards(&self) -> impl Iterator<Item = bool> {
        self.operations
            .iter()
            .filter_map(|one| if let Operation::Guard(_, holds) = one { Some(*holds) } else { None })
    }

    /// Says whether it could. If not, it has built nothing.
    #[inline(never)]
    pub fn run(
        &mut self,
        builder: &mut Builder,
        view: &mut View<'_>,
        found: &Found,
        start: Position,
    ) -> bool {
        for ((slot, &is_whole), &bits) in
            self.slots.iter_mut().zip(&self.inputs).zip(&found.values[..MOST_VALUES])
        {
            slot.assign(if is_whole { Value::Int(bits as i64) } else { Value::Real(f64::from_bits(bits)) });
        }
        for &(slot, place) in &self.places {
            self.positions[slot] = match place {
                Place::Within(anchor) => start.plus(anchor.offset(found)),
                Place::Outside(slot) => view.positions[slot],
            };
        }
        let record = view.record;
        self.exchange(view);
        builder.is_strict = true;
        let is_done = self.operations.iter().all(|operation| operation.run(view))
            && self.builds.iter().all(|(anchor, step)| {
                view.record = start.plus(anchor.offset(found));
                builder.build(view, step).is_ok()
            });
        for &(map, ref pair) in self.puts.iter().filter(|_| is_done) {
            if view.fills(map) {
                let [key, value] =
                    pair.each_ref().map(|part| part.direct(&view.slots).map_or(Value::Blank, Value::copy));
                view.put(Put { map, key, value, appends: false });
            }
        }
        (builder.is_strict, view.record) = (false, record);
        self.exchange(view);
        is_done
    }

    /// Gives the view its variables in place of the rule's, or takes them back.
    #[inline(always)]
    fn exchange(&mut self, view: &mut View<'_>) {
        std::mem::swap(&mut self.slots, &mut view.slots);
        std::mem::swap(&mut self.positions, &mut view.positions);
    }
}

impl Operation {
    #[inline(always)]
    fn run(&self, view: &mut View<'_>) -> bool {
        match *self {
            Self::Guard(slot, holds) => return view.slots[slot].is_true() == holds,
            Self::Compute(slot, ref expression) => {
                let Ok(value) = expression.worked_out(view) else { return false };
                view.slots[slot].assign(value);
            }
            Self::Gather { from, list, item } => {
                let value = view.slots[from].copy();
                if let Value::List(items) = &mut view.slots[list] {
                    items[item].assign(value);
                }
            }
        }
        true
    }
}
