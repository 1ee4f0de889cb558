//! The `extra` command.

#![forbid(unsafe_code)]

mod cli;
mod serve;

fn main() -> std::process::ExitCode {
    cli::run().into()
}
