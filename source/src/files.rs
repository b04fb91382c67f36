//! The files of one reading, and positions in them.

use crate::encoding::{self, Storage};
use crate::limits::Limits;
use crate::mapping::{Mapping, Stamp};
use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::{fmt, fs};

/// Smaller files are read, which costs less than mapping them.
const MAP_FROM: u64 = 1 << 16;
/// Lines are counted once for each stretch of this many bytes.
const STRETCH: usize = 1 << 12;

/// A place in one of the [`Sources`], as a single number. The default is nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(pub u64);

impl Position {
    /// The position `count` bytes, or marks, further on.
    #[inline]
    pub fn plus(self, count: usize) -> Self {
        Self(self.0 + count as u64)
    }

    /// The same place, as a [turn](Sources::add_turn) of a loop sees it.
    #[inline]
    pub fn in_turn(self, turn: Turn) -> Self {
        Self(self.0 & ((1 << PLACE_BITS) - 1) | u64::from(turn.0) << PLACE_BITS)
    }
}

/// The bits of a position that say where it is. Those above hold its turn.
const PLACE_BITS: u32 = 40;

/// One of the times that a loop or a placed part goes over the same lines. The default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Turn(u32);

enum Bytes {
    Mapped(Mapping),
    Owned(Cow<'static, [u8]>),
    Shared(Arc<Vec<u8>>),
}

/// One file, unpacked to plain lines.
pub struct Source {
    path: PathBuf,
    bytes: Bytes,
    /// How the file was stored.
    pub storage: Storage,
    /// How the file was when it was opened, if it is one on a disk.
    stamp: Option<Stamp>,
    start: Position,
    lines_before: OnceLock<Vec<usize>>,
    /// The bytes whose lines were counted without that table.
    counted: AtomicUsize,
}

fn count_lines(bytes: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', bytes).count()
}

impl Source {
    /// The path by which it was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The content, without compression or byte-order mark, and in UTF-8 if it was UTF-16.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Mapped(mapping) => &mapping.bytes,
            Bytes::Owned(bytes) => bytes,
            Bytes::Shared(bytes) => bytes,
        }
    }

    /// Whether it is a file as it stands on a disk, and not content from memory or a pipe.
    pub fn is_on_disk(&self) -> bool {
        self.stamp.is_some()
    }

    /// The content as text; read as Windows-1252 if it is not UTF-8.
    pub fn text(&self) -> Cow<'_, str> {
        encoding::text(self.bytes())
    }

    /// The position of a byte.
    #[inline]
    pub fn position(&self, offset: usize) -> Position {
        self.start.plus(offset)
    }

    /// The position of a line and a column in characters, both from 1.
    pub fn position_of(&self, line: usize, column: usize) -> Position {
        let bytes = self.bytes();
        let start = match line {
            0 | 1 => 0,
            _ => memchr::memchr_iter(b'\n', bytes).nth(line - 2).map_or(bytes.len(), |end| end + 1),
        };
        let rest = &bytes[start..self.line_around(start).end];
        let skipped = column.saturating_sub(1);
        let within = match std::str::from_utf8(rest) {
            Ok(text) => text.char_indices().nth(skipped).map_or(rest.len(), |(at, _)| at),
            Err(_) => skipped.min(rest.len()),
        };
        self.position(start + within)
    }

    /// The number, from 1, of the line that holds a byte.
    pub fn line_number(&self, offset: usize) -> usize {
        if self.lines_before.get().is_none()
            && self.counted.fetch_add(offset, Relaxed) < self.bytes().len() / 2
        {
            return 1 + count_lines(&self.bytes()[..offset]);
        }
        1 + self.lines_before()[offset / STRETCH]
            + count_lines(&self.bytes()[offset / STRETCH * STRETCH..offset])
    }

    fn lines_before(&self) -> &[usize] {
        self.lines_before.get_or_init(|| {
            let sums = self.bytes().chunks(STRETCH).scan(0, |sum, stretch| {
                *sum += count_lines(stretch);
                Some(*sum)
            });
            std::iter::once(0).chain(sums).collect()
        })
    }

    /// Says that a large file has been read, so that it need not stay in memory. With `has_messages`, its lines are
    /// counted first.
    pub fn set_aside(&self, has_messages: bool) {
        if let Bytes::Mapped(mapping) = &self.bytes {
            if has_messages {
                self.lines_before();
            }
            mapping.let_go();
        }
    }

    /// The line that holds a byte, without its line feed.
    pub fn line_around(&self, offset: usize) -> std::ops::Range<usize> {
        let bytes = self.bytes();
        let start = memchr::memrchr(b'\n', &bytes[..offset]).map_or(0, |end| end + 1);
        start..memchr::memchr(b'\n', &bytes[offset..]).map_or(bytes.len(), |length| offset + length)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.path).finish()
    }
}

