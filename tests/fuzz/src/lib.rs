//! The targets live with the ordinary tests, which run them on seeded inputs.

#[path = "../../it/fuzz/targets.rs"]
mod targets;

pub use targets::*;
