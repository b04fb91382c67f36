//! Records that are read by their likeness to another give what their rule would give.

use crate::support::repository_file;
use ferule_engine::{Catalogue, Request, RuleSet, Sources};
use std::sync::Arc;

const COUNT: usize = 60;

/// A record in which every number, ids too, has an exponent of two digits.
fn sesam(keyword: &str, values: &[f64]) -> String {
    let spelt = |value: &f64| {
        let text = format!("{value:.8e}");
        let (digits, exponent) = text.split_once('e').unwrap();
        format!("{digits:>12}E{:+03}", exponent.parse::<i32>().unwrap())
    };
    let lines = Vec::from_iter(values.chunks(4).map(|line| line.iter().map(spelt).collect::<String>()));
    format!("{keyword:8}{}", lines.join("\n        "))
}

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
    let real = |k: usize| [2.5, 0.0, -1.25, 30.0, 0.125][k % 5] * (k % 7) as f64;
    let grids = nodes(&|k, [x, y, z]| format!("GRID    {k:<16}{x:<8.2}{y:<8.3}{:?}", z as f32));
    vec![
        (
            "nastran",
            format!("PSHELL,1,1,1.\nPBAR,2,1,1.,1.,1.,1.\nMAT1,1,1.,,.3\n{grids}")
                + &elements(&|k, part, [a, b, c, _]| match (part, k % 4) {
                    (1, 0) => format!(
                        "CQUAD4  {k:<8}1       {a:<8}{b:<8}{c:<8}{:<8}{:<8.2}{:?}",
                        c + 1,
                        real(k),
                        real(k + 1)
                    ),
                    (1, _) => format!("CTRIA3,{k},1,{a},{b},{c},{:?}", real(k)),
                    _ => format!(
                        "CBAR    {k:<8}2       {a:<8}{b:<8}0.      {:<8.2}1.{:14}+B{k}\n+B{k:<22}{:?}",
                        real(k),
                        "",
                        real(k + 2)
                    ),
                })
                + &elements(&|k, _, [a, ..]| match k % 3 {
                    0 => format!("FORCE   1       {a:<16}{:<8.2}1.      {:?}", real(k), real(k + 1)),
                    1 => format!("PLOAD4  {:<8}{:<8}{:?}", 1 + k % 2, 2 + k / 2 * 2 % COUNT, real(k)),
                    _ => format!("SPC,3,{a},{},{:?}", [1, 23, 123][k / 3 % 3], real(k)),
                }),
        ),
        (
            "nastran",
            grids.clone()
                + &elements(&|k, _, _| match k % 2 {
                    0 => format!("CONM2   {k:<8}{k:<8}0       {:?}", real(k)),
                    _ => {
                        (k..k + 6)
                            .fold(format!("CHEXA   {k:<8}1       "), |line, node| format!("{line}{node:<8}"))
                            + &format!("\n{:8}{:<8}{}", "", k + 6, k + 7)
                    }
                }),
        ),
        (
            "lsdyna",
            format!(
                "*DEFINE_CURVE\n1\n0.,0.\n2.,1.\n*NODE\n{}",
                nodes(&|k, [x, y, z]| format!("{k:8}{x:16.6}{y:16.6}{z:16.6}{:8}", k % 2 * (k % 8)))
            ) + "*ELEMENT_SHELL_THICKNESS\n"
                + &elements(&|k, part, [a, b, c, d]| {
                    format!("{k:8}{part:8}{a:8}{b:8}{c:8}{d:8}\n{:16.3}{:16.3}", real(k), real(k + 1))
                })
                + &elements(&|k, _, [a, b, c, d]| {
                    format!(
                        "*SET_NODE_LIST\n{k}\n{a},{b}\n*CONSTRAINED_NODAL_RIGID_BODY\n{k:10}{:10}{k:10}\n*LOAD_SEGMENT\n1,{:?},0.,{a},{b},{c},{d}",
                        0,
                        real(k)
                    )
                })
                + "*LOAD_NODE_POINT\n"
                + &elements(&|k, _, [a, ..]| format!("{a:10}{:10}{:10}{:10.2}", 1 + k % 7, 1, real(k))),
        ),
        (
            "abaqus",
            format!(
                "*NODE\n{commas}*ELEMENT, TYPE=B31\n{}",
                elements(&|k, _, [a, b, c, _]| format!("{k}, {a}, {b}, {c}"))
            ) + "*STEP\n*STATIC\n*BOUNDARY\n"
                + &elements(&|k, _, [a, ..]| format!("{a}, {}, 3, {:?}", 1 + k % 3, real(k)))
                + "*CLOAD\n"
                + &elements(&|k, _, [a, ..]| format!("{a}, {}, {:?}", 1 + k % 6, real(k)))
                + "*END STEP\n",
        ),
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
        (
            "sesam",
            nodes(&|k, _| sesam("GNODE", &[k + 100, k, 6, 123456].map(|id| id as f64)))
                + &nodes(&|k, [x, y, z]| sesam("GCOORD", &[k as f64, x, y, z]))
                + &elements(&|k, _, [a, b, c, _]| {
                    sesam("GELMNT1", &[k, k, 25, 0, a, b, c].map(|id| id as f64))
                })
                + &elements(&|k, part, _| {
                    sesam("GELREF1", &[k, 1, 0, 0, 0, 0, 0, 0, part, 0, 0, 0].map(|id| id as f64))
                })
                + &[("GELTH", [1.0, 0.5, 0.0]), ("GELTH", [2.0, 1.5, 0.0]), ("MISOSEL", [1.0, 2e5, 0.25])]
                    .map(|(keyword, values)| sesam(keyword, &values) + "\n")
                    .concat(),
        ),
        (
            "ansys",
            format!(
                "ET,1,181\nNBLOCK,6,SOLID\n(3i8,6e16.9)\n{}N,R5.3,LOC,-1,\nEBLOCK,19,SOLID\n(19i8)\n{}      -1\n",
                nodes(&|k, [x, y, z]| format!("{k:8}       0       0{x:16.6}{y:16.9}{z:16.8e}")),
                elements(&|k, part, [a, b, c, d]| {
                    [part, 1, 1, 1, 0, 0, 0, 0, 4, 0, k, a, b, c, d].map(|id| format!("{id:8}")).concat()
                })
            ) + &elements(&|k, _, _| format!("F,{k},FX,{:?}", real(k))),
        ),
    ]
}

