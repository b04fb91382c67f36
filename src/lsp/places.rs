//! Files as URIs, and places in the files of a reading as the protocol gives them.

use super::text::{Documents, Lines, Unit};
use ferule_engine::{Location, Position, Source, Sources};
use lsp_types::Range;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::{Value, json};
use std::borrow::Cow;
use std::collections::HashMap;
use std::ops;
use std::path::{Component, Path, PathBuf};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b':');

/// A text that is in no file has its URI for a name.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else { return uri.replace('/', "_").into() };
    let rest =
        rest.strip_prefix("//localhost/").map_or(Cow::Borrowed(rest), |path| format!("/{path}").into());
    // Any other host makes a network path, which keeps its two slashes.
    let rest = rest.strip_prefix("//").filter(|path| path.starts_with('/')).unwrap_or(&rest);
    let bytes = Vec::from_iter(percent_decode_str(rest));
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(&bytes[usize::from(bytes.get(2) == Some(&b':'))..])
        .replace('/', "\\")
        .into();
}

pub(super) fn real_path(path: &Path) -> PathBuf {
    let beside = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(beside).unwrap_or_else(|| path.to_owned())
}

/// Links are kept where they can be, since the editor may know the folder by one.
pub(super) fn uri_of(path: &Path) -> String {
    let mut plain = PathBuf::new();
    for component in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        if component == Component::ParentDir { _ = plain.pop() } else { plain.push(component) }
    }
    let plain = if real_path(&plain) == real_path(path) { plain } else { real_path(path) };
    let mut bytes = plain.into_os_string().into_encoded_bytes();
    bytes.iter_mut().filter(|byte| cfg!(windows) && **byte == b'\\').for_each(|byte| *byte = b'/');
    let start = if bytes.starts_with(b"//") {
        ""
    } else if bytes.starts_with(b"/") {
        "//"
    } else {
        "///"
    };
    format!("file:{start}{}", percent_encode(&bytes, ESCAPED))
}

/// One file of a reading.
pub(super) struct Place<'a> {
    pub uri: String,
    pub lines: Cow<'a, Lines>,
    has_lone_returns: bool,
}

/// Works out the lines of each file once.
pub(super) struct Places<'a> {
    documents: &'a Documents,
    unit: Unit,
    known: HashMap<PathBuf, Place<'a>>,
}

impl<'a> Places<'a> {
    pub fn new(documents: &'a Documents, unit: Unit) -> Self {
        Self { documents, unit, known: HashMap::new() }
    }

    pub fn uri(&self, file: &Source) -> String {
        self.documents
            .get(&real_path(file.path()))
            .map_or_else(|| uri_of(file.path()), |document| document.uri.clone())
    }

    pub fn of(&mut self, file: &Source) -> &Place<'a> {
        self.known.entry(file.path().to_owned()).or_insert_with(|| {
            let document = self.documents.get(&real_path(file.path()));
            let lines = match document.filter(|own| std::ptr::eq(&own.bytes[..], file.bytes())) {
                Some(document) => Cow::Borrowed(&document.lines),
                None => Cow::Owned(Lines::new(file.bytes(), self.unit)),
            };
            let uri = document.map_or_else(|| uri_of(file.path()), |document| document.uri.clone());
            Place { uri, has_lone_returns: lines.has_lone_returns(file.bytes()), lines }
        })
    }

    /// As a `Location` of the protocol.
    pub fn location(&mut self, sources: &Sources, range: ops::Range<Position>) -> Option<Value> {
        let (file, start) = sources.find(range.start)?;
        let (place, length) = (self.of(file), range.end.0.saturating_sub(range.start.0) as usize);
        Some(json!({"uri": place.uri, "range": place.lines.range(file.bytes(), start..start + length)}))
    }

    /// What a message marks.
    pub fn marked(&mut self, file: &Source, at: &Location) -> (&str, Range) {
        let (place, text) = (self.of(file), file.bytes());
        // To a message, a carriage return among line feeds ends no line.
        let start = match place.has_lone_returns {
            true => (file.position_of(at.line, 1).0 - file.position(0).0) as usize,
            false => place.lines.line(text, at.line.saturating_sub(1)).start,
        };
        let line = &text[start..file.line_around(start).end];
        let offset = |column: usize| match str::from_utf8(line) {
            Ok(line) => line.char_indices().nth(column - 1).map_or(line.len(), |(at, _)| at),
            Err(_) => line.len().min(column - 1),
        };
        (&place.uri, place.lines.range(text, start + offset(at.column)..start + offset(at.column + at.width)))
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_percent_encoded_and_decoded() {
        assert_eq!(uri_of("/no such/Tür #1%.k".as_ref()), "file:///no%20such/T%C3%BCr%20%231%25.k");
        for uri in [
            "file:///no%20such/T%c3%bcr[1].k",
            "file://localhost/no such/Tür%5B1%5D.k",
            "file:/no such/Tür[1].k",
        ] {
            assert_eq!(path_of(uri), Path::new("/no such/Tür[1].k"));
        }
    }
}
