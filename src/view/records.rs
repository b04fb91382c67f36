//! Finds the cards of a deck that define its parts, and those that they refer to.

use crate::{Card, Deck, FieldValue, Model};
use ferule_formats::page::{Cell, Record, Records};
use ferule_model::{Label, PartIndex};
use std::collections::HashMap;

const MOST_RECORDS: usize = 20_000;
/// The most rows of a record, and items of a list.
const MOST_ROWS: usize = 24;
/// How many references are followed from a part: to its material, a table, and the curves of that.
const DEEPEST: usize = 4;

fn key(id: impl ToString) -> String {
    id.to_string().to_lowercase()
}

fn keys(label: &Label) -> impl Iterator<Item = String> {
    label.id.map(key).into_iter().chain(label.name.as_ref().map(key))
}

fn shown(value: &FieldValue) -> String {
    match value {
        FieldValue::List(items) if items.len() > MOST_ROWS => {
            format!("{} and {} more", FieldValue::List(items[..MOST_ROWS].to_vec()), items.len() - MOST_ROWS)
        }
        _ => value.to_string(),
    }
}

#[derive(Default)]
struct Finder {
    /// The records that define each id, in any space.
    defining: HashMap<String, Vec<Card>>,
    /// Those that are chosen, each with how far it lies from a part.
    chosen: Vec<(Card, usize)>,
    places: HashMap<(std::path::PathBuf, usize, Option<String>), usize>,
    is_cut_short: bool,
}

impl Finder {
    fn find(&self, space: &str, id: &str) -> Option<Card> {
        self.defining.get(id)?.iter().find(|card| card.space() == Some(space)).cloned()
    }

    fn choose(&mut self, card: Card, depth: usize) -> Option<usize> {
        let own = (card.file().to_owned(), card.line(), card.id().map(key));
        if !self.places.contains_key(&own) && self.chosen.len() < MOST_RECORDS {
            self.places.insert(own.clone(), self.chosen.len());
            self.chosen.push((card, depth));
        }
        self.is_cut_short |= !self.places.contains_key(&own);
        self.places.get(&own).copied()
    }

    /// `is_part` tells the ids that name a part. Those lead to the set of its elements, which may be very long.
    fn record(&mut self, card: &Card, depth: usize, is_part: &dyn Fn(&str) -> bool) -> Record {
        let mut links = HashMap::new();
        for link in card.refers().into_iter().filter(|_| depth < DEEPEST).take(8 * MOST_ROWS) {
            let id = key(&link.id);
            let target = self.find(&link.space, &id).filter(|_| !is_part(&id) || link.space == "material");
            links.extend(target.and_then(|target| Some(((link.field, id), self.choose(target, depth + 1)?))));
        }
        let cells = |fields: &[(String, FieldValue)]| -> Vec<Cell> {
            let cell = |(name, value): &(String, FieldValue)| {
                // A negative number often names a curve.
                let link = links.get(&(name.clone(), key(value).trim_start_matches('-').to_owned()));
                (name.clone(), shown(value), link.copied())
            };
            fields.iter().filter(|field| field.1 != FieldValue::Blank).map(cell).collect()
        };
        let (mut fields, all_rows) = (cells(&card.fields()), card.rows());
        let rows = Vec::from_iter(all_rows.iter().take(MOST_ROWS).map(|row| cells(row)));
        let is_shown =
            |place: &usize| fields.iter().chain(rows.iter().flatten()).any(|cell| cell.2 == Some(*place));
        let mut others = Vec::from_iter(
            links
                .iter()
                .filter(|(_, place)| !is_shown(place))
                .map(|((field, id), place)| (field.clone(), id.clone(), Some(*place))),
        );
        others.sort_by_key(|cell| cell.2);
        fields.extend(others);
        let heading = card.id().map_or(card.keyword().to_owned(), |id| format!("{} {id}", card.keyword()));
        Record {
            heading,
            file: card.file().into(),
            line: card.line(),
            fields,
            more_rows: all_rows.len() - rows.len(),
            rows,
        }
    }
}

pub(super) fn of(deck: &Deck, model: &Model, has_includes: bool) -> Records {
    let (mut finder, mut records) = (Finder::default(), Records::default());
    for card in deck.cards().filter(|card| !matches!(card.space(), None | Some("node" | "element"))) {
        if let Some(id) = card.id() {
            finder.defining.entry(key(id)).or_default().push(card);
        }
    }
    let find = |space, label: &Label| keys(label).find_map(|id| finder.find(space, &id));
    let of_part = |part: &ferule_model::Part| {
        let section = part.section.and_then(|section| find("section", &model.sections[section.row()].label));
        let material =
            part.material.and_then(|material| find("material", &model.materials[material.row()].label));
        [find("part", &part.label), section, material]
    };
    let mut cards = Vec::from_iter(model.parts.iter().map(of_part));

    // Where a part is a named set, its record is the one that gives the set a material.
    let lacking = model
        .parts
        .iter()
        .zip(&cards)
        .enumerate()
        .filter(|(_, (_, cards))| cards[0].is_none() && cards[1].is_none());
    let named: HashMap<String, usize> =
        lacking.filter_map(|(row, (part, _))| Some((key(part.label.name.as_ref()?), row))).collect();
    let materials = named.values().filter_map(|&row| cards[row][2].clone());
    let materials = Vec::from_iter(
        HashMap::<_, _>::from_iter(materials.map(|card| (card.selector(), card))).into_values(),
    );
    for user in if materials.is_empty() { Vec::new() } else { deck.users(&materials) }.into_iter().flatten() {
        let link = user
            .refers()
            .into_iter()
            .find_map(|link| named.get(&key(link.id)).filter(|_| link.space != "material"));
        link.into_iter().for_each(|&row| cards[row][0] = Some(user.clone()));
    }
    for (row, own) in cards.into_iter().enumerate() {
        let mut places = Vec::from_iter(own.into_iter().flatten().filter_map(|card| finder.choose(card, 0)));
        places.dedup();
        records.of_parts.insert(PartIndex::new(row), places);
    }
    while let Some((card, depth)) = finder.chosen.get(records.all.len()).cloned() {
        records.all.push(finder.record(&card, depth, &|id| named.contains_key(id)));
    }
    if has_includes {
        records.tree = deck.file_tree().into_iter().map(|file| (file.path, file.depth)).collect();
    }
    Records { is_cut_short: finder.is_cut_short, ..records }
}
