//! The `extra` command.

mod cli;
mod serve;

fn main() -> std::process::ExitCode {
    cli::run().into()
}
