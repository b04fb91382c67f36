//! What the fuzz targets share. Any input may be refused; none may panic, hang or give an invalid model.

use ferule_engine::{
    Catalogue, Change, Diagnostics, Draft, Limits, Reading, Request, Resolved, RuleSet, Severity, Source,
    Sources,
};
use ferule_formats::{json, yaml};
use ferule_model::Model;
use std::sync::{Arc, LazyLock};

static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(|| Catalogue::new(ferule_rules::SHIPPED, &[]));

/// The shipped rule files.
pub static FORMATS: LazyLock<Vec<Arc<RuleSet>>> = LazyLock::new(|| {
    CATALOGUE.formats().map(|format| CATALOGUE.load(format).expect("a sound rule file").into()).collect()
});

/// The format that the first line names, and the rest.
pub fn split_format(input: &[u8]) -> Option<(&'static Arc<RuleSet>, &[u8])> {
    FORMATS
        .iter()
        .find_map(|rules| Some((rules, input.strip_prefix(rules.name().as_bytes())?.strip_prefix(b"\n")?)))
}

/// Limits so low that reaching one is quick. No file that the input names is ever included.
pub fn limits() -> Limits {
    let mut limits = Limits::default();
    for (name, limit) in limits.each() {
        *limit = match name {
            "include-depth" => 0,
            "decompressed-size" => 1 << 22,
            _ => (*limit).min(2000),
        };
    }
    limits
}

/// An empty draft over one file.
pub fn open(bytes: &[u8], limits: Limits) -> Option<(Draft, Arc<Source>)> {
    let mut sources = Sources::default();
    let source = sources.add("input".as_ref(), bytes.to_vec(), &limits).ok()?;
    Some((Draft::new(sources, limits), source))
}

/// How to read the cards of one file.
pub fn request(rules: &Arc<RuleSet>, bytes: &[u8]) -> Option<Request> {
    let (draft, source) = open(bytes, limits())?;
    let mut request = Request::new(rules.clone(), vec![source], draft.sources, limits());
    request.reading.judges_cards = true;
    Some(request)
}

/// Words every message, and says whether the mesh is sound.
pub fn judge(diagnostics: &Diagnostics, sources: &Sources) -> bool {
    diagnostics.iter().for_each(|found| drop(found.locate(sources).to_string()));
    diagnostics.count(Severity::Mesh) == 0
}

/// A model that was read is valid, and can be written and compared.
pub fn exercise(model: &Model) {
    model.validate().expect("a valid model");
    let mut text = Vec::new();
    json::write(model, &mut text).expect("room in memory");
    let copy = json::read(&text).expect("JSON that reads back");
    ferule_model::compare(model, &copy, 1e-9);
    yaml::write(model, yaml::Style::Flow);
}

/// What reading a file gave.
#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub model: Model,
    pub messages: Vec<String>,
    pub is_mesh_sound: bool,
    pub has_faults: bool,
}

impl Outcome {
    /// `plodding` leaves every record to its rule, and none to a stencil.
    pub fn deck(rules: &RuleSet, bytes: &[u8], limits: Limits, plodding: bool) -> Option<Self> {
        let ((draft, source), mut reading) = (open(bytes, limits)?, Reading::default());
        reading.plodding = plodding;
        Some(Self::of(&rules.read(draft, &[source], &reading)))
    }

    pub fn yaml(bytes: &[u8], limits: Limits) -> Option<Self> {
        let (draft, source) = open(bytes, limits)?;
        let mut script = yaml::Script::new(draft);
        yaml::read(&mut script, &source, None);
        Some(Self::of(&script.expand(&[]).draft))
    }

    fn of(draft: &Draft) -> Self {
        let Resolved { model, diagnostics, .. } = draft.resolve(&[]);
        Self {
            model,
            messages: diagnostics.iter().map(|found| found.locate(&draft.sources).to_string()).collect(),
            is_mesh_sound: diagnostics.count(Severity::Mesh) == 0,
            has_faults: diagnostics.has_faults(),
        }
    }
}

/// Reads a deck with stencils and without, which must give the same, and edits it.
pub fn read_deck(rules: &RuleSet, bytes: &[u8]) {
    let [Some(fast), Some(slow)] =
        [false, true].map(|plodding| Outcome::deck(rules, bytes, limits(), plodding))
    else {
        return;
    };
    assert_eq!(fast.messages, slow.messages, "stencils change the messages");
    if fast.is_mesh_sound {
        exercise(&fast.model);
        assert!(fast == slow, "stencils change the model");
        edit(rules, bytes);
        split(rules, bytes, &fast);
    }
}

