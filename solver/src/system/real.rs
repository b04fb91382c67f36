//! The two kinds of number that a factor can be made of.

use faer::traits::RealField;
use std::ops::{AddAssign, DivAssign, MulAssign, SubAssign};

pub(super) trait Real:
    RealField + bytemuck::Pod + AddAssign + SubAssign + MulAssign + DivAssign + Into<f64>
{
    /// The pivot that replaces one too small, which holds its unknown still.
    const HELD: Self;

    /// The nearest number.
    fn rounded(value: f64) -> Self;

    /// Sets to zero the entries of an equilibrated factor that are far below its rounding. Their
    /// products would be subnormal, which takes some processors a hundred times as long.
    fn flush(_entries: &mut [Self]) {}
}

impl Real for f64 {
    const HELD: Self = 1e60;

    #[inline]
    fn rounded(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    const HELD: Self = 1e12;

    #[inline]
    fn rounded(value: f64) -> Self {
        value as f32
    }

    fn flush(entries: &mut [Self]) {
        entries.iter_mut().for_each(|entry| *entry = if entry.abs() < 1e-15 { 0.0 } else { *entry });
    }
}
