//! `ferule renumber`, `extract` and `flatten`.

use super::input::Input;
use super::{Outcome, terminal};
use ferule::{Deck, Doubt, Error, Numbering, Outputs, Renumbering, Rework};
use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
struct Common {
    /// Go on past keywords that could hide an id or a position, and leave them as they stand
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    input: Input,
}

/// Copy a deck with other ids, and every other byte unchanged
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("numbering").required(true))]
#[command(after_help = "The table of old and new ids is written beside the deck, as NAME.ids.csv.

Examples:
  ferule renumber seat.k --offset 5000000 --out shifted
  ferule renumber car.k --compact --space node --space element --out tidy
  ferule renumber car.k --offset 100000 --in door.k --out shifted")]
pub struct Renumber {
    /// The folder for the deck and the files that it includes
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Add this to each id
    #[arg(long, value_name = "N", group = "numbering", allow_negative_numbers = true)]
    offset: Option<i64>,
    /// Close the gaps, counting from 1 or from this id
    #[arg(long, value_name = "FIRST", group = "numbering", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    compact: Option<i64>,
    /// Take the new ids from a table of space, old id and new id
    #[arg(long, value_name = "IDS.csv", group = "numbering")]
    table: Option<PathBuf>,
    /// Change only the ids of this space, such as node or part; may be repeated
    #[arg(long, value_name = "SPACE", value_delimiter = ',')]
    space: Vec<String>,
    /// Change only the ids that this included file defines
    #[arg(long = "in", value_name = "INCLUDE")]
    include: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

/// Write some parts of a deck as a deck of their own, with all that they need
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferule extract car.k part:Hood part:100-199 --out hood.k")]
pub struct Extract {
    #[command(flatten)]
    common: Common,
    /// The parts, sets or elements to take, as `ferule cards` selects them
    #[arg(value_name = "SELECTOR", required = true, help_heading = None::<&str>)]
    selectors: Vec<String>,
    /// The file to write
    #[arg(long, value_name = "FILE", help_heading = None::<&str>)]
    out: PathBuf,
}

/// Write a deck as one file, with the offsets and placements of its includes applied
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferule flatten car.k --out whole.k")]
pub struct Flatten {
    /// The file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    common: Common,
}

impl Common {
    /// Reads the deck, reworks it, and shows what that has to say.
    fn rework(
        &self,
        work: impl FnOnce(&mut Deck, Doubt) -> Result<Rework, Error>,
    ) -> Result<(ManuallyDrop<Deck>, ManuallyDrop<Rework>), Error> {
        let options = self.input.lenient();
        let mut deck = terminal::with_progress(
            "reading",
            || options.progress.bytes(),
            || Deck::open(&self.input.file, &options),
        )?;
        let rework = terminal::busy("reworking", || {
            work(&mut deck, if self.force { Doubt::GoOn } else { Doubt::Stop })
        })?;
        terminal::show_warnings(&rework.warnings);
        // The process is about to end, and freeing a large deck piece by piece takes a while.
        Ok((ManuallyDrop::new(deck), ManuallyDrop::new(rework)))
    }
}

/// The rows of a table of space, old id and new id, whose first line may name the columns.
fn read_table(path: &Path) -> Result<Vec<(String, i64, i64)>, Error> {
    let mut sources = ferule_engine::Sources::default();
    let source =
        sources.open(path, &Default::default()).map_err(|cause| Error::Io { path: path.into(), cause })?;
    let (text, mut rows) = (source.text(), Vec::new());
    for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
        let cells: Vec<&str> =
            line.split([',', ';', '\t']).map(|cell| cell.trim().trim_matches('"')).collect();
        match cells[..] {
            [space, old, new] if let (Ok(old), Ok(new)) = (old.parse(), new.parse()) => {
                rows.push((space.to_owned(), old, new))
            }
            [_, old, _] if rows.is_empty() && !old.starts_with(|c: char| c.is_ascii_digit()) => {}
            _ => {
                return Err(Error::Refused(format!(
                    "{}:{number}: expected a space, an old id and a new id",
                    path.display()
                )));
            }
        }
    }
    Ok(rows)
}

pub fn renumber(arguments: Renumber) -> Outcome {
    let mut how = Renumbering::new(match (&arguments.table, arguments.compact) {
        (Some(table), _) => Numbering::Table(read_table(table)?),
        (_, Some(first)) => Numbering::Compact(first),
        _ => Numbering::Offset(arguments.offset.unwrap_or(0)),
    });
    (how.spaces, how.file) = (arguments.space, arguments.include);
    let (deck, rework) = arguments.common.rework(|deck, doubt| deck.renumber(&how, doubt))?;
    let rows = || {
        let mut text = b"space,old,new\n".to_vec();
        text.reserve(rework.ids.iter().map(|(space, pairs)| (space.len() + 20) * pairs.len()).sum());
        for (space, pairs) in &rework.ids {
            for (old, new) in pairs {
                let [mut first, mut second] = [itoa::Buffer::new(); 2];
                let row = [space, ",", first.format(*old), ",", second.format(*new), "\n"];
                row.iter().for_each(|word| text.extend_from_slice(word.as_bytes()));
            }
        }
        text
    };
    let (edited, rows) = terminal::busy("writing", || rayon::join(|| deck.save(&arguments.out), rows));
    let edited = edited?;
    terminal::show_warnings(&edited.warnings);
    let map = edited.files[0].with_added_extension("ids.csv");
    let mut outputs = Outputs::new(&[deck.files(), Vec::from_iter(arguments.table)].concat());
    outputs.write(&map, |out| out.write_all(&rows))?;
    outputs.commit()?;
    let [main, map] = [&edited.files[0], &map].map(|path| terminal::printable(path.display()));
    let count: usize = rework.ids.iter().map(|(_, pairs)| pairs.len()).sum();
    terminal::print(|out| writeln!(out, "wrote {main}: {count} ids changed, which {map} lists"))
}

fn save(deck: &Deck, rework: &Rework, path: &Path) -> Outcome {
    terminal::busy("writing", || deck.save_as(path))?.notes.iter().for_each(terminal::note);
    terminal::print(|out| {
        rework.notes.iter().try_for_each(|note| writeln!(out, "{}", terminal::printable(note)))?;
        writeln!(out, "wrote {}", terminal::printable(path.display()))
    })
}

pub fn extract(arguments: Extract) -> Outcome {
    let selectors: Vec<&str> = arguments.selectors.iter().map(String::as_str).collect();
    let (deck, rework) = arguments.common.rework(|deck, doubt| deck.extract(&selectors, doubt))?;
    save(&deck, &rework, &arguments.out)
}

pub fn flatten(arguments: Flatten) -> Outcome {
    let (deck, rework) = arguments.common.rework(Deck::flatten)?;
    save(&deck, &rework, &arguments.out)
}
