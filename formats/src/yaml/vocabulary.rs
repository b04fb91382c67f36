//! The keywords and keys of the two formats, for an editor.

use super::fields::{Holds, is_same_key};
use super::openbeam::{CONSTRAINTS, FREEDOMS, LOADS, TYPES};
use super::structure::keywords::{Attribute, KEYWORDS, Keyword, MOTION};
use ferule_engine::Kind;
use ferule_engine::editor::language::Word;

/// A key, with `!` before it if it is required; its meaning; and the words that its value may be.
type Key = (&'static str, &'static str, &'static [&'static str]);

const TOP: &[Key] = &[
    ("STRUCTURE", "The list of records.", &[]),
    ("title", "A line about the model.", &[]),
    ("parameters", "Names for numbers, formulas, texts and lists.", &[]),
    ("units", "The units of bare numbers, and of the results.", &[]),
    ("include", "Files whose records, parts and parameters are added.", &[]),
    ("merge", "Makes nodes that coincide one: true, or a distance.", &[]),
    ("catalogue", "Sections and materials of one's own, to be used by name.", &[]),
    ("outputs", "Names for formulas over the results.", &[]),
    ("limits", "Conditions that the results must meet.", &[]),
    ("definitions", "A place for anchors, which is not read.", &[]),
    ("beam_sections", "OpenBeam: named sets of properties.", &[]),
    ("nodes", "OpenBeam: the nodes.", &[]),
    ("elements", "OpenBeam: the elements, which are numbered from 0.", &[]),
    ("constraints", "OpenBeam: the freedoms that are held.", &[]),
    ("node_loads", "OpenBeam: forces and moments at nodes.", &[]),
    ("element_loads", "OpenBeam: loads along elements.", &[]),
];

/// The records that hold or place others.
const COMPOUND: &[Key] = &[
    ("REPEAT", "Repeats records for each value of a variable.", &[]),
    ("PART", "Records that count once for each instance.", &[]),
    ("INSTANCE", "A copy of a part, turned and then moved.", &[]),
];

const PROPERTIES: &[Key] = &[
    ("E", "Young's modulus.", &[]),
    ("G", "The shear modulus.", &[]),
    ("A", "The area.", &[]),
    ("Iz", "The second moment of area for bending in the plane.", &[]),
    ("Iy", "The second moment of area for bending out of the plane.", &[]),
    ("J", "The torsion constant.", &[]),
    ("K", "The rate of a spring with one freedom.", &[]),
    ("Kx", "The rate of a spring along its x.", &[]),
    ("Ky", "The rate of a spring along its y.", &[]),
    ("KRz", "The rate of a spring about z.", &[]),
    ("profile", "A section of the catalogue, for A and Iz.", &[]),
    ("material", "A material of the catalogue, for E.", &[]),
];

const SETS: Key = ("set", "The element sets that it joins.", &[]);

/// The keys that readers take by themselves, and not from the table of keywords, by the key that holds them.
const OTHERS: &[(&str, &[Key])] = &[
    (
        "REPEAT",
        &[
            ("!for", "The name of its variable.", &[]),
            ("from", "Its first value.", &[]),
            ("to", "Its last value, which is included.", &[]),
            ("step", "What is added in each turn; 1 by default.", &[]),
            ("in", "A list of its values, instead of from and to.", &[]),
            ("!records", "What is repeated.", &[]),
        ],
    ),
    (
        "PART",
        &[
            ("!name", "Its name.", &[]),
            ("parameters", "Its own parameters, each with its default.", &[]),
            ("records", "What it holds.", &[]),
        ],
    ),
    (
        "INSTANCE",
        &[
            ("!name", "What stands before its ids and sets, as in left.2.", &[]),
            ("!part", "The name of the part.", &[]),
            ("parameters", "Values for the part's parameters.", &[]),
        ],
    ),
    (
        "MEMBER",
        &[
            ("!from", "Its first end: a point, or the id of a node.", &[]),
            ("!to", "Its second end.", &[]),
            ("divisions", "How many elements it has; 1 by default.", &[]),
            SETS,
        ],
    ),
    (
        "PATCH",
        &[
            ("!corners", "Four points or ids of nodes, in order around it.", &[]),
            ("!divisions", "How many elements lie along its first side and along its second.", &[]),
            SETS,
        ],
    ),
    ("SECTION", &[("!profile", "A section of the catalogue, such as IPE 300.", &[])]),
    ("MATERIAL", &[("grade", "A material of the catalogue, such as S355.", &[])]),
    ("ISOMATERIAL", &[("type", "A plastic one needs a yield stress.", &["elastic", "plastic"])]),
    ("TRISHELL|QUADSHELL|ELEMENT|PATCH", &[("secID", "The id of a PLTHICK or of a PLCOMP.", &[])]),
    ("PLCOMP", &[("!plies", "Its layers, from the bottom.", &[])]),
    ("LOADCOMB", &[("!factors", "A map from each case to its factor.", &[])]),
    (
        "plies",
        &[
            ("!matID", "Its material.", &[]),
            ("!T", "Its thickness.", &[]),
            ("!theta", "Its angle in degrees.", &[]),
        ],
    ),
    (
        "where",
        &[
            ("x", "A value of x, or its lowest and highest.", &[]),
            ("y", "A value of y, or its lowest and highest.", &[]),
            ("z", "A value of z, or its lowest and highest.", &[]),
            ("through", "A point of a plane.", &[]),
            ("normal", "The normal of that plane.", &[]),
            ("nearest", "The point that the one node or element is nearest to.", &[]),
            ("tolerance", "How far off a node may lie; a millionth of the model's size by default.", &[]),
        ],
    ),
    (
        "units",
        &[
            ("!length", "The unit of length, such as m or mm.", &[]),
            ("!force", "The unit of force, such as N or kN.", &[]),
            ("time", "The unit of time; s by default.", &[]),
            ("temperature", "The unit of temperature; degC by default.", &[]),
        ],
    ),
    ("beam_sections", &[("!name", "The name by which elements take its properties.", &[])]),
    (
        "nodes",
        &[
            ("!id", "Its number.", &[]),
            ("!coords", "Two or three coordinates.", &[]),
            ("label", "Its name.", &[]),
            ("rot_x", "The roll of its axes in degrees.", &[]),
            ("rot_y", "The pitch of its axes in degrees.", &[]),
            ("rot_z", "The yaw of its axes in degrees.", &[]),
        ],
    ),
    (
        "elements",
        &[
            ("!type", "A beam with its kinds of end, or a spring.", TYPES),
            ("!nodes", "Its two nodes.", &[]),
            ("section", "The name of one of the beam_sections.", &[]),
        ],
    ),
    ("beam_sections|elements", PROPERTIES),
    (
        "constraints",
        &[
            ("!node", "The node.", &[]),
            ("!dof", "The freedoms that are held, in the node's axes.", CONSTRAINTS),
            ("value", "Their displacement; 0 by default.", &[]),
        ],
    ),
    (
        "node_loads",
        &[
            ("!node", "The node.", &[]),
            ("!dof", "The global freedom.", FREEDOMS),
            ("!value", "The force or moment.", &[]),
        ],
    ),
    (
        "element_loads",
        &[
            ("!element", "The element's place in its list, from 0.", &[]),
            ("!type", "The kind of load.", LOADS),
            ("q", "A uniform load per length.", &[]),
            ("q_ini", "The load per length at the first node.", &[]),
            ("q_end", "The load per length at the second node.", &[]),
            ("p", "A concentrated force.", &[]),
            ("dist", "Its distance from the first node.", &[]),
            ("deltaT", "The rise in temperature.", &[]),
            ("DX", "The x of its direction.", &[]),
            ("DY", "The y of its direction.", &[]),
            ("DZ", "The z of its direction.", &[]),
        ],
    ),
];

