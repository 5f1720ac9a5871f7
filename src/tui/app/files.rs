//! The problem's files: editing them, and noticing when they change.

use std::fs::{self, File};
use std::path::Component::{CurDir, Normal};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::{App, Request, Task};
use crate::config::Source;
use crate::report::file::{WriteError, write_atomically};
use crate::tui::command::Command;

/// What tells one version of a file from the next.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
}

impl Stamp {
    /// `None` unless `path` is a regular file: a pipe can be read only once.
    fn of(path: &Path) -> Option<Self> {
        // NFS answers from its cache unless the file is opened.
        let metadata = path.is_file().then(|| File::open(path)?.metadata())?.ok()?;
        Some(Self { modified: metadata.modified().ok(), length: metadata.len() })
    }
}

fn files_of(source: &Source) -> Vec<PathBuf> {
    source.path.iter().cloned().chain(source.data_paths()).collect()
}

fn has_file(source: &Source) -> bool {
    source.path.as_ref().is_some_and(|path| path.is_file())
}

impl App {
    /// The files whose changes reload the problem.
    pub(crate) fn watched_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.stamps.iter().map(|(path, _)| path)
    }

    /// Starts to watch a problem that has just been opened. A saved one may differ from its file already.
    pub(super) fn watch_files(&mut self) {
        self.stamps.clear();
        self.follow_files();
        let source = self.session.source();
        if has_file(source) && source.reloaded().is_ok_and(|now| now != *source) {
            self.say(format!("{} has changed on disk since this was saved; R reloads it", source.name));
        }
    }

    /// Watches the files that the problem has now. Those that it had before keep their stamps.
    pub(super) fn follow_files(&mut self) {
        let stamped = |path: PathBuf| {
            let known = self.stamps.iter().find(|(known, _)| *known == path).cloned();
            known.unwrap_or_else(|| (path.clone(), Stamp::of(&path)))
        };
        self.stamps = files_of(self.session.source()).into_iter().map(stamped).collect();
    }

    /// Stamps the files anew, and says whether one has changed. One that is gone may be about to come back.
    fn restamp(&mut self) -> bool {
        let mut has_changed = false;
        for (path, stamp) in &mut self.stamps {
            let now = Stamp::of(path).or(*stamp);
            has_changed |= std::mem::replace(stamp, now) != now;
        }
        has_changed
    }

    /// Reloads the problem if one of its files has a new stamp.
    pub(crate) fn check_files(&mut self) {
        if self.restamp() {
            self.refresh_files();
        }
    }

    /// Reloads the problem if its files now say something else, whatever their stamps.
    pub(crate) fn refresh_files(&mut self) {
        self.restamp();
        if !self.queue.iter().any(|task| matches!(task, Task::Command(Command::Refresh))) {
            self.queue.push_back(Task::Command(Command::Refresh));
        }
    }

    /// Unless it `is_asked_for`, a reload that would change nothing is left out.
    pub(super) fn reload(&mut self, is_asked_for: bool) -> Result<(), String> {
        let source = self.session.source();
        if source.path.is_none() && is_asked_for {
            return Err(format!("{} has no problem file to reload; e edits a copy", source.name));
        }
        let now = source.reloaded().map_err(|error| error.to_string())?;
        if is_asked_for || now != *source {
            self.change_to(now, "reloaded".to_owned());
        } else if self.message.take_if(|message| message.is_error).is_some() | self.close_refusal() {
            self.say("reloaded");
        }
        Ok(())
    }

    /// Asks for the editor. A problem without a file is copied to the working folder first.
    pub(super) fn edit_problem(&mut self) -> Result<(), String> {
        if !has_file(self.session.source()) {
            let mut source = self.session.source().clone();
            let path = write_copy(&source).map_err(|error| format!("no copy to edit: {error}"))?;
            (source.name, source.path) = (path.display().to_string(), Some(path));
            self.say(format!("the problem is now the file {}", source.name));
            self.session.move_to(source);
            self.follow_files();
        }
        self.playing = None;
        self.request = self.session.source().path.clone().map(Request::Edit);
        Ok(())
    }
}

/// Writes the problem under a name that is free: as one file or, with its data files, as a folder.
fn write_copy(source: &Source) -> Result<PathBuf, WriteError> {
    let stem = Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.replace(|c: char| !c.is_alphanumeric(), "-");
    let stem = Some(stem.trim_matches('-')).filter(|stem| !stem.is_empty()).unwrap_or("problem");
    let place = |name: String| PathBuf::from(if source.data.is_empty() { name + ".toml" } else { name });
    let names = [stem.to_owned()].into_iter().chain((2..).map(|number| format!("{stem}-{number}")));
    let path = names.map(place).find(|path| path.symlink_metadata().is_err()).unwrap_or_default();
    // A saved exploration may come from anywhere, so no name in it may lead out of the folder.
    let is_inside = |name: &str| Path::new(name).components().all(|part| matches!(part, Normal(_) | CurDir));
    let data = source.data.iter().filter(|(name, _)| is_inside(name)).map(|(name, points)| {
        (path.join(name), points.iter().map(|[x, value]| format!("{x:?},{value:?}\n")).collect())
    });
    let problem = if source.data.is_empty() { path.clone() } else { path.join(format!("{stem}.toml")) };
    for (file, text) in data.chain([(problem.clone(), source.text.clone())]) {
        fs::create_dir_all(file.parent().unwrap_or(&path)).map_err(|cause| WriteError::io(&file, cause))?;
        write_atomically(&file, text.as_bytes(), false)?;
    }
    Ok(problem)
}
