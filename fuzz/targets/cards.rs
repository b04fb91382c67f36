//! The name of a shipped format on the first line, then a deck whose cards are listed, followed, checked and set.
#![no_main]

use ferule_engine::{Card, Cards, Request};

fn spelt(cards: &Cards) -> Vec<String> {
    let spelt = |card: Card| {
        format!("{:?}", (&card, card.count(), card.fields(), card.rows(), card.refers(), card.text()))
    };
    cards.all().chain(cards.select(&["..."]).expect("a selector")).map(spelt).collect()
}

/// Sets the last number of a record, and works out the new text.
fn set(mut request: Request, card: &Card) {
    let Some((field, _)) = card.fields().into_iter().rfind(|field| field.1.number().is_some()) else {
        return;
    };
    if request.set(&[(format!("{}.{field}", card.selector()), "7".into())]).is_ok() {
        let cards = request.cards();
        let (resolved, _) = cards.check(cards.draft());
        ferule_fuzz::judge(&resolved.diagnostics, &cards.draft().sources);
        drop(request.side_effect(&resolved, &cards.draft().sources));
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(mut request) =
        ferule_fuzz::split_format(input).and_then(|(rules, deck)| ferule_fuzz::request(rules, deck))
    else {
        return;
    };
    let cards = request.cards();
    let (resolved, more) = cards.check(cards.draft());
    ferule_fuzz::judge(&resolved.diagnostics, &cards.draft().sources);
    more.iter().for_each(|fault| drop(fault.locate(&cards.draft().sources).to_string()));
    let all = Vec::from_iter(cards.all());
    drop((cards.targets(&all), cards.users(&all), cards.unused(), cards.file_tree()));
    assert!(cards.differences(&cards, 0.0).is_empty(), "a deck differs from itself");
    all.get(input.len() % all.len().max(1)).inspect(|card| set(request.clone(), card));
    request.reading.plodding = true;
    assert_eq!(spelt(&cards), spelt(&request.cards()), "stencils change the cards");
});
