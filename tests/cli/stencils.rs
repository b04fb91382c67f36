//! Records that are read by their likeness to another give what their rule would give.

use crate::support::repository_file;
use ferule_engine::{Catalogue, Draft, Reading, RuleSet, Sources};

const COUNT: usize = 60;

/// Nodes, then elements with two parts and every fifth one collapsed, in each way of writing them.
fn decks() -> Vec<(&'static str, String)> {
    let xyz = |k: usize| [k as f64 * 1.25, -(k as f64) / 7.0, 1e-3 * k as f64];
    let nodes = |line: &dyn Fn(usize, [f64; 3]) -> String| {
        (1..=COUNT + 7).map(|k| line(k, xyz(k)) + "\n").collect::<String>()
    };
    let elements = |line: &dyn Fn(usize, usize, [usize; 4]) -> String| {
        (1..=COUNT)
            .map(|k| line(k, 1 + k % 2, [k, k + 1, k + 2, k + 2 + usize::from(k % 5 > 0)]) + "\n")
            .collect::<String>()
    };
    let columns = nodes(&|k, [x, y, z]| format!("{k:8}{x:16.6}{y:16.9}{z:16.8e}"));
    let bricks = elements(&|k, part, _| {
        (k..k + 8).fold(format!("{k:8}{part:8}"), |line, node| format!("{line}{node:8}"))
    });
    let commas = nodes(&|k, [x, y, z]| format!("{k}, {x:?},{y:.5}, {z:e}"));
    vec![
        (
            "lsdyna",
            format!(
                "*NODE\n{columns}*ELEMENT_SHELL\n{}",
                elements(&|k, part, [a, b, c, d]| format!("{k:8}{part:8}{a:8}{b:8}{c:8}{d:8}"))
            ),
        ),
        ("lsdyna", format!("*NODE\n{commas}*ELEMENT_SOLID\n{bricks}").replace('\n', "\r\n")),
        ("plain", format!("*NODE\n{columns}*ELEMENT_SOLID\n{bricks}")),
        (
            "abaqus",
            format!(
                "*NODE\n{commas}*ELEMENT, TYPE=S4\n{}",
                elements(&|k, _, [a, b, c, d]| format!("{k}, {a}, {b},\n{c}, {d}"))
            ),
        ),
        (
            "nastran",
            nodes(&|k, [x, y, z]| format!("GRID*   {k:16}{:16}{x:16.3}{y:16.9}\n*       {z:<16.5}", ""))
                + &elements(&|k, part, [a, b, c, d]| {
                    if c == d {
                        format!("CTRIA3,{k},{part},{a},{b},{c}")
                    } else {
                        format!("CQUAD4  {k:<8}{part:8}{a:8}{b:8}{c:8}{d:8}")
                    }
                }),
        ),
        (
            "pamcrash",
            nodes(&|k, [x, y, z]| format!("NODE  / {k:8}{x:16.3}{y:16.9}{z:16.5}"))
                + &elements(&|k, part, [a, b, c, d]| format!("SHELL / {k:8}{part:8}{a:8}{b:8}{c:8}{d:8}")),
        ),
        (
            "ufo",
            nodes(&|k, [x, y, z]| format!("NODE {k:4} {x:9.3} {y:.7} {z:e}"))
                + &elements(&|k, _, [a, b, c, _]| format!("TRISHELL {k} {a} {b} {c} 0 0")),
        ),
    ]
}

fn outcome(rules: &RuleSet, deck: &[u8], plodding: bool) -> (ferule::Model, Vec<String>) {
    let (mut sources, mut reading) = (Sources::default(), Reading::default());
    reading.plodding = plodding;
    let source = sources.add("deck".as_ref(), deck.to_vec(), &Default::default()).unwrap();
    let draft = rules.read(Draft::new(sources, Default::default()), &[source], &reading);
    let resolved = draft.resolve(&[]);
    (
        resolved.model,
        resolved.diagnostics.iter().map(|found| found.locate(&draft.sources).to_string()).collect(),
    )
}

#[test]
fn any_change_to_a_deck_gives_the_same_model_and_messages_either_way() {
    const CHANGES: [&str; 18] = [
        "",
        " ",
        "0",
        "7",
        "-",
        "+",
        ".",
        "e",
        "D",
        ",",
        "\t",
        "\n",
        "\n\n",
        "$",
        "*",
        "x",
        "\n+       5\n",
        "\n 1\n",
    ];
    let (catalogue, mut random) = (Catalogue::new(ferule_rules::SHIPPED, &[]), fastrand::Rng::with_seed(1));
    for (format, deck) in decks() {
        let rules = match catalogue.find(format) {
            Some(entry) => catalogue.load(entry).unwrap(),
            None => catalogue.load_text("plain.pfr".as_ref(), &repository_file("benches/plain.pfr")).unwrap(),
        };
        let (model, _) = outcome(&rules, deck.as_bytes(), false);
        assert_eq!((model.nodes.xyz[39][0], model.element_count()), (50.0, COUNT), "{format}");
        for _ in 0..1500 {
            let mut bytes = deck.clone().into_bytes();
            for _ in 0..random.usize(1..3) {
                let at = random.usize(..bytes.len());
                bytes.splice(
                    at..at + usize::from(random.u8(..4) > 0),
                    random.choice(CHANGES).unwrap().bytes(),
                );
            }
            let is_same = outcome(&rules, &bytes, false) == outcome(&rules, &bytes, true);
            assert!(is_same, "{format}:\n{}", String::from_utf8_lossy(&bytes));
        }
    }
}
