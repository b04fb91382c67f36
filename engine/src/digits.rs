//! Spells a number in few characters.

/// From this length on, a number with a letter for its exponent is spelt as C does. Readers that are
/// written by hand misread `.5` and `1.e8`.
const AMPLE: usize = 16;

/// Which of the shorter spellings may be used.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// `0.0012`, `1.2e+03`.
    Full,
    /// `.0012`, `1.2e3`.
    Short,
    /// `.0012`, `1.2+3`.
    Sign,
}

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

    fn plain_length(self, style: Style) -> i32 {
        1 + self.count.max(self.point) - self.point.min(0)
            + i32::from(style == Style::Full && self.point <= 0)
    }

    fn exponent_length(self, style: Style) -> i32 {
        let exponent = self.point - 1;
        let digits = exponent.unsigned_abs().checked_ilog10().unwrap_or(0) as i32 + 1;
        match style {
            Style::Full => self.count + 3 + digits.max(2),
            _ => self.count + 2 + digits + i32::from(style == Style::Short && exponent < 0),
        }
    }

    fn write(self, room: i32, style: Style, out: &mut Vec<u8>) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(self.digits).as_bytes();
        let zeros = |count: i32| std::iter::repeat_n(b'0', count.max(0) as usize);
        if self.plain_length(style) <= room.min(20) {
            let (whole, fraction) = digits.split_at(self.point.clamp(0, self.count) as usize);
            let spare = i32::from(self.plain_length(Style::Short) < room);
            out.extend_from_slice(whole);
            out.extend(zeros(if whole.is_empty() { spare } else { self.point - self.count }));
            out.push(b'.');
            out.extend(zeros(if fraction.is_empty() { spare } else { -self.point }));
            out.extend_from_slice(fraction);
        } else {
            out.extend([digits[0], b'.']);
            out.extend_from_slice(&digits[1..]);
            let exponent = self.point - 1;
            out.extend((style != Style::Sign).then_some(b'e'));
            out.extend(if exponent < 0 { Some(b'-') } else { (style != Style::Short).then_some(b'+') });
            out.extend((style == Style::Full && exponent.abs() < 10).then_some(b'0'));
            out.extend_from_slice(itoa::Buffer::new().format(exponent.abs()).as_bytes());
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
    let length = room.length.min(64) as i32 - i32::from(number < 0.0);
    let style = match room.length {
        _ if room.sign_exponent => Style::Sign,
        AMPLE.. => Style::Full,
        _ => Style::Short,
    };
    let fits = |near: &Decimal| near.plain_length(style).min(near.exponent_length(style)) <= length;
    let near = (1..=exact.count.min(length - 1)).rev().map(|count| exact.rounded(count)).find(fits)?;
    out.extend((number < 0.0).then_some(b'-'));
    near.write(length, style, out);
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
            (-2.0 / 3.0, 16, false, "-0.6666666666667"),
            (2e-7 / 3.0, 16, false, "6.6666666667e-08"),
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
            assert!(found <= number.abs() * 10f64.powi(8 - length.min(22) as i32), "{number}: {text}");
        }
    }
}
