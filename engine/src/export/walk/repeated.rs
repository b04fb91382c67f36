//! Keeps the cards that a rule last wrote. Where a format splits a part, thousands of keywords differ only in their
//! options.

use super::entries::Job;
use super::memo::is_same;
use crate::export::cells::Unfit;
use crate::export::entry::Entry;
use crate::export::reverse::{Head, Op, Reverse};
use crate::expr::value::Value;
use crate::rules::program::Slot;

/// Room for most entries.
const USUAL_LENGTH: usize = 192;
/// The most entries in a row that may differ before a rule's cards are no longer kept.
const PATIENCE: i32 = 64;

struct Last {
    /// The variables that its cards came from, and the deck's layout.
    values: Vec<(Slot, Value)>,
    layout: usize,
    /// Without its keyword's line.
    entry: Entry,
}

pub(super) struct Repeated {
    /// How many of the rule's steps it takes to write all options.
    options: usize,
    /// The bits of the bindings whose fields are on cards.
    on_cards: u64,
    last: Option<Last>,
    /// Grows when the rule repeats itself, and shrinks when it does not.
    credit: i32,
}

fn visit(ops: &[Op<'_>], visitor: &mut impl FnMut(&Op<'_>)) {
    for op in ops {
        match op {
            Op::If(branches) => branches.iter().for_each(|branch| visit(&branch.1, visitor)),
            Op::Each(.., ops) | Op::Repeat(ops, _) => visit(ops, visitor),
            _ => visitor(op),
        }
    }
}

impl Repeated {
    pub fn new(reverse: &Reverse<'_>) -> Self {
        let (mut options, mut first_card, mut on_cards) = (0, usize::MAX, 0);
        for (place, op) in reverse.ops.iter().enumerate() {
            visit(std::slice::from_ref(op), &mut |op| match op {
                Op::Option(_) => options = place + 1,
                Op::Card(card) => {
                    first_card = first_card.min(place);
                    card.fields()
                        .filter_map(|field| field.slot)
                        .for_each(|slot| on_cards |= reverse.roles[slot].bit)
                }
                _ => {}
            });
        }
        let can_repeat =
            (1..=first_card).contains(&options) && reverse.head != Head::None && !reverse.chooses_layout;
        Self { options, on_cards, last: None, credit: if can_repeat { PATIENCE / 8 } else { i32::MIN } }
    }

    /// The keyword with all its cards.
    pub fn whole(&mut self, job: Job<'_>, slots: &mut [Value]) -> Result<Entry, Unfit> {
        let (layout, reverse) = (job.style.manner.layout, job.reverse);
        if let Some(Last { values, entry: cards, .. }) =
            self.last.as_ref().filter(|last| last.layout == layout)
            && values.iter().all(|(slot, value)| is_same(&slots[*slot], value))
        {
            let mut writer = job.writer(slots, cards.layout);
            writer.entry.text.reserve(USUAL_LENGTH + cards.text.len());
            writer.up_to(self.options)?;
            let (from, mut entry) = (writer.entry.text.len(), writer.entry);
            entry.text.extend_from_slice(&cards.text);
            entry.turns = cards.turns.as_ref().map(|turns| from + turns.start..from + turns.end);
            (entry.turn_count, entry.written) = (cards.turn_count, entry.written | cards.written);
            entry.changes.add(cards.changes);
            self.credit = PATIENCE.min(self.credit + 2);
            return Ok(entry);
        }
        (self.last, self.credit) = (None, self.credit.saturating_sub(1));
        // Writing gives blank variables their defaults.
        let bound = reverse.bindings.iter().map(|binding| (binding.slot, slots[binding.slot].copy()));
        let mut values = (self.credit > 0).then(|| Vec::from_iter(bound));
        job.fitted(|own| {
            let mut writer = job.writer(slots, own);
            writer.entry.text.reserve(USUAL_LENGTH);
            writer.whole()?;
            let Entry { text, turns, turn_count, written, changes, .. } = &writer.entry;
            let from =
                writer.end_of_head().filter(|from| turns.as_ref().is_none_or(|turns| turns.start >= *from));
            if let Some((mut values, from)) = values.take().zip(from) {
                values.retain(|(slot, _)| {
                    reverse.roles[*slot].bit & (self.on_cards | writer.variables.read.get()) != 0
                });
                let entry = Entry {
                    text: text[from..].to_vec(),
                    turns: turns.as_ref().map(|turns| turns.start - from..turns.end - from),
                    turn_count: *turn_count,
                    layout: own,
                    written: *written,
                    changes: *changes,
                    ..Entry::default()
                };
                self.last = Some(Last { values, layout, entry });
            }
            Ok(writer.entry)
        })
    }
}
