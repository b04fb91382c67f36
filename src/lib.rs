//! Reads finite element decks by rule files.
