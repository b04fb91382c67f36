//! The supports and loads of a case, as arrows and cones on the scene's vertices.

use super::packed::Packed;
use super::scene::Scene;
use crate::actions::{Actions, Held, Place, at_node, between, position};
use ferule_model::vector::{add, norm, scale, sub};
use ferule_model::{Frame, Vector};
use serde_json::{Value, json};

/// More symbols of one kind than these would hide the model.
const MOST: usize = 600;

/// Symbols of one kind, each with its place and its vector.
type Marks = Vec<(Place, Vector)>;

/// For each kind of symbol that occurs, the vertices, their weights and the vectors.
/// `last` keeps the symbols of the supports, for a next case that has the same.
pub(super) fn describe(
    scene: &Scene<'_>,
    actions: &Actions,
    last: &mut Option<(Held, [Marks; 2])>,
    packed: &mut Packed,
) -> Value {
    let model = scene.model;
    let held = |first: usize| -> Marks {
        let nodes = actions.held.iter().filter(|(_, held)| held[first..][..3].iter().any(Option::is_some));
        let nodes = thinned(nodes.filter(|(node, _)| scene.vertex(**node).is_some()).collect());
        let cones = nodes.into_iter().flat_map(|(&node, held)| {
            let axes = model.node_axes(node).unwrap_or(Frame::default().axes);
            (0..3).filter(move |k| held[first + k].is_some()).map(move |k| (at_node(node), axes[k]))
        });
        cones.collect()
    };
    let concentrated = || actions.concentrated.values();
    let [spread_forces, spread_moments] = spread(scene, actions);
    let loads: [(&str, Marks); 5] = [
        ("force", concentrated().map(|load| (load.place, load.force)).collect()),
        ("moment", concentrated().map(|load| (load.place, load.moment)).collect()),
        ("traction", actions.tractions.values().copied().collect()),
        ("spread", spread_forces),
        ("spreadMoment", spread_moments),
    ];
    let loads = loads.map(|(kind, mut marks)| {
        marks.retain(|(place, vector)| {
            norm(*vector) > 0.0 && place.iter().all(|term| scene.vertex(term.0).is_some())
        });
        (kind, thinned(marks))
    });
    last.take_if(|last| !Held::ptr_eq(&last.0, &actions.held));
    let (_, cones) = last.get_or_insert_with(|| (actions.held.clone(), [0, 3].map(held)));
    let kinds = ["heldTranslation", "heldRotation"].into_iter().zip(cones.clone()).chain(loads);
    let describe = |(kind, marks): (&str, Marks)| {
        let terms = || marks.iter().flat_map(|mark| mark.0);
        json!({
            "kind": kind,
            "vertices": packed.integers(terms().filter_map(|term| scene.vertex(term.0))),
            "weights": packed.reals(terms().map(|term| term.1)),
            "vectors": packed.reals(marks.iter().flat_map(|mark| mark.1)),
        })
    };
    kinds.filter(|(_, marks)| !marks.is_empty()).map(describe).collect()
}

/// Rows of arrows along members, about equally spaced however finely those are divided.
fn spread(scene: &Scene<'_>, actions: &Actions) -> [Marks; 2] {
    let model = scene.model;
    let radius = scene
        .nodes
        .iter()
        .map(|node| norm(sub(model.nodes.xyz[node.row()], scene.centre)))
        .fold(0.0, f64::max);
    let mut marks = [Vec::new(), Vec::new()];
    for load in actions.spread.values() {
        let [from, to] = load.span.map(|share| position(model, between(load.ends, share)));
        let count = (8.0 * norm(sub(to, from)) / radius).ceil().clamp(1.0, 16.0) as u32;
        for share in (0..count).map(|k| (f64::from(k) + 0.5) / f64::from(count)) {
            let place = between(load.ends, load.span[0] + share * (load.span[1] - load.span[0]));
            for (marks, [first, last]) in marks.iter_mut().zip([load.force, load.moment]) {
                marks.push((place, add(first, scale(sub(last, first), share))));
            }
        }
    }
    marks
}

/// About [`MOST`] of some items. Steps of the golden ratio do not fall into stripes on a grid.
fn thinned<T>(items: Vec<T>) -> Vec<T> {
    let share = MOST as f64 / items.len() as f64;
    let is_kept = |place: usize| (place as f64 * 0.618_033_988_749_895).fract() < share;
    items.into_iter().enumerate().filter(|(place, _)| is_kept(*place)).map(|(_, item)| item).collect()
}