type Locator = dyn Fn(usize) -> Position + Send + Sync;

#[derive(Clone)]
enum Entry {
    File(Arc<Source>),
    Marks(Position, Arc<Locator>),
}

/// Every file of one reading, laid end to end so that a [`Position`] names a place in any of them.
#[derive(Clone, Default)]
pub struct Sources {
    entries: Vec<Entry>,
    by_path: HashMap<PathBuf, Arc<Source>>,
    used: u64,
    /// For each turn, the one that it lies within, and what sets it apart.
    turns: Vec<(Turn, Box<str>)>,
    /// What an editor holds in the place of some files, by their real paths.
    unsaved: Option<Arc<Unsaved>>,
}

type Unsaved = HashMap<PathBuf, Arc<Vec<u8>>>;

impl Sources {
    /// No files yet, with content that counts instead of what lies at some real paths.
    pub fn with_unsaved(unsaved: HashMap<PathBuf, Arc<Vec<u8>>>) -> Self {
        Self { unsaved: Some(unsaved.into()), ..Self::default() }
    }

    /// No files yet, and the same unsaved content.
    pub fn anew(&self) -> Self {
        Self { unsaved: self.unsaved.clone(), ..Self::default() }
    }

    fn unsaved(&self, path: &Path) -> Option<Arc<Vec<u8>>> {
        let unsaved = self.unsaved.as_ref()?;
        unsaved.get(path).or_else(|| unsaved.get(&path.canonicalize().ok()?)).cloned()
    }

    /// Opens a text file in any stored form. A path that is already open is not read again.
    pub fn open(&mut self, path: &Path, limits: &Limits) -> io::Result<Arc<Source>> {
        if let Some(source) = self.by_path.get(path) {
            return Ok(source.clone());
        } else if let Some(bytes) = self.unsaved(path) {
            return self.push(path, Bytes::Shared(bytes), None, limits);
        }
        let mut file = fs::File::open(path)?;
        let metadata = file.metadata()?;
        let mapped =
            (metadata.is_file() && metadata.len() >= MAP_FROM).then(|| Mapping::new(&file)).transpose()?;
        let bytes = if let Some(mapping) = mapped.flatten() {
            Bytes::Mapped(mapping)
        } else {
            let mut bytes = Vec::with_capacity(metadata.len() as usize);
            let most = limits.decompressed_size.max(metadata.len());
            if file.by_ref().take(most.saturating_add(1)).read_to_end(&mut bytes)? as u64 > most {
                return Err(io::Error::other(crate::limits::exceeded("decompressed-size", most)));
            }
            Bytes::Owned(bytes.into())
        };
        self.push(path, bytes, Stamp::of(&metadata), limits)
    }

    /// Adds content that is already in memory, as if it had been read from `path`.
    pub fn add(&mut self, path: &Path, bytes: Vec<u8>, limits: &Limits) -> io::Result<Arc<Source>> {
        self.push(path, Bytes::Owned(bytes.into()), None, limits)
    }

    /// The same for content that is a part of the program.
    pub fn add_static(&mut self, path: &Path, bytes: &'static [u8]) -> io::Result<Arc<Source>> {
        self.push(path, Bytes::Owned(bytes.into()), None, &Limits::default())
    }

    fn push(
        &mut self,
        path: &Path,
        bytes: Bytes,
        stamp: Option<Stamp>,
        limits: &Limits,
    ) -> io::Result<Arc<Source>> {
        let (storage, start, lines_before) = Default::default();
        let mut source = Source {
            path: path.to_owned(),
            bytes,
            storage,
            stamp,
            start,
            lines_before,
            counted: AtomicUsize::new(0),
        };
        let (storage, plain) = Storage::unpack(source.bytes(), limits)?;
        source.storage = storage;
        if let Some(plain) = plain {
            source.bytes = Bytes::Owned(plain.into());
        }
        source.start = self.reserve(source.bytes().len());
        let source = Arc::new(source);
        self.entries.push(Entry::File(source.clone()));
        self.by_path.entry(path.to_owned()).or_insert_with(|| source.clone());
        Ok(source)
    }

