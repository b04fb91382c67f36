//! The shape functions of every shape.
//!
//! Lines, quadrilaterals and hexahedra span -1 to 1; triangles and tetrahedra span 0 to 1. A wedge is
//! a triangle times a line. A pyramid is a square times a height from 0 to 1, where it closes.

use super::dual::Dual;
use ferule_model::{Shape, Vector};

/// The natural coordinates of each node.
pub(crate) fn natural_nodes(shape: Shape) -> Vec<Vector> {
    let square = |t: f64| [[-1.0, -1.0, t], [1.0, -1.0, t], [1.0, 1.0, t], [-1.0, 1.0, t]];
    let simplex = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let clockwise = |t: f64| [[0.0, 0.0, t], [0.0, 1.0, t], [1.0, 0.0, t]];
    let mut nodes = match shape.linear() {
        Shape::Line2 => vec![[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]],
        Shape::Tri3 => simplex[..3].to_vec(),
        Shape::Quad4 => square(0.0).to_vec(),
        Shape::Tet4 => simplex.to_vec(),
        Shape::Pyramid5 => [&square(0.0)[..], &[[0.0, 0.0, 1.0]]].concat(),
        Shape::Wedge6 => [clockwise(-1.0), clockwise(1.0)].concat(),
        Shape::Hex8 => [square(-1.0), square(1.0)].concat(),
        _ => vec![[0.0; 3]],
    };
    let corners = nodes.clone();
    let middle = |of: &[u8]| -> Vector {
        std::array::from_fn(|k| of.iter().map(|&c| corners[usize::from(c)][k]).sum::<f64>() / of.len() as f64)
    };
    nodes.extend(shape.edges().iter().map(|edge| middle(edge)));
    nodes.extend(shape.faces().iter().map(|face| middle(face)));
    nodes.push([0.0; 3]);
    nodes.truncate(shape.node_count());
    if shape == Shape::Pyramid13 {
        // A slanting edge keeps its corner's place on the square all the way up.
        nodes[9..].copy_from_slice(&square(0.5));
    }
    nodes
}

/// Each node's function at a point.
pub(super) fn evaluate(shape: Shape, point: Vector) -> Vec<Dual> {
    let x = Dual::coordinates(point);
    let (dimension, quadratic) = (shape.dimension(), shape != shape.linear());
    let function = |node: Vector| match shape {
        Shape::Tri3 | Shape::Tri6 | Shape::Tet4 | Shape::Tet10 => simplex(node, x, dimension, quadratic),
        Shape::Quad8 | Shape::Hex20 => serendipity(node, x, dimension),
        Shape::Wedge6 | Shape::Wedge15 => wedge(node, x, quadratic),
        Shape::Pyramid5 | Shape::Pyramid13 => pyramid(node, x, quadratic),
        _ => product(
            (0..dimension).map(|k| if quadratic { parabola(node[k], x[k]) } else { ramp(node[k], x[k]) }),
        ),
    };
    natural_nodes(shape).into_iter().map(function).collect()
}

fn product(factors: impl Iterator<Item = Dual>) -> Dual {
    factors.fold(1.0.into(), |product, factor| product * factor)
}

/// One at the end `node` and zero at the other; for a middle node, zero at both ends.
fn ramp(node: f64, x: Dual) -> Dual {
    if node == 0.0 { Dual::from(1.0) - x * x } else { (x * node + 1.0) * 0.5 }
}

fn parabola(node: f64, x: Dual) -> Dual {
    if node == 0.0 { ramp(node, x) } else { ramp(node, x) * x * node }
}

fn serendipity(node: Vector, x: [Dual; 3], dimension: usize) -> Dual {
    let base = product((0..dimension).map(|k| ramp(node[k], x[k])));
    if node[..dimension].contains(&0.0) {
        return base;
    }
    base * (0..dimension).fold(Dual::from(1.0 - dimension as f64), |sum, k| sum + x[k] * node[k])
}

fn simplex(node: Vector, x: [Dual; 3], dimension: usize, quadratic: bool) -> Dual {
    let rest = (0..dimension).fold((1.0, Dual::from(1.0)), |(at, value), k| (at - node[k], value - x[k]));
    let barycentric = (0..dimension).map(|k| (node[k], x[k])).chain([rest]).filter(|(at, _)| *at > 0.0);
    product(barycentric.map(|(at, value)| match (quadratic, at == 1.0) {
        (false, _) => value,
        (true, true) => value * (value * 2.0 - 1.0),
        (true, false) => value * 2.0,
    }))
}

fn wedge(node: Vector, x: [Dual; 3], quadratic: bool) -> Dual {
    let along = ramp(node[2], x[2]);
    if !quadratic || node[2] == 0.0 {
        return simplex(node, x, 2, false) * along;
    }
    let function = simplex(node, x, 2, true) * along;
    let is_corner = !node.contains(&0.5);
    if is_corner { function - simplex(node, x, 2, false) * ramp(0.0, x[2]) * 0.5 } else { function }
}

/// Bedrosian's functions, which match tetrahedra on the triangles and bricks on the base.
fn pyramid(node: Vector, [r, s, height]: [Dual; 3], quadratic: bool) -> Dual {
    let below = Dual::from(1.0) - height;
    let base = ramp(node[0], r) * ramp(node[1], s) * below;
    if node[2] == 1.0 {
        if quadratic { height * (height * 2.0 - 1.0) } else { height }
    } else if !quadratic {
        base
    } else if node[2] == 0.5 {
        base * height * 4.0
    } else if node[..2].contains(&0.0) {
        base * below
    } else {
        base * ((r * node[0] + s * node[1]) * below - 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_function_is_one_at_its_node_and_zero_at_the_others_and_they_sum_to_one() {
        for shape in Shape::ALL {
            for (i, node) in natural_nodes(shape).into_iter().enumerate() {
                for (j, function) in evaluate(shape, node).into_iter().enumerate() {
                    assert!((function.value - f64::from(i == j)).abs() < 1e-14, "{shape}: {j} at {i}");
                }
            }
            let sum: f64 = evaluate(shape, [0.1, 0.2, 0.3]).iter().map(|function| function.value).sum();
            assert!((sum - 1.0).abs() < 1e-14, "{shape}");
        }
    }
}
