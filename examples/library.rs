//! ferule as a library: read a deck by a rule file, walk its model, solve it and write it.
//!
//!     cargo run --example library -- examples/bracket.jib examples/jib.pfr bracket.yaml

use ferule::model::vector::norm;
use ferule::{ReadOptions, SolveOptions, WriteOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [deck, rules, copy] = &arguments[..] else { return Err("expected DECK RULES.pfr COPY".into()) };

    let mut options = ReadOptions::default();
    options.rules = Some(rules.into());
    let document = ferule::read(deck, &options)?;

    let model = &document.model;
    for element in model.elements() {
        let corners: Vec<_> = element.nodes().iter().map(|node| model.nodes.xyz[node.row()]).collect();
        println!("{} {}: {corners:?}", element.block.shape, element.id());
    }

    for case in document.solve(&SolveOptions::default())?.cases {
        let largest = case.displacement.iter().copied().map(norm).fold(0.0, f64::max);
        println!("case {}: the largest displacement is {largest:.4}", case.label);
    }

    document.write(copy, &WriteOptions::default())?;
    Ok(())
}
