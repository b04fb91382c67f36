//! Nested dissection by planes across the coordinate axes. On a regular mesh these are the
//! smallest separators, which a method that sees only the graph does not quite find.

use super::lists::Lists;
use ferule_model::Vector;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A piece of no more vertices is left as it is.
const LEAF: usize = 4;
/// The halves of a piece of more vertices are cut side by side.
const SHARED_FROM: usize = 5000;

pub(super) struct Cutter<'a> {
    graph: &'a Lists<u32>,
    places: &'a [Vector],
    /// For each vertex, the last cut that had it on its lower side.
    /// The two halves of a piece do not touch, so neither reads a mark that the other writes.
    marks: Vec<AtomicUsize>,
    cuts: AtomicUsize,
}

/// The vertices below the median along an axis, those above, and those between.
struct Cut {
    parts: [Vec<i32>; 3],
    /// Those between are all level with the median: the plane runs along a layer of the mesh.
    is_flat: bool,
}

impl<'a> Cutter<'a> {
    pub fn new(graph: &'a Lists<u32>, places: &'a [Vector]) -> Self {
        let marks = std::iter::repeat_with(AtomicUsize::default).take(graph.len()).collect();
        Self { graph, places, marks, cuts: AtomicUsize::new(1) }
    }

    fn all(&self) -> Vec<i32> {
        (0..self.places.len() as i32).collect()
    }

    /// An order of the vertices that have a place.
    pub fn order(&self) -> Vec<i32> {
        let mut order = self.all();
        self.dissect(&mut order);
        order
    }

    /// Whether the mesh lies in layers across every axis along which it can be halved.
    pub fn is_layered(&self) -> bool {
        let all = self.all();
        let cuts: Vec<Cut> = (0..3).filter_map(|axis| self.cut(&all, axis)).collect();
        !cuts.is_empty() && cuts.iter().all(|cut| cut.is_flat)
    }

    fn dissect(&self, piece: &mut [i32]) {
        if piece.len() <= LEAF {
            return;
        }
        let cuts = (0..3).filter_map(|axis| self.cut(piece, axis)).map(|cut| cut.parts);
        let Some([lower, upper, separator]) = cuts.min_by_key(|parts| parts[2].len()) else { return };
        piece
            .iter_mut()
            .zip(lower.iter().chain(&upper).chain(&separator))
            .for_each(|(place, &vertex)| *place = vertex);
        let is_shared = piece.len() > SHARED_FROM;
        let (lower, upper) = piece[..lower.len() + upper.len()].split_at_mut(lower.len());
        if is_shared {
            rayon::join(|| self.dissect(lower), || self.dissect(upper));
        } else {
            self.dissect(lower);
            self.dissect(upper);
        }
    }

    /// `None` if too many vertices are level with the median for it to halve them.
    fn cut(&self, piece: &[i32], axis: usize) -> Option<Cut> {
        let along = |vertex: &i32| self.places[*vertex as usize][axis];
        let mut levels: Vec<f64> = piece.iter().map(along).collect();
        let median = *levels.select_nth_unstable_by(piece.len() / 2, f64::total_cmp).1;
        let (lower, rest): (Vec<i32>, Vec<i32>) = piece.iter().partition(|vertex| along(vertex) < median);
        if lower.len() < piece.len().div_ceil(4) {
            return None;
        }
        let mark = self.cuts.fetch_add(1, Relaxed);
        lower.iter().for_each(|&vertex| self.marks[vertex as usize].store(mark, Relaxed));
        let is_clear = |vertex: &i32| {
            self.graph[*vertex as usize].iter().all(|&other| self.marks[other as usize].load(Relaxed) != mark)
        };
        let (upper, separator): (Vec<i32>, Vec<i32>) = rest.into_iter().partition(is_clear);
        let is_flat = !separator.is_empty() && separator.iter().all(|vertex| along(vertex) == median);
        Some(Cut { parts: [lower, upper, separator], is_flat })
    }
}
