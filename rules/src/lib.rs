//! The rule files that ferule ships.
