//! The patches that give single fields new values, and add the cards that those need.

use super::assign::Setting;
use super::patch::{Field, NewValue, Patches};
use super::sites::Site;
use crate::expr::value::Value;
use crate::rules::RuleSet;
use crate::scan::{Absence, Span};
use ferule_source::{Diagnostic, Diagnostics, Position, Severity, Sources};

type Refusal = (Position, &'static str);

pub(super) fn patches(
    rules: &RuleSet,
    sources: &Sources,
    settings: &[Setting],
    found: &mut Diagnostics,
) -> Patches {
    let mut settings: Vec<&Setting> = settings.iter().filter(|setting| setting.is_change()).collect();
    let place = |one: &Setting| {
        (
            one.record.start,
            one.cell.absence != Absence::None,
            one.cell.lines_beyond,
            one.cell.site.start,
            one.cell.site.gap,
        )
    };
    settings.sort_by_key(|one| place(one));
    // A file that is included twice has each record twice.
    settings.dedup_by(|a, b| place(a) == place(b) && a.cell.name() == b.cell.name());
    let mut patches = Patches::default();
    for of_record in settings.chunk_by(|a, b| a.record.start == b.record.start) {
        let is_unset = |name: &&String| of_record.iter().all(|one| one.cell.name() != *name);
        if let Some((one, other)) =
            of_record.iter().find_map(|one| Some((one, one.twins.iter().find(is_unset)?)))
        {
            let message = format!(
                "{} was equal to {other}, which keeps its value; to set all, name the fields as {}",
                one.cell.name(),
                one.twins.join(",")
            );
            found.push(Diagnostic::new(Severity::Warning, one.cell.site.start, message));
        }
        let editor = RecordEditor { rules, sources, settings: of_record };
        if let Err((position, cause)) = editor.patch(&mut patches, found) {
            let names: Vec<&str> = of_record.iter().map(|one| one.cell.name()).take(4).collect();
            found.push(Diagnostic::new(
                Severity::Mesh,
                position,
                format!("cannot set {}: {cause}", names.join(", ")),
            ));
        }
    }
    patches
}

struct RecordEditor<'a> {
    rules: &'a RuleSet,
    sources: &'a Sources,
    settings: &'a [&'a Setting],
}

impl<'a> RecordEditor<'a> {
    fn field(&self, site: Site) -> Result<Field<'a>, Refusal> {
        let found = self.sources.find(site.start).filter(|(source, at)| source.position(*at) == site.start);
        Ok(Field { site, source: found.ok_or((site.start, "this record is not written out"))?.0 })
    }

    fn with(&self, fits: impl Fn(Absence) -> bool) -> impl Iterator<Item = &'a Setting> {
        self.settings.iter().copied().filter(move |one| fits(one.cell.absence))
    }

    fn patch(&self, patches: &mut Patches, found: &mut Diagnostics) -> Result<(), Refusal> {
        let mut present = Vec::new();
        for setting in self.with(|absence| absence == Absence::None) {
            let field = self.field(setting.cell.site)?;
            if field.is_formula(self.rules) && setting.value.text().is_none() {
                found.push(field.held_a_parameter());
            }
            present.push((field, new_value(setting, field.is_whole())));
        }
        patches.replace(self.rules, present.into_iter())?;
        self.add_options(patches)?;
        self.add_lines(patches)
    }

    /// The end of the text of the line that holds a position, and how its file ends lines.
    fn end_of_line(&self, position: Position) -> (Position, &'static [u8], &'a [u8]) {
        let Some((source, at)) = self.sources.find(position) else { return (position, b"\n", b"") };
        let (bytes, line) = (source.bytes(), source.line_around(at));
        let has_returns = bytes[source.line_around(0)].ends_with(b"\r");
        let text = bytes[line.clone()].strip_suffix(b"\r").unwrap_or(&bytes[line.clone()]);
        (source.position(line.start + text.len()), if has_returns { b"\r\n" } else { b"\n" }, text)
    }

    /// A field of no bytes at a position, with so many columns or separators before it.
    fn blank(
        &self,
        setting: &'a Setting,
        start: Position,
        gap: u32,
    ) -> Result<(Field<'a>, NewValue<'a>), Refusal> {
        Ok((self.field(Site { start, length: 0, gap, ..setting.cell.site })?, new_value(setting, false)))
    }

    fn add_options(&self, patches: &mut Patches) -> Result<(), Refusal> {
        for setting in self.with(|absence| absence == Absence::Option) {
            let (end, _, line) = self.end_of_line(setting.cell.site.start);
            let separator = self.rules.sections.iter().find_map(|section| section.options).unwrap_or(b',');
            let option = format!(" {}=", setting.cell.name().to_uppercase()).into_bytes();
            let goes_on = line.trim_ascii_end().last() == Some(&separator);
            let (before, after) = if goes_on {
                (option, vec![separator])
            } else {
                ([&[separator], &option[..]].concat(), Vec::new())
            };
            let pieces = [(before, Some(self.blank(setting, end, 0)?)), (after, None)];
            patches
                .insert(self.rules, end, pieces.into_iter())
                .map_err(|cause| (setting.record.start, cause))?;
        }
        Ok(())
    }

    /// Adds the lines after the record's last, up to the last that has a new value. The others stay blank.
    fn add_lines(&self, patches: &mut Patches) -> Result<(), Refusal> {
        let (record, mut pieces) = (&self.settings[0].record, Vec::new());
        let (end, line_end, _) = self.end_of_line(record.end);
        let (mut lines, mut column) = (0, 0);
        for setting in self.with(|absence| matches!(absence, Absence::Card | Absence::Continuation(_))) {
            let (site, mut before) = (setting.cell.site, Vec::new());
            if site.gap == Span::NOWHERE {
                return Err((record.start, "its card is not in the record; add the card by hand"));
            }
            let layout = &self.rules.layouts[usize::from(site.layout)];
            while lines < setting.cell.lines_beyond {
                lines += 1;
                let lead = match setting.cell.absence {
                    Absence::Continuation(_) => layout.mark.or(layout.continuation.first().copied()),
                    // Where a blank line is nothing, a lone separator makes a card of defaults.
                    _ => (site.width == 0 && lines < setting.cell.lines_beyond).then_some(site.separator),
                };
                before.extend(line_end.iter().copied().chain(lead));
                column = u32::from(lead.is_some());
            }
            pieces.push((before, Some(self.blank(setting, end, site.gap.saturating_sub(column))?)));
            column = site.gap + site.width;
        }
        if pieces.is_empty() {
            return Ok(());
        }
        patches.insert(self.rules, end, pieces.into_iter()).map_err(|cause| (record.start, cause))
    }
}

/// A field that was written without a point stays so while it can, since some formats tell the two apart.
fn new_value(setting: &Setting, was_whole: bool) -> NewValue<'_> {
    match (&setting.value, setting.value.integer()) {
        (Value::Text(text), _) => NewValue::Text(text),
        (Value::Int(whole), _) => NewValue::Whole(*whole),
        (_, Some(whole)) if was_whole && whole.abs() < 100_000_000 => NewValue::Whole(whole),
        (value, _) => NewValue::Real(value.number().unwrap_or_default(), 15),
    }
}
