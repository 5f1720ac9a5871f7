//! The explorer without a terminal.

use std::path::Path;
use std::time::{Duration, Instant};

use crossterm::event::KeyCode;

use crate::config;
use crate::debugger::saved::Exploration;
use crate::tui::app::App;
use crate::tui::event_loop::SLICE;
use crate::tui::painter::Painter;
use crate::tui::screen;
use crate::tui::terminal::Terminal;
use crate::tui::theme::Theme;

/// Takes the same path from a key to the terminal's bytes as the real explorer.
pub struct Explorer {
    pub(crate) app: App,
    painter: Painter,
}

impl Explorer {
    /// Opens a preset, a file or an exploration, with `KEY=VALUE` overrides. Panics if it cannot.
    pub fn open(problem: &str, overrides: &[&str]) -> Self {
        let mut exploration = Exploration::read(Path::new(problem)).expect("the problem can be read");
        overrides.iter().for_each(|&change| exploration.source.set(change));
        let resumed = exploration.resume().expect("the problem can be set up");
        let mut explorer = Self { app: App::new(resumed, Theme::default()), painter: Painter::default() };
        explorer.settle();
        explorer
    }

    /// Presses each key, and waits for the work that it starts. A line feed is Enter.
    pub fn type_keys(&mut self, keys: &str) {
        for key in keys.chars() {
            self.app.press(key_code(key).into());
            self.settle();
        }
    }

    /// Presses a key, and works for as long as the real explorer would before it draws.
    pub fn answer(&mut self, key: char) {
        self.app.press(key_code(key).into());
        self.app.work(Instant::now() + SLICE);
    }

    /// The presets' names.
    pub fn presets() -> impl Iterator<Item = &'static str> {
        config::presets().iter().map(|preset| preset.name)
    }

    /// The number of tabs.
    pub fn views(&self) -> usize {
        self.app.views().len()
    }

    /// Waits until nothing is left to do.
    pub fn settle(&mut self) {
        while let Some(wait) = self.app.wake_in() {
            std::thread::sleep(wait.min(Duration::from_millis(2)));
            self.app.work(Instant::now() + Duration::from_secs(1));
            if self.app.request.take().is_some() {
                return;
            }
        }
    }

    /// The bytes that bring a terminal of this width and height up to date.
    pub fn paint(&mut self, size: (u16, u16)) -> Vec<u8> {
        self.painter.paint(screen::draw(&mut self.app, size)).expect("memory takes any bytes")
    }
}

pub(crate) fn key_code(key: char) -> KeyCode {
    match key {
        '\n' => KeyCode::Enter,
        '\t' => KeyCode::Tab,
        '\u{1b}' => KeyCode::Esc,
        '↑' => KeyCode::Up,
        '↓' => KeyCode::Down,
        letter => KeyCode::Char(letter),
    }
}

/// Takes the terminal over as the explorer does, and panics. No key can make the explorer itself do so.
pub fn panic_on_screen() {
    let _terminal = Terminal::open(std::sync::Arc::new(|| {}));
    panic!("a deliberate panic");
}
