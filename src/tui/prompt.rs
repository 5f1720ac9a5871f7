//! The command line: editing, history and completion.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

use super::command::{Vocabulary, completions};

/// A longer paste is cut short: it cannot be a command, and editing it would be slow.
const LONGEST_PASTE: usize = 4096;

/// What a key did to the command line.
pub(crate) enum Reply {
    Editing,
    Cancelled,
    Entered(String),
}

pub(crate) struct Prompt {
    pub(crate) input: Input,
    /// The words that Tab offers, and how often it has been pressed for them.
    pub(crate) choices: Vec<String>,
    tabs: usize,
    stem: String,
    /// The entry of the history on show, and what had been typed before it.
    recalled: Option<(usize, String)>,
}

impl Prompt {
    pub(crate) fn new(text: &str) -> Self {
        Self { input: text.into(), choices: Vec::new(), tabs: 0, stem: String::new(), recalled: None }
    }

    pub(crate) fn press(
        &mut self,
        key: KeyEvent,
        history: &[String],
        words: impl FnOnce() -> Vocabulary,
    ) -> Reply {
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
        if key.code != KeyCode::Tab {
            self.choices.clear();
        }
        match key.code {
            KeyCode::Enter => return Reply::Entered(self.input.value().to_owned()),
            // In raw mode a line feed arrives as Ctrl-J.
            KeyCode::Char('j') if is_control => return Reply::Entered(self.input.value().to_owned()),
            KeyCode::Esc => return Reply::Cancelled,
            KeyCode::Char('c' | 'g') if is_control => return Reply::Cancelled,
            KeyCode::Backspace if self.input.value().is_empty() => return Reply::Cancelled,
            KeyCode::Tab => self.complete(&words()),
            KeyCode::Up | KeyCode::Down => self.recall(history, key.code == KeyCode::Up),
            _ => {
                self.recalled = None;
                self.input.handle_event(&Event::Key(key));
            }
        }
        Reply::Editing
    }

    /// Edits by words, as a shell does, and says whether `key` is one of those that do.
    pub(crate) fn press_with_alt(&mut self, key: KeyCode) -> bool {
        self.input.handle(match key {
            KeyCode::Backspace => InputRequest::DeletePrevWord,
            KeyCode::Delete | KeyCode::Char('d') => InputRequest::DeleteNextWord,
            KeyCode::Left | KeyCode::Char('b') => InputRequest::GoToPrevWord,
            KeyCode::Right | KeyCode::Char('f') => InputRequest::GoToNextWord,
            _ => return false,
        });
        (self.choices, self.recalled) = (Vec::new(), None);
        true
    }

    /// Inserts `text` as one line.
    pub(crate) fn paste(&mut self, text: &str) {
        for letter in text.trim_matches(['\r', '\n']).chars().take(LONGEST_PASTE) {
            self.input.handle(InputRequest::InsertChar(if letter.is_control() { ' ' } else { letter }));
        }
        (self.choices, self.recalled) = (Vec::new(), None);
    }

    /// The first Tab adds what all choices share. Each further one tries the next choice.
    fn complete(&mut self, words: &Vocabulary) {
        let word = if self.choices.is_empty() {
            let line = self.input.value();
            let (start, choices) = completions(line, words);
            let Some(shared) = shared_start(&choices) else { return };
            let word = if shared.len() < line.len() - start { &line[start..] } else { shared }.to_owned();
            (self.stem, self.tabs) = (line[..start].to_owned(), 0);
            self.choices = if choices.len() > 1 { choices } else { Vec::new() };
            word
        } else {
            self.tabs += 1;
            self.choices[(self.tabs - 1) % self.choices.len()].clone()
        };
        self.input = format!("{}{word}", self.stem).into();
    }

    /// Moves through the earlier lines that start with what was typed.
    fn recall(&mut self, history: &[String], is_older: bool) {
        let (at, typed) =
            self.recalled.take().unwrap_or_else(|| (history.len(), self.input.value().to_owned()));
        let fits = |index: &usize| history[*index].starts_with(&typed);
        let found = if is_older {
            (0..at).rev().find(fits).unwrap_or(at)
        } else {
            (at + 1..history.len()).find(fits).unwrap_or(history.len())
        };
        self.input = history.get(found).unwrap_or(&typed).as_str().into();
        self.recalled = Some((found, typed));
    }
}

fn shared_start(words: &[String]) -> Option<&str> {
    let first = words.first()?;
    let mut starts = (0..=first.len()).rev().filter_map(|end| first.get(..end));
    starts.find(|start| words.iter().all(|word| word.starts_with(start)))
}
