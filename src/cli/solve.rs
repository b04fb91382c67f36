//! `ferule solve`.

use super::input::Input;
use super::{Outcome, explain, terminal};
use ferule::model::Solution;
use ferule::solver::Ordering;
use ferule::{Outputs, SolveOptions};
use ferule_formats::{med, results, vtu};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Solve the linear static cases of a model
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferule solve bracket.k --out results --report")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    solving: Solving,
    /// The folder for STEM.vtu, STEM.result.txt and the other results
    #[arg(long, value_name = "DIR", default_value = ".", help_heading = "Results")]
    out: PathBuf,
    /// Print every result as JSON instead of the summary
    #[arg(long, help_heading = "Results")]
    json: bool,
    /// Also write the results as MED fields, STEM.rmed
    #[arg(long, help_heading = "Results")]
    rmed: bool,
    /// Print the working: code numbers, element matrices, K, f and u. For a large model, write K, f
    /// and u as Matrix Market files
    #[arg(long, conflicts_with = "json", help_heading = "Results")]
    explain: bool,
    /// Say how long each phase of the solution took
    #[arg(long, help_heading = "Results")]
    timing: bool,
}

/// The arguments of every command that solves.
#[derive(clap::Args)]
#[command(next_help_heading = "Solving")]
pub struct Solving {
    /// Solve without a keyword or option that is not understood
    #[arg(long, value_name = "NAME")]
    ignore: Vec<String>,
    /// Raise a linear mesh to second order first
    #[arg(long)]
    pub quadratic: bool,
    /// The order of the equations [default: whichever needs less work]
    #[arg(long, value_name = "METHOD")]
    ordering: Option<Method>,
    /// Refuse a factor larger than this [default: the memory that is free]
    #[arg(long, value_name = "GIB")]
    memory: Option<f64>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    NestedDissection,
    MinimumDegree,
}

impl Solving {
    /// The library's form of these arguments.
    pub fn options(&self) -> SolveOptions {
        let mut options = SolveOptions::default();
        options.ignore = self.ignore.clone();
        options.solver.memory_limit = self.memory.map(|gibibytes| (gibibytes * f64::from(1 << 30)) as u64);
        options.solver.ordering = match self.ordering {
            Some(Method::NestedDissection) => Ordering::NestedDissection,
            Some(Method::MinimumDegree) => Ordering::MinimumDegree,
            None => Ordering::Best,
        };
        options
    }
}

/// The path in `folder` of the file that has the stem of `input` and this extension.
pub fn beside(input: &Path, folder: &Path, extension: &str) -> PathBuf {
    let is_packed = input.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let unpacked = if is_packed { input.with_extension("") } else { input.to_owned() };
    let name = Path::new(unpacked.file_stem().unwrap_or_default()).with_added_extension(extension);
    if folder == Path::new(".") { name } else { folder.join(name) }
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut document = arguments.input.read()?;
    if arguments.solving.quadratic {
        ferule::solver::make_quadratic(&mut document.model);
    }
    let solution = terminal::busy("solving", || document.solve(&arguments.solving.options()))?;
    solution.warnings.iter().for_each(|warning| terminal::warn(document.locate(warning)));
    if arguments.timing {
        say_timing(&solution);
    }

    let model = &document.model;
    let mut outputs = Outputs::new(&document.files);
    let mut written = Vec::new();
    let mut path = |extension: &str| {
        let path = beside(&arguments.input.file, &arguments.out, extension);
        written.push(terminal::printable(path.display()));
        path
    };
    let working = terminal::busy("writing", || {
        outputs.write(path("vtu"), |out| vtu::write(model, Some(&solution), out))?;
        outputs.write(path("result.txt"), |out| results::write_listing(model, &solution, out))?;
        if arguments.rmed || document.format == "yafems" {
            outputs.write(path("rmed"), |out| med::write(model, Some(&solution), out))?;
        }
        if document.format == "yafems" {
            let spread = model.cases.iter().map(|case| ferule::solver::nodal_forces(model, &case.loads));
            let spread: Vec<_> = spread
                .collect::<Result<_, _>>()
                .map_err(|error| ferule::Error::Refused(error.to_string()))?;
            outputs.write(path("log"), |out| ferule_formats::job_log::write(model, &spread, out))?;
        }
        let working =
            arguments.explain.then(|| explain::explain(model, &mut outputs, &mut path)).transpose()?;
        outputs.commit().map(|()| working)
    })?;
    terminal::print(|out| {
        if arguments.json {
            return results::write_json(model, &solution, out);
        }
        write!(out, "{}", terminal::printable(working.unwrap_or_default()))?;
        results::write_summary(model, &solution, out)?;
        writeln!(out, "\nwrote {}", written.join(", "))
    })
}

fn say_timing(solution: &Solution) {
    let effort = &solution.effort;
    for (phase, time) in [
        ("ordering", effort.ordering),
        ("assembly", effort.assembly),
        ("factorization", effort.factorization),
        ("substitution", effort.substitution),
        ("recovery", effort.recovery),
    ] {
        terminal::say(format_args!("{phase:<14} {:.3} s", time.as_secs_f64()));
    }
    terminal::say(format_args!("{:<14} {} entries", "factor", effort.factor_entries));
}