/// Moves a stretch of whole keywords into an included file, which must change neither the cards nor the model.
fn split(rules: &RuleSet, bytes: &[u8], whole: &Outcome) {
    let (format, include) = match rules.name() {
        "lsdyna" => ("lsdyna", "*INCLUDE\npart\n"),
        "abaqus" => ("abaqus", "*INCLUDE, INPUT=part\n"),
        _ => return,
    };
    let is_keyword = |&at: &usize| {
        bytes[at - 1..].starts_with(b"\n*") && bytes.get(at + 1).is_some_and(u8::is_ascii_alphabetic)
    };
    let starts: Vec<usize> = (1..bytes.len()).filter(is_keyword).collect();
    // These end their file, or hold in it alone.
    let text = String::from_utf8_lossy(bytes).to_uppercase();
    let is_about_files =
        ["INCLUDE", "*END", "*KEYWORD", "_LOCAL", "\r", "-----"].iter().any(|word| text.contains(word));
    if starts.len() < 2 || is_about_files || whole.has_faults || !bytes.is_ascii() {
        return;
    }
    let (first, folder) = (
        bytes.len() % (starts.len() - 1),
        std::env::temp_dir().join(format!("ferule-fuzz-{}", std::process::id())),
    );
    let (from, to) = (starts[first], starts[first + 1]);
    std::fs::create_dir_all(&folder)
        .and_then(|()| std::fs::write(folder.join("part"), &bytes[from..to]))
        .expect("room for a file");
    let rules = FORMATS.iter().find(|rules| rules.name() == format).expect("a shipped format");
    let [one, two] =
        [bytes.to_vec(), [&bytes[..from], include.as_bytes(), &bytes[to..]].concat()].map(|text| {
            let (mut sources, mut limits) = (Sources::default(), limits());
            limits.include_depth = 1;
            let main = sources.add(&folder.join("main"), text, &limits).expect("text");
            Request::new(rules.clone(), vec![main], sources, limits).cards()
        });
    assert!(one.differences(&two, 0.0).is_empty(), "an include changes the cards");
    assert!(
        ferule_model::compare(&whole.model, &two.draft().resolve(&[]).model, 0.0).is_empty(),
        "an include changes the model"
    );
}

/// Moves the nodes of a deck. Unless that is refused, the deck must then read with a sound mesh,
/// and have its nodes where they were put if there was no warning.
pub fn edit(rules: &RuleSet, bytes: &[u8]) {
    let Some((draft, source)) = open(bytes, limits()) else { return };
    let (draft, mut sites) =
        rules.read_for_editing(draft, std::slice::from_ref(&source), &Reading::default());
    let Resolved { model, origins, diagnostics, .. } = &draft.resolve(&[]);
    if !judge(diagnostics, &draft.sources) {
        return;
    }
    let xyz: Vec<_> = model.nodes.xyz.iter().map(|point| point.map(|value| value + 0.25)).collect();
    let change = Change { model, origins, xyz: &xyz, is_exact: false, overrides: &[] };
    let (rewrite, mut text) = (rules.rewrite(&draft.sources, &mut sites, &change), Vec::new());
    judge(&rewrite.diagnostics, &draft.sources);
    if rewrite.diagnostics.has_faults() || rewrite.write(&source, &mut text).is_err() {
        return;
    }
    // Numbers may have made a line longer.
    let mut limits = limits();
    limits.line_length *= 2;
    let copy = Outcome::deck(rules, &text, limits, false).expect("text");
    assert!(copy.is_mesh_sound, "the edited deck does not read: {}", copy.messages.join("\n"));
    assert!(copy.model.nodes.id == model.nodes.id, "the edited deck has other nodes");
    // Frames that stand on nodes take further rounds.
    if rewrite.diagnostics.iter().next().is_none() && !draft.has_frames_on_nodes() {
        let wanted = xyz.as_flattened();
        let sizes = wanted.iter().chain(model.frames.iter().flat_map(|frame| &frame.origin));
        let reach = 1e-6 * sizes.fold(1.0, |largest: f64, value| largest.max(value.abs()));
        for (found, wanted) in copy.model.nodes.xyz.as_flattened().iter().zip(wanted) {
            assert!((found - wanted).abs() <= reach, "the edited deck has {found} for {wanted}");
        }
    }
}
