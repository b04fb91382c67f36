//! The table as a program writes it, which may have millions of rows: read on all cores.

use ferule_model::{Model, NodeId, Vector};
use rayon::prelude::*;

/// The bytes that one thread takes at a time.
const SHARE: usize = 1 << 20;

/// `None` unless every row is `id,x,y,z` in plain numbers and no id repeats.
pub(super) fn read(bytes: &[u8]) -> Option<Model> {
    let after_line = |at: usize| {
        bytes[at..].iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |end| at + end + 1)
    };
    let has_header = bytes[..after_line(0)].trim_ascii().eq_ignore_ascii_case(b"id,x,y,z");
    let first = if has_header { after_line(0) } else { 0 };
    let next = |&at: &usize| (at < bytes.len()).then(|| after_line((at + SHARE).min(bytes.len())));
    let cuts: Vec<usize> = std::iter::successors(Some(first), next).collect();
    let shares: Vec<_> =
        cuts.par_windows(2).map(|ends| rows(&bytes[ends[0]..ends[1]])).collect::<Option<_>>()?;

    let mut model = Model::default();
    let (ids, points): (Vec<_>, Vec<_>) = shares.into_iter().unzip();
    (model.nodes.id, model.nodes.xyz) = rayon::join(|| ids.concat(), || points.concat());
    let rises = |ids: &[NodeId]| ids.is_sorted_by(|a, b| a < b);
    let is_unique = rises(&model.nodes.id) || {
        let mut sorted = model.nodes.id.clone();
        sorted.par_sort_unstable();
        rises(&sorted)
    };
    (is_unique && !model.nodes.is_empty()).then_some(model)
}

fn rows(mut text: &[u8]) -> Option<(Vec<NodeId>, Vec<Vector>)> {
    let (mut ids, mut points) = (Vec::new(), Vec::new());
    while !text.is_empty() {
        let length = text.iter().take(19).take_while(|byte| byte.is_ascii_digit()).count();
        let (digits, mut xyz) = (text.split_off(..length).filter(|digits| !digits.is_empty())?, [0.0; 3]);
        for value in &mut xyz {
            let cell = text.strip_prefix(b",")?;
            let (number, used) =
                fast_float2::parse_partial::<f64, _>(cell).ok().filter(|(number, _)| number.is_finite())?;
            (*value, text) = (number, &cell[used..]);
        }
        ids.push(NodeId(digits.iter().fold(0, |id, digit| id * 10 + u64::from(digit - b'0'))));
        points.push(xyz);
        if !text.is_empty() {
            text = text.strip_prefix(b"\r").unwrap_or(text).strip_prefix(b"\n")?;
        }
    }
    Some((ids, points))
}
