//! Keeps the last value of each expression. Rows that follow each other mostly differ in little, so most
//! expressions would only give it again.

use super::evaluate::row_of;
use crate::export::arranged::{Arranged, Row, Traits};
use crate::export::terms::{Term, Use};
use crate::expr::expression::Expr;
use crate::expr::value::Value;
use crate::rules::program::Slot;
use crate::schema::Kind;
use std::sync::Arc;

/// After so many misses in a row, an expression is left alone for [`REST`] evaluations.
const PATIENCE: u32 = 6;
const REST: u32 = 120;

/// Which rows have the same value for an attribute.
#[derive(Clone, Copy)]
enum Shared {
    Never,
    Row,
    /// Those that are alike in what [`Arranged::likeness`] tells.
    Alike,
    /// Elements that lack some traits, and otherwise those of one row.
    Without(Traits),
    Part,
}

impl Shared {
    fn of(one: &Use) -> Self {
        match (one.kind, one.attribute.name) {
            _ if one.is_own => Self::Never,
            (_, "index" | "spareId" | "spareKey") => Self::Row,
            (Kind::Element, "shape" | "dimension" | "family" | "integration" | "ownIntegration") => {
                Self::Alike
            }
            (Kind::Element, "part" | "material" | "section") => Self::Part,
            (Kind::Element, "offsets" | "normalOffset") => Self::Without(Traits::OFFSETS),
            (Kind::Element, "releases") => Self::Without(Traits::RELEASES),
            (Kind::Element, "thickness") => Self::Without(Traits::THICKNESS),
            (Kind::Element, "inertia") => Self::Without(Traits::INERTIA),
            (Kind::Element, "yAxis" | "zAxis" | "axes" | "length" | "hasNodeAxes") => {
                Self::Without(Traits::AXES)
            }
            (Kind::Element, "materialAxes" | "xAxis") => Self::Without(Traits::MATERIAL_AXES),
            (Kind::Part, "family" | "material" | "materialKey") => Self::Alike,
            (Kind::Section, "id" | "name" | "key" | "shapes") => Self::Row,
            (Kind::Section, _) => Self::Alike,
            _ => Self::Row,
        }
    }

    /// A number that rows with the same value share.
    #[inline]
    fn key(self, arranged: &Arranged<'_>, open: &[(Kind, Row)], one: &Use) -> Option<u64> {
        let Some(Row { index, .. }) = row_of(arranged, open, one) else { return Some(u64::MAX) };
        match self {
            Self::Never => None,
            Self::Alike => Some(arranged.likeness(one.kind, index)),
            Self::Without(traits) if !arranged.runs[index].traits.has(traits) => {
                Some(u64::MAX - 1 - u64::from(arranged.runs[index].traits.has(Traits::DETAIL)))
            }
            Self::Part => Some(arranged.runs[index].part as u64),
            Self::Row | Self::Without(_) => Some(index as u64),
        }
    }
}

/// Stricter than `==`, which takes -0 for 0.
#[inline]
pub(super) fn is_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Blank, Value::Blank) => true,
        (Value::Int(a), Value::Int(b)) => a == b,
        (Value::Real(a), Value::Real(b)) => a.to_bits() == b.to_bits(),
        (Value::Text(a), Value::Text(b)) => Arc::ptr_eq(a, b) || a == b,
        (Value::List(a), Value::List(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b)),
        _ => false,
    }
}

pub(super) struct Memo {
    /// The value, and a bit for each use that went into it.
    last: Option<(Value, u64)>,
    /// What that came from.
    uses: Vec<(Shared, u64)>,
    variables: Vec<(Slot, Value)>,
    can_keep: bool,
    misses: u32,
}

impl Memo {
    pub fn new(term: &Term) -> Self {
        let (mut variables, mut reads_maps) = (Vec::new(), false);
        term.expr.visit(&mut |part| match *part {
            Expr::Get(..) => reads_maps = true,
            Expr::Slot(slot) if term.uses.iter().all(|one| one.slot != slot) => variables.push(slot),
            _ => {}
        });
        variables.sort_unstable();
        variables.dedup();
        Self {
            last: None,
            uses: term.uses.iter().map(|one| (Shared::of(one), 0)).collect(),
            variables: variables.into_iter().map(|slot| (slot, Value::Blank)).collect(),
            can_keep: !reads_maps && term.uses.len() <= 64,
            misses: 0,
        }
    }

    /// The last value if it still holds, or else what `evaluate` gives.
    #[inline]
    pub fn value<E>(
        &mut self,
        (arranged, open): (&Arranged<'_>, &[(Kind, Row)]),
        term: &Term,
        slots: &[Value],
        evaluate: impl FnOnce() -> Result<(Value, u64), E>,
    ) -> Result<(Value, u64), E> {
        let key = |place: usize, shared: Shared| shared.key(arranged, open, &term.uses[place]);
        if let Some((value, read)) = &self.last
            && places(*read).all(|place| key(place, self.uses[place].0) == Some(self.uses[place].1))
            && self.variables.iter().all(|(slot, seen)| is_same(&slots[*slot], seen))
        {
            self.misses = 0;
            return Ok((value.copy(), *read));
        }
        let (value, read) = evaluate()?;
        (self.last, self.misses) = (None, (self.misses + 1) % (PATIENCE + REST));
        let mut note = |place: usize| key(place, self.uses[place].0).map(|key| self.uses[place].1 = key);
        if self.can_keep && self.misses <= PATIENCE && places(read).all(|place| note(place).is_some()) {
            self.variables.iter_mut().for_each(|(slot, seen)| seen.assign(slots[*slot].copy()));
            self.last = Some((value.copy(), read));
        }
        Ok((value, read))
    }
}

/// The places of the bits that are set.
#[inline]
pub(super) fn places(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}
