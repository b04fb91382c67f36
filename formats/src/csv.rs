//! The node table: a row of id, x, y and z for each node, as a spreadsheet opens and saves it.

mod plain;

use csv::ByteRecord;
use ferule_engine::{Diagnostic, Diagnostics, Position, Severity, Source};
use ferule_model::{InstanceIndex, Model, NodeId, NodeIndex};
use rayon::prelude::*;
use std::borrow::Cow;
use std::collections::HashMap;
use std::io;

/// What a spreadsheet takes for the start of a formula, and the mark that keeps it text.
const ACTIVE: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

/// Writes the nodes under the header `id,x,y,z`. A node of an instance has an id such as `Wheel.7`.
pub fn write(model: &Model, out: &mut impl io::Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["id", "x", "y", "z"])?;
    for (row, &[x, y, z]) in model.nodes.xyz.iter().enumerate() {
        table.serialize((inert(model.node_name(NodeIndex::new(row))), x, y, z))?;
    }
    table.flush()
}

/// Writes a row of kind, old id and new id for each id that a writer changed.
pub fn write_renumbering(
    changes: &[(&str, String, impl ToString)],
    out: &mut impl io::Write,
) -> io::Result<()> {
    /// The rows that one thread spells at a time.
    const BATCH: usize = 1 << 14;
    let spelt = |changes: &[(&str, &String, String)]| {
        let mut table = csv::Writer::from_writer(Vec::with_capacity(32 * changes.len()));
        for (kind, old, new) in changes {
            let old = if old.starts_with(ACTIVE) { &inert((*old).clone()) } else { *old };
            table.write_record([*kind, old, new])?;
        }
        table.into_inner().map_err(csv::IntoInnerError::into_error)
    };
    out.write_all(b"kind,old,new\n")?;
    for some in changes.chunks(16 * BATCH) {
        // The caller's type need not be one that threads can share.
        let some = Vec::from_iter(some.iter().map(|(kind, old, new)| (*kind, old, new.to_string())));
        let texts: io::Result<Vec<_>> = some.par_chunks(BATCH).map(spelt).collect();
        texts?.iter().try_for_each(|text| out.write_all(text))?;
    }
    Ok(())
}

/// Text that a spreadsheet will not take for a formula.
pub fn inert(text: String) -> String {
    if text.starts_with(ACTIVE) { format!("'{text}") } else { text }
}

/// Reads a model that has only nodes. Faults go to `diagnostics`.
///
/// Cells are separated by commas, semicolons, tabs or blanks. A header is optional; with one, the
/// columns may come in any order and others are passed over.
pub fn read(source: &Source, diagnostics: &mut Diagnostics) -> Model {
    let bytes = source.bytes();
    if let Some(model) = plain::read(bytes) {
        return model;
    }
    let separator = separator(bytes);
    let mut builder = csv::ReaderBuilder::new();
    let mut rows = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(bytes);
    let mut table = Table { has_decimal_commas: has_decimal_commas(bytes, separator), ..Table::default() };
    let mut row = ByteRecord::new();
    while rows.read_byte_record(&mut row).unwrap_or(false) {
        let offset = row.position().map_or(0, |position| position.byte() as usize);
        let position = source
            .position(offset + bytes[offset..].iter().take_while(|byte| b"\r\n".contains(byte)).count());
        let mut cells: Vec<Cow<str>> =
            row.iter().map(cell).filter(|cell| separator != b' ' || !cell.is_empty()).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if cells.first().is_some_and(|first| !first.starts_with('#'))
            && let Err(fault) = table.row(&cells, position)
        {
            diagnostics.push(*fault);
        }
    }
    if table.model.nodes.is_empty() && !diagnostics.has_faults() {
        diagnostics.push(Diagnostic::new(
            Severity::Mesh,
            source.position(0),
            "the table has no row of id, x, y and z",
        ));
    }
    table.model
}

fn first_lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|&byte| byte == b'\n').filter(|line| !line.starts_with(b"#")).take(200)
}

/// The separator that parts the most lines into four cells; of equals, the one least likely to be part of a cell.
fn separator(bytes: &[u8]) -> u8 {
    let lines = |separator: &u8| {
        first_lines(bytes).filter(|line| line.iter().filter(|byte| *byte == separator).count() >= 3).count()
    };
    let best = [b',', b'|', b'\t', b';'].into_iter().max_by_key(lines);
    best.filter(|best| lines(best) > 0).unwrap_or(if lines(&b' ') > 0 { b' ' } else { b',' })
}

