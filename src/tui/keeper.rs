//! Keeps the exploration in the user's state folder however the explorer ends, and finds it again.
//!
//! Each explorer writes a file of its own, named by the time, so that two never replace each other's work.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;
use std::{env, fs, process};

use crate::debugger::saved::Exploration;
use crate::debugger::session::OpenError;
use crate::report::file::write_atomically;

/// Older explorations than these are deleted.
const MOST_KEPT: usize = 50;
const PREFIX: &str = "kept-";
const SUFFIX: &str = ".toml";
const NO_FOLDER: &str = "neither XDG_STATE_HOME nor HOME is set";

pub(crate) struct Keeper {
    folder: Option<PathBuf>,
    /// What would be lost now. The lock is held while it is written, so that no thread exits meanwhile.
    unkept: Mutex<Option<Exploration>>,
}

impl Keeper {
    /// In `$XDG_STATE_HOME/freebound`, or else in `~/.local/state/freebound`.
    pub(crate) fn of_user() -> Self {
        let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
        let state = state.or_else(|| Some(env::home_dir()?.join(".local/state")));
        Self::new(state.map(|state| state.join("freebound")))
    }

    fn new(folder: Option<PathBuf>) -> Self {
        Self { folder, unkept: Mutex::new(None) }
    }

    fn unkept(&self) -> MutexGuard<'_, Option<Exploration>> {
        self.unkept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes what [`keep`](Self::keep) is to write.
    pub(super) fn offer(&self, exploration: Exploration) {
        *self.unkept() = Some(exploration);
    }

    /// Makes the folder, and says why it cannot be written to, if so.
    pub(crate) fn prepare(&self) -> Result<&Path, String> {
        let folder = self.folder.as_deref().ok_or(NO_FOLDER)?;
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        let written = builder.recursive(true).create(folder).and_then(|()| tempfile::tempfile_in(folder));
        written
            .map(|_| folder)
            .map_err(|error| format!("cannot write in {}: {}", folder.display(), error.kind()))
    }

    /// Writes what was last offered, unless another thread has. A mere glance at a problem hides no work on it.
    pub(crate) fn keep(&self) -> Result<(), String> {
        let mut unkept = self.unkept();
        let Some(exploration) = unkept.take() else { return Ok(()) };
        let problem = exploration.source.path.as_deref().unwrap_or(Path::new(&exploration.source.name));
        let earlier = exploration.is_blank().then(|| self.last(Some(problem)).ok()).flatten();
        let text = earlier.unwrap_or(exploration).to_text().map_err(|error| error.to_string())?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
        let path = self.prepare()?.join(format!("{PREFIX}{now:017}-{}{SUFFIX}", process::id()));
        write_atomically(&path, text.as_bytes(), false).map_err(|error| error.to_string())?;
        let others = self.newest_first().into_iter().filter(|other| *other != path);
        let (same, different): (Vec<_>, Vec<_>) =
            others.partition(|other| fs::read(other).is_ok_and(|other| other == text.as_bytes()));
        for old in same.iter().chain(different.iter().skip(MOST_KEPT - 1)) {
            // Another explorer may have been quicker.
            let _ = fs::remove_file(old);
        }
        Ok(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.newest_first().is_empty()
    }

    fn newest_first(&self) -> Vec<PathBuf> {
        let entries = self.folder.iter().flat_map(fs::read_dir).flatten().flatten();
        let is_kept = |name: &str| name.starts_with(PREFIX) && name.ends_with(SUFFIX);
        let kept = entries.filter(|entry| entry.file_name().to_str().is_some_and(is_kept));
        let mut paths: Vec<PathBuf> = kept.map(|entry| entry.path()).collect();
        paths.sort_by(|a, b| b.cmp(a));
        paths
    }

    /// The last exploration, or the last of `problem`.
    pub(crate) fn last(&self, problem: Option<&Path>) -> Result<Exploration, OpenError> {
        let mut kept = self.newest_first().into_iter().map(|path| Exploration::read(&path));
        let found = match problem {
            None => kept.next().transpose()?,
            Some(problem) => kept.flatten().find(|kept| match &kept.source.path {
                Some(path) => std::path::absolute(problem).is_ok_and(|problem| problem == *path),
                None => problem == Path::new(&kept.source.name),
            }),
        };
        found.ok_or_else(|| {
            let of = problem.map(|problem| format!(" of {}", problem.display())).unwrap_or_default();
            let place = self.folder.as_ref().map(|folder| format!("none is kept in {}", folder.display()));
            let reason = place.as_deref().unwrap_or(NO_FOLDER);
            OpenError::bad_input(format!("there is no exploration{of} to resume: {reason}"))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Source;

    #[test]
    fn the_newest_are_kept_each_once_and_other_files_are_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("mine.toml"), "").unwrap();
        let keeper = Keeper::new(Some(folder.path().to_owned()));
        for number in (0..MOST_KEPT + 3).chain([MOST_KEPT]) {
            keeper.offer(Source::from_text(number.to_string(), "").into());
            keeper.keep().unwrap();
        }
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), MOST_KEPT + 1);
        assert_eq!(keeper.last(None).unwrap().source.name, MOST_KEPT.to_string());
        assert!(keeper.last(Some(Path::new("4"))).is_ok() && keeper.last(Some(Path::new("2"))).is_err());
    }
}
