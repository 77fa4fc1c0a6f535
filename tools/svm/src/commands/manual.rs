//! `svm completions` and `svm man`, which both come from the definition of the command line.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use clap_mangen::roff::{Roff, roman};

use crate::failure::{Failure, Status};
use crate::{CommandLine, terminal};

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  svm completions bash > ~/.local/share/bash-completion/completions/svm
  svm completions zsh > ~/.zfunc/_svm
  svm completions fish > ~/.config/fish/completions/svm.fish";

#[derive(Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub(crate) struct Completions {
    /// The shell that is to read the script
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Result<(), Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut CommandLine::command(), "svm", &mut script);
        terminal::print(&script)
    }
}

const MAN_EXAMPLES: &str = "\
Examples:
  svm man | man -l -                Read the main page
  svm man ~/.local/share/man/man1   Install svm.1, svm-run.1 and the others";

#[derive(Args)]
#[command(after_help = MAN_EXAMPLES)]
pub(crate) struct Man {
    /// Where to write a page for each command [default: print the main page]
    folder: Option<PathBuf>,
}

impl Man {
    pub fn execute(self) -> Result<(), Failure> {
        let mut command = CommandLine::command().disable_help_subcommand(true);
        command.build();
        let unwritable = |error| Failure::new(Status::UnwritableOutput, format!("cannot write the manual: {error}"));
        match &self.folder {
            Some(folder) => write_pages(&command, folder).map_err(unwritable),
            None => terminal::print(&page(&command).map_err(unwritable)?),
        }
    }
}

fn write_pages(main: &clap::Command, folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    [main].into_iter().chain(main.get_subcommands()).try_for_each(|command| {
        let name = command.get_display_name().unwrap_or(command.get_name());
        fs::write(folder.join(format!("{name}.1")), page(command)?)
    })
}

/// The tables at the end of `--help` become sections of their own, in which lines are kept as they are.
fn page(command: &clap::Command) -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    let source = concat!("svm ", env!("CARGO_PKG_VERSION"));
    clap_mangen::Man::new(command.clone().after_help(None::<&str>)).source(source).render(&mut page)?;
    let mut roff = Roff::new();
    for table in command.get_after_help().map(ToString::to_string).unwrap_or_default().split("\n\n") {
        let Some((heading, rows)) = table.split_once(":\n") else { continue };
        roff.control("SH", [heading.to_uppercase().as_str()]).control("nf", []);
        rows.lines().for_each(|row| _ = roff.text([roman(row.strip_prefix("  ").unwrap_or(row))]));
        roff.control("fi", []);
    }
    roff.to_writer(&mut page)?;
    Ok(page)
}
