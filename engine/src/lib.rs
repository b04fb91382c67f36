//! The rule language, draft and resolver of ferule.