/// Whether a comma in a number is its decimal mark: in a table with semicolons, as spreadsheets pair
/// them, or where some comma cannot part thousands.
fn has_decimal_commas(bytes: &[u8], separator: u8) -> bool {
    let mut builder = csv::ReaderBuilder::new();
    let mut rows = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(bytes);
    let may_hold_commas = bytes.contains(if separator == b',' { &b'"' } else { &b',' });
    let shows_it = |cell: Cow<str>| {
        let Some((whole, fraction)) =
            cell.split_once(',').filter(|_| cell.replacen(',', ".", 1).parse::<f64>().is_ok())
        else {
            return false;
        };
        let whole = whole.trim_start_matches(['-', '+']);
        separator == b';' || fraction.len() != 3 || whole.len() > 3 || whole.starts_with('0')
    };
    may_hold_commas && rows.byte_records().flatten().any(|row| row.iter().map(cell).any(shows_it))
}

/// A cell without the blanks around it, and with a typographic minus as a plain one.
fn cell(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) if text.is_ascii() => text.trim_matches(|c: char| c.is_whitespace() || c == '"').into(),
        Ok(text) => text.trim().replace('\u{2212}', "-").into(),
        Err(_) => bytes.iter().copied().map(char::from).collect::<String>().trim().to_owned().into(),
    }
}

#[derive(Default)]
struct Table {
    model: Model,
    has_decimal_commas: bool,
    /// The places of id, x, y and z, and the number of columns, once a header or a node has set them.
    layout: Option<([usize; 4], usize)>,
    instances: HashMap<String, InstanceIndex>,
    seen: HashMap<(Option<InstanceIndex>, u64), Position>,
}

/// The places of id, x, y and z in a row that names the last three.
fn header(cells: &[Cow<str>]) -> Option<[usize; 4]> {
    let find = |names: &[&str]| {
        let is_named = |cell: &Cow<str>| {
            cell.split(|c: char| !c.is_alphanumeric())
                .any(|word| names.iter().any(|name| word.eq_ignore_ascii_case(name)))
        };
        let exact = cells.iter().position(|cell| names.iter().any(|name| cell.eq_ignore_ascii_case(name)));
        exact.or_else(|| cells.iter().position(is_named))
    };
    let axes = [find(&["x"])?, find(&["y"])?, find(&["z"])?];
    let id = find(&["id", "nid", "nodeid"]).or_else(|| find(&["node"])).filter(|id| !axes.contains(id));
    let id = id.or_else(|| (0..cells.len()).find(|place| !axes.contains(place)))?;
    Some([id, axes[0], axes[1], axes[2]]).filter(|_| axes[0] != axes[1] && axes[1] != axes[2])
}

impl Table {
    fn row(&mut self, cells: &[Cow<str>], position: Position) -> Result<(), Box<Diagnostic>> {
        let fault = |cell: &str, cause: String| {
            Box::new(Diagnostic::new(Severity::Mesh, position, cause).marking(cell))
        };
        let is_number = |cell: &Cow<str>| cell.replace(',', ".").parse::<f64>().is_ok();
        if self.seen.is_empty()
            && (self.layout.is_none() || cells.len() > 3)
            && cells.iter().filter(|cell| is_number(cell)).count() < 2
            && !is_number(&cells[0])
        {
            // A title, a header, or a row of units.
            self.layout = header(cells).map(|places| (places, cells.len())).or(self.layout);
            return Ok(());
        }
        let (places, width) = *self.layout.get_or_insert(([0, 1, 2, 3], 4));
        if cells.len() > width || places.iter().any(|&place| place >= cells.len()) {
            let hint = if cells.len() > width {
                "; if these are decimal commas, write points or separate the cells by semicolons"
            } else {
                ""
            };
            return Err(fault(
                &cells[0],
                format!("this row has {} cells where {width} are expected{hint}", cells.len()),
            ));
        }
        let name = cells[places[0]].strip_prefix('\'').unwrap_or(&cells[places[0]]);
        let key = self.id(name).ok_or_else(|| {
            fault(name, format!("\"{name}\" is not a node id: a whole number, written in full"))
        })?;
        let mut xyz = [0.0; 3];
        for (value, &place) in xyz.iter_mut().zip(&places[1..]) {
            let text = &cells[place];
            *value = self.number(text).map_err(|cause| fault(text, format!("\"{text}\" {cause}")))?;
        }
        if let Some(first) = self.seen.insert(key, position) {
            return Err(Box::new(
                fault(name, format!("node {name} is listed twice")).related("first listed", first),
            ));
        }
        let nodes = &mut self.model.nodes;
        let row = nodes.push(NodeId(key.1), xyz).row();
        if key.0.is_some() {
            nodes.instance.resize(row + 1, None);
            nodes.instance[row] = key.0;
        }
        Ok(())
    }

