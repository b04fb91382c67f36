//! The order of elimination that keeps the factor small. The graph has a vertex for each node.

use super::dissection::Cutter;
use super::lists::Lists;
use crate::Ordering;
use feral_metis::CscPattern;
use ferule_model::Vector;

/// Below this many vertices any order will do.
const TINY: usize = 24;
/// Below this many operations, dissecting would take longer than it saves.
const CHEAP: f64 = 1e9;
/// From this many vertices on, the orders are sought side by side.
const LARGE: usize = 10_000;
/// Dissecting the graph takes as long as a quarter of so many operations for each of its edges. In a
/// layered mesh it seldom saves a quarter on planes, so it is tried only for a costlier factor.
const LAYERED: f64 = 2e5;

pub(super) struct Order {
    /// The vertices, the first to be eliminated first.
    pub vertices: Vec<u32>,
    /// The entries in the factor's triangle.
    pub entries: usize,
    operations: f64,
}

/// For each of `count` groups, those that share an element with it, itself included, in rising order.
pub(super) fn neighbours(element_groups: &Lists<u32>, count: usize) -> Lists<u32> {
    let elements = element_groups.transposed(count);
    let (mut graph, mut seen_from) = (Lists::default(), vec![usize::MAX; count]);
    let mut list = Vec::new();
    for group in 0..count {
        let shared = elements[group].iter().flat_map(|&element| &element_groups[element as usize]).copied();
        list.extend(
            shared
                .chain([group as u32])
                .filter(|&other| std::mem::replace(&mut seen_from[other as usize], group) != group),
        );
        list.sort_unstable();
        graph.push(list.drain(..));
    }
    graph
}

/// Orders the first `sizes.len()` vertices, each of which stands for that many unknowns at a place.
pub(super) fn order(graph: &Lists<u32>, sizes: &[usize], places: &[Vector], method: Ordering) -> Order {
    let count = sizes.len();
    let natural = || analyse(graph, sizes, (0..count as i32).collect());
    if count < TINY {
        return natural();
    }
    let cutter = Cutter::new(graph, places);
    let planes = || analyse(graph, sizes, cutter.order());
    let by_layers = (method == Ordering::Best && count > LARGE && cutter.is_layered()).then(planes);
    let by_layers = match by_layers {
        Some(order) if order.operations < LAYERED * graph.items.len() as f64 => return order,
        costly => costly,
    };
    let (mut starts, mut rows) = (vec![0], Vec::new());
    for vertex in 0..count {
        rows.extend(
            graph[vertex].iter().filter(|&&other| (other as usize) < count).map(|&other| other as i32),
        );
        starts.push(i32::try_from(rows.len()).unwrap_or(-1));
    }
    let Some(pattern) = CscPattern::new(count, &starts, &rows) else { return natural() };
    let minimum_degree = || feral_amd::amd_order(&pattern).map(|order| analyse(graph, sizes, order)).ok();
    let dissection = || feral_metis::metis_order(&pattern).map(|order| analyse(graph, sizes, order)).ok();
    let planes = || by_layers.or_else(|| Some(planes()));
    let candidates = match method {
        Ordering::MinimumDegree => [minimum_degree(), None, None],
        Ordering::NestedDissection => [dissection(), planes(), None],
        Ordering::Best if count > LARGE => {
            let (by_graph, (by_place, by_degree)) =
                rayon::join(dissection, || rayon::join(planes, minimum_degree));
            [by_graph, by_place, by_degree]
        }
        Ordering::Best => match minimum_degree() {
            Some(order) if order.operations < CHEAP => [Some(order), None, None],
            order => [dissection(), planes(), order],
        },
    };
    candidates
        .into_iter()
        .flatten()
        .min_by(|a, b| a.operations.total_cmp(&b.operations))
        .unwrap_or_else(natural)
}

/// Counts the factor of an order, and rearranges it so that each subtree of the elimination tree is
/// consecutive, which changes no count and makes the supernodes as wide as they can be.
fn analyse(graph: &Lists<u32>, sizes: &[usize], order: Vec<i32>) -> Order {
    let count = sizes.len();
    let mut position = vec![usize::MAX; graph.len()];
    order.iter().enumerate().for_each(|(place, &vertex)| position[vertex as usize] = place);
    let (mut parent, mut below, mut visited) = (vec![count; count], vec![0; count], vec![usize::MAX; count]);
    for (row, &vertex) in order.iter().enumerate() {
        visited[row] = row;
        for mut column in graph[vertex as usize]
            .iter()
            .map(|&other| position[other as usize])
            .filter(|&column| column < row)
        {
            while visited[column] != row {
                visited[column] = row;
                below[column] += sizes[vertex as usize];
                parent[column] = parent[column].min(row);
                column = parent[column];
            }
        }
    }
    let (mut entries, mut operations, mut subtree) = (0, 0.0, vec![1; count + 1]);
    for column in 0..count {
        for height in (1..=sizes[order[column] as usize]).map(|own| own + below[column]) {
            entries += height;
            operations += (height as f64).powi(2);
        }
        subtree[parent[column]] += subtree[column];
    }
    // From the root down, each vertex takes the last place of the range that its parent has left.
    let (mut vertices, mut end) = (vec![0; count], vec![count; count + 1]);
    for column in (0..count).rev() {
        end[column] = end[parent[column]] - 1;
        end[parent[column]] -= subtree[column];
        vertices[end[column]] = order[column] as u32;
    }
    Order { vertices, entries, operations }
}
