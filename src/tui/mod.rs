//! The explorer: keys change an [`app::App`], and views that only read it fill the screen.

pub(crate) mod app;
mod chart;
mod command;
mod editor;
pub(crate) mod event_loop;
mod header;
pub(crate) mod keeper;
mod keys;
mod lens;
mod notice;
mod overlay;
pub(crate) mod painter;
mod panel;
mod prompt;
pub(crate) mod screen;
pub(crate) mod terminal;
#[cfg(test)]
mod tests;
pub(crate) mod theme;
mod views;
mod watcher;