    fn id(&mut self, name: &str) -> Option<(Option<InstanceIndex>, u64)> {
        let Some((head, tail)) = name.rsplit_once(['.', ',']) else {
            return Some((None, name.parse().ok()?));
        };
        if let Ok(whole) = head.parse() {
            // Three zeros may as well be thousands.
            return (tail.bytes().all(|digit| digit == b'0') && tail.len() != 3).then_some((None, whole));
        }
        let id = tail
            .parse()
            .ok()
            .filter(|_| head.contains(|c: char| !c.is_ascii_digit() && !".,".contains(c)))?;
        let instance = self.instances.entry(head.to_owned()).or_insert_with(|| {
            self.model.instances.push(head.to_owned());
            InstanceIndex::new(self.model.instances.len() - 1)
        });
        Some((Some(*instance), id))
    }

    fn number(&self, text: &str) -> Result<f64, &'static str> {
        let parsed = match (self.has_decimal_commas, text.contains(','), text.contains('.')) {
            (true, _, true) => return Err("has a point, but this table has decimal commas"),
            (false, true, _) => {
                return Err(
                    "has a comma that may be a decimal comma or part thousands; write it with a point only",
                );
            }
            (true, true, _) => text.replace(',', ".").parse(),
            _ => text.parse().or_else(|_| text.replace(['d', 'D'], "e").parse()),
        };
        parsed.ok().filter(|number: &f64| number.is_finite()).ok_or("is not a number")
    }
}

/// Writes a line of a table. Keeps the kind of an output error, so that a closed pipe is known for one.
pub fn write_row(
    table: &mut csv::Writer<impl io::Write>,
    cells: impl IntoIterator<Item = String>,
) -> io::Result<()> {
    table.write_record(cells).map_err(|error| match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use ferule_engine::{Limits, Sources};

    fn table(text: &str) -> Result<Model, String> {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let source = sources.add("t.csv".as_ref(), text.into(), &Limits::default()).unwrap();
        let model = read(&source, &mut diagnostics);
        let first = diagnostics.iter().next().map(|fault| fault.locate(&sources).to_string());
        first.map_or(Ok(model), Err)
    }

    #[test]
    fn tables_as_spreadsheets_save_them_give_the_same_nodes() {
        for text in [
            "7,1.5,-2,3000\n8,0,0,0",
            "id,x,y,z\r\n7,1.5,-2,3e3\r\n\r\n8,0,0,0\r\n,,,\r\n",
            "sep=;\nNode;X [m];Y [m];Z [m]\n7;1,5;-2;3000\n8;0;0;0\n",
            "Moved nodes,,,,\nz,note,y,x,id\n3000,\"a, b\",\u{2212}2,\"1,5\",7.0\n0,,0,0,8\n",
            "7\t1,50\t-2\t3000\n8\t0\t0\t0\n",
            "# nodes\n  7   1.5  -2  3.0D3\n  8 0 0 0\n",
        ] {
            let nodes = table(text).unwrap().nodes;
            assert_eq!(
                (nodes.id, nodes.xyz),
                (vec![NodeId(7), NodeId(8)], vec![[1.5, -2.0, 3000.0], [0.0; 3]]),
                "{text}"
            );
        }
    }

    #[test]
    fn what_is_ambiguous_or_wrong_is_named_at_its_line() {
        for (text, cause) in [
            ("1,0,0,0\n2,1,5,0,0", "decimal commas"),
            ("1\t0\t0\t0\n2\t1,234\t0\t0", "thousands"),
            ("1;0,5;0;0\n2;1.234;0;0", "has a point"),
            ("1,0,0,0\n1.23457E+11,0,0,0", "written in full"),
            ("1,0,0,0\n1,1,0,0", "listed twice"),
            ("id,x,y,z\nl,0,0,0", "not a node id"),
            ("1,0,0,0\n2,,0,0", "not a number"),
        ] {
            let message = table(text).unwrap_err();
            assert!(message.contains(cause) && message.contains("t.csv:2:"), "{message}");
        }
    }

    #[test]
    fn a_new_id_may_be_of_any_type_that_has_a_text() {
        let mut written = Vec::new();
        write_renumbering(&[("node", "=A.7".into(), std::rc::Rc::new(8))], &mut written).unwrap();
        assert_eq!(written, b"kind,old,new\nnode,'=A.7,8\n");
    }

    #[test]
    fn an_instance_name_stays_text_in_a_spreadsheet_and_reads_back() {
        let model = table("=A1.7,0.1,0,0\n7,1,0,0").unwrap();
        let mut written = Vec::new();
        write(&model, &mut written).unwrap();
        let written = String::from_utf8(written).unwrap();
        assert_eq!(written, "id,x,y,z\n'=A1.7,0.1,0.0,0.0\n7,1.0,0.0,0.0\n");
        assert_eq!(table(&written).unwrap(), model);
    }
}