fn word(&(name, doc, values): &Key) -> Word {
    let values = values.iter().map(|&value| value.to_owned()).collect();
    Word { is_required: name.starts_with('!'), values, ..Word::new(name.trim_start_matches('!'), doc) }
}

fn is_among(names: &str, name: &str) -> bool {
    names.split('|').any(|own| is_same_key(own, name))
}

/// Its spellings, of which only the first is marked as required, and then the keys of its parts.
fn words_of(attribute: &Attribute, kind: Kind) -> Vec<Word> {
    let doc = kind.attributes().find(|own| own.attr == attribute.target).map_or("", |own| own.doc);
    let values = match attribute.holds {
        Holds::Word(words) => words.iter().map(|&word| word.to_owned()).collect(),
        _ => Vec::new(),
    };
    let keys = attribute.key.split('|').filter(|key| !key.is_empty()).enumerate();
    let keys = keys.map(|(k, key)| Word {
        is_required: attribute.is_required && k == 0,
        values: values.clone(),
        ..Word::new(key, doc)
    });
    let parts = Vec::from_iter(attribute.parts.iter().copied().filter(|part| !part.is_empty()));
    let of_part = format!("One of {}: {doc}", parts.join(", "));
    let is_required = attribute.is_required && attribute.key.is_empty();
    keys.chain(parts.iter().map(|part| Word { is_required, ..Word::new(part, &of_part) })).collect()
}

fn keyword_words(keyword: &Keyword) -> impl Iterator<Item = Word> {
    let implied = Vec::from_iter(keyword.implied.iter().map(|(attr, value)| format!("{attr}: {value}")));
    let implied = if implied.is_empty() { String::new() } else { format!(" With {}.", implied.join(", ")) };
    keyword.name.split('|').map(move |name| Word::new(name, &format!("{}{implied}", keyword.kind.doc())))
}

/// Whether the items of the list under a key are records.
pub fn holds_records(key: &str) -> bool {
    is_among("STRUCTURE|records|catalogue", key)
}

/// The keys of the map that stands under a key, or in the list under it. Without one, those of the file itself.
pub fn keys_under(holder: Option<&str>) -> Vec<Word> {
    let Some(holder) = holder else { return TOP.iter().map(word).collect() };
    if holds_records(holder) {
        return KEYWORDS.iter().flat_map(keyword_words).chain(COMPOUND.iter().map(word)).collect();
    }
    let others = OTHERS.iter().filter(|(names, _)| is_among(names, holder));
    let mut all = Vec::from_iter(others.flat_map(|(_, keys)| keys.iter().map(word)));
    let keyword = KEYWORDS.iter().find(|keyword| is_among(keyword.name, holder));
    if let Some(keyword) = keyword {
        let attributes = || keyword.attributes.iter().copied().flatten();
        all.extend(attributes().flat_map(|attribute| words_of(attribute, keyword.kind)));
        if attributes().any(|attribute| attribute.key == "elemRanges") {
            all.push(Word::new("where", "Selects by place: a point, a plane, a box, or what is nearest."));
        }
    } else if is_same_key(holder, "INSTANCE") {
        all.extend(MOTION.iter().flat_map(|attribute| words_of(attribute, Kind::Motion)));
    }
    if keyword.is_some_and(|keyword| keyword.name != "MESH") || is_among("REPEAT|INSTANCE", holder) {
        all.push(Word::new("when", "A formula. Where it is 0, the record is left out."));
    }
    all
}
