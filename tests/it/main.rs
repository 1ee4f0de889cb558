//! The integration tests: one binary, to link only once, with a module for each area.

mod support;
mod workbench;
