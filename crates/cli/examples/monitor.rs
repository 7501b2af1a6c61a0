//! A system monitor for Linux: the load, and a bar of the memory in use.
//!
//! `cargo run --example monitor -- PORT [DIALECT]`

mod desktop;

use std::{fs, thread, time::Duration};

use anyhow::{Context, Result};

fn main() -> Result<()> {
    let mut lcd = desktop::open_from_arguments()?;
    loop {
        let load: f32 = number_after("", "/proc/loadavg")?;
        let total: u32 = number_after("MemTotal:", "/proc/meminfo")?;
        let free: u32 = number_after("MemAvailable:", "/proc/meminfo")?;

        let frame = lcd.frame().clear();
        frame.left(0, "Load").right(0, format_args!("{load:.2}"));
        frame.left(1, "Mem").bar(4..16, 1, total.saturating_sub(free), total);
        lcd.flush()?;
        thread::sleep(Duration::from_secs(1));
    }
}

fn number_after<T: std::str::FromStr>(label: &str, path: &str) -> Result<T> {
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {path}"))?;
    let word = text.split_once(label).and_then(|(_, rest)| rest.split_whitespace().next());
    word.and_then(|word| word.parse().ok()).with_context(|| format!("{path} lacks a number"))
}
