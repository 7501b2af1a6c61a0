//! Reading and replacing files, with errors that name the file and the cure.

use std::{
    fs::{self, File},
    io::{self, BufWriter, ErrorKind, Read, Write},
    path::{Path, PathBuf},
};

use anyhow::{Result, anyhow, ensure};
use tempfile::TempPath;

/// The error for a failure to `act` ("read", "write") on a file.
pub(crate) fn cannot(act: &str, path: &Path, error: &io::Error) -> anyhow::Error {
    let reason = match error.kind() {
        _ if path.is_dir() => "it is a folder; name a file".into(),
        ErrorKind::NotFound if folder_of(path).is_dir() => "there is no such file; check the name".into(),
        ErrorKind::NotFound | ErrorKind::NotADirectory => "its folder does not exist; check the path".into(),
        ErrorKind::PermissionDenied => {
            "permission is denied; change its permissions or use another file".into()
        }
        ErrorKind::StorageFull => "the disk is full; make room or use another disk".into(),
        _ => error.to_string(),
    };
    anyhow!("cannot {act} {}: {reason}", path.display())
}

/// Opens a file, or standard input for `-`.
pub(crate) fn open_input(path: &Path) -> Result<Box<dyn Read + Send>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|error| cannot("read", path, &error))?))
}

/// Reads a whole file, or standard input for `-`, that has no business being longer than `limit` bytes.
pub(crate) fn read_small(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut start = open_input(path)?.take(limit as u64 + 1);
    start.read_to_end(&mut bytes).map_err(|error| cannot("read", path, &error))?;
    ensure!(
        bytes.len() <= limit,
        "{} is longer than {limit} bytes; check that it is the right file",
        path.display()
    );
    Ok(bytes)
}

/// Whether two paths lead to one existing file, so that writing one would destroy the other.
pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((fs::canonicalize(one), fs::canonicalize(other)), (Ok(one), Ok(other)) if one == other)
}

/// Refuses one file in two roles, before anything is written.
pub(crate) fn ensure_distinct(paths: &[Option<&Path>]) -> Result<()> {
    let paths: Vec<_> = paths.iter().flatten().collect();
    for (index, path) in paths.iter().enumerate() {
        let is_repeated = paths[..index].iter().any(|other| other == path || is_same_file(other, path));
        ensure!(
            !is_repeated,
            "{} is named twice and would be overwritten; give each file its own name",
            path.display()
        );
    }
    Ok(())
}

/// Replaces a file's contents. Whenever the process dies, the file holds the old contents or the new.
pub(crate) fn write_atomically(path: &Path, contents: &[u8]) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(contents)?;
    file.commit()
}

/// A buffered file that takes its path's place on [`commit`](Self::commit), and leaves no trace if dropped.
///
/// Its write errors already name the file.
pub(crate) struct AtomicFile {
    path: PathBuf,
    file: BufWriter<File>,
    /// Where the bytes are and where they go. Devices and pipes cannot be replaced, and have none.
    rename: Option<(TempPath, PathBuf)>,
}

impl AtomicFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        Self::open(path).map_err(|error| cannot("write", path, &error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        if let Some(old) = &old {
            // A rename would also replace a file that its owner has protected, so ask first.
            let file = File::options().write(true).open(path)?;
            if !old.is_file() {
                return Ok(Self { path: path.into(), file: BufWriter::new(file), rename: None });
            }
        }
        // Write through a symbolic link, not over it.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let draft = tempfile::Builder::new()
            .prefix(".lcdkit-")
            .make_in(folder_of(&target), |draft| File::create_new(draft))?;
        let (file, draft) = draft.into_parts();
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
        }
        Ok(Self { path: path.into(), file: BufWriter::new(file), rename: Some((draft, target)) })
    }

    pub(crate) fn commit(self) -> Result<()> {
        let Self { path, mut file, rename } = self;
        let finish = || {
            file.flush()?;
            let Some((draft, target)) = rename else { return Ok(()) };
            file.get_ref().sync_all()?;
            drop(file);
            Ok(draft.persist(target)?)
        };
        finish().map_err(|error| cannot("write", &path, &error))
    }

    fn named(&self, error: &io::Error) -> io::Error {
        io::Error::new(error.kind(), cannot("write", &self.path, error))
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| self.named(&error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush().map_err(|error| self.named(&error))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_changes_only_on_commit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("settings");
        write_atomically(&path, b"old").unwrap();

        let mut abandoned = AtomicFile::create(&path).unwrap();
        abandoned.write_all(b"half").and_then(|()| abandoned.flush()).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        drop(abandoned);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);

        write_atomically(&path, b"new").unwrap();
        assert_eq!(read_small(&path, 3).unwrap(), b"new");
        assert!(read_small(&path, 2).unwrap_err().to_string().contains("longer than 2 bytes"));
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_survive_a_save() {
        use std::os::unix::fs::{PermissionsExt, symlink};

        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("file"), folder.path().join("link"));
        fs::write(&file, "old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        symlink(&file, &link).unwrap();

        write_atomically(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&file).unwrap(), b"new");
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    }
}
