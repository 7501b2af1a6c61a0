//! `lcdkit completions`.

use std::{io::Write, process::ExitCode};

use clap::{Arg, Command, CommandFactory};
use clap_complete::Shell;
use lcdkit_hd44780::Rom;
use lcdkit_serial::{Baud, Dialect};
use lcdkit_sim::picture::Theme;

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
    clap_complete::generate(args.shell, &mut with_choices(crate::Command::command()), "lcdkit", &mut script);
    let mut out = terminal::raw_stdout();
    out.write_all(&script)?;
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

/// The flags that parse their own values, in any spelling, do not tell clap what a shell could offer.
fn with_choices(command: Command) -> Command {
    command.mut_args(offer_choices).mut_subcommands(with_choices)
}

fn offer_choices(arg: Arg) -> Arg {
    fn names(values: impl IntoIterator<Item: ToString>) -> Vec<String> {
        values.into_iter().map(|value| value.to_string()).collect()
    }
    let choices = match arg.get_long() {
        Some("dialect") => names(Dialect::ALL),
        Some("baud") => names(Baud::all()),
        Some("rom") => names([Rom::A00, Rom::A02]),
        Some("theme") => names(Theme::all()),
        _ => return arg,
    };
    arg.value_parser(choices)
}
