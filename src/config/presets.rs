//! The files of `presets/`, built into the program.

use super::error::{ConfigError, did_you_mean};
use crate::report::words::quoted;

pub(crate) struct Preset {
    pub(crate) name: &'static str,
    pub(crate) text: &'static str,
}

macro_rules! built_in {
    ($($name:literal,)*) => {
        &[$(Preset { name: $name, text: include_str!(concat!("../../presets/", $name, ".toml")) },)*]
    };
}

const PRESETS: &[Preset] = built_in![
    "american-put",
    "american-put-volatile",
    "obstacle",
    "moving-boundary",
    "two-boundaries",
    "perpetual-call",
    "membrane-over-ball",
    "travelling-front",
    "oxygen",
    "journal-bearing",
    "ice-cap",
    "torsion",
    "dynkin-game",
    "dead-core",
    "real-option",
    "ball",
    "bearing",
    "torsion-square-bar",
    "american-put-following",
    "american-call-yield",
    "american-put-negative-rates",
    "american-put-dividends",
];

impl Preset {
    pub(crate) fn title(&self) -> String {
        self.top_level("title")
    }

    pub(crate) fn description(&self) -> String {
        self.top_level("description")
    }

    fn top_level(&self, key: &str) -> String {
        let table = self.text.parse::<toml::Table>().unwrap_or_default();
        table.get(key).and_then(toml::Value::as_str).unwrap_or(self.name).to_owned()
    }
}

/// The paper's four first.
pub(crate) fn presets() -> &'static [Preset] {
    PRESETS
}

pub(crate) fn preset(name: &str) -> Result<&'static Preset, ConfigError> {
    PRESETS.iter().find(|preset| preset.name == name).ok_or_else(|| unknown_preset("preset", name))
}

pub(super) fn unknown_preset(sought: &str, name: &str) -> ConfigError {
    let names: Vec<&str> = PRESETS.iter().map(|preset| preset.name).collect();
    let hint = did_you_mean(name.trim_end_matches(".toml"), names.iter().copied());
    let hint = hint.unwrap_or_else(|| format!("; the presets are {}", names.join(", ")));
    ConfigError(format!("there is no {sought} named {}{hint}", quoted(name)))
}
