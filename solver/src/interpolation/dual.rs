//! Numbers that carry their gradient, so that a shape function is written once.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

/// A value and its derivatives by the three natural coordinates.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dual {
    pub value: f64,
    pub slope: [f64; 3],
}

impl Dual {
    /// The coordinates of a point, as variables.
    pub fn coordinates(point: [f64; 3]) -> [Self; 3] {
        from_fn(|axis| Self { value: point[axis], slope: from_fn(|k| f64::from(k == axis)) })
    }
}

impl From<f64> for Dual {
    fn from(value: f64) -> Self {
        Self { value, slope: [0.0; 3] }
    }
}

impl<T: Into<Dual>> Add<T> for Dual {
    type Output = Self;
    fn add(self, other: T) -> Self {
        let other = other.into();
        Self { value: self.value + other.value, slope: from_fn(|k| self.slope[k] + other.slope[k]) }
    }
}

impl<T: Into<Dual>> Sub<T> for Dual {
    type Output = Self;
    fn sub(self, other: T) -> Self {
        let other = other.into();
        Self { value: self.value - other.value, slope: from_fn(|k| self.slope[k] - other.slope[k]) }
    }
}

impl<T: Into<Dual>> Mul<T> for Dual {
    type Output = Self;
    #[expect(clippy::suspicious_arithmetic_impl, reason = "the product rule")]
    fn mul(self, other: T) -> Self {
        let other = other.into();
        let slope = from_fn(|k| self.slope[k] * other.value + self.value * other.slope[k]);
        Self { value: self.value * other.value, slope }
    }
}
