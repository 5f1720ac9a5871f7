//! Hears from the system when a file changes, so that nothing has to look while the explorer is idle.
//!
//! Only Linux tells. Elsewhere, and over NFS, the check at each key notices the change.

use std::path::PathBuf;

#[derive(Default)]
pub(super) struct Watcher {
    files: Vec<PathBuf>,
    /// Dropping it ends the watch.
    watch: Option<std::io::PipeWriter>,
}

impl Watcher {
    /// Calls `notify`, on another thread, whenever one of `files` has been written or replaced.
    pub(super) fn watch<'a>(
        &mut self,
        files: impl Iterator<Item = &'a PathBuf>,
        notify: impl Fn() + Send + 'static,
    ) {
        let files: Vec<PathBuf> = files.cloned().collect();
        if files != self.files {
            self.watch = (!files.is_empty()).then(|| start(&files, notify).ok()).flatten();
            self.files = files;
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn start(_: &[PathBuf], _: impl Fn()) -> std::io::Result<std::io::PipeWriter> {
    Err(std::io::ErrorKind::Unsupported.into())
}

#[cfg(target_os = "linux")]
fn start(files: &[PathBuf], notify: impl Fn() + Send + 'static) -> std::io::Result<std::io::PipeWriter> {
    use std::mem::MaybeUninit;
    use std::os::unix::ffi::OsStrExt;

    use rustix::event::{PollFd, PollFlags, poll};
    use rustix::fs::inotify::{self, CreateFlags, WatchFlags};
    use rustix::io::Errno;

    let notices = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK)?;
    let mut watched = Vec::new();
    // Editors save by renaming, so it is the folder that is watched: of the file, and of what it links to.
    for file in files.iter().flat_map(|file| [std::path::absolute(file), file.canonicalize()]).flatten() {
        let (Some(folder), Some(name)) = (file.parent(), file.file_name()) else { continue };
        let watch = inotify::add_watch(&notices, folder, WatchFlags::CLOSE_WRITE | WatchFlags::MOVED_TO);
        watched.extend(watch.map(|watch| (watch, name.as_bytes().to_vec())));
    }
    let (ended, end) = std::io::pipe()?;
    std::thread::spawn(move || {
        let mut buffer = [MaybeUninit::uninit(); 4096];
        let mut reader = inotify::Reader::new(&notices, &mut buffer);
        loop {
            let mut waits = [PollFd::new(&notices, PollFlags::IN), PollFd::new(&ended, PollFlags::IN)];
            if poll(&mut waits, None).is_err_and(|error| error != Errno::INTR)
                || !waits[1].revents().is_empty()
            {
                return;
            }
            while let Ok(notice) = reader.next() {
                let name = notice.file_name().map(|name| name.to_bytes());
                if watched.iter().any(|(watch, file)| (notice.wd(), name) == (*watch, Some(file))) {
                    notify();
                }
            }
        }
    });
    Ok(end)
}
