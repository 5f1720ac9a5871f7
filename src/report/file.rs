//! Writes a file whole or not at all.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::iter::successors;
use std::path::{Path, PathBuf, is_separator};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

/// As in Linux; a longer chain of links is taken for a loop.
const MOST_LINKS: usize = 40;

#[derive(Debug, thiserror::Error)]
pub(crate) enum WriteError {
    /// The caller adds how to ask for a replacement.
    #[error("{} already exists", .0.display())]
    Exists(PathBuf),
    #[error("cannot tell the format of {}: end its name in .csv or .svg, or for a solution in two dimensions in .vtk", .0.display())]
    UnknownFormat(PathBuf),
    #[error("cannot write {}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
}

impl WriteError {
    pub(crate) fn io(path: &Path, cause: io::Error) -> Self {
        Self::Io { path: path.to_owned(), cause }
    }
}

/// Whether [`write_atomically`] can be expected to succeed, to ask before long work. It tries the folder.
pub(crate) fn check_writable(path: &Path, replace: bool) -> Result<(), WriteError> {
    Draft::beside(&target(path, replace)?).map(drop).map_err(|cause| WriteError::io(path, cause))
}

/// Writes beside `path` and then renames, so that no reader ever sees half a file, even after a crash.
pub(crate) fn write_atomically(path: &Path, contents: &[u8], replace: bool) -> Result<(), WriteError> {
    let target = target(path, replace)?;
    let write = || -> io::Result<()> {
        let Draft { mut file, _listing } = Draft::beside(&target)?;
        if let Ok(old) = target.metadata() {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.as_file_mut().write_all(contents)?;
        file.as_file().sync_all()?;
        if replace { file.persist(&target) } else { file.persist_noclobber(&target) }?;
        sync_folder(folder(&target))
    };
    write().map_err(|cause| match cause.kind() {
        ErrorKind::AlreadyExists => WriteError::Exists(path.to_owned()),
        _ => WriteError::io(path, cause),
    })
}

/// Removes the drafts of unfinished writes, and keeps new ones from starting. For a process that is about
/// to end by a signal, which runs no destructors.
pub(crate) fn discard_drafts() {
    let drafts = drafts();
    for path in drafts.iter() {
        // It may have been renamed just now.
        let _ = fs::remove_file(path);
    }
    std::mem::forget(drafts);
}

/// A temporary file that [`discard_drafts`] knows of.
struct Draft {
    file: NamedTempFile,
    _listing: Listing,
}

/// An entry in [`drafts`], until this is dropped.
struct Listing(PathBuf);

impl Draft {
    fn beside(target: &Path) -> io::Result<Self> {
        let mut drafts = drafts();
        // Unlike the default, `create_new` gives the file the permissions that the umask allows.
        let file = tempfile::Builder::new().make_in(folder(target), |name| fs::File::create_new(name))?;
        drafts.push(file.path().to_owned());
        Ok(Self { _listing: Listing(file.path().to_owned()), file })
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        drafts().retain(|path| *path != self.0);
    }
}

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The file that a write to `path` creates or replaces: what a link points to, be it there or not.
fn target(path: &Path, replace: bool) -> Result<PathBuf, WriteError> {
    let refuse = |kind, reason| Err(WriteError::io(path, io::Error::new(kind, reason)));
    let follow = |link: &PathBuf| Some(folder(link).join(link.read_link().ok()?));
    let target = successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default();
    match target.symlink_metadata() {
        Ok(found) if !found.is_file() => refuse(ErrorKind::InvalidInput, "it is not a regular file"),
        Ok(_) if !replace => Err(WriteError::Exists(path.to_owned())),
        Ok(found) if found.permissions().readonly() => refuse(ErrorKind::PermissionDenied, "it is read-only"),
        Ok(_) => Ok(target),
        Err(_) if !folder(&target).is_dir() => refuse(ErrorKind::NotFound, "its folder does not exist"),
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(WriteError::io(path, cause)),
        Err(_) if target.as_os_str().to_string_lossy().ends_with(is_separator) => {
            refuse(ErrorKind::InvalidInput, "it names a folder")
        }
        Err(_) => Ok(target),
    }
}

/// Makes a rename last. Not every system can open a folder, and not every file system can sync one.
fn sync_folder(folder: &Path) -> io::Result<()> {
    match fs::File::open(folder).map(|folder| folder.sync_all()) {
        Ok(Err(error)) if !matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Err(error)
        }
        _ => Ok(()),
    }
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

    #[cfg(unix)]
    #[test]
    fn a_link_stays_a_link_even_if_it_dangles() {
        let folder = tempfile::tempdir().unwrap();
        let [link, file, circle] =
            ["link.csv", "file.csv", "circle.csv"].map(|name| folder.path().join(name));
        std::os::unix::fs::symlink("file.csv", &link).unwrap();
        for contents in [b"one", b"two"] {
            write_atomically(&link, contents, true).unwrap();
            assert!(link.is_symlink() && fs::read(&file).unwrap() == contents);
        }
        std::os::unix::fs::symlink("circle.csv", &circle).unwrap();
        assert!(write_atomically(&circle, b"", true).is_err() && circle.is_symlink());
    }
}
