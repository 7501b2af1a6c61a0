//! A system monitor for Linux: the load, and a bar of the memory in use.
//!
//! `cargo run --example monitor -- PORT [DIALECT]`
//!
//! In a container, set `HOST_PROC` to where the host's `/proc` is mounted.

mod desktop;

use std::{env, fs, path::Path, thread, time::Duration};

use anyhow::{Context, Result};

fn main() -> Result<()> {
    let mut lcd = desktop::open_from_arguments()?;
    let proc = env::var_os("HOST_PROC").unwrap_or("/proc".into());
    let (loadavg, meminfo) = (Path::new(&proc).join("loadavg"), Path::new(&proc).join("meminfo"));
    loop {
        let load: f32 = number_after("", &loadavg)?;
        let total: u32 = number_after("MemTotal:", &meminfo)?;
        let free: u32 = number_after("MemAvailable:", &meminfo)?;

        let frame = lcd.frame().clear();
        frame.left(0, "Load").right(0, format_args!("{load:.2}"));
        frame.left(1, "Mem").bar(4..16, 1, total.saturating_sub(free), total);
        lcd.flush()?;
        thread::sleep(Duration::from_secs(1));
    }
}

fn number_after<T: std::str::FromStr>(label: &str, path: &Path) -> Result<T> {
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let word = text.split_once(label).and_then(|(_, rest)| rest.split_whitespace().next());
    word.and_then(|word| word.parse().ok()).with_context(|| format!("{} lacks a number", path.display()))
}
