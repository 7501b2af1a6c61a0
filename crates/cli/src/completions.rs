//! `lcdkit completions`.

use std::{io::Write, process::ExitCode};

use clap::CommandFactory;
use clap_complete::Shell;

use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  lcdkit completions bash > ~/.local/share/bash-completion/completions/lcdkit
  lcdkit completions fish > ~/.config/fish/completions/lcdkit.fish
  source <(lcdkit completions zsh)";

/// Print a script that completes lcdkit's commands and flags in a shell
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The shell to write for
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    // `generate` panics when a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Command::command(), "lcdkit", &mut script);
    let mut out = terminal::raw_stdout();
    out.write_all(&script)?;
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}
