//! The man page, made from the same text as `--help`.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::roff::{Roff, roman};

use super::args::{Cli, EXAMPLES, EXIT_CODES};

/// One page for everything, since nothing installs a page for each command.
pub fn page() -> Vec<u8> {
    let mut page = Vec::new();
    write_page(&mut page).expect("writing to memory cannot fail");
    page
}

fn write_page(page: &mut impl Write) -> io::Result<()> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let man = clap_mangen::Man::new(command.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    let usage = command.get_overridden_usage().map(ToString::to_string).unwrap_or_default();
    write_verbatim(page, "SYNOPSIS", &usage.lines().map(str::trim).collect::<Vec<_>>().join("\n"))?;
    write_verbatim(page, "EXAMPLES", EXAMPLES)?;
    man.render_options_section(page)?;
    for subcommand in command.get_subcommands_mut() {
        let title = format!("EXTRA {}", subcommand.get_name().to_uppercase());
        write_verbatim(page, &title, &subcommand.clone().term_width(72).render_help().to_string())?;
    }
    write_verbatim(page, "EXIT STATUS", EXIT_CODES)?;
    man.render_version_section(page)
}

fn write_verbatim(page: &mut impl Write, title: &str, text: &str) -> io::Result<()> {
    let mut roff = Roff::new();
    roff.control("SH", [title]).control("nf", []).text([roman(text)]).control("fi", []);
    roff.to_writer(page)
}
