//! A drawing in SVG. Coordinates are pixels, with y downwards.

use crate::markup::Escaped;
use std::fmt::Write;

pub(crate) type Point = [f64; 2];

/// `from` moved by `distance` times `direction`.
pub(crate) fn step(from: Point, direction: Point, distance: f64) -> Point {
    [from[0] + direction[0] * distance, from[1] + direction[1] * distance]
}

/// The way from one point to another.
pub(crate) fn between(from: Point, to: Point) -> Point {
    step(to, from, -1.0)
}

/// A direction at length one, unless it has none.
pub(crate) fn towards([x, y]: Point) -> Option<Point> {
    let length = x.hypot(y);
    (length > 0.0 && length.is_finite()).then(|| [x / length, y / length])
}

/// A direction turned a quarter to the left, as seen on the screen.
pub(crate) fn left_of([x, y]: Point) -> Point {
    [y, -x]
}

/// Which part of a text lies at its point.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Default)]
pub(crate) struct Svg {
    shapes: String,
    /// Kept apart, to lie on top.
    texts: String,
    /// The centre and half the size of each label.
    labels: Vec<[Point; 2]>,
}

impl Svg {
    /// A line through points, with presentation attributes.
    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, style: &str) {
        let points: Vec<String> = points.into_iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        writeln!(self.shapes, r#"<polyline points="{}" {style}/>"#, points.join(" ")).ok();
    }

    /// A smooth line through points, which may be unevenly spaced.
    pub fn curve(&mut self, points: &[Point], style: &str) {
        let Some([x, y]) = points.first() else { return };
        let tangent =
            |k: usize| towards(between(points[k.saturating_sub(1)], points[(k + 1).min(points.len() - 1)]));
        write!(self.shapes, r#"<path d="M{x:.1},{y:.1}"#).ok();
        for (k, pair) in points.windows(2).enumerate() {
            let third = f64::hypot(pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]) / 3.0;
            let [a, b] = step(pair[0], tangent(k).unwrap_or_default(), third);
            let ([c, d], [x, y]) = (step(pair[1], tangent(k + 1).unwrap_or_default(), -third), pair[1]);
            write!(self.shapes, "C{a:.1},{b:.1} {c:.1},{d:.1} {x:.1},{y:.1}").ok();
        }
        writeln!(self.shapes, r#"" {style}/>"#).ok();
    }

    /// Keeps labels out of a box, given by its centre and half its size.
    pub fn keep_clear(&mut self, centre: Point, half: Point) {
        self.labels.push([centre, half]);
    }

    pub fn circle(&mut self, [x, y]: Point, radius: f64, style: &str) {
        writeln!(self.shapes, r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" {style}/>"#).ok();
    }

    /// A line through points with a head at the last.
    pub fn arrow(&mut self, points: &[Point], colour: &str) {
        let [.., before, tip] = *points else { return };
        let length = (tip[0] - before[0]).hypot(tip[1] - before[1]);
        if length > 0.5 {
            let along = [0, 1].map(|k| (tip[k] - before[k]) / length);
            let base = step(tip, along, -8.0);
            self.line(points.iter().copied(), &format!(r#"stroke="{colour}" stroke-width="1.5""#));
            self.line(
                [step(base, left_of(along), 3.2), tip, step(base, left_of(along), -3.2)],
                &format!(r#"fill="{colour}""#),
            );
        }
    }

    /// Text, centred vertically on its point, with a white rim that keeps it legible over lines.
    pub fn text(&mut self, [x, y]: Point, anchor: Anchor, text: &str, style: &str) {
        let anchor = ["start", "middle", "end"][anchor as usize];
        writeln!(
            self.texts,
            r#"<text x="{x:.1}" y="{:.1}" text-anchor="{anchor}" {style}>{}</text>"#,
            y + 4.0,
            Escaped(text)
        )
        .ok();
    }

    /// Text beside a point in a direction, or farther that way if another label is there.
    pub fn label(&mut self, point: Point, direction: Point, text: &str, colour: &str) {
        let half = [3.5 * text.chars().count() as f64 + 1.0, 7.0];
        let clearance = 4.0 + direction[0].abs() * half[0] + direction[1].abs() * half[1];
        let is_free = |at: &Point| {
            self.labels
                .iter()
                .all(|[other, size]| (0..2).any(|k| (at[k] - other[k]).abs() > half[k] + size[k]))
        };
        let mut places = (0..8).map(|tries| step(point, direction, clearance + 7.0 * f64::from(tries)));
        let at = places.find(is_free).unwrap_or(step(point, direction, clearance));
        self.labels.push([at, half]);
        self.text(at, Anchor::Middle, text, &format!(r#"fill="{colour}""#));
    }

    pub fn finish(self, [width, height]: Point) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width:.0} {height:.0}\" width=\"{width:.0}\" \
             height=\"{height:.0}\" font-family=\"system-ui, sans-serif\" font-size=\"12\" stroke-linejoin=\"round\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n<g fill=\"none\" stroke-linecap=\"round\">\n{}</g>\n\
             <g fill=\"#222\" stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\">\n{}</g>\n</svg>\n",
            self.shapes, self.texts
        )
    }
}
