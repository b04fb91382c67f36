//! Gathers the text, and puts entries that start and end alike under one keyword.

use super::entry::Entry;
use crate::Diagnostic;

/// Small pieces of text are joined up to this size.
const PIECE: usize = 1 << 16;

/// Gives the text before an entry's turns for some number of them.
pub(super) type Recount<'a> = Box<dyn FnOnce(usize) -> Result<Vec<u8>, Diagnostic> + Send + Sync + 'a>;

#[derive(Default)]
struct Pieces(Vec<Vec<u8>>);

impl Pieces {
    fn push(&mut self, text: Vec<u8>) {
        match self.0.last_mut() {
            Some(last) if last.len() < PIECE && text.len() < PIECE => last.extend_from_slice(&text),
            _ => self.0.push(text),
        }
    }

    fn append(&mut self, more: Self) {
        more.0.into_iter().for_each(|text| self.push(text));
    }
}

/// A keyword to which more turns may come.
struct Block<'a> {
    head: Vec<u8>,
    turns: Pieces,
    tail: Vec<u8>,
    turn_count: usize,
    layout: usize,
    /// For a head with a count in it.
    recount: Option<Recount<'a>>,
}

#[derive(Default)]
pub(super) struct Page<'a> {
    /// The keyword that it starts with, which may go on from another page.
    first: Option<Block<'a>>,
    pieces: Pieces,
    open: Option<Block<'a>>,
}

impl Block<'_> {
    fn close(self, pieces: &mut Pieces) -> Result<(), Diagnostic> {
        pieces.push(self.recount.map_or(Ok(self.head), |recount| recount(self.turn_count))?);
        pieces.append(self.turns);
        pieces.push(self.tail);
        Ok(())
    }
}

impl<'a> Page<'a> {
    fn close(&mut self) -> Result<(), Diagnostic> {
        match self.open.take() {
            block if self.first.is_none() && self.pieces.0.is_empty() => self.first = block,
            Some(block) => block.close(&mut self.pieces)?,
            None => {}
        }
        Ok(())
    }

    pub fn text(&mut self, text: Vec<u8>) -> Result<(), Diagnostic> {
        self.close().map(|()| self.pieces.push(text))
    }

    fn going_on(&mut self, head: &[u8], tail: &[u8], layout: usize) -> Option<&mut Block<'a>> {
        self.open.as_mut().filter(|open| open.head == head && open.tail == tail && open.layout == layout)
    }

    pub fn entry(
        &mut self,
        entry: Entry,
        recount: impl FnOnce() -> Option<Recount<'a>>,
    ) -> Result<(), Diagnostic> {
        let Entry { mut text, turns, turn_count, layout, .. } = entry;
        let Some(turns) = turns else {
            return self.text(text);
        };
        let tail = text.split_off(turns.end);
        if let Some(open) = self.going_on(&text[..turns.start], &tail, layout) {
            text.drain(..turns.start);
            open.turn_count += turn_count;
            open.turns.push(text);
            return Ok(());
        }
        self.close()?;
        let head = text.drain(..turns.start).collect();
        self.open =
            Some(Block { head, turns: Pieces(vec![text]), tail, turn_count, layout, recount: recount() });
        Ok(())
    }

    fn block(&mut self, block: Block<'a>) -> Result<(), Diagnostic> {
        if let Some(open) = self.going_on(&block.head, &block.tail, block.layout) {
            open.turn_count += block.turn_count;
            open.turns.append(block.turns);
            return Ok(());
        }
        self.close().map(|()| self.open = Some(block))
    }

    /// Adds a page, as if its entries had been made on this one.
    pub fn append(&mut self, later: Self) -> Result<(), Diagnostic> {
        later.first.map_or(Ok(()), |block| self.block(block))?;
        later.pieces.0.into_iter().try_for_each(|text| self.text(text))?;
        later.open.map_or(Ok(()), |block| self.block(block))
    }

    pub fn finish(self) -> Result<Vec<Vec<u8>>, Diagnostic> {
        let mut all = Pieces::default();
        self.first.map_or(Ok(()), |block| block.close(&mut all))?;
        all.append(self.pieces);
        self.open.map_or(Ok(()), |block| block.close(&mut all))?;
        Ok(all.0)
    }
}
