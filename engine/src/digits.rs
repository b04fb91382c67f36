//! Spells a number in few characters.

/// A decimal number: `digits`, which are `count` many, with the point after the first `point` of them.
#[derive(Clone, Copy)]
struct Decimal {
    digits: u64,
    count: i32,
    point: i32,
}

impl Decimal {
    /// From the shortest text that reads back as the number, without its sign.
    fn of(text: &[u8]) -> Self {
        let (mut this, mut is_fraction) = (Self { digits: 0, count: 0, point: 0 }, false);
        for (at, &byte) in text.iter().enumerate() {
            match byte {
                b'.' => is_fraction = true,
                b'e' => {
                    this.point += crate::number::integer(&text[at + 1..]).unwrap_or(0) as i32;
                    break;
                }
                b'0' if this.count == 0 => this.point -= i32::from(is_fraction),
                digit => {
                    this.digits = this.digits * 10 + u64::from(digit - b'0');
                    (this.count, this.point) = (this.count + 1, this.point + i32::from(!is_fraction));
                }
            }
        }
        this.trimmed()
    }

    fn trimmed(mut self) -> Self {
        while self.count > 1 && self.digits.is_multiple_of(10) {
            (self.digits, self.count) = (self.digits / 10, self.count - 1);
        }
        if self.count == 0 { Self { digits: 0, count: 1, point: 1 } } else { self }
    }

    /// The nearest with at most `count` digits.
    fn rounded(self, count: i32) -> Self {
        if count >= self.count {
            return self;
        }
        let unit = 10u64.pow((self.count - count) as u32);
        match (self.digits + unit / 2) / unit {
            carried if carried == 10u64.pow(count as u32) => {
                Self { digits: 1, count: 1, point: self.point + 1 }
            }
            digits => Self { digits, count, point: self.point }.trimmed(),
        }
    }

    /// The characters of `1200.` or `.0012`.
    fn plain_length(self) -> i32 {
        1 + self.count.max(self.point) - self.point.min(0)
    }

    /// The characters of `1.2e3`, or of `1.2+3`.
    fn exponent_length(self, has_letter: bool) -> i32 {
        let exponent = self.point - 1;
        let digits = exponent.unsigned_abs().checked_ilog10().unwrap_or(0) as i32 + 1;
        self.count + 2 + digits + i32::from(has_letter && exponent < 0)
    }

    fn write(self, room: i32, has_letter: bool, out: &mut Vec<u8>) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(self.digits).as_bytes();
        let zeros = |count: i32| std::iter::repeat_n(b'0', count.max(0) as usize);
        if self.plain_length() <= room.min(20) {
            let (whole, fraction) = digits.split_at(self.point.clamp(0, self.count) as usize);
            let spare = i32::from(self.plain_length() < room);
            out.extend_from_slice(whole);
            out.extend(zeros(if whole.is_empty() { spare } else { self.point - self.count }));
            out.push(b'.');
            out.extend(zeros(if fraction.is_empty() { spare } else { -self.point }));
            out.extend_from_slice(fraction);
        } else {
            out.extend([digits[0], b'.']);
            out.extend_from_slice(&digits[1..]);
            out.extend(if has_letter { Some(b'e') } else { (self.point > 0).then_some(b'+') });
            out.extend_from_slice(itoa::Buffer::new().format(self.point - 1).as_bytes());
        }
    }
}

/// How a number may be spelt.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room {
    /// The most characters.
    pub length: usize,
    /// The most significant digits. 17 keep any number exactly.
    pub digits: usize,
    /// Whether 1e-5 is written `1.-5`.
    pub sign_exponent: bool,
}

/// Adds a finite number, with a point and with as many digits as fit. Returns by how much it was
/// rounded to fit, or `None` if not one digit does.
pub(crate) fn spell(number: f64, room: Room, out: &mut Vec<u8>) -> Option<f64> {
    let exact =
        Decimal::of(ryu::Buffer::new().format_finite(number.abs()).as_bytes()).rounded(room.digits as i32);
    let (length, has_letter) = (room.length.min(64) as i32 - i32::from(number < 0.0), !room.sign_exponent);
    let fits = |near: &Decimal| near.plain_length().min(near.exponent_length(has_letter)) <= length;
    let near = (1..=exact.count.min(length - 1)).rev().map(|count| exact.rounded(count)).find(fits)?;
    out.extend((number < 0.0).then_some(b'-'));
    near.write(length, has_letter, out);
    if near.count == exact.count && near.point == exact.point {
        return Some(0.0);
    }
    let kept = near.digits * 10u64.pow((exact.count - near.count + near.point - exact.point) as u32);
    Some(number.abs() * kept.abs_diff(exact.digits) as f64 / exact.digits as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelt(number: f64, length: usize, sign_exponent: bool) -> Option<(String, f64)> {
        let mut text = Vec::new();
        let error = spell(number, Room { length, digits: 17, sign_exponent }, &mut text)?;
        Some((String::from_utf8(text).unwrap(), error))
    }

    #[test]
    fn a_number_keeps_as_many_digits_as_fit() {
        for (number, length, sign_exponent, text) in [
            (0.0, 8, false, "0.0"),
            (-1200.0, 8, false, "-1200.0"),
            (1234567.0, 8, false, "1234567."),
            (0.0012, 16, false, "0.0012"),
            (2.0 / 3.0, 8, false, ".6666667"),
            (99999999.7, 8, false, "1.e8"),
            (-1.23456789e-5, 8, true, "-1.235-5"),
            (2.1e11, 8, true, "2.1+11"),
            (1e-300, 30, false, "1.e-300"),
        ] {
            assert_eq!(spelt(number, length, sign_exponent).unwrap().0, text);
        }
        assert_eq!(spelt(-1e-100, 6, false), None);
    }

    #[test]
    fn what_is_spelt_fits_and_reads_back_within_the_stated_error() {
        for (step, length) in (1..4000).flat_map(|step| [8, 10, 16, 25].map(|length| (step, length))) {
            let number = f64::from(step).sin() * 10f64.powi(step % 61 - 30);
            let (text, error) = spelt(number, length, step % 2 == 0).unwrap();
            let found = (crate::number::real(text.as_bytes(), true).unwrap() - number).abs();
            assert!(text.len() <= length && text.contains('.'), "{text}");
            assert!(
                (found - error).abs() <= 4e-16 * number.abs() && (length < 25 || found == 0.0),
                "{number}: {text}"
            );
            assert!(found <= number.abs() * 10f64.powi(7 - length.min(22) as i32), "{number}: {text}");
        }
    }
}
