//! The command line: it opens files, calls the library, and reports.

mod args;
mod batch;
mod console;
mod draft;
mod files;
mod flags;
mod languages;
mod lsp;
mod manual;
mod outcome;
mod paths;
mod screen;
mod signals;
mod system;
mod target;
mod translate;
mod workbench;

use clap::CommandFactory;

use args::{Cli, Command};
use console::Console;
use outcome::{Exit, Failure};
use target::print;

const BANNER: &str =
    concat!("extra ", env!("CARGO_PKG_VERSION"), ", a run-time extensible translator");

pub fn run() -> Exit {
    signals::survive_file_size_limit();
    let cli = Cli::from_env();
    let console = Console::new(cli.quiet, cli.no_warnings);
    dispatch(cli, &console).unwrap_or_else(|failure| console.fail(&failure))
}

fn dispatch(cli: Cli, console: &Console) -> Result<Exit, Failure> {
    let Some(command) = cli.command else {
        console.remark(BANNER);
        languages::refuse_unknown(cli.translate.load.language(), Cli::command)?;
        return match &cli.translate.out_dir {
            Some(folder) => batch::run(&cli.translate, folder, console),
            None => translate::run(&cli.translate, console),
        };
    };
    match command {
        Command::Check(check) => languages::check(&check, console),
        Command::Analyze(args) => workbench::analyze(&args, console),
        Command::Parse(args) => workbench::parse(&args, console),
        Command::Transform(args) => workbench::transform(&args, console),
        Command::Serve(args) => workbench::serve(&args, console),
        Command::Lsp(args) => lsp::serve(args),
        Command::List => print(languages::list()),
        Command::Show { name, sample } => print(languages::show(&name, sample)?),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "extra", &mut script);
            print(script)
        }
        Command::Man => print(manual::page()),
    }
}
