//! A JSON object with arrays of any length. Nothing is printed until all of it is known, so a failure leaves no half.

use std::io::{self, BufWriter, Seek, Write};

use serde::Serialize;
use tempfile::SpooledTempFile;

/// An array that outgrows this moves to a temporary file.
const ARRAY_MEMORY: usize = 1 << 20;

/// Writes one line: the keys of `object`, which must have some, and then the arrays.
pub(crate) fn write_object(
    out: &mut impl Write,
    object: &impl Serialize,
    arrays: impl IntoIterator<Item = Array>,
) -> io::Result<()> {
    let mut head = serde_json::to_vec(object)?;
    // The closing brace waits for the arrays.
    head.pop();
    out.write_all(&head)?;
    for mut array in arrays {
        array.items.rewind().map_err(no_room)?;
        write!(out, ",\"{}\":[", array.key)?;
        io::copy(array.items.get_mut(), out)?;
        write!(out, "]")?;
    }
    writeln!(out, "}}")
}

/// An array that is gathered item by item, and its key.
pub(crate) struct Array {
    key: &'static str,
    items: BufWriter<SpooledTempFile>,
    is_empty: bool,
}

impl Array {
    pub(crate) fn new(key: &'static str) -> Self {
        Self {
            key,
            items: BufWriter::with_capacity(64 * 1024, SpooledTempFile::new(ARRAY_MEMORY)),
            is_empty: true,
        }
    }

    pub(crate) fn push(&mut self, item: &impl Serialize) -> io::Result<()> {
        if !std::mem::take(&mut self.is_empty) {
            self.items.write_all(b",").map_err(no_room)?;
        }
        serde_json::to_writer(&mut self.items, item).map_err(|error| no_room(error.into()))
    }
}

fn no_room(error: io::Error) -> io::Error {
    io::Error::other(format!(
        "cannot keep a report this long in a temporary file ({error}); set TMPDIR to a folder with room"
    ))
}
