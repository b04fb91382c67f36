//! The six ways a node can move.

use serde::{Deserialize, Serialize};
use std::fmt;

/// A translation along, or a rotation about, an axis of the node's frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Freedom {
    #[serde(rename = "ux")]
    X,
    #[serde(rename = "uy")]
    Y,
    #[serde(rename = "uz")]
    Z,
    #[serde(rename = "rx")]
    RotationX,
    #[serde(rename = "ry")]
    RotationY,
    #[serde(rename = "rz")]
    RotationZ,
}

impl Freedom {
    /// The translations, then the rotations.
    pub const ALL: [Self; 6] = [Self::X, Self::Y, Self::Z, Self::RotationX, Self::RotationY, Self::RotationZ];

    /// The place in [`Self::ALL`].
    #[inline]
    pub fn index(self) -> usize {
        self as usize
    }

    /// `ux`, `uy`, `uz`, `rx`, `ry` or `rz`.
    pub fn name(self) -> &'static str {
        ["ux", "uy", "uz", "rx", "ry", "rz"][self.index()]
    }
}

impl fmt::Display for Freedom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}

/// A set of freedoms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<Freedom>", into = "Vec<Freedom>")]
pub struct Freedoms(u8);

impl Freedoms {
    /// No freedom.
    pub const NONE: Self = Self(0);
    /// The three translations.
    pub const TRANSLATIONS: Self = Self(0b000111);
    /// The three rotations.
    pub const ROTATIONS: Self = Self(0b111000);
    /// All six.
    pub const ALL: Self = Self(0b111111);

    /// Whether `freedom` is in the set.
    #[inline]
    pub fn contains(self, freedom: Freedom) -> bool {
        self.0 >> freedom.index() & 1 == 1
    }

    /// Whether the set has no freedom.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The freedoms, in the order of [`Freedom::ALL`].
    pub fn iter(self) -> impl Iterator<Item = Freedom> + Clone {
        Freedom::ALL.into_iter().filter(move |&freedom| self.contains(freedom))
    }
}

impl std::ops::BitOr for Freedoms {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl From<Freedom> for Freedoms {
    fn from(freedom: Freedom) -> Self {
        Self(1 << freedom.index())
    }
}

impl FromIterator<Freedom> for Freedoms {
    fn from_iter<I: IntoIterator<Item = Freedom>>(freedoms: I) -> Self {
        freedoms.into_iter().fold(Self::NONE, |set, freedom| set | freedom.into())
    }
}

impl From<Vec<Freedom>> for Freedoms {
    fn from(freedoms: Vec<Freedom>) -> Self {
        freedoms.into_iter().collect()
    }
}

impl From<Freedoms> for Vec<Freedom> {
    fn from(set: Freedoms) -> Self {
        set.iter().collect()
    }
}
