//! `ferule view`.

use super::input::{self, Input};
use super::solve::beside;
use super::{Outcome, terminal, watch};
use ferule::{Error, Model, Outputs};
use ferule_formats::diagram::{Diagram, PlaneFrame};
use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Write one HTML page that shows a model, and needs no network
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferule view bracket.k --open
  ferule view bracket.k --watch --open
  ferule view frame.yaml --out frame.svg

For a page with results, use `ferule solve --report`.")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The page, or an .svg file for a plane frame with its first case [default: STEM.html]
    #[arg(long, value_name = "PAGE.html", help_heading = "Viewing")]
    out: Option<PathBuf>,
    /// Open it in the browser
    #[arg(long, help_heading = "Viewing")]
    open: bool,
    /// Instead of writing the page, serve it to this machine, and renew it whenever a file is saved
    #[arg(long, conflicts_with = "out", help_heading = "Viewing")]
    watch: bool,
}

pub fn run(arguments: Arguments) -> Outcome {
    if arguments.watch {
        return watch::run(&arguments.input.file, &arguments.input.lenient(), arguments.open, |_| Ok(None));
    }
    let document = input::read(&arguments.input.file, &arguments.input.lenient())?;
    let path = arguments.out.unwrap_or_else(|| beside(&arguments.input.file, Path::new("."), "html"));
    let mut outputs = Outputs::new(&document.files);
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
        let drawing = plane_frame(&document.model)?.draw(Diagram::Loads, 0, None).unwrap_or_default();
        outputs.write(&path, |out| out.write_all(drawing.as_bytes()))?;
    } else {
        terminal::busy("writing", || outputs.write(&path, |out| document.write_page(None, out)))?;
    }
    outputs.commit()?;
    if arguments.open {
        open(&path);
    }
    terminal::print(|out| writeln!(out, "wrote {}", terminal::printable(path.display())))
}

/// The model as a plane frame, or why it is none.
pub fn plane_frame(model: &Model) -> Result<PlaneFrame<'_>, Error> {
    PlaneFrame::of(model).ok_or_else(|| {
        Error::Refused(
            "diagrams are drawn of beams, trusses and springs that lie in the XY, XZ or YZ plane and are loaded \
             in it, which this model is not; the HTML page shows any model"
                .into(),
        )
    })
}

/// Hands a file to the browser. The file is written all the same, so a failure is only a warning.
pub fn open(path: &Path) {
    // An absolute path cannot be taken for an option or an address.
    open_address(std::path::absolute(path).as_deref().unwrap_or(&Path::new(".").join(path)).as_os_str());
}

pub fn open_address(address: &OsStr) {
    let browser = std::env::var("BROWSER").ok().filter(|browser| !browser.is_empty());
    if let Err(error) =
        browser.map_or_else(|| open::that_detached(address), |browser| open::with_detached(address, browser))
    {
        terminal::warn(format_args!("no browser could be started for {}: {error}", address.display()));
    }
}
