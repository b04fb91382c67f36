//! Text and numbers for pages and drawings.

use std::fmt::{self, Display, Write};

/// Shows its content as text in XML or HTML, also within a quoted attribute.
pub(crate) struct Escaped<T>(pub T);

impl<T: Display> Display for Escaped<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|c| match c {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' => f.write_str("&quot;"),
            '\n' => f.write_str("&#10;"),
            // XML has no way to spell these.
            '\u{FFFE}' | '\u{FFFF}' => f.write_char('\u{FFFD}'),
            c if c.is_control() => f.write_char('\u{FFFD}'),
            c => f.write_char(c),
        })
    }
}

/// A number with at most so many significant digits, and an exponent only if it is large or small.
///
/// ```
/// use ferule_formats::rounded;
///
/// assert_eq!([rounded(1234.56, 4), rounded(-0.5, 4), rounded(2.1e11, 4)], ["1235", "-0.5", "2.1e11"]);
/// ```
pub fn rounded(value: f64, digits: usize) -> String {
    let nearest: f64 = format!("{value:.*e}", digits.max(1) - 1).parse().unwrap_or(value);
    match nearest.abs() {
        0.0 => "0".into(),
        1e-3..1e6 => nearest.to_string(),
        _ => format!("{nearest:e}"),
    }
}

/// Text for a line of a listing, without what would break the line or steer a terminal.
pub(crate) fn one_line(text: impl Display) -> String {
    text.to_string().replace(char::is_control, " ")
}