    /// Reserves `count` positions, from the one returned, for a reader that learns where a value
    /// stands only at a cost. `locate` turns a mark's number into a real position when a message needs it.
    pub fn add_marks(
        &mut self,
        count: usize,
        locate: impl Fn(usize) -> Position + Send + Sync + 'static,
    ) -> Position {
        let start = self.reserve(count);
        self.entries.push(Entry::Marks(start, Arc::new(locate)));
        start
    }

    /// A text that is in no file. Each of its positions leads to `real`.
    pub fn stand_in(&mut self, text: String, real: Position) -> Arc<Source> {
        let path = self.find(real).map(|(source, _)| source.path.clone()).unwrap_or_default();
        let start = self.add_marks(text.len(), move |_| real);
        let (storage, lines_before) = Default::default();
        Arc::new(Source {
            path,
            bytes: Bytes::Owned(text.into_bytes().into()),
            storage,
            stamp: None,
            start,
            lines_before,
            counted: AtomicUsize::new(0),
        })
    }

    /// Starts a turn within another. Messages about its positions add `what` it is, such as `i = 3`.
    pub fn add_turn(&mut self, outer: Turn, what: String) -> Turn {
        // Beyond the turns that a position can hold, messages only lack this one's words.
        if self.turns.len() + 1 >= 1 << (u64::BITS - PLACE_BITS) {
            return outer;
        }
        self.turns.push((outer, what.into()));
        Turn(self.turns.len() as u32)
    }

    /// The turns that a position lies in, from the outermost; empty if none.
    pub(crate) fn turns_of(&self, position: Position) -> Vec<&str> {
        let entry = |turn: Turn| self.turns.get((turn.0 as usize).checked_sub(1)?);
        let inmost = entry(Turn((position.0 >> PLACE_BITS) as u32));
        let mut all = Vec::from_iter(std::iter::successors(inmost, |own| entry(own.0)).map(|own| &*own.1));
        all.reverse();
        all
    }

    fn reserve(&mut self, count: usize) -> Position {
        let start = Position(self.used + 1);
        self.used += count as u64 + 1;
        start
    }

    /// The files, in the order in which they were opened.
    pub fn files(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.entries.iter().filter_map(
            |entry| {
                if let Entry::File(source) = entry { Some(source) } else { None }
            },
        )
    }

    /// The first file that another program has written to, or removed, since it was opened. What was read of
    /// it may be a mixture of old and new.
    pub fn changed_file(&self) -> Option<&Path> {
        self.files()
            .find(|file| file.stamp.is_some_and(|stamp| !stamp.still_fits(&file.path)))
            .map(|file| file.path())
    }

    /// The file and the byte offset of a position.
    pub fn find(&self, position: Position) -> Option<(&Arc<Source>, usize)> {
        let position = position.in_turn(Turn::default());
        let start = |entry: &Entry| match entry {
            Entry::File(source) => source.start,
            Entry::Marks(start, _) => *start,
        };
        let entry =
            &self.entries[self.entries.partition_point(|entry| start(entry) <= position).checked_sub(1)?];
        let offset = (position.0 - start(entry).0) as usize;
        match entry {
            Entry::File(source) => Some((source, offset.min(source.bytes().len()))),
            Entry::Marks(start, locate) => self.find(Some(locate(offset)).filter(|real| real < start)?),
        }
    }

    /// The bytes between two positions of one file; none if they are of a text that is in no file.
    pub fn bytes(&self, range: std::ops::Range<Position>) -> &[u8] {
        let found = self.find(range.start).filter(|(source, at)| source.position(*at) == range.start);
        found
            .and_then(|(source, at)| {
                source.bytes().get(at..at + range.end.0.saturating_sub(range.start.0) as usize)
            })
            .unwrap_or_default()
    }

    /// The file and the line, from 1, of a position.
    pub fn line(&self, position: Position) -> Option<(&Path, usize)> {
        self.find(position).map(|(source, offset)| (source.path(), source.line_number(offset)))
    }
}

impl fmt::Debug for Sources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.files()).finish()
    }
}
