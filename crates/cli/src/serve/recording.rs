//! `--record`: what the hosts sent, written as it comes so that a kill loses nothing.

use std::{
    fs::File,
    io::{Seek, Write},
    path::{Path, PathBuf},
};

use anyhow::Result;

use crate::files;

pub(super) struct Recording {
    path: PathBuf,
    file: File,
}

impl Recording {
    pub(super) fn create(path: &Path) -> Result<Self> {
        let file = File::create(path).map_err(|error| files::cannot("write", path, &error))?;
        Ok(Self { path: path.into(), file })
    }

    /// Forgets what came before. A pipe cannot, and goes on as it is.
    pub(super) fn restart(&mut self) {
        let _ = self.file.set_len(0).and_then(|()| self.file.rewind());
    }

    pub(super) fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|error| files::cannot("write", &self.path, &error))
    }
}
