//! Gauss rules.

use ferule_model::{Shape, Vector};

/// What a rule has to integrate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// The centre alone.
    Centre,
    /// Stiffness, one order short for 8-node quadrilaterals and 20-node bricks.
    Reduced,
    /// The stiffness of an undistorted element.
    Full,
    /// Products of two shape functions of a line or a surface.
    Fine,
}

/// Points in natural coordinates, with their weights.
type Points = Vec<(Vector, f64)>;

/// The three-point rule from -1 to 1.
pub(crate) const GAUSS_3: [(f64, f64); 3] =
    [(-0.774_596_669_241_483_4, 5.0 / 9.0), (0.0, 8.0 / 9.0), (0.774_596_669_241_483_4, 5.0 / 9.0)];

/// The abscissa of the two-point rule.
pub(crate) const GAUSS_2: f64 = 0.577_350_269_189_625_8;

pub(super) fn points(shape: Shape, rule: Rule) -> Points {
    let linear = shape == shape.linear();
    let order = match rule {
        Rule::Centre => 1,
        Rule::Reduced if matches!(shape, Shape::Quad8 | Shape::Hex20) => 2,
        _ if linear => 2,
        _ => 3,
    };
    let origin = vec![([0.0; 3], 1.0)];
    let cube = |dimension| (0..dimension).fold(origin.clone(), |points, axis| extrude(&points, axis, order));
    match (shape, rule) {
        (Shape::Tri3 | Shape::Tri6, Rule::Centre) | (Shape::Tri3, Rule::Reduced | Rule::Full) => triangle(1),
        (Shape::Tri6, Rule::Fine) => triangle(7),
        (Shape::Tri3 | Shape::Tri6, _) => triangle(3),
        (Shape::Tet4, _) | (Shape::Tet10, Rule::Centre) => vec![([0.25; 3], 1.0 / 6.0)],
        (Shape::Tet10, _) => {
            let near = (5.0 - 5f64.sqrt()) / 20.0;
            let point = |far| std::array::from_fn(|k| if k == far { 1.0 - 3.0 * near } else { near });
            (0..4).map(|far| (point(far), 1.0 / 24.0)).collect()
        }
        (Shape::Wedge6 | Shape::Wedge15, _) => extrude(&triangle(if order == 1 { 1 } else { 3 }), 2, order),
        (Shape::Pyramid5 | Shape::Pyramid13, Rule::Centre) => vec![([0.0, 0.0, 0.25], 64.0 / 27.0)],
        (Shape::Pyramid5 | Shape::Pyramid13, _) => {
            cube(3).into_iter().map(|([r, s, t], weight)| ([r, s, (1.0 + t) / 2.0], weight / 2.0)).collect()
        }
        _ => cube(shape.dimension()),
    }
}

fn extrude(points: &Points, axis: usize, order: usize) -> Points {
    let line: &[(f64, f64)] = match order {
        1 => &[(0.0, 2.0)],
        2 => &[(-GAUSS_2, 1.0), (GAUSS_2, 1.0)],
        _ => &GAUSS_3,
    };
    let place = |(mut point, weight): (Vector, f64), (at, share): (f64, f64)| {
        point[axis] = at;
        (point, weight * share)
    };
    line.iter().flat_map(|&step| points.iter().map(move |&point| place(point, step))).collect()
}

fn triangle(count: usize) -> Points {
    let orbit = |a: f64, weight: f64| {
        [[a, a, 0.0], [1.0 - 2.0 * a, a, 0.0], [a, 1.0 - 2.0 * a, 0.0]].map(|point| (point, weight))
    };
    let centre = [1.0 / 3.0, 1.0 / 3.0, 0.0];
    match count {
        1 => vec![(centre, 0.5)],
        3 => orbit(1.0 / 6.0, 1.0 / 6.0).to_vec(),
        _ => {
            // Radon's rule, of degree five.
            let orbits =
                [-15f64.sqrt(), 15f64.sqrt()].map(|root| orbit((6.0 + root) / 21.0, (155.0 + root) / 2400.0));
            [&[(centre, 9.0 / 80.0)][..], &orbits[0], &orbits[1]].concat()
        }
    }
}
