//! The command `lsp`. The comments on its flags are help text.

use std::io::{self, BufReader};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use extra::lsp::{self, Lang, Setup};
use extra::{Diagnostic, Options};

use super::flags::{LimitFlags, assignment, folder};
use super::languages::bundled_instead_of;
use super::outcome::{Exit, Failure};

#[derive(Args)]
pub struct Lsp {
    /// A language file, or the name of a bundled language, for every text that is no .lng file
    #[arg(value_name = "LANG", value_hint = ValueHint::FilePath)]
    language: Option<PathBuf>,
    /// Give the variable @NAME its first value; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment, requires = "language")]
    set: Vec<(String, String)>,
    /// Let `import` read the files under DIR, as well as under the source's folder; may be repeated
    #[arg(short = 'I', long, value_name = "DIR", value_hint = ValueHint::DirPath, value_parser = folder)]
    import_dir: Vec<PathBuf>,
    /// The encoding of a language file that is neither UTF-8 nor marked as UTF-16
    #[arg(long, value_name = "NAME")]
    lang_encoding: Option<String>,
    #[command(flatten)]
    limits: LimitFlags,
    /// Some clients add this. There is no other channel
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn serve(args: Lsp) -> Result<Exit, Failure> {
    let language = match args.language {
        Some(path) if let Some(bundled) = bundled_instead_of(&path)? => {
            Some(Lang::Bundled(bundled))
        }
        Some(path) => Some(Lang::File(std::path::absolute(&path).unwrap_or(path))),
        None => None,
    };
    let options =
        args.import_dir.iter().fold(Options::new().limits(args.limits.0), Options::import_folder);
    let options = args.set.iter().fold(options, |options, (name, value)| options.set(name, value));
    let setup = Setup { language, encoding: args.lang_encoding, limits: args.limits.0, options };
    match lsp::serve(setup, BufReader::new(io::stdin()), &mut io::stdout().lock()) {
        Ok(true) => Ok(Exit::Success),
        // The protocol asks for 1 if the client leaves without a `shutdown`.
        Ok(false) => Ok(Exit::Rejected),
        Err(error) => Err(Diagnostic::unwritable("to the editor", &error).into()),
    }
}
