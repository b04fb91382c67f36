//! Nested dissection by planes across the coordinate axes. On a regular mesh these are the
//! smallest separators, which a method that sees only the graph does not quite find.

use super::lists::Lists;
use ferule_model::Vector;

/// A piece of no more vertices is left as it is.
const LEAF: usize = 4;

struct Cutter<'a> {
    graph: &'a Lists<u32>,
    places: &'a [Vector],
    /// For each vertex, the last cut that had it on its lower side.
    marks: Vec<usize>,
    cuts: usize,
}

/// An order of the vertices that have a place.
pub(super) fn by_planes(graph: &Lists<u32>, places: &[Vector]) -> Vec<i32> {
    let mut order: Vec<i32> = (0..places.len() as i32).collect();
    Cutter { graph, places, marks: vec![0; graph.len()], cuts: 0 }.dissect(&mut order);
    order
}

impl Cutter<'_> {
    fn dissect(&mut self, piece: &mut [i32]) {
        if piece.len() <= LEAF {
            return;
        }
        let cuts = [0, 1, 2].map(|axis| self.cut(piece, axis));
        let Some([lower, upper, separator]) = cuts.into_iter().flatten().min_by_key(|cut| cut[2].len())
        else {
            return;
        };
        piece
            .iter_mut()
            .zip(lower.iter().chain(&upper).chain(&separator))
            .for_each(|(place, &vertex)| *place = vertex);
        self.dissect(&mut piece[..lower.len()]);
        self.dissect(&mut piece[lower.len()..][..upper.len()]);
    }

    /// The vertices below the median along an axis, those above, and those between. `None` if too
    /// many are level with the median for it to halve them.
    fn cut(&mut self, piece: &[i32], axis: usize) -> Option<[Vec<i32>; 3]> {
        let along = |vertex: &i32| self.places[*vertex as usize][axis];
        let mut levels: Vec<f64> = piece.iter().map(along).collect();
        let median = *levels.select_nth_unstable_by(piece.len() / 2, f64::total_cmp).1;
        let (lower, rest): (Vec<i32>, Vec<i32>) = piece.iter().partition(|vertex| along(vertex) < median);
        if lower.len() < piece.len().div_ceil(4) {
            return None;
        }
        self.cuts += 1;
        lower.iter().for_each(|&vertex| self.marks[vertex as usize] = self.cuts);
        let is_clear = |vertex: &i32| {
            self.graph[*vertex as usize].iter().all(|&other| self.marks[other as usize] != self.cuts)
        };
        let (upper, separator) = rest.into_iter().partition(is_clear);
        Some([lower, upper, separator])
    }
}
