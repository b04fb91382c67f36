//! End-to-end tests through the binary: a module for each topic.

mod command_line;
mod support;
