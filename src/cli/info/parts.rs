//! `ferule info --parts`: what each part is made of, and what it weighs.

use crate::cli::{table, terminal};
use ferule::PartMass;
pub use ferule::Parts;
use std::io::{self, Write};

const COLUMNS: [&str; 10] =
    ["id", "name", "material", "section", "thickness", "elements", "mass", "x", "y", "z"];

impl PartMass {
    fn cells(&self, text: impl Fn(String) -> String, number: impl Fn(f64) -> String) -> Vec<String> {
        let names =
            [&self.name, &self.material, &self.section].map(|name| text(name.clone().unwrap_or_default()));
        let id = self.id.map(|id| id.to_string()).unwrap_or_default();
        let sizes =
            [self.thickness.map(&number).unwrap_or_default(), self.elements.to_string(), number(self.mass)];
        let centre = self.centre.map(|value| if self.mass == 0.0 { String::new() } else { number(value) });
        [&[id][..], &names, &sizes, &centre].concat()
    }
}

impl Parts {
    pub(crate) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let rows = self.parts.iter().map(|part| part.cells(|text| text, table::figure));
        table::write(out, &Vec::from_iter([COLUMNS.map(String::from).into()].into_iter().chain(rows)))?;
        let listed = |values: &[f64]| {
            // What is so much less than the rest is the noise of arithmetic.
            let least = 1e-11 * values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
            Vec::from_iter(
                values.iter().map(|&value| table::figure(if value.abs() < least { 0.0 } else { value })),
            )
            .join(", ")
        };
        writeln!(out, "\nmass         {}", table::figure(self.mass.total))?;
        writeln!(out, "centre       {}", listed(&self.mass.centre))?;
        writeln!(
            out,
            "inertia      {} (xx, yy, zz, xy, yz, zx about the centre)",
            listed(&self.mass.inertia)
        )?;
        self.mass
            .unweighed
            .iter()
            .try_for_each(|line| writeln!(out, "not weighed  {}", terminal::printable(line)))
    }

    pub(crate) fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        self.mass.unweighed.iter().for_each(|line| terminal::warn(format_args!("not weighed: {line}")));
        let mut table = csv::Writer::from_writer(out);
        ferule_formats::csv::write_row(&mut table, COLUMNS.map(String::from))?;
        for part in &self.parts {
            ferule_formats::csv::write_row(
                &mut table,
                part.cells(ferule_formats::csv::inert, |value| format!("{value:?}")),
            )?;
        }
        table.flush()
    }
}
