//! Writes a file whole or not at all.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub(crate) enum WriteError {
    /// The caller adds how to ask for a replacement.
    #[error("{} already exists", .0.display())]
    Exists(PathBuf),
    #[error("cannot tell the format of {}: end its name in .csv or .svg", .0.display())]
    UnknownFormat(PathBuf),
    #[error("cannot write {}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
}

impl WriteError {
    pub(crate) fn io(path: &Path, cause: io::Error) -> Self {
        Self::Io { path: path.to_owned(), cause }
    }
}

/// Whether [`write_atomically`] can be expected to succeed, to ask before long work.
pub(crate) fn check_writable(path: &Path, replace: bool) -> Result<(), WriteError> {
    if path.exists() && !path.is_file() {
        return Err(WriteError::io(
            path,
            io::Error::new(ErrorKind::InvalidInput, "it is not a regular file"),
        ));
    }
    if !replace && path.symlink_metadata().is_ok() {
        return Err(WriteError::Exists(path.to_owned()));
    }
    if !folder(path).is_dir() {
        return Err(WriteError::io(path, io::Error::new(ErrorKind::NotFound, "its folder does not exist")));
    }
    Ok(())
}

/// Writes beside `path` and then renames, so that no reader ever sees half a file.
pub(crate) fn write_atomically(path: &Path, contents: &[u8], replace: bool) -> Result<(), WriteError> {
    check_writable(path, replace)?;
    // Replace what a link points to, not the link.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let write = || -> io::Result<()> {
        // Unlike the default, `create_new` gives the file the permissions that the umask allows.
        let mut file =
            tempfile::Builder::new().make_in(folder(&target), |name| fs::File::create_new(name))?;
        if let Ok(old) = target.metadata() {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.write_all(contents)?;
        file.as_file().sync_all()?;
        if replace { file.persist(&target) } else { file.persist_noclobber(&target) }?;
        Ok(())
    };
    write().map_err(|cause| match cause.kind() {
        ErrorKind::AlreadyExists => WriteError::Exists(path.to_owned()),
        _ => WriteError::io(path, cause),
    })
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_replaced_only_when_asked_and_nothing_is_left_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.csv");
        write_atomically(&path, b"first", false).unwrap();
        assert!(matches!(write_atomically(&path, b"second", false), Err(WriteError::Exists(_))));
        assert_eq!(fs::read(&path).unwrap(), b"first");
        write_atomically(&path, b"third", true).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"third");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
