//! `ferule edit`.

mod selection;

use super::input::{self, Input};
use super::{Outcome, terminal};
use ferule::model::vector::{add, cross, dot, scale, sub, unit};
use ferule::model::{Model, Vector};
use ferule::{Deck, Digits, Editor, Error, ReadOptions};
use rayon::prelude::*;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Copy a deck with nodes moved, fields or parameters set, or records deleted or added, and every other byte unchanged
#[derive(clap::Args)]
#[command(after_help = "Nodes take the positions of --nodes, and are then scaled, turned and translated.

Examples:
  ferule convert body.k nodes.csv
  ferule edit body.k --nodes moved.csv --out posed
  ferule edit body.k --group Forearm --rotate y,30 --about 0,0.2,1.1 --out posed
  ferule edit body.k --set THICKNESS=2.5 --out thicker
  ferule edit car.k --set 'CONTACT_....fs=fs*1.1' --out rougher")]
pub struct Arguments {
    /// The folder for the deck and the files that it includes
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// New positions by node id: a CSV of id, x, y, z, or any model
    #[arg(long, value_name = "MOVED.csv")]
    nodes: Option<PathBuf>,
    /// Scale by one factor, or by one along each axis
    #[arg(long, value_name = "F|FX,FY,FZ", value_parser = factors, allow_hyphen_values = true)]
    scale: Option<Vector>,
    /// Turn about an axis, which is x, y, z or three numbers, by the right-hand rule
    #[arg(long, value_name = "AXIS,DEGREES", value_parser = rotation, allow_hyphen_values = true)]
    rotate: Option<(Vector, f64)>,
    /// The point that --scale and --rotate leave in place
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, default_value = "0,0,0")]
    about: Vector,
    /// Move by a vector
    #[arg(long, value_name = "DX,DY,DZ", value_parser = vector, allow_hyphen_values = true)]
    translate: Option<Vector>,
    /// Move only the nodes of this group or part, by name or id; may be repeated
    #[arg(long, value_name = "NAME")]
    group: Vec<String>,
    /// Take out the records that this picks, as `ferule cards` selects them; may be repeated
    #[arg(long, value_name = "SELECTOR")]
    delete: Vec<String>,
    /// Add the keywords of this file at the end of the deck; may be repeated
    #[arg(long, value_name = "FILE")]
    add: Vec<PathBuf>,
    #[command(flatten)]
    input: Input,
}

fn numbers(text: &str) -> Result<Vec<f64>, String> {
    let number = |word: &str| {
        word.trim()
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
            .ok_or(format!("\"{word}\" is not a number"))
    };
    text.split(',').map(number).collect()
}

fn vector(text: &str) -> Result<Vector, String> {
    numbers(text)?.try_into().map_err(|_| "expected three numbers, with commas between them".to_owned())
}

fn factors(text: &str) -> Result<Vector, String> {
    let factors = if let [factor] = numbers(text)?[..] { [factor; 3] } else { vector(text)? };
    if factors.contains(&0.0) { Err("a factor of 0 would flatten the mesh".into()) } else { Ok(factors) }
}

fn rotation(text: &str) -> Result<(Vector, f64), String> {
    let (axis, degrees) =
        text.rsplit_once(',').ok_or("expected an axis and degrees, such as z,90 or 1,1,0,45")?;
    let axis = match ["x", "y", "z"].iter().position(|name| name.eq_ignore_ascii_case(axis.trim())) {
        Some(along) => std::array::from_fn(|k| f64::from(k == along)),
        None => unit(vector(axis)?).ok_or("the axis has no direction")?,
    };
    Ok((axis, numbers(degrees)?[0]))
}