/// The model, the messages, and with `has_cards` each record in full with the place that a message would give for it.
fn outcome(
    rules: &Arc<RuleSet>,
    deck: &[u8],
    plodding: bool,
    has_cards: bool,
) -> (ferule::Model, Vec<String>) {
    let mut sources = Sources::default();
    let source = sources.add("deck".as_ref(), deck.to_vec(), &Default::default()).unwrap();
    let mut request = Request::new(rules.clone(), vec![source], sources, Default::default());
    request.reading.plodding = plodding;
    let cards = has_cards.then(|| request.cards());
    let draft = cards.as_ref().map_or_else(|| request.draft(), |cards| cards.draft().clone());
    let (resolved, more) =
        cards.as_ref().map_or_else(|| (draft.resolve(&[]), Vec::new()), |cards| cards.check(&draft));
    let messages =
        resolved.diagnostics.iter().chain(&more).map(|found| found.locate(&draft.sources).to_string());
    let records = cards.iter().flat_map(|cards| cards.all().chain(cards.select(&["..."]).unwrap()));
    let records = records.map(|card| {
        format!("{:?}", (&card, card.count(), card.fields(), card.rows(), card.refers(), card.text()))
    });
    let said = messages.chain(records).collect();
    (resolved.model, said)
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
        let rules = Arc::new(rules);
        let (model, said) = outcome(&rules, deck.as_bytes(), false, false);
        assert!(model.nodes.len() > 39, "{format}: {said:?}");
        assert_eq!((model.nodes.xyz[39][0], model.element_count()), (50.0, COUNT), "{format}");
        for round in 0..700 {
            let mut bytes = deck.clone().into_bytes();
            for _ in 0..random.usize(1..3) * usize::from(round > 1) {
                let at = random.usize(..bytes.len());
                bytes.splice(
                    at..at + usize::from(random.u8(..4) > 0),
                    random.choice(CHANGES).unwrap().bytes(),
                );
            }
            let [fast, slow] =
                [false, true].map(|plodding| outcome(&rules, &bytes, plodding, round % 4 == 1));
            let difference = fast.1.iter().zip(&slow.1).find(|(fast, slow)| fast != slow);
            assert!(fast == slow, "{format}: {difference:#?}\n{}", String::from_utf8_lossy(&bytes));
        }
    }
}
