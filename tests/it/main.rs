//! The integration tests: one binary, to link only once, with a module for each area.

mod cases;
mod cli;
mod faults;
mod files;
mod install;
mod support;
mod workbench;