impl Arguments {
    /// The scaling, turning and translation as one function, if any is asked for.
    fn motion(&self) -> Option<impl Fn(Vector) -> Vector + Sync> {
        let turn = self.rotate.map(|(axis, degrees)| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            if degrees % 90.0 == 0.0 { (axis, sin.round(), cos.round()) } else { (axis, sin, cos) }
        });
        let is_about = self.scale.is_some() || turn.is_some();
        (is_about || self.translate.is_some()).then_some(move |mut point: Vector| {
            if is_about {
                let arm = sub(point, self.about);
                let arm = self.scale.map_or(arm, |factors| std::array::from_fn(|k| arm[k] * factors[k]));
                let turned = turn.map_or(arm, |(axis, sin, cos)| {
                    add(
                        add(scale(arm, cos), scale(cross(axis, arm), sin)),
                        scale(axis, dot(axis, arm) * (1.0 - cos)),
                    )
                });
                point = add(turned, self.about);
            }
            add(point, self.translate.unwrap_or_default())
        })
    }

    /// Records are deleted before others are added, so that one can take another's place.
    fn editor(&self, options: &ReadOptions) -> Result<Editor, Error> {
        if self.delete.is_empty() && self.add.is_empty() {
            return Editor::open(&self.input.file, options);
        }
        let (mut deck, mut text) = (Deck::open(&self.input.file, options)?, String::new());
        let deleted = deck.delete(&Vec::from_iter(self.delete.iter().map(String::as_str)))?;
        for path in &self.add {
            let added = ferule_engine::Sources::default().open(path, &options.limits);
            text += &(added
                .map_err(|cause| Error::Io { path: path.clone(), cause })?
                .text()
                .trim_end_matches(['\r', '\n'])
                .to_owned()
                + "\n");
        }
        if text.is_empty() {
            let mut editor = deck.editor()?;
            let unsaid: Vec<_> = deleted
                .warnings
                .shown
                .into_iter()
                .filter(|one| !editor.warnings.shown.contains(one))
                .collect();
            editor.warnings.shown.extend(unsaid);
            return Ok(editor);
        }
        deck.add(&text)?;
        deck.check().err().inspect(|error| terminal::warn(error));
        deck.editor()
    }

    /// The model of `--nodes`. One in no known format may be in the deck's own.
    fn table(&self, path: &Path) -> Result<Model, Error> {
        let (of_deck, mut options) = (self.input.lenient(), ReadOptions::default());
        (options.limits, options.mesh_is_enough) = (of_deck.limits, true);
        if path.extension() == self.input.file.extension() {
            (options.format, options.rules) = (of_deck.format, of_deck.rules);
        }
        input::read(path, &options).map(|document| document.model)
    }
}

pub fn run(arguments: Arguments) -> Outcome {
    let options = arguments.input.lenient();
    if options.trace.is_some() {
        input::read(&arguments.input.file, &options)?;
    }
    let editor =
        terminal::with_progress("reading", || options.progress.bytes(), || arguments.editor(&options))?;
    terminal::show_warnings(&editor.warnings);
    let (model, motion) = (editor.model(), arguments.motion());
    let mut xyz = model.nodes.xyz.clone();
    if let Some(path) = &arguments.nodes {
        selection::take_positions(model, &arguments.table(path)?, &mut xyz)
            .map_err(|cause| Error::Refused(format!("{}: {cause}", path.display())))?;
    }
    if let Some(motion) = &motion {
        xyz.par_iter_mut().for_each(|point| *point = motion(*point));
    }
    if !arguments.group.is_empty() {
        let is_chosen = selection::nodes_of(model, &arguments.group).map_err(Error::Refused)?;
        (0..xyz.len()).filter(|&row| !is_chosen[row]).for_each(|row| xyz[row] = model.nodes.xyz[row]);
    }
    if arguments.scale.is_some_and(|factors| factors.iter().product::<f64>() < 0.0) {
        terminal::warn("a mirrored element keeps the order of its nodes, so it is turned inside out");
    }
    let (moved, count) =
        (xyz.iter().zip(&model.nodes.xyz).filter(|(new, old)| new != old).count(), xyz.len());
    let digits = if motion.is_some() { Digits::Tidy } else { Digits::Exact };
    let fields = match editor.fields_set() {
        0 => String::new(),
        1 => "1 field set, ".to_owned(),
        count => format!("{count} fields set, "),
    };
    let edited = terminal::busy("writing", || editor.write(&xyz, digits, &arguments.out))?;
    terminal::show_warnings(&edited.warnings);
    terminal::print(|out| {
        let (main, files, changed) =
            (terminal::printable(edited.files[0].display()), edited.files.len(), edited.changed);
        writeln!(
            out,
            "wrote {main}: {fields}{moved} of {count} nodes moved, {changed} of {files} files changed"
        )
    })
}
