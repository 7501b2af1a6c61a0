//! How fast `lcdkit render` reads a stream, and in how much memory.

use std::{
    fs::File,
    io::{BufWriter, Write},
    path::Path,
};

use anyhow::Result;
use lcdkit_serial::Dialect;

use super::{Row, process::Cli};

/// An hour at 115,200 baud is 41 MB.
const SIZES: [u64; 2] = [10_000_000, 100_000_000];
const GOAL: &str = "goal: 20 MB/s, under 32 MB";

/// What each stream is, its flags, and the bytes that it repeats.
const STREAMS: [(&str, &[&str], &[u8]); 4] = [
    ("screens of text", &[], b"\x0CBoiler   71.5\xDFC\r\nPump \x10\x19on\x0E"),
    ("key queries", &[], b"\x1BK1"),
    ("unknown commands", &[], b"\x1BZ"),
    ("hex text", &["--hex"], b"0C 42 6F 69 6C 65 72 20 0x37,0x31,0xDF,0x43\r\n"),
];

pub(super) fn measure() -> Result<Vec<Row>> {
    let cli = Cli::build()?;
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("stream");
    let render = |flags: &[&str]| {
        cli.measure(["render", "--json"].iter().chain(flags).map(Path::new).chain([path.as_path()]))
    };
    let mut rows = Vec::new();
    for size in SIZES {
        let mut add = |what: String, measured| {
            rows.push(Row::new(format!("{} MB of {what}", size / 1_000_000), measured).beside(GOAL));
        };
        for (what, flags, pattern) in STREAMS {
            write(&path, size, pattern.iter().copied().cycle())?;
            add(what.into(), render(flags)?.throughput(size));
        }
        write(&path, size, noise())?;
        let mut runs = Vec::new();
        for dialect in Dialect::ALL {
            runs.push((dialect, render(&["--dialect", &dialect.to_string()])?));
        }
        if let Some((dialect, usage)) = runs.into_iter().max_by_key(|(_, usage)| usage.cpu) {
            add(format!("noise, in the slowest dialect ({dialect})"), usage.throughput(size));
        }
    }
    Ok(rows)
}

fn write(path: &Path, size: u64, bytes: impl Iterator<Item = u8>) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    bytes.take(size as usize).try_for_each(|byte| file.write_all(&[byte]))?;
    Ok(file.flush()?)
}

/// The top byte of a linear congruential generator.
fn noise() -> impl Iterator<Item = u8> {
    let next = |state: &u32| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    std::iter::successors(Some(1), next).map(|state| state.to_be_bytes()[0])
}
