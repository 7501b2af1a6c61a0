//! Chores that need more than `cargo`.

mod bench;
mod emulate;
mod firmware;
mod pictures;
mod workspace;

use clap::Parser;

/// Chores that need more than `cargo`.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Bench(bench::Args),
    Emulate(emulate::Args),
    Firmware(firmware::Args),
    Pictures(pictures::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(args) => bench::run(args),
        Task::Emulate(args) => emulate::run(args),
        Task::Firmware(args) => firmware::run(args),
        Task::Pictures(args) => pictures::run(args),
    }
}
