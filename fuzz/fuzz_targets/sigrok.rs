#![no_main]

use std::io::{Cursor, Write};

use lcdkit_sim::capture::Capture;
use zip::{ZipWriter, write::SimpleFileOptions};

const METADATA: &[u8] = b"[device 1]\ncapturefile=logic-1\ntotal probes=8\nsamplerate=20 kHz\nunitsize=1
probe1=RS\nprobe2=RW\nprobe3=E\nprobe5=D4\nprobe6=D5\nprobe7=D6\nprobe8=D7\n";

/// A whole archive, since a fuzzer cannot guess the checksums.
fn session(metadata: &[u8], samples: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in [("version", &b"2"[..]), ("metadata", metadata), ("logic-1-1", samples)] {
        zip.start_file(name, SimpleFileOptions::default())?;
        zip.write_all(contents)?;
    }
    Ok(zip.finish()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let amended = [METADATA, input].concat();
    for file in [input.to_vec(), session(METADATA, input).unwrap(), session(&amended, input).unwrap()] {
        lcdkit_fuzz::check(Capture::from_sigrok(Cursor::new(file)));
    }
});
