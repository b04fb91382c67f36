//! The spaces in which ids must differ, and the offsets that included files add to them.

use super::xml::Tag;
use crate::schema::Kind;

/// A row of [`Spaces`].
pub(crate) type SpaceId = u16;

#[derive(Debug, Default)]
pub(crate) struct Space {
    pub name: String,
    /// Its further names.
    pub also: Vec<String>,
    pub within: Option<SpaceId>,
    /// The space that a name means where an id of this one could stand.
    pub names: Option<SpaceId>,
    /// Its place among the offsets.
    pub offset: usize,
    pub doc: String,
    /// Whether its records act by being there, and so are never unused.
    pub acts: bool,
    /// Whether the rule file names it. The others stand for kinds of record.
    pub is_declared: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Spaces {
    pub all: Vec<Space>,
    /// The names of the offsets: first one for each kind of record.
    pub offsets: Vec<String>,
    /// Those of nodes and of elements.
    pub mesh: [SpaceId; 2],
}

impl Spaces {
    /// Gives the tags that name a space that does not exist, or are within one that is within another.
    pub fn declare<'t>(&mut self, tags: &[&'t Tag]) -> Vec<&'t Tag> {
        self.offsets = Kind::ALL.iter().map(|kind| kind.name().to_owned()).collect();
        for tag in tags {
            let row = self.find_or_add(tag.get("name").unwrap_or_default());
            let space = &mut self.all[row];
            space.also.extend(tag.get("also").unwrap_or_default().split_whitespace().map(str::to_owned));
            space.doc = tag.get("doc").unwrap_or(&space.doc).to_owned();
            (space.is_declared, space.acts) = (true, space.acts || tag.flag("acts"));
        }
        for kind in Kind::ALL.iter().filter(|kind| kind.attributes().any(|attribute| attribute.name == "id"))
        {
            let row = self.find_or_add(kind.name());
            self.all[row].acts |= matches!(kind, Kind::Case | Kind::Combination | Kind::Joint);
        }
        self.mesh = ["node", "element"].map(|name| self.find(name).unwrap_or_default());
        // A space within another takes that one's offset, so the outer ones come first.
        let (inner, outer): (Vec<&Tag>, Vec<&Tag>) = tags.iter().partition(|tag| tag.get("within").is_some());
        let mut wrong = Vec::new();
        for tag in outer.into_iter().chain(inner) {
            let row = self.find_or_add(tag.get("name").unwrap_or_default());
            let is_outer = |outer: &SpaceId| usize::from(*outer) != row && self[*outer].within.is_none();
            match tag.get("within").map(|name| self.find(name).filter(is_outer)) {
                Some(Some(outer)) => {
                    (self.all[row].within, self.all[row].offset) = (Some(outer), self[outer].offset)
                }
                Some(None) => wrong.push(tag),
                None => {}
            }
            if let Some(name) = tag.get("offset") {
                self.all[row].offset = self.offset_or_add(name);
            }
            match tag.get("names").map(|name| self.find(name)) {
                Some(Some(other)) => self.all[usize::from(other)].names = row.try_into().ok(),
                Some(None) => wrong.push(tag),
                None => {}
            }
        }
        wrong
    }

    fn offset_or_add(&mut self, name: &str) -> usize {
        self.offsets.iter().position(|known| known == name).unwrap_or_else(|| {
            self.offsets.push(name.to_owned());
            self.offsets.len() - 1
        })
    }

    fn find_or_add(&mut self, name: &str) -> usize {
        self.find(name).map(usize::from).unwrap_or_else(|| {
            let offset = self.offset_or_add(name);
            self.all.push(Space { name: name.to_owned(), offset, ..Space::default() });
            self.all.len() - 1
        })
    }

    /// By any of its names, in any letter case.
    pub fn find(&self, name: &str) -> Option<SpaceId> {
        let is_it = |own: &String| own.eq_ignore_ascii_case(name);
        let row = self.all.iter().position(|space| is_it(&space.name) || space.also.iter().any(is_it))?;
        row.try_into().ok()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.all.iter().flat_map(|space| std::iter::once(&space.name).chain(&space.also)).map(String::as_str)
    }

    /// The space that this one is within, or else itself.
    pub fn outer(&self, space: SpaceId) -> SpaceId {
        self[space].within.unwrap_or(space)
    }

    /// Whether an id in one space may be the same thing as that id in another.
    pub fn overlap(&self, a: SpaceId, b: SpaceId) -> bool {
        a == b || self[a].within == Some(b) || self[b].within == Some(a)
    }
}

impl std::ops::Index<SpaceId> for Spaces {
    type Output = Space;
    fn index(&self, space: SpaceId) -> &Space {
        &self.all[usize::from(space)]
    }
}
