//! Bytes that choose nested YAML loops, which must give the nodes of the same loops written out.
#![no_main]

use ferule_fuzz::Outcome;

/// The first and the last value of a loop's variable, and its step.
type Range = [i64; 3];

fn turns([from, to, step]: Range) -> impl Iterator<Item = i64> {
    (0..).map(move |turn| from + turn * step).take_while(move |value| (to - value) * step >= 0)
}

/// The values of all variables in each turn of the innermost loop. An inner loop ends later by the outer one's value.
fn unrolled(loops: &[Range], outer: &[i64], all: &mut Vec<Vec<i64>>) {
    let Some((&[from, to, step], inner)) = loops.split_first() else { return all.push(outer.to_vec()) };
    for value in turns([from, to + outer.last().unwrap_or(&0), step]) {
        unrolled(inner, &[outer, &[value]].concat(), all);
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&skipped, bytes)) = input.split_first() else { return };
    let small = |byte: u8| i64::from(byte % 7) - 3;
    let range = |&[from, to, step]: &[u8; 3]| [small(from), small(to), [1, 2, -1, -3][usize::from(step % 4)]];
    let (loops, skipped) = (Vec::from_iter(bytes.as_chunks().0.iter().take(3).map(range)), small(skipped));
    let Some(last) = loops.len().checked_sub(1) else { return };
    let id =
        Vec::from_iter((0..=last).map(|depth| format!("(v{depth} + 50) * {}", 100i64.pow(depth as u32))))
            .join(" + ");
    let mut records =
        format!(r#"[{{NODE: {{id: "{id}", xyz: [v0, "v{last} / 2", 0], when: "v{last} != {skipped}"}}}}]"#);
    for (depth, [from, to, step]) in loops.iter().enumerate().rev() {
        let to = depth.checked_sub(1).map_or(to.to_string(), |outer| format!("{to} + v{outer}"));
        records = format!(
            r#"[{{REPEAT: {{for: v{depth}, from: {from}, to: "{to}", step: {step}, records: {records}}}}}]"#
        );
    }
    let read = Outcome::yaml(format!("STRUCTURE: {records}\n").as_bytes(), Default::default()).expect("text");
    assert!(!read.has_faults, "{records}: {:?}", read.messages);
    let mut all = Vec::new();
    unrolled(&loops, &[], &mut all);
    let node = |values: &Vec<i64>| {
        let id: i64 = values.iter().zip(0..).map(|(value, depth)| (value + 50) * 100i64.pow(depth)).sum();
        (id as u64, [values[0] as f64, values[last] as f64 / 2.0, 0.0])
    };
    let expected = Vec::from_iter(all.iter().filter(|values| values[last] != skipped).map(node));
    let found = Vec::from_iter(read.model.nodes.id.iter().map(|id| id.0).zip(read.model.nodes.xyz));
    assert_eq!(found, expected, "{records}");
});
