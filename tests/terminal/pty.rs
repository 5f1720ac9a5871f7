//! A program in a pseudo-terminal, and the screen that its output makes.

use std::fs::File;
use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::path::Path;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};
use tempfile::TempDir;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Pty {
    master: Option<(Box<dyn MasterPty + Send>, File)>,
    child: Box<dyn Child + Send + Sync>,
    parser: vt100::Parser,
    /// Everything that the program has written.
    pub bytes: Vec<u8>,
    _home: TempDir,
}

pub fn freebound(arguments: &str) -> CommandBuilder {
    let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_freebound"));
    command.args(arguments.split_whitespace());
    isolated(command)
}

/// `script`, in which `$FREEBOUND` is the binary.
pub fn shell(flag: &str, script: Option<&str>) -> CommandBuilder {
    let mut command = CommandBuilder::new("/bin/sh");
    command.args([flag].into_iter().chain(script));
    let mut command = isolated(command);
    command.env("FREEBOUND", env!("CARGO_BIN_EXE_freebound"));
    command
}

fn isolated(mut command: CommandBuilder) -> CommandBuilder {
    command.env_clear();
    command.env("TERM", "xterm");
    command.env("LANG", "C.UTF-8");
    command.env("PATH", std::env::var_os("PATH").unwrap_or_default());
    command
}

/// With `home` as its home and its working folder, so that several runs share them.
pub fn at_home(home: &Path, arguments: &str) -> CommandBuilder {
    let mut command = freebound(arguments);
    command.env("HOME", home);
    command.cwd(home);
    command
}

/// The emulator cannot be as small as the window that the program is told of.
fn cells(count: u16) -> NonZeroU16 {
    NonZeroU16::new(count.max(2)).unwrap()
}

impl Pty {
    /// Unless the command names a home, it gets an empty one, so that nothing is kept in the real one.
    pub fn spawn(mut command: CommandBuilder) -> Self {
        let home = tempfile::tempdir().unwrap();
        if command.get_env("HOME").is_none() {
            command.env("HOME", home.path());
            command.cwd(home.path());
        }
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        // SAFETY: the master is open here, and the borrow ends with the copy.
        let file =
            unsafe { BorrowedFd::borrow_raw(pair.master.as_raw_fd().unwrap()) }.try_clone_to_owned().unwrap();
        Self {
            master: Some((pair.master, file.into())),
            child,
            parser: vt100::Parser::new(cells(24), cells(80), 0),
            bytes: Vec::new(),
            _home: home,
        }
    }

    /// The explorer, once it has drawn.
    pub fn explorer(command: CommandBuilder) -> Self {
        let mut pty = Self::spawn(command);
        pty.expect("q quit");
        assert!(!pty.is_restored());
        pty
    }

    fn file(&self) -> &File {
        &self.master.as_ref().unwrap().1
    }

    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.file().write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Takes in what arrives within `wait`, and says whether anything did.
    pub fn listen(&mut self, wait: Duration) -> bool {
        let mut file = self.master.as_ref().map(|(_, file)| file);
        let mut poll =
            libc::pollfd { fd: file.map_or(-1, AsRawFd::as_raw_fd), events: libc::POLLIN, revents: 0 };
        // SAFETY: `poll` is one valid `pollfd`.
        let is_ready = unsafe { libc::poll(&raw mut poll, 1, wait.as_millis() as i32) } > 0;
        let mut chunk = [0; 1 << 14];
        let count =
            file.as_mut().filter(|_| is_ready).and_then(|file| file.read(&mut chunk).ok()).unwrap_or(0);
        self.parser.process(&chunk[..count]);
        self.bytes.extend(&chunk[..count]);
        count > 0
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, is_so: impl Fn(&mut Self) -> bool) -> &mut Self {
        let start = Instant::now();
        while !is_so(self) {
            assert!(start.elapsed() < PATIENCE, "never saw {what}:\n{}", self.screen());
            self.listen(Duration::from_millis(10));
        }
        self
    }

    #[track_caller]
    pub fn expect(&mut self, words: &str) -> &mut Self {
        self.until(words, |pty| pty.screen().contains(words))
    }

    pub fn screen(&self) -> String {
        self.parser.screen().contents()
    }

    pub fn resize(&mut self, cols: u16, rows: u16) -> &mut Self {
        self.parser.set_size(cells(rows), cells(cols));
        self.master.as_ref().unwrap().0.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        self
    }

    /// Whether a shell could use the terminal: line editing, echo, the main screen and a cursor.
    pub fn is_restored(&self) -> bool {
        let flags = self.master.as_ref().unwrap().0.get_termios().unwrap().local_flags.bits();
        let (cooked, screen) = (libc::ICANON | libc::ECHO, self.parser.screen());
        let has_modes = screen.alternate_screen() || screen.hide_cursor() || screen.bracketed_paste();
        flags & cooked == cooked && !has_modes && !self.reports_mouse()
    }

    pub fn reports_mouse(&self) -> bool {
        self.parser.screen().mouse_protocol_mode() != vt100::MouseProtocolMode::None
    }

    /// Pastes as a terminal does: in brackets only if the program has asked for them.
    pub fn paste(&mut self, text: &str) -> &mut Self {
        match self.parser.screen().bracketed_paste() {
            true => self.send(&format!("\x1b[200~{text}\x1b[201~")),
            false => self.send(text),
        }
    }

    /// Button 0 is the left one, and 64 and 65 are the wheel. Columns and rows count from 0.
    pub fn mouse(&mut self, button: u8, column: usize, row: usize) -> &mut Self {
        self.send(&format!("\x1b[<{button};{};{}M", column + 1, row + 1))
    }

    pub fn id(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    pub fn signal(&mut self, signal: i32) -> &mut Self {
        // SAFETY: the process is this test's own child, and has not been waited for.
        assert_eq!(unsafe { libc::kill(self.id() as i32, signal) }, 0);
        self
    }

    pub fn hang_up(&mut self) -> &mut Self {
        self.master = None;
        self
    }

    #[track_caller]
    pub fn exit(&mut self) -> ExitStatus {
        self.until("the end of the process", |pty| pty.child.try_wait().unwrap().is_some());
        while self.listen(Duration::from_millis(50)) {}
        self.child.wait().unwrap()
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            self.signal(libc::SIGKILL);
        }
    }
}
