//! The integration tests: one binary, to link only once, with a module for each area.

mod cases;
mod classic;
mod cli;
mod coverage;
mod docs;
mod examples;
mod faults;
mod files;
mod fuzz;
mod imported_files;
mod imports;
mod install;
mod library;
mod lsp;
mod markdown;
mod properties;
mod records;
mod release;
mod repair;
mod runaway;
mod serve;
mod support;
mod templates;
mod tex;
mod wiki;
mod workbench;
